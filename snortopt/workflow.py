"""The steps of generate and diff, from options to a document."""

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from snortopt.analysis.choices import category_choices
from snortopt.analysis.describe import describe
from snortopt.core.errors import SnortoptError, log
from snortopt.core.text import json_text
from snortopt.documents import PlanDocument
from snortopt.inputs import read_problem, warn_of_changes
from snortopt.options import DEFAULT_OUTPUT, Options, StrPath
from snortopt.plan import Plan, make_knapsack, make_plan, require_budget
from snortopt.problem import optional_path
from snortopt.targets.current import Current, read_current
from snortopt.targets.output import render_output
from snortopt.targets.ownership import write_output
from snortopt.targets.plan_file import PLAN_FILE, options_of, read_plan


def plan_for(
    options: Options, all_commented: bool = False, more_classes: Collection[str] = ()
) -> tuple[Plan, Current | None]:
    """The pipeline: read the rules, set up the game and its prices, read what is deployed, choose."""
    require_budget(options)
    problem = read_problem(options, all_commented, more_classes)
    current = read_current(Path(options.current), problem.rule_set) if options.current else None
    return make_plan(problem, current.rules if current else None), current


def plan_against(options: Options, current: StrPath) -> tuple[Plan, Current]:
    plan, deployed = plan_for(replace(options, current=current))
    assert deployed is not None
    return plan, deployed


def stored_plan(path: Path, given: dict[str, Any]) -> tuple[Plan, Current]:
    """The choice that a plan.json records, rather than a new one."""
    stored = read_plan(path)
    options = options_of(stored, given)
    problem = read_problem(options)
    warn_of_changes(stored, problem.rule_set)
    chosen = np.array([stored.selects(library) for library in problem.libraries])
    plan = Plan(problem, make_knapsack(problem, require_budget(options)), chosen)
    return plan, read_current(Path(given["current"]), problem.rule_set)


def sensor_output(options: Options, folder: Path) -> str:
    return (options.sensor_output or os.path.abspath(folder)).rstrip("/") or "/"


def generate(options: Options, folder: Path | None, force: bool) -> PlanDocument:
    destination = folder or Path(DEFAULT_OUTPUT)
    if destination.exists() and not destination.is_dir():
        raise SnortoptError("is a file; -o takes a folder", destination)
    if any(destination.exists() and os.path.exists(path) and destination.samefile(path) for path in options.rules):
        raise SnortoptError("-o is a --rules folder, whose next run would read our output as rules", destination)
    plan, current = plan_for(_with_last_plan(options, destination))
    for note in current.unknown if current else ():
        log.warning(note)
    choices = category_choices(plan)
    on_sensor, base = sensor_output(options, destination), optional_path(options.base)
    output = render_output(plan, choices, on_sensor, base)
    document = describe(plan, choices, output, on_sensor)
    if folder is not None:
        write_output(folder, output.files | {PLAN_FILE: json_text(document.to_dict()).encode()}, base, force)
    return document


def _with_last_plan(options: Options, folder: Path) -> Options:
    if options.current and not options.min_gain:
        log.warning("--current only sets the target here; add --min-gain to keep its selection")
    if options.min_gain and not options.current:
        last = folder / PLAN_FILE
        return replace(options, current=last if last.is_file() else options.base)
    return options
