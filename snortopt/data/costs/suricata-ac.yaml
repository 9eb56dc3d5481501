# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 3
engine: suricata
engine_version: 7.0.10
check: {runs: 13, cpu_error: 0.03279, memory_error: 0.02693}
work: {bare.connection: 17055, bare.packet: 531.9, bare.head: 28.35, bare.skipped: 1750, bare.stream.byte: 0.2009,
  bare.stream.payload: 1.924, bare.datagram.byte: 1.467, bare.dns.packet: 3040, bare.tls.connection: 51261,
  bare.http.packet: 93.39, bare.http.byte: 8.343, bare.http.payload: 3.906, detection.scan.packet: 5.304,
  detection.scan.head: 14.0, detection.rule.packet: 0.0001434, detection.rule.head: 0.0003785, detection.rule.payload: 3.798e-06,
  address.scan.connection: 3331, unfiltered.rule.packet: 2.754, unfiltered.rule.head: 10.81, unfiltered.first20.byte: 0.7421,
  packet-event.rule.packet: 0.07765, stream-event.rule.packet: 47.04, app-event.rule.packet: 0.07765,
  dns.scan.packet: 1501, dns.first300.packet: 5.005, dns.rule.packet: 0.1883, tls.scan.connection: 27272,
  tls.first300.connection: 5.276, tls.rule.connection: 10.3, http.scan.packet: 46.12, http.first300.packet: 0.1537,
  http.first300.head: 0.8911, http.first300.byte: 0.006172, http.rule.byte: 2.289e-05, http-short.rule.packet: 0.07298,
  file.scan.byte: 15.27, file.scan.packet: 4855, file.first300.byte: 0.001483, file.rule.byte: 0.0129,
  file.scan.payload: 0.05224, file.first300.payload: 0.0001741, file.rule.payload: 0.001233, file-short.first20.packet: 274.6,
  app.scan.packet: 283.7, tcp.scan.connection: 4923, tcp.scan.packet: 226.5, tcp.scan.head: 46.04, tcp.first20.byte: 0.1654,
  tcp.first300.byte: 0.0003307, tcp.rule.byte: 0.001602, tcp-short.first20.byte: 0.004961, tcp-short.first300.byte: 0.01095,
  web-stream.first20.payload: 0.002568, web-stream.first300.payload: 0.0001712, stream.scan.byte: 3.308,
  stream.first20.byte: 0.004961, stream.first300.packet: 0.02401, stream.first300.connection: 37.84, stream.first300.head: 0.1535,
  plain-stream.first20.payload: 0.2308, plain-stream.first300.payload: 0.01186, plain-stream.rule.payload: 0.002916,
  plain-stream-short.first20.payload: 0.111, tls-stream.first20.payload: 0.0005608, tls-stream.first300.payload: 3.739e-05,
  tls-stream.rule.payload: 0.001523, tls-stream-short.first20.payload: 0.0005608, port-stream.first300.packet: 1.721,
  udp.scan.packet: 20.12, datagram.scan.byte: 3.619, datagram.first300.byte: 0.01137, datagram.first20.byte: 0.07777,
  datagram.first300.packet: 0.06849, datagram-short.first20.byte: 0.0367, datagram-tiny.rule.connection: 231.7,
  port-datagram.scan.connection: 19237, port-datagram.first300.packet: 6.036,
  sensitive-event.scan.payload: 0.2}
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
