%YAML 1.1
---
# Written by snortopt 1.0.0. Edits are lost when this runs again:
# snortopt generate --rules /srv/ids/rules --budget-cpu 0.7 --costs /srv/ids/costs.yaml --split --target suricata --events choose --verify --config /etc/suricata/suricata.yaml --bypass auto --budget-of engine

rule-files:
  - /srv/ids/rules/compromised.rules  # detects T1110 Brute Force, T1595 Active Scanning
  - /srv/ids/rules/emerging-activex.rules  # detects T1203 Exploitation for Client Execution, T1189 Drive-by Compromise
  - /srv/ids/rules/emerging-coinminer.rules  # detects T1496 Resource Hijacking
  - /srv/ids/rules/emerging-dos.rules  # detects T1498.002 Reflection Amplification, T1499 Endpoint Denial of Service
  - /srv/ids/rules/emerging-exploit.rules  # detects T1190 Exploit Public-Facing Application, T1210 Exploitation of Remote Services
  - /srv/ids/rules/emerging-exploit_kit.rules  # detects T1189 Drive-by Compromise, T1203 Exploitation for Client Execution
  - /srv/ids/rules/emerging-games.rules  # detects no step of these sequences, but there was room for it
  - /srv/ids/rules/emerging-info.rules  # detects T1105 Ingress Tool Transfer, T1567 Exfiltration Over Web Service
  - /srv/ids/rules/emerging-malware.rules  # detects T1071 Application Layer Protocol, T1105 Ingress Tool Transfer
  - /srv/ids/rules/emerging-phishing.rules  # detects T1566.002 Spearphishing Link, T1056.003 Web Portal Capture
  - /srv/ids/rules/emerging-policy.rules  # detects T1021 Remote Services, T1570 Lateral Tool Transfer
  - /srv/ids/rules/emerging-scada.rules  # detects T0855 Unauthorized Command Message, T0816 Device Restart/Shutdown
  - /srv/ids/rules/emerging-scan.rules  # detects T1595 Active Scanning, T1110 Brute Force
  - /srv/ids/rules/emerging-web_server.rules  # detects T1190 Exploit Public-Facing Application, T1505.003 Web Shell
  - /srv/ids/rules/local.rules  # always kept: local, pass or engine event rules
  - /srv/ids/suricata/snortopt-rules/snortopt-bypass.rules  # silent rules that skip long flows

# For --bypass: a skipped flow is remembered as long as any other, or an IPS would drop it after a rest.
# A key with dots changes one setting, and leaves the rest of its section alone.
flow-timeouts.tcp.bypassed: 600
flow-timeouts.tcp.emergency-bypassed: 100
flow-timeouts.udp.bypassed: 300
flow-timeouts.udp.emergency-bypassed: 100
