# Written by snortopt 1.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
format: 3
engine: snort3
engine_version: 3.12.2.0
check: {runs: 19, cpu_error: 0.05172, memory_error: 0.1375}
work: {bare.connection: 40572, bare.packet: 1749, bare.head: 317.3, bare.skipped: 3411, bare.stream.byte: 0.2951,
  bare.stream.payload: 2.393, bare.datagram.byte: 1.973, bare.dns.packet: 4466, bare.tls.connection: 305189,
  bare.http.packet: 137.2, bare.http.byte: 12.26, bare.http.payload: 0.533, detection.scan.packet: 155.0,
  detection.scan.head: 38.58, detection.rule.packet: 0.000965, detection.rule.head: 0.002547, detection.rule.payload: 0.0002694,
  address.scan.connection: 773.3, unfiltered.rule.packet: 9.662, unfiltered.rule.head: 56.57, unfiltered.first20.byte: 0.09977,
  packet-event.rule.packet: 0.7733, stream-event.rule.packet: 0.7733, app-event.rule.packet: 11.14, dns.scan.packet: 77.33,
  dns.first300.packet: 0.7733, dns.rule.packet: 0.7733, tls.scan.connection: 773.3, tls.first300.connection: 7.733,
  tls.rule.connection: 7.733, http.scan.packet: 127.1, http.first300.packet: 0.4237, http.first300.head: 2.456,
  http.first300.byte: 0.003689, http.rule.byte: 0.003934, http-short.rule.packet: 2.181, file.scan.byte: 1.226,
  file.scan.packet: 196.4, file.first300.byte: 0.004088, file.rule.byte: 0.0001223, file.scan.payload: 8.601,
  file.first300.payload: 0.07992, file.rule.payload: 0.004887, file-short.first20.packet: 9.821, app.scan.packet: 196.4,
  tcp.scan.connection: 15568, tcp.scan.packet: 76.46, tcp.scan.head: 126.9, tcp.first20.byte: 0.01367,
  tcp.first300.byte: 0.0009115, tcp.rule.byte: 0.006822, tcp-short.first20.byte: 0.01367, tcp-short.first300.byte: 0.0527,
  web-stream.first20.payload: 0.7156, web-stream.first300.payload: 0.0004719, stream.scan.byte: 9.916,
  stream.first20.byte: 0.01367, stream.first300.packet: 0.08262, stream.first300.connection: 7.645, stream.first300.head: 0.5487,
  plain-stream.first20.payload: 0.3638, plain-stream.first300.payload: 0.0003879, plain-stream.rule.payload: 0.0003856,
  plain-stream-short.first20.payload: 0.004899, tls-stream.first20.payload: 0.325, tls-stream.first300.payload: 0.0001319,
  tls-stream.rule.payload: 0.0001319, tls-stream-short.first20.payload: 0.009853, port-stream.first300.packet: 0.9209,
  udp.scan.packet: 55.44, datagram.scan.byte: 5.193, datagram.first300.byte: 0.007482, datagram.first20.byte: 0.00756,
  datagram.first300.packet: 6.273, datagram-short.first20.byte: 0.06711, datagram-tiny.rule.connection: 16649,
  port-datagram.scan.connection: 5959, port-datagram.first300.packet: 1.627,
  sensitive-event.scan.payload: 0.2}
memory: {bare: 59134406, scan.dns: 2522924, scan.tls: 2522924, scan.http: 252292, scan.file: 252292, scan.app: 252292,
  scan.raw-tcp.request.any: 252292, scan.raw-tcp.request.web: 252292, scan.raw-tcp.request.port: 252292,
  scan.raw-tcp.reply.any: 252292, scan.raw-tcp.reply.web: 252292, scan.raw-tcp.reply.port: 252292, scan.raw-udp.any: 252292,
  scan.raw-udp.port: 252292, scan.ip: 2522924, scan.no-pattern.http: 2522924, scan.no-pattern.tls: 2522924,
  scan.no-pattern.tcp: 26259315, scan.no-pattern.udp: 252292, scan.no-pattern.port: 252292, first300.raw-tcp.request.any: 841.0,
  first300.raw-tcp.request.web: 36076, first300.raw-tcp.request.port: 841.0, first300.raw-tcp.reply.any: 841.0,
  first300.raw-tcp.reply.web: 841.0, first300.raw-tcp.reply.port: 841.0, first300.raw-udp.any: 841.0,
  first300.raw-udp.port: 14303, first300.dns: 8410, first300.tls: 8410, first300.http: 841.0, first300.file: 841.0,
  rule.dns: 20651, rule.tls: 20651, rule.http: 2065, rule.file: 192908, rule.app: 9129, rule.raw-tcp: 7616,
  rule.raw-udp: 2065, rule.raw-port: 2065, rule.ip: 20651, rule.no-pattern.http: 20651, rule.no-pattern.tls: 20651,
  rule.no-pattern.tcp: 2065, rule.no-pattern.udp: 2065, rule.no-pattern.port: 87449, entry.dataset: 120,
  entry.hash: 47}
connection_memory: {dns: 881, http: 13947, tls: 8192, smb: 676, tcp: 471, midstream: 471, other: 573}
corrections: {}
