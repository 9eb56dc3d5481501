"""Why a category, part, sid, technique, CVE, sequence or word is in or out."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from snortopt.attacks.model import attack_class, is_cve, is_technique
from snortopt.attacks.techniques import techniques_named, titled
from snortopt.attacks.traits import is_aftermath
from snortopt.core.errors import SnortoptError, counted, some, suggestion
from snortopt.core.values import percent
from snortopt.game.detectability import Flags, Floats
from snortopt.planning.plan import Plan, try_protecting
from snortopt.results.advice.hints import effective_hint
from snortopt.results.choices import category_choices
from snortopt.results.documents import CategoryChoice, Document, PartChoice
from snortopt.results.engine_settings import bypass_of
from snortopt.results.explaining.room import Keep, Room, find_room, find_room_to_cover, price_text
from snortopt.results.figures import main_classes, method_of, parts_by_category, pieces_in, tidy, with_pieces
from snortopt.rules.categories import file_category
from snortopt.rules.families import words_of
from snortopt.rules.ids import pasted_ids
from snortopt.rules.inspection import PATHS
from snortopt.rules.model import Rule
from snortopt.rules.parts import PART_TITLES
from snortopt.rules.services import defended_by

# The most attack classes, or parts, that an explanation names as the leading ones.
_MOST_LEADERS = 4


@dataclass(frozen=True)
class RuleState:
    """One of the rules behind an explanation.

    `state` is in, out or silenced. `rate` is its part of the figure in the verdict, where that is a rate.
    """

    id: str
    state: str
    message: str
    rate: float | None
    blinded: bool = False


@dataclass(frozen=True)
class Explanation(Document):
    """The result of explain: a `verdict`, what the thing `gives` and `costs`, and how to keep it.

    `to_make_room` names the parts that would lose rules; None if no room is needed or none can be made.

    `rules` are those behind the figures, weightiest first.
    """

    name: str
    kind: str
    selected: bool
    verdict: str
    gives: list[str]
    costs: list[str]
    room: list[str]
    to_make_room: list[str] | None
    keep: Keep | None
    rules: list[RuleState]
    effective_objective_share: float | None = None
    notes: tuple[str, ...] = ()


class _Sources(NamedTuple):
    """A line for each part that detects most, and a pin for the part that misses most, if any rule is out."""

    lines: list[str]
    pins: list[str]


def explain(name: str, plan: Plan) -> Explanation:
    """The result of explain for `name`.

    The name is tried as a category or part, a sequence, an attack class, a sid, words in rules, and last as a
    technique's title. It raises SnortoptError if it is none of them.
    """
    explanation = _Explainer(plan).explain(name)
    better = try_protecting(plan)
    notes = []
    if explanation.kind in ("category", "sequence"):
        notes.append(f"Indices: {method_of(plan.problem).description}.")
    if better:
        notes.append(effective_hint(plan, better))
    return replace(explanation, effective_objective_share=better and tidy(better), notes=tuple(notes))


def classes_wanted(name: str) -> list[str]:
    """The technique or CVE that `name` may stand for, so that it can be explained even if no sequence has it."""
    return [attack_class(name)] if is_technique(name.strip()) or is_cve(name.strip()) else techniques_named(name)[:1]


class _Explainer:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._problem, self._valuation = plan, plan.problem, plan.problem.valuation
        self._parts = plan.problem.game.parts
        self._in, self._silenced = set(plan.rules), set(plan.setters)

    def explain(self, name: str) -> Explanation:
        problem = self._problem
        rows: dict[str, list[int]] = {}
        for sequence, row, _ in self._valuation.listed:
            for title in {sequence.name, sequence.graph or sequence.name}:
                rows.setdefault(title, []).append(row)
        groups = {each.name: [index] for index, each in enumerate(self._parts)} | parts_by_category(problem)
        # A match in the exact case wins over one in any case.
        for fold in (str, str.lower):
            for title, members in groups.items():
                if fold(title) == fold(file_category(name)):
                    return self._category(title, members)
            for title, members in rows.items():
                if fold(title) == fold(name) and not is_cve(title):
                    return self._sequence(title, members)
        if attack_class(name) in self._valuation.classes and not name.startswith("sid:"):
            return self._technique(attack_class(name))
        ids = pasted_ids(name.strip())
        sid = ids.first if ids and not ids.is_range else None
        if sid and (rule := problem.rule_set.by_id.get(sid)):
            return self._rule(rule)
        if not sid and (found := self._words(name)):
            return found
        if named := techniques_named(name):
            return self._technique(named[0])
        families = {family for each in self._valuation.worth.kin.families.values() for family in each}
        hint = "" if sid else suggestion(name, [*groups, *rows, *self._valuation.classes, *families])
        raise SnortoptError(f"{name!r} is no category, sid, technique or sequence here, and in no rule{hint}")

    def _category(self, name: str, indices: list[int]) -> Explanation:
        """Explains a category or one part. `indices` are those of its parts in `game.parts`."""
        problem, chosen, members = self._problem, self._plan.chosen, pieces_in(self._problem, indices)
        choices = {choice.name: choice for choice in category_choices(self._plan)}
        choice = choices[name if name in choices else self._parts[indices[0]].category]
        parts = [part for part in choice.parts if name in (choice.name, f"{choice.name}:{part.name}")]
        selected = bool(chosen[members].any())
        shapley, banzhaf = (float(index[members].sum()) for index in problem.indices.values())
        rank = 1 + sum(other.shapley > choice.shapley for other in choices.values())
        gives = [f"Shapley {shapley:.4f}, Banzhaf {banzhaf:.4f}; {choice.name} ranks {rank} of {len(choices)}"]
        if classes := main_classes(problem, members, _MOST_LEADERS):
            gives.append("Detects " + ", ".join(f"{titled(attack)} ({percent(rate)})" for attack, rate in classes))
        # The plan's choice with all of these pieces, and with none of them.
        more, less = with_pieces(chosen, members), ~with_pieces(~chosen, members)
        if decisive := self._names(problem.outcome(more).effective & ~problem.outcome(less).effective):
            gives.append(f"Makes the difference for {some(decisive)}")
        rules = [rule for index in indices for rule in self._parts[index].rules]
        setters = problem.setters.needed_by(rules)
        costs = [
            f"{counted(len(rules), 'rule')}, and {counted(len(setters), 'setter')} from elsewhere",
            f"Beside the other chosen rules: {self._price(problem.costs.of(more) - problem.costs.of(less))}",
            f"Alone: {self._price(problem.costs.of(with_pieces(chosen & False, members)))}",
            *(
                f"{part.name} ({PART_TITLES[part.name]}, {counted(part.rules, 'rule')}) is {_state(part)}"
                for part in parts
            ),
        ]
        verdict = f"{name} is {_state(choice if name == choice.name else parts[0])}."
        room = find_room(self._plan, [] if chosen[members].all() else [name])
        return self._explanation(name, "category", selected, verdict, gives, costs, room, rules)

    def _rule(self, rule: Rule) -> Explanation:
        problem = self._problem
        part = next((each for each in self._parts if rule in each.rules), None)
        if part is None:
            state = "off: " + ("a policy or disable list turns it off" if rule.enabled else "it is commented out")
        else:
            state = f"{'in' if rule in self._in else 'out'}; it belongs to {part.name}"
        if rule in self._silenced:
            state += ", but it is loaded silenced, because chosen rules test what it sets"
        gives = [
            f"{rule.message} ({rule.file.shown}:{rule.line})",
            f"Severity {rule.labels.severity}, classtype {rule.classtype or 'none'}",
            *self._evidence([rule]),
        ]
        for what, names in (("Tagged", list(map(titled, rule.labels.tags))), ("Sets", rule.state.sets)):
            if names:
                gives.append(f"{what} {', '.join(names)}")
        costs = [f"Inspects {PATHS[rule.inspection.path]}; alone: {self._price(problem.model.of([rule]))}"]
        if setters := sorted(each.label for each in problem.setters.needed_by([rule])):
            costs.append(f"Needs the setters {some(setters)}")
        room = find_room(self._plan, [rule.label.removeprefix("1:")] if part and rule not in self._in else [])
        verdict, gives = f"Rule {rule.label} is {state}.", gives + self._at_this_site([rule]) + self._skipped([rule])
        return self._explanation(rule.label, "sid", rule in self._in, verdict, gives, costs, room, [])

    def _words(self, name: str) -> Explanation | None:
        """Explains the rules whose text has these words; None if there are none.

        The words may match inside longer ones, unless whole words match some rules but fewer than half of those.
        """
        loose = ".?".join(words_of(name)).lower()
        if not loose or not name.isascii():
            return None
        anywhere, whole = re.compile(loose, re.IGNORECASE), re.compile(rf"\b{loose}\b", re.IGNORECASE)
        rules = [rule for rule in self._problem.rule_set.rules if anywhere.search(rule.text)]
        exact = [rule for rule in rules if whole.search(rule.text)]
        # log4j2 is still Log4j, but "moderate" is no RAT.
        mostly_inside_words = exact and 2 * len(exact) < len(rules)
        pattern, rules = (whole, exact) if mostly_inside_words else (anywhere, rules)
        if not rules:
            return None
        kept = sum(rule in self._in for rule in rules)
        categories = some(sorted({rule.category for rule in rules}))
        verdict = f"Of {counted(len(rules), 'rule')} that mention {name}, {kept:,} {'is' if kept == 1 else 'are'} in."
        room = find_room(self._plan, [f"re:{pattern.pattern}"] if kept < len(rules) else [])
        gives = [f"In {categories}", *self._evidence(rules)]
        return self._explanation(name, "words", bool(kept), verdict, gives, [], room, rules)

    def _technique(self, attack: str) -> Explanation:
        """Explains an attack class, which may also be a CVE."""
        column = self._valuation.classes.index(attack)
        rates = self._rates_by_rule(np.arange(len(self._valuation.classes)) == column)
        seeing = {rule: share for rule in rates if (share := self._seen(rule))}
        kept = sum(rates[rule] * share for rule, share in seeing.items())
        verdict = f"{titled(attack)} is a blind spot: no rule here detects it."
        if rates:
            unskipped = " and nothing skipped" if self._problem.bypass else ""
            verdict = (
                f"{titled(attack)} is detected at {percent(kept)}, by {len(seeing):,} of its "
                f"{counted(len(rates), 'rule')}; with all of them{unskipped}, at {percent(sum(rates.values()))}."
            )
        using = (
            each.sequence for each in self._valuation.listed if attack in (step.attack for step in each.sequence.steps)
        )
        users = list(dict.fromkeys(sequence.graph or sequence.name for sequence in using))
        gives = [some(users) if users else "None of the attack sequences"]
        costs, pins = self._sources(rates)
        if is_cve(attack):
            if attack in self._valuation.worth.exploited_cves:
                gives.append("Known to be exploited")
            if kept and all(map(is_aftermath, seeing)):
                verdict += " Those that can still fire see only what follows an exploit, such as malware calling home."
            out = [rule for rule in rates if rule not in self._in]
            pins = [attack] if any(attack in rule.cves for rule in out) else []
            pins += [rule.label.removeprefix("1:") for rule in out if attack not in rule.cves]
        room = find_room(self._plan, pins)
        return self._explanation(attack, "technique", bool(kept), verdict, gives, costs, room, list(rates), rates)

    def _sequence(self, name: str, rows: list[int]) -> Explanation:
        """Explains a sequence, or an attack graph whose paths are these `rows`. It shows a lost path, if any."""
        plan, valuation = self._plan, self._valuation
        winnable = [row for row in rows if np.isfinite(valuation.quotas[row])]
        lost = [row for row in winnable if not plan.outcome.effective[row]]
        covered = bool(winnable) and not lost
        row = (lost or rows)[0]
        verdict = f"{name} is {'covered' if covered else 'not covered'}: "
        if len(rows) > 1:
            verdict += f"{len(winnable) - len(lost)} of its {len(rows)} paths are. In {valuation.sequences[row].name}, "
        goal = f"{percent(valuation.quotas[row])} is needed" if row in winnable else "no choice can meet the goal"
        detected, ceiling = percent(plan.outcome.detectability[row]), percent(valuation.ceilings[row])
        verdict += f"{detected} is detected, {ceiling} could be, and {goal}."
        gives = [self._step(step.attack) for step in valuation.sequences[row].steps]
        rates = self._rates_by_rule(valuation.step_values.of_sequence(row))
        room = find_room_to_cover(plan, lost)
        return self._explanation(
            name, "sequence", covered, verdict, gives, self._sources(rates).lines, room, list(rates), rates
        )

    def _step(self, attack: str) -> str:
        rates = self._problem.rates[self._valuation.classes.index(attack)]
        if not rates.any():
            return f"{titled(attack)}: no rule detects it"
        by_part = [rates[pieces].sum() for pieces in self._problem.pieces_of]
        best = self._parts[int(np.argmax(by_part))].name
        kept, most = percent(rates @ self._plan.chosen), percent(rates.sum())
        return f"{titled(attack)}: {kept} of a possible {most}, led by {best}"

    def _seen(self, rule: Rule) -> float:
        """The share of its detections that a rule keeps under this plan."""
        return self._problem.sight.get(rule, 1) if rule in self._in else 0

    def _rates_by_rule(self, class_values: Floats | Flags) -> dict[Rule, float]:
        """What each rule detects, with each attack class weighted by its value. Rules at 0 are left out."""
        rates = self._valuation.detection.by_rule(class_values * self._valuation.boost)
        return {rule: rate for rule, rate in zip(self._valuation.rules, rates.tolist(), strict=True) if rate > 0}

    def _sources(self, rates: Mapping[Rule, float]) -> _Sources:
        """Sums the rules' `rates` by part, to tell where the detection comes from and where it is lost."""
        most, given, out = (defaultdict[str, float](float) for _ in range(3))
        for part in self._parts:
            for rule in filter(rates.__contains__, part.rules):
                most[part.name] += rates[rule]
                given[part.name] += rates[rule] * self._seen(rule)
                if rule not in self._in:
                    out[part.name] += rates[rule]
        leaders = sorted(most, key=lambda name: -round(most[name], 12))[:_MOST_LEADERS]
        lines = [f"{name} gives {percent(given[name])} of its {percent(most[name])}" for name in leaders]
        pins = [max(out, key=lambda name: round(out[name], 12))] if out else []
        return _Sources(lines, pins)

    def _evidence(self, rules: Sequence[Rule]) -> list[str]:
        """A line for the rules that fired in recorded attacks, and one for those of known-exploited CVEs, if any."""
        evidence = self._valuation.worth
        kinds = (("fired in recorded attacks", evidence.fired), ("for known-exploited CVEs", evidence.exploited))
        return [
            f"{counted(len(found), 'rule')} {what}, {len(found & self._in):,} in"
            if len(rules) > 1
            else what.capitalize().replace("cve", "CVE")
            for what, among in kinds
            if (found := among.intersection(rules))
        ]

    def _explanation(
        self,
        name: str,
        kind: str,
        selected: bool,
        verdict: str,
        gives: list[str],
        costs: list[str],
        room: Room,
        rules: list[Rule],
        rates: Mapping[Rule, float] | None = None,
    ) -> Explanation:
        """Completes an explanation with the site factor, the effect of the bypass, and the state of each rule."""
        weights = rates or self._valuation.importance
        gives = gives + self._at_this_site(rules) + self._skipped(rules)
        states = [
            RuleState(
                id=rule.label,
                state=self._rule_state(rule),
                message=rule.message,
                rate=tidy(rates[rule]) if rates else None,
                blinded=rule in self._in and not self._seen(rule),
            )
            for rule in sorted(rules, key=lambda rule: (-round(weights[rule], 14), rule.id))
        ]
        return Explanation(
            name,
            kind,
            selected,
            verdict,
            gives,
            costs,
            room=room.lines,
            to_make_room=room.going,
            keep=room.keep,
            rules=states,
        )

    def _rule_state(self, rule: Rule) -> str:
        if rule in self._in:
            return "in"
        return "silenced" if rule in self._silenced else "out"

    def _at_this_site(self, rules: Sequence[Rule]) -> list[str]:
        site, factors = self._valuation.site, self._valuation.site_factors
        known = [factors[rule] for rule in rules if rule in factors]
        if not (site and known):
            return []
        if len(rules) > 1:
            spread = f" on average, from {min(known):.2g} to {max(known):.2g}" if min(known) < max(known) else ""
            return [f"Site factor {sum(known) / len(known):.2g}{spread}, by what the flow log shows"]
        defended = defended_by(rules[0])
        if defended is None:
            return ["Site factor 1: what it defends is not known"]
        services = ", ".join(sorted(defended.services)) or "any service"
        seen = "which the site may have" if known[0] >= 1 else "and the flow log shows none"
        return [f"Site factor {known[0]:.2g}: it defends {defended.hosts} of {services}, {seen}"]

    def _skipped(self, rules: Sequence[Rule]) -> list[str]:
        """Lines on what the bypass takes from the chosen ones among these rules; empty if it takes nothing."""
        sight, bypass = self._problem.sight, bypass_of(self._plan.bypass)
        touched = sorted((rule for rule in rules if rule in sight and rule in self._in), key=sight.__getitem__)
        if not (bypass and touched):
            return []
        lines = [f"The engine skips {bypass.description}"]
        if never := [rule.label for rule in touched if not sight[rule]]:
            lines.append(f"That blinds {some(never)}")
        if partly := touched[len(never) :]:
            most = f"{'up to' if partly[1:] else 'about'} {percent(1 - sight[partly[0]])}"
            lines.append(f"That cuts short {some([rule.label for rule in partly])}: {most} of such alerts are lost")
        return lines

    def _price(self, price: Floats) -> str:
        return price_text(self._plan, price)

    def _names(self, flags: Flags) -> list[str]:
        """The names of the flagged sequences. The paths of one attack graph are named once, by the graph."""
        sequences = self._valuation.sequences
        return list(dict.fromkeys(sequences[row].graph or sequences[row].name for row in np.flatnonzero(flags)))


def _state(choice: CategoryChoice | PartChoice) -> str:
    reasons = "; ".join([choice.reason, *choice.details])
    return reasons if reasons.startswith("in part") else f"{'in' if choice.selected else 'out'}: {reasons}"
