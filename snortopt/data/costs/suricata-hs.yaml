# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 3
engine: suricata
engine_version: 7.0.10
check: {runs: 35, cpu_error: 0.03363, memory_error: 0.04576}
work: {bare.connection: 10841, bare.packet: 612.8, bare.head: 28.46, bare.skipped: 1430, bare.stream.byte: 0.2017,
  bare.stream.payload: 1.457, bare.datagram.byte: 1.077, bare.dns.packet: 3913, bare.tls.connection: 60422,
  bare.http.packet: 93.75, bare.http.byte: 8.375, bare.http.payload: 2.579, detection.scan.packet: 23.97,
  detection.scan.head: 8.751, detection.rule.packet: 0.006314, detection.rule.head: 0.0002366, detection.rule.payload: 2.934e-06,
  address.scan.connection: 8392, unfiltered.rule.packet: 2.264, unfiltered.rule.head: 6.759, unfiltered.first20.byte: 0.03084,
  packet-event.rule.packet: 1.236, stream-event.rule.packet: 34.83, app-event.rule.packet: 13.11, dns.scan.packet: 938.5,
  dns.first300.packet: 3.128, dns.rule.packet: 0.1177, tls.scan.connection: 24982, tls.first300.connection: 4.217,
  tls.rule.connection: 2.085, http.scan.packet: 28.83, http.first300.packet: 0.0961, http.first300.head: 0.557,
  http.first300.byte: 0.01212, http.rule.byte: 0.0005252, http-short.rule.packet: 0.04562, file.scan.byte: 4.373,
  file.scan.packet: 379.4, file.first300.byte: 0.01209, file.rule.byte: 0.0002346, file.scan.payload: 0.03265,
  file.first300.payload: 0.0001088, file.rule.payload: 0.0001208, file-short.first20.packet: 2.228, app.scan.packet: 44.56,
  tcp.scan.connection: 411.3, tcp.scan.packet: 224.7, tcp.scan.head: 28.78, tcp.first20.byte: 0.01361,
  tcp.first300.byte: 0.004614, tcp.rule.byte: 4.247e-05, tcp-short.first20.byte: 0.003101, tcp-short.first300.byte: 0.009638,
  web-stream.first20.payload: 0.01022, web-stream.first300.payload: 0.000107, stream.scan.byte: 0.06202,
  stream.first20.byte: 0.003101, stream.first300.packet: 0.01501, stream.first300.connection: 6.736, stream.first300.head: 0.09594,
  plain-stream.first20.payload: 0.0514, plain-stream.first300.payload: 0.002098, plain-stream.rule.payload: 2.156e-05,
  plain-stream-short.first20.payload: 0.001036, tls-stream.first20.payload: 0.0003506, tls-stream.first300.payload: 2.337e-05,
  tls-stream.rule.payload: 0.0002004, tls-stream-short.first20.payload: 0.0003506, port-stream.first300.packet: 1.518,
  udp.scan.packet: 351.7, datagram.scan.byte: 0.01546, datagram.first300.byte: 0.0006982, datagram.first20.byte: 0.000773,
  datagram.first300.packet: 2.017, datagram-short.first20.byte: 0.0574, datagram-tiny.rule.connection: 402.8,
  port-datagram.scan.connection: 5215, port-datagram.first300.packet: 0.414}
memory: {bare: 55240618, scan.dns: 642631, scan.tls: 815516, scan.http: 252594, scan.file: 14014956, scan.app: 252594,
  scan.raw-tcp.request.any: 252594, scan.raw-tcp.request.web: 252594, scan.raw-tcp.request.port: 252594,
  scan.raw-tcp.reply.any: 252594, scan.raw-tcp.reply.web: 252594, scan.raw-tcp.reply.port: 252594, scan.raw-udp.any: 252594,
  scan.raw-udp.port: 252594, scan.ip: 3813464, scan.no-pattern.http: 2525935, scan.no-pattern.tls: 2525935,
  scan.no-pattern.tcp: 252594, scan.no-pattern.udp: 2525935, scan.no-pattern.port: 252594, first300.raw-tcp.request.any: 842.0,
  first300.raw-tcp.request.web: 212467, first300.raw-tcp.request.port: 842.0, first300.raw-tcp.reply.any: 842.0,
  first300.raw-tcp.reply.web: 842.0, first300.raw-tcp.reply.port: 842.0, first300.raw-udp.any: 842.0,
  first300.raw-udp.port: 89820, first300.dns: 26685, first300.tls: 40238, first300.http: 31498, first300.file: 10706,
  rule.dns: 4559, rule.tls: 2438, rule.http: 8611, rule.file: 6350, rule.app: 34881, rule.raw-tcp: 12860,
  rule.raw-udp: 2501, rule.raw-port: 23649, rule.ip: 6426, rule.no-pattern.http: 8467, rule.no-pattern.tls: 8467,
  rule.no-pattern.tcp: 846.7, rule.no-pattern.udp: 8467, rule.no-pattern.port: 28411, entry.dataset: 120,
  entry.hash: 47}
connection_memory: {dns: 3297, http: 14356, tls: 17654, smb: 8970, tcp: 3482, midstream: 3482, other: 1498}
corrections: {}
