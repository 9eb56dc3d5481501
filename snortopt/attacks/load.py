"""Reads all --attacks arguments into one list of sequences. Formats are recognised by content."""

import re
from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from snortopt.attacks.importers import attack_flow, history, mulval, native, navigator
from snortopt.attacks.model import AttackSequence, Step, is_cve
from snortopt.attacks.scanners import FORMATS, read_scan
from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, log
from snortopt.core.logs import log_files, refuse_array
from snortopt.core.nodes import Node, json_node, load_yaml, parse_json, parse_yaml
from snortopt.core.patterns import files_in, named_files
from snortopt.core.text import read_text, text_start
from snortopt.data import BUILT_IN_ATTACKS, BUILT_IN_SEQUENCES
from snortopt.rules.model import RuleId

T = TypeVar("T")
# None stands for an alert log. Those are read last and together, because rotation cuts them anywhere.
Found = dict[Path, list[AttackSequence] | None]
_NATIVE_KEY = re.compile(r"""^(?:[^\S\n]|\{)*+["']?(?:sequences|graphs|trees)["']?\s*:""", re.MULTILINE)
# Just after its rotation, a log is empty.
_LOG_NAME = re.compile(r"eve.*json|fast|alert")
_KNOWN_FORMATS = f"not an attacks YAML file, an Attack Flow, a Navigator layer, a MulVAL graph, an alert log, {FORMATS}"


class UnrecognisedError(SnortoptError):
    """A file that is of none of the formats for attacks."""

    pass


def load_attacks(paths: Sequence[Path], known_rules: Container[RuleId]) -> tuple[list[AttackSequence], list[Path]]:
    """The sequences, and the files that they came from."""
    found: Found = {}

    def read(path: Path) -> None:
        if str(path) == BUILT_IN_ATTACKS:
            found[BUILT_IN_SEQUENCES] = native.read_attacks(load_yaml(BUILT_IN_SEQUENCES))
        elif path.is_dir():
            _read_folder(path, found)
        else:
            _read_file(path, found)

    _skipping_blank_layers(read, [file for path in paths for file in named_files(path)] or [Path(BUILT_IN_ATTACKS)])
    if logs := [path for path, each in found.items() if each is None]:
        try:
            found[logs[0]] = history.read_history(log_files(logs), known_rules)
        except history.NoAlertsError as error:
            if len(logs) == len(found):
                raise
            log.warning(str(error))
    sequences = _with_unique_names([sequence for each in found.values() for sequence in each or ()])
    if not any(sequence.weight for sequence in sequences):
        raise SnortoptError("every sequence has weight 0", paths[0])
    return sequences, [path for path in found if path != BUILT_IN_SEQUENCES]


def _skipping_blank_layers(read: Callable[[T], object], sources: Sequence[T]) -> None:
    """Calls `read` on each source. A blank Navigator layer gives a warning, or an error if all are blank."""
    blank = []
    for source in sources:
        try:
            read(source)
        except navigator.BlankLayerError as error:
            blank.append(error)
    if len(blank) == len(sources):
        raise blank[0]
    for each in blank:
        log.warning(located(f"{each.cause}; layer skipped", each.file))


def _read_folder(folder: Path, found: Found) -> None:
    usable = 0
    for path in files_in(folder):
        try:
            _read_file(path, found)
            usable += 1
        except SnortoptError as error:
            # A slip in the operator's own YAML should stop the run; a stray download should not.
            if path.suffix.lower() in (".yaml", ".yml") and not isinstance(error, UnrecognisedError):
                raise
            log.warning(located(f"{error.cause}; file skipped", error.file, error.line))
    if not usable:
        raise SnortoptError("no usable attack sequences in this folder", folder)


def _read_file(path: Path, found: Found) -> None:
    """Recognises the format of a file, and adds its sequences to `found`."""
    start = text_start(path, 1 << 16).lstrip()
    refuse_array(start, path)
    sequences: list[AttackSequence] | None
    first_line = start.partition("\n")[0]
    if mulval.ARC_LINE.match(first_line[:100]):
        path = mulval.find_partner(path, "vertices")
        sequences = found.get(path) or mulval.read_mulval(path)
    elif mulval.VERTEX_LINE.match(first_line[:2000]):
        sequences = found.get(path) or mulval.read_mulval(path)
    elif (history.is_log(start) and not _NATIVE_KEY.search(start)) or (not start and _LOG_NAME.search(path.name)):
        sequences = None
    elif not _NATIVE_KEY.search(start) and (scan := read_scan(path)) is not None:
        if not scan:
            raise SnortoptError("names no CVE", path)
        sequences = [AttackSequence(each.cve, 1.0, (Step(each.cve),)) for each in scan]
    elif re.match(r'\[?\s*\{\s*"', start) or (start and path.suffix.lower() in (".json", ".afb")):
        document = parse_json(read_text(path, limits.JSON_FILE_BYTES), str(path))
        sequences = _read_json(json_node(document, str(path)))
    elif _NATIVE_KEY.search(start) or path.suffix.lower() in (".yaml", ".yml"):
        sequences = native.read_attacks(parse_yaml(read_text(path), str(path)))
    else:
        raise UnrecognisedError(_KNOWN_FORMATS if start else "the file is empty", path)
    found[path] = sequences


def _read_json(document: Node) -> list[AttackSequence]:
    if document.elements:
        sequences: list[AttackSequence] = []
        _skipping_blank_layers(lambda item: sequences.extend(_read_json(item)), document.elements)
        return sequences
    keys = document.entries()
    if "type" in keys and "objects" in keys:
        return attack_flow.read_stix_bundle(document)
    if "objects" in keys:
        return attack_flow.read_builder_file(document)
    if "techniques" in keys or keys.keys() >= {"name", "domain"}:
        return navigator.read_layer(document)
    if keys.keys() & {"sequences", "graphs", "trees"}:
        return native.read_attacks(document)
    raise UnrecognisedError(_KNOWN_FORMATS, document.file)


def _with_unique_names(sequences: list[AttackSequence]) -> list[AttackSequence]:
    """Numbers the sequences whose name is already taken, as in "phishing (2)"."""
    uses: Counter[str] = Counter()
    unique = []
    listed: set[AttackSequence] = set()
    for sequence in sequences:
        # A CVE that two scans both report is still one CVE.
        if is_cve(sequence.name) and sequence in listed:
            continue
        listed.add(sequence)
        uses[sequence.name] += 1
        count = uses[sequence.name]
        unique.append(sequence if count == 1 else replace(sequence, name=f"{sequence.name} ({count})"))
    return unique
