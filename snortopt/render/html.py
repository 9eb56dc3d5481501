"""The report: one HTML file, with its chart as inline SVG and no scripts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from snortopt.attacks.techniques import technique_name
from snortopt.core.values import format_size, percent
from snortopt.core.version import WRITTEN_BY
from snortopt.deployment.templating import Templates
from snortopt.render import diff
from snortopt.render.losses import Loss, loss_list
from snortopt.render.site import alert_headline, finding_lines
from snortopt.render.summary import evidence_line, saving
from snortopt.results.documents import Bypass, Lost
from snortopt.results.tradeoff import Point, ReportDocument

_MOST_SEQUENCES = 300
_WIDE, _NARROW = 1000, 480
_NARROWEST_AXIS = 0.01


@dataclass(frozen=True)
class Chart:
    """One `measure` of the points on some `curves`, in a plot of this size with margins for the axes."""

    title: str
    measure: str
    curves: dict[str, list[Point]]
    marks: list[Point]
    width: int
    height: int = 300
    left: int = 50
    top: int = 14
    bottom: int = 256

    @property
    def right(self) -> int:
        return self.width - 26

    @property
    def points(self) -> list[Point]:
        return [*self.marks, *(each for curve in self.curves.values() for each in curve)]

    @cached_property
    def budgets(self) -> tuple[float, float]:
        """The ends of the axis. Only budgets that can be met have a point, and none is above 100%."""
        budgets = [min(point.budget, 1) for point in self.points]
        return min(*budgets, max(budgets) - _NARROWEST_AXIS), max(budgets)

    @property
    def x_ticks(self) -> list[float]:
        least, most = self.budgets
        return [tick for tick in _ticks(least, most) if least - 1e-9 <= tick <= most + 1e-9]

    @cached_property
    def y_ticks(self) -> list[float]:
        values = [getattr(point, self.measure) for point in self.points]
        most = max(*values, _NARROWEST_AXIS)
        return _ticks(min(*values, most - _NARROWEST_AXIS), most)

    def x(self, budget: float) -> float:
        least, most = self.budgets
        return round(self.left + (self.right - self.left) * min((budget - least) / (most - least), 1), 1)

    def y(self, value: float) -> float:
        least, most = self.y_ticks[0], self.y_ticks[-1]
        return round(self.bottom - (self.bottom - self.top) * (value - least) / (most - least), 1)

    def at(self, point: Point) -> tuple[float, float]:
        return self.x(point.budget), self.y(getattr(point, self.measure))

    def line(self, points: list[Point]) -> str:
        return " ".join("{},{}".format(*self.at(point)) for point in points)


def report_html(report: ReportDocument, templates: Templates) -> str:
    marks = [report.chosen, *filter(None, [report.current])]
    # Whole categories are a choice only for an appliance that can load nothing else.
    choices = {name: curve for name, curve in report.curves.items() if name != "whole" or not report.split}
    lead = Chart("Alerts kept in new attacks", "evidence", choices, marks, _WIDE)
    if any(point.evidence is None for point in lead.points):
        lead = replace(lead, title="Share of the attack sequences that is detected", measure="detectability")
    charts = [
        Chart("Mean detectability", "detectability", report.curves, marks, _NARROW),
        Chart("Sequences covered, by weight", "effective", report.curves, marks, _NARROW),
    ]
    # Those that lost coverage come first, because they are what a reviewer looks for.
    sequences = sorted(report.sequences, key=lambda sequence: (sequence.effective, -sequence.weight))
    return templates.render(
        "report.html",
        about=WRITTEN_BY,
        report=report,
        saving=saving(report.predicted),
        losses=_with_messages(report.lost, report.bypass, report.cve_messages),
        evidence=evidence_line(report.evidence),
        technique_name=technique_name,
        lead=lead,
        charts=charts,
        sequences=sequences[:_MOST_SEQUENCES],
        diff=report.diff
        and {
            "headline": diff.headline(report.diff),
            "figures": diff.figures(report.diff),
            "changes": diff.changes(report.diff),
            "rule_lists": diff.rule_lists(report.diff),
            "lost": diff.loss_headline(report.diff),
            "losses": _with_messages(report.diff.lost, report.diff.after.bypass, report.cve_messages),
        },
        findings=finding_lines(report.findings),
        alerts=report.alerts and alert_headline(report.alerts),
        percent=percent,
        size=format_size,
    )


def _with_messages(lost: Lost | None, bypass: Bypass | None, cve_messages: dict[str, str]) -> list[Loss]:
    """The losses, with a message after each CVE."""
    return [
        Loss(loss.title, [f"{name} {cve_messages.get(name, '')}".rstrip() for name in loss.names], long=True)
        if not cve_messages.keys().isdisjoint(loss.names)
        else loss
        for loss in (loss_list(lost, bypass) if lost else [])
    ]


def _ticks(least: float, most: float) -> list[float]:
    """Round numbers that span these two."""
    unit = 10.0 ** math.floor(math.log10((most - least) / 6))
    step = next(unit * factor for factor in (1, 2, 5, 10) if (most - least) / (unit * factor) <= 7)
    numbers = range(math.floor(least / step + 1e-9), math.ceil(most / step - 1e-9) + 1)
    return [round(step * number, 12) for number in numbers]
