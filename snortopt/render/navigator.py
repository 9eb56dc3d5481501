"""Coverage as an ATT&CK Navigator layer."""

from typing import Any

from snortopt.attacks.model import is_technique
from snortopt.core.version import WRITTEN_BY
from snortopt.results.tradeoff import ReportDocument


def navigator_layer(report: ReportDocument) -> dict[str, Any]:
    """Enterprise techniques only, since a layer has one domain. A score is the rate in percent."""
    steps = [step for step in report.techniques if is_technique(step.attack) and not step.attack.startswith("T0")]
    return {
        "description": f"{WRITTEN_BY}: estimated detection at {report.budget.meaning}",
        "name": "snortopt coverage",
        "versions": {"layer": "4.5", "navigator": "5.1.0"},
        "domain": "enterprise-attack",
        "gradient": {"colors": ["#f4a582", "#f7f7f7", "#4393c3"], "minValue": 0, "maxValue": 100},
        "techniques": [
            {
                "techniqueID": step.attack,
                "score": round(100 * step.rate),
                "comment": f"{step.state}; {step.ceiling:.0%} with every rule",
                "enabled": True,
            }
            for step in sorted(steps, key=lambda step: step.attack)
        ],
    }
