"""Measures the built-in costs of one engine with one search method, and rewrites their files in snortopt/data/costs.

python benchmarks/built_in_costs.py ENGINE MORE RUNS [--config FILE] [--talos FOLDER] [--minutes 20]

MORE is a folder of further captures of ordinary traffic. The search method is that of the config. Each run is added
to the file RUNS, and the fit is made on all that it holds, so the work can be done in sittings. With --talos, one
core measures Talos's security policy while the other measures the community rules.
"""

import argparse
import json
import logging
import os
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from common import CAPTURES, DATA, ET_OPEN, EVENT_RULES, balanced_policy, link_like
from prior import neutral_prior, open_memory

from snortopt import Options
from snortopt.core.skipping import KB, MB, Skipping
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.export import built_in_texts
from snortopt.cost.fitting.fit import cross_validate, fit
from snortopt.cost.fitting.runs import WHOLE, BareEngine, Run
from snortopt.cost.terms import OPEN_MEMORY
from snortopt.deployment.configs.listing import Listing
from snortopt.engine.captures.capture import read_capture
from snortopt.engine.installed import find_engine
from snortopt.engine.launch import Launcher
from snortopt.engine.machine import usable_cores
from snortopt.engine.measuring.design import designed_sets
from snortopt.engine.measuring.rig import Pace, Reading, Rig, runs_from
from snortopt.engine.measuring.timing import once
from snortopt.engine.process import scratch_space
from snortopt.inputs.job import unpack
from snortopt.inputs.read import Inputs, read_inputs
from snortopt.pipeline import build_game
from snortopt.planning.game import Game
from snortopt.planning.plan import Request, choose
from snortopt.planning.pricing import Demand, price
from snortopt.planning.problem import Problem
from snortopt.rules.model import Rule
from snortopt.rules.syntax.dialect import Engine

# Unlike kinds of traffic with no long flows added, by the words in the shared captures' names.
KINDS = {
    "web": ("1kxun",),
    "mobile": ("alexa", "anyconnect"),
    "file-sharing": ("gnutella",),
    "encrypted": ("reddit", "tor"),
    "calls": ("viber",),
    "downloads": ("example", "smb2"),
}
# In the bare engine's seconds, of which Snort's rules take up to ten times as many.
_PACES = {"suricata": Pace(0.025, 0.9, 1), "snort3": Pace(0.008, 0.3, 1), "snort2": Pace(0.004, 0.2, 1)}
_DEPTHS = (64 * KB, MB, 256 * KB)
_SHARE_OF_CHOICES, _SHARE_SKIPPING = 0.6, 0.4
# A choice favours whatever is underpriced. On Snort 2 it measured about 0.1 of the engine over its prediction.
_RESERVES = {Engine.SNORT2: 0.14}


def rule_sets(engine: Engine, talos: Path | None, scratch: Path) -> list[Options]:
    if engine is Engine.SURICATA:
        return [Options(rules=[ET_OPEN, EVENT_RULES])]
    # Snort 2's community set has most of its rules commented out, which would leave little to measure.
    (every_rule := scratch / "enable.conf").write_text("re:.\n" if engine is Engine.SNORT2 else "")
    community = Options(rules=DATA / f"{engine}-community", enable_conf=every_rule)
    return [*([Options(rules=talos, policy="security", target=engine)] if talos else []), community]


class Bench:
    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self.engine, self.store, self.config = Engine(arguments.engine), arguments.runs, arguments.config
        self.installed = find_engine(self.engine)
        self.settings = self.installed.target.unknown_config
        if self.config:
            self.settings = self.installed.target.read_settings(self.config, self.config.read_text(), Listing())
        self.sets = list(map(read_inputs, map(unpack, rule_sets(self.engine, arguments.talos, scratch))))
        files = [*CAPTURES, *sorted(arguments.more.iterdir())]
        groups = {
            kind: [path for path in CAPTURES if any(map(path.name.count, words))] for kind, words in KINDS.items()
        }
        self.kinds = {kind: read_capture(paths) for kind, paths in (groups | {"mixed": [arguments.more]}).items()}
        self.short = read_capture(CAPTURES)
        paths = {WHOLE: link_like(scratch / "link.pcap", files)} | {path.name: path for path in files}
        for kind in ("tls", "quic", "http", "tcp"):
            paths[f"long {kind}"] = link_like(scratch / f"{kind}.pcap", CAPTURES[4:5], "--mix", f"{kind}=1")
        self.slices = {name: read_capture([path]) for name, path in paths.items()}

    def records(self) -> list[dict]:
        return [json.loads(line) for line in self.store.read_text().splitlines()] if self.store.exists() else []

    def runs(self) -> tuple[list[Run], BareEngine]:
        records, runs = self.records(), []
        for number, inputs in enumerate(self.sets):
            by_id, threats = inputs.rule_set.by_id, _threats(inputs).rule_set.rules
            readings = []
            for each in (record for record in records if record["set"] == number):
                loaded = [by_id[gid, sid] for gid, sid in each["rules"]]
                skipping = each["skipping"] and Skipping(**each["skipping"])
                readings.append((Reading(loaded, each["seconds"], [], each["memory"], skipping), each["decisive"]))
            runs += (
                runs_from([*threats, *inputs.setters().in_order(threats)], readings, lambda _: 0) if readings else []
            )
        cpu = {name: 1e6 * statistics.median(each["seconds"][name][0] for each in records) for name in self.slices}
        held = open_memory(self.engine)
        in_use = sum(count * held[OPEN_MEMORY[name]] for name, count in self.short.connections.items())
        peak = statistics.median(each["memory"][0] for each in records)
        volumes = {name: capture.volume for name, capture in self.slices.items()}
        return runs, BareEngine(volumes, cpu, peak - in_use, self.settings.skipping)

    def fitted(self) -> Coefficients:
        runs, bare = self.runs()
        return replace(fit(runs, bare, neutral_prior(self.engine, runs[0], bare)), corrections={})

    def choice(self, game: Game, generator: np.random.Generator) -> list[Rule]:
        """Among threat rules, as a share of their CPU; often for the traffic of a few captures."""
        costs = self.fitted()
        if generator.random() < 0.3:
            volumes = [self.slices[name].volume for name in generator.choice(list(self.slices)[1:], 5, replace=False)]
            costs = replace(costs, traffic=sum(map(Counter, volumes), Counter()))
        pricing = price(game.rule_set, game.setters, costs, Demand(settings=self.settings))
        return choose(Problem.cut(game, pricing), Request(generator.uniform(0.15, 0.85))).rules

    def trials(self, inputs: Inputs, seed: int) -> Iterator[tuple[list[Rule], Skipping | None, bool]]:
        """Rules, what the engine skips beside them, and whether the run is decisive."""
        generator, threats, bypasses = (
            np.random.default_rng(seed),
            list(_threats(inputs).rule_set.rules),
            list(dict.fromkeys(self.settings.bypass_at(min(depth, self.settings.most_depth)) for depth in _DEPTHS)),
        )
        for skipping in (bypasses * 2)[seed % 2 :][:1]:
            yield from (([], skipping, False), (threats, skipping, True))
        # An operator's reference is a vendor's policy, which no optimiser has picked over.
        if balanced := balanced_policy(inputs).loaded:
            yield list(balanced), None, True
        # On some traffic event rules cost so much that nothing else would show beside them.
        designs = [designed_sets(rules, seed) for rules in (threats, inputs.rule_set.rules)]
        game = build_game(_threats(inputs))
        while True:
            skipping = (
                bypasses[generator.integers(len(bypasses))]
                if bypasses and generator.random() < _SHARE_SKIPPING
                else None
            )
            if len(self.records()) > 5 and generator.random() < _SHARE_OF_CHOICES:
                yield self.choice(game, generator), skipping, True
            else:
                yield next(designs[int(generator.random() < 0.15)]), skipping, False

    def lane(self, core: int, deadline: float) -> None:
        os.sched_setaffinity(0, {core})
        number = core % len(self.sets)
        inputs, replays = self.sets[number], {name: capture.mixed for name, capture in self.slices.items()}
        with scratch_space() as scratch:
            config = self.config or self.installed.default_config(scratch, inputs.rule_set.by_id.values)
            launcher, threats = Launcher(self.installed, config, scratch), _threats(inputs).rule_set
            rig = Rig(launcher, threats, inputs.setters(), replays, lambda: once(self.short.mixed), core)
            for rules, skipping, decisive in self.trials(inputs, len(self.records()) * 100 + core):
                if time.monotonic() > deadline:
                    return
                reading = rig.read(rules, _PACES[self.engine], skipping)
                record = {
                    "set": number,
                    "rules": [rule.id for rule in reading.loaded],
                    "skipping": skipping and asdict(skipping),
                }
                record |= {"memory": reading.memory, "seconds": reading.seconds, "decisive": decisive}
                with self.store.open("a") as file:
                    file.write(json.dumps(record) + "\n")
                bare, full, ours = reading.seconds[WHOLE]
                print(f"{len(rules):,} rules, {skipping}: {ours / full:.2f}, bare {bare / full:.2f}", flush=True)

    def write(self) -> None:
        runs, bare = self.runs()
        costs = replace(
            self.fitted(),
            engine_version=self.installed.version,
            reserve=_RESERVES.get(self.engine, 0),
            check={"runs": len(runs), **cross_validate(runs, bare, neutral_prior(self.engine, runs[0], bare))},
            references={kind: capture.volume for kind, capture in self.kinds.items()},
        )
        for path, text in built_in_texts(costs, self.settings).items():
            path.write_text(text)
        print(costs.check)


def _threats(inputs: Inputs) -> Inputs:
    rules = tuple(rule for rule in inputs.rule_set.rules if not rule.event)
    return replace(inputs, rule_set=replace(inputs.rule_set, rules=rules))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("engine", choices=list(map(str, Engine)))
    parser.add_argument("more", type=Path)
    parser.add_argument("runs", type=Path)
    parser.add_argument("--config", type=Path)
    parser.add_argument("--talos", type=Path)
    parser.add_argument("--minutes", type=float, default=20)
    given = parser.parse_args()
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as temporary:
        bench = Bench(given, Path(temporary))
    end = time.monotonic() + 60 * given.minutes
    # Not threads: while one lane chooses, the other's engines would wait for their packets.
    lanes = [get_context("fork").Process(target=bench.lane, args=(core, end)) for core in usable_cores()]
    for lane in lanes:
        lane.start()
    for lane in lanes:
        lane.join()
    bench.write()
