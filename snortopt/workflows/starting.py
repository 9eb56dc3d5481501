"""init: finds the engine and its rules, and writes the settings that we recommend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from snortopt.core.engine_settings import INLINE, EngineSettings, traffic_of
from snortopt.core.errors import SnortoptError
from snortopt.core.skipping import AUTO
from snortopt.core.version import WRITTEN_BY
from snortopt.core.writing import check_replaceable, locked, write_files
from snortopt.cost.search import method_in_use, usable_methods
from snortopt.deployment.quoting import yaml_string
from snortopt.deployment.templating import Templates
from snortopt.engine.discover import Found, discover
from snortopt.inputs.drops_file import DROPS_FILE, drops_text
from snortopt.inputs.job import SensorFacts
from snortopt.inputs.recorded import parse_stored_options
from snortopt.inputs.settings import read_sensor_settings
from snortopt.options import Options, flag
from snortopt.planning.bypass import LEAST_AUTO_DEPTH, held_back_by
from snortopt.results.documents import Bypass, FasterSearch
from snortopt.results.engine_settings import bypass_of, faster_search
from snortopt.rules.categories import MERGED_NAMES
from snortopt.rules.reading.lightspd import for_snort_version
from snortopt.rules.reading.load import load_rules, open_sources
from snortopt.workflows.diagnosis import Diagnosis, diagnose

COUNTERS_FILE = "snortopt-stats.log"
_USUAL_BUDGET = 0.7
# An earlier plan's other options are carried over.
_OUR_OWN = (
    *("rules", "target", "budget_cpu", "budget_of", "budget_reference", "bypass", "inline", "split", "events"),
    *("verify", "config"),
)


@dataclass(frozen=True)
class Wish:
    """The options of init."""

    rules: Sequence[Path]
    budget_cpu: float | None
    budget_of: str | None
    current: Path | None
    config: Path | None
    stats: Sequence[Path]


@dataclass(frozen=True)
class Start:
    """What init found. `bypass` is the most that `auto` may skip, and `held_back` says why that is not more."""

    found: Found
    bypass: Bypass | None
    held_back: list[str]
    faster_search: FasterSearch | None
    diagnosis: Diagnosis | None
    current: Path | None


def start(path: Path, wish: Wish, force: bool) -> Start:
    if wish.stats and wish.budget_of == "rules":
        raise SnortoptError("--stats proposes a share of the whole engine, so it cannot go with --budget-of rules")
    if wish.config and not wish.config.is_file():
        raise SnortoptError("--config needs a file", wish.config)
    found = discover(wish.rules, wish.config)
    settings = read_sensor_settings(SensorFacts(config=found.config), found.engine)
    budget_of = wish.budget_of or ("engine" if wish.stats else "rules")
    # A config names a merged file, but does not say what is in it.
    current = wish.current or next((path for path in found.rules if path.name in MERGED_NAMES), found.config)
    if budget_of == "current" and (current is None or not current.is_file()):
        raise SnortoptError("--budget-of current needs --current: the deployed config, rule file or plan.json", current)
    earlier = parse_stored_options(found.earlier) if found.earlier else {}
    carried = {name: value for name, value in earlier.items() if name not in _OUR_OWN}
    target = (
        found.earlier.document.target if found.earlier else found.installed.target.name if found.installed else None
    )
    inline, budget_cpu = earlier.get("inline"), 1 if budget_of == "current" else _USUAL_BUDGET
    diagnosis, files = None, {}
    if wish.stats:
        deployed = current if budget_of == "current" else found.earlier.path if found.earlier else wish.current
        options = Options(**carried, rules=found.rules, target=target, budget_cpu=1, budget_of=budget_of, bypass=AUTO)
        options = replace(options, config=found.config, current=deployed, inline=inline, verify=bool(found.installed))
        diagnosis = diagnose(wish.stats, options, settings)
        inline, budget_cpu = diagnosis.inline, diagnosis.budget
    if diagnosis and diagnosis.counters:
        # A copy, because the log itself is rotated and would give another mix each night.
        files[COUNTERS_FILE], carried["traffic_mix"] = diagnosis.counters, COUNTERS_FILE
    if diagnosis and diagnosis.today:
        files[DROPS_FILE] = drops_text(diagnosis.today)
    for name in files:
        check_replaceable(path.with_name(name), force)
    result = _what_was_found(found, settings.objecting(INLINE) if inline else settings, diagnosis, current)
    values = {
        "rules": list(map(str, found.rules)),
        "budget": f"{wish.budget_cpu or budget_cpu:.12g}",
        "budget_of": budget_of,
        "current": budget_of == "current" and str(current),
        "config": found.config and str(found.config),
        "target": target,
        "carried": {flag(name)[2:]: _in_yaml(value) for name, value in carried.items()},
        "bypass": result.bypass,
        "drops": DROPS_FILE in files and DROPS_FILE,
        "inline": None if inline is False and INLINE in settings.objections else inline,
    }
    files[path.name] = Templates().render("snortopt.yaml", about=WRITTEN_BY, **values)
    with locked(path.parent):
        write_files(path.parent, {name: text.encode("utf-8", "backslashreplace") for name, text in files.items()})
    return result


def _what_was_found(found: Found, settings: EngineSettings, diagnosis: Diagnosis | None, current: Path | None) -> Start:
    settings = replace(settings, has_hyperscan=found.installed.has_hyperscan() if found.installed else None)
    faster = None
    if method_in_use(found.engine, settings) != usable_methods(found.engine, settings)[0]:
        sources = [for_snort_version(each, None) for each in open_sources(found.rules)]
        faster = faster_search(load_rules(sources, found.engine), settings)
    most = bypass_of(settings.bypass_at(LEAST_AUTO_DEPTH).without(traffic_of(settings.objections)))
    return Start(found, most, list(map(held_back_by, settings.objections)), faster, diagnosis, current)


def _in_yaml(value: object) -> str:
    return (
        f"[{', '.join(map(_in_yaml, value))}]"
        if isinstance(value, list)
        else yaml_string(str(value).lower() if isinstance(value, bool) else str(value))
    )
