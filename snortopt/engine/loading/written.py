"""An output folder: its plan, and the rules that it was made from, which are read only if needed."""

import logging
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from snortopt.core.errors import SnortoptError, log
from snortopt.deployment.plan_file import PLAN_FILE, read_plan
from snortopt.engine.adapters.adapter import Adapter
from snortopt.inputs.job import unpack
from snortopt.inputs.recorded import parse_stored_options, restore_options
from snortopt.inputs.rules import RuleInputs, read_rules
from snortopt.rules.model import RuleSet
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.requires import DEFAULT_VERSION
from snortopt.targets import find_target


class Written:
    """An output folder of an earlier run."""

    def __init__(self, folder: Path, moved_rules: Sequence[Path] = (), quiet: bool = False) -> None:
        if not (folder / PLAN_FILE).is_file():
            raise SnortoptError(f"no {PLAN_FILE} here; give the folder that generate wrote", folder)
        self.plan = read_plan(folder / PLAN_FILE)
        self.folder, self.moved_rules, self._quiet = Path(os.path.abspath(folder)), moved_rules, quiet
        self.engine = Engine(self.plan.document.engine)
        self.target = find_target(self.plan.document.target, self.plan.path)
        self.options = parse_stored_options(self.plan)
        self.base = Path(self.options["base"]) if self.options.get("base") else None
        self.version: str = self.options.get("engine_version") or DEFAULT_VERSION
        self.selected = self.plan.document.rules.selected
        self.planned = self.selected + self.plan.document.rules.setters

    @cached_property
    def inputs(self) -> RuleInputs:
        inputs = self._read({}, self._quiet)
        if note := self.plan.changes_in(inputs.rule_set):
            log.warning(note)
        return inputs

    def rules_for(self, installed: Adapter) -> RuleSet:
        """The rules as this version of the engine sees them."""
        differs = self.engine is Engine.SURICATA and installed.version != self.version
        texts = (source.read(name) for source in self.inputs.sources for name in source.rule_files)
        if differs and any(b"requires" in text for text in texts):
            return self._read({"engine_version": installed.version}, quiet=True).rule_set
        return self.inputs.rule_set

    def _read(self, given: dict[str, Any], quiet: bool) -> RuleInputs:
        def is_shown(record: logging.LogRecord) -> bool:
            return not quiet

        moved = {"rules": self.moved_rules} if self.moved_rules else {}
        log.addFilter(is_shown)
        try:
            job = unpack(restore_options(self.plan, given | moved), with_commented=True)
            return read_rules(job.rules, job.sensor)
        finally:
            log.removeFilter(is_shown)
