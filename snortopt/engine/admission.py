"""generate --verify: has the engine load output before it replaces anything."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from snortopt.core.errors import VerificationError, counted, log, some
from snortopt.core.writing import write_files
from snortopt.engine.loading import load_output
from snortopt.options import Options, optional_path
from snortopt.rules.model import Rule, RuleSet

# More rejections than both of a pair, as a number and as a share of the rules, point to the engine or its config.
_TOO_MANY = ((20, 0.02), (2, 0.5), (0, 0.999))
_MOST_NAMED = 50


def try_out(
    files: Mapping[str, bytes], options: Options, rule_set: RuleSet, earlier: int
) -> tuple[str, dict[Rule, str]]:
    """The engine's name, and its reason for each rule that it rejects. `earlier` rules were left out already."""
    with tempfile.TemporaryDirectory(prefix="snortopt-") as staged:
        write_files(Path(staged), files)
        loading = load_output(Path(staged), optional_path(options.config), optional_path(options.engine_path))
    if loading.failures and not loading.rejected:
        raise VerificationError(f"{loading.engine} fails on the new output: {'; '.join(loading.failures[:3])}")
    count, total = len(loading.rejected) + earlier, len(rule_set.rules) + earlier
    is_too_many = any(count > number and count > share * total for number, share in _TOO_MANY)
    for rejection in loading.rejected[: 5 if is_too_many else _MOST_NAMED]:
        log.warning(f"{loading.engine} rejects {rejection.describe()}")
    if loading.rejected and (options.strict or is_too_many):
        why = "--strict is given" if options.strict else "that is so many that the engine or its config must be wrong"
        sids = some([f"{each.id[0]}:{each.id[1]}" for each in loading.rejected], 3)
        raise VerificationError(f"{loading.engine} rejects {counted(count, 'rule')} ({sids}), and {why}")
    return loading.engine, {rule_set.by_id[each.id]: each.reason for each in loading.rejected}
