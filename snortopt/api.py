"""The functions of the public API. Import them from `snortopt`; the other modules may change."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snortopt.core.errors import SnortoptError
from snortopt.core.streams import fresh_pipes
from snortopt.game.extension import extension
from snortopt.inputs.job import unpack
from snortopt.inputs.read import read_inputs
from snortopt.options import Options, StrPath, optional_path
from snortopt.pipeline import build_problem
from snortopt.results.documents import DiffDocument, PlanDocument, RankDocument
from snortopt.results.ranking import rank_problem
from snortopt.workflows import generating
from snortopt.workflows.reviewing import review_choice


@fresh_pipes()
def generate(options: Options, output: StrPath | None = None, *, force: bool = False) -> PlanDocument:
    """Chooses rules. Writes the config and plan.json to the folder `output`, or nothing if it is None."""
    return generating.generate(options, optional_path(output), force)


@fresh_pipes()
def rank(options: Options) -> RankDocument:
    """Power indices by category and by sequence. Needs no budget."""
    job = unpack(replace(options, split=bool(options.split)))
    return rank_problem(build_problem(read_inputs(job)), options.objective)


@fresh_pipes()
def diff(options: Options, current: StrPath) -> DiffDocument:
    """Compares the deployed config `current` with what `generate` would choose."""
    return review_choice(replace(options, current=current), trusts_current=True, is_for_next_change=True).diff()


def multilinear_extension(weights: Sequence[float], quota: float, point: Sequence[float]) -> float:
    """The chance that a coalition's weights reach `quota`, when player i joins with chance `point[i]`."""
    votes, chances = np.array(weights, float), np.array(point, float)
    if votes.ndim != 1 or votes.shape != chances.shape:
        raise SnortoptError("weights and point must be lists of one length")
    if not (quota > 0 and np.all(np.isfinite(votes) & (votes >= 0)) and np.all((chances >= 0) & (chances <= 1))):
        raise SnortoptError("the quota must be above 0, the weights at least 0, and the point's values from 0 to 1")
    return extension(votes, quota, chances)
