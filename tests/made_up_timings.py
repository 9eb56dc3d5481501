"""Readings by a formula, for tests of what is done with measurements. A real one is never the same twice."""

from snortopt.cost.fitting.runs import WHOLE
from snortopt.engine.measuring.rig import Reading

BARE_BYTES, RULE_BYTES = 50 << 20, 16 << 10


def made_up_reading(rig, rules, pace, skipping=None):
    """Stands in for Rig.read. Each rule costs the same, all of them double the CPU, and a bypass saves a fifth."""
    loaded = [*rules, *rig._setters.in_order(rules)]
    ours = (1 + len(loaded) / len(rig.everything)) * (0.8 if skipping else 1)
    seconds = {name: [replay.size * 1e-8 * each for each in (1, 2, ours)] for name, replay in rig._slices.items()}
    memory = [BARE_BYTES + RULE_BYTES * len(each) for each in ((), rig.everything, loaded)]
    return Reading(loaded, seconds, [seconds[WHOLE]] * pace.rounds, memory, skipping)
