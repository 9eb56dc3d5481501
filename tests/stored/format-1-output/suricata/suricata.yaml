%YAML 1.1
---
# Written by snortopt 1.0.0. Edits are lost when this runs again:
# snortopt generate --rules /srv/ids/rules --budget-cpu 1 --split --exclude emerging-info --exclude emerging-malware:raw-udp --target suricata

rule-files:
  - /srv/ids/suricata/snortopt-rules/emerging-malware.raw-tcp.rules  # detects T1071.001, T1105, T1041; Shapley 0.163 for 44% CPU
  - /srv/ids/suricata/snortopt-rules/emerging-malware.raw-port.rules  # detects T1071.001, T1105, T1041; Shapley 0.204 for 26% CPU
  - /srv/ids/rules/emerging-scan.rules  # detects T1595.002, T1595.001, T1110.001; Shapley 0.296 for 13% CPU
  - /srv/ids/suricata/snortopt-rules/snortopt-setters.rules  # 1 silenced rule that chosen rules depend on
  # left out emerging-malware:raw-udp: excluded by --exclude
  # left out emerging-info: excluded by --exclude
