"""The rule sets that calibration measures, in an order that is useful wherever time runs out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from snortopt.rules.inspection import Inspection
from snortopt.rules.model import Rule

# Zero twice, because a shared cost shows only when some runs do without it.
_DENSITIES = (0, 0, 0.01, 0.1, 0.5, 1)
_LARGEST_CATEGORIES = 6
_CATEGORIES_ABSENT = 0.3


def designed_sets(rules: Sequence[Rule], seed: int = 0) -> Iterator[list[Rule]]:
    """In turn: a random mix of scans and categories, and one path or big category alone while any is left."""
    generator = np.random.default_rng(seed)
    paths: dict[str, list[Rule]] = defaultdict(list)
    categories: dict[str, list[Rule]] = defaultdict(list)
    scans: dict[Inspection, list[Rule]] = defaultdict(list)
    for rule in rules:
        inspection = rule.scanned
        paths[inspection.event or inspection.path].append(rule)
        categories[rule.category].append(rule)
        sides = tuple(side._replace(services=()) for side in inspection.sides)
        scans[Inspection(inspection.path, inspection.transport, sides=sides, event=inspection.event)].append(rule)
    # Snort 2 seeks sensitive data only in packets that other rules have it inspect, so alone those rules look free.
    paths.pop("sensitive", None)
    alone = [*paths.values(), *sorted(categories.values(), key=len, reverse=True)[:_LARGEST_CATEGORIES]]
    for number in count():
        if number % 2 and alone:
            yield alone.pop(0)
            continue
        mixed, absent = [], {name for name in categories if generator.random() < _CATEGORIES_ABSENT}
        for members in scans.values():
            density = generator.choice(_DENSITIES)
            short = generator.choice((0, density, 1)) if density else 0
            draws = zip(members, generator.random(len(members)).tolist(), strict=True)
            mixed += [rule for rule, draw in draws if draw < (short if rule.scanned.short else density)]
        if mixed := [rule for rule in mixed if rule.category not in absent]:
            yield mixed
