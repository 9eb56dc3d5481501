%YAML 1.1
---
# Written by snortopt 1.0.0. It is empty when --bypass needs no setting.
# For --bypass: a skipped flow is remembered as long as any other, or an IPS would drop it after a rest.
# A key with dots changes one setting, and leaves the rest of its section alone.
flow-timeouts.tcp.bypassed: 600
flow-timeouts.tcp.emergency-bypassed: 100
flow-timeouts.udp.bypassed: 300
flow-timeouts.udp.emergency-bypassed: 100
