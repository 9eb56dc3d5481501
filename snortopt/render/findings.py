"""What explain, verify and calibrate print."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from snortopt.core.errors import counted
from snortopt.core.values import format_size, percent
from snortopt.cost.volume import connections_in
from snortopt.render.terminal import Page

if TYPE_CHECKING:
    from snortopt.cost.coefficients import Coefficients
    from snortopt.engine.verify import Comparison, VerifyDocument
    from snortopt.results.explaining.explain import Explanation, RuleState

_MOST_RULES = 6
_MOST_FINDINGS = 20


def explanation_text(explanation: "Explanation") -> str:
    page = Page()
    page.line(explanation.verdict, "bold")
    page.line()
    labels = {"sequence": ("Steps", "Sources"), "technique": ("Used in", "Sources")}
    gives, costs = labels.get(explanation.kind, ("Gives", "Costs"))
    page.labelled(gives, explanation.gives)
    page.labelled(costs, explanation.costs)
    page.labelled("In", _rule_lines([rule for rule in explanation.rules if rule.state == "in"]), "bold green")
    page.labelled("Out", _rule_lines([rule for rule in explanation.rules if rule.state != "in"]), "bold red")
    page.labelled("Notes", explanation.notes)
    page.labelled("Room", explanation.room)
    if explanation.keep:
        page.line()
        page.verbatim(explanation.keep.description)
    return page.text()


def _rule_lines(rules: "list[RuleState]") -> list[str]:
    lines = []
    for rule in rules:
        notes = [percent(rule.rate)] if rule.rate is not None else []
        if rule.state == "silenced":
            notes.append("loaded silenced")
        if rule.blinded:
            notes.append("blinded by the bypass")
        line = f"{rule.id.removeprefix('1:')} {rule.message}"
        lines.append(f"{line} ({', '.join(notes)})" if notes else line)
    return _first(lines, _MOST_RULES)


def verify_text(result: "VerifyDocument") -> str:
    page = Page()
    page.line(f"{result.engine} loaded {counted(result.rules_loaded, 'rule')}; the plan has {result.rules_planned:,}.")
    for remark in _first(result.remarks):
        page.line(remark)
    if replay := result.replay:
        page.line()
        rows = [
            _row("CPU", replay.cpu, "{:.3f}".format),
            _row("Engine CPU ratio", replay.engine_cpu_ratio, "{:.3f}".format),
            _row("Memory", replay.memory_bytes, format_size),
        ]
        page.table(["", "Budget", "Predicted", "Measured", "Noise"], rows)
        if replay.cpu.measured is None:
            page.line("These rules add too little CPU on this capture to tell a share of it from the noise.")
        page.line()
        if replay.alerts:
            alerts = [[each.name, f"{each.kept:,}", f"{each.lost:,}", f"{each.new:,}"] for each in replay.alerts]
            page.table(["Alerts, against all rules", "Kept", "Lost", "New"], alerts)
        else:
            page.line("The capture raises no alerts, even with all rules.")
    page.line()
    page.labelled("Failed", _first(result.failures), "bold red")
    if result.ok:
        page.line("Verified.", "bold green")
    return page.text()


def _first(lines: list[str], most: int = _MOST_FINDINGS) -> list[str]:
    more = len(lines) - most
    return [*lines[:most], f"and {more:,} more, which --json lists"] if more > 0 else lines


def _row(name: str, comparison: "Comparison", show: Callable[[float], str]) -> list[str]:
    noise = None if comparison.measured is None else comparison.noise
    values = (comparison.budget, comparison.predicted, comparison.measured, noise)
    return [name, *("-" if value is None else show(value) for value in values)]


def calibration_text(fitted: "Coefficients", path: str) -> str:
    page = Page()
    check = fitted.check
    page.line(
        f"Calibrated {fitted.engine.label} {fitted.engine_version} on {check['runs']:.0f} sets of rules.",
        "bold",
    )
    page.labelled(
        "Traffic",
        "connections: " + ", ".join(f"{name} {count:,.0f}" for name, count in connections_in(fitted.traffic).items()),
    )
    page.labelled(
        "Error",
        f"on sets left out of the fit: engine CPU ratio {check['cpu_error']:.3f}, memory {check['memory_error']:.1%}",
    )
    page.labelled("Noise", [f"{check['noise']:.1%} between two identical engines"] if "noise" in check else [])
    page.labelled("Corrected", ", ".join(fitted.corrections) or "no category needed a correction of its own")
    page.line()
    page.line(f"Wrote {path}. Give it to generate as --costs.")
    return page.text()
