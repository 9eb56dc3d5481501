# For telling malware families and tools by the words of a rule's message. Model-labelled.

# Attack tools and named exploits, with other spellings. They count in any category.
tools:
  AnyDesk: []
  BloodHound: [SharpHound]
  BlueKeep: []
  Brute Ratel: []
  Cobalt Strike: []
  CrackMapExec: []
  DoublePulsar: []
  EternalBlue: []
  EternalChampion: []
  EternalRomance: []
  Havoc: []
  Heartbleed: []
  Impacket: []
  Log4j: [Log4Shell]
  Masscan: []
  Metasploit: []
  Meterpreter: []
  Mimikatz: []
  Nessus: []
  NetSupport: []
  ngrok: []
  Nikto: []
  Nmap: []
  OpenVAS: []
  PetitPotam: []
  PowerShell Empire: []
  PrintNightmare: []
  ProxyLogon: []
  ProxyShell: []
  PsExec: []
  Rclone: []
  ScreenConnect: []
  Shellshock: []
  Sliver: []
  Spring4Shell: [SpringShell]
  sqlmap: []
  TeamViewer: []
  ysoserial: []
  Zerologon: []

# What a named exploit is for, since many of its rules cite no CVE.
exploits:
  BlueKeep: [CVE-2019-0708]
  EternalBlue: [CVE-2017-0144]
  EternalChampion: [CVE-2017-0146, CVE-2017-0147]
  EternalRomance: [CVE-2017-0145]
  Heartbleed: [CVE-2014-0160]
  Shellshock: [CVE-2014-6271]
  Spring4Shell: [CVE-2022-22965]
  Zerologon: [CVE-2020-1472]

# A word before one of these is taken for a name, as in "Remcos RAT".
kinds: >-
  rat stealer infostealer ransomware backdoor loader botnet bot trojan worm rootkit keylogger webshell implant wiper
  banker miner downloader dropper spyware apt ek cnc c2 checkin beacon

# So is a word after one of these, as in "Win32/Emotet" or "Win.Trojan.Emotet".
platforms: >-
  win win32 win64 w32 msil elf linux osx macos android androidos andr ios js vbs php trojan backdoor worm ransomware
  downloader dropper spy psw infostealer malware rootkit

# Never a name, nor are the two lists above.
common: >-
  a access activity actor additional admin adobe adware agent agents alive an and angular api app apple application
  apr associated attack attacker attempt attempted aug autoit backdoored bad bank banking base64 based bat batch
  binary blacklist browser buffer by bypass call campaign captcha card cert certificate channel check chrome class
  client cmd cnc code coinminer command commands common communication config configuration connect connection
  connectivity control controller cookie credential credit crypto cryptocurrency custom cve data ddos dec default delf
  delivery desktop detected dga dialer discord dll dns dnsoverhttps doc document doh domain domains dos dotted
  download downloaded downloading driveby drop dropbox email embedded encoded encrypted error et etpro evil exe
  executable exfil exfiltration exploit extension external fake family feb fetch file firefox first flash flooder for
  form framework from ftp function gen general generic get go golang google gpl grabber group hacktool hash header
  headers hello heur hidden host hostile hta html http https icmp id iis in inbound indicator infected infection info
  information initial inject injector inside install installer internet invalid iot ip irc ircbot ja3 jan java
  javascript jsp jul jun keep keepalive key kit known landing likely link lnk locker logger login lookup mac macro
  mail mailer main maldoc malicious malspam malvertising mar may microsoft misc mobile module ms multi multios
  multiple name net network new node nov nsis observed oct of office on onion operation other outbound over p2p packed
  page panel password payload payment pdf pe perl phish phishing ping plugin port pos possible possibly post potential
  potentially powershell private probable process profile protocol proxy ps pshell pua pup pws py python quad query
  ransom receiv redirect redirector related remote reporting request response retriev retrieval reverse rogue router
  rule rust sample screenshot script second secondary send sep server service set setup shell shellcode sinkhole site
  skimmer small smb sms smtp sni soceng spam spambot sql ssh ssl stage stage1 stage2 stager staging start steam style
  submitt successful suspected suspicious system targeted task tcp tds team telegram test the tls to tool toolbar
  tools tor traffic transfer trigger troj trojandownloader trojandropper trojanspy tunnel ua udp unattributed unix unk
  unknown unnamed update upload uri url usage user useragent variant various vb vba vbscript version via victim virus
  web webserver website websocket windows with word wordpress wsf xor zip
  black crypt dump files lightweight primitives research search silent tiny
  encryption format june july lib pass perfect safe var
