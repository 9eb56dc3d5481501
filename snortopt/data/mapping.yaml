# What each rule category detects, as ATT&CK techniques with true-positive rates.
#
# The rates are model-labelled estimates, not measurements. A rate is the share of that technique's attacks
# that a large category of serious rules would catch; a category with few or minor rules earns less of it.
# Where the categories of a rule set claim more than all of a technique, their rates are scaled down to 1.
# A sub-technique that is not listed takes its parent's rate. docs/model.md has the arithmetic.
#
# Names match without an edition's or a distribution's prefix, such as "emerging-", "snort_" or "abuse.ch.".
format: 2

categories:
  # ---- Emerging Threats: malware and its infrastructure
  emerging-malware: &malware
    T1071: 0.85      # command and control over web, DNS and mail
    T1095: 0.8       # ... over raw TCP, UDP or ICMP
    T1571: 0.6       # ... on unusual ports
    T1573: 0.55      # ... encrypted, known by certificate or domain
    T1132: 0.55      # ... encoded
    T1001: 0.4       # ... disguised
    T1102: 0.35      # ... through web services
    T1104: 0.4       # ... in stages
    T1008: 0.4       # ... over fallback channels
    T1568: 0.4       # ... through generated or dynamic names
    T1105: 0.6       # tool and payload downloads
    T1041: 0.7       # exfiltration over the control channel
    T1020: 0.3       # automated exfiltration by stealers
    T1219: 0.35      # remote access tools
    T1486: 0.25      # ransomware, when it checks in
    T1204: 0.2       # a lure that was opened and calls out
    T1195: 0.25      # known supply-chain implants
    T1090: 0.2       # proxy bots
  emerging-trojan: *malware   # its name before Suricata 5
  emerging-mobile_malware: {T1437: 0.8, T1646: 0.7}
  emerging-adware_pup: {T1176: 0.35, T1071: 0.03, T1105: 0.04}
  emerging-coinminer: {T1496: 0.9}
  emerging-worm: {T1210: 0.15, T1570: 0.15, T1071: 0.03}
  emerging-user_agents: {T1071.001: 0.15, T1105: 0.08}
  emerging-ja3: {T1573: 0.3, T1071.001: 0.06}
  emerging-current_events: {T1189: 0.12, T1566: 0.08, T1105: 0.05}
  emerging-retired: {T1071: 0.02}

  # ---- Emerging Threats: address lists
  botcc: &control-servers {T1071: 0.25, T1573: 0.25, T1095: 0.25, T1571: 0.2}
  botcc.portgrouped: *control-servers
  threatview_CS_c2: {T1071: 0.15, T1573: 0.2}
  ciarmy: &hostile-hosts {T1595: 0.25, T1110: 0.12, T1133: 0.05}
  dshield: *hostile-hosts
  3coresec: *hostile-hosts
  compromised: {T1110: 0.3, T1595: 0.12, T1133: 0.08}
  drop: {T1595: 0.12, T1583: 0.1, T1071: 0.03}
  rbn: {T1583: 0.05}
  rbn-malvertisers: {T1189: 0.03}
  tor: {T1090.003: 0.9}

  # ---- Emerging Threats: exploitation
  emerging-exploit: {T1190: 0.7, T1210: 0.7, T1203: 0.3, T1133: 0.25, T1212: 0.3, T1068: 0.1, T1557: 0.1}
  emerging-web_specific_apps: {T1190: 0.55, T1505.003: 0.1, T1595.002: 0.15}
  emerging-web_server: {T1190: 0.35, T1505.003: 0.7, T1595.002: 0.2, T1059.004: 0.12}
  emerging-web_client: {T1189: 0.4, T1203: 0.45, T1204.001: 0.15, T1059.007: 0.12}
  emerging-exploit_kit: {T1189: 0.8, T1203: 0.3, T1204.001: 0.25, T1204.004: 0.35, T1608.004: 0.4, T1059.007: 0.15}
  emerging-activex: {T1203: 0.08, T1189: 0.04}
  emerging-shellcode: {T1203: 0.12, T1210: 0.15, T1190: 0.04}
  emerging-attack_response: {T1059: 0.25, T1505.003: 0.25, T1105: 0.15, T1082: 0.12, T1033: 0.15, T1016: 0.1, T1095: 0.15}
  emerging-phishing: {T1566: 0.45, T1566.001: 0.1, T1566.002: 0.75, T1598: 0.65, T1056.003: 0.6, T1204.001: 0.3}
  emerging-scan: {T1595: 0.85, T1046: 0.75, T1110: 0.55, T1018: 0.25, T1590: 0.2, T1592: 0.2}
  emerging-dos: &denial {T1498: 0.7, T1499: 0.7}
  emerging-scada: &industrial
    T0855: 0.6       # unauthorised command
    T0836: 0.45      # changed parameter
    T0843: 0.4       # program download
    T0846: 0.5       # discovery of controllers
    T0858: 0.4       # changed operating mode
    T0814: 0.4       # denial of service
    T0816: 0.4       # restart or shutdown
    T0866: 0.5       # exploitation of a control service
    T0886: 0.4       # remote services
    T0888: 0.4       # reading a device's identity
  emerging-scada_special: *industrial

  # ---- Emerging Threats: single services
  emerging-netbios: &windows-sharing {T1021.002: 0.5, T1210: 0.3, T1570: 0.3, T1135: 0.35, T1569.002: 0.2, T1187: 0.2}
  emerging-rpc: &sun-rpc {T1210: 0.06, T1046: 0.08}
  emerging-sql: &database {T1190: 0.06, T1210: 0.08, T1505.001: 0.5, T1110: 0.06}
  emerging-dns: &name-service {T1071.004: 0.12, T1590.002: 0.5, T1498.002: 0.12, T1568: 0.05}
  emerging-ftp: &file-transfer {T1190: 0.03, T1110: 0.08, T1071.002: 0.15, T1048: 0.08}
  emerging-tftp: &trivial-transfer {T1105: 0.04, T1602.002: 0.35, T1048.003: 0.06}
  emerging-smtp: &mail-server {T1190: 0.03, T1566.001: 0.06, T1589.002: 0.15}
  emerging-imap: &mailbox {T1190: 0.02, T1110: 0.04, T1114.002: 0.05}
  emerging-pop3: *mailbox
  emerging-snmp: &management {T1602: 0.5, T1046: 0.05, T1078.001: 0.1}
  emerging-telnet: &telnet {T1110: 0.15, T1078.001: 0.2, T1021: 0.03}
  emerging-voip: &telephony {T1499: 0.06, T1595: 0.03, T1110: 0.04}
  emerging-icmp: &ping {T1018: 0.15, T1595.001: 0.15, T1095: 0.06}
  emerging-icmp_info: &ping-info {T1018: 0.15, T1595.001: 0.1}
  emerging-misc: {T1190: 0.02, T1210: 0.03}

  # ---- Emerging Threats: context. These fire on ordinary traffic too, so they earn little.
  emerging-info: {T1105: 0.15, T1568: 0.25, T1567: 0.2, T1219: 0.25, T1016: 0.15, T1572: 0.15, T1102: 0.12}
  emerging-hunting: {T1105: 0.2, T1027: 0.15, T1048: 0.12, T1041: 0.08, T1071: 0.05, T1036: 0.08}
  emerging-policy: &policy {T1219: 0.25, T1021: 0.25, T1567: 0.15, T1090: 0.15, T1570: 0.25, T1047: 0.2, T1048: 0.1}
  emerging-dyn_dns: {T1568: 0.5}
  emerging-file_sharing: {T1567: 0.5, T1102: 0.15}
  emerging-remote_access: {T1219: 0.7}
  emerging-ta_abused_services: {T1102: 0.35, T1567: 0.2, T1572: 0.2}
  emerging-chat: &chat {T1102: 0.04, T1071: 0.01}
  emerging-p2p: &peers {T1090: 0.03, T1048: 0.02}
  emerging-games: []
  emerging-inappropriate: []
  emerging-deleted: []

  # ---- The free feeds of suricata-update's index, under any of their files' names
  feodotracker: *control-servers
  sslipblacklist: {T1573: 0.25, T1071: 0.2, T1571: 0.15}
  sslblacklist: {T1573: 0.4, T1071: 0.15}
  ja3_fingerprints: {T1573: 0.15, T1071.001: 0.04}
  urlhaus: {T1105: 0.45, T1204.001: 0.2, T1608.001: 0.3, T1566.002: 0.1}
  threatfox: {T1071: 0.4, T1573: 0.25, T1095: 0.2, T1571: 0.2, T1105: 0.2}
  malsilo: {T1071: 0.1, T1105: 0.1}
  etn_aggressive: *hostile-hosts
  nmap-scans: {T1595: 0.5, T1046: 0.5}
  stamus-lateral: {T1021.002: 0.4, T1569.002: 0.5, T1543.003: 0.4, T1053.005: 0.4, T1047: 0.3, T1570: 0.2, T1003.006: 0.3}
  stamus-nrd: {T1583.001: 0.3, T1566.002: 0.2, T1568: 0.15, T1071: 0.08}
  antiphishing: {T1566.002: 0.4, T1598: 0.3, T1204.001: 0.15}
  ipfire-dbl: {T1566.002: 0.2, T1071: 0.08, T1105: 0.08}
  ptrules: {T1190: 0.3, T1210: 0.3, T1071: 0.25, T1095: 0.15, T1558: 0.15}
  pawpatrules: {T1071: 0.25, T1573: 0.15, T1219: 0.2, T1567: 0.15, T1046: 0.15, T1021: 0.1}
  hunters-ledger: {T1071: 0.15, T1105: 0.1}
  tgreen-hunting: {T1105: 0.1, T1027: 0.15, T1059: 0.1, T1071: 0.05}
  trafficid: []   # labels flows, and never alerts

  # ---- Talos: malware
  malware-cnc: *malware
  malware-backdoor: &backdoor {T1095: 0.35, T1571: 0.3, T1505.003: 0.4, T1219: 0.25, T1071: 0.15, T1059: 0.12}
  malware-other: {T1105: 0.45, T1486: 0.25, T1204.002: 0.25, T1566.001: 0.2, T1041: 0.15, T1505.003: 0.15}
  malware-tools: {T1105: 0.12, T1498: 0.2, T1003: 0.1, T1558: 0.15, T1071: 0.06, T1572: 0.12}
  blacklist: {T1071: 0.3, T1568: 0.2}
  exploit-kit: {T1189: 0.8, T1203: 0.3, T1204.001: 0.25, T1608.004: 0.4}
  indicator-compromise: {T1505.003: 0.3, T1059: 0.2, T1105: 0.15, T1071: 0.1, T1048: 0.15, T1021: 0.15, T1568: 0.15}
  indicator-obfuscation: {T1027: 0.4, T1189: 0.08, T1132: 0.1}
  indicator-scan: {T1595: 0.7, T1046: 0.65, T1110: 0.4, T1018: 0.2}
  indicator-shellcode: {T1203: 0.15, T1210: 0.2, T1190: 0.05}
  pua-adware: &adware {T1176: 0.3, T1071: 0.03}
  pua-toolbars: *adware
  pua-other: {T1496: 0.7, T1219: 0.08}
  pua-p2p: *peers

  # ---- Talos: clients and files
  browser-chrome: &browser {T1189: 0.2, T1203: 0.2}
  browser-firefox: *browser
  browser-ie: *browser
  browser-webkit: *browser
  browser-other: &minor-browser {T1189: 0.08, T1203: 0.08}
  browser-plugins: *minor-browser
  file-flash: *minor-browser
  file-java: *minor-browser
  file-office: {T1566.001: 0.5, T1204.002: 0.35, T1203: 0.35, T1221: 0.3}
  file-pdf: {T1566.001: 0.25, T1204.002: 0.15, T1203: 0.2}
  file-other: {T1566.001: 0.2, T1204.002: 0.15, T1203: 0.2}
  file-image: &media {T1203: 0.08, T1189: 0.04}
  file-multimedia: *media
  file-executable: {T1105: 0.2, T1068: 0.08, T1204.002: 0.1}
  file-identify: {T1105: 0.05}   # mostly silent setters, which are loaded whenever they are needed

  # ---- Talos: servers and systems
  server-webapp: {T1190: 0.75, T1505.003: 0.3, T1595.002: 0.25, T1133: 0.15}
  server-apache: {T1190: 0.25}
  server-iis: {T1190: 0.12, T1505.003: 0.08}
  server-other: {T1190: 0.35, T1210: 0.35, T1499: 0.3, T1498: 0.2, T1133: 0.2}
  server-mail: {T1190: 0.1, T1566.001: 0.1, T1114.002: 0.1}
  server-mssql: *database
  server-mysql: *database
  server-oracle: *database
  server-samba: {T1210: 0.15, T1021.002: 0.08}
  os-windows: {T1210: 0.7, T1203: 0.2, T1068: 0.15, T1212: 0.3, T1187: 0.3, T1021.002: 0.15, T1557: 0.15}
  os-linux: {T1210: 0.12, T1499: 0.12, T1068: 0.05}
  os-solaris: {T1210: 0.02}
  os-other: {T1190: 0.1, T1210: 0.1}
  os-mobile: {T1437: 0.5, T1646: 0.4, T1203: 0.03}

  # ---- Talos: protocols and policy. netbios and sql are shared with Emerging Threats, above.
  protocol-dns: *name-service
  protocol-finger: &legacy-service {T1087: 0.03, T1210: 0.01}
  protocol-nntp: *legacy-service
  protocol-ftp: *file-transfer
  protocol-icmp: *ping
  protocol-imap: *mailbox
  protocol-pop: *mailbox
  protocol-other: {T1190: 0.04, T1210: 0.06}
  protocol-rpc: *sun-rpc
  protocol-scada: *industrial
  protocol-services: &remote-shell {T1021: 0.06, T1078: 0.03}
  protocol-snmp: *management
  protocol-telnet: *telnet
  protocol-tftp: *trivial-transfer
  protocol-voip: *telephony
  app-detect: {T1219: 0.45, T1572: 0.25, T1090: 0.2, T1567: 0.1}
  policy-other: {T1078.001: 0.3, T1021: 0.15, T1219: 0.1, T1190: 0.05, T1133: 0.1}
  policy-social: *chat
  policy-spam: &spam {T1566: 0.2}
  policy-multimedia: []
  content-replace: []
  x11: {T1021: 0.02}

  # ---- Talos's former names, which Snort 2 sets and distributions still carry
  attack-responses: {T1059: 0.2, T1033: 0.12}
  backdoor: *backdoor
  bad-traffic: {T1499: 0.08, T1095: 0.05}
  botnet-cnc: *malware
  ddos: *denial
  experimental: []
  finger: *legacy-service
  icmp-info: *ping-info
  multimedia: []
  mysql: *database
  nntp: *legacy-service
  oracle: *database
  other-ids: []
  phishing-spam: *spam
  pop2: *mailbox
  rservices: *remote-shell
  specific-threats: {T1203: 0.2, T1189: 0.15}
  spyware-put: *adware
  virus: {T1566.001: 0.1, T1105: 0.05}
  web-activex: *minor-browser
  web-client: *browser
  web-attacks: &web-server {T1190: 0.15, T1595.002: 0.1}
  web-cgi: *web-server
  web-coldfusion: *web-server
  web-frontpage: *web-server
  web-iis: *web-server
  web-misc: *web-server
  web-php: *web-server

# How far a category's own tags, classtypes and words are believed; 1 unless listed. Retired rules still say
# "trojan", phone malware says "checkin" of networks that hold few phones, and a game is no intrusion.
trust:
  emerging-retired: 0.25
  emerging-deleted: 0
  emerging-games: 0
  emerging-inappropriate: 0
  policy-multimedia: 0
  content-replace: 0
  emerging-chat: 0.1
  policy-social: 0.1
  emerging-p2p: 0.1
  pua-p2p: 0.1
  emerging-adware_pup: 0.15
  pua-adware: 0.15
  pua-toolbars: 0.15
  emerging-activex: 0.2
  emerging-mobile_malware: 0.15
  os-mobile: 0.15
  emerging-current_events: 0.5
  emerging-hunting: 0.6
  tgreen-hunting: 0.6
  ja3_fingerprints: 0.5
  trafficid: 0
  emerging-info: 0.6

# What a rule's classtype says. For a category that is not listed above this is the main evidence; for a
# listed one it counts 0.4 times. A classtype earns its rate slowly: half of it at 400 Major rules.
classtypes:
  attempted-admin: {T1190: 0.3, T1210: 0.25}
  attempted-user: {T1203: 0.3, T1190: 0.08}
  attempted-dos: {T1499: 0.6, T1498: 0.4}
  denial-of-service: {T1499: 0.6, T1498: 0.6}
  successful-dos: {T1499: 0.6, T1498: 0.6}
  attempted-recon: {T1595: 0.4, T1046: 0.3}
  network-scan: {T1595: 0.7, T1046: 0.7}
  successful-recon-limited: {T1595: 0.2, T1082: 0.1}
  successful-recon-largescale: {T1595: 0.2, T1082: 0.1}
  successful-admin: {T1059: 0.3, T1190: 0.1}
  successful-user: {T1059: 0.3, T1190: 0.1}
  unsuccessful-user: {T1110: 0.6}
  suspicious-login: {T1110: 0.4, T1078: 0.3}
  default-login-attempt: {T1078.001: 0.7, T1110: 0.3}
  web-application-attack: {T1190: 0.4}
  web-application-activity: {T1190: 0.1, T1595.002: 0.2}
  shellcode-detect: {T1203: 0.2, T1210: 0.2}
  client-side-exploit: {T1203: 0.5, T1189: 0.3}
  file-format: {T1203: 0.3, T1566.001: 0.3}
  exploit-kit: {T1189: 0.6}
  trojan-activity: {T1071: 0.25, T1105: 0.15}
  command-and-control: {T1071: 0.4, T1095: 0.15, T1041: 0.15}
  malware-cnc: {T1071: 0.4, T1095: 0.15, T1041: 0.15}
  domain-c2: {T1071: 0.25, T1573: 0.15}
  targeted-activity: {T1071: 0.2}
  credential-theft: {T1566.002: 0.4, T1056.003: 0.4, T1598: 0.3}
  social-engineering: {T1566: 0.3, T1204.001: 0.15}
  coin-mining: {T1496: 0.8}
  pup-activity: {T1176: 0.2}
  external-ip-check: {T1016: 0.6}
  rpc-portmap-decode: {T1046: 0.15}
  suspicious-filename-detect: {T1105: 0.15}
  non-standard-protocol: {T1095: 0.3}
  unusual-client-port-connection: {T1571: 0.4}
  sdf: {T1048: 0.3}

# Words in a rule's message. Vendors tag few rules with techniques, but name the behaviour in most.
# A word earns half of its rate at 100 Major rules.
keywords:
  beacon: {T1071: 0.6}
  checkin: {T1071: 0.6}
  exfil: &exfiltration {T1041: 0.7, T1048: 0.35}
  exfiltration: *exfiltration
  stealer: {T1041: 0.6, T1555: 0.3, T1539: 0.25}
  keylogger: {T1056.001: 0.35}
  ransomware: {T1486: 0.4}
  downloader: &download {T1105: 0.6}
  dropper: *download
  loader: *download
  maldoc: {T1566.001: 0.45, T1204.002: 0.45}
  macro: {T1204.002: 0.3, T1059.005: 0.3}
  attachment: {T1566.001: 0.4}
  powershell: {T1059.001: 0.45}
  webshell: {T1505.003: 0.8}
  dga: {T1568.002: 0.8}
  tunnel: &tunnelling {T1572: 0.7, T1071.004: 0.3}
  tunneling: *tunnelling
  ngrok: {T1572: 0.7, T1090: 0.4}
  coinminer: &mining {T1496: 0.8}
  miner: *mining
  brute: &guessing {T1110: 0.8}
  bruteforce: *guessing
  ddos: {T1498: 0.7}
  amplification: {T1498.002: 0.9}
  lateral: {T1570: 0.7, T1021.002: 0.6}
  psexec: {T1569.002: 0.9, T1021.002: 0.6}
  wmi: &instrumentation {T1047: 0.7}
  wmic: *instrumentation
  winrm: {T1021.006: 0.8}
  rdp: {T1021.001: 0.7}
  vnc: {T1021.005: 0.7}
  kerberos: {T1558: 0.5}
  mimikatz: {T1003: 0.4}
  dcsync: {T1003.006: 0.9}
  ntlm: {T1187: 0.4, T1557.001: 0.4}
  anydesk: &remote-control {T1219: 0.8}
  teamviewer: *remote-control
  screenconnect: *remote-control
  rclone: {T1567.002: 0.8}
  modbus: &control-protocol {T0855: 0.7, T0846: 0.5, T0836: 0.5}
  dnp3: *control-protocol
