"""Each category's place in a plan, with the reason."""

import numpy as np

from snortopt.core.values import format_size, percent
from snortopt.cost.model import CPU, MEMORY
from snortopt.game.detectability import Flags, Floats
from snortopt.planning.plan import Plan, index_name
from snortopt.results.documents import CategoryChoice, PartChoice
from snortopt.results.figures import libraries_by_category, main_classes, tidy
from snortopt.rules.libraries import WHOLE


def category_choices(plan: Plan) -> list[CategoryChoice]:
    describer = _Describer(plan)
    return [describer.category(name, members) for name, members in libraries_by_category(plan.problem).items()]


def with_libraries(chosen: Flags, members: list[int]) -> Flags:
    more = chosen.copy()
    more[members] = True
    return more


class _Describer:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._problem = plan, plan.problem
        self._shares = plan.problem.costs.shares(plan.chosen)
        self._index_name = index_name(plan.request.objective)

    def category(self, name: str, members: list[int]) -> CategoryChoice:
        libraries, chosen = self._problem.libraries, self._plan.chosen
        selected = [index for index in members if chosen[index]]
        price = self._price(members)
        if not members:
            reason = "no enabled rules"
        elif selected and selected != members:
            left_out = ", ".join(libraries[index].part for index in members if not chosen[index])
            reason = f"in part, without {left_out}; {self._reason(selected)}"
        else:
            reason = self._reason(members)
        has_parts = any(libraries[index].part != WHOLE for index in members)
        return CategoryChoice(
            name,
            bool(selected),
            sum(len(libraries[index].rules) for index in members),
            sum(len(libraries[index].rules) for index in selected),
            *self._figures(members, price),
            round(float(price[MEMORY])),
            reason,
            [self._part(index) for index in members] if has_parts else [],
        )

    def _part(self, index: int) -> PartChoice:
        library = self._problem.libraries[index]
        figures = self._figures([index], self._price([index]))
        return PartChoice(
            library.part, bool(self._plan.chosen[index]), len(library.rules), *figures, self._reason([index])
        )

    def _figures(self, members: list[int], price: Floats) -> tuple[float, float, float]:
        shapley, banzhaf = (tidy(index[members].sum()) for index in self._problem.indices.values())
        return shapley, banzhaf, tidy(price[CPU] * self._problem.sensor.cpu_unit)

    def _price(self, members: list[int]) -> Floats:
        if self._plan.chosen[members].any():
            share: Floats = self._shares[members].sum(axis=0)
            return share
        return self._problem.costs.of(with_libraries(self._plan.chosen, members)) - self._plan.outcome.price

    def _reason(self, members: list[int]) -> str:
        """For libraries that are all chosen, or all left out."""
        plan, problem = self._plan, self._problem
        if plan.knapsack.pinned_out[members].all():
            return "excluded by --exclude"
        if all(problem.libraries[index].protected for index in members):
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
        if classes := main_classes(problem, members, 3):
            return f"detects {', '.join(name for name, _ in classes)}; {worth} for {cpu}"
        return "detects no step of these sequences, but there was room for it"
