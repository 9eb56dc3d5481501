"""The results of generate, rank and diff. Every output, JSON included, is a rendering of one of these.

Shares run from 0 to 1. A `cpu` is in the unit of --budget-cpu, which `Budget.meaning` puts in words. Detectability is
the share of a sequence that some rules detect. A rule's `id` is its gid:sid.
"""

from dataclasses import asdict, dataclass, field
from typing import Any

PLAN_FORMAT = 2


@dataclass(frozen=True)
class Document:
    """A command's result. Its fields are the keys of the JSON."""

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        return asdict(self)


@dataclass(frozen=True)
class Load:
    """The CPU and memory that an engine is predicted to take.

    `cpu` is in the budget's unit. `engine_cpu_ratio` is the whole engine's CPU, as a share of that with all rules.

    Where the traffic is unknown, the two ranges span the reference kinds of it. The sensor's cores are predicted to
    hold `megabits_per_second` of that traffic; None if sizes are unknown. The whole engine takes so many
    `microseconds` for an average connection.
    """

    cpu: float
    engine_cpu_ratio: float
    memory_bytes: int
    reload_memory_bytes: int
    cpu_range: list[float] | None
    megabits_per_second: float | None
    engine_cpu_range: list[float] | None = None
    microseconds: float | None = None


@dataclass(frozen=True)
class Measurement:
    """The load that was measured by replaying a capture, after `rounds` choices.

    `cpu` is None if the rules add too little to tell.
    """

    cpu: float | None
    cpu_noise: float | None
    memory_bytes: int
    memory_noise_bytes: int
    rounds: int


@dataclass(frozen=True)
class RejectedRule:
    """A rule that is left out because the engine would not load it."""

    id: str
    message: str
    reason: str


@dataclass(frozen=True)
class Coverage:
    """What a choice detects, with each sequence counted by its weight.

    `effective` is the share of the sequences that are covered, and `detectability` is the mean over them. A ceiling is
    the same figure with every rule on.
    """

    effective: float
    detectability: float
    effective_ceiling: float
    detectability_ceiling: float


@dataclass(frozen=True)
class EvidenceKept:
    """The share of a new attack's alerts that a choice is `expected` to keep, and its score on the recorded attacks.

    So many recorded `attacks` fired any of the available rules. `kept` is the share of their alerts that the choice
    keeps, and `caught` the share of the attacks in which a serious rule still fires. `exploited` is the share kept of
    the rules for known-exploited vulnerabilities. Each is None if there is nothing to count.
    """

    expected: float | None
    kept: float | None
    caught: float | None
    attacks: int
    exploited: float | None
    used_for_choosing: bool


@dataclass(frozen=True)
class Alternative:
    """What the same budget would keep with these flags added."""

    flags: list[str]
    evidence: EvidenceKept
    detectability: float
    description: str


@dataclass(frozen=True)
class Bypass:
    """What the engine is told to skip: past `depth_bytes`, whole HTTP `flows` or else the bodies of HTTP replies.

    It skips `tls` and `quic` past `encrypted_after_bytes` or, if that is None, from the end of the handshake. `price`
    says what that gives up. Unless it `was_replayed` on this engine, the losses are an estimate.
    """

    depth_bytes: int | None
    flows: bool
    tls: bool
    quic: bool
    request_depth_bytes: int | None
    description: str
    price: str
    was_replayed: bool
    encrypted_after_bytes: int | None = None


@dataclass(frozen=True)
class FasterSearch:
    """A `line` for the engine's config that loses nothing, and the share of its CPU that it should save."""

    method: str
    line: str
    saving: float
    description: str


@dataclass(frozen=True)
class NamedRule:
    """A rule by its gid:sid and its message."""

    id: str
    message: str


@dataclass(frozen=True)
class RatedRule:
    """A rule with the vendor's severity: informational, minor, major or critical."""

    id: str
    message: str
    severity: str


@dataclass(frozen=True)
class TopCategory:
    """The category that ranks first, with its Shapley value."""

    name: str
    shapley: float


@dataclass(frozen=True)
class Findings:
    """The CVEs of --findings, gravest first, by what the choice does for them.

    A CVE is `watched` if a chosen rule for it can fire, and is also `in_part` if another of its rules cannot. It is
    `lost` if none of its rules can, and `without_rule` if it has none.
    """

    watched: list[str]
    in_part: list[str]
    lost: list[str]
    without_rule: list[str]


@dataclass(frozen=True)
class AlertingRule:
    """A rule with its number of `alerts` in the sensor's own log.

    `excluding_loses` says what dropping the rule would give up. It is empty except in `AlertHistory.noisiest`.
    """

    id: str
    message: str
    severity: str
    alerts: int
    excluding_loses: str


@dataclass(frozen=True)
class AlertHistory:
    """What the choice would have done to the `alerts` in the sensor's own log.

    `lost` counts the alerts that it would not have raised. They come from `lost_rules` rules, of which `lost_by_rule`
    has the gravest. `cut_short` counts the alerts of rules that the bypass partly blinds, and `of_other_rules` those of
    rules that are not in --rules.
    """

    alerts: int
    lost: int
    lost_rules: int
    cut_short: int
    of_other_rules: int
    lost_by_rule: list[AlertingRule]
    noisiest: list[AlertingRule]


@dataclass(frozen=True)
class Tripped:
    """A kind of loss that is refused, and the CVEs, rules or categories that are lost."""

    kind: str
    names: list[str]


@dataclass(frozen=True)
class SiteSeen:
    """What the flow log tells of the site. `blindness` is a warning if the config's HOME_NET does not fit it."""

    description: str
    blindness: str | None


@dataclass(frozen=True)
class FamilyLoss:
    """A malware family or tool, with the number of `rules` that it had and the number that are `left`."""

    name: str
    rules: int
    left: int


@dataclass(frozen=True)
class Lost:
    """What no longer alerts, worst first. `cves` have no alerting rule left, and start with `exploited_cves`.

    A plan counts against all of its rules. A diff, like --fail-on, counts against what is deployed.

    `blocking` rules no longer block. An enable list named those in `asked_for` by sid. The `rules` are those
    that are dropped. A bypass leaves others loaded but `blinded`, and makes `cut_short_rules` miss what it skips;
    `cut_short` names the worst of those. `findings` have no rule left, and neither has the `top_category`. Those that
    are `muted` stay loaded, but have lost their setter, or have been silenced or suppressed.
    """

    rules: int
    cves: list[str]
    exploited_cves: list[str]
    families: list[FamilyLoss]
    critical: list[NamedRule]
    blocking: list[NamedRule]
    asked_for: list[NamedRule]
    blinded: list[NamedRule] = field(default_factory=list)
    cut_short: list[NamedRule] = field(default_factory=list)
    cut_short_rules: int = 0
    findings: list[str] = field(default_factory=list)
    top_category: TopCategory | None = None
    muted: list[NamedRule] = field(default_factory=list)


@dataclass(frozen=True)
class Budget:
    """The limits that a plan was made for. `meaning` says what `cpu` is a share of, and `costs` names their source.

    With a `share_of_engine`, `cpu` is a share of that much of the whole engine with all rules.
    """

    cpu: float
    memory_bytes: int | None
    connections_per_second: float | None
    cores: float | None
    meaning: str
    costs: str
    share_of_engine: float | None = None


@dataclass(frozen=True)
class Method:
    """How the power indices were computed.

    `sequences` counts the sequences that each method solved, and `name` is the least exact method that was used.
    `error` is the estimated error of any index; None if unknown.
    """

    name: str
    sequences: dict[str, int]
    error: float | None
    description: str


@dataclass(frozen=True)
class Objective:
    """What was maximised, its `value`, and the `gap` by which that might be higher.

    If --min-gain `kept_current` rules, `gain_forgone` is how much more the best choice was worth.
    """

    name: str
    value: float
    gap: float
    kept_current: bool
    gain_forgone: float


@dataclass(frozen=True)
class PartChoice:
    """How much of one part is chosen, with fields as in `CategoryChoice`. It is `selected` if any rule of it is."""

    name: str
    selected: bool
    rules: int
    shapley: float
    banzhaf: float
    cpu: float
    reason: str
    rules_selected: int
    details: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class CategoryChoice:
    """How much of one category is chosen, what it is worth and costs, and why.

    `cpu` is the category's share of the load if any of it is selected, and what it would add if not.

    `left_out` has the rules that are missing from its selected parts, or from itself if it has none. `details` add to
    the one `reason`.
    """

    name: str
    selected: bool
    rules: int
    rules_selected: int
    shapley: float
    banzhaf: float
    cpu: float
    memory_bytes: int
    reason: str
    parts: list[PartChoice]
    left_out: list[str]
    details: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class SequenceResult:
    """How much of one attack sequence a choice detects.

    `needed` is the detectability that makes it effective; None if no choice could. `unweighted_detectability` counts a
    step in full if any chosen rule detects it. `efficiency` is the share that this sequence calls for of the attack
    classes that the choice detects, and `weighted_efficiency` counts each by its rate.
    """

    name: str
    graph: str | None
    weight: float
    detectability: float
    effective: bool
    ceiling: float
    needed: float | None
    unweighted_detectability: float
    efficiency: float
    weighted_efficiency: float


@dataclass(frozen=True)
class BlindSpot:
    """An attack class that no rule detects, and the number of sequences that have it as a step."""

    attack: str
    sequences: int


@dataclass(frozen=True)
class RuleCounts:
    """How many rules there are, are chosen, and are loaded silenced. Those `without_setter` can never fire."""

    available: int
    selected: int
    setters: int
    without_setter: list[str]


@dataclass(frozen=True)
class Sids:
    """Every rule that there was to choose from, and the silenced setters, as ranges by category."""

    chosen: dict[str, str]
    dropped: dict[str, str]
    setters: dict[str, str]


@dataclass(frozen=True)
class Watched:
    """The chosen rules that can block, the Critical ones that can alert, and the CVEs that --fail-on guards.

    The rules are ranges of sids, and the known-exploited CVEs that have a rule are divided by spaces.
    """

    blocking: str
    critical: str
    exploited_cves: str


@dataclass(frozen=True)
class PlanDocument(Document):
    """The result of generate, which is also plan.json. docs/formats.md describes each key."""

    format: int
    about: str
    target: str
    engine: str
    budget: Budget
    predicted: Load
    coverage: Coverage
    objective: Objective
    method: Method
    rules: RuleCounts
    categories: list[CategoryChoice]
    sequences: list[SequenceResult]
    blind_spots: list[BlindSpot]
    unmapped: list[str]
    hints: list[str]
    deploy: list[str]
    options: dict[str, Any]
    inputs: dict[str, str]
    sensor_output: str | None
    outputs: dict[str, str]
    evidence: EvidenceKept | None = None
    better: Alternative | None = None
    lost: Lost | None = None
    measured: Measurement | None = None
    loaded_by: str | None = None
    rejected: list[RejectedRule] = field(default_factory=list)
    bypass: Bypass | None = None
    better_with_bypass: Alternative | None = None
    faster_search: FasterSearch | None = None
    sids: Sids | None = None
    watched: Watched | None = None
    site: SiteSeen | None = None
    findings: Findings | None = None
    alerts: AlertHistory | None = None


@dataclass(frozen=True)
class PartRank:
    """The power indices of one part of a category, and its cost with nothing else loaded."""

    name: str
    rules: int
    shapley: float
    banzhaf: float
    cpu_alone: float


@dataclass(frozen=True)
class CategoryRank:
    """The power indices of one category, and its cost with nothing else loaded.

    It is a `dummy` if it never decides whether a sequence is covered, so that both indices are 0.
    """

    name: str
    rules: int
    shapley: float
    banzhaf: float
    cpu_alone: float
    dummy: bool
    parts: list[PartRank]


@dataclass(frozen=True)
class Vote:
    """One part in one sequence's game: the share that it detects, and its power indices.

    `swings` counts the coalitions of parts in which it decides whether the sequence is covered.
    """

    name: str
    detectability: float
    shapley: float
    banzhaf: float
    swings: int


@dataclass(frozen=True)
class SequenceGame:
    """The voting game of one attack sequence, in which the parts are the voters.

    `libraries` leaves out the parts that detect nothing of the sequence.
    """

    name: str
    weight: float
    ceiling: float
    needed: float | None
    unweighted_detectability: float
    efficiency: float
    weighted_efficiency: float
    method: str
    libraries: list[Vote]


@dataclass(frozen=True)
class RankDocument(Document):
    """The result of rank. No choice can cover the sequences that are `unwinnable`."""

    method: Method
    categories: list[CategoryRank]
    dummies: list[str]
    sequences: list[SequenceGame]
    unwinnable: list[str]
    blind_spots: list[BlindSpot]


@dataclass(frozen=True)
class CategoryChange:
    """How the loaded rules of one category would change. It has so many `rules` in all."""

    name: str
    rules: int
    rules_before: int
    rules_after: int
    rules_added: int
    rules_removed: int
    rules_updated: int


@dataclass(frozen=True)
class Side:
    """One side of a diff: the sensor as it is, or as it would be."""

    predicted: Load
    coverage: Coverage
    rules: int
    evidence: EvidenceKept
    bypass: Bypass | None = None


@dataclass(frozen=True)
class Fault:
    """Something that is wrong with the deployed config or with replacing it, and the `rules` concerned.

    `kind` is over_budget, dead_rules, missing_setters, blocking_rules_removed, withdrawn_rules, missing_file or
    duplicate_rules.
    """

    kind: str
    message: str
    rules: list[str]


@dataclass(frozen=True)
class DiffDocument(Document):
    """The result of diff: the deployed config beside the plan.

    Unless `before_is_known`, nothing is listed as gained or added, and `lost` is against all the rules.

    The vendor's new rules are known only against a plan. They and the worst of the `rules_going` are gravest first.
    So are the `rules_revised`, and the `rules_affected`, which test state that is now set by other rules than before.
    """

    same: bool
    before_is_known: bool
    current: str
    target: str
    added: list[CategoryChange]
    removed: list[CategoryChange]
    changed: list[CategoryChange]
    before: Side
    after: Side
    sequences_gained: list[str]
    sequences_lost: list[str]
    faults: list[Fault]
    unknown: list[str]
    lost: Lost | None = None
    cves_gained: list[str] = field(default_factory=list)
    sids_added: list[str] = field(default_factory=list)
    sids_removed: list[str] = field(default_factory=list)
    new_taken: list[RatedRule] = field(default_factory=list)
    new_declined: list[RatedRule] = field(default_factory=list)
    rules_going: list[RatedRule] = field(default_factory=list)
    rules_revised: list[RatedRule] = field(default_factory=list)
    rules_affected: list[RatedRule] = field(default_factory=list)
    site: SiteSeen | None = None
    findings: Findings | None = None
    alerts: AlertHistory | None = None
    tripped: list[Tripped] = field(default_factory=list)
