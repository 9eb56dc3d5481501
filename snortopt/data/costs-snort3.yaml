# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or inspected byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 2
engine: snort3
engine_version: 3.12.2.0
check: {runs: 38, cpu_error: 0.07616, memory_error: 0.002589}
connections: {dns: 200, http: 161, tls: 195, smb: 1, tcp: 186, other: 730}
traffic:
  dns: {connections: 200, request.packets: 289, request.bytes: 11905, request.inspected: 11905, reply.packets: 140,
    reply.bytes: 14133, reply.inspected: 14133}
  http: {connections: 161, request.packets: 3443, request.bytes: 330547, request.inspected: 330547, reply.packets: 6336,
    reply.bytes: 8930923, reply.inspected: 3724530}
  tls: {connections: 195, request.packets: 5284, request.bytes: 945830, request.inspected: 473034, reply.packets: 6161,
    reply.bytes: 5218199, reply.inspected: 671445}
  smb: {connections: 1, request.packets: 1071, request.bytes: 1516006, request.inspected: 1048576, reply.packets: 107,
    reply.bytes: 6125, reply.inspected: 6125}
  tcp: {connections: 186, request.packets: 1314, request.bytes: 45237, request.inspected: 45237, reply.packets: 1052,
    reply.bytes: 108399, reply.inspected: 108399}
  other: {connections: 730, request.packets: 7527, request.bytes: 836570, request.inspected: 836570, reply.packets: 7227,
    reply.bytes: 1216571, reply.inspected: 1216571}
work: {bare.connection: 9271, bare.packet: 2324, bare.stream.byte: 2.01, bare.dns.packet: 0.2399, bare.tls.connection: 474472,
  bare.http.packet: 1107, bare.http.byte: 26.8, detection.scan.packet: 60.07, address.scan.connection: 9579,
  unfiltered.rule.packet: 38.25, packet-event.rule.packet: 16.2, stream-event.rule.packet: 49.11, app-event.rule.packet: 14.51,
  dns.scan.packet: 14111, dns.first300.packet: 109.7, dns.rule.packet: 4.126, tls.scan.connection: 14111,
  tls.first300.connection: 120.6, tls.rule.connection: 8.326, http.scan.packet: 1192, http.first300.packet: 105.2,
  http.rule.byte: 0.03416, http-short.rule.packet: 3.309, file.scan.byte: 0.6176, file.first300.packet: 52.62,
  file.rule.byte: 1.379e-08, file-short.rule.byte: 3.987e-07, app.scan.packet: 340.3, stream.scan.packet: 0.005697,
  stream.scan.byte: 1.678, stream.first20.byte: 0.6328, stream.first300.packet: 0.2607, stream.rule.connection: 8.443e-05,
  stream-short.first20.byte: 0.1817, stream-short.rule.byte: 0.4494, port-stream.scan.packet: 1029, port-stream.first300.connection: 0.0008942,
  port-stream-short.first20.byte: 0.3779, datagram.scan.packet: 1215, datagram.first300.packet: 3.226e-05,
  datagram-short.first20.byte: 0.2469, datagram-tiny.rule.packet: 0.0003254, port-datagram.scan.packet: 0.3253,
  port-datagram-tiny.first20.packet: 31.77}
memory: {bare: 53469373, entry.dataset: 120, entry.hash: 47, first300.dns: 1753, first300.file: 2020,
  first300.http: 1313, first300.raw-tcp.reply.any: 457.9, first300.raw-tcp.reply.port: 22.57, first300.raw-tcp.reply.web: 2671,
  first300.raw-tcp.request.any: 530.1, first300.raw-tcp.request.port: 1025, first300.raw-tcp.request.web: 3431,
  first300.raw-udp.any: 3.255, first300.raw-udp.port: 2584, first300.tls: 1753, rule.app: 8072, rule.dns: 3682,
  rule.file: 4306, rule.http: 6142, rule.ip: 3682, rule.no-pattern.http: 3682, rule.no-pattern.port: 4178,
  rule.no-pattern.tcp: 1672, rule.no-pattern.tls: 3682, rule.no-pattern.udp: 32065, rule.raw-port: 4982,
  rule.raw-tcp: 4812, rule.raw-udp: 1488, rule.tls: 3682, scan.app: 36304, scan.dns: 315634, scan.file: 74524,
  scan.http: 79659, scan.ip: 315634, scan.no-pattern.http: 315634, scan.no-pattern.port: 578.7, scan.no-pattern.tcp: 144452,
  scan.no-pattern.tls: 315634, scan.no-pattern.udp: 46321, scan.raw-tcp.reply.any: 79409, scan.raw-tcp.reply.port: 48423,
  scan.raw-tcp.reply.web: 79903, scan.raw-tcp.request.any: 43359, scan.raw-tcp.request.port: 49307, scan.raw-tcp.request.web: 62253,
  scan.raw-udp.any: 81696, scan.raw-udp.port: 713.2, scan.tls: 315634}
connection_memory: {dns: 880.6, http: 13947, other: 573.4, smb: 675.8, tcp: 471, tls: 8192}
corrections: {}
references:
  web:
    dns: {connections: 55, request.packets: 103, request.bytes: 2896, request.inspected: 2896, reply.packets: 6,
      reply.bytes: 618, reply.inspected: 618}
    http: {connections: 87, request.packets: 370, request.bytes: 95186, request.inspected: 95186, reply.packets: 882,
      reply.bytes: 2261434, reply.inspected: 1983314}
    tls: {connections: 8, request.packets: 69, request.bytes: 13199, request.inspected: 13199, reply.packets: 53,
      reply.bytes: 8163, reply.inspected: 8163}
    tcp: {connections: 3, request.packets: 6, request.bytes: 0, request.inspected: 0, reply.packets: 1,
      reply.bytes: 0, reply.inspected: 0}
    other: {connections: 44, request.packets: 231, request.bytes: 45220, request.inspected: 45220, reply.packets: 2,
      reply.bytes: 600, reply.inspected: 600}
  mobile:
    dns: {connections: 56, request.packets: 76, request.bytes: 5181, request.inspected: 5181, reply.packets: 52,
      reply.bytes: 5201, reply.inspected: 5201}
    http: {connections: 23, request.packets: 280, request.bytes: 18757, request.inspected: 18757, reply.packets: 237,
      reply.bytes: 212457, reply.inspected: 212457}
    tls: {connections: 101, request.packets: 1693, request.bytes: 410369, request.inspected: 333843, reply.packets: 1425,
      reply.bytes: 655285, reply.inspected: 282771}
    tcp: {connections: 19, request.packets: 82, request.bytes: 0, request.inspected: 0, reply.packets: 30,
      reply.bytes: 0, reply.inspected: 0}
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
    http: {connections: 2, request.packets: 14, request.bytes: 1908, request.inspected: 1908, reply.packets: 4,
      reply.bytes: 327, reply.inspected: 327}
    tls: {connections: 17, request.packets: 158, request.bytes: 15060, request.inspected: 15060, reply.packets: 138,
      reply.bytes: 47155, reply.inspected: 36355}
    tcp: {connections: 11, request.packets: 54, request.bytes: 800, request.inspected: 800, reply.packets: 16,
      reply.bytes: 424, reply.inspected: 424}
    other: {connections: 37, request.packets: 4381, request.bytes: 342890, request.inspected: 342890,
      reply.packets: 5889, reply.bytes: 655845, reply.inspected: 655845}
  downloads:
    dns: {connections: 69, request.packets: 69, request.bytes: 2406, request.inspected: 2406, reply.packets: 69,
      reply.bytes: 6746, reply.inspected: 6746}
    http: {connections: 46, request.packets: 1677, request.bytes: 210837, request.inspected: 210837, reply.packets: 2687,
      reply.bytes: 3206704, reply.inspected: 1313267}
    tls: {connections: 2, request.packets: 23, request.bytes: 1733, request.inspected: 1733, reply.packets: 18,
      reply.bytes: 6337, reply.inspected: 6337}
    smb: {connections: 1, request.packets: 1071, request.bytes: 1516006, request.inspected: 1048576, reply.packets: 107,
      reply.bytes: 6125, reply.inspected: 6125}
    tcp: {connections: 18, request.packets: 55, request.bytes: 235, request.inspected: 235, reply.packets: 32,
      reply.bytes: 195, reply.inspected: 195}
    other: {connections: 1, request.packets: 1, request.bytes: 64, request.inspected: 64, reply.packets: 0,
      reply.bytes: 0, reply.inspected: 0}
  mixed:
    dns: {connections: 71, request.packets: 205, request.bytes: 8289, request.inspected: 8289, reply.packets: 55,
      reply.bytes: 8880, reply.inspected: 8880}
    http: {connections: 49, request.packets: 951, request.bytes: 254891, request.inspected: 129670, reply.packets: 876,
      reply.bytes: 883927, reply.inspected: 862012}
    tls: {connections: 107, request.packets: 2092, request.bytes: 715320, request.inspected: 314709, reply.packets: 1789,
      reply.bytes: 1026905, reply.inspected: 468099}
    tcp: {connections: 63, request.packets: 4620, request.bytes: 114868, request.inspected: 114868, reply.packets: 3707,
      reply.bytes: 359985, reply.inspected: 359985}
    other: {connections: 52, request.packets: 394, request.bytes: 75206, request.inspected: 75206, reply.packets: 382,
      reply.bytes: 305425, reply.inspected: 305425}
