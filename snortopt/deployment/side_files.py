"""Where the copies of datasets, scripts and hash lists go, when different files share a name."""

import hashlib
import posixpath
import re
from collections import defaultdict

from snortopt.core.errors import SnortoptError
from snortopt.rules.model import Rule, RuleSet

_BEFORE_NAME = (
    r"[;(][\s\\]*+(?i:(?:dataset|datarep)\s*+:[^;]*?,[\s\\]*+load\s"
    r"|(?:lua|luajit|filemd5|filesha1|filesha256)\s*+:)[\s\\!\"]*+"
)


class SideFiles:
    """Each of such files gets a folder named after its content, since Suricata wants one path for one dataset."""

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

    def named_in(self, text: str, rule: Rule) -> str:
        """A copy's text, with the names that the rule's files have beside it."""
        for name in dict.fromkeys(rule.side_files):
            if moved := self._moved.get((rule.file, name)):
                pattern = rf'({_BEFORE_NAME}){re.escape(name)}(?=[\s\\"]*+[,;])'
                text, count = re.subn(pattern, r"\g<1>" + moved.replace("\\", r"\\"), text)
                if not count:
                    cause = f"another file is also named {name!r}; write the name on one line, or rename one"
                    raise SnortoptError(cause, rule.file.shown, rule.line)
        return text
