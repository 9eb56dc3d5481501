# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 2
engine: snort3
engine_version: 3.12.2.0
check: {runs: 56, cpu_error: 0.03825, memory_error: 0.005163}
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
work: {bare.connection: 58152, bare.packet: 1885, bare.stream.byte: 1.622, bare.dns.packet: 2.066e-07,
  bare.tls.connection: 230049, bare.http.packet: 0.0009533, bare.http.byte: 3.864, detection.scan.packet: 23.88,
  detection.rule.packet: 0.005946, detection.rule.payload: 1.238e-05, address.scan.connection: 43.67,
  unfiltered.rule.packet: 2.374, unfiltered.first20.byte: 0.05546, packet-event.rule.packet: 0.07384,
  stream-event.rule.packet: 0.2238, app-event.rule.packet: 0.06614, dns.scan.packet: 64.33, dns.first300.packet: 0.5003,
  dns.rule.packet: 0.01881, tls.scan.connection: 64.33, tls.first300.connection: 0.5501, tls.rule.connection: 0.03797,
  http.scan.packet: 105.5, http.first300.packet: 0.3516, http.first300.byte: 0.06709, http.rule.byte: 0.005859,
  http-short.rule.packet: 1.11, file.scan.byte: 0.4669, file.scan.packet: 11633, file.first300.byte: 0.001775,
  file.rule.byte: 0.001775, file-short.first20.packet: 157.1, app.scan.packet: 270.9, tcp.scan.connection: 8633,
  tcp.scan.packet: 38.53, tcp.first20.byte: 0.0986, tcp.first300.byte: 0.0004922, tcp.rule.byte: 0.0239,
  tcp-short.first20.byte: 0.007136, tcp-short.first300.byte: 0.01602, web-stream.first20.payload: 0.09461,
  web-stream.first300.payload: 0.0004612, stream.scan.byte: 7.046, stream.first20.byte: 0.1914, stream.first300.packet: 0.2307,
  stream.first300.connection: 159.3, port-stream.first300.packet: 1.836, udp.scan.packet: 62.85, datagram.scan.byte: 4.746,
  datagram.first300.byte: 0.0184, datagram.first300.packet: 3.302, datagram-short.first20.byte: 0.05948,
  datagram-tiny.rule.connection: 154.4, port-datagram.scan.connection: 17145, port-datagram.first300.packet: 0.8545}
memory: {bare: 56188597, entry.dataset: 120, entry.hash: 47, first300.dns: 592.3, first300.file: 832.3,
  first300.http: 1800, first300.raw-tcp.reply.any: 345.2, first300.raw-tcp.reply.port: 1536, first300.raw-tcp.reply.web: 1811,
  first300.raw-tcp.request.any: 780.9, first300.raw-tcp.request.port: 429.3, first300.raw-tcp.request.web: 786.0,
  first300.raw-udp.any: 59.23, first300.raw-udp.port: 1164, first300.tls: 592.3, rule.app: 28434, rule.dns: 5485,
  rule.file: 6219, rule.http: 5617, rule.ip: 5485, rule.no-pattern.http: 5485, rule.no-pattern.port: 7836,
  rule.no-pattern.tcp: 6180, rule.no-pattern.tls: 5485, rule.no-pattern.udp: 21146, rule.raw-port: 5250,
  rule.raw-tcp: 5560, rule.raw-udp: 4698, rule.tls: 5485, scan.app: 242234, scan.dns: 177703, scan.file: 142539,
  scan.http: 42444, scan.ip: 177703, scan.no-pattern.http: 177703, scan.no-pattern.port: 17770, scan.no-pattern.tcp: 17770,
  scan.no-pattern.tls: 177703, scan.no-pattern.udp: 113583, scan.raw-tcp.reply.any: 110556, scan.raw-tcp.reply.port: 104467,
  scan.raw-tcp.reply.web: 17770, scan.raw-tcp.request.any: 79417, scan.raw-tcp.request.port: 66810, scan.raw-tcp.request.web: 171649,
  scan.raw-udp.any: 17770, scan.raw-udp.port: 17770, scan.tls: 177703}
connection_memory: {dns: 880.6, http: 13947, other: 573.4, smb: 675.8, midstream: 471, tcp: 471, tls: 8192}
corrections: {}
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
