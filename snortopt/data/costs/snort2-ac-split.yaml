# Written by snortopt 2.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 5
engine: snort2
engine_version: 2.9.20
check: {runs: 102, cpu_error: 0.02199, memory_error: 0.1758}
work: {bare.connection: 1360, bare.packet: 577.1, bare.head: 10.8, bare.skipped: 1922, bare.stream.byte: 0.07651,
  bare.stream.payload: 1.273, bare.datagram.byte: 1.033, bare.dns.packet: 1158, bare.tls.connection: 10060,
  bare.http.packet: 306.6, bare.http.byte: 3.178, bare.http.payload: 0.8536, detection.scan.packet: 47.32,
  detection.scan.head: 62.7, detection.rule.packet: 0.002769, detection.rule.head: 0.00367, detection.rule.payload: 3.157e-05,
  address.scan.connection: 1185, unfiltered.rule.packet: 0.1185, unfiltered.rule.head: 0.1185, unfiltered.first20.byte: 0.0005927,
  packet-event.rule.packet: 1.185, stream-event.rule.packet: 1.185, app-event.rule.packet: 4.198, sensitive-event.scan.payload: 60.3,
  dns.scan.packet: 118.5, dns.first300.packet: 1.185, dns.rule.packet: 1.185, tls.scan.connection: 1185,
  tls.first300.connection: 11.85, tls.rule.connection: 11.85, http.scan.packet: 206.6, http.first300.packet: 0.6886,
  http.first300.head: 3.991, http.first300.byte: 0.03799, http.rule.byte: 0.0005212, http-short.rule.packet: 0.9698,
  file.scan.byte: 1.993, file.scan.packet: 319.2, file.first300.byte: 0.006643, file.rule.byte: 0.008435,
  file.scan.payload: 0.234, file.first300.payload: 0.03143, file.rule.payload: 0.01095, file-short.first20.packet: 15.96,
  app.scan.packet: 118.5, tcp.scan.connection: 15620, tcp.scan.packet: 99.67, tcp.scan.head: 206.2, tcp.first20.byte: 0.02222,
  tcp.first300.byte: 0.001481, tcp.rule.byte: 0.004281, tcp-short.first20.byte: 0.02222, tcp-short.first300.byte: 0.002474,
  web-stream.first20.payload: 0.4515, web-stream.first300.payload: 0.0007669, stream.scan.byte: 0.4444,
  stream.first20.byte: 0.02222, stream.first300.packet: 0.3643, stream.first300.connection: 10.94, stream.first300.head: 0.7799,
  plain-stream.scan.payload: 0.6391, plain-stream.first20.payload: 0.007426, plain-stream.first300.payload: 0.0005293,
  plain-stream.rule.payload: 0.00243, plain-stream-short.first20.payload: 0.007426, any-stream.scan.payload: 12.04,
  any-stream.first300.payload: 0.0006813, tls-stream.scan.payload: 26.56, tls-stream.first20.payload: 0.2929,
  tls-stream.first300.payload: 0.06408, tls-stream.rule.payload: 0.007714, tls-stream-short.first20.payload: 0.3692,
  port-stream.first300.packet: 1.469, udp.scan.packet: 90.09, datagram.scan.byte: 3.397, datagram.first300.byte: 0.01216,
  datagram.first20.byte: 0.01229, datagram.first300.packet: 8.966, datagram-short.first20.byte: 0.1091,
  datagram-tiny.rule.connection: 6983, port-datagram.scan.connection: 17460, port-datagram.first300.packet: 3.939}
memory: {bare: 45330886, scan.dns: 3292627, scan.tls: 3292627, scan.http: 329263, scan.file: 329263, scan.app: 3292627,
  scan.raw-tcp.request.any: 329263, scan.raw-tcp.request.web: 329263, scan.raw-tcp.request.port: 329263,
  scan.raw-tcp.reply.any: 329263, scan.raw-tcp.reply.web: 329263, scan.raw-tcp.reply.port: 329263, scan.raw-udp.any: 329263,
  scan.raw-udp.port: 329263, scan.ip: 3292627, scan.no-pattern.http: 3292627, scan.no-pattern.tls: 3292627,
  scan.no-pattern.tcp: 329263, scan.no-pattern.udp: 3292627, scan.no-pattern.port: 329263, first300.raw-tcp.request.any: 1098,
  first300.raw-tcp.request.web: 1098, first300.raw-tcp.request.port: 1098, first300.raw-tcp.reply.any: 1098,
  first300.raw-tcp.reply.web: 1098, first300.raw-tcp.reply.port: 1098, first300.raw-udp.any: 1098, first300.raw-udp.port: 1098,
  first300.dns: 10975, first300.tls: 10975, first300.http: 39250, first300.file: 1098, rule.dns: 23896,
  rule.tls: 23896, rule.http: 7751, rule.file: 126654, rule.app: 14582, rule.raw-tcp: 2390, rule.raw-udp: 2390,
  rule.raw-port: 42810, rule.ip: 23896, rule.no-pattern.http: 23896, rule.no-pattern.tls: 23896, rule.no-pattern.tcp: 2390,
  rule.no-pattern.udp: 23896, rule.no-pattern.port: 2390, entry.dataset: 120, entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
reserve: 0.14
