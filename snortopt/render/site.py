"""Lines on the site's findings and alerts, for the summary, diff and the report."""

from snortopt.core.errors import counted, some
from snortopt.render.losses import cut
from snortopt.results.documents import AlertHistory, AlertingRule, Findings


def finding_lines(findings: Findings | None) -> list[str]:
    if findings is None:
        return []
    in_part = f" ({len(findings.in_part):,} in part)" if findings.in_part else ""
    watched = f"{len(findings.watched):,} watched{in_part}"
    lines = [f"{watched}, {len(findings.lost):,} lost, {len(findings.without_rule):,} with no enabled rule"]
    if findings.lost:
        lines.append(f"lost: {some(findings.lost, 3)}")
    if findings.without_rule:
        lines.append(f"no rule: {some(findings.without_rule, 3)}")
    return lines


def alert_headline(history: AlertHistory) -> str:
    line = f"this choice would not have raised {history.lost:,} of your {counted(history.alerts, 'alert')}"
    if history.lost:
        line += f", from {counted(history.lost_rules, 'rule')}"
    if history.cut_short:
        line += f"; {history.cut_short:,} more are from rules that the bypass cuts short"
    if history.of_other_rules:
        line += f"; {history.of_other_rules:,} are from rules that are not in --rules"
    return line


def alert_lines(history: AlertHistory | None, most: int) -> list[str]:
    if history is None:
        return []
    return [alert_headline(history), *(cut(alerting_rule(rule)) for rule in history.lost_by_rule[:most])]


def alerting_rule(rule: AlertingRule) -> str:
    return f"{rule.alerts:,} of {rule.id.removeprefix('1:')} ({rule.severity}) {rule.message}"
