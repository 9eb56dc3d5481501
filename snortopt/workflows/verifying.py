"""--verify: has the engine load a draft, and runs the pipeline again without the rules that it rejects."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from snortopt.core.errors import VerificationError, counted, log, some
from snortopt.core.tracing import timed
from snortopt.core.writing import write_files
from snortopt.deployment.target import Destination
from snortopt.engine.loading import Loading, load_output
from snortopt.inputs.job import Trial
from snortopt.inputs.read import Inputs
from snortopt.pipeline import Draft, generate
from snortopt.planning.plan import Request
from snortopt.planning.pricing import Demand
from snortopt.results.describe import Origin

# More rejections than both of a pair, as a number and as a share of the rules, point to the engine or its config.
_TOO_MANY = ((20, 0.02), (2, 0.5), (0, 0.999))
_MOST_NAMED = 50


def draft_until_it_loads(inputs: Inputs, run: Callable[[Inputs], Draft], trial: Trial) -> tuple[Inputs, Draft]:
    """A draft that loads, and the inputs that it was made from."""
    while True:
        draft = run(inputs)
        with timed("loading in the engine"), tempfile.TemporaryDirectory(prefix="snortopt-") as staged:
            write_files(Path(staged), draft.all_files())
            loading = load_output(Path(staged), trial.config, trial.program)
        _judge(loading, len(inputs.rule_set.rules), len(inputs.rejected), trial.strict)
        rejected = {inputs.rule_set.by_id[each.id]: each.reason for each in loading.rejected}
        if not rejected:
            return inputs, replace(draft, document=replace(draft.document, loaded_by=loading.engine))
        if rejected.keys() <= inputs.rejected.keys():
            raise VerificationError(f"{loading.engine} rejects rules that this target cannot leave out")
        inputs = inputs.without(rejected)


def drop_rejected_rules(inputs: Inputs, destination: Destination, origin: Origin, trial: Trial) -> Inputs:
    """Without any rule that the engine rejects, chosen or not. A measurement is against all rules, so all must load."""
    everything = partial(generate, request=Request(1.0), destination=destination, origin=origin)
    tried, _ = draft_until_it_loads(
        replace(inputs, split=False, demand=Demand(settings=inputs.demand.settings)), everything, trial
    )
    return inputs.without(tried.rejected)


def _judge(loading: Loading, remaining: int, earlier: int, strict: bool) -> None:
    """Names what is rejected, and fails unless leaving it out is a cure. `earlier` rules were left out already."""
    if loading.failures and not loading.rejected:
        raise VerificationError(f"{loading.engine} fails on the new output: {'; '.join(loading.failures[:3])}")
    count, total = len(loading.rejected) + earlier, remaining + earlier
    is_too_many = any(count > number and count > share * total for number, share in _TOO_MANY)
    for rejection in loading.rejected[: 5 if is_too_many else _MOST_NAMED]:
        log.warning(f"{loading.engine} rejects {rejection.describe()}")
    if loading.rejected and (strict or is_too_many):
        why = "--strict is given" if strict else "that is so many that the engine or its config must be wrong"
        sids = some([f"{each.id[0]}:{each.id[1]}" for each in loading.rejected], 3)
        raise VerificationError(f"{loading.engine} rejects {counted(count, 'rule')} ({sids}), and {why}")
