"""A plan as the files of its target."""

import posixpath
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.text import one_line
from snortopt.core.version import WRITTEN_BY
from snortopt.documents import CategoryChoice
from snortopt.plan import Plan
from snortopt.problem import optional_path
from snortopt.targets import editing, managers
from snortopt.targets.base import Include, IncludeTarget, Render
from snortopt.targets.layout import lay_out
from snortopt.targets.plan_file import command_line
from snortopt.targets.registry import INCLUDE_TARGETS, MANAGER_TARGETS
from snortopt.targets.rule_files import RuleFiles
from snortopt.targets.templating import Templates
from snortopt.targets.whole_config import rewrite_config, warn_of_orphans


@dataclass(frozen=True)
class Output:
    """`deploy` alternates sentences, which end in a colon, with lines to copy."""

    files: dict[str, bytes]
    deploy: list[str]


def render_output(plan: Plan, choices: Sequence[CategoryChoice], sensor_output: str, base: Path | None) -> Output:
    options = plan.problem.options
    if one_line(sensor_output) != sensor_output:
        raise SnortoptError(f"no config can hold the path {sensor_output!r}; choose another -o or --sensor-output")
    templates = Templates(optional_path(options.templates))
    values = {
        "header": [f"{WRITTEN_BY}. Edits are lost when this runs again:", command_line(options)],
        "categories": choices,
    }
    if plan.problem.target in MANAGER_TARGETS:
        return _for_manager(plan, choices, sensor_output, templates, values)
    target = INCLUDE_TARGETS[plan.problem.target]
    layout = lay_out(plan, choices, target, sensor_output)
    config_path = posixpath.join(sensor_output, target.file_name)
    if base is None:
        text = render_list(target, layout.includes, templates, rule_path=layout.rule_path, **values)
        return Output({**layout.files, target.file_name: text.encode()}, target.instructions(config_path))
    if layout.rule_path:
        cause = f"Lua scripts and hash lists must be in its default-rule-path; there are copies in {layout.rule_path}"
        log.warning(located(cause, base))
    warn_of_orphans(base, target, plan)
    config = rewrite_config(
        base, target, layout.includes, plan.problem.rule_set, block_renderer(target, templates, **values)
    )
    deploy = [f"Review this whole config, then install it in place of {base.name}:", config_path]
    return Output({**layout.files, target.file_name: config}, deploy)


def render_list(target: IncludeTarget, includes: list[Include], templates: Templates, **values: Any) -> str:
    return templates.render(target.file_name, **_listed(target, includes), **values)


def block_renderer(target: IncludeTarget, templates: Templates, **values: Any) -> Render:
    def render(includes: list[Include], lead: str) -> str:
        marks = {"begin": editing.BEGIN, "end": editing.END, "lead": lead}
        return templates.render(f"{target.file_name}.block", **_listed(target, includes), **marks, **values)

    return render


def _listed(target: IncludeTarget, includes: list[Include]) -> dict[str, list[Include]]:
    return {
        "includes": [replace(each, path=target.spell(each.path)) for each in includes if each.path],
        "left_out": [each for each in includes if not each.path],
    }


def _for_manager(
    plan: Plan,
    choices: Sequence[CategoryChoice],
    sensor_output: str,
    templates: Templates,
    values: dict[str, Any],
) -> Output:
    target, options = MANAGER_TARGETS[plan.problem.target], plan.problem.options
    switching = managers.switching(plan, choices, target)
    rule_files = RuleFiles(plan.problem.rule_set)
    # Written even when empty, so that the sensor's config can name it for good.
    rule_files.add_setters(switching.companion)
    lists = {target.file_name: switching.disable}
    if switching.enable or options.enable_conf or options.policy:
        lists[target.enable_name] = switching.enable
    files = {name: templates.render(name, sections=sections, **values).encode() for name, sections in lists.items()}
    deploy = managers.instructions(target, sensor_output, len(lists) > 1, len(switching.companion))
    return Output(rule_files.files | files, deploy)
