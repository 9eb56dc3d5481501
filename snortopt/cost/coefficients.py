"""The costs file: measured coefficients, prices written by hand, or both."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from snortopt.core.errors import located, log, some
from snortopt.core.nodes import Node, load_yaml
from snortopt.core.values import parse_size
from snortopt.cost.classes import TRAFFIC_CLASSES
from snortopt.data import FOLDER
from snortopt.rules.categories import named_categories
from snortopt.rules.inspection import RULE_TERMS, SCAN_TERMS
from snortopt.rules.syntax.dialect import Engine

FORMAT = 1
BARE = "bare"
TERMS = (BARE, *SCAN_TERMS, *RULE_TERMS)
_CHECK_KEYS = ("runs", "cpu_error", "memory_error", "noise")
_KEYS = (
    *("format", "engine", "engine_version", "check", "connections"),
    *("cpu", "memory", "connection_memory", "corrections", "categories", BARE),
)


@dataclass(frozen=True)
class Coefficients:
    """CPU is in microseconds per connection of each traffic class; memory is in bytes."""

    engine: Engine
    engine_version: str
    connections: dict[str, float]
    cpu: dict[str, dict[str, float]]
    memory: dict[str, float]
    connection_memory: dict[str, float]
    corrections: dict[str, float] = field(default_factory=dict)
    check: dict[str, float] = field(default_factory=dict)
    category_cpu: dict[str, float] = field(default_factory=dict)
    category_memory: dict[str, float] = field(default_factory=dict)
    origin: str = ""
    is_own: bool = False


def built_in(engine: Engine) -> Coefficients:
    measured_on = Engine.SURICATA if engine is Engine.SURICATA else Engine.SNORT3
    found = _measured(_document(FOLDER / f"costs-{measured_on}.yaml"), measured_on)
    source = f"{measured_on.label} {found.engine_version}"
    if measured_on is not engine:
        return replace(found, origin=f"built in, not measured for {engine.label}: taken from {source}")
    return replace(found, origin=f"built in, measured on {source} on other hardware and traffic")


def load_coefficients(path: Path | None, engine: Engine, categories: Collection[str]) -> Coefficients:
    if path is None:
        return built_in(engine)
    document = _document(path)
    if document.get("cpu").empty:
        if not document.get("categories").entries():
            document.fail("no 'categories' with prices, and no measured 'cpu' coefficients")
        return _by_hand(document, built_in(engine), categories, measured=False)
    found = _measured(document, engine)
    if found.engine is not engine:
        cause = f"measured on {found.engine.label}, but the target is {engine.label}; calibrate that engine"
        log.warning(located(cause, path, document.get("engine").line))
    origin = f"{path.name}, measured on {found.engine.label} {found.engine_version}".rstrip()
    return _by_hand(document, replace(found, origin=origin), categories, measured=True)


def _document(path: Path) -> Node:
    document = load_yaml(path)
    document.check_format(FORMAT)
    document.fields(optional=_KEYS)
    return document


def _numbers(node: Node, known: Collection[str]) -> dict[str, float]:
    return {name: value.number() for name, value in node.fields(optional=known).items()}


def _measured(document: Node, engine: Engine) -> Coefficients:
    named = document.get("engine")
    connections = _numbers(document.need("connections"), TRAFFIC_CLASSES)
    if not any(connections.values()):
        document.get("connections").fail("needs at least one class with connections")
    by_class = document.need("cpu").fields(optional=TRAFFIC_CLASSES)
    return Coefficients(
        engine=engine if named.empty else Engine(named.choice(list(Engine))),
        engine_version=document.get("engine_version").scalar or "",
        connections=connections,
        cpu={name: _numbers(terms, TERMS) for name, terms in by_class.items()},
        memory=_numbers(document.get("memory"), TERMS),
        connection_memory=_numbers(document.get("connection_memory"), TRAFFIC_CLASSES),
        corrections={name: node.number(100) for name, node in document.get("corrections").entries().items()},
        check=_numbers(document.get("check"), _CHECK_KEYS),
    )


def _by_hand(document: Node, base: Coefficients, categories: Collection[str], measured: bool) -> Coefficients:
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
    if "cpu" in bare or (cpu and not measured):
        bare_cpu = bare["cpu"].number() if "cpu" in bare else 0.0
        base = replace(base, cpu={name: {**terms, BARE: bare_cpu} for name, terms in base.cpu.items()})
    if "memory" in bare or (memory and not measured):
        bare_memory = bare["memory"].parsed(parse_size) if "memory" in bare else 0
        base = replace(base, memory={**base.memory, BARE: bare_memory}, connection_memory={})
    if not measured:
        base = replace(base, origin=f"{Path(document.file).name}, written by hand")
        for what, priced in (("cpu", cpu), ("memory", memory)):
            if priced and (missing := [name for name in categories if name not in priced]):
                cause = f"no {what} price for {some(missing)}; the built-in coefficients price those"
                log.warning(located(cause, document.file))
    return replace(base, category_cpu=cpu, category_memory=memory, is_own=True)
