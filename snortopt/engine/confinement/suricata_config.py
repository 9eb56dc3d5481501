"""From the settings that Suricata dumps to a config that writes only in its log folder."""

import os
import re
from collections.abc import Iterable
from typing import Any

import yaml

Settings = dict[str, Any]

_SETTING = re.compile(r"([\w-][^=]*?) = (.*)")
# These only read files and shape inspection. Plugins are here because they bring keywords and protocols.
_SAFE_SECTIONS = re.compile(
    r"""
    suricata-version | sensor-name | vars | stats | heartbeat | plugins | legacy | firewall | multi-detect
    # Files that are only read
    | default-rule-path | rule-files | classification-file | reference-config-file | threshold-file | datasets
    | magic-file | geoip-database | default-reputation-path | reputation-categories-file | reputation-files
    # Decoding, and following flows
    | app-layer | libhtp | tls | asn1-max-frames | decoder | defrag | vlan | livedev | flow | flow-timeouts | stream
    | host | ippair | host-mode | host-os-policy | exception-policy | max-pending-packets | default-packet-size
    | bpf-filter
    # Detection
    | detect | detect-engine | mpm-algo | spm-algo | pcre | luajit | action-order | packet-alert-max
    """,
    re.VERBOSE,
)
_PATHS = (
    *("default-rule-path", "classification-file", "reference-config-file", "threshold-file", "magic-file"),
    *("geoip-database", "default-reputation-path", "reputation-categories-file"),
)
_FILE_LOGS = re.compile(r"fast|stats|alert-debug|(?:eve|http|tls|pcap)-log|(?:tls|file)-store|(?:tcp|http-body)-data")
_FILE_TYPES = ("regular", "file", "syslog", "unix_dgram", "unix_stream", "redis", "nullsink")
_DESTINATION = re.compile(r"(?:file)?type|.*dir|filename|redis")


def read_dump(lines: Iterable[str]) -> Settings:
    flat: dict[str, str] = {}
    key = None
    for line in lines:
        if found := _SETTING.fullmatch(line):
            key = found[1]
            flat[key] = found[2]
        elif key:
            flat[key] += f"\n{line}"
    root: Settings = {}
    for key, value in flat.items():
        *parents, name = key.split(".")
        node = root
        for parent in parents:
            if not isinstance(node.get(parent), dict):
                node[parent] = {}
            node = node[parent]
        node[name] = None if value == "(null)" else value
    return root


def section(settings: Settings, *names: str) -> Settings:
    """A list is a section whose names are numbers."""
    for name in names:
        settings = found if isinstance(found := settings.get(name), dict) else {}
    return settings


def is_on(value: object) -> bool:
    return str(value).lower() in ("1", "yes", "true", "on")


def safe_settings(settings: Settings, alert_file: str) -> Settings:
    """Logs stay, as files, because writing them is part of a sensor's CPU."""
    logs: list[Settings] = [{"fast": {"enabled": "yes", "filename": alert_file}}]
    for number in section(settings, "outputs"):
        for kind in section(settings, "outputs", number):
            log = section(settings, "outputs", number, kind)
            if _FILE_LOGS.fullmatch(kind) and is_on(log.get("enabled")):
                kept = {name: value for name, value in log.items() if not _DESTINATION.fullmatch(name)}
                if not settings.get("plugins") and log.get("filetype", "regular") not in _FILE_TYPES:
                    kept["filetype"] = log["filetype"]  # So that the engine refuses it here too.
                # A file for each thread needs the thread's number in its name.
                marks = re.findall("%[nit]", str(log.get("filename"))) if kind == "pcap-log" else []
                logs.append({kind: kept | {"filename": ".".join([f"output-{len(logs)}", *marks])}})
    detect = {name: value for name, value in section(settings, "detect").items() if "caching" not in name}
    # The engine starts in a scratch folder, where a relative path would lead nowhere.
    paths = {"default-reputation-path": os.getcwd()}
    paths |= {name: os.path.abspath(settings[name]) for name in _PATHS if isinstance(settings.get(name), str)}
    return (
        {name: value for name, value in settings.items() if _SAFE_SECTIONS.fullmatch(name)}
        | paths
        | {
            "outputs": dict(enumerate(logs)),
            "detect": detect | {"sgh-mpm-caching": "no"},
            "security": {"lua": section(settings, "security", "lua")},
            "logging": {"outputs": {0: {"console": {"enabled": "yes"}}}},
            "unix-command": {"enabled": "no"},
            "coredump": {"max-dump": "0"},
        }
    )


def config_text(settings: Settings) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return "%YAML 1.1\n---\n" + yaml.dump(_with_lists(settings), Dumper=dumper, sort_keys=False, width=1 << 30)


def _with_lists(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if value and list(map(str, value)) == list(map(str, range(len(value)))):
        return [_with_lists(each) for each in value.values()]
    return {name: _with_lists(each) for name, each in value.items()}
