"""Each category's place in a plan, with the reason."""

from typing import NamedTuple

import numpy as np

from snortopt.attacks.techniques import titled
from snortopt.core.errors import counted
from snortopt.core.values import format_size, percent
from snortopt.cost.terms import CPU, MEMORY
from snortopt.game.detectability import Floats
from snortopt.planning.plan import Plan
from snortopt.results.documents import CategoryChoice, PartChoice
from snortopt.results.figures import main_classes, parts_by_category, pieces_in, rule_count, tidy, with_pieces
from snortopt.rules.ids import labels_of
from snortopt.rules.parts import WHOLE

EXCLUDED = "excluded by --exclude"


def category_choices(plan: Plan) -> list[CategoryChoice]:
    describer = _Describer(plan)
    return [describer.category(name, members) for name, members in parts_by_category(plan.problem).items()]


class _Figures(NamedTuple):
    """The power indices of some pieces, and their CPU in the budget's unit."""

    shapley: float
    banzhaf: float
    cpu: float


class _Describer:
    """Describes the categories of one plan. Throughout, `members` are the numbers of the pieces that are meant."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._problem = plan, plan.problem
        self._for_findings = {rule for rules in plan.problem.game.finding_rules.values() for rule in rules}
        self._shares = plan.problem.costs.shares(plan.chosen)

    def category(self, name: str, indices: list[int]) -> CategoryChoice:
        """Describes the category whose parts have these `indices` in `game.parts`."""
        problem, chosen = self._problem, self._plan.chosen
        members = pieces_in(problem, indices)
        parts = [self._part(index) for index in indices]
        selected = [index for index in members if chosen[index]]
        price = self._price(members)
        reason, *details = self._reasons(members) if members else ["no enabled rules"]
        if len(parts) > 1 and selected and selected != members:
            details.append(f"without {', '.join(filter(None, map(_missing, parts)))}")
        selected_parts = [index for index, part in zip(indices, parts, strict=True) if part.selected]
        dropped_pieces = [piece for piece in pieces_in(problem, selected_parts) if not chosen[piece]]
        left_out = labels_of(rule.id for piece in dropped_pieces for rule in problem.pieces[piece].rules)
        figures = self._figures(members, price)
        return CategoryChoice(
            name=name,
            selected=bool(selected),
            rules=rule_count(problem, members),
            rules_selected=rule_count(problem, selected),
            shapley=figures.shapley,
            banzhaf=figures.banzhaf,
            cpu=figures.cpu,
            memory_bytes=round(float(price[MEMORY])),
            reason=reason,
            parts=parts if any(part.name != WHOLE for part in parts) else [],
            left_out=left_out,
            details=details,
        )

    def _part(self, index: int) -> PartChoice:
        part, members = self._problem.game.parts[index], self._problem.pieces_of[index]
        kept = rule_count(self._problem, (piece for piece in members if self._plan.chosen[piece]))
        reason, *details = self._reasons(members)
        figures = self._figures(members, self._price(members))
        return PartChoice(
            name=part.kind,
            selected=bool(kept),
            rules=len(part.rules),
            shapley=figures.shapley,
            banzhaf=figures.banzhaf,
            cpu=figures.cpu,
            reason=reason,
            rules_selected=kept,
            details=details,
        )

    def _figures(self, members: list[int], price: Floats) -> _Figures:
        shapley, banzhaf = (tidy(index[members].sum()) for index in self._problem.indices.values())
        return _Figures(shapley, banzhaf, cpu=tidy(price[CPU] * self._problem.sensor.cpu_unit))

    def _price(self, members: list[int]) -> Floats:
        """The pieces' share of the plan's CPU and memory if any is chosen, and otherwise what they would add."""
        if self._plan.chosen[members].any():
            share: Floats = self._shares[members].sum(axis=0)
            return share
        return self._problem.costs.of(with_pieces(self._plan.chosen, members)) - self._plan.outcome.price

    def _reasons(self, members: list[int]) -> list[str]:
        """Why these pieces are in or out: the reason that decides, and then any others."""
        selected = [index for index in members if self._plan.chosen[index]]
        reason, *details = self._why_in(selected) if selected else self._why_out(members)
        return [f"in part: {reason}" if selected and selected != members else reason, *details]

    def _why_out(self, members: list[int]) -> list[str]:
        plan, unit = self._plan, self._problem.sensor.cpu_unit
        if plan.knapsack.pinned_out[members].all():
            return [EXCLUDED]
        if plan.forgone is not None:
            return ["not in the current selection, which is kept", *self._merits(members)]
        price, room = self._price(members), np.maximum(plan.knapsack.capacity - plan.outcome.price, 0)
        what, added, left = "CPU", percent(price[CPU] * unit), percent(room[CPU] * unit)
        if price[CPU] <= room[CPU] and price[MEMORY] > room[MEMORY]:
            what, added, left = "memory", format_size(price[MEMORY]), format_size(room[MEMORY])
        detail = f"it would add {added}, and {left} of the budget is left"
        reason = f"other rules detect more for the same {what}"
        alone = self._problem.costs.of(with_pieces(np.zeros(len(plan.chosen), bool), members))
        if not self._problem.detection[:, members].any():
            reason = "it detects no step of these sequences"
        elif what == "CPU" and 2 * alone[CPU] > plan.knapsack.capacity[CPU]:
            # It would crowd out most other rules, however good it is.
            reason = f"alone it needs {percent(self._problem.sensor.cpu(alone))} of the CPU"
        elif what == "memory" and 2 * alone[MEMORY] > plan.knapsack.capacity[MEMORY]:
            reason = f"alone it needs {format_size(self._problem.sensor.memory(alone))}"
        return [reason, detail, *self._merits(members)]

    def _why_in(self, members: list[int]) -> list[str]:
        if all(self._problem.part_of(index).protected for index in members):
            return ["always kept: local, pass or engine event rules"]
        if self._plan.knapsack.pinned_in[members].all():
            for_findings = self._for_findings.issuperset(
                rule for index in members for rule in self._problem.pieces[index].rules
            )
            return ["kept for --findings" if for_findings else "kept by --keep", *self._merits(members)]
        return self._merits(members) or ["detects no step of these sequences, but there was room for it"]

    def _merits(self, members: list[int]) -> list[str]:
        """What speaks for these pieces, as phrases; empty if nothing does."""
        worth = self._problem.valuation.worth
        rules = [rule for index in members for rule in self._problem.pieces[index].rules]
        fired, exploited = len(worth.fired.intersection(rules)), len(worth.exploited.intersection(rules))
        merits = []
        if fired:
            merits.append(f"{counted(fired, 'rule')} fired in recorded attacks")
        if exploited:
            merits.append(f"{counted(exploited, 'rule')} for known-exploited CVEs")
        if classes := main_classes(self._problem, members, most=2):
            merits.append(f"detects {', '.join(titled(name) for name, _ in classes)}")
        elif not merits and self._problem.detection[:, members].any():
            merits.append("like rules that fired in recorded attacks")
        return merits


def _missing(part: PartChoice) -> str | None:
    """What is dropped of a part: its name, or a count of rules with its name; None if nothing is."""
    if part.rules_selected == part.rules:
        return None
    return f"{part.rules - part.rules_selected:,} of {part.name}" if part.selected else part.name
