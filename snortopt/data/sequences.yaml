# The attack sequences used when --attacks is not given.
#
# The first five stand for the evidence in the folder beside this file; docs/evidence.md defines their steps. Each
# is weighted down, or left out, where a rule set has little or nothing for it.
#
# The others are model-labelled: typical shapes of
# intrusions in ATT&CK techniques, not records of real incidents. A weight is a rough relative frequency for
# an ordinary office network with a few public services. Steps that happen on a host are listed too, so
# detectability stays honest about what a network sensor cannot see. Damage marks the step that does the harm.
format: 1

sequences:
  # ---- Evidence
  - {name: Recorded attacks, weight: 200, steps: [recorded-attack]}
  - {name: Attacks like the recorded ones, weight: 300, steps: [similar-attack]}
  - {name: Known-exploited vulnerabilities, weight: 250, steps: [exploited-cve]}
  - {name: Current serious threats, weight: 150, steps: [current-threat]}
  - {name: Evasion and malformed traffic, weight: 5, steps: [protocol-anomaly]}

  # ---- Ransomware
  - name: Ransomware from a phishing attachment
    weight: 4
    steps: [T1566.001, T1204.002, T1059.001, T1105, T1071.001, T1003.001, T1021.002, T1567.002, {attack: T1486, damage: 2}]
  - name: Ransomware through exposed remote desktop
    weight: 3
    steps: [T1595.001, T1110.001, T1021.001, T1219, T1046, T1570, T1490, {attack: T1486, damage: 2}]
  - name: Ransomware through a VPN appliance
    weight: 4
    steps: [T1190, T1133, T1018, T1003.006, T1569.002, T1071.001, T1048, {attack: T1486, damage: 2}]
  - name: Self-spreading ransomware
    weight: 1
    steps: [T1046, {attack: T1210, damage: 2}, T1570, T1090.003, {attack: T1486, damage: 2}]

  # ---- Public-facing exploitation
  - name: Web shell on a public server
    weight: 4
    steps: [T1595.002, {attack: T1190, damage: 2}, {attack: T1505.003, damage: 2}, T1059.004, T1105, T1041]
  - name: SQL injection and database theft
    weight: 2
    steps: [T1595.002, {attack: T1190, damage: 3}, T1505.001, T1005]
  - name: Remote code execution to a reverse shell
    weight: 3
    steps: [T1595.002, {attack: T1190, damage: 2}, T1059.004, T1095, T1033, T1068]
  - name: Mail server compromise
    weight: 2
    steps: [{attack: T1190, damage: 2}, T1505.003, T1003.001, T1114.002, T1560.001, T1041]
  - name: Network device takeover
    weight: 1
    steps: [T1595.001, T1078.001, T1602.001, T1602.002, T1190, T1572]

  # ---- Phishing to command and control
  - name: Phishing link to a loader and beacon
    weight: 4
    steps: [T1566.002, T1204.001, T1105, T1055, {attack: T1071.001, damage: 2}, T1573.002]
  - name: Malicious document to a remote access trojan
    weight: 3
    steps: [T1566.001, T1203, T1105, T1547.001, T1568, {attack: T1095, damage: 2}, T1571, T1056.001]
  - name: Credential phishing and mailbox takeover
    weight: 4
    steps: [T1598.003, T1566.002, {attack: T1056.003, damage: 2}, T1078.004, T1114.002]
  - name: Information stealer
    weight: 4
    steps: [T1204.002, T1105, T1016, T1555.003, T1539, T1071.001, {attack: T1041, damage: 2}]
  - name: Support scam with a remote access tool
    weight: 1
    steps: [T1566.004, T1204.001, {attack: T1219, damage: 2}, T1657]

  # ---- Drive-by
  - name: Browser exploit from a compromised site
    weight: 1
    steps: [T1608.004, T1189, {attack: T1203, damage: 2}, T1105, T1071.001]
  - name: Fake update or fake captcha
    weight: 3
    steps: [{attack: T1189, damage: 2}, T1059.007, T1204.004, T1059.001, T1105, T1071.001]
  - name: Adware and a rogue browser extension
    weight: 1
    steps: [T1189, T1204.002, T1176, T1071.001]
  - name: Trojanised software update
    weight: 1
    steps: [T1195.002, T1568.002, T1071.004, T1105, T1573.002, T1041]
  - name: Spyware on a phone
    weight: 1
    steps: [T1660, T1437, {attack: T1646, damage: 2}]

  # ---- Lateral movement
  - name: Lateral movement over admin shares
    weight: 3
    steps: [T1018, T1135, T1550.002, {attack: T1021.002, damage: 2}, T1570, T1569.002, T1047]
  - name: Domain takeover
    weight: 2
    steps: [T1087.002, T1558.003, T1187, T1557.001, {attack: T1210, damage: 2}, T1003.006]
  - name: Pivot through a tunnel
    weight: 2
    steps: [T1105, {attack: T1572, damage: 2}, T1090.001, T1046, T1021.001]

  # ---- Exfiltration
  - name: Exfiltration to cloud storage
    weight: 2
    steps: [T1078, T1039, T1560.001, T1102, {attack: T1567.002, damage: 3}]
  - name: Exfiltration over DNS
    weight: 1
    steps: [T1005, T1132.001, T1071.004, T1572, {attack: T1048.003, damage: 2}]
  - name: Long-running espionage implant
    weight: 2
    steps: [T1566.001, T1053.005, T1071.001, T1573.001, T1008, T1083, T1074.001, {attack: T1041, damage: 2}]
  - name: Control channel over Tor
    weight: 1
    steps: [T1204.002, {attack: T1090.003, damage: 2}, T1573.002, T1041]

  # ---- Botnets and mining
  - name: IoT botnet recruitment
    weight: 2
    steps: [T1595.001, T1110.001, T1078.001, T1190, T1105, T1095, T1498.001]
  - name: Botnet with generated domains
    weight: 2
    steps: [T1105, T1568.002, {attack: T1071.001, damage: 2}, T1104, T1090.002]
  - name: Cryptominer on an exploited server
    weight: 2
    steps: [T1595.002, T1190, T1105, T1053.003, {attack: T1496.001, damage: 3}]
  - name: Cryptominer on a workstation
    weight: 1
    steps: [T1204.002, T1105, {attack: T1496.001, damage: 3}]

  # ---- Scanning and brute force
  - name: Internet scan and service probing
    weight: 2
    steps: [T1595.001, T1595.002, T1590.002, T1592]
  - name: SSH brute force
    weight: 2
    steps: [T1595.001, {attack: T1110.001, damage: 2}, T1021.004, T1098.004, T1105]
  - name: Password spraying against remote access
    weight: 1
    steps: [T1589.002, {attack: T1110.003, damage: 2}, T1133, T1078]

  # ---- Denial of service
  - name: Reflected flood
    weight: 1
    steps: [T1595.001, {attack: T1498.002, damage: 3}]
  - name: Service exhaustion or crash
    weight: 1
    steps: [T1595.002, T1499.002, {attack: T1499.004, damage: 2}]

  # ---- Industrial control systems
  - name: Commands to a controller
    weight: 1
    steps: [T0886, T0846, T0888, {attack: T0855, damage: 2}, T0836]
  - name: Controller sabotage from the office network
    weight: 1
    steps: [T1133, T1021.001, T0866, T0858, T0843, {attack: T0816, damage: 2}]
