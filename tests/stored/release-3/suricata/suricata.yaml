%YAML 1.1
---
# Written by snortopt 1.0.0. Edits are lost when this runs again:
# snortopt generate --rules /srv/ids/rules --budget-cpu 1 --target suricata --bypass 256kb

rule-files:
  - /srv/ids/rules/compromised.rules  # detects T1110.001 Password Guessing, T1595.002 Vulnerability Scanning
  - /srv/ids/rules/emerging-activex.rules  # detects T1203 Exploitation for Client Execution, T1189 Drive-by Compromise
  - /srv/ids/rules/emerging-coinminer.rules  # detects T1496.001 Compute Hijacking
  - /srv/ids/rules/emerging-dos.rules  # detects T1498.002 Reflection Amplification, T1499.004 Application or System Exploitation
  - /srv/ids/rules/emerging-exploit.rules  # detects T1190 Exploit Public-Facing Application, T1210 Exploitation of Remote Services
  - /srv/ids/rules/emerging-exploit_kit.rules  # detects T1189 Drive-by Compromise, T1203 Exploitation for Client Execution
  - /srv/ids/rules/emerging-games.rules  # detects no step of these sequences, but there was room for it
  - /srv/ids/rules/emerging-info.rules  # detects T1105 Ingress Tool Transfer, T1567.002 Exfiltration to Cloud Storage
  - /srv/ids/rules/emerging-malware.rules  # detects T1071.001 Web Protocols, T1105 Ingress Tool Transfer
  - /srv/ids/rules/emerging-phishing.rules  # detects T1566.002 Spearphishing Link, T1056.003 Web Portal Capture
  - /srv/ids/rules/emerging-policy.rules  # detects T1021.002 SMB/Windows Admin Shares, T1570 Lateral Tool Transfer
  - /srv/ids/rules/emerging-scada.rules  # detects T0855 Unauthorized Command Message, T0816 Device Restart/Shutdown
  - /srv/ids/rules/emerging-scan.rules  # detects T1595.002 Vulnerability Scanning, T1595.001 Scanning IP Blocks
  - /srv/ids/rules/emerging-web_server.rules  # detects T1190 Exploit Public-Facing Application, T1505.003 Web Shell
  - /srv/ids/rules/local.rules  # always kept: local, pass or engine event rules
  - /srv/ids/suricata/snortopt-rules/snortopt-bypass.rules  # skips QUIC after its handshake

# What --bypass skips. A key with dots changes one setting, and leaves the rest of its section alone.
stream.bypass: true
stream.reassembly.depth: 256kb
app-layer.protocols.tls.encryption-handling: bypass
