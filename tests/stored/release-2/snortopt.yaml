# Written by snortopt 1.0.0. Each key is an option of `snortopt generate`, and a flag overrides it.
format: 1

# The new rule list replaces the old one, so this must have your own rules too.
rules:
  - "rules"
target: suricata

# A share of the CPU that all these rules add to the bare engine.
budget-cpu: 0.7

# Keep the good rules of a dear category, and let the engine's event rules compete for the budget.
split: true
events: choose

# Have the engine load the choice before anything is replaced, and leave out the rules that it rejects.
verify: true
config: /etc/suricata/suricata.yaml

# Detections that must stay, whatever they cost:
# keep: [CVE-2021-44228, "re:cobalt.?strike"]
