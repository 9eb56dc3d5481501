# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 3
engine: snort2
engine_version: 2.9.20
check: {runs: 65, cpu_error: 0.05652, memory_error: 0.1105}
work: {bare.connection: 1987, bare.packet: 472.9, bare.head: 10.02, bare.skipped: 1548, bare.stream.byte: 0.07099,
  bare.stream.payload: 0.997, bare.datagram.byte: 0.7798, bare.dns.packet: 1074, bare.tls.connection: 11924,
  bare.http.packet: 236.9, bare.http.byte: 2.948, bare.http.payload: 0.8615, detection.scan.packet: 23.72,
  detection.scan.head: 31.42, detection.rule.packet: 0.001566, detection.rule.head: 0.002075, detection.rule.payload: 9.114e-05,
  address.scan.connection: 951.4, unfiltered.rule.packet: 23.02, unfiltered.rule.head: 46.08, unfiltered.first20.byte: 0.1193,
  packet-event.rule.packet: 0.9514, stream-event.rule.packet: 0.9514, app-event.rule.packet: 0.9514, dns.scan.packet: 95.14,
  dns.first300.packet: 0.9514, dns.rule.packet: 0.9514, tls.scan.connection: 951.4, tls.first300.connection: 9.514,
  tls.rule.connection: 9.514, http.scan.packet: 103.5, http.first300.packet: 0.3451, http.first300.head: 2.0,
  http.first300.byte: 0.06086, http.rule.byte: 0.0002614, http-short.rule.packet: 0.4907, file.scan.byte: 0.9989,
  file.scan.packet: 160.0, file.first300.byte: 0.00333, file.rule.byte: 0.002615, file.scan.payload: 3.142,
  file.first300.payload: 0.02743, file.rule.payload: 0.005015, file-short.first20.packet: 7.999, app.scan.packet: 95.14,
  tcp.scan.connection: 20215, tcp.scan.packet: 49.95, tcp.scan.head: 103.4, tcp.first20.byte: 0.378, tcp.first300.byte: 0.0007424,
  tcp.rule.byte: 0.004319, tcp-short.first20.byte: 0.01114, tcp-short.first300.byte: 0.03658, web-stream.first20.payload: 0.9921,
  web-stream.first300.payload: 0.0003843, stream.scan.byte: 3.738, stream.first20.byte: 0.01114, stream.first300.packet: 0.1835,
  stream.first300.connection: 5.527, stream.first300.head: 0.3939, plain-stream.first20.payload: 0.003722,
  plain-stream.first300.payload: 0.0002659, plain-stream.rule.payload: 1.789e-05, plain-stream-short.first20.payload: 0.003722,
  tls-stream.first20.payload: 0.8864, tls-stream.first300.payload: 0.03028, tls-stream.rule.payload: 0.003908,
  tls-stream-short.first20.payload: 0.09273, port-stream.first300.packet: 0.7378, udp.scan.packet: 45.15,
  datagram.scan.byte: 4.967, datagram.first300.byte: 0.006094, datagram.first20.byte: 0.006157, datagram.first300.packet: 4.494,
  datagram-short.first20.byte: 0.05466, datagram-tiny.rule.connection: 3115, port-datagram.scan.connection: 8353,
  port-datagram.first300.packet: 1.305,
  sensitive-event.scan.payload: 55.0}
memory: {bare: 45658566, scan.dns: 2226332, scan.tls: 2226332, scan.http: 222633, scan.file: 222633, scan.app: 2226332,
  scan.raw-tcp.request.any: 222633, scan.raw-tcp.request.web: 222633, scan.raw-tcp.request.port: 222633,
  scan.raw-tcp.reply.any: 222633, scan.raw-tcp.reply.web: 222633, scan.raw-tcp.reply.port: 222633, scan.raw-udp.any: 222633,
  scan.raw-udp.port: 222633, scan.ip: 2226332, scan.no-pattern.http: 2226332, scan.no-pattern.tls: 2226332,
  scan.no-pattern.tcp: 222633, scan.no-pattern.udp: 222633, scan.no-pattern.port: 222633, first300.raw-tcp.request.any: 742.1,
  first300.raw-tcp.request.web: 742.1, first300.raw-tcp.request.port: 742.1, first300.raw-tcp.reply.any: 742.1,
  first300.raw-tcp.reply.web: 742.1, first300.raw-tcp.reply.port: 742.1, first300.raw-udp.any: 742.1,
  first300.raw-udp.port: 742.1, first300.dns: 7421, first300.tls: 7421, first300.http: 742.1, first300.file: 742.1,
  rule.dns: 18225, rule.tls: 18225, rule.http: 34464, rule.file: 112572, rule.app: 18225, rule.raw-tcp: 1822,
  rule.raw-udp: 1822, rule.raw-port: 1822, rule.ip: 18225, rule.no-pattern.http: 18225, rule.no-pattern.tls: 18225,
  rule.no-pattern.tcp: 1822, rule.no-pattern.udp: 1822, rule.no-pattern.port: 1822, entry.dataset: 120,
  entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
