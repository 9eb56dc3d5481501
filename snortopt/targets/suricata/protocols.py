"""The protocols that a suricata.yaml switches off."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from snortopt.core.nodes import Node
from snortopt.deployment.configs.protocols import Off
from snortopt.targets.suricata.config import Config

_PROTOCOLS = "app-layer.protocols"
OFF_BY_DEFAULT = ("modbus", "dnp3", "enip")
# How the names of a protocol's keywords start, where that is not with its own name alone.
_KEYWORDS = {
    "tls": ("tls", "ssl", "ja3", "ja3s", "ja4"),
    "enip": ("enip", "cip"),
    "http": ("http", "uricontent", "urilen"),
    "ftp": ("ftp", "ftpbounce", "ftpdata"),
    "dcerpc": ("dcerpc", "dce"),
}
_OTHER_NAMES = {"http": ("http1",), "ftp": ("ftp-data",), "ike": ("ikev2",)}


def switched_off(config: Config, path: Path) -> list[Off]:
    named = {name.split(".")[2] for name in config.values if name.startswith(f"{_PROTOCOLS}.")}
    switches = {name: switch for name in sorted(named) if (switch := _switch(config, name))}
    off = {name: switch for name, switch in switches.items() if _is_off(config, name)}
    found = [_protocol(name, f"{name} is switched off", Path(at.file), at.line, off) for name, at in off.items()]
    # An include that is not here may turn these on.
    for name in () if config.unread_files else OFF_BY_DEFAULT:
        if name not in switches:
            found.append(_protocol(name, f"{name} is off unless {_PROTOCOLS}.{name}.enabled is set", path, None, off))
    for name, at in switches.items():
        if (at.scalar or "").lower() == "detection-only":
            cause = f"{name} is detected but not parsed"
            found.append(replace(_protocol(name, cause, Path(at.file), at.line, off), protocols=()))
    for name, keywords in (("ja3", ("ja3", "ja3s")), ("ja4", ("ja4",))):
        if config.is_false(key := f"{_PROTOCOLS}.tls.{name}-fingerprints"):
            at = config.values[key]
            found.append(Off(f"{name} is switched off", Path(at.file), at.line, keywords=keywords))
    return found


def is_detected(config: Config, name: str) -> bool:
    """Whether Suricata knows this protocol when it sees it, so that a rule may name it."""
    return not _is_off(config, name) if _switch(config, name) else name not in OFF_BY_DEFAULT


def is_parsed(config: Config, name: str) -> bool:
    return is_detected(config, name) and config.text(f"{_PROTOCOLS}.{name}.enabled").lower() != "detection-only"


def _switch(config: Config, name: str) -> Node | None:
    return next((config.values[key] for key in _switch_names(name) if key in config.values), None)


def _switch_names(name: str) -> list[str]:
    return [f"{_PROTOCOLS}.{name}{transport}.enabled" for transport in ("", ".tcp", ".udp")]


def _is_off(config: Config, name: str) -> bool:
    """The switch for both transports wins over their own."""
    both, *each = _switch_names(name)
    return config.is_false(both) if both in config.values else all(map(config.is_false, each))


def _protocol(name: str, cause: str, config: Path, line: int | None, off: Collection[str]) -> Off:
    names = (name, *_OTHER_NAMES.get(name, ()))
    # HTTP's rules also match HTTP/2.
    if name == "http" and "http2" not in off:
        return Off(cause, config, line, ("http1",), (), names)
    return Off(cause, config, line, names, _KEYWORDS.get(name, (name,)), names)
