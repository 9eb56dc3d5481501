"""Coverage against budget, and the state of every step, for the report."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from operator import call

import numpy as np

from snortopt.attacks.model import AttackSequence
from snortopt.core.skipping import AUTO, ENCRYPTED, OFF
from snortopt.planning.bypass import auto_steps
from snortopt.planning.overload import Outlook, outlook_with
from snortopt.planning.pins import names_part
from snortopt.planning.plan import Plan, Request, index_name, make_candidates, resized, solve_best
from snortopt.planning.problem import Problem
from snortopt.planning.solve import MOST_FOR_PROOF
from snortopt.results.choices import category_choices
from snortopt.results.describe import budget_of
from snortopt.results.documents import (
    AlertHistory,
    Budget,
    Bypass,
    CategoryChoice,
    Coverage,
    DiffDocument,
    Document,
    EvidenceKept,
    FasterSearch,
    Findings,
    Load,
    Lost,
    Method,
    Side,
    SiteSeen,
)
from snortopt.results.engine_settings import bypass_of, faster_search
from snortopt.results.figures import coverage_of, evidence_of, load_of, method_of, tidy
from snortopt.results.losses import all_rules, importance_of, losses
from snortopt.results.site import alert_history, findings_of, site_seen
from snortopt.results.subject import Subject
from snortopt.rules.firing import Loaded, LoadedRule
from snortopt.rules.model import RuleId

# The number of evenly spaced budgets on a curve. The operator's own budget is added to them.
_POINTS = 12


@dataclass(frozen=True)
class Point:
    """What the best choice for one `budget` takes and keeps, as a point on the report's curves."""

    budget: float
    cpu: float
    detectability: float
    effective: float
    evidence: float | None


# Chooses for one budget, and gives None if that cannot be met.
_PointJob = Callable[[], Point | None]


@dataclass(frozen=True)
class StepState:
    """The `rate` at which a choice detects one attack class, beside the `ceiling` with all rules.

    `state` is detected, lost (less than the share `omega` of its ceiling is left) or invisible (no rule sees it).
    """

    attack: str
    state: str
    rate: float
    ceiling: float


@dataclass(frozen=True)
class SequenceSteps:
    """An attack sequence with the state of each step. It is `effective` if the choice covers it."""

    name: str
    weight: float
    effective: bool
    steps: list[StepState]


@dataclass(frozen=True)
class DroppedRule:
    """A rule that the choice leaves out."""

    id: str
    severity: str
    message: str


@dataclass(frozen=True)
class AlertsSeen:
    """The share of all rules' alerts that is `seen`, and those that are lost to drops and to the choice of rules.

    The share `dropped_at_worst` of the packets is dropped in the worst periods.
    """

    seen: float
    lost_to_drops: float
    lost_to_choice: float
    dropped_at_worst: float


@dataclass(frozen=True)
class AgainstDrops:
    """A sensor that drops packets, as its counters showed it `before`, and as it should be `after` the change."""

    before: AlertsSeen
    after: AlertsSeen


@dataclass(frozen=True)
class ReportDocument(Document):
    """What the report shows.

    `curves` and `knees` have the keys whole and split, which skip nothing, and encrypted and bypass where those can be
    set. A curve with no bend has no knee. `cve_messages` has, for each lost CVE, the message of its foremost rule.
    """

    subject: Subject
    target: str
    split: bool
    omega: float
    budget: Budget
    predicted: Load
    coverage: Coverage
    method: Method
    curves: dict[str, list[Point]]
    knees: dict[str, Point | None]
    chosen: Point
    current: Point | None
    categories: list[CategoryChoice]
    techniques: list[StepState]
    sequences: list[SequenceSteps]
    diff: DiffDocument | None
    evidence: EvidenceKept
    lost: Lost
    cve_messages: dict[str, str]
    dropped: dict[str, list[DroppedRule]]
    drops: AgainstDrops | None
    bypass: Bypass | None = None
    faster_search: FasterSearch | None = None
    site: SiteSeen | None = None
    findings: Findings | None = None
    alerts: AlertHistory | None = None


@dataclass(frozen=True)
class Background:
    """What the report sets a plan against: what is `deployed` with the `diff` from it, and what the sensor logged."""

    subject: Subject
    deployed: Loaded
    diff: DiffDocument | None
    alerts: Counter[RuleId] | None
    dropping: Outlook | None


def trade_off(plan: Plan, target: str, background: Background, progress: Callable[[str], None]) -> ReportDocument:
    """Builds the report, choosing again at many budgets for its curves. `progress` is told after each."""
    problem, diff, dropping = plan.problem, background.diff, background.dropping
    curves = _solve_curves(_curve_jobs(problem, plan.request), progress)
    states, everything = _step_states(plan), all_rules(problem)
    lost = losses(everything, plan)
    # The deployed rules count too, because the vendor may have withdrawn or revised some.
    known_rules = [*background.deployed.values(), *everything.loaded.values()]
    lost_cves = {cve for each in (lost, diff and diff.lost) if each for cve in (*each.cves, *each.findings)}
    return ReportDocument(
        subject=background.subject,
        target=target,
        split=problem.game.split,
        omega=problem.valuation.scoring.omega,
        budget=budget_of(plan),
        predicted=load_of(problem, plan.outcome, plan.loaded),
        coverage=coverage_of(problem, plan.outcome),
        method=method_of(problem),
        curves=curves,
        knees={name: _knee(curves[name]) for name in curves},
        chosen=_point(plan),
        current=_current_point(diff.before) if diff and diff.before_is_known else None,
        categories=sorted(category_choices(plan), key=lambda choice: (-choice.shapley, choice.name)),
        techniques=list(states.values()),
        sequences=[
            SequenceSteps(each.name, tidy(weight), bool(plan.outcome.effective[row]), _steps(each, states))
            for each, row, weight in problem.valuation.listed
        ],
        diff=diff,
        evidence=evidence_of(problem, plan.rules),
        lost=lost,
        cve_messages=_messages_of(lost_cves, problem, known_rules),
        dropped=_dropped(plan),
        drops=AgainstDrops(_seen(dropping), _seen(outlook_with(plan, dropping))) if dropping else None,
        bypass=bypass_of(plan.bypass),
        faster_search=faster_search(problem.rule_set, problem.settings),
        site=site_seen(problem),
        findings=findings_of(plan),
        alerts=alert_history(plan, background.alerts),
    )


def _curve_jobs(problem: Problem, request: Request) -> dict[str, list[_PointJob]]:
    """The jobs for each curve that applies, by its key in `ReportDocument.curves`."""
    # A pin on a part means nothing for whole categories.
    keep, exclude = (tuple(name for name in names if not names_part(name)) for names in (request.keep, request.exclude))
    other = problem.regrouped(not problem.game.split, problem.game.keep_events, request.objective == "shapley")
    off, other_off = replace(request, bypass=OFF), replace(request, keep=keep, exclude=exclude, bypass=OFF)
    if problem.game.split:
        jobs = {"whole": _curve(other, other_off), "split": _curve(problem, off)}
    else:
        jobs = {"whole": _curve(problem, off), "split": _curve(other, other_off)}
    steps = auto_steps(problem).bypasses
    if request.bypass == ENCRYPTED or problem.settings.bypass_at(None) in steps:
        jobs["encrypted"] = _curve(problem, replace(request, bypass=ENCRYPTED))
    if request.bypass not in (OFF, AUTO, ENCRYPTED):
        jobs["bypass"] = _curve(problem, request)
    elif steps:
        jobs["bypass"] = _curve(problem, replace(request, bypass=AUTO))
    return jobs


def _solve_curves(jobs: dict[str, list[_PointJob]], progress: Callable[[str], None]) -> dict[str, list[Point]]:
    """Runs the jobs. A budget that cannot be met is left off its curve."""
    curves: dict[str, list[Point]] = {name: [] for name in jobs}
    named = [(name, job) for name, each in jobs.items() for job in each]
    # HiGHS, the solver, lets other threads run, so two budgets are solved at a time.
    with ThreadPoolExecutor(2) as pool:
        points = pool.map(call, (job for _, job in named))
        for done, ((name, _), point) in enumerate(zip(named, points, strict=True), 1):
            if point:
                curves[name].append(point)
            progress(f"Chose for {done} of {len(named)} budgets.")
    return curves


def _point(plan: Plan) -> Point:
    outcome = plan.outcome
    cpu, evidence = max(plan.problem.sensor.cpu(outcome.price), 0), evidence_of(plan.problem, plan.rules).expected
    return Point(
        budget=tidy(plan.request.budget_cpu),
        cpu=tidy(cpu),
        detectability=tidy(outcome.mean_detectability),
        effective=tidy(outcome.effective_share),
        evidence=evidence,
    )


def _current_point(side: Side) -> Point:
    """The deployed config as a point. Its own CPU stands in for a budget."""
    return Point(
        budget=side.predicted.cpu,
        cpu=side.predicted.cpu,
        detectability=side.coverage.detectability,
        effective=side.coverage.effective,
        evidence=side.evidence.expected,
    )


def _curve(problem: Problem, request: Request) -> list[_PointJob]:
    """A job for each budget of one curve, rising from just above the bare engine to all rules."""
    candidates = make_candidates(problem, request)
    (skips_least, _), (skips_most, _) = candidates[0], candidates[-1]
    no_rules = np.zeros(2)  # The price of no rules: no CPU and no memory.
    least = max(skips_most.sensor.cpu(no_rules), 0)
    # No budget is above 100%, though all rules may need more of a described sensor.
    most = max(min(skips_least.sensor.cpu(skips_least.sensor.full), 1.0), least)
    budgets = {least + (most - least) * step / _POINTS for step in range(1, _POINTS + 1)}
    if len(problem.pieces) > MOST_FOR_PROOF:
        # So many budgets are not worth the minutes that `effective` can take for each.
        request = replace(request, objective=index_name(request.objective))

    def point(budget: float) -> Point | None:
        asked = replace(request, budget_cpu=budget, is_rough=budget != request.budget_cpu)
        best = solve_best(resized(candidates, asked), asked)
        return _point(best) if best else None

    return [partial(point, budget) for budget in sorted(set(map(tidy, (*budgets, request.budget_cpu))))]


def _dropped(plan: Plan) -> dict[str, list[DroppedRule]]:
    """The dropped rules of each category, from the one that is worth most."""
    importance, dropped = plan.problem.valuation.importance, defaultdict(list)
    for rule in sorted(plan.problem.rules_of(~plan.chosen), key=lambda rule: (-importance[rule], rule.id)):
        dropped[rule.category].append(DroppedRule(rule.label, rule.labels.severity, rule.message))
    return dict(dropped)


def _messages_of(cves: set[str], problem: Problem, rules: Iterable[LoadedRule]) -> dict[str, str]:
    foremost_last = sorted(rules, key=lambda rule: (importance_of(problem, rule.id), rule.id))
    messages = {cve: rule.message for rule in foremost_last for cve in rule.cves + rule.implied_cves if cve in cves}
    return dict(sorted(messages.items()))


def _seen(sensor: Outlook) -> AlertsSeen:
    return AlertsSeen(*map(tidy, (sensor.seen, sensor.kept - sensor.seen, 1 - sensor.kept, sensor.at_worst)))


def _knee(curve: list[Point]) -> Point | None:
    """The point that stands highest above the straight line between the curve's ends."""
    if len(curve) < 3:
        return None
    first, last = curve[0], curve[-1]
    slope = (last.detectability - first.detectability) / (last.budget - first.budget)
    heights = [point.detectability - first.detectability - slope * (point.budget - first.budget) for point in curve]
    return curve[heights.index(max(heights))] if max(heights) > 1e-9 else None


def _steps(sequence: AttackSequence, states: dict[str, StepState]) -> list[StepState]:
    return [states.get(step.attack, StepState(step.attack, "invisible", 0.0, 0.0)) for step in sequence.steps]


def _step_states(plan: Plan) -> dict[str, StepState]:
    problem = plan.problem
    rates, ceilings = problem.rates @ plan.chosen, problem.full_rates.sum(axis=1)
    states = {}
    for attack, rate, ceiling in zip(problem.valuation.classes, rates.tolist(), ceilings.tolist(), strict=True):
        is_kept = rate >= problem.valuation.scoring.omega * ceiling - 1e-12
        state = "invisible" if not ceiling else "detected" if is_kept else "lost"
        states[attack] = StepState(attack, state, tidy(rate), tidy(ceiling))
    return states
