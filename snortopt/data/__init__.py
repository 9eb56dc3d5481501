"""The built-in mapping, sequences and cost coefficients, in the same formats that users write."""

from pathlib import Path

FOLDER = Path(__file__).parent
BUILT_IN_MAPPING = FOLDER / "mapping.yaml"
BUILT_IN_SEQUENCES = FOLDER / "sequences.yaml"
# What --attacks takes in place of a path, to add these sequences to one's own.
BUILT_IN_ATTACKS = "built-in"
NAMES = FOLDER / "names.yaml"
EVIDENCE = FOLDER / "evidence"
