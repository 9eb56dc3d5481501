%YAML 1.1
---
stream:
  reassembly:
    depth: 1mb
rule-files:
  - /srv/ids/rules/local.rules
