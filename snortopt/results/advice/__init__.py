"""What to tell the operator about a plan: warnings, and options that would keep more.

This step comes once, after the plan is final, because it solves again under other options.
"""

from collections.abc import Collection
from dataclasses import replace

from snortopt.planning.plan import Plan
from snortopt.results.advice.alternatives import find_better_bypass, find_better_choice
from snortopt.results.advice.hints import find_hints
from snortopt.results.advice.warnings import warn_of_plan
from snortopt.results.documents import PlanDocument
from snortopt.results.engine_settings import faster_search
from snortopt.rules.model import Rule


def advise(plan: Plan, document: PlanDocument, rejected: Collection[Rule]) -> PlanDocument:
    """Logs the plan's warnings, and gives its document with the hints. The engine has `rejected` some rules."""
    warn_of_plan(plan, rejected)
    better, with_bypass = find_better_choice(plan), find_better_bypass(plan)
    return replace(
        document,
        better=better,
        better_with_bypass=with_bypass,
        hints=[each.description for each in (better, with_bypass) if each] + find_hints(plan),
        faster_search=faster_search(plan.problem.rule_set, plan.problem.settings),
    )
