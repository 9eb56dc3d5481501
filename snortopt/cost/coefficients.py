"""The costs file: measured coefficients, prices written by hand, or both."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from snortopt.core.errors import located, log, some
from snortopt.core.nodes import Node, load_yaml
from snortopt.core.values import parse_size
from snortopt.cost.classes import TRAFFIC_CLASSES
from snortopt.cost.terms import BARE, DATASET_ENTRY, HASH_ENTRY, TERMS
from snortopt.cost.volume import MEASURES, Volume, connections_in
from snortopt.cost.work import WORK_NAMES
from snortopt.data import FOLDER
from snortopt.rules.categories import named_categories
from snortopt.rules.syntax.dialect import Engine

FORMAT = 2
_CHECK_KEYS = ("runs", "cpu_error", "memory_error", "noise")
_KEYS = (
    *("format", "engine", "engine_version", "check", "connections", "cpu", "traffic", "work", "references"),
    *("memory", "connection_memory", "corrections", "reserve", "categories", BARE),
)


@dataclass(frozen=True)
class Coefficients:
    """CPU is priced by `work`, in nanoseconds, or in format 1 by `cpu`, in microseconds per connection of each class.

    Memory is in bytes. `traffic` is what they were measured on, and `references` are other kinds of traffic.
    `reserve` is the share of a budget to leave unspent. Prices written by hand are per connection.
    """

    engine: Engine
    engine_version: str
    traffic: Volume
    work: dict[str, float]
    memory: dict[str, float]
    connection_memory: dict[str, float]
    cpu: dict[str, dict[str, float]] = field(default_factory=dict)
    references: dict[str, Volume] = field(default_factory=dict)
    corrections: dict[str, float] = field(default_factory=dict)
    reserve: float = 0.0
    check: dict[str, float] = field(default_factory=dict)
    bare_cpu: float | None = None
    category_cpu: dict[str, float] = field(default_factory=dict)
    category_memory: dict[str, float] = field(default_factory=dict)
    origin: str = ""
    is_own: bool = False


def built_in(engine: Engine) -> Coefficients:
    found = measured(_document(FOLDER / f"costs-{engine}.yaml"), engine)
    return replace(found, origin=f"built in, measured on {engine.label} {found.engine_version} on other hardware")


def load_coefficients(path: Path | None, engine: Engine, categories: Collection[str]) -> Coefficients:
    if path is None:
        return built_in(engine)
    document = _document(path)
    if document.get("cpu").empty and document.get("work").empty:
        if not document.get("categories").entries():
            document.fail("no 'categories' with prices, and no measured coefficients under 'work' or 'cpu'")
        return _by_hand(document, built_in(engine), categories, is_measured=False)
    found = measured(document, engine)
    if found.engine is not engine:
        cause = f"measured on {found.engine.label}, but the target is {engine.label}; calibrate that engine"
        log.warning(located(cause, path, document.get("engine").line))
    origin = f"{path.name}, measured on {found.engine.label} {found.engine_version}".rstrip()
    return _by_hand(document, replace(found, origin=origin), categories, is_measured=True)


def _document(path: Path) -> Node:
    document = load_yaml(path)
    document.check_format(FORMAT)
    document.fields(optional=_KEYS)
    return document


def _numbers(node: Node, known: Collection[str]) -> dict[str, float]:
    return {name: value.number() for name, value in node.fields(optional=known).items()}


def _volume(node: Node) -> Volume:
    by_class = node.fields(optional=TRAFFIC_CLASSES)
    return {
        (name, measure): amount
        for name, each in by_class.items()
        for measure, amount in _numbers(each, MEASURES).items()
    }


def measured(document: Node, engine: Engine) -> Coefficients:
    named, by_work = document.get("engine"), not document.get("work").empty
    if by_work and not document.get("cpu").empty:
        document.get("cpu").fail("give 'work' or 'cpu', not both")
    if by_work:
        mix = document.need("traffic")
        traffic = _volume(mix)
    else:
        mix = document.need("connections")
        traffic = {(name, "connections"): count for name, count in _numbers(mix, TRAFFIC_CLASSES).items()}
    references = {name: _volume(node) for name, node in document.get("references").entries().items()}
    if not all(map(connections_in, (traffic, *references.values()))):
        mix.fail("needs at least one class with connections")
    return Coefficients(
        engine=engine if named.empty else Engine(named.choice(list(Engine))),
        engine_version=document.get("engine_version").scalar or "",
        traffic=traffic,
        work=_numbers(document.get("work"), WORK_NAMES),
        cpu={
            name: _numbers(terms, TERMS) for name, terms in document.get("cpu").fields(optional=TRAFFIC_CLASSES).items()
        },
        references=references,
        memory=_numbers(document.get("memory"), (*TERMS, DATASET_ENTRY, HASH_ENTRY)),
        connection_memory=_numbers(document.get("connection_memory"), TRAFFIC_CLASSES),
        corrections={name: node.number(100) for name, node in document.get("corrections").entries().items()},
        reserve=0.0 if document.get("reserve").empty else document.get("reserve").number(0.9),
        check=_numbers(document.get("check"), _CHECK_KEYS),
    )


def _by_hand(document: Node, base: Coefficients, categories: Collection[str], is_measured: bool) -> Coefficients:
    cpu: dict[str, float] = {}
    memory: dict[str, float] = {}
    for name, node in document.get("categories").entries().items():
        prices = node.fields(optional=("cpu", "memory"))
        if not prices:
            node.fail("expected cpu, memory or both")
        for category in named_categories(name, node, categories):
            if "cpu" in prices:
                cpu[category] = prices["cpu"].number()
            if "memory" in prices:
                memory[category] = prices["memory"].parsed(parse_size)
    bare = document.get(BARE).fields(optional=("cpu", "memory"))
    # Hand-written prices come in the writer's own scale, which a measured bare engine would swamp.
    if "cpu" in bare or (cpu and not is_measured):
        base = replace(base, bare_cpu=bare["cpu"].number() if "cpu" in bare else 0.0)
    if "memory" in bare or (memory and not is_measured):
        bare_memory = bare["memory"].parsed(parse_size) if "memory" in bare else 0
        base = replace(base, memory={**base.memory, BARE: bare_memory}, connection_memory={})
    if not is_measured:
        base = replace(base, origin=f"{Path(document.file).name}, written by hand", references={})
        for what, priced in (("cpu", cpu), ("memory", memory)):
            if priced and (missing := [name for name in categories if name not in priced]):
                cause = f"no {what} price for {some(missing)}; the built-in coefficients price those"
                log.warning(located(cause, document.file))
    return replace(base, category_cpu=cpu, category_memory=memory, is_own=True)
