# Written by snortopt 2.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 5
engine: suricata
engine_version: 7.0.10
check: {runs: 50, cpu_error: 0.02476, memory_error: 0.07037}
work: {bare.connection: 11637, bare.packet: 541.0, bare.head: 23.55, bare.skipped: 1430, bare.stream.byte: 0.1669,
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
