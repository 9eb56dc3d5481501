# Written by snortopt 2.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 5
engine: suricata
engine_version: 7.0.10
check: {runs: 13, cpu_error: 0.03231, memory_error: 0.02693}
work: {bare.connection: 17055, bare.packet: 531.9, bare.head: 28.35, bare.skipped: 1925, bare.stream.byte: 0.2009,
  bare.stream.payload: 1.924, bare.datagram.byte: 1.467, bare.dns.packet: 3040, bare.tls.connection: 51261,
  bare.http.packet: 93.39, bare.http.byte: 8.343, bare.http.payload: 3.906, detection.scan.packet: 10.26,
  detection.scan.head: 27.09, detection.rule.packet: 0.0002774, detection.rule.head: 0.0007322, detection.rule.payload: 6.5e-06,
  address.scan.connection: 2321, unfiltered.rule.packet: 5.329, unfiltered.rule.head: 20.92, unfiltered.first20.byte: 0.7427,
  packet-event.rule.packet: 0.1598, stream-event.rule.packet: 45.23, app-event.rule.packet: 0.1598, sensitive-event.scan.payload: 0.1598,
  dns.scan.packet: 2905, dns.first300.packet: 9.683, dns.rule.packet: 0.3644, tls.scan.connection: 21975,
  tls.first300.connection: 10.21, tls.rule.connection: 13.47, http.scan.packet: 89.24, http.first300.packet: 0.2975,
  http.first300.head: 1.724, http.first300.byte: 0.00259, http.rule.byte: 0.0002113, http-short.rule.packet: 0.1412,
  file.scan.byte: 12.98, file.scan.packet: 3154, file.first300.byte: 0.00287, file.rule.byte: 0.0123,
  file.scan.payload: 0.1011, file.first300.payload: 0.0003369, file.rule.payload: 0.001209, file-short.first20.packet: 195.7,
  app.scan.packet: 247.2, tcp.scan.connection: 11749, tcp.scan.packet: 13.94, tcp.scan.head: 89.09, tcp.first20.byte: 0.1211,
  tcp.first300.byte: 0.0006399, tcp.rule.byte: 0.0001315, tcp-short.first20.byte: 0.1186, tcp-short.first300.byte: 0.01361,
  web-stream.first20.payload: 0.004969, web-stream.first300.payload: 0.0003313, stream.scan.byte: 2.421,
  stream.first20.byte: 0.09603, stream.first300.packet: 0.04646, stream.first300.connection: 5.264, stream.first300.head: 0.297,
  plain-stream.scan.payload: 1.984, plain-stream.first20.payload: 0.08004, plain-stream.first300.payload: 0.003258,
  plain-stream.rule.payload: 0.004195, plain-stream-short.first20.payload: 0.06483, any-stream.scan.payload: 1.984,
  any-stream.first300.payload: 0.005165, tls-stream.scan.payload: 0.0217, tls-stream.first20.payload: 0.001085,
  tls-stream.first300.payload: 7.234e-05, tls-stream.rule.payload: 0.001743, tls-stream-short.first20.payload: 0.001085,
  port-stream.first300.packet: 2.383, udp.scan.packet: 38.92, datagram.scan.byte: 2.654, datagram.first300.byte: 0.01248,
  datagram.first20.byte: 0.1092, datagram.first300.packet: 0.1325, datagram-short.first20.byte: 0.06129,
  datagram-tiny.rule.connection: 298.6, port-datagram.scan.connection: 20713, port-datagram.first300.packet: 5.767}
memory: {bare: 53327236, scan.dns: 3815996, scan.tls: 563123, scan.http: 1907325, scan.file: 1907325,
  scan.app: 1561541, scan.raw-tcp.request.any: 1907325, scan.raw-tcp.request.web: 3613157, scan.raw-tcp.request.port: 1907325,
  scan.raw-tcp.reply.any: 1907325, scan.raw-tcp.reply.web: 2194236, scan.raw-tcp.reply.port: 1907325,
  scan.raw-udp.any: 1907325, scan.raw-udp.port: 5521827, scan.ip: 563123, scan.no-pattern.http: 5631233,
  scan.no-pattern.tls: 5631233, scan.no-pattern.tcp: 563123, scan.no-pattern.udp: 5631233, scan.no-pattern.port: 5348336,
  first300.raw-tcp.request.any: 8666, first300.raw-tcp.request.web: 45603, first300.raw-tcp.request.port: 17744,
  first300.raw-tcp.reply.any: 5875, first300.raw-tcp.reply.web: 2439, first300.raw-tcp.reply.port: 1877,
  first300.raw-udp.any: 22282, first300.raw-udp.port: 18349, first300.dns: 12720, first300.tls: 1877,
  first300.http: 6358, first300.file: 12707, rule.dns: 19740, rule.tls: 12317, rule.http: 26334, rule.file: 19874,
  rule.app: 7483, rule.raw-tcp: 13785, rule.raw-udp: 17474, rule.raw-port: 18362, rule.ip: 9398, rule.no-pattern.http: 18877,
  rule.no-pattern.tls: 18877, rule.no-pattern.tcp: 1888, rule.no-pattern.udp: 18877, rule.no-pattern.port: 74737,
  entry.dataset: 120, entry.hash: 47}
connection_memory: {dns: 3297, http: 14356, tls: 17654, smb: 8970, tcp: 3482, midstream: 3482, other: 1498}
corrections: {}
