"""What a sensor loads today."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from snortopt.core.skipping import Skipping
from snortopt.planning.steady import Selection
from snortopt.results.documents import PlanDocument
from snortopt.rules.firing import Loaded
from snortopt.rules.model import Rule, RuleId


@dataclass
class Current:
    """The rules that a sensor loads today, as far as its deployed file tells.

    An output of ours has `recorded` each rule as it was deployed, and has its `plan`. A rule file has its rules
    `as_written`, of which those in `written_silenced` serve only as setters. Any other config merely names files, so
    the rules that we were given have to stand in for them. `watched_cves` are those that had an alerting rule, where
    the rules themselves are not on record, each with whether it is known to be exploited.

    `rules` and `silenced` are today's counterparts of the deployed rules, by which those are priced and kept. A plan
    also knows which rules were `dropped`, so that all others are new.

    A config `is_opaque` if the names of the files that it loads could not be worked out. It has a `bypass` if it skips
    more than the sensor's own settings say, and Suricata's rules for that are in its `bypass_files`. `included` are the
    other configs that it reads.
    """

    path: Path
    kind: str
    plan: PlanDocument | None = None
    recorded: Loaded = field(default_factory=dict)
    as_written: dict[RuleId, Rule] = field(default_factory=dict)
    written_silenced: set[RuleId] = field(default_factory=set)
    watched_cves: dict[str, bool] = field(default_factory=dict)
    rules: set[Rule] = field(default_factory=set)
    silenced: set[Rule] = field(default_factory=set)
    dropped: set[Rule] | None = None
    repeated: set[Rule] = field(default_factory=set)
    missing_files: list[str] = field(default_factory=list)
    has_unread_rule_set: bool = False
    is_opaque: bool = False
    bypass: Skipping | None = None
    bypass_files: list[Path] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    included: list[Path] = field(default_factory=list)

    @property
    def is_known(self) -> bool:
        return not (self.has_unread_rule_set or self.is_opaque)

    def load(self, rules: Iterable[Rule]) -> None:
        for rule in rules:
            (self.repeated if rule in self.rules else self.rules).add(rule)

    def selection(self, accepted_load: float = 0) -> Selection:
        return Selection(self.rules, self.dropped, self.bypass, accepted_load)
