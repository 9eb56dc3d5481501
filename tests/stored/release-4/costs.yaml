# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 4
engine: suricata
engine_version: 7.0.10
check: {runs: 50, cpu_error: 0.02476, memory_error: 0.07037}
work: {bare.connection: 11637, bare.packet: 541.0, bare.head: 23.55, bare.skipped: 1302, bare.stream.byte: 0.1669,
  bare.stream.payload: 1.299, bare.datagram.byte: 0.9468, bare.dns.packet: 2525, bare.tls.connection: 43528,
  bare.http.packet: 77.57, bare.http.byte: 6.93, bare.http.payload: 1.944, detection.scan.packet: 111.7,
  detection.scan.head: 7.084, detection.rule.packet: 0.001982, detection.rule.head: 0.0001915, detection.rule.payload: 1.762e-06,
  address.scan.connection: 2465, unfiltered.rule.packet: 1.394, unfiltered.rule.head: 5.471, unfiltered.first20.byte: 0.007562,
  packet-event.rule.packet: 5.404, stream-event.rule.packet: 24.02, app-event.rule.packet: 11.91, sensitive-event.scan.payload: 0.1887,
  dns.scan.packet: 759.7, dns.first300.packet: 2.532, dns.rule.packet: 0.0953, tls.scan.connection: 11305,
  tls.first300.connection: 2.67, tls.rule.connection: 3.432, http.scan.packet: 23.34, http.first300.packet: 0.07779,
  http.first300.head: 0.4509, http.first300.byte: 0.01541, http.rule.byte: 0.0002439, http-short.rule.packet: 0.03693,
  file.scan.byte: 0.2252, file.scan.packet: 36.06, file.first300.byte: 0.01582, file.rule.byte: 0.0003202,
  file.scan.payload: 0.02643, file.first300.payload: 0.0006194, file.rule.payload: 9.622e-06, file-short.first20.packet: 1.803,
  app.scan.packet: 36.07, tcp.scan.connection: 332.9, tcp.scan.packet: 86.73, tcp.scan.head: 23.3, tcp.first20.byte: 0.07074,
  tcp.first300.byte: 0.00131, tcp.rule.byte: 3.438e-05, tcp-short.first20.byte: 0.03969, tcp-short.first300.byte: 0.004401,
  web-stream.first20.payload: 0.02596, web-stream.first300.payload: 0.001174, stream.scan.byte: 0.0502,
  stream.first20.byte: 0.00251, stream.first300.packet: 0.02456, stream.first300.connection: 6.293, stream.first300.head: 0.07766,
  plain-stream.scan.payload: 0.01678, plain-stream.first20.payload: 0.000839, plain-stream.first300.payload: 5.593e-05,
  plain-stream.rule.payload: 1.746e-05, plain-stream-short.first20.payload: 0.02691, any-stream.scan.payload: 0.01678,
  any-stream.first300.payload: 0.002257, tls-stream.scan.payload: 0.005676, tls-stream.first20.payload: 0.0002838,
  tls-stream.first300.payload: 1.892e-05, tls-stream.rule.payload: 0.0002095, tls-stream-short.first20.payload: 0.0002838,
  port-stream.first300.packet: 1.703, udp.scan.packet: 181.7, datagram.scan.byte: 0.2464, datagram.first300.byte: 0.002291,
  datagram.first20.byte: 0.01264, datagram.first300.packet: 2.42, datagram-short.first20.byte: 0.006868,
  datagram-tiny.rule.connection: 287.7, port-datagram.scan.connection: 3482, port-datagram.first300.packet: 0.1273}
memory: {bare: 54723972, scan.dns: 252052, scan.tls: 252052, scan.http: 4035432, scan.file: 252052, scan.app: 252052,
  scan.raw-tcp.request.any: 4035432, scan.raw-tcp.request.web: 252052, scan.raw-tcp.request.port: 252052,
  scan.raw-tcp.reply.any: 252052, scan.raw-tcp.reply.web: 252052, scan.raw-tcp.reply.port: 252052, scan.raw-udp.any: 252052,
  scan.raw-udp.port: 252052, scan.ip: 252052, scan.no-pattern.http: 2520522, scan.no-pattern.tls: 2520522,
  scan.no-pattern.tcp: 2611413, scan.no-pattern.udp: 2520522, scan.no-pattern.port: 252052, first300.raw-tcp.request.any: 44943,
  first300.raw-tcp.request.web: 358728, first300.raw-tcp.request.port: 840.2, first300.raw-tcp.reply.any: 840.2,
  first300.raw-tcp.reply.web: 6070, first300.raw-tcp.reply.port: 840.2, first300.raw-udp.any: 840.2, first300.raw-udp.port: 28530,
  first300.dns: 43085, first300.tls: 840.2, first300.http: 57961, first300.file: 840.2, rule.dns: 5864,
  rule.tls: 5430, rule.http: 8821, rule.file: 7497, rule.app: 88111, rule.raw-tcp: 2104, rule.raw-udp: 844.9,
  rule.raw-port: 13842, rule.ip: 10146, rule.no-pattern.http: 8449, rule.no-pattern.tls: 8449, rule.no-pattern.tcp: 1413506,
  rule.no-pattern.udp: 8449, rule.no-pattern.port: 844.9, entry.dataset: 120, entry.hash: 47}
connection_memory: {dns: 3297, http: 14356, tls: 17654, smb: 8970, tcp: 3482, midstream: 3482, other: 1498}
corrections: {}
connections: {dns: 309, http: 146, tls: 488, smb: 1, tcp: 349, midstream: 190, other: 921}
traffic:
  dns: {connections: 309, request.packets: 809, request.bytes: 68091, request.inspected: 68091, request.head: 809,
    reply.packets: 220, reply.bytes: 25145, reply.inspected: 25145, reply.head: 220}
  http: {connections: 146, request.packets: 11820, request.bytes: 500179, request.inspected: 374958, request.head: 2609,
    reply.packets: 21677, reply.bytes: 29576315, reply.inspected: 3471869, reply.head: 3170, request.packets.past-16kb: 10346,
    request.bytes.past-16kb: 221725, reply.packets.past-16kb: 20178, reply.bytes.past-16kb: 28277779,
    request.packets.past-64kb: 9471, request.bytes.past-64kb: 162085, reply.packets.past-64kb: 18943,
    reply.bytes.past-64kb: 26665789, request.packets.past-256kb: 8245, reply.packets.past-256kb: 16772,
    reply.bytes.past-256kb: 23872291, request.packets.past-1mb: 6355, reply.packets.past-1mb: 12873, reply.bytes.past-1mb: 18512038,
    request.packets.past-4mb: 2552, reply.packets.past-4mb: 5099, reply.bytes.past-4mb: 7383715}
  tls: {connections: 488, request.packets: 55485, request.bytes: 2060872, request.inspected: 948105, request.head: 5271,
    reply.packets: 99739, reply.bytes: 135675352, reply.inspected: 2249631, reply.head: 4921, request.packets.past-handshake: 50214,
    request.bytes.past-handshake: 1112767, reply.packets.past-handshake: 94818, reply.bytes.past-handshake: 133425721,
    request.packets.past-16kb: 48741, request.bytes.past-16kb: 894656, reply.packets.past-16kb: 93266,
    reply.bytes.past-16kb: 132207320, request.packets.past-64kb: 46705, request.bytes.past-64kb: 469491,
    reply.packets.past-64kb: 90693, reply.bytes.past-64kb: 129396199, request.packets.past-256kb: 43012,
    reply.packets.past-256kb: 85327, reply.bytes.past-256kb: 122862557, request.packets.past-1mb: 35185,
    reply.packets.past-1mb: 70158, reply.bytes.past-1mb: 101413432, request.packets.past-4mb: 14598, reply.packets.past-4mb: 29160,
    reply.bytes.past-4mb: 42204684}
  smb: {connections: 1, request.packets: 1071, request.bytes: 1516006, request.inspected: 1048576, request.head: 741.7,
    reply.packets: 107, reply.bytes: 6125, reply.inspected: 6125, reply.head: 74.93}
  tcp: {connections: 349, request.packets: 9603, request.bytes: 173926, request.inspected: 173926, request.head: 7003,
    reply.packets: 10893, reply.bytes: 10841503, reply.inspected: 3323923, reply.head: 5700, request.packets.past-16kb: 5749,
    request.bytes.past-16kb: 48986, reply.packets.past-16kb: 8300, reply.bytes.past-16kb: 10658630, request.packets.past-64kb: 3621,
    reply.packets.past-64kb: 7230, reply.bytes.past-64kb: 10466700, request.packets.past-256kb: 3417,
    reply.packets.past-256kb: 6823, reply.bytes.past-256kb: 9876876, request.packets.past-1mb: 2600, reply.packets.past-1mb: 5193,
    reply.bytes.past-1mb: 7517580, request.packets.past-4mb: 423.8, reply.packets.past-4mb: 846.7, reply.bytes.past-4mb: 1225777}
  midstream: {connections: 190, request.packets: 1662, request.bytes: 357818, request.inspected: 357818,
    request.head: 1662, reply.packets: 2401, reply.bytes: 3616384, reply.inspected: 3616384, reply.head: 2401}
  other: {connections: 921, request.packets: 20215, request.bytes: 2865674, request.inspected: 2865674,
    request.head: 20215, reply.packets: 55558, reply.bytes: 59507926, reply.inspected: 59507926, reply.head: 55558,
    request.packets.past-handshake: 9535, request.bytes.past-handshake: 598532, reply.packets.past-handshake: 45677,
    reply.bytes.past-handshake: 56979551, request.packets.past-16kb: 9510, request.bytes.past-16kb: 506372,
    reply.packets.past-16kb: 45609, reply.bytes.past-16kb: 56895852, request.packets.past-64kb: 9391,
    request.bytes.past-64kb: 281917, reply.packets.past-64kb: 45281, reply.bytes.past-64kb: 56502636,
    request.packets.past-256kb: 8915, request.bytes.past-256kb: 75213, reply.packets.past-256kb: 43971,
    reply.bytes.past-256kb: 54929772, request.packets.past-1mb: 7816, reply.packets.past-1mb: 38916, reply.bytes.past-1mb: 48638316,
    request.packets.past-4mb: 4075, reply.packets.past-4mb: 20309, reply.bytes.past-4mb: 25389939}
