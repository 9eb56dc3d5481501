# Written by snortopt 2.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 5
engine: snort3
engine_version: 3.12.2.0
check: {runs: 19, cpu_error: 0.02713, memory_error: 0.1507}
work: {bare.connection: 40572, bare.packet: 1749, bare.head: 317.3, bare.skipped: 3411, bare.stream.byte: 0.2951,
  bare.stream.payload: 2.393, bare.datagram.byte: 1.973, bare.dns.packet: 4466, bare.tls.connection: 305189,
  bare.http.packet: 137.2, bare.http.byte: 12.26, bare.http.payload: 0.533, detection.scan.packet: 23.31,
  detection.scan.head: 61.53, detection.rule.packet: 0.001539, detection.rule.head: 0.004062, detection.rule.payload: 0.0002229,
  address.scan.connection: 1255, unfiltered.rule.packet: 0.1255, unfiltered.rule.head: 0.1255, unfiltered.first20.byte: 0.0006276,
  packet-event.rule.packet: 1.255, stream-event.rule.packet: 1.255, app-event.rule.packet: 0.6033, sensitive-event.scan.payload: 0.1255,
  dns.scan.packet: 125.5, dns.first300.packet: 1.255, dns.rule.packet: 1.255, tls.scan.connection: 1255,
  tls.first300.connection: 12.55, tls.rule.connection: 12.55, http.scan.packet: 202.7, http.first300.packet: 0.6757,
  http.first300.head: 3.917, http.first300.byte: 0.005884, http.rule.byte: 0.0009578, http-short.rule.packet: 0.9608,
  file.scan.byte: 1.956, file.scan.packet: 313.3, file.first300.byte: 0.00652, file.rule.byte: 0.005789,
  file.scan.payload: 0.2296, file.first300.payload: 0.01068, file.rule.payload: 0.01005, file-short.first20.packet: 15.66,
  app.scan.packet: 313.3, tcp.scan.connection: 2892, tcp.scan.packet: 31.66, tcp.scan.head: 202.4, tcp.first20.byte: 0.0218,
  tcp.first300.byte: 0.001454, tcp.rule.byte: 0.01148, tcp-short.first20.byte: 0.0218, tcp-short.first300.byte: 0.03588,
  web-stream.first20.payload: 0.874, web-stream.first300.payload: 0.009359, stream.scan.byte: 0.4361,
  stream.first20.byte: 0.0218, stream.first300.packet: 0.1302, stream.first300.connection: 12.07, stream.first300.head: 0.8652,
  plain-stream.scan.payload: 4.237, plain-stream.first20.payload: 0.05683, plain-stream.first300.payload: 0.0006107,
  plain-stream.rule.payload: 0.0006063, plain-stream-short.first20.payload: 0.007813, any-stream.scan.payload: 4.237,
  any-stream.first300.payload: 0.0008053, tls-stream.scan.payload: 4.32, tls-stream.first20.payload: 0.2609,
  tls-stream.first300.payload: 0.00595, tls-stream.rule.payload: 0.0002077, tls-stream-short.first20.payload: 0.05358,
  port-stream.first300.packet: 1.469, udp.scan.packet: 88.42, datagram.scan.byte: 3.629, datagram.first300.byte: 0.01193,
  datagram.first20.byte: 0.01206, datagram.first300.packet: 8.799, datagram-short.first20.byte: 0.107,
  datagram-tiny.rule.connection: 17584, port-datagram.scan.connection: 4852, port-datagram.first300.packet: 2.594}
memory: {bare: 59134406, scan.dns: 2494806, scan.tls: 2494806, scan.http: 249481, scan.file: 249481, scan.app: 249481,
  scan.raw-tcp.request.any: 249481, scan.raw-tcp.request.web: 249481, scan.raw-tcp.request.port: 249481,
  scan.raw-tcp.reply.any: 249481, scan.raw-tcp.reply.web: 249481, scan.raw-tcp.reply.port: 249481, scan.raw-udp.any: 249481,
  scan.raw-udp.port: 249481, scan.ip: 2494806, scan.no-pattern.http: 2494806, scan.no-pattern.tls: 2494806,
  scan.no-pattern.tcp: 26384707, scan.no-pattern.udp: 2494806, scan.no-pattern.port: 249481, first300.raw-tcp.request.any: 831.6,
  first300.raw-tcp.request.web: 27811, first300.raw-tcp.request.port: 831.6, first300.raw-tcp.reply.any: 831.6,
  first300.raw-tcp.reply.web: 831.6, first300.raw-tcp.reply.port: 831.6, first300.raw-udp.any: 831.6,
  first300.raw-udp.port: 1656, first300.dns: 8316, first300.tls: 8316, first300.http: 831.6, first300.file: 831.6,
  rule.dns: 20421, rule.tls: 20421, rule.http: 2042, rule.file: 194474, rule.app: 106907, rule.raw-tcp: 8864,
  rule.raw-udp: 2042, rule.raw-port: 2781, rule.ip: 20421, rule.no-pattern.http: 20421, rule.no-pattern.tls: 20421,
  rule.no-pattern.tcp: 2042, rule.no-pattern.udp: 20421, rule.no-pattern.port: 109965, entry.dataset: 120,
  entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
