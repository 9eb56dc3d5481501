"""PulledPork's disablesid.conf and enablesid.conf."""

from collections.abc import Collection

from snortopt.deployment.managers import ManagerTarget
from snortopt.deployment.target import Marks
from snortopt.rules.model import Rule
from snortopt.rules.setters import Setters
from snortopt.rules.syntax.dialect import Engine


class PulledPork(ManagerTarget):
    name, file_name, enable_name = "pulledpork", "disablesid.conf", "enablesid.conf"
    marks = Marks(name=r"(?:dis|en)ablesid")

    def engine(self, dialect: Engine | None) -> Engine:
        return Engine.SNORT2 if dialect is Engine.SNORT2 else Engine.SNORT3

    def restored(self, setters: Setters, on: Collection[Rule]) -> set[Rule]:
        return set()

    def must_name(self, rule: Rule) -> bool:
        # It starts from a policy that we cannot see, so it is told about every rule.
        return True

    def instructions(self, disable: str, enable: str, has_enable_list: bool, companion: str, held: str) -> list[str]:
        return [
            "Set these in pulledpork.conf:",
            f"disablesid={disable}",
            f"enablesid={enable}",
            f"PulledPork resolves no flowbits, so also include this file among Snort's rules ({held}):",
            f"include {companion}",
        ]


TARGET = PulledPork()
