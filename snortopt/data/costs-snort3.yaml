# Written by snortopt 1.0.0 calibrate. docs/formats.md explains each key.
# cpu is in microseconds per connection of each traffic class, memory in bytes.
# A scan is paid once if any rule needs it; rule, short, tiny and pcre are paid by each rule.
format: 1
engine: snort3
engine_version: 3.12.2.0
check: {}
connections: {dns: 92, http: 93, tls: 96, smb: 1, tcp: 21, other: 103}
cpu:
  dns: {bare: 29.28, scan.dns: 2.05, scan.tls: 0, scan.http: 0, scan.file: 0, scan.app: 0, scan.raw-tcp.request.any: 0,
    scan.raw-tcp.request.web: 0, scan.raw-tcp.request.port: 0, scan.raw-tcp.reply.any: 0, scan.raw-tcp.reply.web: 0,
    scan.raw-tcp.reply.port: 0, scan.raw-udp.any: 2.928, scan.raw-udp.port: 0.8784, scan.ip: 0.2928, scan.no-pattern.http: 0,
    scan.no-pattern.tls: 0, scan.no-pattern.tcp: 0, scan.no-pattern.udp: 0.2928, scan.no-pattern.port: 0.2928,
    rule.dns: 0.0001171, short.dns: 0.0007027, tiny.dns: 0.001405, pcre.dns: 0.0001171, rule.tls: 0, short.tls: 0,
    tiny.tls: 0, pcre.tls: 0, rule.http: 0, short.http: 0, tiny.http: 0, pcre.http: 0, rule.file: 0, short.file: 0,
    tiny.file: 0, pcre.file: 0, rule.app: 0, short.app: 0, tiny.app: 0, pcre.app: 0, rule.raw-tcp: 0,
    short.raw-tcp: 0, tiny.raw-tcp: 0, pcre.raw-tcp: 0, rule.raw-udp: 0.004392, short.raw-udp: 0.02635,
    tiny.raw-udp: 0.0527, pcre.raw-udp: 0.004392, rule.raw-port: 0.0005856, short.raw-port: 0.003514,
    tiny.raw-port: 0.007027, pcre.raw-port: 0.0005856, rule.ip: 0.0005856, rule.no-pattern.http: 0, rule.no-pattern.tls: 0,
    rule.no-pattern.tcp: 0, rule.no-pattern.udp: 0.1171, rule.no-pattern.port: 0.008784}
  http: {bare: 86.05, scan.dns: 0, scan.tls: 0, scan.http: 6.024, scan.file: 6.024, scan.app: 0, scan.raw-tcp.request.any: 8.605,
    scan.raw-tcp.request.web: 2.582, scan.raw-tcp.request.port: 2.582, scan.raw-tcp.reply.any: 8.605,
    scan.raw-tcp.reply.web: 2.582, scan.raw-tcp.reply.port: 2.582, scan.raw-udp.any: 0, scan.raw-udp.port: 0,
    scan.ip: 0.8605, scan.no-pattern.http: 0.8605, scan.no-pattern.tls: 0, scan.no-pattern.tcp: 0.8605,
    scan.no-pattern.udp: 0, scan.no-pattern.port: 0.8605, rule.dns: 0, short.dns: 0, tiny.dns: 0, pcre.dns: 0,
    rule.tls: 0, short.tls: 0, tiny.tls: 0, pcre.tls: 0, rule.http: 0.0006884, short.http: 0.00413, tiny.http: 0.008261,
    pcre.http: 0.0006884, rule.file: 0.003442, short.file: 0.02065, tiny.file: 0.0413, pcre.file: 0.003442,
    rule.app: 0, short.app: 0, tiny.app: 0, pcre.app: 0, rule.raw-tcp: 0.003442, short.raw-tcp: 0.02065,
    tiny.raw-tcp: 0.0413, pcre.raw-tcp: 0.003442, rule.raw-udp: 0, short.raw-udp: 0, tiny.raw-udp: 0,
    pcre.raw-udp: 0, rule.raw-port: 0.001721, short.raw-port: 0.01033, tiny.raw-port: 0.02065, pcre.raw-port: 0.001721,
    rule.ip: 0.001721, rule.no-pattern.http: 0.3442, rule.no-pattern.tls: 0, rule.no-pattern.tcp: 0.3442,
    rule.no-pattern.udp: 0, rule.no-pattern.port: 0.02582}
  tls: {bare: 148.3, scan.dns: 0, scan.tls: 10.38, scan.http: 0, scan.file: 0, scan.app: 0, scan.raw-tcp.request.any: 14.83,
    scan.raw-tcp.request.web: 4.449, scan.raw-tcp.request.port: 4.449, scan.raw-tcp.reply.any: 14.83,
    scan.raw-tcp.reply.web: 4.449, scan.raw-tcp.reply.port: 4.449, scan.raw-udp.any: 0, scan.raw-udp.port: 0,
    scan.ip: 1.483, scan.no-pattern.http: 0, scan.no-pattern.tls: 1.483, scan.no-pattern.tcp: 1.483, scan.no-pattern.udp: 0,
    scan.no-pattern.port: 1.483, rule.dns: 0, short.dns: 0, tiny.dns: 0, pcre.dns: 0, rule.tls: 0.002966,
    short.tls: 0.0178, tiny.tls: 0.03559, pcre.tls: 0.002966, rule.http: 0, short.http: 0, tiny.http: 0,
    pcre.http: 0, rule.file: 0, short.file: 0, tiny.file: 0, pcre.file: 0, rule.app: 0, short.app: 0,
    tiny.app: 0, pcre.app: 0, rule.raw-tcp: 0.005932, short.raw-tcp: 0.03559, tiny.raw-tcp: 0.07119, pcre.raw-tcp: 0.005932,
    rule.raw-udp: 0, short.raw-udp: 0, tiny.raw-udp: 0, pcre.raw-udp: 0, rule.raw-port: 0.002966, short.raw-port: 0.0178,
    tiny.raw-port: 0.03559, pcre.raw-port: 0.002966, rule.ip: 0.002966, rule.no-pattern.http: 0, rule.no-pattern.tls: 0.5932,
    rule.no-pattern.tcp: 0.5932, rule.no-pattern.udp: 0, rule.no-pattern.port: 0.04449}
  smb: {bare: 3062, scan.dns: 0, scan.tls: 0, scan.http: 0, scan.file: 214.3, scan.app: 214.3, scan.raw-tcp.request.any: 306.2,
    scan.raw-tcp.request.web: 0, scan.raw-tcp.request.port: 91.86, scan.raw-tcp.reply.any: 306.2, scan.raw-tcp.reply.web: 0,
    scan.raw-tcp.reply.port: 91.86, scan.raw-udp.any: 0, scan.raw-udp.port: 0, scan.ip: 30.62, scan.no-pattern.http: 0,
    scan.no-pattern.tls: 0, scan.no-pattern.tcp: 30.62, scan.no-pattern.udp: 0, scan.no-pattern.port: 30.62,
    rule.dns: 0, short.dns: 0, tiny.dns: 0, pcre.dns: 0, rule.tls: 0, short.tls: 0, tiny.tls: 0, pcre.tls: 0,
    rule.http: 0, short.http: 0, tiny.http: 0, pcre.http: 0, rule.file: 0.1225, short.file: 0.7348, tiny.file: 1.47,
    pcre.file: 0.1225, rule.app: 0.09186, short.app: 0.5511, tiny.app: 1.102, pcre.app: 0.09186, rule.raw-tcp: 0.1225,
    short.raw-tcp: 0.7348, tiny.raw-tcp: 1.47, pcre.raw-tcp: 0.1225, rule.raw-udp: 0, short.raw-udp: 0,
    tiny.raw-udp: 0, pcre.raw-udp: 0, rule.raw-port: 0.06124, short.raw-port: 0.3674, tiny.raw-port: 0.7348,
    pcre.raw-port: 0.06124, rule.ip: 0.06124, rule.no-pattern.http: 0, rule.no-pattern.tls: 0, rule.no-pattern.tcp: 12.25,
    rule.no-pattern.udp: 0, rule.no-pattern.port: 0.9186}
  tcp: {bare: 18.18, scan.dns: 0, scan.tls: 0, scan.http: 0, scan.file: 0, scan.app: 1.273, scan.raw-tcp.request.any: 1.818,
    scan.raw-tcp.request.web: 0, scan.raw-tcp.request.port: 0.5454, scan.raw-tcp.reply.any: 1.818, scan.raw-tcp.reply.web: 0,
    scan.raw-tcp.reply.port: 0.5454, scan.raw-udp.any: 0, scan.raw-udp.port: 0, scan.ip: 0.1818, scan.no-pattern.http: 0,
    scan.no-pattern.tls: 0, scan.no-pattern.tcp: 0.1818, scan.no-pattern.udp: 0, scan.no-pattern.port: 0.1818,
    rule.dns: 0, short.dns: 0, tiny.dns: 0, pcre.dns: 0, rule.tls: 0, short.tls: 0, tiny.tls: 0, pcre.tls: 0,
    rule.http: 0, short.http: 0, tiny.http: 0, pcre.http: 0, rule.file: 0, short.file: 0, tiny.file: 0,
    pcre.file: 0, rule.app: 0.0005454, short.app: 0.003272, tiny.app: 0.006545, pcre.app: 0.0005454, rule.raw-tcp: 0.0007272,
    short.raw-tcp: 0.004363, tiny.raw-tcp: 0.008726, pcre.raw-tcp: 0.0007272, rule.raw-udp: 0, short.raw-udp: 0,
    tiny.raw-udp: 0, pcre.raw-udp: 0, rule.raw-port: 0.0003636, short.raw-port: 0.002182, tiny.raw-port: 0.004363,
    pcre.raw-port: 0.0003636, rule.ip: 0.0003636, rule.no-pattern.http: 0, rule.no-pattern.tls: 0, rule.no-pattern.tcp: 0.07272,
    rule.no-pattern.udp: 0, rule.no-pattern.port: 0.005454}
  other: {bare: 338.0, scan.dns: 0, scan.tls: 0, scan.http: 0, scan.file: 0, scan.app: 0, scan.raw-tcp.request.any: 0,
    scan.raw-tcp.request.web: 0, scan.raw-tcp.request.port: 0, scan.raw-tcp.reply.any: 0, scan.raw-tcp.reply.web: 0,
    scan.raw-tcp.reply.port: 0, scan.raw-udp.any: 33.8, scan.raw-udp.port: 10.14, scan.ip: 3.38, scan.no-pattern.http: 0,
    scan.no-pattern.tls: 0, scan.no-pattern.tcp: 0, scan.no-pattern.udp: 3.38, scan.no-pattern.port: 3.38,
    rule.dns: 0, short.dns: 0, tiny.dns: 0, pcre.dns: 0, rule.tls: 0, short.tls: 0, tiny.tls: 0, pcre.tls: 0,
    rule.http: 0, short.http: 0, tiny.http: 0, pcre.http: 0, rule.file: 0, short.file: 0, tiny.file: 0,
    pcre.file: 0, rule.app: 0, short.app: 0, tiny.app: 0, pcre.app: 0, rule.raw-tcp: 0, short.raw-tcp: 0,
    tiny.raw-tcp: 0, pcre.raw-tcp: 0, rule.raw-udp: 0.0507, short.raw-udp: 0.3042, tiny.raw-udp: 0.6083,
    pcre.raw-udp: 0.0507, rule.raw-port: 0.006759, short.raw-port: 0.04056, tiny.raw-port: 0.08111, pcre.raw-port: 0.006759,
    rule.ip: 0.006759, rule.no-pattern.http: 0, rule.no-pattern.tls: 0, rule.no-pattern.tcp: 0, rule.no-pattern.udp: 1.352,
    rule.no-pattern.port: 0.1014}
memory: {bare: 61865984, scan.dns: 1000000, scan.tls: 1000000, scan.http: 1000000, scan.file: 1000000,
  scan.app: 1000000, scan.raw-tcp.request.any: 1000000, scan.raw-tcp.request.web: 1000000, scan.raw-tcp.request.port: 1000000,
  scan.raw-tcp.reply.any: 1000000, scan.raw-tcp.reply.web: 1000000, scan.raw-tcp.reply.port: 1000000,
  scan.raw-udp.any: 1000000, scan.raw-udp.port: 1000000, scan.ip: 1000000, scan.no-pattern.http: 1000000,
  scan.no-pattern.tls: 1000000, scan.no-pattern.tcp: 1000000, scan.no-pattern.udp: 1000000, scan.no-pattern.port: 1000000,
  rule.dns: 7000, short.dns: 2000, tiny.dns: 2000, pcre.dns: 2000, rule.tls: 7000, short.tls: 2000, tiny.tls: 2000,
  pcre.tls: 2000, rule.http: 7000, short.http: 2000, tiny.http: 2000, pcre.http: 2000, rule.file: 7000,
  short.file: 2000, tiny.file: 2000, pcre.file: 2000, rule.app: 7000, short.app: 2000, tiny.app: 2000,
  pcre.app: 2000, rule.raw-tcp: 7000, short.raw-tcp: 2000, tiny.raw-tcp: 2000, pcre.raw-tcp: 2000, rule.raw-udp: 7000,
  short.raw-udp: 2000, tiny.raw-udp: 2000, pcre.raw-udp: 2000, rule.raw-port: 7000, short.raw-port: 2000,
  tiny.raw-port: 2000, pcre.raw-port: 2000, rule.ip: 7000, rule.no-pattern.http: 7000, rule.no-pattern.tls: 7000,
  rule.no-pattern.tcp: 7000, rule.no-pattern.udp: 7000, rule.no-pattern.port: 7000}
connection_memory: {dns: 2000, http: 2000, tls: 2000, smb: 2000, tcp: 2000, other: 2000}
corrections: {}
