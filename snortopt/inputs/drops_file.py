"""The sensor as its counters showed it to init. The log itself is rotated, and shows other drops after a change."""

from dataclasses import asdict
from pathlib import Path

import msgspec

from snortopt.core.errors import SnortoptError
from snortopt.core.text import json_text, read_text
from snortopt.core.version import WRITTEN_BY
from snortopt.planning.overload import Outlook

DROPS_FILE = "snortopt-drops.json"


def drops_text(today: Outlook) -> str:
    return json_text({"about": WRITTEN_BY, "format": 1, **asdict(today)})


def read_drops(path: Path) -> Outlook:
    try:
        today = msgspec.json.decode(read_text(path), type=Outlook)
    except msgspec.DecodeError as error:
        raise SnortoptError(f"is not as init --stats wrote it: {error}", path) from None
    shares = (today.kept, today.at_worst, *(share for pair in today.spread for share in pair))
    if min(today.work) <= 0 or not all(0 <= round(share, 9) <= 1 for share in shares):
        raise SnortoptError("is not as init --stats wrote it: a share is not from 0 to 1", path)
    return today
