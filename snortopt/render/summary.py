"""What generate prints: one screen."""

from snortopt.core.errors import counted, some
from snortopt.core.values import format_size, percent
from snortopt.render.terminal import Page
from snortopt.results.documents import BlindSpot, CategoryChoice, EvidenceKept, PlanDocument


def summary(plan: PlanDocument, folder: str) -> str:
    page = Page()
    ranked = sorted((each for each in plan.categories if each.rules), key=lambda each: (-each.shapley, each.name))
    whole = [each.name for each in ranked if each.rules_selected == each.rules]
    partial = [each for each in ranked if 0 < each.rules_selected < each.rules]
    out = [each.name for each in ranked if not each.selected]
    setters = f", plus {counted(plan.rules.setters, 'silenced setter')}" if plan.rules.setters else ""
    page.line(
        f"Target {plan.target}: {plan.rules.selected:,} of {counted(plan.rules.available, 'rule')}{setters}",
        "bold",
    )
    page.labelled("Better", [plan.better.description] if plan.better else [], "bold cyan")
    page.labelled(f"In ({len(whole)})", some(whole, 6) or "nothing whole", "bold green")
    page.labelled(f"Part ({len(partial)})", [some(list(map(_without, partial)), 3)] if partial else [], "bold yellow")
    page.labelled(f"Out ({len(out)})", some(out, 8) or "nothing", "bold red")
    page.labelled("Budget", plan.budget.meaning)
    load = plan.predicted
    memory_budget = f" of {format_size(plan.budget.memory_bytes)}" if plan.budget.memory_bytes else ""
    page.labelled(
        "Predicted",
        f"CPU {load.cpu:.1%} (whole engine at {load.engine_cpu_ratio:.0%} of full), "
        f"memory {format_size(load.memory_bytes)}{memory_budget}",
    )
    page.labelled("Costs", plan.budget.costs)
    page.labelled("Evidence", [evidence_line(plan.evidence)] if plan.evidence else [])
    coverage = plan.coverage
    page.labelled(
        "Coverage",
        [
            f"{coverage.effective:.0%} of sequences by weight (ceiling {coverage.effective_ceiling:.0%})",
            f"detectability {coverage.detectability:.3f} (ceiling {coverage.detectability_ceiling:.3f})",
        ],
    )
    lost = [each.name for each in plan.sequences if each.needed is not None and not each.effective]
    page.labelled(
        "Lost",
        f"{counted(len(lost), 'sequence')} no longer covered: {some(lost, 4)}" if lost else "no sequence",
    )
    unwinnable = [each.name for each in plan.sequences if each.needed is None]
    page.labelled("Blind", blind_lines(plan.blind_spots, unwinnable))
    page.labelled("Method", f"{_objective(plan)}; indices {plan.method.description}")
    page.labelled("Hint", plan.hints[bool(plan.better) :], "bold cyan")
    page.line()
    page.line(
        f"Wrote {counted(len(plan.outputs) + 1, 'file')} to {folder}; plan.json has every category and its reason."
    )
    for line in plan.deploy:
        (page.line if line.endswith(":") else page.verbatim)(line)
    return page.text()


def blind_lines(spots: list[BlindSpot], unwinnable: list[str]) -> list[str]:
    lines = (
        [f"{counted(len(spots), 'step')} that no rule detects: {some([each.attack for each in spots], 3)}"]
        if spots
        else []
    )
    if unwinnable:
        lines.append(f"{counted(len(unwinnable), 'sequence')} that no choice can cover: {some(unwinnable, 3)}")
    return lines


def evidence_line(evidence: EvidenceKept) -> str:
    if evidence.kept is None:
        return "none of these rules has a history: the recorded attacks are of Emerging Threats rules only"
    line = f"{percent(evidence.kept)} kept of {counted(evidence.attacks, 'recorded attack')}"
    if evidence.caught is not None:
        line += f", and {percent(evidence.caught)} of them caught"
    return line + "; they were also used for choosing, so expect less of new ones" * evidence.used_for_choosing


def _without(category: CategoryChoice) -> str:
    if category.left_out:
        return f"{category.name} ({category.rules_selected:,} of {category.rules:,})"
    return f"{category.name} (without {', '.join(part.name for part in category.parts if not part.selected)})"


def _objective(plan: PlanDocument) -> str:
    objective = plan.objective
    if objective.kept_current:
        return f"kept the current selection: the {objective.name} optimum gains only {objective.gain_forgone:.4f}"
    if objective.gap and objective.name != "effective":
        return f"{objective.name}, proven within {percent(objective.gap)} of the optimum"
    if objective.gap:
        return f"{objective.name}, stopped at the work limit with a proven gap of {percent(objective.gap)}"
    return f"{objective.name}, proven optimal" + (" (gap 0)" if objective.name == "effective" else "")
