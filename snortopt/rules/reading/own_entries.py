"""The operator's entries at the end of a list that we write, where they are found again when it comes back as input."""

import re
import zlib
from collections.abc import Sequence
from pathlib import Path

from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.version import SIGNATURE
from snortopt.rules.model import Rule
from snortopt.rules.reading.matchers import Matchers

_MARK = "# snortopt: your own entries go below this line, and stay if you give this file back as input."
_HELD_BACK = "# snortopt holds this back: "


def carried_over(ours: str, own: Matchers | None, for_pulledpork: bool, settled: Sequence[Rule]) -> str:
    """A line that names `settled` rules is kept as a comment, and so is one that the manager cannot read."""
    mark = f"{_MARK} ({_checksum(ours)})"
    if own is None:
        return f"\n{mark}\n"
    ids = {rule.id for rule in settled}
    entries = [(line, each in ids) for each, line in own.ids.items()]
    entries += [(test.line, any(map(test.matches, settled))) for test in own.tests]
    held = {line for line, is_settled in entries if is_settled}
    if for_pulledpork:
        # Its lines hold many entries, and one that matches nothing today has to stay in force.
        held -= {line for line, is_settled in entries if not is_settled}
    if own.is_pulledporks != for_pulledpork:
        held |= {*own.ids.values(), *(test.line for test in own.tests)}
        log.warning(located("is in the other rule manager's syntax, so it applies only to today's rules", own.path))
    lines = [_HELD_BACK + line if number in held else line for number, line in enumerate(own.lines, 1)]
    return "\n".join(["", mark, "\n".join(lines).strip("\n"), ""])


def read_own_part(text: str, path: Path) -> str:
    """Our own lines are blanked, so that the others keep their numbers."""
    ours, mark, rest = text.partition(_MARK)
    if not mark and SIGNATURE in text[:2000]:
        raise SnortoptError("is a list that snortopt wrote, and would shrink the rules each run; give your own", path)
    if not mark:
        return text
    checksum, _, own = rest.partition("\n")
    if _checksum(ours) not in checksum:
        cause = "entries were changed above this line, where they would be lost; put your own below it"
        raise SnortoptError(cause, path, ours.count("\n") + 1)
    return "\n" * (ours.count("\n") + 1) + re.sub(f"(?m)^{_HELD_BACK}", "", own)


def _checksum(text: str) -> str:
    entries = (line for line in map(str.strip, text.split("\n")) if line and not line.startswith("#"))
    return f"{zlib.crc32(' '.join(entries).encode(errors='replace')):08x}"
