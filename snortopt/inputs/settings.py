"""The sensor's own settings, from whichever of its configs is given, and what an earlier output made it skip."""

from dataclasses import replace
from pathlib import Path

from snortopt.core.engine_settings import EngineSettings, Skipping
from snortopt.core.errors import SnortoptError, log
from snortopt.core.text import read_text
from snortopt.core.values import parse_version
from snortopt.core.writing import is_signed
from snortopt.deployment.configs.editing import with_settings
from snortopt.deployment.configs.listing import Listing
from snortopt.deployment.plan_file import read_plan
from snortopt.inputs.deployed import PLAN, RULES, kind_of
from snortopt.options import Options
from snortopt.rules.current import Current
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets import engine_target


def sensor_settings(options: Options, engine: Engine) -> EngineSettings:
    """What we wrote is left out, or each night's bypass would become the next night's starting point."""
    target = engine_target(engine)
    current = options.current if options.current and kind_of(Path(options.current)) == target.name else None
    configs = (Path(each) for each in (options.base, options.config, current) if each and not is_signed(Path(each)))
    settings = target.stock_settings
    if config := next(configs, None):
        try:
            settings = _own_settings(config, engine)
        except SnortoptError as error:
            log.warning(f"{error}; the engine's stock settings are assumed")
    if engine is Engine.SURICATA and parse_version(options.engine_version or "7") < (7,):
        return replace(settings, offer=None, objections=("it needs Suricata 7 or later",))
    return settings


def deployed_bypass(current: Current, settings: EngineSettings, engine: Engine) -> Skipping | None:
    """What the sensor skips today, if that is not what its `settings` say."""
    target = engine_target(engine)
    if current.kind in (PLAN, RULES):
        return read_plan(current.path).bypass if current.kind == PLAN else None
    config = current.path if current.kind == target.name else current.path.with_name(target.skipping_name)
    if not config.is_file():
        return None
    found = target.read_settings(config, read_text(config), Listing()).skipping
    own = target.read_settings(config, "", Listing()) if is_signed(config) else _own_settings(config, engine)
    if found != own.skipping:
        # Our settings are always those on offer, at some depth.
        return replace(settings, own_depth=None).at(found.depth)
    return None if is_signed(config) or found == settings.skipping else found


def _own_settings(config: Path, engine: Engine) -> EngineSettings:
    text = with_settings(read_text(config), "", "")
    return engine_target(engine).read_settings(config, text, Listing(leaves_ours_out=True))
