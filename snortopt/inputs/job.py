"""The options, unpacked into the few values that each step needs. Nothing below the commands sees `Options` itself."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snortopt.core.errors import SnortoptError
from snortopt.core.skipping import OFF
from snortopt.inputs.deployed import DeployedFile
from snortopt.inputs.recorded import recorded_options
from snortopt.options import NO_LOSS_KIND, Options, optional_path
from snortopt.planning.pins import names_rules
from snortopt.planning.plan import Request
from snortopt.planning.valuation import Scoring
from snortopt.results.refusal import DOWNLOAD
from snortopt.targets import find_target

# Short of six minutes by the time that it takes to describe and write.
USUAL_SECONDS_TO_MEASURE = 340.0


@dataclass(frozen=True)
class WantedRules:
    """Where the rules are, for which `target`, and what turns some on or off.

    The deployed plan was for the `last_target`. `with_commented` asks for the rules that the vendor commented out to
    be read too.
    """

    paths: list[Path]
    target: str | None
    last_target: str | None
    policy: str | None
    disable_conf: Path | None
    enable_conf: Path | None
    drop_conf: Path | None
    strict: bool
    with_commented: bool


@dataclass(frozen=True)
class SensorFacts:
    """What the operator says of the sensor: the options of the same names."""

    base: Path | None = None
    config: Path | None = None
    current: Path | None = None
    engine_version: str | None = None
    inline: bool | None = None


@dataclass(frozen=True)
class SiteFiles:
    """What the operator knows of the site.

    The `flow_logs` give the mix of traffic. If `gives_rate`, they give its rate too, at this `percentile`.
    """

    flow_logs: list[Path]
    gives_rate: bool
    percentile: float
    findings: list[Path]
    alerts: list[Path]


@dataclass(frozen=True)
class ModelFiles:
    """The files that replace the built-in attacks, mapping and costs."""

    attacks: list[Path]
    mapping: Path | None
    costs: Path | None


@dataclass(frozen=True)
class BudgetUnit:
    """What the budget is a share `of` (rules, engine or current), unless a rate or cores describe the sensor."""

    of: str
    reference: float | None
    connections_per_second: float | None
    cores: float | None


@dataclass(frozen=True)
class Placement:
    """Where the output and the rules will lie on the sensor, and the `templates` to write the output with."""

    sensor_output: str | None
    sensor_rules: str | None
    templates: Path | None


@dataclass(frozen=True)
class Trial:
    """Which engine is to load a draft. If `strict`, it may reject no rule."""

    config: Path | None
    program: Path | None
    strict: bool


@dataclass(frozen=True)
class Bench:
    """Which engine is to replay which captures, and until when by `time.monotonic`."""

    captures: list[Path]
    config: Path | None
    program: Path | None
    deadline: float


@dataclass(frozen=True)
class Job:
    """One run of a command.

    It has a `trial` under --verify, a `bench` under --pcap, and is `asked` for a choice if it has a budget. `pins` are
    the values of --keep and --exclude. `recorded` are the options as plan.json holds them. What is `deployed` always
    guards against a failed download, but has no other say unless the job `compares`. So `fail_on` has that kind of
    loss beside those of the option, unless the option is none.
    """

    rules: WantedRules
    sensor: SensorFacts
    deployed: DeployedFile | None
    compares: bool
    site: SiteFiles
    model: ModelFiles
    scoring: Scoring
    split: bool
    keep_events: bool
    pins: list[str]
    older_names: list[str]
    unit: BudgetUnit
    asked: Request | None
    fail_on: list[str]
    placement: Placement
    trial: Trial | None
    bench: Bench | None
    recorded: dict[str, Any]

    def require_request(self) -> Request:
        if self.asked is None:
            raise SnortoptError("--budget-cpu is required, as in --budget-cpu 0.7")
        return self.asked


def unpack(options: Options, with_commented: bool = False, deployed: DeployedFile | None = None) -> Job:
    """With nothing found to be `deployed`, --current is taken at its word."""
    base, config, current = map(optional_path, (options.base, options.config, options.current))
    program, pins = optional_path(options.engine_path), [*options.keep, *options.exclude]
    deadline = time.monotonic() + (options.time_limit or USUAL_SECONDS_TO_MEASURE)
    deployed = deployed or (DeployedFile.at(current) if current else None)
    plan = deployed.plan if deployed and options.compares else None
    # A deployed config, a list or a pin may name what the vendor commented out.
    may_name_commented = bool(options.compares or options.disable_conf) or any(map(names_rules, pins))
    return Job(
        rules=WantedRules(
            list(map(Path, options.rules)),
            options.target,
            find_target(plan.document.target, plan.path).name if plan else None,
            options.policy,
            optional_path(options.disable_conf),
            optional_path(options.enable_conf),
            optional_path(options.drop_conf),
            options.strict,
            with_commented or may_name_commented,
        ),
        sensor=SensorFacts(base, config, current, options.engine_version, options.inline),
        deployed=deployed,
        compares=options.compares,
        site=SiteFiles(
            options.flow_logs,
            bool(options.traffic),
            options.percentile,
            list(map(Path, options.findings)),
            list(map(Path, options.alerts)),
        ),
        model=ModelFiles(
            list(map(Path, options.attacks)), optional_path(options.mapping), optional_path(options.costs)
        ),
        scoring=Scoring(
            options.omega,
            options.omega_basis,
            options.method,
            options.value,
            options.final_step_weight,
            options.unweighted,
        ),
        split=options.split is not False,
        keep_events=options.events == "keep",
        pins=pins,
        older_names=list(options.older_names),
        unit=BudgetUnit(options.budget_of, options.budget_reference, options.connections_per_second, options.cores),
        asked=_request(options),
        fail_on=[] if set(options.fail_on) == {NO_LOSS_KIND} else [DOWNLOAD, *options.fail_on],
        placement=Placement(options.sensor_output, options.sensor_rules, optional_path(options.templates)),
        trial=Trial(config, program, options.strict) if options.verify else None,
        bench=Bench(list(map(Path, options.pcap)), config or base, program, deadline) if options.pcap else None,
        recorded=recorded_options(options),
    )


def _request(options: Options) -> Request | None:
    if options.budget_cpu is None:
        return None
    return Request(
        options.budget_cpu,
        options.budget_memory,
        options.objective,
        options.keep,
        options.exclude,
        options.min_gain,
        str(options.bypass or OFF),
    )
