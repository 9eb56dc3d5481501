"""A target that is the engine's own list of rule files."""

import posixpath
from abc import abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from snortopt.core.engine_settings import EngineSettings
from snortopt.core.errors import located, log
from snortopt.core.skipping import NO_SKIPPING, Skipping
from snortopt.core.text import read_text
from snortopt.core.version import WRITTEN_BY
from snortopt.deployment.configs import editing
from snortopt.deployment.configs.layout import Extras, lay_out
from snortopt.deployment.configs.listing import Edit, Include, Listing, Render
from snortopt.deployment.configs.loaded import add_listing
from snortopt.deployment.configs.protocols import Off
from snortopt.deployment.configs.whole_config import Base, plan_edit, warn_of_others
from snortopt.deployment.target import Destination, Target
from snortopt.deployment.templating import Templates
from snortopt.planning.plan import Plan
from snortopt.results.current import Current
from snortopt.results.describe import Output
from snortopt.results.documents import CategoryChoice
from snortopt.rules.model import Rule, RuleSet
from snortopt.rules.syntax.dialect import Engine


class IncludeTarget(Target):
    """It has the name of its engine."""

    is_manager = False
    # What is taken to hold for a sensor whose config is not given.
    unknown_config: EngineSettings
    # What starts a comment in its configs, and what each must open with.
    comment: str
    opening = ""

    @abstractmethod
    def spell(self, path: str) -> str | None:
        """A path in the config's syntax, or None if that cannot hold it."""

    @abstractmethod
    def read(self, path: Path, text: str) -> Listing:
        """The rule files that a config names."""

    @abstractmethod
    def read_settings(self, path: Path, text: str, listing: Listing) -> EngineSettings:
        """What a config skips, and how it searches."""

    @abstractmethod
    def rewrite(self, path: Path, text: str, edit: Edit, render: Render) -> str:
        """The config with the edit made, and every other byte as it was."""

    @abstractmethod
    def include_line(self, path: str) -> str:
        """The line of a config that reads the fragment at this path."""

    def instructions(self, path: str, restart: str) -> list[str]:
        """`restart` is a clause to end the sentence with, if the engine needs that."""
        return [f"Add this as the last line of the sensor's {self.file_name}{restart}:", self.include_line(path)]

    @abstractmethod
    def skipping_lines(self, bypass: Skipping, own: EngineSettings) -> list[str]:
        """The settings that this bypass needs, to stand at the end of a config that has its `own`."""

    def bypass_rules(self, bypass: Skipping, own: EngineSettings, theirs: Collection[Rule]) -> list[str]:
        """The rules that this bypass needs, to be loaded beside `theirs`."""
        return []

    def state_stubs(self, rules: Collection[Rule], setters: Collection[Rule]) -> list[str]:
        """The lines that turn these rules on, where a config can have a loaded rule off."""
        return []

    @abstractmethod
    def bypass_in(self, text: str) -> Skipping:
        """The bypass that the lines and rules in this text set. It is asked only where no plan speaks for them."""

    def skipping_text(self, bypass: Skipping, own: EngineSettings) -> str:
        return "".join(f"{line}\n" for line in self.skipping_lines(bypass, own))

    def settings_for(self, plan: Plan) -> str:
        """Suricata reads its timeouts only when it starts, so they are there before the night on which auto skips."""
        return self.skipping_text(plan.bypass or NO_SKIPPING, plan.problem.settings) if plan.may_skip else ""

    def rules_for(self, plan: Plan, base: Base | None = None) -> list[str]:
        theirs = list(plan.problem.rule_set.by_id.values())
        if base is not None:
            theirs += [rule for rules in base.others.values() for rule in rules]
        return self.bypass_rules(plan.bypass, plan.problem.settings, theirs) if plan.bypass else []

    def restart_for(self, plan: Plan) -> str:
        return ", and restart once, for the timeouts" if plan.may_skip and plan.problem.settings.timeouts else ""

    def skipping_file(self, plan: Plan) -> tuple[str, bytes]:
        """The name and text of a fragment with only those settings, for a rule manager's output."""
        header = f"{self.opening}{self.comment} {WRITTEN_BY}. It is empty when --bypass needs no setting.\n"
        return self.skipping_name, (header + self.settings_for(plan)).encode()

    @property
    def skipping_name(self) -> str:
        return f"snortopt-bypass{Path(self.file_name).suffix}"

    def switched_off(self, path: Path, text: str) -> list[Off]:
        """What a whole config has off, that rules may need."""
        return []

    def check_base(self, path: Path, text: str) -> None:
        """Refuses a config whose own rule list is not the one in force."""

    def engine(self, dialect: Engine | None) -> Engine:
        return Engine(self.name)

    def read_current(self, path: Path, rule_set: RuleSet) -> Current:
        current = Current(path, self.name)
        add_listing(current, self.read(path, read_text(path)), rule_set)
        return current

    def render(self, plan: Plan, choices: Sequence[CategoryChoice], destination: Destination) -> Output:
        extras = Extras(self.rules_for(plan, destination.base), self.state_stubs(plan.rules, plan.setters))
        layout = lay_out(plan, choices, extras, self.spell, self.file_name, destination)
        templates, base = destination.templates, destination.base
        values = {"header": destination.header, "categories": choices}
        config_path = posixpath.join(destination.sensor_output, self.file_name)
        # Not in a template, where the operator's own would leave them out in silence.
        settings = self.settings_for(plan)
        if base is None:
            text = self.render_list(layout.includes, templates, rule_path=layout.rule_path, **values)
            text += settings and f"\n{settings}"
            return Output(
                self.name,
                destination.sensor_output,
                {**layout.files, self.file_name: text.encode()},
                self.instructions(config_path, self.restart_for(plan)),
            )
        self.check_base(base.path, base.decoded.text)
        if copies := layout.rule_path:
            cause = f"Lua scripts and hash lists must be in its default-rule-path; there are copies in {copies}"
            log.warning(located(cause, base.path))
        warn_of_others(base, plan)
        edit = plan_edit(base, layout.includes)
        text = self.rewrite(base.path, base.decoded.text, edit, self.block_renderer(templates, **values))
        text = editing.with_settings(text, settings, self.comment)
        step = f"Review this whole config, then install it in place of {base.path.name}{self.restart_for(plan)}:"
        deploy = [step, config_path]
        return Output(
            self.name, destination.sensor_output, {**layout.files, self.file_name: base.decoded.encode(text)}, deploy
        )

    def render_list(self, includes: list[Include], templates: Templates, **values: Any) -> str:
        return templates.render(self.file_name, **self._listed(includes), **values)

    def block_renderer(self, templates: Templates, **values: Any) -> Render:
        def render(includes: list[Include], lead: str) -> str:
            marks = {"begin": editing.BEGIN, "end": editing.END, "lead": lead}
            return templates.render(f"{self.file_name}.block", **self._listed(includes), **marks, **values)

        return render

    def _listed(self, includes: list[Include]) -> dict[str, list[Include]]:
        return {
            "includes": [replace(each, path=self.spell(each.path)) for each in includes if each.path],
            "left_out": [each for each in includes if not each.path],
        }
