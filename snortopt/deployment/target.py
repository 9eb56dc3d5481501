"""The interface of every target."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from snortopt.deployment.configs.whole_config import Base
from snortopt.deployment.templating import Templates
from snortopt.planning.plan import Plan
from snortopt.results.current import Current
from snortopt.results.describe import Output
from snortopt.results.documents import CategoryChoice
from snortopt.rules.model import RuleSet
from snortopt.rules.reading.matchers import Matchers
from snortopt.rules.setters import Setters
from snortopt.rules.syntax.dialect import Engine


class Marks(NamedTuple):
    """Patterns by which a file's name or content is known. Of two contents that match, the lower `rank` wins."""

    name: str | None = None
    content: str | None = None
    rank: int = 0


@dataclass(frozen=True)
class Destination:
    """Where output will lie on the sensor, and what it is made with.

    With `needs_enable_list`, a rule manager gets one even if it is empty, to replace the operator's own. `own_lists`
    are the operator's disable and enable lists.
    """

    sensor_output: str
    sensor_rules: str | None
    templates: Templates
    header: list[str]
    base: Base | None = None
    needs_enable_list: bool = False
    own_lists: tuple[Matchers | None, Matchers | None] = (None, None)


class Target(ABC):
    """A program that reads our output: an engine, or a rule manager. It writes a plan as that program's files."""

    name: str
    file_name: str
    suffixes: tuple[str, ...] = ()
    marks: Marks
    # A rule manager applies its drop list and other changes again; an include list loads the rules as we have them.
    is_manager: bool
    # Its lists have PulledPork's syntax, in which a rule that is in both is off. In suricata-update's, it is on.
    has_pulledpork_lists = False
    # Of two rules with one sid, it may prefer the one that is commented out.
    reads_commented_rules = False

    @abstractmethod
    def engine(self, dialect: Engine | None) -> Engine:
        """The engine that will load rules of this dialect."""

    @abstractmethod
    def read_current(self, path: Path, rule_set: RuleSet) -> Current:
        """What a deployed file of this target loads."""

    @abstractmethod
    def render(self, plan: Plan, choices: Sequence[CategoryChoice], destination: Destination) -> Output:
        """The plan as files, by their names within the output folder."""

    def added_files(self, given: Collection[str]) -> list[Path]:
        """The rule files that it adds to every download, other than those with the `given` names."""
        return []

    def setters(self, rule_set: RuleSet) -> Setters:
        return Setters(rule_set)

    def keep_loadable(self, rule_set: RuleSet) -> RuleSet:
        """The rules that can reach the engine this way."""
        return rule_set
