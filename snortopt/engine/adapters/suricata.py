"""Suricata."""

import glob
import os
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import SnortoptError
from snortopt.core.patterns import files_matching
from snortopt.core.values import parse_version
from snortopt.deployment.configs.listing import Listing
from snortopt.engine.adapters.adapter import Adapter, Command, Complaint, Launch, common_arguments
from snortopt.engine.confinement.datasets import Datasets
from snortopt.engine.confinement.suricata_config import Settings, config_text, is_on, read_dump, safe_settings, section
from snortopt.engine.process import COMPLAINT, ConfigError, Scratch, as_bytes, ask, engine_text
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets.suricata import TARGET

_PREFIX = re.compile(r"^(?:(?:\[\d+\] )?\w+: [\w-]+: |.*?<\w+> - (?:\[ERRCODE.*?\] - )?)")
# A long rule fills the message, and its place is then cut off.
_RULE = re.compile(
    r"""
    (?: error[ ]parsing[ ]signature[ ]"
      | (?P<skip> Skipping[ ]signature[ ]due[ ]to[ ]missing[ ]requirements:[ ] )
    )
    (?P<rule> .*? )
    (?: "? [ ]from[ ]file[ ] (?P<file> .* ) [ ]at[ ]line[ ] (?P<line> \d+ ) )? $   # missing where a long line was cut
    """,
    re.VERBOSE,
)
_FAILED = re.compile(r"(\d+) rules failed")


class Suricata(Adapter):
    """An installed Suricata. It runs on a config that is made from its own dump of the operator's."""

    engine, target, program_name = Engine.SURICATA, TARGET, "suricata"
    how_to_get = "install the suricata package (Debian 12: apt-get install -t bookworm-backports suricata)"
    version_mark = re.compile(r"Suricata version (\d+(?:\.\d+)+)")
    loaded_mark = re.compile(r"(\d+) rules successfully loaded")
    config_name, rule_folders = "suricata/suricata.yaml", ("var/lib/suricata/rules", "etc/suricata/rules")
    alert_file = "snortopt-alerts.log"
    longest_rule_bytes = 8191

    def command(self, launch: Launch, scratch: Scratch) -> Command:
        self._need(5, "be run on a scratch folder (--data-dir)")
        settings = self.settings(launch.config, launch.rule_list)
        datasets = Datasets(settings, Path(settings.get("default-data-dir") or self._data_folder), launch.folder)
        safe = safe_settings(settings, self.alert_file) | {"datasets": datasets.settings()}
        files, originals, entries = [], {}, []
        for entry in section(settings, "rule-files").values():
            pattern = os.path.join(settings.get("default-rule-path") or "", str(entry))
            matches = _matches(pattern)
            entries += [] if matches else [entry]
            for path in matches:
                text = engine_text(path)
                new = datasets.in_rules(launch.texts.get(path, text))
                copy = path if new == text else scratch.beside_links(path, as_bytes(new))
                files.append(path)
                originals[copy] = path
                entries.append(re.sub(r"[*?\[\\]", r"\\\g<0>", str(copy)))
        config = launch.folder / "suricata.yaml"
        config.write_text(config_text(safe | {"rule-files": entries}))
        # Only the longest account marks where one rule file's errors start.
        mode = ["-T", "-vvv"] if launch.only_load else ["-v", "-r", "/dev/stdin", "--runmode", "single"]
        arguments = [*common_arguments(config, launch.folder), "--data-dir", str(launch.folder), *mode]
        return Command(arguments, files, originals)

    def settings(self, config: Path, rule_list: Path | None = None) -> Settings:
        """As Suricata itself reads them, through every include."""
        if rule_list:
            self._need(7, "be given a list of rules beside its config (--include)")
        include = ["--include", str(rule_list)] if rule_list else []
        answer = ask([self.program, "-c", str(config), *include, "--dump-config"])
        errors = list(filter(COMPLAINT.search, answer.stderr.splitlines()))
        if errors or answer.returncode:
            cause = _PREFIX.sub("", errors[0]) if errors else f"status {answer.returncode}"
            with_list = f" with {rule_list.name}" if rule_list else ""
            included = re.search(r"Failed to (?:include|load) configuration file (\S+)", answer.stderr)
            at_fault = Path(included[1]) if included and included[1] != str(rule_list) else config
            raise ConfigError(f"Suricata cannot read this config{with_list}: {cause}", at_fault)
        return read_dump(answer.stdout.removesuffix("\n").split("\n"))

    def engine_settings(self, config: Path, scratch: Scratch) -> EngineSettings:
        return self.target.read_settings(config, config_text(self.settings(config)), Listing())

    def counts_rules_of_its_own(self, config: Path) -> bool:
        """Those of a firewall."""
        return parse_version(self.version) >= (8,) and is_on(section(self.settings(config), "firewall").get("enabled"))

    def complaints(self, console: list[str]) -> Iterator[Complaint]:
        """A rule is named after the messages that say what is wrong with it."""
        pending: list[str] = []
        previous = ""
        for line in [*console, ""]:
            message = _PREFIX.sub("", line)
            if rule := _RULE.match(message):
                reason = previous.rpartition("requirements: ")[2] if rule["skip"] else [*pending, "does not parse"][0]
                file = Path(rule["file"]) if rule["file"] else None
                yield Complaint(reason, file, int(rule["line"] or 0), rule["rule"], bool(rule["skip"]))
                pending = []
            elif message.startswith("No rule files match"):
                yield Complaint(message)
            elif COMPLAINT.search(line):
                if message != "Loading signatures failed.":
                    pending.append(message)
            elif "Warning" not in line.removesuffix(message):
                yield from map(Complaint, pending)
                pending = []
            previous = message

    def config_warnings(self, console: list[str]) -> list[str]:
        warnings = (
            line
            for line in console
            if re.match(r"(?:\[\d+\] )?W(?:arning)?: (?!detect(?!-classtype|-reference))", line)
        )
        # A threshold for a rule that was dropped does no harm.
        return list(dict.fromkeys(_PREFIX.sub("", line) for line in warnings if "unknown rule" not in line))

    def has_named_all(self, console: list[str], rejected: int) -> bool:
        """Of the rules that need a feature which is off, such as JA3, it names only the first."""
        return sum(map(int, _FAILED.findall("\n".join(console)))) == rejected

    def _need(self, major: int, purpose: str) -> None:
        if parse_version(self.version) < (major,):
            cause = f"Suricata {self.version} is too old to {purpose}; give Suricata {major} or later as --engine-path"
            raise SnortoptError(cause, self.program)

    def has_hyperscan(self) -> bool:
        return bool(re.search(r"Hyperscan support:\s*yes", self._build))

    @cached_property
    def _build(self) -> str:
        return ask([self.program, "--build-info"]).stdout

    @cached_property
    def _data_folder(self) -> str:
        found = re.search(r"--localstatedir\s+(/.*)", self._build)
        return os.path.join(found[1].strip() if found else "/var", "lib/suricata/data")


def _matches(pattern: str) -> list[Path]:
    """As glob(3), in which a backslash escapes."""
    plain = re.sub(r"\\(.)", lambda found: glob.escape(found[1]), pattern)
    return [Path(os.path.abspath(file)) for file in files_matching(plain)]
