# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 3
engine: snort3
engine_version: 3.12.2.0
check: {runs: 73, cpu_error: 0.01753, memory_error: 0.07835}
work: {bare.connection: 28829, bare.packet: 1457, bare.head: 35.92, bare.skipped: 3884, bare.stream.byte: 0.2546,
  bare.stream.payload: 2.861, bare.datagram.byte: 1.761, bare.dns.packet: 3893, bare.tls.connection: 188902,
  bare.http.packet: 118.4, bare.http.byte: 10.57, bare.http.payload: 0.7763, detection.scan.packet: 117.0,
  detection.scan.head: 8.616, detection.rule.packet: 0.01371, detection.rule.head: 0.0005688, detection.rule.payload: 2.043e-05,
  address.scan.connection: 1650, unfiltered.rule.packet: 2.158, unfiltered.rule.head: 37.7, unfiltered.first20.byte: 0.02228,
  packet-event.rule.packet: 1.65, stream-event.rule.packet: 1.65, app-event.rule.packet: 1.65, dns.scan.packet: 165.0,
  dns.first300.packet: 1.65, dns.rule.packet: 1.65, tls.scan.connection: 1650, tls.first300.connection: 16.5,
  tls.rule.connection: 16.5, http.scan.packet: 28.39, http.first300.packet: 0.09462, http.first300.head: 0.5484,
  http.first300.byte: 0.02019, http.rule.byte: 0.001337, http-short.rule.packet: 0.1345, file.scan.byte: 0.2739,
  file.scan.packet: 1044, file.first300.byte: 0.0009129, file.rule.byte: 0.0005832, file.scan.payload: 0.03215,
  file.first300.payload: 0.0003937, file.rule.payload: 5.609e-05, file-short.first20.packet: 26.36, app.scan.packet: 43.87,
  tcp.scan.connection: 405.0, tcp.scan.packet: 68.24, tcp.scan.head: 28.34, tcp.first20.byte: 0.003053,
  tcp.first300.byte: 0.0002036, tcp.rule.byte: 0.002341, tcp-short.first20.byte: 0.003053, tcp-short.first300.byte: 0.008376,
  web-stream.first20.payload: 0.001581, web-stream.first300.payload: 0.004759, stream.scan.byte: 0.06107,
  stream.first20.byte: 0.04214, stream.first300.packet: 0.01845, stream.first300.connection: 4.412, stream.first300.head: 0.1225,
  plain-stream.first20.payload: 0.001021, plain-stream.first300.payload: 0.004147, plain-stream.rule.payload: 8.611e-05,
  plain-stream-short.first20.payload: 0.002016, tls-stream.first20.payload: 0.02367, tls-stream.first300.payload: 0.0008838,
  tls-stream.rule.payload: 2.946e-05, tls-stream-short.first20.payload: 0.006502, port-stream.first300.packet: 0.2056,
  udp.scan.packet: 135.9, datagram.scan.byte: 0.3034, datagram.first300.byte: 0.001671, datagram.first20.byte: 0.001688,
  datagram.first300.packet: 2.505, datagram-short.first20.byte: 0.01499, datagram-tiny.rule.connection: 5111,
  port-datagram.scan.connection: 3226, port-datagram.first300.packet: 0.3633,
  sensitive-event.scan.payload: 0.2}
memory: {bare: 65802121, scan.dns: 827419, scan.tls: 827419, scan.http: 1938352, scan.file: 96189, scan.app: 82742,
  scan.raw-tcp.request.any: 314294, scan.raw-tcp.request.web: 4595681, scan.raw-tcp.request.port: 757354,
  scan.raw-tcp.reply.any: 314294, scan.raw-tcp.reply.web: 82742, scan.raw-tcp.reply.port: 82742, scan.raw-udp.any: 82742,
  scan.raw-udp.port: 2451476, scan.ip: 827419, scan.no-pattern.http: 827419, scan.no-pattern.tls: 827419,
  scan.no-pattern.tcp: 82742, scan.no-pattern.udp: 82742, scan.no-pattern.port: 82742, first300.raw-tcp.request.any: 7230,
  first300.raw-tcp.request.web: 275.8, first300.raw-tcp.request.port: 275.8, first300.raw-tcp.reply.any: 7230,
  first300.raw-tcp.reply.web: 62872, first300.raw-tcp.reply.port: 275.8, first300.raw-udp.any: 275.8,
  first300.raw-udp.port: 275.8, first300.dns: 2758, first300.tls: 2758, first300.http: 48628, first300.file: 19500,
  rule.dns: 6773, rule.tls: 6773, rule.http: 3095, rule.file: 5720, rule.app: 677.3, rule.raw-tcp: 677.3,
  rule.raw-udp: 677.3, rule.raw-port: 677.3, rule.ip: 6773, rule.no-pattern.http: 6773, rule.no-pattern.tls: 6773,
  rule.no-pattern.tcp: 677.3, rule.no-pattern.udp: 677.3, rule.no-pattern.port: 677.3, entry.dataset: 120,
  entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
