"""The interface of every engine."""

import math
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import SnortoptError
from snortopt.core.text import read_text
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import Listing
from snortopt.engine.process import COMPLAINT, Scratch, ask
from snortopt.rules.model import Rule, RuleId
from snortopt.rules.syntax.dialect import Engine

# As both Snorts write them.
_PLACED = re.compile(
    r"""
    (?:ERROR|FATAL): [ ]
    (?P<file> .+? ) [:(] (?P<line> \d+ ) \)? :? [ ]   # "file:12" in Snort 3, and "file(12)" in Snort 2
    [\s:*=>]* (?P<reason> .* )
    """,
    re.VERBOSE,
)
_SUMMING_UP = re.compile(r"^Fatal Error, Quitting|see prior \d+ errors")


@dataclass(frozen=True)
class Launch:
    """One run of an engine: on a config, and either only to load it or to read packets.

    `rule_list` is an include list that replaces the config's own rules. Logs go to `folder`.

    `texts` stand in for the rule files of those paths.
    """

    config: Path
    rule_list: Path | None
    folder: Path
    only_load: bool
    texts: Mapping[Path, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Command:
    """The arguments that start an engine for one Launch, and the files that it will then read.

    `files` may hold rules. `originals` gives the file that each copy in scratch space was made from.
    """

    arguments: list[str]
    files: list[Path]
    originals: dict[Path, Path]


@dataclass(frozen=True)
class Complaint:
    """What an engine said, and where. Suricata also has the rule `quoted`, and skips some rules `by_design`."""

    reason: str
    file: Path | None = None
    line: int = 0
    quoted: str = ""
    by_design: bool = False


@dataclass(frozen=True)
class Adapter(ABC):
    """An installed engine."""

    program: str
    version: str

    engine: ClassVar[Engine]
    target: ClassVar[IncludeTarget]
    program_name: ClassVar[str]
    how_to_get: ClassVar[str]
    # Finds the version in the answer to -V.
    version_mark: ClassVar[re.Pattern[str]]
    # Finds numbers on the console that add up to the rules loaded.
    loaded_mark: ClassVar[re.Pattern[str]]
    alert_file: ClassVar[str]
    # Where packages and builds from source put these, below / or an installation's prefix.
    config_name: ClassVar[str]
    rule_folders: ClassVar[tuple[str, ...]]
    longest_rule_bytes: ClassVar[float] = math.inf
    # Whether rules that the config brings along load beside our list.
    loads_rules_of_its_own: ClassVar[bool] = False

    def default_config(self, scratch: Scratch, rules: Callable[[], Collection[Rule]]) -> Path:
        """The config to use when none is given. `rules` gives those that it must suit, if that matters."""
        if found := self.installed_config():
            return found
        name = Path(self.config_name).name
        raise SnortoptError(f"found no readable {name} for {self.program}; give one with --config")

    @abstractmethod
    def command(self, launch: Launch, scratch: Scratch) -> Command:
        """It writes only in the log folder. Unless it is only to load, it reads packets from its standard input."""

    def engine_settings(self, config: Path, scratch: Scratch) -> EngineSettings:
        """What a config means, by the engine's own account if it gives one. Raises ConfigError."""
        return self.target.read_settings(config, read_text(config), Listing())

    def enabled_rules(self, launch: Launch, scratch: Scratch) -> set[RuleId] | None:
        """The detection rules that are on, if this engine can have a rule loaded and off."""
        return None

    def counts_rules_of_its_own(self, config: Path) -> bool:
        """Whether this config brings rules along that a run with an empty list would count."""
        return False

    def has_hyperscan(self) -> bool:
        answer = ask([self.program, "-V"])
        return "Using Hyperscan" in answer.stdout + answer.stderr

    def complaints(self, console: list[str]) -> Iterator[Complaint]:
        for line in filter(COMPLAINT.search, console):
            if placed := _PLACED.match(line):
                yield Complaint(placed["reason"], Path(placed["file"]), int(placed["line"]))
            elif not _SUMMING_UP.search(line):
                yield Complaint(line)

    def config_warnings(self, console: list[str]) -> list[str]:
        """What it says of a config that it loads all the same. Snort says as much of its stock one."""
        return []

    def has_named_all(self, console: list[str], rejected: int) -> bool:
        """Whether a run in which so many rejections are accounted for has read and counted all the other rules."""
        return False

    def installed_config(self) -> Path | None:
        return next((path for path in self._usual(f"etc/{self.config_name}") if os.access(path, os.R_OK)), None)

    def usual_rule_folders(self) -> list[Path]:
        return [path for folder in self.rule_folders for path in self._usual(folder)]

    def _usual(self, name: str) -> list[Path]:
        prefixes = (self._prefix, Path("/"), Path("/usr/local"))
        return list(dict.fromkeys(prefix / name for prefix in prefixes if prefix != Path("/usr")))

    @property
    def _prefix(self) -> Path:
        return Path(os.path.realpath(self.program)).parent.parent


def common_arguments(config: Path, folder: Path) -> list[str]:
    return ["-c", str(config), "-l", str(folder), "-k", "none"]
