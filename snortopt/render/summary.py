"""What generate prints: one screen."""

from snortopt.attacks.model import is_cve
from snortopt.attacks.techniques import titled
from snortopt.core.errors import counted, some
from snortopt.core.values import format_size, percent
from snortopt.render.losses import Loss, loss_line, loss_list
from snortopt.render.terminal import Page
from snortopt.results.documents import (
    BlindSpot,
    CategoryChoice,
    EvidenceKept,
    Load,
    Measurement,
    Objective,
    PlanDocument,
)

# Two lines of the page, beside the labels.
_LOSS_WIDTH = 128
_NOTABLE_GAP = 0.001


def summary(plan: PlanDocument, folder: str) -> str:
    page = Page()
    setters = f", plus {counted(plan.rules.setters, 'silenced setter')}" if plan.rules.setters else ""
    kept = f"{plan.rules.selected:,} of {counted(plan.rules.available, 'rule')}"
    page.line(f"Target {plan.target}: {kept}{setters}", "bold")
    page.labelled("Better", [plan.better.description] if plan.better else [], "bold cyan")
    page.labelled("Lost", _losses(plan), "bold red")
    page.labelled("In", _kept(plan), "bold green")
    page.labelled("Evidence", [evidence_line(plan.evidence)] if plan.evidence else [])
    coverage = plan.coverage
    page.labelled(
        "Model",
        f"detectability {coverage.detectability:.3f} of {coverage.detectability_ceiling:.3f}; "
        f"{percent(coverage.effective)} of sequences reach their quota",
    )
    unwinnable = [each.name for each in plan.sequences if each.needed is None]
    # The built-in sequences have steps on hosts, which are no news to an operator.
    page.labelled("Blind", blind_lines(plan.blind_spots, unwinnable) if "attacks" in plan.options else [])
    page.labelled("Budget", plan.budget.meaning)
    page.labelled("Verified", _verified(plan), "bold green")
    page.labelled("Measured", _measured(plan.measured), "bold green")
    page.labelled("Predicted", _predicted(plan))
    page.labelled("Costs", plan.budget.costs)
    page.labelled("Method", _method_notes(plan.objective))
    page.labelled("Hint", plan.hints[bool(plan.better) :], "bold cyan")
    page.line()
    page.line(f"Wrote {counted(len(plan.outputs) + 1, 'file')} to {folder}; plan.json has every loss and reason.")
    for line in plan.deploy:
        (page.line if line.endswith(":") else page.verbatim)(line)
    return page.text()


def cpu_text(load: Load) -> str:
    """No tenths of a percent where the traffic is a guess."""
    if not load.cpu_range:
        return percent(load.cpu)
    least, most = map(percent, load.cpu_range)
    return most if least == most else f"{least.removesuffix('%')} to {most}"


def _predicted(plan: PlanDocument) -> list[str]:
    load, budget = plan.predicted, plan.budget
    memory = f"memory {format_size(load.memory_bytes)}" + (
        f" of {format_size(budget.memory_bytes)}" if budget.memory_bytes else ""
    )
    if load.cpu_range and " to " in cpu_text(load):
        lines = [f"CPU {cpu_text(load)}, depending on the traffic (see --pcap); {memory}"]
    else:
        lines = [f"CPU {cpu_text(load)} (whole engine at {load.engine_cpu_ratio:.0%} of full), {memory}"]
    if load.megabits_per_second and not load.cpu_range:
        cores = f"{budget.cores:g} cores hold" if budget.cores not in (None, 1) else "one core holds"
        lines.append(f"{cores} about {float(f'{load.megabits_per_second:.2g}'):,g} Mbit/s of this traffic")
    return lines


def _verified(plan: PlanDocument) -> list[str]:
    if not plan.rejected:
        return [f"{plan.loaded_by} loads it"] if plan.loaded_by else []
    first = plan.rejected[0]
    others = f", and {len(plan.rejected) - 1:,} more" * (len(plan.rejected) > 1)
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
    return f"{counted(whole, 'category')} whole" + f", and {partial} in part" * bool(partial)


def _losses(plan: PlanDocument) -> list[str]:
    if not plan.lost or not plan.lost.rules:
        return ["nothing: every rule is loaded"]
    ranked = sorted((each for each in plan.categories if each.rules), key=lambda each: (-each.shapley, each.name))
    out = [each.name for each in ranked if not each.selected]
    partial = [_without(each) for each in ranked if 0 < each.rules_selected < each.rules]
    where = [f"all of {some(out, 3)}"] * bool(out) + [f"part of {some(partial, 1 if out else 2)}"] * bool(partial)
    where += [f"{len(plan.rejected):,} that the engine rejects"] * bool(plan.rejected)
    lines = [f"{counted(plan.lost.rules, 'rule')}: {'; '.join(where)}"]
    losses = loss_list(plan.lost)
    if uncovered := [each.name for each in plan.sequences if each.needed is not None and not each.effective]:
        # The operator's own sequences come before anything that we think matters.
        loss = Loss(f"{counted(len(uncovered), 'sequence')} no longer covered", uncovered)
        losses.insert(0 if "attacks" in plan.options else len(losses), loss)
    return lines + [
        loss_line(loss, _LOSS_WIDTH if number < 3 else _LOSS_WIDTH // 2) for number, loss in enumerate(losses)
    ]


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
        return "none of these rules has a history: the recorded attacks are of Emerging Threats rules only"
    line = f"{percent(evidence.kept)} kept of {counted(evidence.attacks, 'recorded attack')}"
    if evidence.caught is not None:
        line += f", and {percent(evidence.caught)} of them caught"
    return line + "; they were also used for choosing, so expect less of new ones" * evidence.used_for_choosing


def _without(category: CategoryChoice) -> str:
    if category.left_out:
        return f"{category.name} ({category.rules_selected:,} of {category.rules:,} kept)"
    return f"{category.name} (without {', '.join(part.name for part in category.parts if not part.selected)})"


def _method_notes(objective: Objective) -> list[str]:
    if objective.kept_current:
        return [f"kept the current selection: the {objective.name} optimum gains only {objective.gain_forgone:.4f}"]
    # The bound on an index is loose: the choice is far nearer the best than it can show.
    if objective.name == "effective" and objective.gap >= _NOTABLE_GAP:
        return [f"{objective.name}, stopped at the work limit with a proven gap of {percent(objective.gap)}"]
    return []
