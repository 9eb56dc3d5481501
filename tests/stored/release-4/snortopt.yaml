# Written by snortopt 1.0.0. Each key is an option of `snortopt generate`, and a flag overrides it.
format: 1

# The new rule list replaces the old one, so this must have your own rules too.
rules:
  - "rules"
target: suricata

# A share of the CPU that the whole engine takes with all these rules.
budget-cpu: 0.7
budget-of: engine

# Where the budget needs it, let the engine skip TLS and QUIC past 64kb, and cleartext TCP flows past 64kb.
# That saves more than dropping rules, and loses less, but it has a price. Set this to off to refuse it:
# past the depth, a padded attack is not seen, later requests are neither inspected nor logged, and large files are not extracted or hashed.
bypass: auto

# On a sensor that blocks traffic, only encrypted flows are skipped. A config does not always show that it does.
# inline: true

# Keep the good rules of a costly category, and let the engine's event rules compete for the budget.
split: true
events: choose

# Have the engine load the choice before anything is replaced, and leave out the rules that it rejects.
verify: true
config: /etc/suricata/suricata.yaml

# Detections that must stay, whatever they cost:
# keep: [CVE-2021-44228, "re:cobalt.?strike"]

# Your scanner's report, whose rules are chosen first, and a flow log, which tells what your site runs:
# findings: [scan.nessus]
# traffic-mix: conn.log

# Exit with 3, and leave the old output, rather than lose any of these against what is deployed:
# fail-on: [findings, exploited, blocking, critical, top-category]
