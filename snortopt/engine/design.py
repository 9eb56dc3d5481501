"""The rule sets that calibration measures, in an order that is useful wherever time runs out."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from snortopt.cost.coefficients import Coefficients
from snortopt.cost.model import CPU, CostModel
from snortopt.planning.knapsack import Knapsack
from snortopt.planning.solve import maximise
from snortopt.rules.libraries import Library, make_libraries
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters

# Zero twice, because a shared charge shows only when some runs do without it.
_PATH_DENSITIES = (0, 0, 0.1, 0.3, 0.6, 0.9, 1)
_FULL_SET_EVERY = 16
_LARGEST_CATEGORIES = 6


def designed_sets(rule_set: RuleSet, best_guess: Callable[[], Coefficients]) -> Iterator[list[Rule]]:
    """Everything, and nothing to show the noise. Then three kinds in turn, with the full set now and then.

    One kind is a path or a big category alone, one a random mix, and one a knapsack's choice under the
    coefficients so far: an optimiser seeks out a model's errors, so the fit has to see where it goes.
    """
    generator = np.random.default_rng(0)
    whole, parts = make_libraries(rule_set.rules, split=False), make_libraries(rule_set.rules, split=True)
    paths = sorted({library.part for library in parts})
    alone = [[library for library in parts if library.part == path] for path in paths]
    alone += [[library] for library in sorted(whole, key=lambda each: -len(each.rules))[:_LARGEST_CATEGORIES]]
    yield list(rule_set.rules)
    yield []
    for number in count(1):
        if number % _FULL_SET_EVERY == 0:
            chosen = list(whole)
        elif number % 3 == 1 and alone:
            chosen = alone.pop(0)
        elif number % 3 == 2:
            densities = {path: generator.choice(_PATH_DENSITIES) for path in paths}
            chosen = [library for library in parts if generator.random() < densities[library.part]]
        else:
            chosen = _knapsack_choice(rule_set, parts if number % 2 else whole, best_guess(), generator)
        if chosen:
            yield [rule for library in chosen for rule in library.rules]


def _knapsack_choice(
    rule_set: RuleSet,
    libraries: tuple[Library, ...],
    coefficients: Coefficients,
    generator: np.random.Generator,
) -> list[Library]:
    """Values and budget are random, so no attack data, and no choice that a user will make, is built in."""
    setters, rules = Setters(rule_set), [library.rules for library in libraries]
    model = CostModel(coefficients, coefficients.connections, rule_set.rules)
    costs = model.costs(rules, [setters.needed_by(each) for each in rules])
    nothing = np.zeros(len(libraries), bool)
    capacity = np.array([costs.of(~nothing)[CPU] * generator.uniform(0.15, 0.9), np.inf])
    values = np.sqrt([len(each) for each in rules]) * generator.lognormal(0, 1, len(rules))
    chosen, _ = maximise(Knapsack(costs, capacity, nothing, nothing), [values])
    return [libraries[index] for index in np.flatnonzero(chosen)]
