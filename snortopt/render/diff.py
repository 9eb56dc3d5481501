"""A diff for the terminal, or as Markdown for a pull request."""

import re
from pathlib import Path

from snortopt.core.errors import counted, some
from snortopt.core.text import one_line
from snortopt.core.values import format_size, percent
from snortopt.render.terminal import Page
from snortopt.results.documents import CategoryChange, DiffDocument, Side

_MEASURES = ("Rules", "CPU", "Memory", "Evidence kept", "Attacks caught", "Sequences covered", "Detectability")
_MOST_LISTED = 12


def figures(diff: DiffDocument) -> list[tuple[str, str, str]]:
    before = _side(diff.before) if diff.before_is_known else ["unknown"] * len(_MEASURES)
    return [row for row in zip(_MEASURES, before, _side(diff.after), strict=True) if row[2]]


def changes(diff: DiffDocument) -> list[tuple[str, str, str]]:
    """The kind of change, the category, and its rules."""
    kinds = (("added", diff.added), ("removed", diff.removed), ("changed", diff.changed))
    return [(kind, change.name, _rules(change)) for kind, listed in kinds for change in listed]


def headline(diff: DiffDocument) -> str:
    if diff.same:
        caveat = ", apart from what is unknown" if diff.unknown else ""
        return f"No change: the current config loads what snortopt would choose{caveat}."
    if not diff.before_is_known:
        return "The current config loads a merged file that is not here, so what follows leaves its rules out."
    if not changes(diff):
        return "The same categories, but see the faults of the current config."
    added = counted(len(diff.added), "category")
    return f"{added} added, {len(diff.removed)} removed, {len(diff.changed)} changed in part."


def _side(side: Side) -> list[str]:
    load, coverage = side.predicted, side.coverage
    return [
        f"{side.rules:,}",
        f"{load.cpu:.1%}",
        format_size(load.memory_bytes),
        *("" if share is None else percent(share) for share in (side.evidence.kept, side.evidence.caught)),
        percent(coverage.effective),
        f"{coverage.detectability:.3f}",
    ]


def _rules(change: CategoryChange) -> str:
    if bool(change.rules_before) == bool(change.rules_after):
        moves = f"+{change.rules_added:,} -{change.rules_removed:,}"
        moves += f", {change.rules_updated:,} updated" * bool(change.rules_updated)
        return f"{change.rules_before:,} to {change.rules_after:,} rules ({moves})"
    count = change.rules_before or change.rules_after
    return counted(count, "rule") if count >= change.rules else f"{count:,} of {change.rules:,} rules"


def diff_text(diff: DiffDocument) -> str:
    page = Page()
    page.line(f"{diff.current} (target {diff.target})")
    page.line(headline(diff), "bold")
    marks = {"added": ("+", "green"), "removed": ("-", "red"), "changed": ("~", "yellow")}
    for kind, name, rules in changes(diff):
        page.line(f"{marks[kind][0]} {name}: {rules}", marks[kind][1])
    page.line()
    page.table(["", "Before", "After"], figures(diff))
    page.line()
    for label, names in (("Gained", diff.sequences_gained), ("Lost", diff.sequences_lost)):
        page.labelled(label, [some(names, _MOST_LISTED)] if names else [])
    page.labelled("Faults", [fault.message for fault in diff.faults], "bold red")
    page.labelled(
        "Unknown",
        [note.replace(diff.current, Path(diff.current).name) for note in diff.unknown],
        "bold yellow",
    )
    return page.text().rstrip() + "\n"


def diff_markdown(diff: DiffDocument) -> str:
    lines = [f"### snortopt: {_code(diff.current)}", "", f"{headline(diff)} Target: {diff.target}.", ""]
    lines += [
        "| | Before | After |",
        "|---|--:|--:|",
        *(f"| {' | '.join(row)} |" for row in figures(diff)),
        "",
    ]
    if changes(diff):
        lines += ["| Change | Category | Rules |", "|---|---|---|"]
        lines += [f"| {kind} | {_code(name, in_table=True)} | {rules} |" for kind, name, rules in changes(diff)]
        lines.append("")
    for title, items in (
        ("Sequences gained", diff.sequences_gained),
        ("Sequences lost", diff.sequences_lost),
        ("Faults of the current config", [fault.message for fault in diff.faults]),
        ("Unknown", diff.unknown),
    ):
        if items:
            lines += [f"**{title}**", "", *(f"- {_code(item)}" for item in items), ""]
    return "\n".join(lines)


def _code(text: str, in_table: bool = False) -> str:
    """A code span, in which nothing is a link, a mention or HTML."""
    text = one_line(text).replace("|", "\\|") if in_table else one_line(text)
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"
