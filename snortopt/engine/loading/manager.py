"""The rules that reach the engine through a rule manager."""

import re
from dataclasses import dataclass, replace

from snortopt.engine.adapters.suricata import Suricata
from snortopt.engine.confinement.suricata_config import Settings, is_on, section
from snortopt.engine.launch import Launcher
from snortopt.engine.loading.written import Written
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import Setters
from snortopt.rules.syntax.header import variables_in
from snortopt.targets import suricata_update

_JA3 = re.compile(r"[(;]\s*ja3[\w.]*\s*;")


@dataclass(frozen=True)
class Delivery:
    """The rules that a rule manager would hand to the engine, given our lists.

    `turned_off` has the manager's reason for each.
    """

    rule_set: RuleSet
    rules: set[Rule]
    setters: set[Rule]
    turned_off: dict[Rule, str]


def delivery(written: Written, launcher: Launcher) -> Delivery:
    path, rule_set = written.folder / written.target.file_name, written.inputs.rule_set
    current = written.target.read_current(path, rule_set)
    rules, setters = current.rules, current.silenced - current.rules
    if (here := written.rules_for(launcher.installed)) is not rule_set:
        # The lists cannot turn off a rule that the plan's version of the engine hid from us.
        rules |= {rule for rule in written.target.read_current(path, here).rules if rule.id not in rule_set.by_id}
        rule_set = replace(rule_set, side_files=rule_set.side_files | here.side_files)
    if written.target is not suricata_update.TARGET or not isinstance(launcher.installed, Suricata):
        return Delivery(rule_set, rules, setters, {})
    settings = launcher.installed.settings(launcher.config)
    off = {rule: reason for rule in rules if (reason := _why_turned_off(rule, settings))}
    if off:
        # It restores setters last, whatever it had against them.
        restored = Setters(rule_set).restored_by_suricata_update
        needed = restored(rules - off.keys())
        off |= dict.fromkeys((restored(rules) & setters) - needed, "only rules that it skips need this setter")
        off = {rule: reason for rule, reason in off.items() if rule not in needed}
    return Delivery(rule_set, rules - off.keys(), setters - off.keys(), off)


def _why_turned_off(rule: Rule, settings: Settings) -> str | None:
    for group, names in zip(("address-groups", "port-groups"), variables_in(rule.joined_text), strict=True):
        for name in names:
            if name not in section(settings, "vars", group):
                return f"${name} is not among the config's {group}"
    protocols = section(settings, "app-layer", "protocols")
    protocol = rule.joined_text.split()[1]
    state = section(protocols, protocol).get("enabled", "yes")
    # The enable list, which names the rules that the vendor commented out, comes after this test.
    if rule.enabled and not is_on(state) and state != "detection-only":
        return f"{protocol} is off in the config"
    ja3 = section(protocols, "tls").get("ja3-fingerprints") or "auto"
    if not is_on(ja3) and ja3 != "auto" and _JA3.search(rule.text):
        return "JA3 fingerprints are off in the config"
    return None
