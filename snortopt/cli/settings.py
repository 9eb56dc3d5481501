"""snortopt.yaml: defaults for options. Variables override it, and flags override both."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from snortopt.core.errors import log, suggestion
from snortopt.core.text import read_text
from snortopt.data import BUILT_IN_ATTACKS
from snortopt.options import DEFAULT_OUTPUT, flag

if TYPE_CHECKING:
    from snortopt.core.nodes import Node

FORMAT = 2
DEFAULT_FILE = "snortopt.yaml"
_VARIABLE = "SNORTOPT_SETTINGS"
_PER_RUN = ("settings", "as_json", "as_csv", "output_format", "moved_rules", "stats_logs", "force", "debug", "help")
# In the file, `output` is generate's folder; other commands' -o names a file.
_FOLDER_COMMANDS = ("generate", "diff")
_FOLDER, _OLDER_NAMES = "snortopt.folder", "snortopt.older_names"


def output_folder() -> Path:
    """Where generate writes, for a command whose own -o is something else."""
    return Path(click.get_current_context().meta.get(_FOLDER, DEFAULT_OUTPUT))


def older_names() -> list[str]:
    """The pins of a settings file of format 1."""
    return list(click.get_current_context().meta.get(_OLDER_NAMES, ()))


def _load(context: click.Context, _: click.Parameter, path: str | None) -> None:
    if context.resilient_parsing:
        return
    known = _known_options(context)
    variables = {_VARIABLE, *(str(each.envvar) for each in known.values() if each.envvar)}
    for name in sorted(name for name in os.environ if name.startswith("SNORTOPT_") and name not in variables):
        log.warning(f"{name} is not a setting{suggestion(name, variables)}")
    if path is None and not os.path.exists(DEFAULT_FILE):
        return
    file = Path(path or DEFAULT_FILE)
    version, defaults = _read_defaults(file, known)
    if version == 1:
        context.meta[_OLDER_NAMES] = [*defaults.get("keep", ()), *defaults.get("exclude", ())]
    if context.command.name not in _FOLDER_COMMANDS:
        context.meta[_FOLDER] = defaults.pop("output", DEFAULT_OUTPUT)
    if context.command.name == "generate":
        defaults.pop("pcap", None)
    context.default_map = {str(name): value for name, value in defaults.items()}


def _read_defaults(file: Path, known: dict[str, click.Option]) -> tuple[float, dict[str | None, Any]]:
    """The file's format, and its values by the names of the options."""
    from snortopt.core.nodes import parse_yaml, refuse_odd_spaces

    text = read_text(file)
    # Most settings take any text, so a misread one would not fail by itself.
    refuse_odd_spaces(text, str(file))
    document = parse_yaml(text, str(file))
    for key, _value in document.pairs or []:
        key.scalar = key.scalar and key.scalar.replace("_", "-")
    document.check_format(FORMAT)
    return document.format(), {
        known[key].name: _parse_value(known[key], node, file.parent)
        for key, node in document.fields(optional=["format", *known]).items()
        if key != "format"
    }


def _known_options(context: click.Context) -> dict[str, click.Option]:
    group = context.find_root().command
    commands: Iterable[click.Command] = group.commands.values() if isinstance(group, click.Group) else [group]
    return {
        flag(parameter.name)[2:]: parameter
        for command in commands
        for parameter in command.params
        if isinstance(parameter, click.Option) and parameter.name and parameter.name not in _PER_RUN
    }


def _parse_value(option: click.Option, node: "Node", folder: Path) -> Any:
    if option.is_flag:
        return node.flag()
    values = []
    for item in node.one_or_more() if option.multiple else [node]:
        text = item.text()
        if isinstance(option.type, click.Path) and text != BUILT_IN_ATTACKS:
            if "\0" in text:
                item.fail("a path cannot hold a NUL character")
            text = str(folder / os.path.expanduser(text))
        try:
            values.append(option.type.convert(text, option, None))
        except click.BadParameter as error:
            node.fail(error.message)
    return values if option.multiple else values[0]


settings_option = click.option(
    "--settings",
    type=click.Path(readable=False),
    metavar="FILE",
    envvar=_VARIABLE,
    is_eager=True,
    expose_value=False,
    callback=_load,
    help=f"Defaults for these options. Default: ./{DEFAULT_FILE}.",
)
