# Written by snortopt 2.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 5
engine: snort3
engine_version: 3.12.2.0
check: {runs: 65, cpu_error: 0.02095, memory_error: 0.07927}
work: {bare.connection: 20050, bare.packet: 1420, bare.head: 33.53, bare.skipped: 3136, bare.stream.byte: 0.2376,
  bare.stream.payload: 1.96, bare.datagram.byte: 1.825, bare.dns.packet: 3596, bare.tls.connection: 188645,
  bare.http.packet: 110.5, bare.http.byte: 9.868, bare.http.payload: 1.937, detection.scan.packet: 65.42,
  detection.scan.head: 7.973, detection.rule.packet: 0.009868, detection.rule.head: 0.006285, detection.rule.payload: 1.528e-05,
  address.scan.connection: 1788, unfiltered.rule.packet: 20.78, unfiltered.rule.head: 33.28, unfiltered.first20.byte: 0.006105,
  packet-event.rule.packet: 1.788, stream-event.rule.packet: 1.788, app-event.rule.packet: 0.3758, sensitive-event.scan.payload: 0.1788,
  dns.scan.packet: 178.8, dns.first300.packet: 1.788, dns.rule.packet: 1.788, tls.scan.connection: 1788,
  tls.first300.connection: 17.88, tls.rule.connection: 17.88, http.scan.packet: 26.27, http.first300.packet: 0.08755,
  http.first300.head: 0.5075, http.first300.byte: 0.01629, http.rule.byte: 0.001957, http-short.rule.packet: 0.1245,
  file.scan.byte: 0.2534, file.scan.packet: 329.0, file.first300.byte: 0.0008447, file.rule.byte: 0.001491,
  file.scan.payload: 0.02975, file.first300.payload: 0.0008211, file.rule.payload: 0.0001294, file-short.first20.packet: 25.56,
  app.scan.packet: 40.59, tcp.scan.connection: 374.7, tcp.scan.packet: 4.103, tcp.scan.head: 26.22, tcp.first20.byte: 0.002825,
  tcp.first300.byte: 0.0001883, tcp.rule.byte: 0.001847, tcp-short.first20.byte: 0.002825, tcp-short.first300.byte: 0.01398,
  web-stream.first20.payload: 0.002406, web-stream.first300.payload: 0.003356, stream.scan.byte: 0.0565,
  stream.first20.byte: 0.02145, stream.first300.packet: 0.01687, stream.first300.connection: 1.564, stream.first300.head: 0.1121,
  plain-stream.scan.payload: 0.06744, plain-stream.first20.payload: 0.01352, plain-stream.first300.payload: 0.0001102,
  plain-stream.rule.payload: 7.856e-05, plain-stream-short.first20.payload: 0.01487, any-stream.scan.payload: 0.01889,
  any-stream.first300.payload: 0.0001043, tls-stream.scan.payload: 0.295, tls-stream.first20.payload: 0.01547,
  tls-stream.first300.payload: 0.000582, tls-stream.rule.payload: 0.0001819, tls-stream-short.first20.payload: 0.002161,
  port-stream.first300.packet: 0.1903, udp.scan.packet: 133.6, datagram.scan.byte: 0.2626, datagram.first300.byte: 0.001546,
  datagram.first20.byte: 0.001562, datagram.first300.packet: 1.14, datagram-short.first20.byte: 0.01387,
  datagram-tiny.rule.connection: 6939, port-datagram.scan.connection: 1154, port-datagram.first300.packet: 0.3362}
memory: {bare: 68342214, scan.dns: 826429, scan.tls: 826429, scan.http: 82643, scan.file: 3820116, scan.app: 3820116,
  scan.raw-tcp.request.any: 590940, scan.raw-tcp.request.web: 2878201, scan.raw-tcp.request.port: 82643,
  scan.raw-tcp.reply.any: 590940, scan.raw-tcp.reply.web: 82643, scan.raw-tcp.reply.port: 82643, scan.raw-udp.any: 1867276,
  scan.raw-udp.port: 2432844, scan.ip: 826429, scan.no-pattern.http: 826429, scan.no-pattern.tls: 826429,
  scan.no-pattern.tcp: 82643, scan.no-pattern.udp: 826429, scan.no-pattern.port: 82643, first300.raw-tcp.request.any: 275.5,
  first300.raw-tcp.request.web: 43456, first300.raw-tcp.request.port: 275.5, first300.raw-tcp.reply.any: 275.5,
  first300.raw-tcp.reply.web: 17034, first300.raw-tcp.reply.port: 275.5, first300.raw-udp.any: 275.5,
  first300.raw-udp.port: 275.5, first300.dns: 2755, first300.tls: 2755, first300.http: 17913, first300.file: 275.5,
  rule.dns: 6765, rule.tls: 6765, rule.http: 1362, rule.file: 7268, rule.app: 19639, rule.raw-tcp: 676.5,
  rule.raw-udp: 13613, rule.raw-port: 676.5, rule.ip: 6765, rule.no-pattern.http: 6765, rule.no-pattern.tls: 6765,
  rule.no-pattern.tcp: 676.5, rule.no-pattern.udp: 6765, rule.no-pattern.port: 31766, entry.dataset: 120,
  entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
