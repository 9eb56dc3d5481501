"""The rule files that a plan needs written: parts, cleaned copies, setters, and the files that they refer to."""

import hashlib
import posixpath
import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from snortopt.core.errors import SnortoptError
from snortopt.core.text import one_line
from snortopt.core.version import WRITTEN_BY
from snortopt.rules.model import Rule, RuleFile, RuleSet
from snortopt.rules.parts import WHOLE
from snortopt.rules.rewrite import switched_on
from snortopt.rules.silencing import silenced

GENERATED_FOLDER = "snortopt-rules"
SETTERS_FILE = "snortopt-setters.rules"
DIRECTIVES_FILE = "snortopt-directives.rules"
BYPASS_FILE = "snortopt-bypass.rules"
STATES_FILE = "snortopt-enabled.states"
# In a file's name, for rules of a category that are not simply one of its parts.
SOME = "part"
# A pattern for what stands before the name of a file in a rule.
_BEFORE_NAME = r"""(?x:
    [;(] [\s\\]*+
    (?i: (?:dataset|datarep) \s*+ : [^;]*? , [\s\\]*+ load \s   # dataset:isset,name,load FILE
       | (?:lua|luajit|filemd5|filesha1|filesha256) \s*+ :      # lua:FILE
    )
    [\s\\!"]*+
)"""


def file_name(category: str, part: str = WHOLE) -> str:
    """A name that every engine's syntax can hold."""
    safe = re.sub(r"[^\w.-]|^[.-]", "_", category, flags=re.ASCII)[:120]
    if safe != category or safe.startswith("snortopt-"):
        safe += "-" + hashlib.sha256(category.encode("utf-8", "surrogateescape")).hexdigest()[:6]
    return f"{safe}.rules" if part == WHOLE else f"{safe}.{part}.rules"


class SideFiles:
    """Where the copies of datasets, scripts and hash lists go.

    Different files of one name each get a folder named after their content, since Suricata wants one path for one
    dataset.
    """

    def __init__(self, rule_set: RuleSet) -> None:
        self._data = rule_set.side_files
        contents: dict[str, set[bytes]] = defaultdict(set)
        for (_, name), data in self._data.items():
            contents[posixpath.normpath(name)].add(data)
        self._moved = {
            (file, name): f"{hashlib.sha256(data).hexdigest()[:8]}/{posixpath.basename(name)}"
            for (file, name), data in self._data.items()
            if len(contents[posixpath.normpath(name)]) > 1
        }

    def of(self, rule: Rule) -> dict[str, bytes]:
        """The files that a copy of the rule needs beside it."""
        needs = [(rule.file, name) for name in rule.side_files]
        return {self._moved.get(need, need[1]): self._data[need] for need in needs if need in self._data}

    def are_moved(self, rule: Rule) -> bool:
        return any((rule.file, name) in self._moved for name in rule.side_files)

    def rename_in(self, text: str, rule: Rule) -> str:
        """A copy's text, with the names that the rule's files have beside it."""
        for name in dict.fromkeys(rule.side_files):
            if moved := self._moved.get((rule.file, name)):
                pattern = rf'({_BEFORE_NAME}){re.escape(name)}(?=[\s\\"]*+[,;])'
                text, count = re.subn(pattern, r"\g<1>" + moved.replace("\\", r"\\"), text)
                if not count:
                    cause = f"another file is also named {name!r}; write the name on one line, or rename one"
                    raise SnortoptError(cause, rule.file.shown, rule.line)
        return text


class RuleFiles:
    """Collects files by their names within the output folder."""

    def __init__(self, rule_set: RuleSet) -> None:
        self._rule_set = rule_set
        self.side_files = SideFiles(rule_set)
        self.files: dict[str, bytes] = {}

    def add(self, name: str, about: str, rules: Sequence[Rule]) -> str:
        self.add_side_files(rules)
        return self.add_text(name, about, list(map(self.copy_of, rules)))

    def copy_of(self, rule: Rule) -> str:
        text = switched_on(rule, self._rule_set.engine)
        return self.side_files.rename_in(text, rule) if rule.side_files else text

    def add_setters(self, rules: Sequence[Rule]) -> str:
        self.add_side_files(rules)
        about = "rules that chosen rules depend on, changed so that they never alert or block"
        texts = zip(silenced(rules, self._rule_set), rules, strict=True)
        return self.add_text(SETTERS_FILE, about, [self.side_files.rename_in(text, rule) for text, rule in texts])

    def add_bypass(self, rules: Sequence[str]) -> str:
        return self.add_text(BYPASS_FILE, "silent rules that skip long flows, for --bypass", rules)

    def add_states(self, stubs: Sequence[str]) -> str:
        return self.add_text(STATES_FILE, "turns the chosen rules on, where rules are off by default", stubs)

    def add_directives(self, listed: Collection[RuleFile] = ()) -> str | None:
        """Snort 2 rule files may define variables and filters for any rule. Variables have to come first."""
        lines = [
            line
            for file, facts in self._rule_set.files.items()
            for line in facts.directives
            if file not in listed or line.split()[0].lower().endswith("var")
        ]
        return self.add_text(DIRECTIVES_FILE, "settings found among the rules", lines) if lines else None

    def add_text(self, name: str, about: str, lines: Sequence[str]) -> str:
        header = f"# {WRITTEN_BY}: {one_line(about)}."
        data = "\n".join([header, *lines, ""]).encode("utf-8", "surrogateescape")
        return self._put(f"{GENERATED_FOLDER}/{name}", data, name)

    def add_side_files(self, rules: Sequence[Rule]) -> None:
        """Engines look for a dataset or a script beside the rule file that names it."""
        for rule in rules:
            if rule.side_files:
                for wanted, data in self.side_files.of(rule).items():
                    name = posixpath.normpath(f"{GENERATED_FOLDER}/{wanted}")
                    if name.startswith("../"):
                        cause = f"{wanted!r} would lie outside the output folder; give it an absolute path"
                        raise SnortoptError(cause, rule.file.shown, rule.line)
                    self._put(name, data, rule.file.shown)

    def _put(self, name: str, data: bytes, origin: str) -> str:
        if self.files.setdefault(name, data) != data:
            raise SnortoptError(f"two different files would both be written as {name}; rename one", origin)
        return name
