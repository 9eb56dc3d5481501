"""Which sensor a report is for, and when its rules are from."""

import os
import re
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from snortopt.core.engine_settings import INLINE
from snortopt.planning.problem import Problem

_RULE_DATE = re.compile(r"(?:created|updated)_at (\d{4})_(\d\d)_(\d\d)")


@dataclass(frozen=True)
class Subject:
    """A sensor by the `name` in its `config`, which was read on this `host`. What is not known is None.

    The vendor last changed a rule on the day `rules_updated`, and their files were last changed on `rules_saved`.
    """

    engine: str
    name: str | None
    config: str | None
    host: str
    inline: bool | None
    rules: int
    rules_updated: str | None
    rules_saved: str | None


def subject_of(problem: Problem, config: Path | None, rule_paths: Sequence[Path]) -> Subject:
    rule_set, settings = problem.rule_set, problem.settings
    dates = (found for rule in rule_set.rules for found in _RULE_DATE.findall(rule.text))
    files = [*rule_paths, *map(Path, rule_set.digests)]
    saved = max((each.stat().st_mtime for each in files if each.is_file()), default=None)
    return Subject(
        engine=rule_set.engine.label,
        name=settings.name or None,
        config=os.path.abspath(config) if config else None,
        host=socket.gethostname(),
        inline=True if INLINE in settings.objections else False if settings.is_passive else None,
        rules=len(rule_set.rules),
        rules_updated="-".join(max(dates, default=())) or None,
        rules_saved=None if saved is None else date.fromtimestamp(saved).isoformat(),
    )
