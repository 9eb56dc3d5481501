"""The rule sets that calibration measures, in an order that is useful wherever time runs out."""

import random
from collections.abc import Iterator
from itertools import count

from snortopt.rules.libraries import Library, make_libraries
from snortopt.rules.model import Rule, RuleSet

# Zero twice, because a shared charge shows only when some runs do without it.
_PATH_DENSITIES = (0, 0, 0.1, 0.3, 0.6, 0.9, 1)
_CATEGORY_DENSITIES = (0.1, 0.2, 0.4, 0.7)


def designed_sets(rule_set: RuleSet) -> Iterator[list[Rule]]:
    """Everything; nothing, to show the noise; then each path and big category alone, among random mixes."""
    libraries = make_libraries(rule_set.rules, split=True)
    generator = random.Random(0)
    paths = sorted({library.part for library in libraries})
    categories = [
        each.category for each in sorted(make_libraries(rule_set.rules, False), key=lambda c: -len(c.rules))
    ]
    alone = [[each for each in libraries if each.part == path] for path in paths]
    alone += [[each for each in libraries if each.category == name] for name in categories[:10]]
    yield list(rule_set.rules)
    yield []
    for number in count():
        chosen: list[Library]
        if number % 2 and alone:
            chosen = alone.pop(0)
        elif number % 8 == 2:
            density = generator.choice(_CATEGORY_DENSITIES)
            names = {name for name in categories if generator.random() < density}
            chosen = [library for library in libraries if library.category in names]
        else:
            densities = {path: generator.choice(_PATH_DENSITIES) for path in paths}
            chosen = [library for library in libraries if generator.random() < densities[library.part]]
        if chosen:
            yield [rule for library in chosen for rule in library.rules]
