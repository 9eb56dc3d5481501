"""The ways in which each engine can search for patterns. There are built-in costs for each."""

from typing import NamedTuple

from snortopt.core.engine_settings import EngineSettings
from snortopt.rules.syntax.dialect import Engine


class SearchMethod(NamedTuple):
    """One of an engine's ways to search for patterns.

    `line` selects it in the engine's config. The method that `is_stock` is assumed if the config names none.
    """

    name: str
    line: str
    is_stock: bool = False
    needs_hyperscan: bool = False


def _snort3_line(method: str) -> str:
    """The Lua that selects this method. It keeps the rest of the operator's `search_engine` table."""
    return f"search_engine = search_engine or {{ }}; search_engine.search_method = '{method}'"


# Fastest first, though Snort 2's two measure alike. A method that is not here is priced as the last.
METHODS = {
    Engine.SURICATA: (
        SearchMethod("hs", "mpm-algo: hs", is_stock=True, needs_hyperscan=True),
        SearchMethod("ac", "mpm-algo: ac"),
    ),
    Engine.SNORT3: (
        SearchMethod("hyperscan", _snort3_line("hyperscan"), needs_hyperscan=True),
        SearchMethod("ac_full", _snort3_line("ac_full")),
        SearchMethod("ac_bnfa", _snort3_line("ac_bnfa"), is_stock=True),
    ),
    Engine.SNORT2: (
        SearchMethod("ac-split", "config detection: search-method ac-split", is_stock=True),
        SearchMethod("ac-bnfa", "config detection: search-method ac-bnfa"),
    ),
}


def usable_methods(engine: Engine, settings: EngineSettings) -> list[SearchMethod]:
    return [each for each in METHODS[engine] if not (each.needs_hyperscan and settings.has_hyperscan is False)]


def method_in_use(engine: Engine, settings: EngineSettings) -> SearchMethod:
    """The method that the settings name, or the stock one if they name none. Failing that, the slowest."""
    usable = usable_methods(engine, settings)
    named = (
        each for each in usable if each.name == settings.search_method or (each.is_stock and not settings.search_method)
    )
    return next(named, usable[-1])
