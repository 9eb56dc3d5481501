"""Reads a costs file: measured coefficients, prices written by hand, or both."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path

from snortopt.core.engine_settings import STOCK, EngineSettings
from snortopt.core.errors import located, log, some
from snortopt.core.nodes import Node, load_yaml
from snortopt.core.values import parse_size
from snortopt.cost.classes import TRAFFIC_CLASSES
from snortopt.cost.coefficients import Coefficients
from snortopt.cost.older_costs import FORMER_KEYS, is_format_1, migrated
from snortopt.cost.search import method_in_use
from snortopt.cost.terms import (
    BARE_CPU,
    BARE_MEMORY,
    CPU,
    DATASET_ENTRY,
    HASH_ENTRY,
    MEMORY,
    NANOSECONDS_IN_A_MICROSECOND,
    OPEN_MEMORY,
    RULE_CPU,
    RULE_MEMORY,
    Term,
    Terms,
)
from snortopt.cost.volume import MEASURES, Volume, connections_in
from snortopt.cost.work import BARE
from snortopt.data import FOLDER
from snortopt.rules.categories import named_categories
from snortopt.rules.syntax.dialect import Engine

FORMAT = 5
CPU_NAMES = (*BARE_CPU, *RULE_CPU)
MEMORY_NAMES = (BARE_MEMORY, *RULE_MEMORY, DATASET_ENTRY, HASH_ENTRY)
_CHECK_KEYS = ("runs", "cpu_error", "memory_error", "noise")
_KEYS = (
    *("format", "engine", "engine_version", "check", "traffic", "work", "references", *FORMER_KEYS),
    *("memory", "connection_memory", "corrections", "reserve", "categories", "bare"),
)
_BARE_BY_HAND = Term("bare.by-hand", CPU, BARE, payers=1)
BUILT_IN_TRAFFIC = FOLDER / "costs" / "traffic.yaml"


def built_in_path(engine: Engine, settings: EngineSettings) -> Path:
    return BUILT_IN_TRAFFIC.with_name(f"{engine}-{method_in_use(engine, settings).name}.yaml")


def built_in(engine: Engine, settings: EngineSettings = STOCK) -> Coefficients:
    """The built-in costs of this engine, for the search method that these settings select."""
    own, traffic = _document(built_in_path(engine, settings)), _built_in_traffic()
    found = read_measured(replace(own, pairs=[*(own.pairs or ()), *(traffic.pairs or ())]), engine)
    how = f"{engine.label} {found.engine_version} with {method_in_use(engine, settings).name}"
    return replace(found, origin=f"built in, measured on {how} on other hardware")


@cache
def _built_in_traffic() -> Node:
    return load_yaml(BUILT_IN_TRAFFIC)


def load_coefficients(
    path: Path | None, engine: Engine, categories: Collection[str], settings: EngineSettings = STOCK
) -> Coefficients:
    """The costs in this file, or the built-in ones if there is no `path`.

    Prices by hand are matched to `categories`. If the file has only those, the built-in costs price the rest.
    """
    if path is None:
        return built_in(engine, settings)
    document = _document(path)
    if document.get("work").empty and not is_format_1(document):
        if not document.get("categories").entries():
            document.fail("no 'categories' with prices, and no measured coefficients under 'work'")
        return _read_by_hand(document, built_in(engine, settings), categories, is_measured=False)
    found = read_measured(document, engine)
    if found.engine is not engine:
        cause = f"measured on {found.engine.label}, but the target is {engine.label}; calibrate that engine"
        log.warning(located(cause, path, document.get("engine").line))
    origin = f"{path.name}, measured on {found.engine.label} {found.engine_version}".rstrip()
    return _read_by_hand(document, replace(found, origin=origin), categories, is_measured=True)


def _document(path: Path) -> Node:
    document = load_yaml(path)
    document.check_format(FORMAT)
    document.fields(optional=_KEYS)
    return document


def _volume(node: Node) -> Volume:
    by_class = node.fields(optional=TRAFFIC_CLASSES)
    return {
        (name, measure): amount for name, each in by_class.items() for measure, amount in each.numbers(MEASURES).items()
    }


def read_measured(document: Node, engine: Engine) -> Coefficients:
    """The measured part of a costs file, without its prices by hand. `engine` applies if the file names none."""
    named, held = document.get("engine"), document.get("connection_memory").numbers(TRAFFIC_CLASSES)
    mix = document.get("traffic") if is_format_1(document) else document.need("traffic")
    found = Coefficients(
        engine=engine if named.empty else Engine(named.choice(list(Engine))),
        engine_version=document.get("engine_version").scalar or "",
        traffic=_volume(mix),
        prices=document.get("work").numbers(CPU_NAMES)
        | document.get("memory").numbers(MEMORY_NAMES)
        | {OPEN_MEMORY[name]: size for name, size in held.items()},
        references={name: _volume(node) for name, node in document.get("references").entries().items()},
        corrections={name: node.number(100) for name, node in document.get("corrections").entries().items()},
        reserve=0.0 if document.get("reserve").empty else document.get("reserve").number(0.9),
        check=document.get("check").numbers(_CHECK_KEYS),
    )
    found = migrated(found, document)
    if not all(map(connections_in, (found.traffic, *found.references.values()))):
        mix.fail("needs at least one class with connections")
    return found


def _read_by_hand(document: Node, base: Coefficients, categories: Collection[str], is_measured: bool) -> Coefficients:
    """Lays the prices by hand, under "categories" and "bare", over the `base` coefficients.

    `is_measured` says that `base` came from the same file, and is not built in.
    """
    by_hand: dict[tuple[str, int], float] = {}
    for name, node in document.get("categories").entries().items():
        if not (prices := _hand_prices(node)):
            node.fail("expected cpu, memory or both")
        for category in named_categories(name, node, categories):
            by_hand |= {(category, resource): price for resource, price in prices.items()}
    bare = _hand_prices(document.get("bare"))
    if not is_measured:
        base = replace(base, origin=f"{Path(document.file).name}, written by hand", references={}, reserve=0)
        for resource in sorted({resource for _, resource in by_hand}):
            # These prices come in the writer's own scale, which a measured bare engine would swamp.
            bare.setdefault(resource, 0.0)
            if missing := [name for name in categories if (name, resource) not in by_hand]:
                what = "cpu" if resource == CPU else "memory"
                cause = f"no {what} price for {some(missing)}; the built-in coefficients price those"
                log.warning(located(cause, document.file))
    if CPU in bare:
        terms = [term for term in base.terms.terms if (term.resource, term.work) != (CPU, BARE)]
        prices_now = base.prices | {_BARE_BY_HAND.coefficient: NANOSECONDS_IN_A_MICROSECOND * bare[CPU]}
        base = replace(base, terms=Terms([*terms, _BARE_BY_HAND]), prices=prices_now)
    if MEMORY in bare:
        base = replace(base, prices=base.prices | {BARE_MEMORY: bare[MEMORY]} | dict.fromkeys(OPEN_MEMORY.values(), 0))
    return replace(base, by_hand=by_hand, is_own=True)


def _hand_prices(node: Node) -> dict[int, float]:
    """One entry's prices by resource: microseconds for an average connection under CPU, and bytes under MEMORY."""
    return {
        CPU if name == "cpu" else MEMORY: value.number() if name == "cpu" else value.parsed(parse_size)
        for name, value in node.fields(optional=("cpu", "memory")).items()
    }
