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
    """The voting games that rank the parts of a rule set. There is one game for each attack sequence.

    A part's vote is the share of the sequence that it detects, and some parts win if their votes reach the sequence's
    quota. A part's power is its Shapley value or Banzhaf index, averaged over the games. `only_shapley` saves time
    where the Banzhaf index is not needed.
    """

    rule_set: RuleSet
    valuation: Valuation
    setters: Setters
    split: bool
    keep_events: bool
    findings: Sequence[Finding] | None = None
    only_shapley: bool = False

    @cached_property
    def finding_rules(self) -> FindingRules:
        return rules_by_finding(self.findings or (), self.valuation)

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return make_parts(self.rule_set.rules, self.split, self.keep_events)

    @cached_property
    def lines(self) -> dict[Rule, Hashable]:
        """For each rule, a key. The rules of a part that share a key make one piece. It is empty without --split."""
        return (
            fine_lines(self.rule_set.rules, self.valuation.votes, self.valuation.worth.overall, self.setters)
            if self.split
            else {}
        )

    @cached_property
    def votes(self) -> Floats:
        """The share of each sequence that each part detects, in the shape (sequences, parts)."""
        return self.valuation.step_values.detected(self.valuation.rates_of([part.rules for part in self.parts]))

    @cached_property
    def powers(self) -> list[Power]:
        """For each sequence, the power of every part in its game."""
        return power_of_each(self.votes, self.valuation.quotas, self.valuation.scoring.method, self.only_shapley)

    @cached_property
    def indices(self) -> dict[str, Floats]:
        """By the name of an index, its value for each part."""
        shapley, banzhaf = aggregate(self.powers, self.valuation.frequencies)
        return {"shapley": shapley} if self.only_shapley else {"shapley": shapley, "banzhaf": banzhaf}
