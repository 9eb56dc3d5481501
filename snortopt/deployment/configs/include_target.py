"""A target that is the engine's own list of rule files."""

import posixpath
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from snortopt.core.engine_settings import EngineSettings, Skipping
from snortopt.core.errors import located, log
from snortopt.core.text import read_text
from snortopt.core.version import WRITTEN_BY
from snortopt.deployment.configs import editing
from snortopt.deployment.configs.layout import lay_out
from snortopt.deployment.configs.listing import Edit, Include, Listing, Render
from snortopt.deployment.configs.loaded import add_listing
from snortopt.deployment.configs.protocols import Off
from snortopt.deployment.configs.whole_config import edit_for, warn_of_others
from snortopt.deployment.target import Destination, Target
from snortopt.deployment.templating import Templates
from snortopt.planning.plan import Plan
from snortopt.results.describe import Output
from snortopt.results.documents import CategoryChoice
from snortopt.rules.current import Current
from snortopt.rules.model import RuleSet
from snortopt.rules.syntax.dialect import Engine


class IncludeTarget(Target):
    """It has the name of its engine."""

    reapplies_actions = False
    # Those of the config that the engine comes with.
    stock_settings: EngineSettings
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

    def instructions(self, path: str) -> list[str]:
        return [f"Add this as the last line of the sensor's {self.file_name}:", self.include_line(path)]

    @abstractmethod
    def skipping_lines(self, skipping: Skipping, own: EngineSettings) -> list[str]:
        """The settings that make the engine skip this, to stand at the end of a config that has its `own`."""

    def skipping_text(self, skipping: Skipping | None, own: EngineSettings) -> str:
        return "".join(f"{line}\n" for line in self.skipping_lines(skipping, own)) if skipping else ""

    def skipping_file(self, plan: Plan) -> tuple[str, bytes]:
        """The name and text of a fragment with only those settings, for a rule manager's output."""
        header = f"{self.opening}{self.comment} {WRITTEN_BY}. It is empty when nothing needs to be skipped.\n"
        return self.skipping_name, (header + self.skipping_text(plan.bypass, plan.problem.settings)).encode()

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
        layout = lay_out(plan, choices, self.spell, self.file_name, destination)
        templates, base = destination.templates, destination.base
        values = {"header": destination.header, "categories": choices}
        config_path = posixpath.join(destination.sensor_output, self.file_name)
        # Not in a template, where the operator's own would leave them out in silence.
        settings = self.skipping_text(plan.bypass, plan.problem.settings)
        if reference := plan.problem.prices.reference:
            settings += f"{self.comment} Later runs of snortopt keep to --budget-reference {reference:.12g}\n"
        if base is None:
            text = self.render_list(layout.includes, templates, rule_path=layout.rule_path, **values)
            text += settings and f"\n{settings}"
            return Output(
                self.name,
                destination.sensor_output,
                {**layout.files, self.file_name: text.encode()},
                self.instructions(config_path),
            )
        self.check_base(base.path, base.decoded.text)
        if copies := layout.rule_path:
            cause = f"Lua scripts and hash lists must be in its default-rule-path; there are copies in {copies}"
            log.warning(located(cause, base.path))
        warn_of_others(base, plan)
        edit = edit_for(base, layout.includes)
        text = self.rewrite(base.path, base.decoded.text, edit, self.block_renderer(templates, **values))
        text = editing.with_settings(text, settings, self.comment)
        deploy = [f"Review this whole config, then install it in place of {base.path.name}:", config_path]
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
