"""What generate prints: one screen."""

from dataclasses import replace

from snortopt.attacks.model import is_cve
from snortopt.attacks.techniques import titled
from snortopt.core.errors import counted, some
from snortopt.core.values import about, cores_text, format_size, percent
from snortopt.inputs.recorded import command_line, with_short_paths
from snortopt.options import DEFAULT_OUTPUT
from snortopt.render.losses import LINE_WIDTH, NONE_DROPPED, Loss, loss_line, loss_list
from snortopt.render.site import alert_lines, finding_lines
from snortopt.render.terminal import Page
from snortopt.results.choices import EXCLUDED
from snortopt.results.documents import (
    BlindSpot,
    CategoryChoice,
    EvidenceKept,
    Load,
    Measurement,
    Objective,
    PlanDocument,
)

_KINDS_NAMED = 2
# Without and with --verbose.
_ALERTING_RULES = (3, 20)
_NOTABLE_GAP = 0.001
_NOTABLE_INDEX_GAP = 0.02


def summary(plan: PlanDocument, folder: str, verbose: bool = False) -> str:
    page = Page()
    if plan.site and plan.site.blindness:
        page.labelled("First", plan.site.blindness, "bold red")
    _advise_against(page, plan, folder)
    if plan.faster_search:
        page.labelled("First", plan.faster_search.description, "bold cyan")
        page.verbatim(plan.faster_search.line)
    setters = f", plus {counted(plan.rules.setters, 'silenced setter')}" if plan.rules.setters else ""
    kept = f"{plan.rules.selected:,} of {counted(plan.rules.available, 'rule')}"
    page.labelled("Included", [f"{kept} for {plan.target}{setters}", *_method_notes(plan.objective)], "bold green")
    page.labelled("Site", [plan.site.description] if plan.site else [], "bold green")
    page.labelled("Findings", finding_lines(plan.findings), "bold green")
    page.labelled("Skipped", [plan.bypass.description] if plan.bypass else [], "bold green")
    page.labelled("Verified", _verified(plan), "bold green")
    page.labelled("Saves", [saving_text(plan.predicted), *_against_the_budget(plan)], "bold green")
    page.labelled("Measured", _measured(plan.measured), "bold green")
    page.labelled("Lost", _losses(plan, verbose), "bold red")
    page.labelled("Bypass", [plan.bypass.price] if plan.bypass else [], "bold red")
    page.labelled("Alerts", alert_lines(plan.alerts, _ALERTING_RULES[verbose]), "bold red")
    unwinnable = [each.name for each in plan.sequences if each.needed is None]
    # The built-in sequences have steps on hosts, which are no news to an operator.
    page.labelled("Blind", blind_lines(plan.blind_spots, unwinnable) if "attacks" in plan.options else [], "bold red")
    if verbose:
        _add_the_model(page, plan)
    page.labelled("Better", plan.hints, "bold cyan")
    more = "plan.json there names" if verbose else "--verbose and plan.json name"
    page.labelled("Next", f"Review {folder}; {more} the losses.", "bold cyan")
    for line in plan.deploy:
        (page.line if line.endswith(":") else page.verbatim)(line)
    return page.text()


def _advise_against(page: Page, plan: PlanDocument, folder: str) -> None:
    """If the budget, and not the operator, left out the category that ranks first."""
    top = plan.lost.top_category if plan.lost else None
    category = next((each for each in plan.categories if top and each.name == top.name), None)
    if category is None or category.reason == EXCLUDED:
        return
    warning = f"Do not deploy this. It leaves out {category.name}, which ranks first: {category.reason}."
    if plan.options["split"]:
        page.labelled("First", f"{warning} Raise the budget.", "bold red")
        return
    page.labelled("First", f"{warning} This command keeps the best rules of every category:", "bold red")
    output = {} if folder == DEFAULT_OUTPUT else {"output": folder}
    page.verbatim(command_line(with_short_paths(plan.options) | {"split": True} | output))


def _add_the_model(page: Page, plan: PlanDocument) -> None:
    coverage, dead = plan.coverage, plan.rules.without_setter
    page.labelled("Kept", _kept(plan))
    page.labelled("Evidence", [evidence_line(plan.evidence)] if plan.evidence else [])
    page.labelled(
        "Model",
        f"detectability {coverage.detectability:.3f} of {coverage.detectability_ceiling:.3f}; "
        f"{percent(coverage.effective)} of sequences reach their quota",
    )
    page.labelled("Budget", plan.budget.meaning)
    page.labelled("Predicted", _predicted(plan))
    page.labelled("Costs", plan.budget.costs)
    never = f"{counted(len(dead), 'chosen rule')} cannot fire, for no rule sets what they test: {some(dead, 10)}"
    page.labelled("Dead", [never] if dead else [])


def saving(load: Load) -> str:
    return _range_text([1 - ratio for ratio in reversed(load.engine_cpu_range or [load.engine_cpu_ratio])])


def engine_text(load: Load) -> str:
    return _range_text(load.engine_cpu_range or [load.engine_cpu_ratio])


def saving_text(load: Load) -> str:
    if " to " not in saving(load):
        return f"{saving(load)} of the whole engine's CPU"
    return f"about {1 - load.engine_cpu_ratio:.0%} of the engine's CPU ({saving(load)}, depending on the traffic)"


def _against_the_budget(plan: PlanDocument) -> list[str]:
    """Where the budget is in cores, bytes or today's load, the operator wants to see it met."""
    load, budget, lines = plan.predicted, plan.budget, []
    if budget.cores:
        lines.append(f"the engine then takes {cpu_text(load)} of {cores_text(budget.cores)}")
    if "budget_reference" in plan.options:
        lines.append(f"that is against all rules; the engine then takes {percent(load.cpu)} of today's CPU")
    if budget.memory_bytes:
        lines.append(f"the engine then takes {format_size(load.memory_bytes)} of {format_size(budget.memory_bytes)}")
    return lines


def cpu_text(load: Load) -> str:
    return _range_text(load.cpu_range or [load.cpu])


def _range_text(shares: list[float]) -> str:
    """No tenths of a percent where the traffic is a guess."""
    least, most = (round(100 * share) for share in (shares[0], shares[-1]))
    return percent(shares[-1]) if least == most else f"{least} to {most}%"


def _predicted(plan: PlanDocument) -> list[str]:
    load, budget = plan.predicted, plan.budget
    lines = [f"CPU {cpu_text(load)} in the budget's unit, and memory {format_size(load.memory_bytes)}"]
    if load.megabits_per_second and not load.cpu_range:
        cores = f"{budget.cores:g} cores hold" if budget.cores not in (None, 1) else "one core holds"
        lines.append(f"{cores} about {float(f'{load.megabits_per_second:.2g}'):,g} Mbit/s of this traffic")
    return lines


def _verified(plan: PlanDocument) -> list[str]:
    if not plan.rejected:
        return [f"{plan.loaded_by} loads it"] if plan.loaded_by else []
    first = plan.rejected[0]
    others = f", and {len(plan.rejected) - 1:,} more" if len(plan.rejected) > 1 else ""
    return [f"{plan.loaded_by} loads it without {first.id} ({first.reason[:60]}){others}"]


def _measured(measured: Measurement | None) -> list[str]:
    if measured is None:
        return []
    cpu = "too little CPU to tell from the noise"
    if measured.cpu is not None:
        cpu = f"CPU {percent(measured.cpu)} ± {percent(measured.cpu_noise or 0)}"
    memory = f"{format_size(measured.memory_bytes)} ± {format_size(measured.memory_noise_bytes)}"
    return [f"{cpu}, memory {memory}, after {counted(measured.rounds, 'round')}"]


def _kept(plan: PlanDocument) -> str:
    whole = sum(0 < each.rules_selected == each.rules for each in plan.categories)
    partial = sum(0 < each.rules_selected < each.rules for each in plan.categories)
    kept = f"{counted(whole, 'category')} whole"
    return f"{kept}, and {partial} in part" if partial else kept


def _losses(plan: PlanDocument, verbose: bool) -> list[str]:
    """Whole categories come first. Every kind of loss has its count, and the worst kinds have names too."""
    if not plan.lost or not (plan.lost.rules or loss_list(plan.lost, plan.bypass)):
        return ["nothing: every rule is loaded"]
    ranked = sorted((each for each in plan.categories if each.rules), key=lambda each: (-each.shapley, each.name))
    out = [each.name for each in ranked if not each.selected]
    partial = [_without(each) for each in ranked if 0 < each.rules_selected < each.rules]
    where = [f"all of {some(out, len(out) if verbose else 3)}"] if out else []
    if partial:
        where.append(f"part of {some(partial, len(partial)) if verbose else counted(len(partial), 'category')}")
    if plan.rejected:
        where.append(f"{len(plan.rejected):,} that the engine rejects")
    # Findings have a line of their own.
    losses = loss_list(replace(plan.lost, findings=[]), plan.bypass)
    if uncovered := [each.name for each in plan.sequences if each.needed is not None and not each.effective]:
        # The operator's own sequences come before anything that we think matters.
        loss = Loss(f"{counted(len(uncovered), 'sequence')} no longer covered", uncovered)
        losses.insert(0 if "attacks" in plan.options else len(losses), loss)
    named, width = (len(losses), 6 * LINE_WIDTH) if verbose else (_KINDS_NAMED, LINE_WIDTH)
    lines = expected_loss(plan.evidence)
    if plan.lost.rules:
        lines.append(f"{counted(plan.lost.rules, 'rule')}: {'; '.join(where)}")
    elif plan.bypass:
        lines.append(NONE_DROPPED)
    lines += [loss_line(loss, width) for loss in losses[:named]]
    lines.append("; ".join(loss.title for loss in losses[named:]))
    return list(filter(None, lines))


def expected_loss(evidence: EvidenceKept | None) -> list[str]:
    if evidence is None or evidence.expected is None:
        return []
    return [f"{about(1 - evidence.expected)} of the alerts in new attacks"]


def blind_lines(spots: list[BlindSpot], unwinnable: list[str]) -> list[str]:
    cves = [each.attack for each in spots if is_cve(each.attack)]
    steps = [titled(each.attack) for each in spots if not is_cve(each.attack)]
    listed = set(cves)
    sequences = [name for name in unwinnable if name not in listed]
    kinds = (
        (f"{counted(len(cves), 'CVE')} that no rule covers", cves, 4),
        (f"{counted(len(steps), 'step')} that no rule detects", steps, 2),
        (f"{counted(len(sequences), 'sequence')} that no choice can cover", sequences, 3),
    )
    return [f"{title}: {some(names, most)}" for title, names, most in kinds if names]


def evidence_line(evidence: EvidenceKept) -> str:
    if evidence.kept is None:
        return "none of these rules has a history: the recorded attacks are of Emerging Threats' and Talos's only"
    line = f"{percent(evidence.kept)} kept of {counted(evidence.attacks, 'recorded attack')}"
    if evidence.caught is not None:
        line += f", and {percent(evidence.caught)} of them caught"
    if evidence.used_for_choosing:
        line += "; they were also used for choosing, so that flatters the choice"
    return line


def _without(category: CategoryChoice) -> str:
    if category.left_out:
        return f"{category.name} ({category.rules_selected:,} of {category.rules:,} kept)"
    return f"{category.name} (without {', '.join(part.name for part in category.parts if not part.selected)})"


def _method_notes(objective: Objective) -> list[str]:
    if objective.kept_current:
        return [f"kept the current selection: the {objective.name} optimum gains only {objective.gain_forgone:.4f}"]
    # The bound on an index is loose: the choice is far nearer the best than it can show.
    notable = _NOTABLE_GAP if objective.name == "effective" else _NOTABLE_INDEX_GAP
    if objective.gap >= notable:
        return [f"the solver stopped at its work limit; the best choice may keep {percent(objective.gap)} more"]
    return []
