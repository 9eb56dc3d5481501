"""The services that flows belong to, and which of them a rule defends, as a server or as a client.

The table of services is model-labelled.
"""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from snortopt.rules.model import Rule
from snortopt.rules.syntax.header import header_words, listed_ports

WEB, DNS, NTP, MAIL, INDUSTRIAL = "web", "DNS", "NTP", "mail", "industrial control"
PROXY, WINDOWS, DATABASES = "a proxy for the web", "Windows networking", "databases"
SERVERS, CLIENTS = "servers", "clients"
# For each service: the names that engines and Zeek give its protocols, its ports, the variables for its ports and its
# hosts, and the attack_target that stands for its servers.
_SERVICES = {
    WEB: "http http1 http2 websocket 80 443 3128 8000 8008 8080 8443 8888 $HTTP_PORTS $FILE_DATA_PORTS "
    "$HTTP_SERVERS Web_Server",
    DNS: "dns 53 853 $DNS_SERVERS DNS_Server",
    MAIL: "smtp imap pop3 25 110 143 465 587 993 995 $SMTP_SERVERS SMTP_Server",
    WINDOWS: "smb dcerpc dce_rpc netbios-ssn netbios-dgm krb5 krb krb_tcp kerberos ldap ntlm gssapi "
    "88 135 137 138 139 389 445 636 3268 5985 5986 $DC_SERVERS SMB_Server",
    "remote desktop": "rdp rfb vnc-server 3389 5900",
    "SSH": "ssh 22 $SSH_PORTS $SSH_SERVERS",
    "FTP": "ftp ftp-data 20 21 $FTP_PORTS $FTP_SERVERS FTP_Server",
    "Telnet": "telnet 23 $TELNET_SERVERS",
    DATABASES: "mysql pgsql postgresql tds 1433 1434 1521 3306 5432 6379 27017 $ORACLE_PORTS $SQL_SERVERS SQL_Server",
    "telephony": "sip 5060 5061 $SIP_PORTS $SIP_SERVERS",
    "SNMP": "snmp 161 162",
    "NFS and RPC": "nfs sunrpc 111 2049",
    "TFTP": "tftp 69",
    NTP: "ntp 123",
    "DHCP": "dhcp 67 68",
    INDUSTRIAL: "modbus dnp3 dnp3_tcp dnp3_udp enip cip s7comm s7commplus cotp iec104 opcua bacnet mms "
    "102 502 2222 2404 4840 20000 44818 47808 $MODBUS_PORTS $DNP3_PORTS $MODBUS_SERVER $DNP3_SERVER $ENIP_SERVER",
}
_SERVICE_OF = {word: service for service, words in _SERVICES.items() for word in words.split()}
# These carry any service, so they mean the web only where the port says nothing else.
_ENCRYPTED = {"tls", "ssl", "quic"}
_BY_INSPECTION = {"http": WEB, "dns": DNS}
_SQUID_PORT = 3128
_UNNAMED = "port "

_FLOW = re.compile(r"[(;]\s*flow\s*:([^;]*)")
_TARGET = re.compile(r"attack_target\s+(\w+)")
_SERVER_PRODUCT = re.compile(r"affected_product\s+\w*(?:Linux|Unix|Server_App)")
# Snort 3's option, and Snort 2's entry in the metadata.
_NAMED_SERVICES = re.compile(r"[;,:]\s*service(?:\s*:\s*([\w\s,-]+);|\s+([\w-]+))")
_OWN_HOSTS = re.compile(r"(?<!!)\$(?:HOME_NET|(?!AIM_)\w+_SERVERS?)\b")
_CLIENT_CATEGORY = re.compile(r"mobile|browser|web.client|activex|exploit.kit|phishing|games|chat|adware|pua-|file-")
_CLIENT_TARGETS = {"Client_Endpoint", "Mobile_Client", "SMB_Client"}


class Defended(NamedTuple):
    """A rule defends the site's own `hosts`, SERVERS or CLIENTS, of these `services`. For clients there may be none.

    For example, a rule on requests from $EXTERNAL_NET to $HTTP_SERVERS is Defended(SERVERS, {WEB}).
    """

    hosts: str
    services: frozenset[str]


def service_of_flow(protocols: list[str], port: int, is_from_home: bool) -> str:
    """`protocols` are those that the log names. A service that is not in our table goes by its port."""
    is_encrypted = not _ENCRYPTED.isdisjoint(protocols)
    is_tunnel = is_encrypted and "http" in protocols
    if is_from_home and (is_tunnel or port == _SQUID_PORT):
        return PROXY
    named = next((_SERVICE_OF[each] for each in protocols if each in _SERVICE_OF), None)
    if named is None and str(port) not in _SERVICE_OF and is_encrypted:
        return WEB
    return named or service_of_port(port)


def service_of_port(port: int | str) -> str:
    return _SERVICE_OF.get(str(port), f"{_UNNAMED}{port}")


def is_named(service: str) -> bool:
    """Whether the service is known by more than its port."""
    return not service.startswith(_UNNAMED)


def defended_by(rule: Rule) -> Defended | None:
    """None if there is any doubt of what the rule defends."""
    text, category = rule.joined_text, rule.category.lower()
    targets = frozenset(_TARGET.findall(text))
    if "scada" in category or "ICS" in targets:
        return Defended(SERVERS, frozenset({INDUSTRIAL}))
    flow = found[1] if (found := _FLOW.search(text)) else ""
    named = " ".join(map("".join, _NAMED_SERVICES.findall(text))) if "service" in text else ""
    is_for_clients = targets <= _CLIENT_TARGETS if targets else bool(_CLIENT_CATEGORY.search(category))
    is_for_clients = is_for_clients and not _SERVER_PRODUCT.search(text)
    return _defended(text.partition("(")[0], flow, targets, is_for_clients, named, rule.inspection.path)


@lru_cache(maxsize=1 << 12)
def _defended(
    header: str, flow: str, targets: frozenset[str], is_for_clients: bool, named_services: str, inspected: str
) -> Defended | None:
    _action, protocol, source, source_ports, _arrow, destination, destination_ports = header_words(header)
    is_reply = "to_client" in flow or "from_server" in flow
    is_request = "to_server" in flow or "from_client" in flow or inspected == "dns"
    if not (is_request or is_reply) and (source_ports == "any") != (destination_ports == "any"):
        # The end whose port is given is the server.
        is_request, is_reply = source_ports == "any", destination_ports == "any"
    server, server_ports = (source, source_ports) if is_reply else (destination, destination_ports)
    spoken = _spoken([protocol, *re.findall(r"[\w-]+", named_services)], server_ports, inspected)
    own_hosts = set(_OWN_HOSTS.findall(f"{source} {destination}"))
    hinted = _services_if_all_known(own_hosts) | _services_if_all_known(targets)

    if (is_request or is_reply) and _OWN_HOSTS.search(server):
        services = spoken | hinted
    elif is_for_clients and not hinted:
        return Defended(CLIENTS, frozenset(spoken))
    else:
        # A server that has been broken into calls out as a client does, and not by the service that it offers.
        services = hinted
    return Defended(SERVERS, frozenset(services)) if services else None


def _spoken(protocols: list[str], server_ports: str, inspected: str) -> set[str]:
    """The services whose traffic the rule reads. It is empty if that may be any."""
    services = {_SERVICE_OF[each] for each in protocols if each in _SERVICE_OF} | _by_ports(server_ports)
    if not services and inspected in _BY_INSPECTION:
        return {_BY_INSPECTION[inspected]}
    return services


def _services_if_all_known(words: Collection[str]) -> set[str]:
    return {_SERVICE_OF[each] for each in words} if all(each in _SERVICE_OF for each in words) else set()


def _by_ports(ports: str) -> set[str]:
    """Empty where the ports are any, a range, a negation, or a variable that we do not know."""
    listed = listed_ports(ports)
    return (
        set(map(service_of_port, listed)) if all(each.isdecimal() or each in _SERVICE_OF for each in listed) else set()
    )
