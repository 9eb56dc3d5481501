"""Copies a snort.conf and what it includes, line for line, without what reaches outside the log folder."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from snortopt.core import limits
from snortopt.core.errors import located, log
from snortopt.deployment.configs.listing import UNKNOWN, expand
from snortopt.engine.process import ConfigError, Scratch, as_bytes, engine_text
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.statements import split_lines

_VARIABLE = re.compile(r"var\s+(\w+)\s+(.*)", re.IGNORECASE)
_INCLUDE = re.compile(r"(include\s+)(.+)()|(config\s+binding\s*:\s*)(\S+)(.*)", re.IGNORECASE)
_NAMED = re.compile(r"(config|preprocessor|output)\s+([^\s:]+)|(dynamicoutput|(?:dynamic)?sidechannel)\s", re.I)
# Snort 2's own settings are a closed list, so these are all that name a place or govern the process.
_OF_THE_PROCESS = re.compile(
    r"""
    alertfile | buffer_dump.* | chroot | cs_dir | daemon | daq.* | dump-dynamic-rules-path | event_trace
    | flexresp2.* | interface | logdir | nolog | pidpath | pkt_count | profile_.* | quiet | response | set_[gu]id
    | sidechannel | snaplen | umask
    """,
    re.VERBOSE,
)
_SAFE_PREPROCESSORS = re.compile(
    r"""
    appid | arpspoof.* | bo | cip | dcerpc2.* | dnp3 | dns | frag3_.* | ftp_telnet.* | gtp | http_inspect.* | imap
    | modbus | normalize_.* | pop | reputation | rpc_decode | s7commplus | sensitive_data | sfportscan | sip | smtp
    | ssh | ssl | stream5_(?:global|tcp|udp|icmp|ip)
    """,
    re.VERBOSE,
)
_PLACE = re.compile(r"\blogfile\s*\{[^}]*\}|\b(?:shared_mem|app_stats_filename)\s+[^\s,]+\s*,?", re.IGNORECASE)
_FILE_LOGS = {"alert_fast": "", "alert_full": "", "alert_csv": "", "log_tcpdump": ""} | dict.fromkeys(
    ("unified2", "alert_unified2", "log_unified2"), "filename "
)


class SafeCopy:
    """Makes a copy of a snort.conf and its includes that writes only in the log folder.

    `texts` stand in for the files of those paths. `originals` gives the file that each copy was made from.
    """

    def __init__(self, config: Path, texts: Mapping[Path, str], scratch: Scratch) -> None:
        self._config, self._texts, self._scratch = config, texts, scratch
        self._variables: dict[str, str] = {}
        self._logs = 0
        self.files: list[Path] = []
        self.originals: dict[Path, Path] = {}

    def write(self, rule_list: Path | None, last_lines: list[str]) -> Path:
        """Snort 2 cannot be told to forget a list, so with `rule_list` the config's rule files are left out."""
        lines = [self._safe_text(self._config, 0, with_rules=rule_list is None), ""]
        lines += [f"include {self._copy(rule_list, 1, with_rules=True)}"] if rule_list else []
        copy = self._scratch.beside_links(self._config, as_bytes("\n".join([*lines, *last_lines, ""])))
        self.originals[copy] = self._config
        return copy

    def _copy(self, path: Path, depth: int, with_rules: bool) -> Path:
        text = self._safe_text(path, depth, with_rules)
        if text == engine_text(path):
            return path
        copy = self._scratch.new_folder() / "included"
        copy.write_bytes(as_bytes(text))
        self.originals[copy] = path
        return copy

    def _safe_text(self, path: Path, depth: int, with_rules: bool) -> str:
        self.files.append(path)
        text = self._texts[path] if path in self._texts else engine_text(path)
        lines = text.split("\n")
        for statement in split_lines(text, Engine.SNORT2):
            written = statement.text.replace("\\\r\n", "").replace("\\\n", "").strip()
            if include := _INCLUDE.fullmatch(written):
                new = self._include(include, path, statement.line, depth, with_rules)
            else:
                new = self._safe_statement(statement.content, path, statement.line)
            if new != statement.content:
                count = statement.text.count("\n") + 1
                lines[statement.line - 1 : statement.line - 1 + count] = [new] + [""] * (count - 1)
        return "\n".join(lines)

    def _include(self, found: re.Match[str], path: Path, line: int, depth: int, with_rules: bool) -> str:
        before, written, after = (part for part in found.groups() if part is not None)
        name = expand(written, self._variables).strip('"')
        if not with_rules and re.search(r'\.rules"?(?:\s+#.*)?$', name, re.IGNORECASE):
            return ""
        if depth >= limits.INCLUDE_DEPTH or len(self.files) > limits.INCLUDED_FILES:
            raise ConfigError("includes are nested too deeply, or make a loop", path, line)
        if UNKNOWN in name:
            raise ConfigError(f"{written} has an undefined variable", path, line)
        included = self._config.parent / name
        if not os.path.isfile(included) or not os.access(included, os.R_OK):
            raise ConfigError(f"includes {name}, which is not a readable file here", path, line)
        return f"{before}{self._copy(included, depth + 1, with_rules)}{after}"

    def _safe_statement(self, statement: str, path: Path, line: int) -> str:
        if variable := _VARIABLE.match(statement):
            self._variables[variable[1]] = expand(variable[2], self._variables).strip('"')
        named = _NAMED.match(statement)
        if not named:
            return statement
        if named[3]:
            return ""
        kind, name = named[1].lower(), expand(named[2], self._variables).lower()
        if kind == "config":
            return "" if _OF_THE_PROCESS.fullmatch(name) else statement
        if kind == "output":
            self._logs += 1
            name = name if name in _FILE_LOGS else "alert_fast"
            return f"output {name}: {_FILE_LOGS[name]}output-{self._logs}" if named[2] != "log_null" else statement
        if _SAFE_PREPROCESSORS.fullmatch(name):
            return _PLACE.sub("", statement).rstrip(", ")
        if name != "perfmonitor":
            self._scratch.once(log.warning, located(f"{name} may write files, so Snort runs without it", path, line))
        return ""
