"""Where a fit of the built-in costs starts. It owes nothing to an earlier fit, so the same runs give the same file."""

import numpy as np

from snortopt.cost.coefficients import Coefficients
from snortopt.cost.fitting.fit import by_coefficient
from snortopt.cost.fitting.runs import WHOLE, BareEngine, Run
from snortopt.cost.terms import (
    BARE_CPU,
    DATASET_ENTRY,
    HASH_ENTRY,
    OPEN_MEMORY,
    RULE_CPU,
    RULE_MEMORY,
    SKIPPED_PACKET,
    payers_of,
)
from snortopt.rules.syntax.dialect import Engine

# Bytes for an open connection, as calibrate measures them.
_SNORT_OPEN = {"dns": 881, "http": 13947, "tls": 8192, "smb": 676, "tcp": 471, "midstream": 471, "other": 573}
_SURICATA_OPEN = {"dns": 3297, "http": 14356, "tls": 17654, "smb": 8970, "tcp": 3482, "midstream": 3482, "other": 1498}
_ENTRIES = {DATASET_ENTRY: 120.0, HASH_ENTRY: 47.0}
# Runs cannot tell the memory of short patterns and the like from that of the rule.
_SCANS = [name for name in RULE_MEMORY if name.startswith(("scan.", "first300."))]
_RULES = [name for name in RULE_MEMORY if name.startswith("rule.")]
# Nanoseconds for work that no measured rule does, by its measure, shared among its payers.
_UNMEASURED = {"connection": 2000, "packet": 200, "head": 200, "byte": 0.2, "payload": 0.2}


def open_memory(engine: Engine) -> dict[str, float]:
    sizes = _SURICATA_OPEN if engine is Engine.SURICATA else _SNORT_OPEN
    return {OPEN_MEMORY[name]: float(size) for name, size in sizes.items()}


def neutral_prior(engine: Engine, full: Run, bare: BareEngine) -> Coefficients:
    """Each kind of work has an equal share of the CPU. A fifth of the memory goes to the scans, the rest to rules."""
    prices = _ENTRIES | open_memory(engine)
    for name in RULE_CPU:
        _, payers, measure = name.split(".")
        prices[name] = _UNMEASURED[measure] / min(payers_of(payers), 100)
    idle, units = bare.cpu[WHOLE], bare.units(WHOLE)
    for names, amounts, total in (
        (list(BARE_CPU), units, idle),
        (RULE_CPU, full.paid * units, (full.cpu_ratio[WHOLE] - 1) * idle),
    ):
        (each,) = by_coefficient([amounts], names)
        share = total / np.count_nonzero(each)
        prices |= {name: share / amount for name, amount in zip(names, each.tolist(), strict=True) if amount}
    prices[SKIPPED_PACKET] = (
        0.3 * idle * 1000 / sum(n for (_, what), n in bare.volumes[WHOLE].items() if what.endswith("packets"))
    )
    prices |= {name: 0.2 * full.memory / len(_SCANS) / payers_of(name.partition(".")[0]) for name in _SCANS}
    prices |= dict.fromkeys(_RULES, 0.8 * full.memory / float(by_coefficient([full.paid], _RULES).sum()))
    return Coefficients(engine, "", bare.volumes[WHOLE], prices)
