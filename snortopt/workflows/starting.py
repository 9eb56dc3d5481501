"""init: finds the engine and its rules, and writes the settings that we recommend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path

from snortopt.core.engine_settings import INLINE, traffic_of
from snortopt.core.errors import SnortoptError
from snortopt.core.skipping import KB
from snortopt.core.version import WRITTEN_BY
from snortopt.core.writing import write_file
from snortopt.cost.search import method_in_use, usable_methods
from snortopt.deployment.quoting import yaml_string
from snortopt.deployment.templating import Templates
from snortopt.engine.counters.advice import Advice, advise
from snortopt.engine.discover import Found, discover
from snortopt.inputs.job import SensorFacts
from snortopt.inputs.recorded import stored_options
from snortopt.inputs.settings import sensor_settings
from snortopt.options import flag
from snortopt.planning.bypass import held_back_by
from snortopt.results.documents import Bypass, FasterSearch
from snortopt.results.engine_settings import bypass_of, faster_search
from snortopt.rules.categories import MERGED_NAMES
from snortopt.rules.reading.lightspd import for_snort_version
from snortopt.rules.reading.load import load_rules, open_sources

_USUAL_BUDGET = 0.7
# An earlier plan's other options are carried over.
_OUR_OWN = (
    "rules",
    "target",
    "budget_cpu",
    "budget_of",
    "budget_reference",
    "bypass",
    "inline",
    "split",
    "events",
    "verify",
    "config",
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
    advice: Advice | None
    current: Path | None


def start(path: Path, wish: Wish) -> Start:
    if wish.stats and wish.budget_of == "rules":
        raise SnortoptError("--stats proposes a share of the whole engine, so it cannot go with --budget-of rules")
    if wish.config and not wish.config.is_file():
        raise SnortoptError("--config needs a file", wish.config)
    found = discover(wish.rules, wish.config)
    installed, engine = found.installed, found.engine
    settings = sensor_settings(SensorFacts(config=found.config), engine)
    advice = advise(wish.stats, settings.uses_netmap) if wish.stats else None
    budget_of = wish.budget_of or ("engine" if advice else "rules")
    if advice and found.earlier and budget_of == "engine":
        share = found.earlier.document.need("predicted").need("engine_cpu_ratio").number()
        scaled = f"The sensor runs a choice that takes {share:.0%} of the CPU of all rules, so that is scaled to match."
        advice = replace(
            advice, budget=min(ceil(advice.budget * share * 100) / 100, 1), reasons=[*advice.reasons, scaled]
        )
    budget_cpu = wish.budget_cpu or (advice.budget if advice else 1 if budget_of == "current" else _USUAL_BUDGET)
    # A config names a merged file, but does not say what is in it.
    current = wish.current or next((path for path in found.rules if path.name in MERGED_NAMES), found.config)
    if budget_of == "current" and (current is None or not current.is_file()):
        raise SnortoptError("--budget-of current needs --current: the deployed config, rule file or plan.json", current)
    earlier = stored_options(found.earlier) if found.earlier else {}
    is_inline = bool(earlier.get("inline") or (advice and advice.is_inline))
    if is_inline:
        settings = settings.objecting(INLINE)
    settings = replace(settings, has_hyperscan=installed.has_hyperscan() if installed else None)
    faster = None
    if method_in_use(engine, settings) != usable_methods(engine, settings)[0]:
        faster = faster_search(
            load_rules([for_snort_version(each, None) for each in open_sources(found.rules)], engine), settings
        )
    left_alone = traffic_of(settings.objections)
    most = bypass_of(settings.bypass_at(64 * KB).without(left_alone))
    result = Start(found, most, list(map(held_back_by, settings.objections)), faster, advice, current)
    values = {
        "rules": list(map(str, found.rules)),
        "budget": f"{budget_cpu:.12g}",
        "budget_of": budget_of,
        "current": budget_of == "current" and str(current),
        "config": found.config and str(found.config),
        "target": found.earlier.target if found.earlier else installed and installed.target.name,
        "carried": {flag(name)[2:]: _in_yaml(value) for name, value in earlier.items() if name not in _OUR_OWN},
        "bypass": result.bypass,
        "inline": is_inline,
    }
    write_file(path, Templates().render("snortopt.yaml", about=WRITTEN_BY, **values))
    return result


def _in_yaml(value: object) -> str:
    return (
        f"[{', '.join(map(_in_yaml, value))}]"
        if isinstance(value, list)
        else yaml_string(str(value).lower() if isinstance(value, bool) else str(value))
    )
