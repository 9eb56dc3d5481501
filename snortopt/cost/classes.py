"""The traffic classes that connections are counted and priced in."""

from snortopt.core.skipping import COMMAND_PORTS, COMMAND_PROTOCOLS

# TCP whose opening was not seen. The engine scans all of its payload, whatever its service would have spared it.
MIDSTREAM = "midstream"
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
    """By recognised service, else by port. A probe with no payload costs the same on any port."""
    for service in services:
        if (name := _SERVICES.get(service)) and (transport == "tcp" or name == "dns"):
            return name
    if transport != "tcp":
        return "dns" if transport == "udp" and port in _DNS_PORTS else "other"
    return _TCP_PORTS.get(port, "tcp") if has_payload else "tcp"


def is_quic(transport: str, services: list[str], port: int) -> bool:
    """Older versions of Zeek and Suricata do not name it."""
    return transport == "udp" and ("quic" in services or (port == 443 and set(services) <= {"", "failed", "ssl"}))


def is_spared(services: list[str], port: int) -> bool:
    """Whether a connection is of a command protocol. Zeek writes DCERPC as dce_rpc."""
    return port in COMMAND_PORTS or any(service.replace("_", "") in COMMAND_PROTOCOLS for service in services)
