"""A rule's text for a generated file: as written, or silenced to serve only as a setter."""

from collections.abc import Sequence

from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.setters import bound_to_their_actions
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.keywords import split_rule
from snortopt.rules.syntax.splitter import split
from snortopt.rules.syntax.statements import HIDDEN_SEMICOLON

# These act on traffic or log it even when the rule raises no alert.
ACTIVE_KEYWORDS = frozenset(
    {"resp", "react", "replace", "tag", "filestore", "bypass", "logto", "enable", "config", "alert"}
)
# Suricata sets state on every match, but acts only once this filter is met. A rule can have one such limit.
NEVER_MET = "detection_filter:track by_src, count 1000000000, seconds 1"
LIMIT_KEYWORDS = frozenset({"threshold", "detection_filter"})


def switched_on(rule: Rule, engine: Engine) -> str:
    if rule.enabled or engine is not Engine.SNORT3:
        return rule.text
    head, options = _pieces(rule, engine)
    kept = [option for option in options if _keyword(option) != "enable"]
    return rule.text if kept == options else _join(head, kept)


def silenced(rule: Rule, engine: Engine) -> str:
    head, options = _pieces(rule, engine)
    kept = [option for option in options if _keyword(option) not in ACTIVE_KEYWORDS]
    action = "alert"
    if not rule.silent:
        # Snort 3 takes only the header from a shared-object stub, so there the action has to do the silencing.
        if engine is Engine.SNORT3 and "soid" in map(_keyword, kept):
            action = "log"
        kept.append("flowbits:noalert")
    return _join(" ".join([action, *head.split(None, 1)[1:]]), kept)


def all_silenced(rules: Sequence[Rule], rule_set: RuleSet) -> list[str]:
    """As `silenced`, but each also runs in the same turn as before."""
    engine = rule_set.engine
    bound = bound_to_their_actions(rules, rule_set) if engine is Engine.SURICATA else set()
    return [_disarmed(rule) if rule in bound else silenced(rule, engine) for rule in rules]


def _disarmed(rule: Rule) -> str:
    head, options = _pieces(rule, Engine.SURICATA)
    kept = [option for option in options if _keyword(option) not in ACTIVE_KEYWORDS | LIMIT_KEYWORDS]
    return _join(head, [*kept, NEVER_MET, *["flowbits:noalert"] * (not rule.silent)])


def is_quiet(rule: Rule) -> bool:
    """Whether the rule as written already does nothing but set state."""
    return rule.silent and rule.action == "alert"


def _pieces(rule: Rule, engine: Engine) -> tuple[str, list[str]]:
    head, body = split_rule(next(split(rule.text, engine)).content, engine)
    return head.strip(), [option.strip() for option in body.split(";") if option.strip()]


def _keyword(option: str) -> str:
    return option.partition(":")[0].strip().lower()


def _join(head: str, options: list[str]) -> str:
    return f"{head} ({'; '.join(options)};)".replace(HIDDEN_SEMICOLON, ";")
