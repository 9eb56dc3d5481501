"""Measures an engine's built-in coefficients, and rewrites its file in snortopt/data.

python benchmarks/built_in_costs.py ENGINE MORE RUNS [--minutes 20] [--choices 0.5]

MORE is a folder of further captures of ordinary traffic. Each run is added to the file RUNS, and the fit is made
on all that it holds, so the work can be done in sittings. --choices is the share of runs that are the knapsack's.
"""

import argparse
import json
import logging
import os
import statistics
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import CAPTURES, DATA, ET_OPEN, EVENT_RULES
from prior import neutral_prior, open_memory

from snortopt import Options
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.export import costs_text
from snortopt.cost.fitting.fit import cross_validate, fit
from snortopt.cost.fitting.runs import WHOLE, BareEngine, Run
from snortopt.cost.terms import OPEN_MEMORY
from snortopt.data import FOLDER
from snortopt.engine.captures.capture import read_capture
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.measuring.design import designed_sets
from snortopt.engine.measuring.rig import Pace, Reading, Rig, runs_from
from snortopt.engine.measuring.timing import once
from snortopt.engine.process import scratch_space, usable_cores
from snortopt.inputs.read import read_inputs
from snortopt.pipeline import problem_of
from snortopt.planning.plan import Request, choose
from snortopt.rules.model import Rule

# Unlike kinds of traffic, by the words in the shared captures' names.
KINDS = {
    "web": ("1kxun",),
    "mobile": ("alexa", "anyconnect"),
    "file-sharing": ("gnutella",),
    "encrypted": ("reddit", "tor"),
    "calls": ("viber",),
    "downloads": ("example", "smb2"),
}
# In the bare engine's seconds, of which Snort 2's rules take ten times as many.
_PACES = {"suricata": Pace(0.04, 0.9, 1), "snort3": Pace(0.03, 0.7, 1), "snort2": Pace(0.008, 0.2, 1)}


def rule_options(engine: str, scratch: Path) -> Options:
    if engine == "suricata":
        return Options(rules=[ET_OPEN, EVENT_RULES], split=True, events="choose")
    # Snort 2's community set has most of its rules commented out, which would leave little to measure.
    scratch.write_text("re:.\n")
    return Options(rules=DATA / f"{engine}-community", split=True, enable_conf=scratch if engine == "snort2" else None)


class Bench:
    def __init__(self, engine: str, more: Path, store: Path) -> None:
        self.store, self.options = store, rule_options(engine, store.with_suffix(".conf"))
        self.inputs = read_inputs(self.options)
        self.rule_set = self.inputs.rule_set
        self.threats = [rule for rule in self.rule_set.rules if not rule.event]
        self.setters = self.inputs.target.setters(self.rule_set)
        groups = {
            kind: [path for path in CAPTURES if any(word in path.name for word in words)]
            for kind, words in KINDS.items()
        }
        self.kinds = {kind: read_capture(paths) for kind, paths in (groups | {"mixed": [more]}).items()}
        self.whole = read_capture(CAPTURES)
        each = {path.name: read_capture([path]) for path in [*CAPTURES, *sorted(more.iterdir())]}
        self.slices = {name: (capture.mixed, capture.volume) for name, capture in ({WHOLE: self.whole} | each).items()}

    def measure(self, rig: Rig, rules: list[Rule], decisive: bool) -> None:
        reading = rig.read(rules, _PACES[self.rule_set.engine])
        record = {"rules": [rule.id for rule in reading.loaded], "memory": reading.memory, "seconds": reading.seconds}
        with self.store.open("a") as file:
            file.write(json.dumps(record | {"decisive": decisive}) + "\n")
        bare, full, ours = reading.seconds[WHOLE]
        print(f"{len(rules):,} rules: {(ours - bare) / (full - bare):.2f} of {full / bare - 1:.2f}", flush=True)

    def records(self) -> list[dict]:
        return [json.loads(line) for line in self.store.read_text().splitlines()] if self.store.exists() else []

    def runs(self) -> tuple[list[Run], BareEngine]:
        records, by_id = self.records(), self.rule_set.by_id
        readings = []
        for each in records:
            loaded = [by_id[gid, sid] for gid, sid in each["rules"] if (gid, sid) in by_id]
            readings.append((Reading(loaded, each["seconds"], [], each["memory"]), each["decisive"]))
        runs = runs_from([*self.threats, *self.setters.in_order(self.threats)], readings, lambda _: 0)
        cpu = {name: 1e6 * statistics.median(each["seconds"][name][0] for each in records) for name in self.slices}
        held = open_memory(self.rule_set.engine)
        in_use = sum(count * held[OPEN_MEMORY[name]] for name, count in self.whole.connections.items())
        peak = statistics.median(each["memory"][0] for each in records)
        return runs, BareEngine({name: volume for name, (_, volume) in self.slices.items()}, cpu, peak - in_use)

    def fitted(self) -> Coefficients:
        if not self.records():
            return self.inputs.coefficients
        runs, bare = self.runs()
        return replace(fit(runs, bare, neutral_prior(self.rule_set.engine, runs[0], bare)), corrections={})

    def choice(self, generator: np.random.Generator) -> list[Rule]:
        """Among threat rules, as a share of their CPU; often for the traffic of a few captures."""
        costs = self.fitted()
        if generator.random() < 0.5:
            volumes = [self.slices[name][1] for name in generator.choice(list(self.slices)[1:], 5, replace=False)]
            costs = replace(costs, traffic=sum(map(Counter, volumes), Counter()))
        inputs = replace(self.inputs, coefficients=costs, rule_set=replace(self.rule_set, rules=tuple(self.threats)))
        return choose(problem_of(inputs), Request(generator.uniform(0.25, 0.8))).rules

    def lane(self, core: int, deadline: float, choices: float) -> None:
        os.sched_setaffinity(0, {core})
        seed = len(self.records()) * 100 + core
        generator = np.random.default_rng(seed)
        # On some traffic event rules cost so much that nothing else would show beside them.
        designs = [designed_sets(rules, seed) for rules in (self.threats, self.rule_set.rules)]
        installed, threats = find_engine(self.rule_set.engine), replace(self.rule_set, rules=tuple(self.threats))
        with scratch_space() as scratch:
            launcher = Launcher(installed, installed.default_config(scratch, self.rule_set.by_id.values), scratch)
            slices = {name: replay for name, (replay, _) in self.slices.items()}
            rig = Rig(launcher, threats, self.setters, slices, lambda: once(self.whole.mixed), core)
            while time.monotonic() < deadline:
                is_choice = generator.random() < choices
                self.measure(
                    rig,
                    self.choice(generator) if is_choice else next(designs[int(generator.random() < 0.1)]),
                    is_choice,
                )

    def write(self) -> None:
        runs, bare = self.runs()
        costs = replace(
            self.fitted(),
            engine_version=find_engine(self.rule_set.engine).version,
            check={"runs": len(runs), **cross_validate(runs, bare, neutral_prior(self.rule_set.engine, runs[0], bare))},
            references={kind: capture.volume for kind, capture in self.kinds.items()},
        )
        (FOLDER / f"costs-{self.rule_set.engine}.yaml").write_text(costs_text(costs))
        print(costs.check)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("engine", choices=["suricata", "snort2", "snort3"])
    parser.add_argument("more", type=Path)
    parser.add_argument("runs", type=Path)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--choices", type=float, default=0.5)
    arguments = parser.parse_args()
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    bench = Bench(arguments.engine, arguments.more, arguments.runs)
    deadline = time.monotonic() + 60 * arguments.minutes
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda core: bench.lane(core, deadline, arguments.choices), usable_cores()))
    bench.write()
