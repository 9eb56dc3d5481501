"""The report: one HTML file, with its chart as inline SVG and no scripts."""

import math
from dataclasses import dataclass

from snortopt.attacks.techniques import technique_name
from snortopt.core.values import format_size, percent
from snortopt.core.version import WRITTEN_BY
from snortopt.deployment.templating import Templates
from snortopt.render import diff
from snortopt.render.losses import loss_list
from snortopt.render.site import alert_headline, finding_lines
from snortopt.render.summary import cpu_text, evidence_line, saving
from snortopt.results.tradeoff import Point, ReportDocument

_MOST_SEQUENCES = 300


@dataclass(frozen=True)
class Chart:
    """Places points in a plot of this size, within margins for the axes."""

    title: str
    measure: str
    x_ticks: list[float]
    y_ticks: list[float]
    width: int = 440
    height: int = 290
    left: int = 44
    right: int = 414
    top: int = 14
    bottom: int = 246

    def x(self, budget: float) -> float:
        return round(self.left + (self.right - self.left) * min(budget / self.x_ticks[-1], 1), 1)

    def y(self, value: float) -> float:
        return round(self.bottom - (self.bottom - self.top) * value / self.y_ticks[-1], 1)

    def at(self, point: Point) -> tuple[float, float]:
        return self.x(point.budget), self.y(getattr(point, self.measure))

    def line(self, points: list[Point]) -> str:
        return " ".join("{},{}".format(*self.at(point)) for point in points)


def report_html(report: ReportDocument, templates: Templates) -> str:
    points = [
        report.chosen,
        *filter(None, [report.current]),
        *(each for curve in report.curves.values() for each in curve),
    ]
    budgets = _ticks(min(max(point.budget for point in points), 1))
    charts = [
        Chart("Mean detectability", "detectability", budgets, _ticks(report.coverage.detectability_ceiling)),
        Chart("Sequences covered, by weight", "effective", budgets, _ticks(1)),
    ]
    if report.evidence.expected is not None:
        charts.insert(0, Chart("Alerts kept in new attacks", "evidence", budgets, _ticks(1)))
    # Those that lost coverage come first, because they are what a reviewer looks for.
    sequences = sorted(report.sequences, key=lambda sequence: (sequence.effective, -sequence.weight))
    return templates.render(
        "report.html",
        about=WRITTEN_BY,
        report=report,
        cpu=cpu_text(report.predicted),
        saving=saving(report.predicted),
        losses=loss_list(report.lost, report.bypass),
        evidence=evidence_line(report.evidence),
        technique_name=technique_name,
        charts=charts,
        sequences=sequences[:_MOST_SEQUENCES],
        diff=report.diff
        and {
            "headline": diff.headline(report.diff),
            "figures": diff.figures(report.diff),
            "changes": diff.changes(report.diff),
            "rule_lists": diff.rule_lists(report.diff),
            "lost": diff.loss_headline(report.diff),
            "losses": loss_list(report.diff.lost, report.diff.after.bypass) if report.diff.lost else [],
        },
        findings=finding_lines(report.findings),
        alerts=report.alerts and alert_headline(report.alerts),
        percent=percent,
        size=format_size,
    )


def _ticks(largest: float) -> list[float]:
    """Round numbers from zero to at least `largest`."""
    largest = largest or 1
    unit = 10.0 ** math.floor(math.log10(largest / 6))
    step = next(unit * factor for factor in (1, 2, 5, 10) if largest / (unit * factor) <= 7)
    return [round(step * number, 12) for number in range(math.ceil(largest / step - 1e-9) + 1)]
