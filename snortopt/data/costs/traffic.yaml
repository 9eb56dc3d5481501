# Written by snortopt 2.0.0. docs/formats.md explains each key.
# work is in nanoseconds for each connection, packet or byte, and memory in bytes.
# A scan is paid once, first20 and first300 by that many rules, and rule by every rule.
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
references:
  web:
    dns: {connections: 55, request.packets: 103, request.bytes: 2896, request.inspected: 2896, request.head: 103,
      reply.packets: 6, reply.bytes: 618, reply.inspected: 618, reply.head: 6}
    http: {connections: 18, request.packets: 242, request.bytes: 18964, request.inspected: 18964, request.head: 242,
      reply.packets: 316, reply.bytes: 305505, reply.inspected: 305505, reply.head: 316, request.packets.past-16kb: 61.31,
      reply.packets.past-16kb: 133.3, reply.bytes.past-16kb: 159358}
    tls: {connections: 4, request.packets: 43, request.bytes: 5196, request.inspected: 5196, request.head: 43,
      reply.packets: 31, reply.bytes: 4444, reply.inspected: 4444, reply.head: 31}
    tcp: {connections: 3, request.packets: 6, request.head: 6, reply.packets: 1, reply.head: 1}
    midstream: {connections: 73, request.packets: 154, request.bytes: 84225, request.inspected: 84225,
      request.head: 154, reply.packets: 588, reply.bytes: 1959648, reply.inspected: 1959648, reply.head: 588}
    other: {connections: 44, request.packets: 231, request.bytes: 45220, request.inspected: 45220, request.head: 231,
      reply.packets: 2, reply.bytes: 600, reply.inspected: 600, reply.head: 2}
  mobile:
    dns: {connections: 56, request.packets: 76, request.bytes: 5181, request.inspected: 5181, request.head: 76,
      reply.packets: 52, reply.bytes: 5201, reply.inspected: 5201, reply.head: 52}
    http: {connections: 21, request.packets: 262, request.bytes: 16618, request.inspected: 16618, request.head: 262,
      reply.packets: 226, reply.bytes: 209769, reply.inspected: 209769, reply.head: 226, request.packets.past-16kb: 30.82,
      reply.packets.past-16kb: 29.57, reply.bytes.past-16kb: 37745}
    tls: {connections: 94, request.packets: 1642, request.bytes: 408149, request.inspected: 331623, request.head: 1184,
      reply.packets: 1389, reply.bytes: 653652, reply.inspected: 281138, reply.head: 962.4, request.packets.past-handshake: 457.9,
      request.bytes.past-handshake: 76526, reply.packets.past-handshake: 426.6, reply.bytes.past-handshake: 372514,
      request.packets.past-16kb: 227.2, request.bytes.past-16kb: 5086, reply.packets.past-16kb: 228.9,
      reply.bytes.past-16kb: 274507, request.packets.past-64kb: 124.2, reply.packets.past-64kb: 125.7,
      reply.bytes.past-64kb: 173981}
    tcp: {connections: 19, request.packets: 82, request.head: 82, reply.packets: 30, reply.head: 30}
    midstream: {connections: 9, request.packets: 69, request.bytes: 4359, request.inspected: 4359, request.head: 69,
      reply.packets: 47, reply.bytes: 4321, reply.inspected: 4321, reply.head: 47}
    other: {connections: 30, request.packets: 1500, request.bytes: 344994, request.inspected: 344994,
      request.head: 1500, reply.packets: 1028, reply.bytes: 453990, reply.inspected: 453990, reply.head: 1028}
  file-sharing:
    dns: {connections: 8, request.packets: 28, request.bytes: 946, request.inspected: 946, request.head: 28}
    http: {connections: 3, request.packets: 1102, request.bytes: 3859, request.inspected: 3859, request.head: 87.0,
      reply.packets: 2526, reply.bytes: 3250001, reply.inspected: 215165, reply.head: 177.3, request.packets.past-16kb: 1075,
      reply.packets.past-16kb: 2483, reply.bytes.past-16kb: 3206868, request.packets.past-64kb: 1041,
      reply.packets.past-64kb: 2406, reply.bytes.past-64kb: 3108564, request.packets.past-256kb: 902.7,
      reply.packets.past-256kb: 2100, reply.bytes.past-256kb: 2715348, request.packets.past-1mb: 349.8,
      reply.packets.past-1mb: 876.7, reply.bytes.past-1mb: 1142484}
    tls: {connections: 1, request.packets: 10, request.bytes: 1030, request.inspected: 1030, request.head: 10,
      reply.packets: 11, reply.bytes: 2215, reply.inspected: 2215, reply.head: 11}
    tcp: {connections: 133, request.packets: 1114, request.bytes: 44202, request.inspected: 44202, request.head: 1114,
      reply.packets: 972, reply.bytes: 107780, reply.inspected: 107780, reply.head: 972, request.packets.past-16kb: 111.1,
      reply.packets.past-16kb: 111.8, reply.bytes.past-16kb: 24913}
    other: {connections: 615, request.packets: 1397, request.bytes: 101218, request.inspected: 101218,
      request.head: 1397, reply.packets: 308, reply.bytes: 106136, reply.inspected: 106136, reply.head: 308}
  encrypted:
    tls: {connections: 66, request.packets: 3331, request.bytes: 504439, request.inspected: 108169, request.head: 778.0,
      reply.packets: 4516, reply.bytes: 4499044, reply.inspected: 335604, reply.head: 768.5, request.packets.past-handshake: 2553,
      request.bytes.past-handshake: 396270, reply.packets.past-handshake: 3748, reply.bytes.past-handshake: 4163440,
      request.packets.past-16kb: 2370, request.bytes.past-16kb: 355310, reply.packets.past-16kb: 3517,
      reply.bytes.past-16kb: 3965809, request.packets.past-64kb: 1929, request.bytes.past-64kb: 205063,
      reply.packets.past-64kb: 2904, reply.bytes.past-64kb: 3339173, request.packets.past-256kb: 1275,
      reply.packets.past-256kb: 2007, reply.bytes.past-256kb: 2338172, request.packets.past-1mb: 188.8,
      reply.packets.past-1mb: 314.8, reply.bytes.past-1mb: 362592}
    tcp: {connections: 2, request.packets: 3, request.head: 3, reply.packets: 1, reply.head: 1}
    other: {connections: 3, request.packets: 17, request.bytes: 2184, request.inspected: 2184, request.head: 17}
  calls:
    dns: {connections: 12, request.packets: 13, request.bytes: 476, request.inspected: 476, request.head: 13,
      reply.packets: 13, reply.bytes: 1568, reply.inspected: 1568, reply.head: 13}
    http: {connections: 1, request.packets: 5, request.bytes: 212, request.inspected: 212, request.head: 5,
      reply.packets: 4, reply.bytes: 327, reply.inspected: 327, reply.head: 4}
    tls: {connections: 8, request.packets: 122, request.bytes: 11304, request.inspected: 11304, request.head: 107.0,
      reply.packets: 107, reply.bytes: 45367, reply.inspected: 34567, reply.head: 93.43, request.packets.past-handshake: 15.01,
      reply.packets.past-handshake: 13.57, reply.bytes.past-handshake: 10800}
    tcp: {connections: 9, request.packets: 42, request.bytes: 93, request.inspected: 93, request.head: 42,
      reply.packets: 6, reply.bytes: 34, reply.inspected: 34, reply.head: 6}
    midstream: {connections: 12, request.packets: 57, request.bytes: 6159, request.inspected: 6159, request.head: 57,
      reply.packets: 41, reply.bytes: 2178, reply.inspected: 2178, reply.head: 41}
    other: {connections: 37, request.packets: 4381, request.bytes: 342890, request.inspected: 342890,
      request.head: 4381, reply.packets: 5889, reply.bytes: 655845, reply.inspected: 655845, reply.head: 5889}
  downloads:
    dns: {connections: 69, request.packets: 69, request.bytes: 2406, request.inspected: 2406, request.head: 69,
      reply.packets: 69, reply.bytes: 6746, reply.inspected: 6746, reply.head: 69}
    http: {connections: 45, request.packets: 1676, request.bytes: 209982, request.inspected: 209982, request.head: 890.5,
      reply.packets: 2686, reply.bytes: 3206367, reply.inspected: 1312930, reply.head: 1199, request.packets.past-16kb: 1236,
      request.bytes.past-16kb: 10488, reply.packets.past-16kb: 2215, reply.bytes.past-16kb: 2803951, request.packets.past-64kb: 913.1,
      reply.packets.past-64kb: 1719, reply.bytes.past-64kb: 2188349, request.packets.past-256kb: 249.0,
      reply.packets.past-256kb: 502.4, reply.bytes.past-256kb: 641661}
    tls: {connections: 2, request.packets: 23, request.bytes: 1733, request.inspected: 1733, request.head: 23,
      reply.packets: 18, reply.bytes: 6337, reply.inspected: 6337, reply.head: 18}
    smb: {connections: 1, request.packets: 1071, request.bytes: 1516006, request.inspected: 1048576, request.head: 741.7,
      reply.packets: 107, reply.bytes: 6125, reply.inspected: 6125, reply.head: 74.93}
    tcp: {connections: 18, request.packets: 55, request.bytes: 235, request.inspected: 235, request.head: 55,
      reply.packets: 32, reply.bytes: 195, reply.inspected: 195, reply.head: 32}
    midstream: {connections: 1, request.packets: 1, request.bytes: 855, request.inspected: 855, request.head: 1,
      reply.packets: 1, reply.bytes: 337, reply.inspected: 337, reply.head: 1}
    other: {connections: 1, request.packets: 1, request.bytes: 64, request.inspected: 64, request.head: 1}
  mixed:
    dns: {connections: 149, request.packets: 560, request.bytes: 57766, request.inspected: 57766, request.head: 560,
      reply.packets: 112, reply.bytes: 13831, reply.inspected: 13831, reply.head: 112}
    http: {connections: 79, request.packets: 2178, request.bytes: 268984, request.inspected: 143763, request.head: 2082,
      reply.packets: 1238, reply.bytes: 1247938, reply.inspected: 1226023, reply.head: 1178, request.packets.past-16kb: 540.0,
      request.bytes.past-16kb: 211237, reply.packets.past-16kb: 498.1, reply.bytes.past-16kb: 609280,
      request.packets.past-64kb: 152.1, request.bytes.past-64kb: 162085, reply.packets.past-64kb: 104.4,
      reply.bytes.past-64kb: 67162}
    tls: {connections: 387, request.packets: 8151, request.bytes: 1523674, request.inspected: 808261,
      request.head: 4250, reply.packets: 7392, reply.bytes: 4415938, reply.inspected: 1707562, reply.head: 3813,
      request.packets.past-handshake: 3901, request.bytes.past-handshake: 715413, reply.packets.past-handshake: 3579,
      reply.bytes.past-handshake: 2708376, request.packets.past-16kb: 2753, request.bytes.past-16kb: 539346,
      reply.packets.past-16kb: 2481, reply.bytes.past-16kb: 1963140, request.packets.past-64kb: 1557,
      request.bytes.past-64kb: 264428, reply.packets.past-64kb: 1337, reply.bytes.past-64kb: 958303, request.packets.past-256kb: 111.1,
      reply.packets.past-256kb: 123.5, reply.bytes.past-256kb: 144254}
    tcp: {connections: 190, request.packets: 4689, request.bytes: 129099, request.inspected: 129099, request.head: 4689,
      reply.packets: 2508, reply.bytes: 70186, reply.inspected: 70186, reply.head: 2508, request.packets.past-16kb: 1966,
      request.bytes.past-16kb: 48986, reply.packets.past-16kb: 856.5, reply.bytes.past-16kb: 19561}
    midstream: {connections: 101, request.packets: 1030, request.bytes: 257774, request.inspected: 257774,
      request.head: 1030, reply.packets: 1275, reply.bytes: 1051537, reply.inspected: 1051537, reply.head: 1275}
    other: {connections: 197, request.packets: 5042, request.bytes: 1850158, request.inspected: 1850158,
      request.head: 5042, reply.packets: 4186, reply.bytes: 1399507, reply.inspected: 1399507, reply.head: 4186,
      request.packets.past-handshake: 376.0, request.bytes.past-handshake: 331213, reply.packets.past-handshake: 86.4,
      reply.bytes.past-handshake: 1779, request.packets.past-16kb: 364.4, request.bytes.past-16kb: 320973,
      reply.packets.past-16kb: 83.73, request.packets.past-64kb: 308.6, request.bytes.past-64kb: 271821,
      reply.packets.past-64kb: 70.9, request.packets.past-256kb: 85.39, request.bytes.past-256kb: 75213,
      reply.packets.past-256kb: 19.62}
