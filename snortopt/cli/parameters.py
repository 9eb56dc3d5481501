"""The options that commands share. Each can also come from a SNORTOPT_* variable or the settings file."""

import logging
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from snortopt.cli.settings import older_names
from snortopt.core.errors import log
from snortopt.core.values import parse_number, parse_size
from snortopt.options import CHOICES, LOSS_KINDS, Options, check_option

Function = TypeVar("Function", bound=Callable[..., Any])
_SOURCES: list[ParameterSource | None] = [
    ParameterSource.DEFAULT,
    ParameterSource.DEFAULT_MAP,
    ParameterSource.ENVIRONMENT,
    ParameterSource.COMMANDLINE,
]


class Parsed(click.ParamType):  # type: ignore[type-arg]
    """An option's type, whose text goes through one of our parsers and then through the option's own check."""

    def __init__(self, name: str, parser: Callable[[str], Any]) -> None:
        self.name = name
        self._parser = parser

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            parsed = self._parser(value) if isinstance(value, str) else value
            check_option(param.name or "" if param else "", parsed)
        except ValueError as error:
            self.fail(str(error), param, ctx)
        return parsed


def _parse_duration(text: str) -> float:
    found = re.fullmatch(r"(.*?)\s*(s|m|min|h|)", text.strip(), re.DOTALL)
    seconds = parse_number(found[1]) * {"m": 60, "min": 60, "h": 3600}.get(found[2], 1) if found else 0
    if not 0 < seconds < 1e6:
        raise ValueError(f"{text!r} is not a time above 0, such as 90 or 10m")
    return seconds


class _LogPath(click.Path):
    # Zeek puts colons in the names of its rotated logs, so a variable holds one path.
    envvar_list_splitter = "\0"


class _Once(click.Option):
    """Of two files, the first would go unread. Scripts do override other values, so there the last one counts."""

    def add_to_parser(self, parser: Any, ctx: click.Context) -> None:
        parser.add_option(obj=self, opts=self.opts, dest=self.name, action="append", nargs=1)

    def consume_value(self, ctx: click.Context, opts: Mapping[str, Any]) -> tuple[Any, ParameterSource]:
        if isinstance(given := opts.get(self.name or ""), list):
            if len(set(given)) > 1 and self.type is PATH and self.name != "output":
                raise click.UsageError(f"{self.opts[-1]} is given twice, and takes one file", ctx)
            if len(set(given)) > 1:
                log.warning(f"{self.opts[-1]} is given twice; {given[-1]!r} counts")
            opts = {**opts, self.name or "": given[-1]}
        return super().consume_value(ctx, opts)


NUMBER = Parsed("number", parse_number)
DURATION = Parsed("time", _parse_duration)
PATH = click.Path(readable=False)


def option(*names: str, **settings: Any) -> Callable[[Function], Function]:
    name = next(name for name in names if name.startswith("--")).split("/")[0][2:].replace("-", "_")
    if name in CHOICES:
        settings["type"] = click.Choice(CHOICES[name], case_sensitive=False)
    if not (settings.get("multiple") or settings.get("is_flag") or "/" in names[0]):
        settings["cls"] = _Once
    # A variable for -o, --json or --format would mean something different to each command.
    if name not in ("output", "json", "csv", "format", "force"):
        settings["envvar"] = f"SNORTOPT_{name.upper()}"
    return click.option(*names, **settings)


def given_values(values: dict[str, Any]) -> dict[str, Any]:
    """Those that the user set, in any of the three ways."""
    context = click.get_current_context()
    strength = {name: _SOURCES.index(context.get_parameter_source(name)) for name in values}
    given = {name: value for name, value in values.items() if value is not None and strength[name]}
    if "keep" in given and "exclude" in given and strength["keep"] != strength["exclude"]:
        weaker, stronger = sorted(("keep", "exclude"), key=strength.__getitem__)
        given[weaker] = tuple(pattern for pattern in given[weaker] if pattern not in given[stronger])
    return given


def options_from(values: dict[str, Any]) -> Options:
    return Options(**{"rules": (), **given_values(values)}, older_names=older_names())


def _group(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _file(name: str, help_text: str, metavar: str = "FILE", multiple: bool = False) -> Callable[[Function], Function]:
    return option(name, type=PATH, metavar=metavar, multiple=multiple, help=help_text)


def _logs(name: str, help_text: str) -> Callable[[Function], Function]:
    return option(name, type=_LogPath(readable=False), metavar="PATH", multiple=True, help=help_text)


as_json = option("--json", "as_json", is_flag=True, help="Print one JSON document and nothing else.")
force = option("--force", is_flag=True, help="Replace files that snortopt did not write.")
budget_of = option(
    "--budget-of",
    help="What the CPU budget is a share of: what all rules add to the engine (rules, the default), the whole engine "
    "with all rules (engine), or the whole engine with what is deployed (current).",
)

rule_options = _group(
    _file("--rules", "Folder, file, .tar.gz or .zip of rules; repeatable. Required.", "PATH", multiple=True),
    option(
        "--target",
        help=f"The program to write for: {', '.join(CHOICES['target'])}. "
        "Default: from --base, --current or --config, else the rules' dialect.",
        metavar="NAME",
    ),
    option("--policy", metavar="NAME", help=f"Start from a Talos policy: {', '.join(CHOICES['policy'])}."),
    _file("--disable-conf", "Your disable.conf; its rules stay off."),
    _file("--enable-conf", "Your enable.conf; its rules become candidates."),
    _file("--drop-conf", "Your drop.conf or dropsid.conf; the rule manager makes its rules block."),
    option(
        "--engine-version",
        type=Parsed("version", str),
        help="Suricata's version, for requires, or Snort 3's, for LightSPD. Default: 7.0.10, or the newest.",
    ),
    option("--strict/--no-strict", help="Exit 2 on a malformed rule instead of skipping it."),
)
game_options = _group(
    _file(
        "--attacks",
        "The attacks to detect: sequences, flows, alert logs or lists of CVEs; repeatable. Default: built-in.",
        "PATH",
        multiple=True,
    ),
    _file("--mapping", "Which attacks your categories detect, in addition to the built-in mapping."),
    _file("--costs", "What rules cost on your sensor, from calibrate or written by hand."),
    option(
        "--split/--no-split",
        help="Let a category be loaded in part (default), or only whole. rank needs --split to list parts.",
    ),
    option("--events", help="Let the engine's event rules compete for the budget (default), or always keep them."),
    option(
        "--omega",
        type=NUMBER,
        help="The share of an attack that must be detected for it to count as covered. Default: 0.6.",
    ),
    option(
        "--omega-basis",
        help="Take --omega as a share of what all rules detect (reachable, the default), or of every step (absolute).",
    ),
    option("--objective", help="What the choice of rules maximises. Default: shapley."),
    option("--method", help="How the Shapley and Banzhaf indices are computed. Default: auto."),
    option("--value", help="What each step of an attack is worth: its damage (default), or the same as any other."),
    option("--final-step-weight", type=NUMBER, help="A factor on the worth of each attack's last step. Default: 1."),
    option("--unweighted/--weighted", help="Ignore the rules' true-positive rates, or weigh by them (default)."),
    _logs(
        "--traffic",
        "A Zeek conn.log or EVE log whose load the sensor must bear; repeatable. Makes the budget a share of --cores.",
    ),
    _logs(
        "--traffic-mix",
        "A flow log, for the mix of traffic and what the site runs; or Suricata's counters, for the mix alone.",
    ),
    option(
        "--percentile",
        type=Parsed("number", lambda text: parse_number(text.rstrip("%"))),
        help="How busy a second of the --traffic log to plan for. Default: 95.",
    ),
    option(
        "--connections-per-second",
        type=NUMBER,
        help="The rate that the sensor must bear. Makes the budget a share of --cores.",
    ),
    option(
        "--cores",
        type=NUMBER,
        help="The sensor's cores, for a budget with --traffic or --connections-per-second. Default: 1.",
    ),
)
choice_options = _group(
    option(
        "--budget-cpu",
        type=NUMBER,
        metavar="SHARE",
        help="How much CPU the sensor may use, such as 0.7 or 70%. Required.",
    ),
    budget_of,
    option(
        "--budget-reference",
        type=NUMBER,
        help="The load of --current as an earlier run fixed it, in bare engines. Default: read from --current.",
    ),
    option(
        "--bypass",
        type=Parsed("bypass", str),
        metavar="HOW",
        help="Let the engine skip long flows: off, auto, encrypted, or a depth such as 256kb. Default: off.",
    ),
    option(
        "--inline/--no-inline", help="The sensor blocks traffic, or is passive. A config does not always show which."
    ),
    option(
        "--budget-memory",
        type=Parsed("size", parse_size),
        help="How much memory the engine may use, such as 512MiB or 2G.",
    ),
    option(
        "--keep",
        multiple=True,
        metavar="PIN",
        help="Always load these rules: a category, glob, part, sid, CVE or re:PATTERN; repeatable.",
    ),
    _file("--findings", "Your scanner's report or a list of CVEs, whose rules go first; repeatable.", multiple=True),
    option(
        "--exclude",
        multiple=True,
        metavar="PIN",
        help="Never choose these rules: a category, glob, part, sid, CVE or re:PATTERN; repeatable.",
    ),
    _file("--current", "The deployed config, rule file or plan.json. Default: the plan in the output folder."),
    option(
        "--min-gain",
        type=NUMBER,
        metavar="SHARE",
        help="Keep the deployed rules unless the best choice is worth this much more.",
    ),
    _file("--base", "Your whole config, to be written with only its rule list changed."),
    _file("--templates", "A folder of jinja2 templates that replace the built-in ones.", "DIR"),
    option("--sensor-rules", metavar="DIR", help="Where the rules will be on the sensor."),
    option("--sensor-output", metavar="DIR", help="Where the output will be on the sensor."),
)
_config = _file("--config", "The engine's config. Default: its stock one.")
_engine_path = _file("--engine-path", "The engine's program. Default: found on PATH.")
plan_options = _group(rule_options, choice_options, game_options, _config)
engine_options = _group(
    _file("--pcap", "A capture of ordinary traffic to replay, or a folder of them; repeatable.", "PATH", multiple=True),
    _config,
    _engine_path,
)
verify_options = _group(
    option("--verify/--no-verify", help="Have the engine load the choice, and leave out the rules that it rejects."),
    _engine_path,
)
alerts = _logs("--alerts", "The sensor's alert log, to count the alerts that the choice would not have raised.")
fail_on = option(
    "--fail-on",
    type=Parsed("kinds", str),
    multiple=True,
    metavar="KIND,...",
    help=f"Exit 3 on a loss of these kinds: {', '.join(LOSS_KINDS)}. With none, accept even a failed download.",
)
tuning_options = _group(
    # A flag only: a capture that is set for calibrate must not make every run of generate take minutes.
    click.option(
        "--pcap",
        type=PATH,
        multiple=True,
        metavar="PATH",
        help="Replay this capture through the engine, and choose again until the load fits.",
    ),
    option(
        "--time-limit",
        type=DURATION,
        help="How long the replays of --pcap may take, such as 90 (seconds) or 10m. Default: under 6m.",
    ),
)


def _trace(_context: click.Context, _parameter: click.Parameter, is_given: bool) -> None:
    if is_given:
        log.setLevel(logging.DEBUG)


debug = click.option(
    "--debug",
    is_flag=True,
    expose_value=False,
    callback=_trace,
    help="Trace the decisions on stderr: each bypass that was tried, each solve, and the time of each step.",
)
