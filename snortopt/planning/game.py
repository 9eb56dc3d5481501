"""The parts of a rule set, their votes in each sequence, and their power."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

from snortopt.attacks.scanners import Finding
from snortopt.game.detectability import Floats
from snortopt.game.indices import Power, aggregate, power_of_each
from snortopt.planning.findings import FindingRules, rules_by_finding
from snortopt.planning.pieces import fine_lines
from snortopt.planning.valuation import Valuation
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.parts import Part, make_parts
from snortopt.rules.setters import Setters


@dataclass(frozen=True)
class Game:
    """Arrays have parts in the order of `parts`. `only_shapley` is enough for a choice that is not written."""

    rule_set: RuleSet
    worth: Valuation
    setters: Setters
    split: bool
    keep_events: bool
    findings: Sequence[Finding] | None = None
    only_shapley: bool = False

    @cached_property
    def finding_rules(self) -> FindingRules:
        return rules_by_finding(self.findings or (), self.worth)

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return make_parts(self.rule_set.rules, self.split, self.keep_events)

    @cached_property
    def lines(self) -> dict[Rule, Hashable]:
        """Along which the knapsack may divide a part."""
        return (
            fine_lines(self.rule_set.rules, self.worth.votes, self.worth.evidence.overall, self.setters)
            if self.split
            else {}
        )

    @cached_property
    def votes(self) -> Floats:
        """Sequences by parts."""
        return self.worth.step_values.detected(self.worth.rates_of([part.rules for part in self.parts]))

    @cached_property
    def powers(self) -> list[Power]:
        return power_of_each(self.votes, self.worth.quotas, self.worth.scoring.method, self.only_shapley)

    @cached_property
    def indices(self) -> dict[str, Floats]:
        shapley, banzhaf = aggregate(self.powers, self.worth.frequencies)
        return {"shapley": shapley} if self.only_shapley else {"shapley": shapley, "banzhaf": banzhaf}
