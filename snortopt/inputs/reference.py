"""--budget-of current: the load that the budget is a share of.

It is worked out once, and every plan records it. Otherwise each night's output, given as the next night's
--current, would shrink the budget again.
"""

from pathlib import Path

from snortopt.core.errors import SnortoptError, log, some
from snortopt.deployment.plan_file import PLAN_FILE, read_plan
from snortopt.inputs.deployed import DeployedFile
from snortopt.inputs.job import BudgetUnit
from snortopt.inputs.recorded import parse_stored_options
from snortopt.planning.pricing import Deployed
from snortopt.results.current import Current


def find_reference(unit: BudgetUnit, current: Current | None) -> Deployed | float | None:
    """A load that is recorded already, or else what is deployed, to be priced. None for a budget of another kind."""
    if unit.of != "current":
        return None
    if unit.reference is not None:
        return unit.reference
    if current is None:
        raise SnortoptError("--budget-of current needs --current: the deployed config, rule file or plan.json")
    if current.plan and (recorded := current.plan.options.get("budget_reference")):
        return float(recorded)
    if not current.is_known or not current.rules:
        causes = f" ({some(current.unknown, 1)})" if current.unknown else ""
        raise SnortoptError(f"--budget-of current cannot tell which of the rules this loads{causes}", current.path)
    return Deployed(sorted(current.rules | current.silenced, key=lambda rule: rule.id), current.bypass)


def read_last_reference(folder: Path, deployed: DeployedFile | None) -> float | None:
    """That of the plan in the output folder, unless another plan is given as what is deployed."""
    last = folder / PLAN_FILE
    if deployed is None or deployed.plan or not last.is_file():
        return None
    recorded: float | None = parse_stored_options(read_plan(last)).get("budget_reference")
    if not recorded:
        return None
    log.info(f"The budget keeps the reference of {last}; remove that file to take it from --current again.")
    return recorded
