"""Each category's place in a plan, with the reason."""

import numpy as np

from snortopt.attacks.techniques import titled
from snortopt.core.errors import counted
from snortopt.core.values import format_size, percent
from snortopt.cost.terms import CPU, MEMORY
from snortopt.game.detectability import Floats
from snortopt.planning.plan import Plan, index_name
from snortopt.results.documents import CategoryChoice, PartChoice
from snortopt.results.figures import main_classes, parts_by_category, pieces_in, rule_count, tidy, with_pieces
from snortopt.rules.parts import WHOLE


def category_choices(plan: Plan) -> list[CategoryChoice]:
    describer = _Describer(plan)
    return [describer.category(name, members) for name, members in parts_by_category(plan.problem).items()]


class _Describer:
    """`members` are pieces."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._problem = plan, plan.problem
        self._shares = plan.problem.costs.shares(plan.chosen)
        self._index_name = index_name(plan.request.objective)

    def category(self, name: str, indices: list[int]) -> CategoryChoice:
        problem, chosen = self._problem, self._plan.chosen
        members = pieces_in(problem, indices)
        parts = [self._part(index) for index in indices]
        selected = [index for index in members if chosen[index]]
        price = self._price(members)
        if not members:
            reason = "no enabled rules"
        elif len(parts) > 1 and selected and selected != members:
            reason = f"in part, without {', '.join(filter(None, map(_missing, parts)))}; {self._reason(selected)}"
        else:
            reason = parts[0].reason if len(parts) == 1 else self._reason(members)
        started = pieces_in(problem, (index for index, part in zip(indices, parts, strict=True) if part.selected))
        left_out = sorted(rule.id for index in started if not chosen[index] for rule in problem.pieces[index].rules)
        return CategoryChoice(
            name,
            bool(selected),
            rule_count(problem, members),
            rule_count(problem, selected),
            *self._figures(members, price),
            round(float(price[MEMORY])),
            reason,
            parts if any(part.name != WHOLE for part in parts) else [],
            [f"{gid}:{sid}" for gid, sid in left_out],
        )

    def _part(self, index: int) -> PartChoice:
        part, members = self._problem.game.parts[index], self._problem.pieces_of[index]
        selected = [piece for piece in members if self._plan.chosen[piece]]
        kept, reason = rule_count(self._problem, selected), self._reason(selected or members)
        if selected and selected != members:
            reason = f"in part, {kept:,} of {len(part.rules):,} rules; {reason}"
        figures = self._figures(members, self._price(members))
        return PartChoice(part.kind, bool(selected), len(part.rules), *figures, reason, kept)

    def _figures(self, members: list[int], price: Floats) -> tuple[float, float, float]:
        shapley, banzhaf = (tidy(index[members].sum()) for index in self._problem.indices.values())
        return shapley, banzhaf, tidy(price[CPU] * self._problem.sensor.cpu_unit)

    def _price(self, members: list[int]) -> Floats:
        if self._plan.chosen[members].any():
            share: Floats = self._shares[members].sum(axis=0)
            return share
        return self._problem.costs.of(with_pieces(self._plan.chosen, members)) - self._plan.outcome.price

    def _reason(self, members: list[int]) -> str:
        """For pieces that are all chosen, or all left out."""
        plan, problem = self._plan, self._problem
        if plan.knapsack.pinned_out[members].all():
            return "excluded by --exclude"
        if all(problem.part_of(index).protected for index in members):
            return "always kept: local, pass or engine event rules"
        price = self._price(members)
        power = float(problem.indices[self._index_name][members].sum())
        worth = f"{self._index_name.title()} {f'{power:.3f}' if power >= 0.0005 or not power else '<0.001'}"
        cpu = f"{percent(price[CPU] * problem.sensor.cpu_unit)} CPU"
        if not plan.chosen[members].any():
            if plan.forgone is not None:
                return f"not in the current selection, which is kept; {worth} for {cpu}"
            room = np.maximum(plan.knapsack.capacity - plan.outcome.price, 0)
            if price[CPU] <= room[CPU] and price[MEMORY] > room[MEMORY]:
                return f"{worth} would add {format_size(price[MEMORY])}, and {format_size(room[MEMORY])} is left"
            return f"{worth} would add {cpu}, and {percent(room[CPU] * problem.sensor.cpu_unit)} is left"
        if plan.knapsack.pinned_in[members].all():
            return f"kept by --keep; {worth} for {cpu}"
        if merits := self._merits(members):
            return f"{merits}; {worth} for {cpu}"
        return "detects no step of these sequences, but there was room for it"

    def _merits(self, members: list[int]) -> str:
        evidence, rules = self._problem.worth.evidence, [self._problem.pieces[index].rules for index in members]
        fired, exploited = (
            sum(len(among.intersection(each)) for each in rules) for among in (evidence.fired, evidence.exploited)
        )
        merits = [f"{counted(fired, 'rule')} fired in recorded attacks"] * bool(fired)
        merits += [f"{counted(exploited, 'rule')} for known-exploited CVEs"] * bool(exploited)
        if classes := main_classes(self._problem, members, 2):
            merits.append(f"detects {', '.join(titled(name) for name, _ in classes)}")
        elif not merits and self._problem.detection[:, members].any():
            merits.append("valued by its likeness to rules that fired in attacks")
        return "; ".join(merits)


def _missing(part: PartChoice) -> str | None:
    if part.rules_selected == part.rules:
        return None
    return f"{part.rules - part.rules_selected:,} of {part.name}" if part.selected else part.name
