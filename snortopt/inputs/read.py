"""Everything that a choice is made from, read once."""

import os
from dataclasses import dataclass
from pathlib import Path

from snortopt.attacks.evidence import Evidence, built_in_evidence
from snortopt.attacks.load import load_attacks
from snortopt.attacks.mapping import Mapping, load_mapping
from snortopt.attacks.model import AttackSequence
from snortopt.core.errors import log, some
from snortopt.core.text import file_digest
from snortopt.cost.coefficients import Coefficients, load_coefficients
from snortopt.cost.traffic import Traffic, read_traffic
from snortopt.deployment.target import Target
from snortopt.inputs.deployed import read_current
from snortopt.inputs.rules import read_rules
from snortopt.options import Options, optional_path
from snortopt.rules.categories import is_protected
from snortopt.rules.current import Current
from snortopt.rules.model import RuleSet


@dataclass(frozen=True)
class Inputs:
    target: Target
    rule_set: RuleSet
    sequences: list[AttackSequence]
    attack_files: list[Path]
    mapping: Mapping
    unmapped: list[str]
    evidence: Evidence
    coefficients: Coefficients
    traffic: Traffic | None
    current: Current | None


def read_inputs(options: Options, all_commented: bool = False) -> Inputs:
    rules = read_rules(options, all_commented)
    rule_set = rules.rule_set
    sequences, attack_files = load_attacks([Path(path) for path in options.attacks], rule_set.by_id)
    mapping = load_mapping(optional_path(options.mapping), rule_set.categories)
    categories = sorted({rule.category for rule in rule_set.rules})
    log_file = options.traffic or options.traffic_mix
    return Inputs(
        rules.target,
        rule_set,
        sequences,
        attack_files,
        mapping,
        _unmapped(rule_set, mapping),
        built_in_evidence(),
        load_coefficients(optional_path(options.costs), rule_set.engine, categories),
        read_traffic(Path(log_file), options.percentile, bool(options.traffic)) if log_file else None,
        read_current(Path(options.current), rule_set) if options.current else None,
    )


def _unmapped(rule_set: RuleSet, mapping: Mapping) -> list[str]:
    competing = {rule.category for rule in rule_set.rules if not rule.protected}
    names = sorted(name for name in competing - mapping.categories.keys() if not is_protected(name))
    if names:
        log.warning(f"not in the mapping, so judged by their rules' classtypes and tags: {some(names, 10)}")
    return names


def input_digests(options: Options, inputs: Inputs) -> dict[str, str]:
    digests = {os.path.abspath(name): digest for name, digest in inputs.rule_set.digests.items()}
    others = (
        options.mapping,
        options.costs,
        options.traffic or options.traffic_mix,
        options.disable_conf,
        options.enable_conf,
        options.base,
    )
    templates = sorted(Path(options.templates).glob("*.j2")) if options.templates else []
    for path in filter(None, (*others, *inputs.attack_files, *templates)):
        if os.path.isfile(path):
            digests[os.path.abspath(path)] = file_digest(Path(path))
    return dict(sorted(digests.items()))
