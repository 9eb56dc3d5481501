"""Makes the tables in snortopt/data/evidence from public data.

python tools/learn_evidence.py DATA [TALOS]

DATA holds et-open/, incidents/ and kev/known_exploited_vulnerabilities.json. docs/evidence.md
says where they come from, and how the tables are used. TALOS is a folder of Talos's Snort 2 rules;
without it, traits-talos.csv is left as it is.
"""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from snortopt.attacks.depth import DEPTHS, Replays
from snortopt.attacks.evidence import ET, TALOS, Evidence, Factors, RecordedAttack
from snortopt.attacks.score import scorecard
from snortopt.attacks.traits import kinship, traits_of
from snortopt.core.skipping import format_depth
from snortopt.data import EVIDENCE
from snortopt.inputs.job import unpack
from snortopt.inputs.rules import read_rules
from snortopt.options import Options
from snortopt.rules.exposure import RECORDS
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


def recorded(vendor: str, incidents: Iterable[dict]) -> tuple[RecordedAttack, ...]:
    return tuple(
        RecordedAttack(vendor, each["group"], tuple((TEXT_RULE_GID, sid) for sid in sorted(map(int, each["sids"]))))
        for each in incidents
    )


def learn_depths(replays: Iterable[dict], rules: Sequence[Rule]) -> Replays:
    # The replays skipped TLS from its handshake on, so they cannot tell what a depth takes from rules on its records.
    kinds = {str(rule.id[1]): rule.exposure.kind for rule in rules if rule.exposure.kind != RECORDS}
    counts: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(1 + len(DEPTHS), int))
    for replay in replays:
        lost = [set(map(str, replay["lost_at"][format_depth(depth)])) for depth in DEPTHS]
        for sid in filter(kinds.get, replay["sids"]):
            for name in (sid, kinds[sid]):
                counts[name] += [1, *(sid in each for each in lost)]
    return Replays({name: tuple(counts[name].tolist()) for name in sorted(counts)})


def learn_factors(attacks: Sequence[RecordedAttack], rules: Sequence[Rule], catalogue: dict, start: Factors) -> Factors:
    """A Poisson model of how much of the evidence each rule gave, with one factor for each value of each trait.

    Factors are drawn towards those of `start`.
    """
    known = Evidence((), {}, frozenset(each["cveID"] for each in catalogue["vulnerabilities"]), Replays({}))
    shares = scorecard(attacks, rules).evidence_shares
    alerts = np.array([rule.alerts for rule in rules])
    # The root keeps one campaign, recorded fifty times, from deciding what all its category is worth.
    seen = np.sqrt([shares.get(rule, 0.0) for rule in rules])
    seen *= np.count_nonzero(seen) / seen.sum()
    kin = kinship(rules)
    traits = traits_of(rules, kin, known.exploited_among(rules, kin.cves))
    coded = {trait: np.unique(values, return_inverse=True) for trait, values in traits.items()}
    factors = {trait: np.ones(len(values)) for trait, (values, _) in coded.items()}
    before = {
        trait: np.array([start.get(trait, {}).get(value, 1.0) for value in values])
        for trait, (values, _) in coded.items()
    }
    expected = alerts * np.prod([before[trait][codes] for trait, (_, codes) in coded.items()], axis=0)
    expected *= seen.sum() / expected.sum()
    for _ in range(_ROUNDS):
        for trait, (values, codes) in coded.items():
            prior = PRIOR_RULES_OF_A_FAMILY if trait == "family" else PRIOR_RULES
            expected /= factors[trait][codes]
            factors[trait] = (np.bincount(codes, seen) + prior) / (np.bincount(codes, expected) + prior)
            if trait == "family":
                # That a family is missing from so few attacks says nothing against it.
                factors[trait] = np.where(values == "", 1, np.maximum(factors[trait], 1))
            expected *= factors[trait][codes]
    return {
        trait: {
            value: float(f"{factor:.3g}")
            for value, factor in zip(values.tolist(), (before[trait] * factors[trait]).tolist(), strict=True)
            if abs(factor - 1) >= _LEAST_EFFECT
        }
        for trait, (values, _) in coded.items()
    }


def tables(data: Path, talos: Path | None = None) -> dict[str, str]:
    catalogue = read_catalogue(data)
    rules = load_rules(open_sources([data / "et-open"]), Engine.SURICATA).rules
    updated = max(rule.text.partition("updated_at ")[2][:10] for rule in rules).replace("_", "-")
    incidents = {ET: read_incidents(data), TALOS: read_incidents(data, "talos")}
    seen_by = {ET: f"Emerging Threats Open of {updated}", TALOS: "Talos's snapshot for Snort 2.9.17"}
    attacks = {vendor: recorded(vendor, each) for vendor, each in incidents.items()}
    factors = {ET: learn_factors(attacks[ET], rules, catalogue, {})}
    if talos:
        job = unpack(Options(rules=talos, policy="security", target="snort2"))
        security = read_rules(job.rules, job.sensor).rule_set.rules
        factors[TALOS] = learn_factors(attacks[TALOS], security, catalogue, factors[ET])
    found = {
        "exploited.csv": _table(
            [f"The ids in CISA's Known Exploited Vulnerabilities catalogue of {catalogue['dateReleased'][:10]} (CC0)."],
            "cve",
            sorted(each["cveID"] for each in catalogue["vulnerabilities"]),
        ),
    }
    for vendor, each in incidents.items():
        origin = [
            f"Derived from {len(each)} recorded attacks, as seen by {seen_by[vendor]}.",
            "Their groups are model-labelled. They come from published alert lists, and replays of captures, by:",
            *sources_of(each),
        ]
        about = ["The attacks in which each rule fired.", *origin]
        found[f"fired-{vendor}.csv"] = _table(about, "sid,attacks", _fired(attacks[vendor]))
        if vendor in factors:
            about = ["How much likelier a rule with each trait is to fire in an attack; 1 if not listed.", *origin]
            rows = (
                f"{trait},{value},{by}" for trait, values in factors[vendor].items() for value, by in values.items()
            )
            found[f"traits-{vendor}.csv"] = _table(about, "trait,value,factor", rows)
    return found


def sources_of(incidents: Iterable[dict]) -> list[str]:
    return [f"  {source} ({count})" for source, count in Counter(each["source"] for each in incidents).most_common()]


def _fired(attacks: Iterable[RecordedAttack]) -> list[str]:
    numbers: Counter[str] = Counter()
    fired = defaultdict(list)
    for attack in attacks:
        numbers[attack.group] += 1
        for _, sid in attack.rules:
            fired[sid].append(f"{attack.group}/{numbers[attack.group]}")
    return [f"{sid},{' '.join(fired[sid])}" for sid in sorted(fired)]


def _table(about: list[str], header: str, rows: Iterable[str]) -> str:
    comments = [f"# {line}" for line in (*about, "Made by tools/learn_evidence.py.")]
    return "\n".join([*comments, header, *rows, ""])


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    for name, text in tables(*map(Path, sys.argv[1:])).items():
        (EVIDENCE / name).write_text(text, "utf-8")
