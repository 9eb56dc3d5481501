"""What a sensor loads today, in terms of our rule set."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from snortopt.core.skipping import Skipping
from snortopt.rules.model import Rule, RuleId


@dataclass
class Current:
    """The rules that a sensor loads today, as far as its deployed file tells.

    `rules` are loaded as the vendor wrote them, or made to block. `silenced` only set state. `outdated` are deployed as
    copies that differ from the rules that we were given. `withdrawn` were chosen and are gone, each with its category.
    `recounted` are categories of an earlier release's plan that held another number of rules.

    A plan also knows which rules were `dropped`, so that all others are new. It knows which were `blocking` or
    `critical`, and which findings and known-exploited CVEs were watched.

    A config `is_opaque` if the names of the files that it loads could not be worked out. It has a `bypass` if it skips
    more than the sensor's own settings say, and Suricata's rules for that are in its `bypass_files`. `included` are the
    other configs that it reads.
    """

    path: Path
    kind: str
    rules: set[Rule] = field(default_factory=set)
    silenced: set[Rule] = field(default_factory=set)
    made_to_block: set[Rule] = field(default_factory=set)
    outdated: set[Rule] = field(default_factory=set)
    repeated: set[Rule] = field(default_factory=set)
    recounted: dict[str, int] = field(default_factory=dict)
    withdrawn: dict[RuleId, str] = field(default_factory=dict)
    missing_files: list[str] = field(default_factory=list)
    dropped: set[Rule] | None = None
    watched_findings: set[str] = field(default_factory=set)
    watched_cves: set[str] = field(default_factory=set)
    blocking: set[RuleId] = field(default_factory=set)
    critical: set[RuleId] = field(default_factory=set)
    has_unread_rule_set: bool = False
    is_opaque: bool = False
    bypass: Skipping | None = None
    bypass_files: list[Path] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    included: list[Path] = field(default_factory=list)

    def load(self, rules: Iterable[Rule]) -> None:
        for rule in rules:
            (self.repeated if rule in self.rules else self.rules).add(rule)
