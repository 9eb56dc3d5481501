"""A diff as a unified patch."""

import difflib
from pathlib import Path

from snortopt.analysis.choices import category_choices
from snortopt.core.text import decode, one_line, read_bytes
from snortopt.core.writing import is_signed
from snortopt.documents import DiffDocument
from snortopt.plan import Plan
from snortopt.render.diff import changes, headline
from snortopt.targets.current import Current
from snortopt.targets.output import render_output
from snortopt.targets.registry import INCLUDE_TARGETS, MANAGER_TARGETS


def patch(diff: DiffDocument, current: Current, plan: Plan, sensor_output: str) -> str:
    """Against a config of the plan's own target it applies with `patch`. Otherwise it lists categories."""
    if diff.same:
        return ""
    # patch passes over leading text, and a change inside a generated file shows only here.
    notes = [headline(diff), *(f"{kind} {name}: {rules}" for kind, name, rules in changes(diff))]
    return "".join(f"# {one_line(note)}\n" for note in notes) + _body(diff, current, plan, sensor_output)


def _body(diff: DiffDocument, current: Current, plan: Plan, sensor_output: str) -> str:
    target = (INCLUDE_TARGETS | MANAGER_TARGETS).get(current.kind)
    if target is None or current.kind != plan.problem.target:
        listed = sorted([*diff.added, *diff.removed, *diff.changed], key=lambda change: change.name)
        before = [f"{one_line(each.name)}: {each.rules_before} rules\n" for each in listed if each.rules_before]
        after = [f"{one_line(each.name)}: {each.rules_after} rules\n" for each in listed if each.rules_after]
        return _unified(before, after, current.path)
    base = current.path if current.kind in INCLUDE_TARGETS and not is_signed(current.path) else None
    written = render_output(plan, category_choices(plan), sensor_output, base).files[target.file_name]
    return _unified(_lines(read_bytes(current.path), current.path), _lines(written, current.path), current.path)


def _lines(data: bytes, path: Path) -> list[str]:
    decoded = decode(data, path)
    *whole, rest = ("\ufeff" * bool(decoded.mark) + decoded.text).split("\n")
    return [line + "\n" for line in whole] + [rest + "\n\\ No newline at end of file\n"] * bool(rest)


def _unified(before: list[str], after: list[str], path: Path) -> str:
    name = one_line(path.name)
    return "".join(difflib.unified_diff(before, after, f"a/{name}", f"b/{name}"))
