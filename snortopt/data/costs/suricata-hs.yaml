# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 3
engine: suricata
engine_version: 7.0.10
check: {runs: 50, cpu_error: 0.02618, memory_error: 0.07037}
work: {bare.connection: 11637, bare.packet: 541.0, bare.head: 23.55, bare.skipped: 1302, bare.stream.byte: 0.1669,
  bare.stream.payload: 1.299, bare.datagram.byte: 0.9468, bare.dns.packet: 2525, bare.tls.connection: 43528,
  bare.http.packet: 77.57, bare.http.byte: 6.93, bare.http.payload: 1.944, detection.scan.packet: 63.82,
  detection.scan.head: 6.954, detection.rule.packet: 0.003868, detection.rule.head: 0.000188, detection.rule.payload: 4.891e-07,
  address.scan.connection: 4283, unfiltered.rule.packet: 1.368, unfiltered.rule.head: 5.371, unfiltered.first20.byte: 0.007424,
  packet-event.rule.packet: 0.1742, stream-event.rule.packet: 30.04, app-event.rule.packet: 15.09, dns.scan.packet: 745.8,
  dns.first300.packet: 2.486, dns.rule.packet: 0.09355, tls.scan.connection: 9093, tls.first300.connection: 13.5,
  tls.rule.connection: 2.58, http.scan.packet: 22.91, http.first300.packet: 0.07637, http.first300.head: 0.4426,
  http.first300.byte: 0.012, http.rule.byte: 0.0002095, http-short.rule.packet: 0.03625, file.scan.byte: 1.032,
  file.scan.packet: 35.4, file.first300.byte: 0.01475, file.rule.byte: 0.001097, file.scan.payload: 0.02595,
  file.first300.payload: 0.0001601, file.rule.payload: 9.446e-06, file-short.first20.packet: 1.77, app.scan.packet: 35.41,
  tcp.scan.connection: 326.8, tcp.scan.packet: 149.4, tcp.scan.head: 22.87, tcp.first20.byte: 0.04701,
  tcp.first300.byte: 0.002113, tcp.rule.byte: 3.375e-05, tcp-short.first20.byte: 0.03358, tcp-short.first300.byte: 0.006203,
  web-stream.first20.payload: 0.02909, web-stream.first300.payload: 0.001431, stream.scan.byte: 0.04928,
  stream.first20.byte: 0.002464, stream.first300.packet: 0.04981, stream.first300.connection: 6.553, stream.first300.head: 0.07624,
  plain-stream.first20.payload: 0.00135, plain-stream.first300.payload: 0.002146, plain-stream.rule.payload: 1.714e-05,
  plain-stream-short.first20.payload: 0.02702, tls-stream.first20.payload: 0.0002786, tls-stream.first300.payload: 1.857e-05,
  tls-stream.rule.payload: 0.0002234, tls-stream-short.first20.payload: 0.0002786, port-stream.first300.packet: 1.132,
  udp.scan.packet: 252.3, datagram.scan.byte: 0.1925, datagram.first300.byte: 0.002199, datagram.first20.byte: 0.0006143,
  datagram.first300.packet: 1.944, datagram-short.first20.byte: 0.02367, datagram-tiny.rule.connection: 235.7,
  port-datagram.scan.connection: 3765, port-datagram.first300.packet: 0.125,
  sensitive-event.scan.payload: 0.2}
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
