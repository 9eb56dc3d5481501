"""The services that flows belong to, and which of them a rule defends, as a server or as a client.

The table of services is model-labelled.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from snortopt.rules.model import Rule
from snortopt.rules.syntax.header import header_words, listed_ports

WEB, DNS, INDUSTRIAL = "web", "DNS", "industrial control"
SERVERS, CLIENTS = "servers", "clients"
# For each service: the names that engines and Zeek give its protocols, its ports, and the variables for its ports.
_SERVICES = {
    WEB: "http http1 http2 websocket 80 443 3128 8000 8008 8080 8443 8888 $HTTP_PORTS $FILE_DATA_PORTS",
    DNS: "dns 53 853",
    "mail": "smtp imap pop3 25 110 143 465 587 993 995",
    "Windows networking": "smb dcerpc dce_rpc netbios-ssn netbios-dgm krb5 krb krb_tcp kerberos ldap ntlm gssapi "
    "88 135 137 138 139 389 445 636 3268 5985 5986",
    "remote desktop": "rdp rfb vnc-server 3389 5900",
    "SSH": "ssh 22 $SSH_PORTS",
    "FTP": "ftp ftp-data 20 21 $FTP_PORTS",
    "Telnet": "telnet 23",
    "databases": "mysql pgsql postgresql tds 1433 1434 1521 3306 5432 6379 27017 $ORACLE_PORTS",
    "telephony": "sip 5060 5061 $SIP_PORTS",
    "SNMP": "snmp 161 162",
    "NFS and RPC": "nfs sunrpc 111 2049",
    "TFTP": "tftp 69",
    "NTP": "ntp 123",
    "DHCP": "dhcp 67 68",
    INDUSTRIAL: "modbus dnp3 dnp3_tcp dnp3_udp enip cip s7comm s7commplus cotp iec104 opcua bacnet mms "
    "102 502 2222 2404 4840 20000 44818 47808 $MODBUS_PORTS $DNP3_PORTS",
}
_SERVICE_OF = {word: service for service, words in _SERVICES.items() for word in words.split()}
# These carry any service, so they mean the web only where the port says nothing else.
_ENCRYPTED = {"tls", "ssl", "quic"}
_BY_INSPECTION = {"http": WEB, "file": WEB, "tls": WEB, "dns": DNS}

_FLOW = re.compile(r"[(;]\s*flow\s*:([^;]*)")
_TARGET = re.compile(r"attack_target\s+(\w+)")
# Snort 3's option, and Snort 2's entry in the metadata.
_NAMED_SERVICES = re.compile(r"[;,:]\s*service(?:\s*:\s*([\w\s,-]+);|\s+([\w-]+))")
_OWN_HOSTS = re.compile(r"(?<!!)\$(?:HOME_NET|(?!AIM_)\w+_SERVERS?)\b")


class Defended(NamedTuple):
    """A rule defends the site's own `hosts` (SERVERS, CLIENTS or both) of these `services`, or of any if it has none.

    For example, a rule on requests from $EXTERNAL_NET to $HTTP_SERVERS is Defended({SERVERS}, {WEB}).
    """

    hosts: frozenset[str]
    services: frozenset[str]


def service_of_flow(protocols: list[str], port: int) -> str:
    """`protocols` are those that the log names. A service that is not in our table goes by its port."""
    named = next((_SERVICE_OF[each] for each in protocols if each in _SERVICE_OF), None)
    if named is None and str(port) not in _SERVICE_OF and not _ENCRYPTED.isdisjoint(protocols):
        return WEB
    return named or service_of_port(port)


def defended_by(rule: Rule) -> Defended:
    text = rule.joined_text
    flow, target = (found[1] if (found := pattern.search(text)) else "" for pattern in (_FLOW, _TARGET))
    named = " ".join(map("".join, _NAMED_SERVICES.findall(text))) if "service" in text else ""
    if "scada" in rule.category.lower() or target == "ICS":
        return Defended(frozenset({SERVERS, CLIENTS}), frozenset({INDUSTRIAL}))
    return _defended(text.partition("(")[0], flow, target, named, rule.inspection.path)


@lru_cache(maxsize=1 << 12)
def _defended(header: str, flow: str, target: str, named_services: str, inspected: str) -> Defended:
    _action, protocol, source, source_ports, _arrow, destination, destination_ports = header_words(header)
    is_reply = "to_client" in flow or "from_server" in flow
    is_request = "to_server" in flow or "from_client" in flow or inspected == "dns"
    if not (is_request or is_reply) and (source_ports == "any") != (destination_ports == "any"):
        # The end whose port is given is the server.
        is_request, is_reply = source_ports == "any", destination_ports == "any"
    client, server = (destination, source) if is_reply else (source, destination)

    if _OWN_HOSTS.search(server) and (is_request or is_reply):
        hosts = {SERVERS}
    elif _OWN_HOSTS.search(client) and (is_request or is_reply):
        hosts = {CLIENTS}
    else:
        hosts = {each for word, each in (("Server", SERVERS), ("Client", CLIENTS)) if word in target}

    protocols = [protocol, *re.findall(r"[\w-]+", named_services)]
    services = {_SERVICE_OF[each] for each in protocols if each in _SERVICE_OF}
    services = services or _by_ports(source_ports if is_reply else destination_ports)
    if not services and (inspected in _BY_INSPECTION or not _ENCRYPTED.isdisjoint(protocols)):
        services = {_BY_INSPECTION.get(inspected, WEB)}
    return Defended(frozenset(hosts or (SERVERS, CLIENTS)), frozenset(services))


def _by_ports(ports: str) -> set[str]:
    """Empty where the ports are any, a range, a negation, or a variable that we do not know."""
    listed = listed_ports(ports)
    return (
        set(map(service_of_port, listed)) if all(each.isdecimal() or each in _SERVICE_OF for each in listed) else set()
    )


def service_of_port(port: int | str) -> str:
    return _SERVICE_OF.get(str(port), f"port {port}")
