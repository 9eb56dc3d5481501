"""MulVAL's VERTICES.CSV with its ARCS.CSV. The steps are the vulnerabilities that a path exploits."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from snortopt.attacks.graph import Graph, sequences_of
from snortopt.attacks.model import AttackSequence, Step, attack_class
from snortopt.core.errors import SnortoptError
from snortopt.core.text import read_text

VERTEX_LINE = re.compile(r'"?\d+"?\s*[,;\t].*[,;\t]\s*"?(?:AND|OR|LEAF)\b', re.IGNORECASE)
ARC_LINE = re.compile(r'"?\d+"?\s*[,;\t]\s*"?\d+"?\s*(?:[,;\t]\s*"?-?[\d.,]*"?)?\s*$')
_VULNERABILITY = re.compile(r"vulExists\([^,]*,\s*'?([^,')]+)")


def find_partner(path: Path, name: str) -> Path:
    """The other file of the pair, whatever its case, with any prefix that this one has."""
    wanted = re.sub("vertices|arcs", name, path.name.lower())
    files = {file.name.lower(): file for file in sorted(path.parent.iterdir()) if file != path}
    if partner := files.get(wanted) or files.get(f"{name}.csv"):
        return partner
    raise SnortoptError(f"this MulVAL file needs {name.upper()}.CSV beside it", path)


def read_mulval(vertices: Path) -> list[AttackSequence]:
    graph = Graph(f"MulVAL {vertices.resolve().parent.name}", str(vertices))
    for line, row in _rows(vertices):
        if len(row) < 3 or row[2].upper() not in ("AND", "OR", "LEAF"):
            raise SnortoptError("expected id, label, and AND, OR or LEAF", vertices, line)
        exploited = _VULNERABILITY.match(row[1])
        graph.steps[row[0]] = Step(attack_class(exploited[1])) if exploited else None
        if row[2].upper() == "AND":
            graph.needs_all.add(row[0])
    if not any(graph.steps.values()):
        raise SnortoptError("no vulExists vertex, so there are no steps", vertices)
    arcs = find_partner(vertices, "arcs")
    for line, row in _rows(arcs):
        if len(row) < 2 or row[0] not in graph.steps or row[1] not in graph.steps:
            raise SnortoptError(f"expected two vertex ids from {vertices.name}", arcs, line)
        # An arc points from a result to what it requires.
        graph.edges.append((row[1], row[0]))
    required = {source for source, _ in graph.edges}
    graph.goals = [vertex for vertex in graph.steps if vertex not in required]
    return sequences_of(graph)


def _rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    text = read_text(path)
    separator = re.search("[,;\t]", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator[0] if separator else ",", skipinitialspace=True)
    try:
        for row in reader:
            if "".join(row).strip():
                yield reader.line_num, [cell.strip() for cell in row]
    except csv.Error as error:
        raise SnortoptError(f"malformed CSV: {error}", path, reader.line_num) from None
