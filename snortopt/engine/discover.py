"""What init looks for: an installed engine, its config, and the rules that it loads."""

import contextlib
import glob
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import SnortoptError, log
from snortopt.core.patterns import files_matching, named_files
from snortopt.core.text import read_text
from snortopt.core.writing import is_signed
from snortopt.deployment.configs.listing import Reference
from snortopt.deployment.configs.names import has_merged_name, is_generated, plain_path
from snortopt.deployment.plan_file import PLAN_FILE, StoredPlan, read_plan
from snortopt.engine.adapters import ADAPTERS
from snortopt.engine.adapters.adapter import Adapter
from snortopt.engine.installed import find_engine
from snortopt.inputs.recorded import restore_options
from snortopt.rules.categories import file_category, is_protected
from snortopt.rules.reading.load import dialect_of, open_sources
from snortopt.rules.syntax.dialect import Engine

_HERE = "rules"


@dataclass(frozen=True)
class Found:
    """Where the sensor runs our `earlier` output, the `rules` are those that it was chosen from."""

    installed: Adapter | None
    config: Path | None
    rules: list[Path]
    engine: Engine
    earlier: StoredPlan | None = None


def discover(given: Sequence[Path], given_config: Path | None = None) -> Found:
    """Given rules decide which engine is looked for."""
    dialect = dialect_of(open_sources(given))
    engines = []
    for adapter in ADAPTERS:
        with contextlib.suppress(SnortoptError):
            engines += [find_engine(adapter.engine)] if dialect in (None, adapter.engine) else []
    for installed in engines:
        config = given_config or installed.installed_config()
        references = [] if given else _references(config, installed)
        if config and not given and (earlier := _find_earlier_plan(config, references)):
            return Found(
                installed, config, list(map(Path, restore_options(earlier, {}).rules)), installed.engine, earlier
            )
        if rules := list(given) or _listed(references) or _first_with_rules(installed.usual_rule_folders()):
            return Found(installed, config, rules, installed.engine)
    if given:
        return Found(None, given_config, list(given), dialect or Engine.SURICATA)
    if here := _first_with_rules([Path(_HERE)]):
        return discover(here, given_config)
    places = [str(folder) for installed in engines for folder in installed.usual_rule_folders()]
    raise SnortoptError(f"found no rules in {', '.join([*places, f'./{_HERE}'])}; give a folder or archive as --rules")


def _references(config: Path | None, installed: Adapter) -> list[Reference]:
    try:
        return installed.target.read(config, read_text(config)).references if config else []
    except SnortoptError as error:
        log.warning(str(error))
        return []


def _find_earlier_plan(config: Path, references: list[Reference]) -> StoredPlan | None:
    """What such a sensor loads is already reduced, and would be reduced again."""
    outputs = [each.config.parent for each in references if is_signed(each.config)]
    outputs += [(config.parent / plain_path(each)).parent.parent for each in references if is_generated(each)]
    outputs += [
        config.parent for each in references if has_merged_name(each) and is_signed(config.with_name("disable.conf"))
    ]
    if plan := next(filter(is_signed, (folder / PLAN_FILE for folder in outputs)), None):
        return read_plan(plan)
    if outputs:
        raise SnortoptError("loads rules that snortopt has already reduced; give the download as --rules", config)
    return None


def _listed(references: list[Reference]) -> list[Path]:
    """The files that the sensor loads today, since the new list will replace them.

    A pattern stays one, and so does a folder that is loaded whole, so that a category that the vendor adds is found.
    """
    named = {each.config.parent / plain_path(each): None for each in references}
    files = {path: [file for file in named_files(path) if file.is_file()] for path in named}
    loaded = {file for each in files.values() for file in each}
    found = []
    for path in filter(files.__getitem__, named):
        beside = files_matching("*.rules", path.parent)
        is_whole = len(beside) > 1 and path in beside and loaded.issuperset(beside)
        found.append(Path(glob.escape(str(path.parent)), "*.rules") if is_whole else path)
    return list(dict.fromkeys(found)) if _detects(list(loaded)) else []


def _first_with_rules(folders: Sequence[Path]) -> list[Path]:
    return [folder for folder in folders if _detects(list(folder.glob("*.rules")))][:1]


def _detects(files: Sequence[Path]) -> bool:
    """An engine comes with its event rules, and with files.rules, which is all comments."""
    return any(
        not is_protected(file_category(path.name)) and path.name != "files.rules" and os.access(path, os.R_OK)
        for path in files
    )
