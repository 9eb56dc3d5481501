# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 3
engine: snort2
engine_version: 2.9.20
check: {runs: 29, cpu_error: 0.05392, memory_error: 0.07234}
work: {bare.connection: 693.0, bare.packet: 557.6, bare.head: 15.1, bare.skipped: 1955, bare.stream.byte: 0.107,
  bare.stream.payload: 1.286, bare.datagram.byte: 1.495, bare.dns.packet: 1619, bare.tls.connection: 20511,
  bare.http.packet: 1060, bare.http.byte: 4.443, bare.http.payload: 1.582, detection.scan.packet: 13.92,
  detection.scan.head: 18.44, detection.rule.packet: 0.0008146, detection.rule.head: 0.001079, detection.rule.payload: 8.804e-05,
  address.scan.connection: 475.0, unfiltered.rule.packet: 13.51, unfiltered.rule.head: 27.04, unfiltered.first20.byte: 0.6825,
  packet-event.rule.packet: 0.475, stream-event.rule.packet: 0.475, app-event.rule.packet: 3417, dns.scan.packet: 47.5,
  dns.first300.packet: 0.475, dns.rule.packet: 0.475, tls.scan.connection: 475.0, tls.first300.connection: 4.75,
  tls.rule.connection: 4.75, http.scan.packet: 60.75, http.first300.packet: 0.2025, http.first300.head: 1.174,
  http.first300.byte: 0.004561, http.rule.byte: 0.002799, http-short.rule.packet: 0.2852, file.scan.byte: 14.84,
  file.scan.packet: 93.87, file.first300.byte: 0.02459, file.rule.byte: 0.006308, file.scan.payload: 2.864,
  file.first300.payload: 0.008703, file.rule.payload: 0.005321, file-short.first20.packet: 4.694, app.scan.packet: 47.5,
  tcp.scan.connection: 8356, tcp.scan.packet: 29.31, tcp.scan.head: 60.65, tcp.first20.byte: 0.4301, tcp.first300.byte: 0.01728,
  tcp.rule.byte: 0.003114, tcp-short.first20.byte: 0.0889, tcp-short.first300.byte: 0.0007478, web-stream.first20.payload: 0.7352,
  web-stream.first300.payload: 0.04278, stream.scan.byte: 0.1307, stream.first20.byte: 0.006534, stream.first300.packet: 0.1077,
  stream.first300.connection: 3.243, stream.first300.head: 0.2311, plain-stream.first20.payload: 0.07294,
  plain-stream.first300.payload: 0.01914, plain-stream.rule.payload: 0.0001292, plain-stream-short.first20.payload: 0.002184,
  tls-stream.first20.payload: 0.8653, tls-stream.first300.payload: 0.06566, tls-stream.rule.payload: 0.002293,
  tls-stream-short.first20.payload: 0.1851, port-stream.first300.packet: 0.4319, udp.scan.packet: 26.5,
  datagram.scan.byte: 7.52, datagram.first300.byte: 0.003576, datagram.first20.byte: 0.003613, datagram.first300.packet: 2.637,
  datagram-short.first20.byte: 0.03207, datagram-tiny.rule.connection: 661.1, port-datagram.scan.connection: 10656,
  port-datagram.first300.packet: 0.7656,
  sensitive-event.scan.payload: 55.0}
memory: {bare: 45244870, scan.dns: 885944, scan.tls: 885944, scan.http: 88594, scan.file: 88594, scan.app: 885944,
  scan.raw-tcp.request.any: 88594, scan.raw-tcp.request.web: 88594, scan.raw-tcp.request.port: 88594,
  scan.raw-tcp.reply.any: 88594, scan.raw-tcp.reply.web: 88594, scan.raw-tcp.reply.port: 88594, scan.raw-udp.any: 88594,
  scan.raw-udp.port: 88594, scan.ip: 885944, scan.no-pattern.http: 885944, scan.no-pattern.tls: 885944,
  scan.no-pattern.tcp: 88594, scan.no-pattern.udp: 4820745, scan.no-pattern.port: 88594, first300.raw-tcp.request.any: 18424,
  first300.raw-tcp.request.web: 22886, first300.raw-tcp.request.port: 295.3, first300.raw-tcp.reply.any: 18424,
  first300.raw-tcp.reply.web: 295.3, first300.raw-tcp.reply.port: 36817, first300.raw-udp.any: 295.3,
  first300.raw-udp.port: 295.3, first300.dns: 2953, first300.tls: 2953, first300.http: 295.3, first300.file: 8540,
  rule.dns: 6431, rule.tls: 6431, rule.http: 5446, rule.file: 8082, rule.app: 643.1, rule.raw-tcp: 5467,
  rule.raw-udp: 152197, rule.raw-port: 4314, rule.ip: 6431, rule.no-pattern.http: 6431, rule.no-pattern.tls: 6431,
  rule.no-pattern.tcp: 643.1, rule.no-pattern.udp: 1081213, rule.no-pattern.port: 643.1, entry.dataset: 120,
  entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
