"""What init looks for: an installed engine, its config, and the rules that it loads."""

import contextlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from snortopt.core.errors import SnortoptError, log
from snortopt.core.patterns import files_matching
from snortopt.core.text import read_text
from snortopt.deployment.configs.names import is_generated, is_glob, plain_path
from snortopt.engine.adapters import ADAPTERS
from snortopt.engine.adapters.adapter import Adapter
from snortopt.engine.installed import find_engine
from snortopt.rules.categories import file_category, is_protected
from snortopt.rules.reading.load import dialect_of, open_sources
from snortopt.rules.syntax.dialect import Engine

_HERE = "rules"


@dataclass(frozen=True)
class Found:
    installed: Adapter | None
    config: Path | None
    rules: list[Path]
    engine: Engine


def discover(given: Sequence[Path]) -> Found:
    """Given rules decide which engine is looked for."""
    dialect = dialect_of(open_sources(given))
    engines = []
    for adapter in ADAPTERS:
        with contextlib.suppress(SnortoptError):
            engines += [find_engine(adapter.engine)] if dialect in (None, adapter.engine) else []
    for installed in engines:
        config = installed.installed_config()
        if rules := list(given) or _listed_in(config, installed) or _first_with_rules(installed.usual_rule_folders()):
            return Found(installed, config, rules, installed.engine)
    if given:
        return Found(None, None, list(given), dialect or Engine.SURICATA)
    if here := _first_with_rules([Path(_HERE)]):
        return discover(here)
    places = [str(folder) for installed in engines for folder in installed.usual_rule_folders()]
    raise SnortoptError(f"found no rules in {', '.join([*places, f'./{_HERE}'])}; give a folder or archive as --rules")


def _listed_in(config: Path | None, installed: Adapter) -> list[Path]:
    """The files that the sensor loads today, since the new list will replace them."""
    if config is None:
        return []
    try:
        references = installed.target.read(config, read_text(config)).references
    except SnortoptError as error:
        log.warning(str(error))
        return []
    files: list[Path] = []
    for reference in references:
        path = config.parent / plain_path(reference)
        if not is_generated(reference):
            files += files_matching(str(path)) if is_glob(reference) else filter(os.path.isfile, [path])
    return list(dict.fromkeys(files)) if _detects(files) else []


def _first_with_rules(folders: Sequence[Path]) -> list[Path]:
    return [folder for folder in folders if _detects(list(folder.glob("*.rules")))][:1]


def _detects(files: Sequence[Path]) -> bool:
    """An engine comes with its event rules, and with files.rules, which is all comments."""
    return any(
        not is_protected(file_category(path.name)) and path.name != "files.rules" and os.access(path, os.R_OK)
        for path in files
    )
