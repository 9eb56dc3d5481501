%YAML 1.1
---
# Written by snortopt 1.0.0. It is empty when nothing needs to be skipped.
# What --bypass skips. A key with dots changes one setting, and leaves the rest of its section alone.
stream.bypass: true
stream.reassembly.depth: 256kb
app-layer.protocols.tls.encryption-handling: bypass
