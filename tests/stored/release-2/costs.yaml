# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 2
engine: suricata
engine_version: 7.0.10
check: {runs: 64, cpu_error: 0.02426, memory_error: 0.06984}
connections: {dns: 200, http: 88, tls: 175, smb: 1, tcp: 184, midstream: 95, other: 730}
traffic:
  dns: {connections: 200, request.packets: 289, request.bytes: 11905, request.inspected: 11905, reply.packets: 140,
    reply.bytes: 14133, reply.inspected: 14133}
  http: {connections: 88, request.packets: 3287, request.bytes: 249635, request.inspected: 249635, reply.packets: 5758,
    reply.bytes: 6971969, reply.inspected: 2043696}
  tls: {connections: 175, request.packets: 5171, request.bytes: 931851, request.inspected: 459055, reply.packets: 6072,
    reply.bytes: 5211059, reply.inspected: 664305}
  smb: {connections: 1, request.packets: 1071, request.bytes: 1516006, request.inspected: 1048576, reply.packets: 107,
    reply.bytes: 6125, reply.inspected: 6125}
  tcp: {connections: 184, request.packets: 1302, request.bytes: 44530, request.inspected: 44530, reply.packets: 1042,
    reply.bytes: 108009, reply.inspected: 108009}
  midstream: {connections: 95, request.packets: 281, request.bytes: 95598, request.inspected: 95598, reply.packets: 677,
    reply.bytes: 1966484, reply.inspected: 1966484}
  other: {connections: 730, request.packets: 7527, request.bytes: 836570, request.inspected: 836570, reply.packets: 7227,
    reply.bytes: 1216571, reply.inspected: 1216571}
work: {bare.connection: 48325, bare.packet: 923.2, bare.stream.byte: 0.2484, bare.dns.packet: 0.0007706,
  bare.tls.connection: 32233, bare.http.packet: 324.5, bare.http.byte: 8.751, detection.scan.packet: 68.44,
  detection.rule.packet: 0.00638, detection.rule.payload: 2.284e-06, address.scan.connection: 5173, unfiltered.rule.packet: 4.987,
  unfiltered.first20.byte: 0.01829, packet-event.rule.packet: 8.469, stream-event.rule.packet: 5.407,
  app-event.rule.packet: 18.32, dns.scan.packet: 781.9, dns.first300.packet: 2.606, dns.rule.packet: 0.09809,
  tls.scan.connection: 12098, tls.first300.connection: 46.11, tls.rule.connection: 0.5142, http.scan.packet: 37.09,
  http.first300.packet: 0.1236, http.first300.byte: 0.002898, http.rule.byte: 0.0003738, http-short.rule.packet: 0.05868,
  file.scan.byte: 0.212, file.scan.packet: 1608, file.first300.byte: 0.01979, file.rule.byte: 0.000444,
  file-short.first20.packet: 54.71, app.scan.packet: 95.24, tcp.scan.connection: 308.9, tcp.scan.packet: 216.7,
  tcp.first20.byte: 0.05413, tcp.first300.byte: 0.0004671, tcp.rule.byte: 0.0008892, tcp-short.first20.byte: 0.01821,
  tcp-short.first300.byte: 0.007025, web-stream.first20.payload: 0.06179, web-stream.first300.payload: 0.004342,
  stream.scan.byte: 0.05017, stream.first20.byte: 0.002509, stream.first300.packet: 0.09236, stream.first300.connection: 21.75,
  port-stream.first300.packet: 1.269, udp.scan.packet: 243.6, datagram.scan.byte: 0.1613, datagram.first300.byte: 0.0007645,
  datagram.first300.packet: 2.975, datagram-short.first20.byte: 0.03559, datagram-tiny.rule.connection: 6.106,
  port-datagram.scan.connection: 2117, port-datagram.first300.packet: 1.553}
memory: {bare: 55390122, entry.dataset: 120, entry.hash: 47, first300.dns: 44129, first300.file: 17076,
  first300.http: 858.1, first300.raw-tcp.reply.any: 10191, first300.raw-tcp.reply.port: 858.1, first300.raw-tcp.reply.web: 858.1,
  first300.raw-tcp.request.any: 70439, first300.raw-tcp.request.port: 858.1, first300.raw-tcp.request.web: 330354,
  first300.raw-udp.any: 858.1, first300.raw-udp.port: 858.1, first300.tls: 858.1, rule.app: 863.0, rule.dns: 3686,
  rule.file: 8983, rule.http: 7679, rule.ip: 5758, rule.no-pattern.http: 8630, rule.no-pattern.port: 500277,
  rule.no-pattern.tcp: 1975177, rule.no-pattern.tls: 8630, rule.no-pattern.udp: 8630, rule.raw-port: 24787,
  rule.raw-tcp: 863.0, rule.raw-udp: 863.0, rule.tls: 3594, scan.app: 257441, scan.dns: 4494161, scan.file: 6502990,
  scan.http: 257441, scan.ip: 257441, scan.no-pattern.http: 2574408, scan.no-pattern.port: 257441, scan.no-pattern.tcp: 257441,
  scan.no-pattern.tls: 2574408, scan.no-pattern.udp: 2574408, scan.raw-tcp.reply.any: 257441, scan.raw-tcp.reply.port: 257441,
  scan.raw-tcp.reply.web: 3053605, scan.raw-tcp.request.any: 257441, scan.raw-tcp.request.port: 257441,
  scan.raw-tcp.request.web: 12613263, scan.raw-udp.any: 257441, scan.raw-udp.port: 257441, scan.tls: 11792445}
connection_memory: {dns: 3297, http: 14356, other: 1498, smb: 8970, midstream: 3482, tcp: 3482, tls: 17654}
corrections: {emerging-scan: 2.5}
reserve: 0.03
references:
  web:
    dns: {connections: 55, request.packets: 103, request.bytes: 2896, request.inspected: 2896, reply.packets: 6,
      reply.bytes: 618, reply.inspected: 618}
    http: {connections: 18, request.packets: 242, request.bytes: 18964, request.inspected: 18964, reply.packets: 316,
      reply.bytes: 305505, reply.inspected: 305505}
    tls: {connections: 4, request.packets: 43, request.bytes: 5196, request.inspected: 5196, reply.packets: 31,
      reply.bytes: 4444, reply.inspected: 4444}
    tcp: {connections: 3, request.packets: 6, request.bytes: 0, request.inspected: 0, reply.packets: 1,
      reply.bytes: 0, reply.inspected: 0}
    midstream: {connections: 73, request.packets: 154, request.bytes: 84225, request.inspected: 84225,
      reply.packets: 588, reply.bytes: 1959648, reply.inspected: 1959648}
    other: {connections: 44, request.packets: 231, request.bytes: 45220, request.inspected: 45220, reply.packets: 2,
      reply.bytes: 600, reply.inspected: 600}
  mobile:
    dns: {connections: 56, request.packets: 76, request.bytes: 5181, request.inspected: 5181, reply.packets: 52,
      reply.bytes: 5201, reply.inspected: 5201}
    http: {connections: 21, request.packets: 262, request.bytes: 16618, request.inspected: 16618, reply.packets: 226,
      reply.bytes: 209769, reply.inspected: 209769}
    tls: {connections: 94, request.packets: 1642, request.bytes: 408149, request.inspected: 331623, reply.packets: 1389,
      reply.bytes: 653652, reply.inspected: 281138}
    tcp: {connections: 19, request.packets: 82, request.bytes: 0, request.inspected: 0, reply.packets: 30,
      reply.bytes: 0, reply.inspected: 0}
    midstream: {connections: 9, request.packets: 69, request.bytes: 4359, request.inspected: 4359, reply.packets: 47,
      reply.bytes: 4321, reply.inspected: 4321}
    other: {connections: 30, request.packets: 1500, request.bytes: 344994, request.inspected: 344994,
      reply.packets: 1028, reply.bytes: 453990, reply.inspected: 453990}
  file-sharing:
    dns: {connections: 8, request.packets: 28, request.bytes: 946, request.inspected: 946, reply.packets: 0,
      reply.bytes: 0, reply.inspected: 0}
    http: {connections: 3, request.packets: 1102, request.bytes: 3859, request.inspected: 3859, reply.packets: 2526,
      reply.bytes: 3250001, reply.inspected: 215165}
    tls: {connections: 1, request.packets: 10, request.bytes: 1030, request.inspected: 1030, reply.packets: 11,
      reply.bytes: 2215, reply.inspected: 2215}
    tcp: {connections: 133, request.packets: 1114, request.bytes: 44202, request.inspected: 44202, reply.packets: 972,
      reply.bytes: 107780, reply.inspected: 107780}
    other: {connections: 615, request.packets: 1397, request.bytes: 101218, request.inspected: 101218,
      reply.packets: 308, reply.bytes: 106136, reply.inspected: 106136}
  encrypted:
    tls: {connections: 66, request.packets: 3331, request.bytes: 504439, request.inspected: 108169, reply.packets: 4516,
      reply.bytes: 4499044, reply.inspected: 335604}
    tcp: {connections: 2, request.packets: 3, request.bytes: 0, request.inspected: 0, reply.packets: 1,
      reply.bytes: 0, reply.inspected: 0}
    other: {connections: 3, request.packets: 17, request.bytes: 2184, request.inspected: 2184, reply.packets: 0,
      reply.bytes: 0, reply.inspected: 0}
  calls:
    dns: {connections: 12, request.packets: 13, request.bytes: 476, request.inspected: 476, reply.packets: 13,
      reply.bytes: 1568, reply.inspected: 1568}
    http: {connections: 1, request.packets: 5, request.bytes: 212, request.inspected: 212, reply.packets: 4,
      reply.bytes: 327, reply.inspected: 327}
    tls: {connections: 8, request.packets: 122, request.bytes: 11304, request.inspected: 11304, reply.packets: 107,
      reply.bytes: 45367, reply.inspected: 34567}
    tcp: {connections: 9, request.packets: 42, request.bytes: 93, request.inspected: 93, reply.packets: 6,
      reply.bytes: 34, reply.inspected: 34}
    midstream: {connections: 12, request.packets: 57, request.bytes: 6159, request.inspected: 6159, reply.packets: 41,
      reply.bytes: 2178, reply.inspected: 2178}
    other: {connections: 37, request.packets: 4381, request.bytes: 342890, request.inspected: 342890,
      reply.packets: 5889, reply.bytes: 655845, reply.inspected: 655845}
  downloads:
    dns: {connections: 69, request.packets: 69, request.bytes: 2406, request.inspected: 2406, reply.packets: 69,
      reply.bytes: 6746, reply.inspected: 6746}
    http: {connections: 45, request.packets: 1676, request.bytes: 209982, request.inspected: 209982, reply.packets: 2686,
      reply.bytes: 3206367, reply.inspected: 1312930}
    tls: {connections: 2, request.packets: 23, request.bytes: 1733, request.inspected: 1733, reply.packets: 18,
      reply.bytes: 6337, reply.inspected: 6337}
    smb: {connections: 1, request.packets: 1071, request.bytes: 1516006, request.inspected: 1048576, reply.packets: 107,
      reply.bytes: 6125, reply.inspected: 6125}
    tcp: {connections: 18, request.packets: 55, request.bytes: 235, request.inspected: 235, reply.packets: 32,
      reply.bytes: 195, reply.inspected: 195}
    midstream: {connections: 1, request.packets: 1, request.bytes: 855, request.inspected: 855, reply.packets: 1,
      reply.bytes: 337, reply.inspected: 337}
    other: {connections: 1, request.packets: 1, request.bytes: 64, request.inspected: 64, reply.packets: 0,
      reply.bytes: 0, reply.inspected: 0}
  mixed:
    dns: {connections: 149, request.packets: 560, request.bytes: 57766, request.inspected: 57766, reply.packets: 112,
      reply.bytes: 13831, reply.inspected: 13831}
    http: {connections: 79, request.packets: 2178, request.bytes: 268984, request.inspected: 143763, reply.packets: 1238,
      reply.bytes: 1247938, reply.inspected: 1226023}
    tls: {connections: 387, request.packets: 8151, request.bytes: 1523674, request.inspected: 808261,
      reply.packets: 7392, reply.bytes: 4415938, reply.inspected: 1707562}
    tcp: {connections: 190, request.packets: 4689, request.bytes: 129099, request.inspected: 129099, reply.packets: 2508,
      reply.bytes: 70186, reply.inspected: 70186}
    midstream: {connections: 101, request.packets: 1030, request.bytes: 257774, request.inspected: 257774,
      reply.packets: 1275, reply.bytes: 1051537, reply.inspected: 1051537}
    other: {connections: 206, request.packets: 5042, request.bytes: 1850158, request.inspected: 1850158,
      reply.packets: 4186, reply.bytes: 1399507, reply.inspected: 1399507}
