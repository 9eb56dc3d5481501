"""Makes the tables in snortopt/data/evidence from public data.

python tools/learn_evidence.py DATA

DATA holds et-open/, incidents/ and kev/known_exploited_vulnerabilities.json. docs/evidence.md
says where they come from, and how the tables are used.
"""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from snortopt.attacks.depth import DEPTHS, Replays
from snortopt.attacks.evidence import Evidence, RecordedAttack
from snortopt.attacks.score import scorecard
from snortopt.attacks.traits import kinship, traits_of
from snortopt.core.engine_settings import format_depth
from snortopt.data import EVIDENCE
from snortopt.rules.exposure import exposure_of
from snortopt.rules.model import TEXT_RULE_GID, Rule
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.rules.syntax.dialect import Engine

# Every factor is drawn towards 1 as if this many more rules had fired just as expected.
PRIOR_RULES = 15.0
# A family has few rules, and one that was seen is likely to be seen again.
PRIOR_RULES_OF_A_FAMILY = 3.0
_ROUNDS = 40
_LEAST_EFFECT = 0.05


def read_incidents(data: Path, name: str = "attacks") -> list[dict]:
    return [json.loads(line) for line in (data / f"incidents/{name}.jsonl").read_text().splitlines()]


def read_catalogue(data: Path) -> dict:
    return json.loads((data / "kev/known_exploited_vulnerabilities.json").read_text())


def recorded(incidents: Iterable[dict]) -> tuple[RecordedAttack, ...]:
    return tuple(
        RecordedAttack(each["group"], tuple((TEXT_RULE_GID, sid) for sid in sorted(map(int, each["sids"]))))
        for each in incidents
    )


def learn_depths(replays: Iterable[dict], rules: Sequence[Rule]) -> Replays:
    kinds = {str(rule.id[1]): exposure_of(rule).kind for rule in rules}
    counts: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(1 + len(DEPTHS), int))
    for replay in replays:
        lost = [set(map(str, replay["lost_at"][format_depth(depth)])) for depth in DEPTHS]
        for sid in filter(kinds.get, replay["sids"]):
            for name in (sid, kinds[sid]):
                counts[name] += [1, *(sid in each for each in lost)]
    return Replays({name: tuple(counts[name].tolist()) for name in sorted(counts)})


def learn(attacks: tuple[RecordedAttack, ...], rules: Sequence[Rule], catalogue: dict, replays: Replays) -> Evidence:
    """A Poisson model of how much of the evidence each rule gave, with one factor for each value of each trait."""
    known = Evidence(attacks, {}, frozenset(each["cveID"] for each in catalogue["vulnerabilities"]), replays)
    shares = scorecard(attacks, rules).evidence_shares
    alerts = np.array([rule.alerts for rule in rules])
    # The root keeps one campaign, recorded fifty times, from deciding what all its category is worth.
    seen = np.sqrt([shares.get(rule, 0.0) for rule in rules])
    seen *= np.count_nonzero(seen) / seen.sum()
    kin = kinship(rules)
    traits = traits_of(rules, kin, known.exploited_among(rules, kin.cves))
    coded = {trait: np.unique(values, return_inverse=True) for trait, values in traits.items()}
    factors = {trait: np.ones(len(values)) for trait, (values, _) in coded.items()}
    expected = alerts * seen.sum() / alerts.sum()
    for _ in range(_ROUNDS):
        for trait, (values, codes) in coded.items():
            prior = PRIOR_RULES_OF_A_FAMILY if trait == "family" else PRIOR_RULES
            expected /= factors[trait][codes]
            factors[trait] = (np.bincount(codes, seen) + prior) / (np.bincount(codes, expected) + prior)
            if trait == "family":
                # That a family is missing from so few attacks says nothing against it.
                factors[trait] = np.where(values == "", 1, np.maximum(factors[trait], 1))
            expected *= factors[trait][codes]
    kept = {
        trait: {
            value: float(f"{factor:.3g}")
            for value, factor in zip(values.tolist(), factors[trait].tolist(), strict=True)
            if abs(factor - 1) >= _LEAST_EFFECT
        }
        for trait, (values, _) in coded.items()
    }
    return Evidence(attacks, kept, known.exploited_cves, replays)


def tables(data: Path) -> dict[str, str]:
    incidents, catalogue = read_incidents(data), read_catalogue(data)
    rules = load_rules(open_sources([data / "et-open"]), Engine.SURICATA).rules
    replays = read_incidents(data, "depth")
    evidence = learn(recorded(incidents), rules, catalogue, learn_depths(replays, rules))
    replayed = Counter(each["source"] for each in replays)
    numbers: Counter[str] = Counter()
    fired = defaultdict(list)
    for attack in evidence.attacks:
        numbers[attack.group] += 1
        for _, sid in attack.rules:
            fired[sid].append(f"{attack.group}/{numbers[attack.group]}")
    sources = Counter(each["source"] for each in incidents)
    updated = max(rule.text.partition("updated_at ")[2][:10] for rule in rules).replace("_", "-")
    origin = [
        f"Derived from {len(incidents)} recorded attacks, as seen by Emerging Threats Open of {updated}.",
        "Their groups are model-labelled. They come from published alert lists, and replays of captures, by:",
        *(f"  {source} ({count})" for source, count in sources.most_common()),
    ]
    return {
        "fired.csv": _table(
            ["The attacks in which each rule fired.", *origin],
            "sid,attacks",
            (f"{sid},{' '.join(fired[sid])}" for sid in sorted(fired)),
        ),
        "traits.csv": _table(
            ["How much likelier a rule with each trait is to fire in an attack; 1 if not listed.", *origin],
            "trait,value,factor",
            (f"{trait},{value},{factor}" for trait, each in evidence.factors.items() for value, factor in each.items()),
        ),
        "depth.csv": _table(
            [
                "For each rule and kind of rule: the attacks in which it fired, and those in which a bypass lost it.",
                f"Derived from {len(replays)} replays on Suricata 7, with Emerging Threats Open of {updated}:",
                *(f"  {source} ({count})" for source, count in replayed.most_common()),
            ],
            ",".join(["sid or kind", "fired", *map(format_depth, DEPTHS)]),
            (",".join(map(str, [name, *counts])) for name, counts in evidence.replays.counts.items()),
        ),
        "exploited.csv": _table(
            [f"The ids in CISA's Known Exploited Vulnerabilities catalogue of {catalogue['dateReleased'][:10]} (CC0)."],
            "cve",
            sorted(evidence.exploited_cves),
        ),
    }


def _table(about: list[str], header: str, rows: Iterable[str]) -> str:
    comments = [f"# {line}" for line in (*about, "Made by tools/learn_evidence.py.")]
    return "\n".join([*comments, header, *rows, ""])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for name, text in tables(Path(sys.argv[1])).items():
        (EVIDENCE / name).write_text(text, "utf-8")
