# Written by snortopt 2.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 5
engine: snort3
engine_version: 3.12.2.0
check: {runs: 59, cpu_error: 0.09153, memory_error: 0.01363}
work: {bare.connection: 21280, bare.packet: 1434, bare.head: 32.27, bare.skipped: 3159, bare.stream.byte: 0.2287,
  bare.stream.payload: 1.846, bare.datagram.byte: 2.244, bare.dns.packet: 3461, bare.tls.connection: 268265,
  bare.http.packet: 139.2, bare.http.byte: 9.498, bare.http.payload: 2.339, detection.scan.packet: 23.51,
  detection.scan.head: 62.04, detection.rule.packet: 0.001552, detection.rule.head: 0.004095, detection.rule.payload: 0.0001035,
  address.scan.connection: 1339, unfiltered.rule.packet: 0.1339, unfiltered.rule.head: 0.1339, unfiltered.first20.byte: 0.0006696,
  packet-event.rule.packet: 1.339, stream-event.rule.packet: 1.339, app-event.rule.packet: 3.528, sensitive-event.scan.payload: 0.1339,
  dns.scan.packet: 133.9, dns.first300.packet: 1.339, dns.rule.packet: 1.339, tls.scan.connection: 1339,
  tls.first300.connection: 13.39, tls.rule.connection: 13.39, http.scan.packet: 204.4, http.first300.packet: 0.6813,
  http.first300.head: 3.949, http.first300.byte: 0.007612, http.rule.byte: 0.001921, http-short.rule.packet: 0.9686,
  file.scan.byte: 1.972, file.scan.packet: 315.8, file.first300.byte: 0.006573, file.rule.byte: 0.0003572,
  file.scan.payload: 2.089, file.first300.payload: 0.01246, file.rule.payload: 0.006689, file-short.first20.packet: 15.79,
  app.scan.packet: 315.9, tcp.scan.connection: 2916, tcp.scan.packet: 31.92, tcp.scan.head: 204.0, tcp.first20.byte: 0.02198,
  tcp.first300.byte: 0.001466, tcp.rule.byte: 0.0007178, tcp-short.first20.byte: 0.02198, tcp-short.first300.byte: 0.004786,
  web-stream.first20.payload: 0.3503, web-stream.first300.payload: 0.02865, stream.scan.byte: 0.4397,
  stream.first20.byte: 0.02198, stream.first300.packet: 0.1313, stream.first300.connection: 12.17, stream.first300.head: 0.8723,
  plain-stream.scan.payload: 0.147, plain-stream.first20.payload: 0.3733, plain-stream.first300.payload: 0.003619,
  plain-stream.rule.payload: 0.0006113, plain-stream-short.first20.payload: 0.4196, any-stream.scan.payload: 3.87,
  any-stream.first300.payload: 0.0008119, tls-stream.scan.payload: 4.469, tls-stream.first20.payload: 0.2623,
  tls-stream.first300.payload: 0.0211, tls-stream.rule.payload: 0.0002094, tls-stream-short.first20.payload: 0.06774,
  port-stream.first300.packet: 1.481, udp.scan.packet: 89.14, datagram.scan.byte: 1.849, datagram.first300.byte: 0.01203,
  datagram.first20.byte: 0.1926, datagram.first300.packet: 8.871, datagram-short.first20.byte: 0.1079,
  datagram-tiny.rule.connection: 9031, port-datagram.scan.connection: 3717, port-datagram.first300.packet: 2.616}
memory: {bare: 56865222, scan.dns: 680848, scan.tls: 680848, scan.http: 68085, scan.file: 68085, scan.app: 68085,
  scan.raw-tcp.request.any: 68085, scan.raw-tcp.request.web: 68085, scan.raw-tcp.request.port: 68085,
  scan.raw-tcp.reply.any: 68085, scan.raw-tcp.reply.web: 68085, scan.raw-tcp.reply.port: 68085, scan.raw-udp.any: 68085,
  scan.raw-udp.port: 68085, scan.ip: 680848, scan.no-pattern.http: 680848, scan.no-pattern.tls: 680848,
  scan.no-pattern.tcp: 68085, scan.no-pattern.udp: 680848, scan.no-pattern.port: 827751, first300.raw-tcp.request.any: 1493,
  first300.raw-tcp.request.web: 2213, first300.raw-tcp.request.port: 226.9, first300.raw-tcp.reply.any: 1493,
  first300.raw-tcp.reply.web: 226.9, first300.raw-tcp.reply.port: 1233, first300.raw-udp.any: 1048, first300.raw-udp.port: 3027,
  first300.dns: 2269, first300.tls: 2269, first300.http: 226.9, first300.file: 226.9, rule.dns: 5573,
  rule.tls: 5573, rule.http: 6582, rule.file: 8485, rule.app: 557.3, rule.raw-tcp: 3210, rule.raw-udp: 557.3,
  rule.raw-port: 4313, rule.ip: 5573, rule.no-pattern.http: 5573, rule.no-pattern.tls: 5573, rule.no-pattern.tcp: 557.3,
  rule.no-pattern.udp: 5573, rule.no-pattern.port: 557.3, entry.dataset: 120, entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
