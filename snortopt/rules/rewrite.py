"""A rule's text for a generated file: as written, or silenced to serve only as a setter."""

from snortopt.rules.model import Rule
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.keywords import split_rule
from snortopt.rules.syntax.splitter import split
from snortopt.rules.syntax.statements import HIDDEN_SEMICOLON

# These act on traffic or log it even when the rule raises no alert.
_ACTIVE_KEYWORDS = frozenset({"resp", "react", "replace", "tag", "filestore", "bypass", "logto", "enable"})


def switched_on(rule: Rule, engine: Engine) -> str:
    if rule.enabled or engine is not Engine.SNORT3:
        return rule.text
    head, options = _pieces(rule, engine)
    kept = [option for option in options if _keyword(option) != "enable"]
    return rule.text if kept == options else _join(head, kept)


def silenced(rule: Rule, engine: Engine) -> str:
    head, options = _pieces(rule, engine)
    kept = [option for option in options if _keyword(option) not in _ACTIVE_KEYWORDS]
    if not rule.silent:
        kept.append("flowbits:noalert")
    return _join(" ".join(["alert", *head.split(None, 1)[1:]]), kept)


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
