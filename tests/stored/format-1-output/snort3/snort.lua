-- Written by snortopt 1.0.0. Edits are lost when this runs again:
-- snortopt generate --rules /srv/ids/rules --budget-cpu 1 --split --exclude emerging-info --exclude emerging-malware:raw-udp --target snort3

ips = ips or { variables = default_variables }
ips.include = nil
ips.rules = [[
# emerging-malware:raw-tcp: detects T1071.001, T1105, T1041; Shapley 0.163 for 63% CPU
include /srv/ids/snort3/snortopt-rules/emerging-malware.raw-tcp.rules
# emerging-malware:raw-port: detects T1071.001, T1105, T1041; Shapley 0.204 for 3.2% CPU
include /srv/ids/snort3/snortopt-rules/emerging-malware.raw-port.rules
# emerging-scan: detects T1595.002, T1595.001, T1110.001; Shapley 0.296 for 1.6% CPU
include /srv/ids/rules/emerging-scan.rules
# setters: 1 silenced rule that chosen rules depend on
include /srv/ids/snort3/snortopt-rules/snortopt-setters.rules
# left out emerging-malware:raw-udp: excluded by --exclude
# left out emerging-info: excluded by --exclude
]]
