"""The score on recorded attacks, each attack judged by a plan that never saw its source.

python benchmarks/held_out.py [TALOS]

TALOS is a folder of Talos's Snort 2 rules, to score in place of ET Open. No engine runs, so CPU is as predicted.
baselines.py measures it.
"""

import logging
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from common import DATA, ET_OPEN, Selection, balanced_policy, table, update_command

from snortopt import Options
from snortopt.attacks.depth import DEPTHS
from snortopt.attacks.evidence import ET, TALOS
from snortopt.attacks.score import SERIOUS, Score, scorecard
from snortopt.core.engine_settings import INLINE
from snortopt.core.skipping import format_depth
from snortopt.inputs.job import unpack
from snortopt.inputs.read import Inputs, read_inputs
from snortopt.pipeline import build_problem
from snortopt.planning.plan import Request, choose
from snortopt.planning.problem import Problem

sys.path.append(str(Path(__file__).parent.parent / "tools"))
from learn_evidence import learn_depths, learn_factors, read_catalogue, read_incidents, recorded

SCORES = ("Evidence", "Caught", "Exploited", "Serious since 2023")
# Sources with fewer attacks than this are left out together.
_SMALL_SOURCE = 5
Method = Callable[[Problem], Selection]


class Fold(NamedTuple):
    """The sources that were left out, and what the others teach."""

    unseen: set[str]
    inputs: Inputs


def ours(budget: float, bypass: str = "off") -> Method:
    def method(problem: Problem) -> Selection:
        plan = choose(problem, Request(budget, bypass=bypass))
        return Selection(tuple(plan.rules), plan.bypass)

    return method


class Judge:
    def __init__(self, inputs: Inputs, vendor: str = ET) -> None:
        self.inputs, self._vendor = inputs, vendor
        self._incidents = read_incidents(DATA, "talos" if vendor == TALOS else "attacks")
        self._replays = read_incidents(DATA, "depth")
        sizes = Counter(each["source"] for each in self._incidents)
        small = {source for source, size in sizes.items() if size < _SMALL_SOURCE}
        self.folds = [self._fold(each) for each in (*({source} for source in sizes.keys() - small), small) if each]
        alerting = [rule for rule in inputs.rule_set.rules if rule.alerts]
        self._exploited = {rule for rule in alerting if inputs.evidence.exploited_cves.intersection(rule.cves)}
        self._recent = {rule for rule in alerting if rule.labels.year >= 2023 and rule.labels.severity in SERIOUS}

    def _fold(self, unseen: set[str]) -> Fold:
        known, rules = self.inputs.evidence, self.inputs.rule_set.rules
        incidents, replays = (
            [each for each in every if each["source"] not in unseen] for every in (self._incidents, self._replays)
        )
        attacks = recorded(self._vendor, incidents)
        # ET's factors were learnt on some of the same attacks, but from other rules' alerts.
        start = known.factors[ET] if self._vendor == TALOS else {}
        factors = known.factors | {self._vendor: learn_factors(attacks, rules, read_catalogue(DATA), start)}
        depths = learn_depths(replays, rules) if self._vendor == ET else known.replays
        evidence = replace(known, attacks=attacks, factors=factors, replays=depths)
        return Fold(unseen, replace(self.inputs, evidence=evidence))

    def held_out(self, methods: Sequence[Method], by_depth: bool = False, **changes: object) -> list[list[float]]:
        """The scores of each method, with these changes to the inputs. `by_depth` scores on the replays of depths."""

        def choices(fold: Fold) -> list[Selection]:
            problem = build_problem(replace(fold.inputs, **changes))
            return [method(problem) for method in methods]

        # The solver lets other threads run.
        with ThreadPoolExecutor(2) as pool:
            return [self.scores(each, by_depth) for each in zip(*pool.map(choices, self.folds), strict=True)]

    def expected_and_found(self, budgets: Sequence[float]) -> tuple[list[float], list[float]]:
        """For each budget, the mean of what the folds' plans expect of new attacks, and what they keep of those."""
        problems = [build_problem(fold.inputs) for fold in self.folds]
        plans = [[choose(problem, Request(budget)) for problem in problems] for budget in budgets]
        return (
            [_mean(plan.expected_share for plan in each) for each in plans],
            [self.scores([Selection(plan.rules) for plan in each])[0] for each in plans],
        )

    def scores(
        self, selections: Sequence[Selection], by_depth: bool = False, groups: Collection[str] = ()
    ) -> list[float]:
        """Of a selection for each fold, or one made without the evidence, on the attacks of any or these `groups`."""
        selections = [*selections] * (len(self.folds) // len(selections))
        by_id, kept, by_group = self.inputs.rule_set.by_id, [set(each.rules) for each in selections], defaultdict(list)
        on = set(self.inputs.rule_set.rules)
        for fold, selection, rules in zip(self.folds, selections, kept, strict=True):
            for each in self._replays if by_depth else self._incidents:
                (attack,) = recorded(self._vendor, [each])
                fired = on.intersection(map(by_id.get, attack.rules))
                if groups and attack.group not in groups:
                    continue
                if each["source"] in fold.unseen and (card := scorecard([attack], fired)).attacks:
                    lost = _lost(each, selection) if by_depth else ()
                    by_group[attack.group].append(card.of({rule for rule in fired & rules if rule.id[1] not in lost}))
        return [
            *(
                _mean(_mean(score[at] for score in group) for group in by_group.values())
                for at in range(len(Score._fields))
            ),
            *(
                _mean(len(each & wanted) / len(wanted) for each in kept if wanted)
                for wanted in (self._exploited, self._recent)
            ),
        ]


def _lost(replay: dict, selection: Selection) -> Collection[int]:
    if selection.skipping is None or selection.skipping.depth is None:
        return ()  # No replay skipped only encrypted flows. Suricata matches no content in those anyway.
    depth = max(depth for depth in DEPTHS if depth <= selection.skipping.depth)
    return set(map(int, replay["lost_at"][format_depth(depth)]))


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None


def _of_the_merged_file(budget: float) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(update_command(Path(folder)), cwd=folder, check=True, capture_output=True)
        options = Options(rules=Path(folder, "out/suricata.rules"))
        return Judge(read_inputs(unpack(options))).held_out([ours(budget)])[0]


def main(talos: Path | None) -> None:
    options = Options(rules=talos, policy="security", target="snort2") if talos else Options(rules=ET_OPEN)
    judge, rows = Judge(read_inputs(unpack(options)), TALOS if talos else ET), []
    of_engine = replace(judge.inputs.demand, of_engine=True)
    for split, budgets in ((True, (0.5, 0.7)), (False, (0.5, 0.7))):
        scores = judge.held_out(list(map(ours, budgets)), split=split)
        flags = "" if split else " --no-split"
        rows += [[f"{budget}{flags}", *each] for budget, each in zip(budgets, scores, strict=True)]
    for split, budgets in () if talos else ((True, (0.5, 0.6)), (False, (0.75,))):
        scores = judge.held_out([ours(each, "auto") for each in budgets], True, split=split, demand=of_engine)
        flags = f"{' --no-split' * (not split)} --budget-of engine --bypass auto"
        rows += [[f"{budget}{flags}", *each] for budget, each in zip(budgets, scores, strict=True)]
    if not talos:
        inline, budgets = replace(of_engine, settings=of_engine.settings.objecting(INLINE)), (0.65, 0.7, 0.82)
        scores = judge.held_out([ours(each, "auto") for each in budgets], True, demand=inline)
        flags = " --budget-of engine --bypass auto --inline"
        rows += [[f"{budget}{flags}", *each] for budget, each in zip(budgets, scores, strict=True)]
    if not talos:
        rows.append(["0.7, as suricata-update's merged file", *_of_the_merged_file(0.7)])
    if talos:
        balanced = balanced_policy(judge.inputs)
        (scores,) = judge.held_out([ours(1)], demand=replace(of_engine, reference=balanced))
        rows += [["The balanced policy", *judge.scores([Selection(balanced.loaded)])], ["1 of it", *scores]]
    table(["Budget", *SCORES], rows)
    budgets = (0.3, 0.5, 0.7)
    table(["Budget", "Expected", "Evidence"], zip(budgets, *judge.expected_and_found(budgets), strict=True))


if __name__ == "__main__":
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    main(Path(sys.argv[1]) if sys.argv[1:] else None)
