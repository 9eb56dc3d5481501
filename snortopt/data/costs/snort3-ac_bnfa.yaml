# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 3
engine: snort3
engine_version: 3.12.2.0
check: {runs: 59, cpu_error: 0.04864, memory_error: 0.00909}
work: {bare.connection: 21207, bare.packet: 1161, bare.head: 25.51, bare.skipped: 2897, bare.stream.byte: 0.1808,
  bare.stream.payload: 1.875, bare.datagram.byte: 1.594, bare.dns.packet: 2736, bare.tls.connection: 150865,
  bare.http.packet: 84.04, bare.http.byte: 7.508, bare.http.payload: 1.525, detection.scan.packet: 15.47,
  detection.scan.head: 40.83, detection.rule.packet: 0.001021, detection.rule.head: 0.002695, detection.rule.payload: 6.313e-05,
  address.scan.connection: 988.6, unfiltered.rule.packet: 10.23, unfiltered.rule.head: 59.87, unfiltered.first20.byte: 0.1056,
  packet-event.rule.packet: 0.9886, stream-event.rule.packet: 0.9886, app-event.rule.packet: 0.9886, dns.scan.packet: 98.86,
  dns.first300.packet: 0.9886, dns.rule.packet: 0.9886, tls.scan.connection: 988.6, tls.first300.connection: 9.886,
  tls.rule.connection: 9.886, http.scan.packet: 134.5, http.first300.packet: 0.4484, http.first300.head: 2.599,
  http.first300.byte: 0.003905, http.rule.byte: 0.004119, http-short.rule.packet: 0.6376, file.scan.byte: 1.298,
  file.scan.packet: 207.9, file.first300.byte: 0.004326, file.rule.byte: 0.0001295, file.scan.payload: 11.04,
  file.first300.payload: 0.02055, file.rule.payload: 0.00413, file-short.first20.packet: 10.39, app.scan.packet: 207.9,
  tcp.scan.connection: 1919, tcp.scan.packet: 21.01, tcp.scan.head: 134.3, tcp.first20.byte: 0.01447,
  tcp.first300.byte: 0.0009646, tcp.rule.byte: 0.01355, tcp-short.first20.byte: 0.01447, tcp-short.first300.byte: 0.001762,
  web-stream.first20.payload: 0.7495, web-stream.first300.payload: 0.001323, stream.scan.byte: 6.892,
  stream.first20.byte: 0.01447, stream.first300.packet: 0.08744, stream.first300.connection: 8.091, stream.first300.head: 0.5807,
  plain-stream.first20.payload: 0.3875, plain-stream.first300.payload: 0.02713, plain-stream.rule.payload: 0.0004081,
  plain-stream-short.first20.payload: 0.005185, tls-stream.first20.payload: 0.2579, tls-stream.first300.payload: 0.007056,
  tls-stream.rule.payload: 0.003182, tls-stream-short.first20.payload: 0.05839, port-stream.first300.packet: 0.9746,
  udp.scan.packet: 58.67, datagram.scan.byte: 5.164, datagram.first300.byte: 0.007919, datagram.first20.byte: 0.008001,
  datagram.first300.packet: 5.839, datagram-short.first20.byte: 0.07102, datagram-tiny.rule.connection: 1464,
  port-datagram.scan.connection: 13843, port-datagram.first300.packet: 1.722,
  sensitive-event.scan.payload: 0.2}
memory: {bare: 54075273, scan.dns: 651066, scan.tls: 651066, scan.http: 65107, scan.file: 65107, scan.app: 65107,
  scan.raw-tcp.request.any: 65107, scan.raw-tcp.request.web: 65107, scan.raw-tcp.request.port: 213820,
  scan.raw-tcp.reply.any: 65107, scan.raw-tcp.reply.web: 65107, scan.raw-tcp.reply.port: 213820, scan.raw-udp.any: 341402,
  scan.raw-udp.port: 65107, scan.ip: 651066, scan.no-pattern.http: 651066, scan.no-pattern.tls: 651066,
  scan.no-pattern.tcp: 65107, scan.no-pattern.udp: 65107, scan.no-pattern.port: 65107, first300.raw-tcp.request.any: 1955,
  first300.raw-tcp.request.web: 217.0, first300.raw-tcp.request.port: 217.0, first300.raw-tcp.reply.any: 1955,
  first300.raw-tcp.reply.web: 217.0, first300.raw-tcp.reply.port: 217.0, first300.raw-udp.any: 217.0,
  first300.raw-udp.port: 217.0, first300.dns: 2170, first300.tls: 2170, first300.http: 217.0, first300.file: 217.0,
  rule.dns: 5329, rule.tls: 5329, rule.http: 7542, rule.file: 8290, rule.app: 62541, rule.raw-tcp: 2533,
  rule.raw-udp: 532.9, rule.raw-port: 3964, rule.ip: 5329, rule.no-pattern.http: 5329, rule.no-pattern.tls: 5329,
  rule.no-pattern.tcp: 532.9, rule.no-pattern.udp: 532.9, rule.no-pattern.port: 532.9, entry.dataset: 120,
  entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
