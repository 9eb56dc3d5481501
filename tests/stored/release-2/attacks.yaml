format: 1
sequences:
  - {name: Web shell, weight: 3, steps: [T1595.002, CVE-2099-0004, {attack: T1505.003, damage: 2}]}
  - {name: Like the recorded ones, steps: [similar-attack, current-threat]}
