"""suricata-update's disable.conf and enable.conf."""

import glob
import shlex
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from snortopt.core.errors import log, some
from snortopt.core.text import one_line
from snortopt.deployment.managers import ManagerTarget
from snortopt.deployment.quoting import yaml_string
from snortopt.deployment.target import Marks
from snortopt.rules.categories import file_category, is_deleted
from snortopt.rules.model import Rule, RuleId, RuleSet
from snortopt.rules.setters import Setters
from snortopt.rules.syntax.dialect import Engine


class SuricataUpdate(ManagerTarget):
    name, file_name, enable_name = "suricata-update", "disable.conf", "enable.conf"
    marks = Marks(
        r"^(?!.*(?:dis|en)ablesid).*(?:dis|en)able", r"^[ \t]*(?:\d+|group:|re:|metadata:|filename:|pcre:)", 5
    )

    def engine(self, dialect: Engine | None) -> Engine:
        return Engine.SURICATA

    def setters(self, rule_set: RuleSet) -> Setters:
        return Setters(rule_set, as_suricata_update=True)

    def loadable(self, rule_set: RuleSet) -> RuleSet:
        if any(file.base_name == "suricata.rules" for file in rule_set.files):
            log.warning(
                "suricata.rules is suricata-update's own output: what it has commented out is missing from the new "
                "disable.conf, and would come back over budget. Give --rules the downloaded archive instead"
            )
        unread = tuple(rule for rule in rule_set.rules if not self.reads(rule))
        if not unread:
            return rule_set
        files = some(sorted({rule.file.base_name for rule in unread}))
        log.warning(f"suricata-update does not read {files}, so these stay off: {some([r.label for r in unread])}")
        return replace(rule_set, rules=tuple(filter(self.reads, rule_set.rules)), dormant=rule_set.dormant + unread)

    def reads(self, rule: Rule) -> bool:
        # By default it does not read these files at all, whatever enable.conf names.
        return not is_deleted(file_category(rule.file.base_name))

    def restored(self, setters: Setters, on: Collection[Rule]) -> set[Rule]:
        return setters.restored_by_suricata_update(on)

    def must_name(self, rule: Rule) -> bool:
        return not rule.enabled

    def shared_lines(self, rule_set: RuleSet, on: set[RuleId]) -> dict[Rule, str]:
        """A group: line, where a whole file can go and no other holds the same sid."""
        uses = Counter(rule.id for facts in rule_set.files.values() for rule in facts.enabled)
        needed = {
            file.base_name
            for file, facts in rule_set.files.items()
            if file.merged or any(rule.id in on for rule in facts.enabled)
        }
        groups: dict[Rule, str] = {}
        for file, facts in rule_set.files.items():
            name = file.base_name
            if name not in needed and name == one_line(name).strip() and " #" not in name and name.isascii():
                groups |= {rule: f"group:{glob.escape(name)}" for rule in facts.enabled if uses[rule.id] == 1}
        return groups

    def instructions(self, disable: str, enable: str, has_enable_list: bool, companion: str, held: str) -> list[str]:
        command = ["suricata-update", "--disable-conf", disable, *["--enable-conf", enable] * has_enable_list]
        return [
            "Update the rules with:",
            shlex.join(command),
            f"It misses some setters, so also add this to rule-files in suricata.yaml ({held}):",
            f"- {yaml_string(companion)}",
        ]


TARGET = SuricataUpdate()
