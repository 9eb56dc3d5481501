"""Where a plan may not do what the operator expects."""

from collections.abc import Collection

from snortopt.core.errors import counted, log, some
from snortopt.core.skipping import OFF
from snortopt.core.values import format_size
from snortopt.planning.bypass import warn_of_bypass
from snortopt.planning.plan import Plan, find_insisted_on
from snortopt.results.describe import dead_rules
from snortopt.rules.model import SHARED_OBJECT_GID, Rule
from snortopt.rules.setters import unmet_needs


def warn_of_plan(plan: Plan, rejected: Collection[Rule]) -> None:
    problem = plan.problem
    excluded = set(problem.rules_of(plan.knapsack.pinned_out))
    settled = excluded.union(plan.rules)
    asked = [rule for rule in problem.rule_set.rules if rule.id in problem.rule_set.asked_for and rule not in settled]
    if labels := [rule.label for rule in asked if rule.alerts]:
        log.warning(
            f"--enable-conf asks for {some(labels)}, which the budget dropped; to insist, give --keep {labels[0]}"
        )
    warn_of_skipping(plan)
    if needed := [rule for rule in plan.setters if rule in excluded]:
        categories = some(sorted({rule.category for rule in needed}))
        log.warning(
            f"--exclude covers {counted(len(needed), 'needed setter')} in {categories}; they are loaded, silenced"
        )
    if switched_off := [rule.label for rule in set(plan.setters).difference(problem.rule_set.rules) if rule.enabled]:
        log.warning(f"a policy or disable list turns off needed setters; loaded silenced: {some(sorted(switched_off))}")
    if stubs := sum(rule.id[0] == SHARED_OBJECT_GID for rule in plan.rules):
        log.warning(f"{counted(stubs, 'shared-object stub')} chosen; they detect nothing without their .so files")
    budget, reload = plan.request.budget_memory, problem.sensor.reload_memory(plan.outcome.price)
    if budget is not None and reload > budget:
        log.warning(
            f"this set fits in {format_size(budget)} at rest, but a live reload holds two copies of the rules "
            f"and needs about {format_size(reload)}; restart the engine instead, or lower the budget"
        )
    if not plan.rules:
        log.warning("no rule fits this budget, so the sensor would detect nothing")
    _warn_of_dead_rules(plan, rejected)


def warn_of_skipping(plan: Plan) -> None:
    """Warns of the risks of the bypass, and of each pinned rule that it blinds or cuts short."""
    if plan.request.bypass == OFF:
        return
    problem = plan.problem
    warn_of_bypass(problem, plan.request.bypass, find_insisted_on(problem, plan.request))
    sight = problem.sight
    pinned = [rule for rule in problem.rules_of(plan.knapsack.pinned_in) if rule in sight and not rule.protected]
    worst_first = sorted(pinned, key=lambda rule: (sight[rule], rule.id))
    if blinded := [rule.label for rule in worst_first if not sight[rule]]:
        log.warning(f"--bypass blinds {counted(len(blinded), 'rule')} that you keep: {some(blinded)}")
    if partly := [rule.label for rule in worst_first if sight[rule]]:
        has_depth = plan.bypass is not None and plan.bypass.depth is not None
        hidden = "what lies past the depth" if has_depth else "the rest of encrypted flows"
        log.warning(f"--bypass hides {hidden} from {counted(len(partly), 'rule')} that you keep: {some(partly)}")


def _warn_of_dead_rules(plan: Plan, rejected: Collection[Rule]) -> None:
    """Only of those that the operator can mend: protected rules, and rules whose setter the engine rejected."""
    dead, dead_as_published = dead_rules(plan), unmet_needs([*plan.loaded, *rejected])
    own = {rule for part in plan.problem.game.parts if part.protected for rule in part.rules}
    if mendable := [rule for rule in dead if rule in own or rule not in dead_as_published]:
        examples = some([f"{rule.label} ({dead[rule]})" for rule in mendable], 3)
        log.warning(f"no rule sets what {counted(len(mendable), 'chosen rule')} must find set to fire: {examples}")
