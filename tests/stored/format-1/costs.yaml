format: 1
engine: suricata
engine_version: 7.0.10
check: {runs: 9, cpu_error: 0.02, memory_error: 0.05, noise: 0.01}
connections: {dns: 10}
cpu:
  dns: {bare: 10, scan.dns: 1, scan-tiny.raw-udp.any: 2, first20.raw-udp.any: 1, tiny.raw-udp: 1}
memory: {bare: 1000, rule.dns: 100}
connection_memory: {dns: 5}
corrections: {alpha: 2}
categories: {beta: {cpu: 4, memory: 1KiB}}
