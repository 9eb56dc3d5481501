"""Losses as a few lines, worst first, for the summary and every form of diff."""

from typing import NamedTuple

from snortopt.core.errors import counted
from snortopt.results.documents import Bypass, FamilyLoss, Lost, NamedRule

NONE_DROPPED = "every rule stays loaded, but the bypass has a price"
_LONGEST_MESSAGE = 90
# Of a page, beside the labels.
LINE_WIDTH = 69


class Loss(NamedTuple):
    """One kind of loss: a `title` with its count, and the names of what is lost.

    `names` are users' text. Those that are `long` each need a line.
    """

    title: str
    names: list[str]
    long: bool = False


def loss_list(lost: Lost, bypass: Bypass | None) -> list[Loss]:
    has_depth = bypass is not None and bypass.depth_bytes is not None
    cut_short = "cut short at the depth" if has_depth else "kept from the rest of encrypted flows"
    others = lost.cves[len(lost.exploited_cves) :]
    families = counted(len(lost.families), "family").replace("families", "families or tools")
    losses = [
        Loss(f"{counted(len(lost.findings), 'finding')} of yours with no rule left", lost.findings),
        Loss(f"{counted(len(lost.exploited_cves), 'known-exploited CVE')} with no rule left", lost.exploited_cves),
        Loss(f"{counted(len(lost.blocking), 'rule')} no longer blocking", list(map(_rule, lost.blocking)), True),
        Loss(
            f"{counted(len(lost.asked_for), 'rule')} that enable.conf asks for", list(map(_rule, lost.asked_for)), True
        ),
        Loss(counted(len(lost.critical), "Critical rule"), list(map(_rule, lost.critical)), True),
        Loss(
            f"{counted(len(lost.muted), 'rule')} still loaded, but unable to alert", list(map(_rule, lost.muted)), True
        ),
        Loss(f"{counted(len(lost.blinded), 'rule')} blinded by the bypass", list(map(_rule, lost.blinded)), True),
        Loss(f"{counted(lost.cut_short_rules, 'rule')} {cut_short}", list(map(_rule, lost.cut_short)), True),
        Loss(f"{counted(len(others), 'other CVE' if lost.exploited_cves else 'CVE')} with no rule left", others),
        Loss(f"{families} with all or most rules gone", list(map(_family, lost.families))),
    ]
    return [loss for loss in losses if loss.names]


def loss_line(loss: Loss, width: int) -> str:
    """With as many names as fit, and at least the start of one."""
    line = f"{loss.title}: {loss.names[0]}"
    for name in loss.names[1:]:
        longer = f"{line}{'; ' if loss.long else ', '}{name}"
        if len(longer) + len(", ...") > width:
            return f"{line}, ..." if len(line) + len(", ...") <= width or not loss.long else _cut(line, width)
        line = longer
    return _cut(line, width) if loss.long and len(line) > width else line


def cut(text: str, width: int = LINE_WIDTH) -> str:
    return text if len(text) <= width else _cut(text, width)


def _cut(text: str, width: int) -> str:
    return text[: width - 3].rstrip() + "..."


def _rule(rule: NamedRule) -> str:
    return cut(f"{rule.id.removeprefix('1:')} {rule.message}".rstrip(), _LONGEST_MESSAGE)


def _family(family: FamilyLoss) -> str:
    return f"{family.name} ({family.left} of {family.rules} left)"
