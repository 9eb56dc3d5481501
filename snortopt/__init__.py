"""Chooses the Snort or Suricata rules that fit a CPU budget. The names in __all__ are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from snortopt.core.version import VERSION

if TYPE_CHECKING:
    from snortopt.api import diff, generate, multilinear_extension, rank
    from snortopt.core.errors import SnortoptError
    from snortopt.options import Options
    from snortopt.results.documents import DiffDocument, PlanDocument, RankDocument

__version__ = VERSION
__all__ = [
    "DiffDocument",
    "Options",
    "PlanDocument",
    "RankDocument",
    "SnortoptError",
    "diff",
    "generate",
    "multilinear_extension",
    "rank",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that --help does not wait for numpy.
    if name not in __all__:
        raise AttributeError(f"module 'snortopt' has no attribute {name!r}")
    home = {"Options": "options", "SnortoptError": "core.errors"}.get(
        name, "results.documents" if name[0].isupper() else "api"
    )
    return getattr(import_module(f"snortopt.{home}"), name)
