"""Why a category, part, sid, technique or sequence is in or out, and what it would take to have it."""

import re
from dataclasses import dataclass, replace

import numpy as np

from snortopt.attacks.model import attack_class, is_cve, is_technique
from snortopt.core.errors import SnortoptError, counted, some, suggestion
from snortopt.core.values import format_size, percent
from snortopt.cost.model import CPU, MEMORY
from snortopt.game.detectability import Flags, Floats
from snortopt.planning.knapsack import Protection
from snortopt.planning.plan import EFFECTIVE_NODE_LIMIT, Plan, could_protect, optimum
from snortopt.planning.solve import protect
from snortopt.results.choices import category_choices
from snortopt.results.describe import effective_hint
from snortopt.results.documents import Document
from snortopt.results.figures import libraries_by_category, main_classes, method_of, pieces_in, tidy, with_pieces
from snortopt.rules.categories import file_category
from snortopt.rules.inspection import PATHS
from snortopt.rules.libraries import PART_TITLES
from snortopt.rules.model import Rule

_SID = re.compile(r"(?:sid:)?(?:(\d{1,10}):)?(\d{1,10})", re.IGNORECASE | re.ASCII)
_LISTED = 8


@dataclass(frozen=True)
class Explanation(Document):
    """`to_make_room` names the libraries that would have to go; None if no room is needed or none can be made."""

    name: str
    kind: str
    selected: bool
    verdict: str
    gives: list[str]
    costs: list[str]
    room: list[str]
    to_make_room: list[str] | None
    effective_objective_share: float | None = None
    notes: tuple[str, ...] = ()


def explain(name: str, plan: Plan) -> Explanation:
    explanation = _Explainer(plan).explain(name)
    better = could_protect(plan, EFFECTIVE_NODE_LIMIT)
    notes = [f"Indices: {method_of(plan.problem).description}."]
    if better:
        notes.append(effective_hint(plan, better))
    elif plan.request.objective != "effective":
        notes.append("--objective effective finds no choice that covers more.")
    return replace(explanation, effective_objective_share=better and tidy(better), notes=tuple(notes))


def classes_wanted(name: str) -> list[str]:
    """A technique or CVE can be explained even if no sequence has it."""
    return [attack_class(name)] if is_technique(name.strip()) or is_cve(name.strip()) else []


class _Explainer:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._problem = plan, plan.problem
        self._choices = {choice.name: choice for choice in category_choices(plan)}

    def explain(self, name: str) -> Explanation:
        problem = self._problem
        rows: dict[str, list[int]] = {}
        for row, sequence in enumerate(problem.worth.sequences):
            for title in {sequence.name, sequence.graph or sequence.name}:
                rows.setdefault(title, []).append(row)
        groups = {each.name: [index] for index, each in enumerate(problem.players.libraries)} | libraries_by_category(
            problem
        )
        for fold in (str, str.lower):
            for title, members in groups.items():
                if fold(title) == fold(file_category(name)):
                    return self._category(title, pieces_in(problem, members))
            for title, members in rows.items():
                if fold(title) == fold(name):
                    return self._sequence(title, members)
        if attack_class(name) in problem.worth.classes and not name.startswith("sid:"):
            return self._technique(attack_class(name))
        if (sid := _SID.fullmatch(name)) and (rule := problem.rule_set.by_id.get((int(sid[1] or 1), int(sid[2])))):
            return self._rule(rule)
        hint = "" if sid else suggestion(name, [*groups, *rows, *problem.worth.classes])
        raise SnortoptError(f"{name!r} is no category, sid, technique or sequence here{hint}")

    def _category(self, name: str, members: list[int]) -> Explanation:
        problem, chosen = self._problem, self._plan.chosen
        choice = self._choices[name if name in self._choices else problem.library_of(members[0]).category]
        parts = [part for part in choice.parts if name in (choice.name, f"{choice.name}:{part.name}")]
        reason = choice.reason if name == choice.name else parts[0].reason
        selected = bool(chosen[members].any())
        shapley, banzhaf = (float(index[members].sum()) for index in problem.indices.values())
        rank = 1 + sum(other.shapley > choice.shapley for other in self._choices.values())
        gives = [f"Shapley {shapley:.4f}, Banzhaf {banzhaf:.4f}; {choice.name} ranks {rank} of {len(self._choices)}"]
        if classes := main_classes(problem, members, _LISTED):
            gives.append("Detects " + ", ".join(f"{attack} ({percent(rate)})" for attack, rate in classes))
        more, less = with_pieces(chosen, members), ~with_pieces(~chosen, members)
        if decisive := self._names(problem.outcome(more).effective & ~problem.outcome(less).effective):
            gives.append(f"Makes the difference for {some(decisive)}")
        rules = [rule for index in members for rule in problem.pieces[index].rules]
        setters = problem.setters.needed_by(rules)
        costs = [
            f"{counted(len(rules), 'rule')}, and {counted(len(setters), 'setter')} from elsewhere",
            f"Beside the other chosen rules: {self._price(problem.costs.of(more) - problem.costs.of(less))}",
            f"Alone: {self._price(problem.costs.of(with_pieces(chosen & False, members)))}",
            *(
                f"{part.name} ({PART_TITLES[part.name]}, {counted(part.rules, 'rule')}) is "
                f"{'in' if part.selected else 'out'}: {part.reason}"
                for part in parts
            ),
        ]
        verdict = f"{name} is {'in' if selected else 'out'}: {reason}."
        return Explanation(name, "category", selected, verdict, gives, costs, *self._room_for(members))

    def _rule(self, rule: Rule) -> Explanation:
        problem = self._problem
        members = [index for index, piece in enumerate(problem.pieces) if rule in piece.rules]
        selected = bool(self._plan.chosen[members].any())
        if not members:
            state = "off: " + ("a policy or disable list turns it off" if rule.enabled else "it is commented out")
        else:
            state = f"{'in' if selected else 'out'}, with {problem.library_of(members[0]).name}"
        if rule in self._plan.setters:
            state += ", but it is loaded silenced, because chosen rules test what it sets"
        gives = [
            f"{rule.message} ({rule.file.shown}:{rule.line})",
            f"Severity {rule.labels.severity}, classtype {rule.classtype or 'none'}",
        ]
        for what, names in (("Tagged", rule.labels.tags), ("Sets", rule.state.sets)):
            gives += [f"{what} {', '.join(names)}"] * bool(names)
        costs = [f"Inspects {PATHS[rule.inspection.path]}; alone: {self._price(problem.prices.model.of([rule]))}"]
        if setters := sorted(each.label for each in problem.setters.needed_by([rule])):
            costs.append(f"Needs the setters {some(setters)}")
        return Explanation(
            rule.label,
            "sid",
            selected,
            f"Rule {rule.label} is {state}.",
            gives,
            costs,
            *self._room_for(members),
        )

    def _technique(self, attack: str) -> Explanation:
        problem, chosen = self._problem, self._plan.chosen
        column = problem.worth.classes.index(attack)
        rates = problem.rates[column]
        order = [index for index in np.argsort(-rates, kind="stable").tolist() if rates[index] > 0]
        verdict = f"{attack} is a blind spot: no rule here detects it."
        if order:
            verdict = f"{attack} is detected at {percent(rates @ chosen)}; with every rule, at {percent(rates.sum())}."
        users = self._names(problem.worth.step_values[:, column] > 0)
        gives = [f"A step of {some(users)}" if users else "A step of none of the sequences"]
        shares = problem.costs.shares(chosen) + problem.costs.to_add(chosen)
        costs = [
            f"{problem.library_of(index).name} ({'in' if chosen[index] else 'out'}) detects {percent(rates[index])} "
            f"for {self._price(shares[index])}"
            for index in order[:_LISTED]
        ]
        best_missing = [index for index in order if not chosen[index]][:1]
        return Explanation(
            attack, "technique", bool(rates @ chosen), verdict, gives, costs, *self._room_for(best_missing)
        )

    def _sequence(self, name: str, rows: list[int]) -> Explanation:
        plan, problem = self._plan, self._problem
        winnable = [row for row in rows if np.isfinite(problem.worth.quotas[row])]
        lost = [row for row in winnable if not plan.outcome.effective[row]]
        covered = bool(winnable) and not lost
        row = (lost or rows)[0]
        verdict = f"{name} is {'covered' if covered else 'not covered'}: "
        if len(rows) > 1:
            verdict += (
                f"{len(winnable) - len(lost)} of its {len(rows)} paths are. In {problem.worth.sequences[row].name}, "
            )
        goal = f"{percent(problem.worth.quotas[row])} is needed" if row in winnable else "no choice can meet the goal"
        detected, ceiling = percent(plan.outcome.detectability[row]), percent(problem.worth.ceilings[row])
        verdict += f"{detected} is detected, {ceiling} could be, and {goal}."
        gives = [self._step(step.attack) for step in problem.worth.sequences[row].steps]
        leaders = [
            index
            for index in np.argsort(-problem.detection[row], kind="stable")[:_LISTED]
            if problem.detection[row, index]
        ]
        costs = [
            f"{problem.library_of(index).name} ({'in' if plan.chosen[index] else 'out'}) detects "
            f"{percent(problem.detection[row, index])} of it, "
            f"Shapley {problem.players.powers[row].shapley[problem.pieces[index].library]:.3f}"
            for index in leaders
        ]
        return Explanation(name, "sequence", covered, verdict, gives, costs, *self._room_to_cover(lost))

    def _step(self, attack: str) -> str:
        rates = self._problem.rates[self._problem.worth.classes.index(attack)]
        if not rates.any():
            return f"{attack}: no rule detects it"
        best = self._problem.library_of(int(rates.argmax())).name
        return f"{attack}: {percent(rates @ self._plan.chosen)} of a possible {percent(rates.sum())}, led by {best}"

    def _room_for(self, members: list[int]) -> tuple[list[str], list[str] | None]:
        plan = self._plan
        if plan.chosen[members].all():
            return [], None
        pinned = with_pieces(plan.knapsack.pinned_in, members)
        knapsack = replace(plan.knapsack, pinned_in=pinned, pinned_out=plan.knapsack.pinned_out & ~pinned)
        wanted = some([self._problem.library_of(index).name for index in members if not plan.chosen[index]])
        if not knapsack.fits(pinned):
            least = self._price(self._problem.costs.of(pinned))
            return [f"No room can be made for {wanted}: with only what must be kept, that is {least}."], None
        return self._trade(f"To have {wanted}", optimum(self._problem, plan.request, knapsack).chosen)

    def _room_to_cover(self, lost: list[int]) -> tuple[list[str], list[str] | None]:
        if not lost:
            return [], None
        plan, problem = self._plan, self._problem
        goal = Protection(problem.detection[lost], problem.worth.quotas[lost], problem.worth.frequencies[lost] + 1e-3)
        chosen, _ = protect(
            plan.knapsack,
            goal,
            plan.chosen,
            [problem.indices["shapley"], *problem.tie_breakers],
            EFFECTIVE_NODE_LIMIT,
        )
        if not goal.of(chosen):
            return ["No choice within the budget was found that covers it."], None
        return self._trade("To cover it", chosen)

    def _trade(self, purpose: str, chosen: Flags) -> tuple[list[str], list[str]]:
        plan, problem = self._plan, self._problem
        going, coming = (
            [problem.library_of(index).name for index in np.flatnonzero(flags)]
            for flags in (plan.chosen & ~chosen, chosen & ~plan.chosen)
        )
        now, then = plan.outcome, problem.outcome(chosen)
        lines = [
            f"{purpose}, these would go: {some(going, 12) or 'nothing'}.",
            f"These would come in: {some(coming, 12)}.",
            f"Sequences covered would go from {percent(now.effective_share)} to {percent(then.effective_share)}, "
            f"and detectability from {now.mean_detectability:.3f} to {then.mean_detectability:.3f}.",
        ]
        return lines, going

    def _price(self, price: Floats) -> str:
        return f"{percent(price[CPU] * self._problem.sensor.cpu_unit)} CPU and {format_size(price[MEMORY])}"

    def _names(self, flags: Flags) -> list[str]:
        sequences = self._problem.worth.sequences
        return list(dict.fromkeys(sequences[row].graph or sequences[row].name for row in np.flatnonzero(flags)))
