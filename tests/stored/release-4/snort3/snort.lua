-- Written by snortopt 1.0.0. Edits are lost when this runs again:
-- snortopt generate --rules /srv/ids/rules --budget-cpu 0.6 --split --target snort3 --bypass auto --budget-of engine

ips = ips or { variables = default_variables }
ips.include = nil
ips.rules = [[
# compromised: detects T1110 Brute Force, T1595 Active Scanning
include /srv/ids/rules/compromised.rules
# emerging-activex: detects T1203 Exploitation for Client Execution, T1189 Drive-by Compromise
include /srv/ids/rules/emerging-activex.rules
# emerging-coinminer: detects T1496 Resource Hijacking
include /srv/ids/rules/emerging-coinminer.rules
# emerging-dos: detects T1498.002 Reflection Amplification, T1499 Endpoint Denial of Service
include /srv/ids/rules/emerging-dos.rules
# emerging-exploit: detects T1190 Exploit Public-Facing Application, T1210 Exploitation of Remote Services
include /srv/ids/rules/emerging-exploit.rules
# emerging-exploit_kit: detects T1189 Drive-by Compromise, T1203 Exploitation for Client Execution
include /srv/ids/rules/emerging-exploit_kit.rules
# emerging-info: detects T1105 Ingress Tool Transfer, T1567 Exfiltration Over Web Service
include /srv/ids/rules/emerging-info.rules
# emerging-malware: detects T1071 Application Layer Protocol, T1105 Ingress Tool Transfer
include /srv/ids/rules/emerging-malware.rules
# emerging-phishing: detects T1566.002 Spearphishing Link, T1056.003 Web Portal Capture
include /srv/ids/rules/emerging-phishing.rules
# emerging-policy: detects T1021 Remote Services, T1570 Lateral Tool Transfer
include /srv/ids/rules/emerging-policy.rules
# emerging-scada: detects T0855 Unauthorized Command Message, T0816 Device Restart/Shutdown
include /srv/ids/rules/emerging-scada.rules
# emerging-scan: detects T1595 Active Scanning, T1110 Brute Force
include /srv/ids/rules/emerging-scan.rules
# emerging-web_server: detects T1190 Exploit Public-Facing Application, T1505.003 Web Shell
include /srv/ids/rules/emerging-web_server.rules
# local: always kept: local, pass or engine event rules
include /srv/ids/rules/local.rules
# states: turns these rules on, before ips.states has its say
include /srv/ids/snort3/snortopt-rules/snortopt-enabled.states
# left out emerging-games: it detects no step of these sequences
]]

-- For --bypass: TLS is not inspected once it is encrypted.
ssl = ssl or { }
ssl.trust_servers = true
-- For --bypass: a depth is only ever lowered. -1 is no limit.
http_inspect = http_inspect or { }
if (http_inspect.request_depth or -1) < 0 or http_inspect.request_depth > 262144 then
    http_inspect.request_depth = 262144
end
if (http_inspect.response_depth or -1) < 0 or http_inspect.response_depth > 262144 then
    http_inspect.response_depth = 262144
end
