"""What a silenced setter is: the rule sets its state, and does nothing else.

`silencing` states the changes to a rule's options. A target that cannot write the rule itself spells the same
changes in its own syntax.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.rewrite import keyword, put_together, taken_apart
from snortopt.rules.setters import stateful, tested
from snortopt.rules.syntax.dialect import Engine

# These act on traffic, or log it, even when the rule raises no alert.
_ACTIVE = frozenset(
    {"resp", "react", "replace", "nfq_set_mark", "bypass", "config", "enable", "alert"}
    | {"tag", "filestore", "logto", "session"}
)
_NO_ALERT = "flowbits:noalert"
# Suricata sets state on every match, but acts only once this filter is met. That also holds for an action that
# drop.conf or a rate_filter gives the rule later.
_NEVER_ACTS = "detection_filter:track by_src, count 1000000000, seconds 1"


@dataclass(frozen=True)
class Silencing:
    """Options with a `removed` keyword go. At the end come their `stand_ins`, then the `added` options."""

    removed: frozenset[str]
    stand_ins: Mapping[str, str]
    added: tuple[str, ...]


def silencing(engine: Engine) -> Silencing:
    if engine is not Engine.SURICATA:
        return Silencing(_ACTIVE, {}, (_NO_ALERT,))
    # A rule can have one limit only. With filestore it matches only where there is a file, and must go on doing so.
    limits, any_file = {"threshold", "detection_filter"}, 'filename:!"/no file has this name/"'
    return Silencing(_ACTIVE | limits, {"filestore": any_file}, (_NEVER_ACTS, _NO_ALERT))


def is_quiet(rule: Rule, engine: Engine) -> bool:
    """Whether the rule as written already does nothing but set state."""
    return rule.silent and rule.action == "alert" and _ACTIVE.isdisjoint(map(keyword, taken_apart(rule, engine)[1]))


def blocks_unseen(rule: Rule, engine: Engine) -> bool:
    """Whether a deployed rule that raises no alert still blocks. In Snort, no alert means no action."""
    return rule.blocks and engine is Engine.SURICATA and _NEVER_ACTS not in rule.text


def silenced(setters: Sequence[Rule], rule_set: RuleSet) -> list[str]:
    """The text of each. It runs in the same turn as before."""
    bound = _bound_to_their_actions(setters, rule_set) if rule_set.engine is Engine.SURICATA else set()
    return [_silenced(rule, rule_set.engine, rule in bound) for rule in setters]


def silenced_action(rule: Rule, engine: Engine) -> str:
    """Snort 3 takes only the header from a shared-object stub, so there the action has to do the silencing."""
    is_stub = engine is Engine.SNORT3 and "soid" in map(keyword, taken_apart(rule, engine)[1])
    return "log" if is_stub and not rule.silent else "alert"


def _silenced(rule: Rule, engine: Engine, keeps_action: bool) -> str:
    changes, (head, options) = silencing(engine), taken_apart(rule, engine)
    keywords = list(map(keyword, options))
    kept = [option for option, name in zip(options, keywords, strict=True) if name not in changes.removed]
    kept += [stand_in for name, stand_in in changes.stand_ins.items() if name in keywords]
    kept += [option for option in changes.added if option not in kept]
    action = rule.action if keeps_action else silenced_action(rule, engine)
    return put_together(" ".join([action, *head.split(None, 1)[1:]]), kept)


def _bound_to_their_actions(setters: Collection[Rule], rule_set: RuleSet) -> set[Rule]:
    """Those that could run out of turn as alert rules, for Suricata sorts by action before all else.

    Among alert rules, the one sure order is that a rule that only sets flowbits runs before those that test them.
    """
    acting = [rule for rule in setters if rule.action.startswith(("pass", "drop", "reject"))]
    touchy: set[str] = set()
    for rule in stateful((*rule_set.rules, *setters) if acting else ()):
        touchy.update(rule.state.clears, tested(rule) if rule.action != "alert" else ())
    return {
        rule
        for rule in acting
        if tested(rule)
        or rule.state.clears
        or any(name in touchy or not name.startswith("flowbit ") for name in rule.state.sets)
    }
