"""Has the real engine load an output folder, and says which of its rules will not run."""

from dataclasses import dataclass, field
from pathlib import Path

from snortopt.engine.loading.loader import Loader
from snortopt.engine.loading.rejections import Rejection
from snortopt.engine.loading.written import Written
from snortopt.engine.process import scratch_space

__all__ = ["Loading", "Rejection", "load_output"]


@dataclass(frozen=True)
class Loading:
    """The outcome of having an engine load an output folder.

    `rejected` also has the rules that suricata-update would turn off because the engine rejects them.

    `failures` are what no left-out rule could mend. The engine passes over the `skipped` rules by design.
    """

    engine: str
    loaded: int
    rejected: list[Rejection]
    failures: list[str]
    skipped: list[Rejection] = field(default_factory=list)


def load_output(folder: Path, config: Path | None, program: Path | None) -> Loading:
    """For a caller that has read the rules already: what is wrong with their files is not said again."""
    with scratch_space() as scratch:
        loader = Loader(Written(folder, quiet=True), config, program, scratch)
        loaded = loader.load()
    rejected = sorted(loaded.rejected + loaded.turned_off, key=lambda each: each.id)
    return Loading(loader.engine, loaded.count, rejected, loaded.failures, loaded.skipped)
