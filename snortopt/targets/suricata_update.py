"""suricata-update's disable.conf, enable.conf and modify.conf."""

import glob
import re
import shlex
import shutil
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from snortopt.core.errors import counted, log, some
from snortopt.core.text import one_line
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.managers import ManagerTarget, Paths, Section
from snortopt.deployment.quoting import yaml_string
from snortopt.deployment.target import Marks
from snortopt.rules.model import TEXT_RULE_GID, Rule, RuleId, RuleSet
from snortopt.rules.reading.managed import unread_by_suricata_update
from snortopt.rules.reading.sid_pattern import pack, sids_seen_in
from snortopt.rules.setters import Setters
from snortopt.rules.silencing import is_quiet, silencing
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets import engine_target

# It takes these and files.rules from the engine's own folder of rules, and no others.
_ADDED_EVENTS = (
    *("app-layer", "decoder", "dhcp", "dnp3", "dns", "http", "http2", "ipsec", "kerberos", "modbus", "mqtt", "nfs"),
    *("ntp", "quic", "rfb", "smb", "smtp", "ssh", "stream", "tls"),
)
_DEBIANS_RULES = Path("/etc/suricata/rules")
# Some releases test every rule against every sid, and each then adds about 0.6% to their time.
_MOST_PLAIN_SIDS = 30
# drop.conf spares a rule that is silenced in one of these ways.
_SPARED = re.compile(r"[;(]\s*(?:flowbits\s*:\s*)?noalert\s*;")
_FLOWBITS = r"(?<=[;(])\s*flowbits\s*:[^;]*;"


class SuricataUpdate(ManagerTarget):
    """Writes the lists by which suricata-update turns rules off and on."""

    name = label = "suricata-update"
    file_name, enable_name, modify_name, drop_name = "disable.conf", "enable.conf", "modify.conf", "drop.conf"
    reads_commented_rules = True
    marks = Marks(
        r"^(?!.*(?:dis|en)ablesid).*(?:dis|en)able", r"^[ \t]*(?:\d+|group:|re:|metadata:|filename:|pcre:)", 5
    )

    def engine(self, dialect: Engine | None) -> Engine:
        return Engine.SURICATA

    def config_of(self, engine: Engine) -> IncludeTarget:
        return engine_target(engine)

    def added_files(self, given: Collection[str]) -> list[Path]:
        program = shutil.which("suricata")
        prefix = [Path(program).resolve().parent.parent] if program else []
        folders = [
            *(each / place / "suricata/rules" for each in prefix for place in ("share", "etc")),
            *[_DEBIANS_RULES] * len(prefix),
        ]
        names = ["files.rules", *(f"{kind}-events.rules" for kind in _ADDED_EVENTS)]
        if (folder := next(filter(Path.is_dir, folders), None)) is None and set(names).isdisjoint(given):
            log.warning(
                "suricata-update adds the engine's own event rules to every download, and Suricata is not installed "
                "here. Give the sensor's *-events.rules to --rules too, or it will take more CPU than is planned"
            )
        return [folder / name for name in names if folder and name not in given and (folder / name).is_file()]

    def setters(self, rule_set: RuleSet) -> Setters:
        return Setters(rule_set, as_suricata_update=True)

    def keep_loadable(self, rule_set: RuleSet) -> RuleSet:
        if any(file.base_name == "suricata.rules" for file in rule_set.files):
            log.warning(
                "suricata.rules is suricata-update's own output: what it has commented out is missing from the new "
                "disable.conf, and would come back over budget. Give --rules the downloaded archive instead"
            )
        return super().keep_loadable(rule_set)

    def shadowed(self, rule_set: RuleSet) -> set[Rule]:
        # Of two rules with one sid it keeps the higher revision, then the first, even if that is commented out.
        def rank(rule: Rule) -> tuple[int, str, int]:
            return -rule.revision, rule.file.name, rule.line

        pairs = ((twin, rule_set.by_id[twin.id]) for twin in rule_set.twins if not twin.enabled)
        return {
            rule
            for twin, rule in pairs
            if rule.enabled and rank(twin) < rank(rule) and not self.unread(twin, Engine.SURICATA)
        }

    def unread(self, rule: Rule, engine: Engine) -> str | None:
        return unread_by_suricata_update(rule)

    def restored(self, rule_set: RuleSet, setters: Setters, on: Collection[Rule]) -> set[Rule]:
        return setters.restored_by_suricata_update(on)

    def edits(self, rule_set: RuleSet, on: Collection[Rule], restored: set[Rule]) -> list[Section]:
        barred = sorted(rule.id for rule in Setters(rule_set).barred if rule.state.written_flowbits)
        names = ",".join(f"{gid}:{sid}" for gid, sid in barred)
        kept_off = Section(
            "off", "these would come back on, and mute other rules", [shlex.join([names, _FLOWBITS, ""])]
        )
        silencing = self._silencing(rule_set, restored)
        return [kept_off, *silencing] if barred else silencing

    def _silencing(self, rule_set: RuleSet, restored: set[Rule]) -> list[Section]:
        spared = {rule for rule in restored if is_quiet(rule, Engine.SURICATA) and _SPARED.search(rule.joined_text)}
        armed = sorted(restored - spared, key=lambda rule: rule.id)
        if not armed:
            return []
        if blocking := [rule.label for rule in armed if rule.blocks]:
            log.warning(f"without our {self.modify_name}, these setters come back and block unseen: {some(blocking)}")
        sections, named = self.packed(armed, rule_set)
        names = [line for section in sections for line in section.lines]
        names += filter(None, [",".join(rule.label for rule in armed if rule not in named)])
        lines = [shlex.join([name, *edit]) for name in names for edit in _silencing_edits()]
        return [Section("setters", f"{len(armed):,} come back on, and must not block whatever drop.conf says", lines)]

    def packed(self, rules: Collection[Rule], rule_set: RuleSet) -> tuple[list[Section], set[Rule]]:
        if len(rules) <= _MOST_PLAIN_SIDS:
            return [], set()
        # The pattern cannot see a gid.
        shared = {sid for gid, sid in rule_set.by_id if gid != TEXT_RULE_GID}
        named = {r for r in rules if r.id[1] not in shared and sids_seen_in(r.joined_text) == [str(r.id[1])]}
        if not named:
            return [], set()
        reason = f"{counted(len(named), 'rule')} of the categories below, in one line for suricata-update's speed"
        return [Section("by sid", reason, [f"re:{pack(rule.id[1] for rule in named)}"])], named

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

    def instructions(self, paths: Paths, held: str, engine: Engine) -> list[str]:
        lists = {"--disable-conf": paths.disable, "--enable-conf": paths.enable, "--modify-conf": paths.modify}
        command = ["suricata-update", *(word for flag, path in lists.items() if path for word in (flag, path))]
        why = (
            "modify.conf keeps setters from blocking unseen or muting other rules. If you have your own, add our "
            "lines at its end and give that instead. "
        )
        return [
            f"{why if paths.modify else ''}Update the rules with:",
            shlex.join(command),
            f"It misses some setters, so also add this to rule-files in suricata.yaml ({held}):",
            f"- {yaml_string(paths.companion)}",
        ]


def _silencing_edits() -> list[tuple[str, str]]:
    """Patterns and replacements. A setter keeps the action that drop.conf gave it, for that decides when it runs."""
    changes = silencing(Engine.SURICATA)

    def options(keywords: str) -> str:
        return rf"(^[^(]*\(|(?<=;)(?<!\\;))\s*(?:{keywords})\s*(?::(?:\\.|[^;\\])*)?;"

    return [
        *((rf"^(?=.*?{options(name)})(.*;)\s*\)$", rf"\2 {new};)") for name, new in changes.stand_ins.items()),
        (options("|".join(sorted(changes.removed))), r"\1"),
        *((rf"^(?!.*{new};)(.*;)\s*\)$", rf"\1 {new};)") for new in changes.added),
    ]


TARGET = SuricataUpdate()
