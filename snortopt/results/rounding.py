"""Keeps a small change of the rules a small change of plan.json.

One new rule among thousands moves the last digits of every category's and sequence's figures. So in the plan of a large
set, those figures are rounded. The totals, which scripts test, keep all their digits.
"""

from dataclasses import replace

from snortopt.results.documents import CategoryChoice, PartChoice, PlanDocument, SequenceResult

_LARGE_SET = 1000


def with_steady_figures(plan: PlanDocument) -> PlanDocument:
    """The plan with category and sequence figures at two significant digits, if its rule set is large."""
    if plan.rules.available < _LARGE_SET:
        return plan
    return replace(
        plan, categories=list(map(_category, plan.categories)), sequences=list(map(_sequence, plan.sequences))
    )


def _category(category: CategoryChoice) -> CategoryChoice:
    return replace(
        category,
        shapley=_two_digits(category.shapley),
        banzhaf=_two_digits(category.banzhaf),
        cpu=_two_digits(category.cpu),
        memory_bytes=int(_two_digits(category.memory_bytes)),
        parts=list(map(_part, category.parts)),
    )


def _part(part: PartChoice) -> PartChoice:
    return replace(
        part, shapley=_two_digits(part.shapley), banzhaf=_two_digits(part.banzhaf), cpu=_two_digits(part.cpu)
    )


def _sequence(sequence: SequenceResult) -> SequenceResult:
    return replace(
        sequence,
        weight=_two_digits(sequence.weight),
        detectability=_two_digits(sequence.detectability),
        ceiling=_two_digits(sequence.ceiling),
        needed=sequence.needed and _two_digits(sequence.needed),
        efficiency=_two_digits(sequence.efficiency),
        weighted_efficiency=_two_digits(sequence.weighted_efficiency),
    )


def _two_digits(figure: float) -> float:
    return float(f"{figure:.2g}")
