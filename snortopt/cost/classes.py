"""The traffic classes that connections are counted and priced in."""

from snortopt.core.skipping import COMMAND_PORTS, COMMAND_PROTOCOLS

# TCP whose opening was not seen. The engine scans all of its payload, whatever its service would have spared it.
MIDSTREAM = "midstream"
# "tcp" is the TCP of no other class, and "other" is all that is neither TCP nor DNS, such as QUIC and ICMP.
TRAFFIC_CLASSES = ("dns", "http", "tls", "smb", "tcp", MIDSTREAM, "other")

_SERVICES = {
    "dns": "dns",
    "mdns": "dns",
    "http": "http",
    "http2": "http",
    "tls": "tls",
    "ssl": "tls",
    "smb": "smb",
}
_DNS_PORTS = {53, 5353, 5355}
_TCP_PORTS = {80: "http", 443: "tls", 139: "smb", 445: "smb"}


def traffic_class(transport: str, services: list[str], port: int, has_payload: bool) -> str:
    """The class of a connection, by its recognised service or else by the server's port.

    TCP with no payload is a probe, which costs the same on any port, so its port is ignored.
    """
    for service in services:
        if (name := _SERVICES.get(service)) and (transport == "tcp" or name == "dns"):
            return name
    if transport != "tcp":
        return "dns" if transport == "udp" and port in _DNS_PORTS else "other"
    return _TCP_PORTS.get(port, "tcp") if has_payload else "tcp"


def is_quic(transport: str, services: list[str], port: int) -> bool:
    """Whether a connection is QUIC. Older versions of Zeek and Suricata do not name it, so UDP port 443 counts too."""
    return transport == "udp" and ("quic" in services or (port == 443 and set(services) <= {"", "failed", "ssl"}))


def is_spared(services: list[str], port: int) -> bool:
    """Whether a connection is of a command protocol, which no depth skips. Zeek writes DCERPC as dce_rpc."""
    return port in COMMAND_PORTS or any(service.replace("_", "") in COMMAND_PROTOCOLS for service in services)
