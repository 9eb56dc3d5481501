"""snortopt.yaml: defaults for options. Variables override it, and flags override both."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from snortopt.core.errors import SnortoptError, log, suggestion
from snortopt.core.text import line_at, read_text
from snortopt.data import BUILT_IN_ATTACKS
from snortopt.options import DEFAULT_OUTPUT, flag

if TYPE_CHECKING:
    from snortopt.core.nodes import Node

FORMAT = 1
DEFAULT_FILE = "snortopt.yaml"
_VARIABLE = "SNORTOPT_SETTINGS"
_PER_RUN = ("settings", "as_json", "as_csv", "output_format", "moved_rules", "stats_logs", "force", "help")
# In the file, `output` is generate's folder; other commands' -o names a file.
_FOLDER_COMMANDS = ("generate", "diff")
_FOLDER = "snortopt.folder"
_MISREAD_SPACE = re.compile("^ *(?:-|[\\w-]+:)[\u00a0\u2007\u202f]", re.MULTILINE)
_ODD_SPACE = re.compile("[^#\"']*?[\u00a0\u2007\u202f]")


def output_folder() -> Path:
    """Where generate writes, for a command whose own -o is something else."""
    return Path(click.get_current_context().meta.get(_FOLDER, DEFAULT_OUTPUT))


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
    try:
        defaults = _defaults(file, known)
    except SnortoptError as error:
        raise _odd_space(file, error) or error from None
    if context.command.name not in _FOLDER_COMMANDS:
        context.meta[_FOLDER] = defaults.pop("output", DEFAULT_OUTPUT)
    if context.command.name == "generate":
        defaults.pop("pcap", None)
    context.default_map = {str(name): value for name, value in defaults.items()}


def _defaults(file: Path, known: dict[str, click.Option]) -> dict[str | None, Any]:
    from snortopt.core.nodes import load_yaml

    document = load_yaml(file)
    if found := _MISREAD_SPACE.search(text := read_text(file)):
        raise SnortoptError("has a non-breaking space", file, line_at(text, found.start()))
    for key, _value in document.pairs or []:
        key.scalar = key.scalar and key.scalar.replace("_", "-")
    document.check_format(FORMAT)
    return {
        known[key].name: _value_of(known[key], node, file.parent)
        for key, node in document.fields(optional=["format", *known]).items()
        if key != "format"
    }


def _odd_space(file: Path, error: SnortoptError) -> SnortoptError | None:
    """Text that is pasted from a web page has these, and YAML takes them for letters."""
    if error.line is None:
        return None
    for number, line in enumerate(read_text(file).split("\n")[: error.line + 1], 1):
        if found := _ODD_SPACE.match(line):
            cause = f"column {found.end()} has a non-breaking space (U+{ord(found[0][-1]):04X}); type a plain one"
            return SnortoptError(cause, file, number)
    return None


def _known_options(context: click.Context) -> dict[str, click.Option]:
    group = context.find_root().command
    commands: Iterable[click.Command] = group.commands.values() if isinstance(group, click.Group) else [group]
    return {
        flag(parameter.name)[2:]: parameter
        for command in commands
        for parameter in command.params
        if isinstance(parameter, click.Option) and parameter.name and parameter.name not in _PER_RUN
    }


def _value_of(option: click.Option, node: "Node", folder: Path) -> Any:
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
