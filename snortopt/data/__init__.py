"""The built-in mapping, sequences and cost coefficients, in the formats that users write, and tables of public data."""

import csv
from collections.abc import Iterator
from pathlib import Path

FOLDER = Path(__file__).parent
BUILT_IN_MAPPING = FOLDER / "mapping.yaml"
BUILT_IN_SEQUENCES = FOLDER / "sequences.yaml"
# What --attacks takes in place of a path, to add these sequences to one's own.
BUILT_IN_ATTACKS = "built-in"
NAMES = FOLDER / "names.yaml"
EVIDENCE = FOLDER / "evidence"
TECHNIQUES = FOLDER / "techniques.csv"


def table_rows(path: Path) -> Iterator[list[str]]:
    """Of a table in this folder, without its comments and its header."""
    return csv.reader([line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")][1:])
