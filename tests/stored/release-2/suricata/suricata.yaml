%YAML 1.1
---
# Written by snortopt 1.0.0. Edits are lost when this runs again:
# snortopt generate --rules /srv/ids/rules --budget-cpu 0.7 --costs /srv/ids/costs.yaml --split --keep CVE-2099-0004 --exclude emerging-info --target suricata --events choose --verify

rule-files:
  - /srv/ids/rules/compromised.rules  # detects T1110.001 Password Guessing, T1595.002 Vulnerability Scanning; Shapley 0.029 for 11% CPU
  - /srv/ids/rules/emerging-coinminer.rules  # detects T1496.001 Compute Hijacking; Shapley 0.019 for 1.3% CPU
  - /srv/ids/rules/emerging-exploit.rules  # detects T1190 Exploit Public-Facing Application, T1210 Exploitation of Remote Services; Shapley 0.283 for 3.7% CPU
  - /srv/ids/rules/emerging-malware.rules  # detects T1071.001 Web Protocols, T1105 Ingress Tool Transfer; Shapley 0.209 for 25% CPU
  - /srv/ids/rules/emerging-policy.rules  # detects T1021.002 SMB/Windows Admin Shares, T1570 Lateral Tool Transfer; Shapley 0.072 for 8.2% CPU
  - /srv/ids/rules/emerging-scada.rules  # detects T0855 Unauthorized Command Message, T0816 Device Restart/Shutdown; Shapley 0.023 for 1.3% CPU
  - /srv/ids/rules/emerging-scan.rules  # detects T1595.002 Vulnerability Scanning, T1595.001 Scanning IP Blocks; Shapley 0.206 for 4.1% CPU
  - /srv/ids/rules/emerging-web_server.rules  # detects T1190 Exploit Public-Facing Application, T1505.003 Web Shell; Shapley 0.043 for 2.9% CPU
  - /srv/ids/rules/local.rules  # always kept: local, pass or engine event rules
  - /srv/ids/suricata/snortopt-rules/snortopt-setters.rules  # 1 silenced rule that chosen rules depend on
  # left out emerging-activex: Shapley 0.005 would add 4.1% CPU, and 0.3% is left
  # left out emerging-dos: Shapley 0.016 would add 0.4% CPU, and 0.3% is left
  # left out emerging-exploit_kit: Shapley 0.036 would add 26% CPU, and 0.3% is left
  # left out emerging-games: Shapley 0.000 would add 0.7% CPU, and 0.3% is left
  # left out emerging-info: excluded by --exclude
  # left out emerging-phishing: Shapley 0.025 would add 27% CPU, and 0.3% is left
