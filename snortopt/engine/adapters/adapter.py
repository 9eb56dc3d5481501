"""The interface of every engine."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from snortopt.core.errors import SnortoptError
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.engine.process import Scratch
from snortopt.rules.model import Rule
from snortopt.rules.syntax.dialect import Engine


@dataclass(frozen=True)
class Launch:
    """`rule_list` is an include list that replaces the config's own rules. Logs go to `folder`."""

    config: Path
    rule_list: Path | None
    folder: Path
    only_load: bool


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
    # Whether rules that the config brings along load beside our list, and whether a run with no list counts them.
    loads_rules_of_its_own: ClassVar[bool] = False
    counts_rules_of_its_own: ClassVar[bool] = False

    @abstractmethod
    def default_config(self, scratch: Scratch, rules: Callable[[], Collection[Rule]]) -> Path:
        """The config to use when none is given. `rules` gives those that it must suit, if that matters."""

    @abstractmethod
    def arguments(self, launch: Launch, scratch: Scratch) -> list[str]:
        """Unless it is only to load, the engine reads packets from its standard input."""

    def confinement(self, config: Path) -> list[str]:
        """Arguments that keep what this config writes inside the log folder."""
        return []

    def _stock_config(self, name: str) -> Path:
        for folder in (self._prefix / "etc", Path("/etc"), Path("/usr/local/etc")):
            if os.access(folder / name, os.R_OK):
                return folder / name
        raise SnortoptError(f"found no readable {Path(name).name} for {self.program}; give one with --config")

    @property
    def _prefix(self) -> Path:
        return Path(os.path.realpath(self.program)).parent.parent


def common_arguments(config: Path, folder: Path) -> list[str]:
    return ["-c", str(config), "-l", str(folder), "-k", "none"]
