# Written by snortopt 2.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 5
engine: snort2
engine_version: 2.9.20
check: {runs: 29, cpu_error: 0.03306, memory_error: 0.07044}
work: {bare.connection: 693.0, bare.packet: 557.6, bare.head: 15.1, bare.skipped: 1955, bare.stream.byte: 0.107,
  bare.stream.payload: 1.286, bare.datagram.byte: 1.495, bare.dns.packet: 1619, bare.tls.connection: 20511,
  bare.http.packet: 1060, bare.http.byte: 4.443, bare.http.payload: 1.582, detection.scan.packet: 33.85,
  detection.scan.head: 44.86, detection.rule.packet: 0.001981, detection.rule.head: 0.002625, detection.rule.payload: 5.569e-05,
  address.scan.connection: 1198, unfiltered.rule.packet: 0.1198, unfiltered.rule.head: 0.1198, unfiltered.first20.byte: 0.0005988,
  packet-event.rule.packet: 1.198, stream-event.rule.packet: 1.198, app-event.rule.packet: 3611, sensitive-event.scan.payload: 9.963,
  dns.scan.packet: 119.8, dns.first300.packet: 1.198, dns.rule.packet: 1.198, tls.scan.connection: 1198,
  tls.first300.connection: 11.98, tls.rule.connection: 11.98, http.scan.packet: 147.8, http.first300.packet: 0.4926,
  http.first300.head: 2.855, http.first300.byte: 0.01523, http.rule.byte: 0.003425, http-short.rule.packet: 0.6938,
  file.scan.byte: 7.097, file.scan.packet: 228.4, file.first300.byte: 0.004753, file.rule.byte: 0.009554,
  file.scan.payload: 0.3249, file.first300.payload: 0.05613, file.rule.payload: 0.005848, file-short.first20.packet: 11.42,
  app.scan.packet: 119.8, tcp.scan.connection: 2108, tcp.scan.packet: 71.3, tcp.scan.head: 147.5, tcp.first20.byte: 0.0159,
  tcp.first300.byte: 0.02236, tcp.rule.byte: 0.003867, tcp-short.first20.byte: 0.02188, tcp-short.first300.byte: 0.00177,
  web-stream.first20.payload: 0.3631, web-stream.first300.payload: 0.05001, stream.scan.byte: 1.565, stream.first20.byte: 0.0159,
  stream.first300.packet: 0.2606, stream.first300.connection: 7.827, stream.first300.head: 0.5579, plain-stream.scan.payload: 5.562,
  plain-stream.first20.payload: 0.005313, plain-stream.first300.payload: 0.01054, plain-stream.rule.payload: 0.001266,
  plain-stream-short.first20.payload: 0.005313, any-stream.scan.payload: 0.1063, any-stream.first300.payload: 0.0004874,
  tls-stream.scan.payload: 24.15, tls-stream.first20.payload: 0.0774, tls-stream.first300.payload: 0.0819,
  tls-stream.rule.payload: 0.005518, tls-stream-short.first20.payload: 0.1349, port-stream.first300.packet: 1.051,
  udp.scan.packet: 64.45, datagram.scan.byte: 6.321, datagram.first300.byte: 0.008699, datagram.first20.byte: 0.008789,
  datagram.first300.packet: 6.414, datagram-short.first20.byte: 0.07802, datagram-tiny.rule.connection: 1608,
  port-datagram.scan.connection: 10938, port-datagram.first300.packet: 1.862}
memory: {bare: 45244870, scan.dns: 886267, scan.tls: 886267, scan.http: 88627, scan.file: 88627, scan.app: 886267,
  scan.raw-tcp.request.any: 88627, scan.raw-tcp.request.web: 88627, scan.raw-tcp.request.port: 88627,
  scan.raw-tcp.reply.any: 88627, scan.raw-tcp.reply.web: 88627, scan.raw-tcp.reply.port: 88627, scan.raw-udp.any: 88627,
  scan.raw-udp.port: 88627, scan.ip: 886267, scan.no-pattern.http: 886267, scan.no-pattern.tls: 886267,
  scan.no-pattern.tcp: 88627, scan.no-pattern.udp: 886267, scan.no-pattern.port: 88627, first300.raw-tcp.request.any: 21496,
  first300.raw-tcp.request.web: 295.4, first300.raw-tcp.request.port: 295.4, first300.raw-tcp.reply.any: 21496,
  first300.raw-tcp.reply.web: 295.4, first300.raw-tcp.reply.port: 28556, first300.raw-udp.any: 295.4,
  first300.raw-udp.port: 4492, first300.dns: 2954, first300.tls: 2954, first300.http: 295.4, first300.file: 3033,
  rule.dns: 6432, rule.tls: 6432, rule.http: 6004, rule.file: 7737, rule.app: 643.2, rule.raw-tcp: 14834,
  rule.raw-udp: 235892, rule.raw-port: 5313, rule.ip: 6432, rule.no-pattern.http: 6432, rule.no-pattern.tls: 6432,
  rule.no-pattern.tcp: 40410, rule.no-pattern.udp: 6432, rule.no-pattern.port: 643.2, entry.dataset: 120,
  entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
reserve: 0.14
