"""Takes a rule's text apart into its header and options, and puts it together again."""

from snortopt.rules.model import Rule
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.keywords import split_rule
from snortopt.rules.syntax.splitter import split
from snortopt.rules.syntax.statements import HIDDEN_SEMICOLON


def taken_apart(rule: Rule, engine: Engine) -> tuple[str, list[str]]:
    head, body = split_rule(next(split(rule.text, engine)).content, engine)
    return head.strip(), [option.strip() for option in body.split(";") if option.strip()]


def put_together(head: str, options: list[str]) -> str:
    return f"{head} ({'; '.join(options)};)".replace(HIDDEN_SEMICOLON, ";")


def keyword(option: str) -> str:
    return option.partition(":")[0].strip().lower()


def switched_on(rule: Rule, engine: Engine) -> str:
    """Snort 3 can turn a rule off from inside, with `enable:no`."""
    if rule.enabled or engine is not Engine.SNORT3:
        return rule.text
    head, options = taken_apart(rule, engine)
    kept = [option for option in options if keyword(option) != "enable"]
    return rule.text if kept == options else put_together(head, kept)
