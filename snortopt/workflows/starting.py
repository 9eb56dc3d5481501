"""init: finds the engine and its rules, and writes the settings that we recommend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from snortopt.core.engine_settings import KB
from snortopt.core.version import WRITTEN_BY
from snortopt.core.writing import write_file
from snortopt.cost.search import method_in_use, usable_methods
from snortopt.deployment.templating import Templates
from snortopt.engine.discover import Found, discover
from snortopt.inputs.settings import sensor_settings
from snortopt.options import Options
from snortopt.results.documents import Bypass, FasterSearch
from snortopt.results.engine_settings import bypass_of, faster_search
from snortopt.rules.reading.load import load_rules, open_sources


@dataclass(frozen=True)
class Start:
    """`bypass` is the most that `auto` may skip. If there is an `objection`, it will skip nothing."""

    found: Found
    bypass: Bypass | None
    objection: str | None
    faster_search: FasterSearch | None


def start(path: Path, rules: Sequence[Path], budget_cpu: float, budget_of: str) -> Start:
    found = discover(rules)
    installed, engine = found.installed, found.engine
    options = Options(rules=found.rules, budget_cpu=budget_cpu, config=found.config)
    settings = replace(sensor_settings(options, engine), has_hyperscan=installed.has_hyperscan() if installed else None)
    faster = None
    if method_in_use(engine, settings) != usable_methods(engine, settings)[0]:
        faster = faster_search(load_rules(open_sources(found.rules), engine), settings)
    result = Start(found, bypass_of(settings.at(64 * KB)), next(iter(settings.objections), None), faster)
    values = {
        "rules": list(map(str, found.rules)),
        "budget": f"{budget_cpu:.12g}",
        "budget_of": budget_of,
        "config": found.config and str(found.config),
        "target": installed and installed.target.name,
        "bypass": result.bypass,
    }
    write_file(path, Templates().render("snortopt.yaml", about=WRITTEN_BY, **values))
    return result
