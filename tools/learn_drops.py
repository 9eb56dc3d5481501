"""Makes snortopt/data/evidence/drops.csv: how much of an attack a sensor still sees when it drops packets.

python tools/learn_drops.py DATA CAPTURES

DATA is as for learn_evidence.py. CAPTURES has a clone of each repository that attack_captures.py names. Suricata
replays the attacks with all of ET Open, with packets left out in runs, as a full capture buffer loses them.
"""

import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import product
from pathlib import Path

from attack_captures import Alerts, Attack, mean, read_attacks, replay, score, write_capture

from snortopt.data import EVIDENCE
from snortopt.engine.captures.pcap import Packet
from snortopt.engine.installed import find_engine
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.syntax.dialect import Engine

SHARES = (0.02, 0.05, 0.1, 0.15, 0.3, 0.5, 0.75)
REPEATS = 24
MEAN_RUN = 10


def with_drops(packets: Sequence[Packet], share: float, chance: random.Random) -> Iterator[Packet]:
    """A run of drops starts and ends by chance, so that it is MEAN_RUN long on average, and `share` of all is lost."""
    is_dropping = chance.random() < share
    for packet in packets:
        if not is_dropping:
            yield packet
        is_dropping = chance.random() < (1 - 1 / MEAN_RUN if is_dropping else share / (1 - share) / MEAN_RUN)


def replay_with_drops(attacks: Sequence[Attack], rules: Path, share: float, seed: int) -> Alerts:
    chance = random.Random(f"{share} {seed}")
    with tempfile.TemporaryDirectory() as folder:
        left = (list(with_drops(attack.packets, share, chance)) for attack in attacks)
        return replay(write_capture(Path(folder, "attacks.pcap"), left), rules / "*.rules")


def table(data: Path, captures: Path) -> str:
    attacks, et_open = read_attacks(captures, data), data / "et-open"
    rules = load_rules(open_sources([et_open]), Engine.SURICATA).rules
    trials = [(0, 0), *product(SHARES, range(REPEATS))]
    with ThreadPoolExecutor(2) as pool:
        alerts = dict(
            zip(trials, pool.map(lambda trial: replay_with_drops(attacks, et_open, *trial), trials), strict=True)
        )
    possible, rows = alerts[0, 0], []
    for share in SHARES:
        scores = [score(attacks, rules, possible, alerts[share, seed]) for seed in range(REPEATS)]
        rows.append(f"{share},{mean(each.evidence for each in scores):.3f},{mean(each.caught for each in scores):.3f}")
    sources = Counter(attack.source for attack in attacks if possible[attack.block])
    about = [
        "The evidence kept and the attacks caught by a sensor that loses a share of its packets.",
        f"Derived on {date.today()} from {sources.total()} attack captures and Emerging Threats Open, on Suricata "
        f"{find_engine(Engine.SURICATA).version}.",
        f"Each row is the mean of {REPEATS} replays, with packets left out in runs of about {MEAN_RUN}. The sources:",
        *(f"  {source} ({count})" for source, count in sources.most_common()),
        "Made by tools/learn_drops.py.",
    ]
    return "\n".join([*(f"# {line}" for line in about), "dropped,evidence,caught", *rows, ""])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    (EVIDENCE / "drops.csv").write_text(table(*map(Path, sys.argv[1:])), "utf-8")
