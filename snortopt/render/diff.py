"""A diff for the terminal, or as Markdown for a pull request."""

import re
from pathlib import Path
from typing import NamedTuple

from snortopt.core.errors import counted, some
from snortopt.core.text import one_line
from snortopt.core.values import about, format_size, percent
from snortopt.render.losses import NONE_DROPPED, Loss, cut, loss_line, loss_list
from snortopt.render.site import alert_headline, alert_lines, alerting_rule, finding_lines
from snortopt.render.summary import cpu_text, engine_text
from snortopt.render.terminal import Page
from snortopt.results.documents import CategoryChange, DiffDocument, RatedRule, Side

_ENGINE_CPU, _IN_THE_BUDGET = "Engine CPU", "CPU, as in the budget"
_MODELS_OWN = ("Recorded alerts kept", "Recorded attacks caught", "Sequences covered", "Detectability")
_MEASURES = (
    *("Alerts kept in new attacks", "Rules", _ENGINE_CPU, _IN_THE_BUDGET, "Memory"),
    *_MODELS_OWN,
)
_FLATTERS = "The choice was made for the recorded attacks, so their figures flatter it."
_MOST_LISTED = 12
_MOST_LINES = 5
_MOST_IN_A_REVIEW = 25
_LOSS_WIDTH = 250


class RuleList(NamedTuple):
    """Some rules that a reviewer has to look at, under a heading.

    `names` are users' text, and may be only the first of the `total` rules.
    """

    label: str
    title: str
    names: list[str]
    total: int


def figures(diff: DiffDocument, verbose: bool = True) -> list[tuple[str, str, str]]:
    before = _side(diff.before) if diff.before_is_known else ["unknown"] * len(_MEASURES)
    rows = [row for row in zip(_MEASURES, before, _side(diff.after), strict=True) if row[2]]
    rows = [row for row in rows if verbose or row[0] not in _MODELS_OWN]
    # A budget of the engine would repeat the row above it.
    engine_cpu = next(row[1:] for row in rows if row[0] == _ENGINE_CPU)
    return [row for row in rows if row[0] != _IN_THE_BUDGET or row[1:] != engine_cpu]


def changes(diff: DiffDocument) -> list[tuple[str, str, str]]:
    """The kind of change, the category, and its rules."""
    kinds = (("added", diff.added), ("removed", diff.removed), ("changed", diff.changed))
    was, will = (side.bypass.description if side.bypass else "nothing" for side in (diff.before, diff.after))
    skipped = [("changed", "what the engine skips", f"from {was} to {will}")] if was != will else []
    return skipped + [(kind, change.name, _rules(change)) for kind, listed in kinds for change in listed]


def headline(diff: DiffDocument) -> str:
    if diff.same:
        caveat = ", apart from what is unknown" if diff.unknown else ""
        declined = " But the vendor has new rules that it declines." if diff.new_declined else ""
        return f"No change: the current config loads what snortopt would choose{caveat}.{declined}"
    if not diff.before_is_known:
        return "What the current config loads cannot be told from here, so no gain is claimed."
    if not changes(diff):
        return "The same rules, but not all of them would do what they do today."
    added = counted(len(diff.added), "category")
    skips = " What the engine skips changes." if diff.before.bypass != diff.after.bypass else ""
    return f"{added} added, {len(diff.removed)} removed, {len(diff.changed)} changed in part.{skips}"


def loss_headline(diff: DiffDocument) -> str | None:
    if not diff.lost or not (diff.lost.rules or loss_list(diff.lost, diff.after.bypass)):
        return None
    against = "of those loaded today" if diff.before_is_known else "of all those given, which may or may not load today"
    price = f"; {diff.after.bypass.price}" if diff.after.bypass and diff.after.bypass != diff.before.bypass else ""
    dropped = f"{counted(diff.lost.rules, 'rule')} {against}" if diff.lost.rules or not price else NONE_DROPPED
    before, after = diff.before.evidence.expected if diff.before_is_known else 1, diff.after.evidence.expected
    if before is not None and after is not None and after < before:
        dropped = f"{about(before - after)} of the alerts in new attacks; {dropped}"
    return dropped + price


def loss_lines(diff: DiffDocument, width: int) -> list[str]:
    title = loss_headline(diff)
    return (
        [title, *(loss_line(loss, width) for loss in loss_list(diff.lost, diff.after.bypass))]
        if title and diff.lost
        else []
    )


def rule_lists(diff: DiffDocument) -> list[RuleList]:
    """What a reviewer decides on, each list gravest first."""
    declined, revised, affected, taken = diff.new_declined, diff.rules_revised, diff.rules_affected, diff.new_taken
    lists = (
        ("Declined", "{} declined", "new rule", declined, len(declined)),
        ("Going", "{} to go", "deployed rule", diff.rules_going, len(diff.sids_removed)),
        ("Revised", "{} revised", "deployed rule", revised, len(revised)),
        ("Affected", "{} whose setters change", "deployed rule", affected, len(affected)),
        ("Taken", "{} taken", "new rule", taken, len(taken)),
    )
    return [
        RuleList(label, title.format(counted(count, noun)), list(map(_rated, rules)), count)
        for label, title, noun, rules, count in lists
        if rules
    ]


def _rated(rule: RatedRule) -> str:
    return f"{rule.id.removeprefix('1:')} ({rule.severity}) {rule.message}"


def _flatters(diff: DiffDocument) -> bool:
    return diff.after.evidence.kept is not None and diff.after.evidence.used_for_choosing


def _side(side: Side) -> list[str]:
    load, coverage = side.predicted, side.coverage
    expected, kept, caught = (
        "" if share is None else percent(share)
        for share in (side.evidence.expected, side.evidence.kept, side.evidence.caught)
    )
    return [
        expected,
        f"{side.rules:,}",
        engine_text(load),
        cpu_text(load),
        format_size(load.memory_bytes),
        kept,
        caught,
        percent(coverage.effective),
        f"{coverage.detectability:.3f}",
    ]


def _rules(change: CategoryChange) -> str:
    if bool(change.rules_before) == bool(change.rules_after):
        moves = f"+{change.rules_added:,} -{change.rules_removed:,}"
        if change.rules_updated:
            moves += f", {change.rules_updated:,} updated"
        return f"{change.rules_before:,} to {change.rules_after:,} rules ({moves})"
    count = change.rules_before or change.rules_after
    return counted(count, "rule") if count >= change.rules else f"{count:,} of {change.rules:,} rules"


def diff_text(diff: DiffDocument, verbose: bool) -> str:
    page = Page()
    page.labelled("First", [diff.site.blindness] if diff.site and diff.site.blindness else [], "bold red")
    page.line(f"{diff.current} (target {diff.target})")
    page.line(headline(diff), "bold")
    page.labelled("Refused", [f"{each.kind}: {some(each.names)}" for each in diff.tripped], "bold red")
    page.labelled("Lost", loss_lines(diff, _LOSS_WIDTH), "bold red")
    most = _MOST_IN_A_REVIEW if verbose else _MOST_LINES
    for each in rule_lists(diff):
        page.labelled(each.label, [f"{each.title}:", *map(cut, each.names[:most]), *_and_more(each.total - most)])
    page.labelled("Findings", finding_lines(diff.findings))
    page.labelled("Alerts", alert_lines(diff.alerts, most))
    marks = {"added": ("+", "green"), "removed": ("-", "red"), "changed": ("~", "yellow")}
    for kind, name, rules in changes(diff):
        page.line(f"{marks[kind][0]} {name}: {rules}", marks[kind][1])
    page.line()
    page.table(["", "Before", "After"], figures(diff, verbose))
    if verbose and _flatters(diff):
        page.line(_FLATTERS)
    page.line()
    gained, uncovered = (diff.sequences_gained, diff.sequences_lost) if verbose else ([], [])
    for label, names in (("Gained", gained + diff.cves_gained), ("Uncovered", uncovered)):
        page.labelled(label, [some(names, _MOST_LISTED)] if names else [])
    page.labelled("Faults", [fault.message for fault in diff.faults], "bold red")
    page.labelled(
        "Unknown",
        [note.replace(diff.current, Path(diff.current).name) for note in diff.unknown],
        "bold yellow",
    )
    return page.text().rstrip() + "\n"


def diff_markdown(diff: DiffDocument, verbose: bool) -> str:
    lines = [f"### snortopt: {_code(diff.current)}", ""]
    if diff.site and diff.site.blindness:
        lines += [f"**{diff.site.blindness}**", ""]
    lines += [f"{headline(diff)} Target: {diff.target}.", ""]
    lines += _section("Refused", [f"- {each.kind}: {_inline(each.names)}" for each in diff.tripped])
    if (title := loss_headline(diff)) and diff.lost:
        bullets = [line for loss in loss_list(diff.lost, diff.after.bypass) for line in _bullets(loss)]
        lines += [f"**Lost: {title}**", "", *bullets, ""]
    for each in rule_lists(diff):
        lines += _section(each.title, _listed(each.names, each.total))
    lines += _section("Findings", [f"- {line}" for line in finding_lines(diff.findings)])
    if alerts := diff.alerts:
        lost = _listed(list(map(alerting_rule, alerts.lost_by_rule)), alerts.lost_rules)
        lines += [f"**Alerts: {alert_headline(alerts)}**", "", *lost, ""]
    lines += [
        "| | Before | After |",
        "|---|--:|--:|",
        *(f"| {' | '.join(row)} |" for row in figures(diff, verbose)),
        "",
    ]
    if verbose:
        lines += [_FLATTERS, ""] if _flatters(diff) else []
        lines += _section("Sequences lost", [_inline(diff.sequences_lost)])
        lines += _section("Sequences gained", [_inline(diff.sequences_gained)])
    lines += _section("CVEs that gain their first rule", [_inline(diff.cves_gained)])
    lines += _section("Faults of the current config", _listed([each.message for each in diff.faults], len(diff.faults)))
    lines += _section("Unknown", _listed(diff.unknown, len(diff.unknown)))
    if rows := [f"| {kind} | {_code(name, in_table=True)} | {rules} |" for kind, name, rules in changes(diff)]:
        table = ["| Change | Category | Rules |", "|---|---|---|", *rows, ""]
        fold = [f"<details><summary>All {len(rows)} categories that change</summary>", "", *table, "</details>", ""]
        lines += fold if len(rows) > _MOST_LISTED else table
    return "\n".join(lines)


def _section(heading: str, lines: list[str]) -> list[str]:
    return [f"**{heading}**", "", *lines, ""] if any(lines) else []


def _listed(names: list[str], count: int) -> list[str]:
    shown = names[:_MOST_IN_A_REVIEW]
    return [f"- {each}" for each in (*map(_code, shown), *_and_more(count - len(shown)))]


def _and_more(count: int) -> list[str]:
    return [f"and {count:,} more"] if count > 0 else []


def _bullets(loss: Loss) -> list[str]:
    if loss.long:
        return [f"- {loss.title}:", *(f"  - {each}" for each in _first(loss.names, _MOST_LINES))]
    return [f"- {loss.title}: {_inline(loss.names)}"]


def _inline(names: list[str]) -> str:
    return ", ".join(_first(names, _MOST_LISTED))


def _first(names: list[str], most: int) -> list[str]:
    return [*map(_code, names[:most]), *_and_more(len(names) - most)]


def _code(text: str, in_table: bool = False) -> str:
    """A code span, in which nothing is a link, a mention or HTML."""
    text = one_line(text).replace("|", "\\|") if in_table else one_line(text)
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"
