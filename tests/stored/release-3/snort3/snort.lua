-- Written by snortopt 1.0.0. Edits are lost when this runs again:
-- snortopt generate --rules /srv/ids/rules --budget-cpu 1 --target snort3 --bypass 256kb

ips = ips or { variables = default_variables }
ips.include = nil
ips.rules = [[
# compromised: detects T1110.001 Password Guessing, T1595.002 Vulnerability Scanning
include /srv/ids/rules/compromised.rules
# emerging-activex: detects T1203 Exploitation for Client Execution, T1189 Drive-by Compromise
include /srv/ids/rules/emerging-activex.rules
# emerging-coinminer: detects T1496.001 Compute Hijacking
include /srv/ids/rules/emerging-coinminer.rules
# emerging-dos: detects T1498.002 Reflection Amplification, T1499.004 Application or System Exploitation
include /srv/ids/rules/emerging-dos.rules
# emerging-exploit: detects T1190 Exploit Public-Facing Application, T1210 Exploitation of Remote Services
include /srv/ids/rules/emerging-exploit.rules
# emerging-exploit_kit: detects T1189 Drive-by Compromise, T1203 Exploitation for Client Execution
include /srv/ids/rules/emerging-exploit_kit.rules
# emerging-games: detects no step of these sequences, but there was room for it
include /srv/ids/rules/emerging-games.rules
# emerging-info: detects T1105 Ingress Tool Transfer, T1567.002 Exfiltration to Cloud Storage
include /srv/ids/rules/emerging-info.rules
# emerging-malware: detects T1071.001 Web Protocols, T1105 Ingress Tool Transfer
include /srv/ids/rules/emerging-malware.rules
# emerging-phishing: detects T1566.002 Spearphishing Link, T1056.003 Web Portal Capture
include /srv/ids/rules/emerging-phishing.rules
# emerging-policy: detects T1021.002 SMB/Windows Admin Shares, T1570 Lateral Tool Transfer
include /srv/ids/rules/emerging-policy.rules
# emerging-scada: detects T0855 Unauthorized Command Message, T0816 Device Restart/Shutdown
include /srv/ids/rules/emerging-scada.rules
# emerging-scan: detects T1595.002 Vulnerability Scanning, T1595.001 Scanning IP Blocks
include /srv/ids/rules/emerging-scan.rules
# emerging-web_server: detects T1190 Exploit Public-Facing Application, T1505.003 Web Shell
include /srv/ids/rules/emerging-web_server.rules
# local: always kept: local, pass or engine event rules
include /srv/ids/rules/local.rules
]]

-- What --bypass skips.
ssl = ssl or { }
ssl.trust_servers = true
http_inspect = http_inspect or { }
http_inspect.request_depth = 262144
http_inspect.response_depth = 262144
