"""A diff as a unified patch."""

import difflib
from pathlib import Path

from snortopt.core.text import decode, one_line
from snortopt.render.diff import changes, headline, loss_lines
from snortopt.results.documents import DiffDocument


def patch(diff: DiffDocument, config: tuple[bytes, bytes] | None) -> str:
    """Given the config before and after, it applies with `patch`. Otherwise it lists categories."""
    if diff.same:
        return ""
    # patch passes over leading text, and a change inside a generated file shows only here.
    notes = [
        headline(diff),
        *(f"lost {line}" for line in loss_lines(diff, 200)),
        *(f"{kind} {name}: {rules}" for kind, name, rules in changes(diff)),
    ]
    path = Path(diff.current)
    if config:
        before, after = (_lines(data, path) for data in config)
    else:
        listed = sorted([*diff.added, *diff.removed, *diff.changed], key=lambda change: change.name)
        before = [f"{one_line(each.name)}: {each.rules_before} rules\n" for each in listed if each.rules_before]
        after = [f"{one_line(each.name)}: {each.rules_after} rules\n" for each in listed if each.rules_after]
    return "".join(f"# {one_line(note)}\n" for note in notes) + _unified(before, after, path)


def _lines(data: bytes, path: Path) -> list[str]:
    decoded = decode(data, path)
    mark = "\ufeff" if decoded.mark else ""
    *whole, rest = (mark + decoded.text).split("\n")
    lines = [line + "\n" for line in whole]
    if rest:
        lines.append(rest + "\n\\ No newline at end of file\n")
    return lines


def _unified(before: list[str], after: list[str], path: Path) -> str:
    name = one_line(path.name)
    return "".join(difflib.unified_diff(before, after, f"a/{name}", f"b/{name}"))
