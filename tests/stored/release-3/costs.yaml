# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 3
engine: suricata
engine_version: 7.0.10
check: {runs: 9, cpu_error: 0.03587, memory_error: 0.006454, noise: 0.03614}
connections: {dns: 55, http: 18, tls: 63, tcp: 4, midstream: 73, other: 44}
traffic:
  dns: {connections: 55, request.packets: 103, request.bytes: 2896, request.inspected: 2896, request.head: 103,
    reply.packets: 6, reply.bytes: 618, reply.inspected: 618, reply.head: 6}
  http: {connections: 18, request.packets: 242, request.bytes: 18964, request.inspected: 18964, request.head: 242,
    reply.packets: 316, reply.bytes: 305505, reply.inspected: 305505, reply.head: 316, request.packets.past-16kb: 61.31,
    reply.packets.past-16kb: 133.3, reply.bytes.past-16kb: 159358}
  tls: {connections: 63, request.packets: 1975, request.bytes: 223458, request.inspected: 80933, request.head: 733.0,
    reply.packets: 2270, reply.bytes: 1979891, reply.inspected: 299308, reply.head: 699.6, request.packets.past-handshake: 1242,
    request.bytes.past-handshake: 142525, reply.packets.past-handshake: 1570, reply.bytes.past-handshake: 1680583,
    request.packets.past-16kb: 1084, request.bytes.past-16kb: 132285, reply.packets.past-16kb: 1376, reply.bytes.past-16kb: 1513672,
    request.packets.past-64kb: 729.9, request.bytes.past-64kb: 83133, reply.packets.past-64kb: 893.5,
    reply.bytes.past-64kb: 1010501, request.packets.past-256kb: 277.2, reply.packets.past-256kb: 335.8,
    reply.bytes.past-256kb: 402716}
  tcp: {connections: 4, request.packets: 8, request.head: 8, reply.packets: 2, reply.head: 2}
  midstream: {connections: 73, request.packets: 154, request.bytes: 84225, request.inspected: 84225, request.head: 154,
    reply.packets: 588, reply.bytes: 1959648, reply.inspected: 1959648, reply.head: 588}
  other: {connections: 44, request.packets: 231, request.bytes: 45220, request.inspected: 45220, request.head: 231,
    reply.packets: 2, reply.bytes: 600, reply.inspected: 600, reply.head: 2}
work: {bare.connection: 8258, bare.packet: 732.2, bare.head: 22.42, bare.skipped: 234.2, bare.stream.byte: 0.01287,
  bare.stream.payload: 0.3922, bare.datagram.byte: 2.366, bare.dns.packet: 630.7, bare.tls.connection: 58025,
  bare.http.packet: 436.6, bare.http.byte: 18.34, bare.http.payload: 3.061, detection.scan.packet: 54.9,
  detection.scan.head: 0.2743, detection.rule.packet: 0.05726, detection.rule.head: 7.416e-06, detection.rule.payload: 6.824e-08,
  address.scan.connection: 95.46, unfiltered.rule.packet: 3.89, unfiltered.rule.head: 0.2119, unfiltered.first20.byte: 0.0002929,
  packet-event.rule.packet: 2.093, stream-event.rule.packet: 9.302, app-event.rule.packet: 4.612, sensitive-event.scan.payload: 0.07308,
  dns.scan.packet: 294.2, dns.first300.packet: 0.9806, dns.rule.packet: 0.03691, tls.scan.connection: 4378,
  tls.first300.connection: 1.034, tls.rule.connection: 1.329, http.scan.packet: 9.039, http.first300.packet: 0.03013,
  http.first300.head: 0.1746, http.first300.byte: 0.005968, http.rule.byte: 9.446e-05, http-short.rule.packet: 0.0143,
  file.scan.byte: 0.1674, file.scan.packet: 67.26, file.first300.byte: 0.0006127, file.rule.byte: 1.24e-05,
  file.scan.payload: 0.06406, file.first300.payload: 2.399e-05, file.rule.payload: 3.726e-07, file-short.first20.packet: 0.6983,
  app.scan.packet: 13.97, tcp.scan.connection: 12.89, tcp.scan.packet: 59.89, tcp.scan.head: 9.464, tcp.first20.byte: 0.006589,
  tcp.first300.byte: 5.073e-05, tcp.rule.byte: 1.331e-06, tcp-short.first20.byte: 0.01537, tcp-short.first300.byte: 0.001704,
  web-stream.first20.payload: 0.02017, web-stream.first300.payload: 0.00784, stream.scan.byte: 0.01917,
  stream.first20.byte: 9.721e-05, stream.first300.packet: 0.0009511, stream.first300.connection: 0.2437,
  stream.first300.head: 0.003008, plain-stream.scan.payload: 0.004586, plain-stream.first20.payload: 3.249e-05,
  plain-stream.first300.payload: 2.166e-06, plain-stream.rule.payload: 6.762e-07, plain-stream-short.first20.payload: 0.01042,
  any-stream.scan.payload: 0.0006498, any-stream.first300.payload: 8.741e-05, tls-stream.scan.payload: 0.0148,
  tls-stream.first20.payload: 0.005964, tls-stream.first300.payload: 0.005816, tls-stream.rule.payload: 0.005922,
  tls-stream-short.first20.payload: 0.0001099, port-stream.first300.packet: 7.772, udp.scan.packet: 31.13,
  datagram.scan.byte: 0.4826, datagram.first300.byte: 0.4999, datagram.first20.byte: 0.5133, datagram.first300.packet: 24.59,
  datagram-short.first20.byte: 0.5331, datagram-tiny.rule.connection: 62.89, port-datagram.scan.connection: 1348,
  port-datagram.first300.packet: 0.0493}
memory: {bare: 58875208, scan.dns: 25702, scan.tls: 25702, scan.http: 411498, scan.file: 22229, scan.app: 25702,
  scan.raw-tcp.request.any: 411498, scan.raw-tcp.request.web: 25013, scan.raw-tcp.request.port: 22037,
  scan.raw-tcp.reply.any: 40430, scan.raw-tcp.reply.web: 47820, scan.raw-tcp.reply.port: 25702, scan.raw-udp.any: 22229,
  scan.raw-udp.port: 25702, scan.ip: 22536, scan.no-pattern.http: 257021, scan.no-pattern.tls: 257021,
  scan.no-pattern.tcp: 250072, scan.no-pattern.udp: 257021, scan.no-pattern.port: 25702, first300.raw-tcp.request.any: 4583,
  first300.raw-tcp.request.web: 35919, first300.raw-tcp.request.port: 8.568, first300.raw-tcp.reply.any: 5683,
  first300.raw-tcp.reply.web: 6357, first300.raw-tcp.reply.port: 85.68, first300.raw-udp.any: 1463, first300.raw-udp.port: 2909,
  first300.dns: 4393, first300.tls: 85.68, first300.http: 5910, first300.file: 8.568, rule.dns: 598.0,
  rule.tls: 553.7, rule.http: 899.5, rule.file: 76.45, rule.app: 8985, rule.raw-tcp: 519.2, rule.raw-udp: 1464,
  rule.raw-port: 967.7, rule.ip: 103.5, rule.no-pattern.http: 861.6, rule.no-pattern.tls: 861.6, rule.no-pattern.tcp: 135678,
  rule.no-pattern.udp: 861.6, rule.no-pattern.port: 86.16, entry.dataset: 120, entry.hash: 47}
connection_memory: {dns: 3092, http: 7619, tls: 13496, smb: 8970, tcp: 163.8, midstream: 983.0, other: 921.6}
corrections: {}
