"""MulVAL's VERTICES.CSV with its ARCS.CSV. The steps are the vulnerabilities that a path exploits."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from snortopt.attacks.graph import Graph, Inputs, check_size, grouped, reached, warn_of_sampling, weighted
from snortopt.attacks.importers.derivations import Derivation, Derivations
from snortopt.attacks.model import AttackSequence, Step, attack_class
from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, log, some
from snortopt.core.text import read_text

VERTEX_LINE = re.compile(r'"?\d+"?\s*[,;\t].*[,;\t]\s*"?(?:AND|OR|LEAF)\b', re.IGNORECASE)
ARC_LINE = re.compile(r'"?\d+"?\s*[,;\t]\s*"?\d+"?\s*(?:[,;\t]\s*"?[-E]?[\d.,]*"?)?\s*$')
_VULNERABILITY = re.compile(r"vulExists\([^,]*,\s*'?([^,')]+)")


class _Vertex(NamedTuple):
    label: str
    kind: str


def find_partner(path: Path, name: str) -> Path:
    """The other file of the pair, whatever its case, with any prefix that this one has."""
    wanted = re.sub("vertices|arcs", name, path.name.lower())
    files = {file.name.lower(): file for file in sorted(path.parent.iterdir()) if file != path}
    if partner := files.get(wanted) or files.get(f"{name}.csv"):
        return partner
    raise SnortoptError(f"this MulVAL file needs {name.upper()}.CSV beside it", path)


def read_mulval(path: Path) -> list[AttackSequence]:
    """The sequences of the graph whose VERTICES.CSV is at `path`."""
    vertices = _read_vertices(path)
    graph = Graph(f"MulVAL {path.resolve().parent.name}", str(path))
    for number, vertex in vertices.items():
        exploited = _VULNERABILITY.match(vertex.label)
        graph.steps[number] = Step(attack_class(exploited[1])) if exploited else None
    if not any(graph.steps.values()):
        raise SnortoptError("no vulExists vertex, so there are no steps", path)
    graph.edges = _read_arcs(find_partner(path, "arcs"), vertices, path)
    check_size(graph)
    inputs = grouped((target, source) for source, target in graph.edges)
    outputs = grouped(graph.edges)
    if loose := [vertex.label for number, vertex in vertices.items() if number not in inputs and number not in outputs]:
        log.warning(located(f"no arc touches {some(loose)}; left out", path))
    goals = _numbered_goals(vertices, inputs, outputs) or _unneeded_goals(vertices, inputs, outputs, path)

    derivations = Derivations(inputs, {number for number, vertex in vertices.items() if vertex.kind == "AND"})
    paths, sampled = derivations.find(goals, limits.GRAPH_PATHS)
    if sampled:
        warn_of_sampling(graph)
    steps = [_exploits(each, graph, outputs) for each in paths]
    sequences = weighted(graph, steps)
    # The last node of a derivation is its goal.
    reached_goals = {next(reversed(each)) for each, found in zip(paths, steps, strict=True) if found}
    if lost := [vertices[goal].label for goal in goals if goal not in reached_goals]:
        log.warning(located(f"found no path that exploits a vulnerability to reach {some(lost)}; left out", path))
    return sequences


def _numbered_goals(vertices: dict[str, _Vertex], inputs: Inputs, outputs: Inputs) -> list[str]:
    """The goals as the numbering shows them, or none if the vertices are not numbered in MulVAL's way.

    The files mark no goal, but MulVAL numbers each goal first and then what it needs.
    """
    goals: list[str] = []
    covered: set[str] = set()
    for number, vertex in vertices.items():
        if any(_rank(result) < _rank(number) for result in outputs.get(number, ())):
            continue
        if number in inputs and vertex.kind == "OR" and number not in covered:
            goals.append(number)
            covered.update(reached([number], inputs, covered))
        elif number in inputs or number in outputs:
            return []
    return goals


def _unneeded_goals(vertices: dict[str, _Vertex], inputs: Inputs, outputs: Inputs, path: Path) -> list[str]:
    """Takes as goals the vertices that nothing else needs. Where that is a whole cycle, one vertex stands for it."""
    candidates = sorted(inputs, key=lambda n: (vertices[n].kind != "OR", not vertices[n].label.startswith("execCode")))
    roots = _not_needed_by_earlier(candidates, inputs)
    # Only a later root can need an earlier one.
    goals = _not_needed_by_earlier(roots[::-1], inputs)[::-1]
    if guessed := [vertices[goal].label for goal in goals if goal in outputs]:
        cause = f"not numbered as MulVAL numbers, so the goal of a cycle is unknown; taking {some(guessed)}"
        log.warning(located(cause, path))
    return goals


def _not_needed_by_earlier(numbers: list[str], inputs: Inputs) -> list[str]:
    found: list[str] = []
    covered: set[str] = set()
    for number in numbers:
        if number not in covered:
            found.append(number)
            covered.update(reached([number], inputs, covered))
    return found


def _exploits(path: Derivation, graph: Graph, outputs: Inputs) -> tuple[Step, ...]:
    """The vulnerabilities that a derivation exploits, in order.

    A vulnerability is there from the start, so its step is placed where a MulVAL rule uses it.
    """
    return tuple(
        step
        for rule, sources in path.items()
        for source in sources
        # A rule that only derives one vulExists from another exploits nothing.
        if (step := graph.steps[source]) and not any(graph.steps[each] for each in (rule, *outputs.get(rule, ())))
    )


def _read_vertices(path: Path) -> dict[str, _Vertex]:
    vertices: dict[str, _Vertex] = {}
    for line, row in _read_rows(path):
        if len(row) < 3 or row[2].upper() not in ("AND", "OR", "LEAF"):
            raise SnortoptError("expected id, label, and AND, OR or LEAF", path, line)
        vertex = _Vertex(row[1], row[2].upper())
        if vertices.setdefault(row[0], vertex) != vertex:
            raise SnortoptError(f"id {row[0]} is already that of {vertices[row[0]].label}", path, line)
    return {number: vertices[number] for number in sorted(vertices, key=_rank)}


def _read_arcs(path: Path, vertices: dict[str, _Vertex], partner: Path) -> list[tuple[str, str]]:
    """The arcs as edges. An arc points from a result to what it requires, and an edge the other way."""
    edges = set()
    for line, row in _read_rows(path):
        if len(row) < 2 or row[0] not in vertices or row[1] not in vertices:
            raise SnortoptError(f"expected two vertex ids from {partner.name}", path, line)
        if vertices[row[0]].kind == "LEAF":
            raise SnortoptError(f"vertex {row[0]} is a LEAF; an arc goes from a result to what it requires", path, line)
        edges.add((row[1], row[0]))
    if not edges:
        raise SnortoptError("the file has no arcs", path)
    return sorted(edges, key=lambda edge: (_rank(edge[1]), _rank(edge[0])))


def _rank(number: str) -> tuple[int, str]:
    """Sorts ids as numbers."""
    return len(number), number


def _read_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    text = read_text(path)
    separator = re.search("[,;\t]", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator[0] if separator else ",", skipinitialspace=True)
    try:
        for row in reader:
            if "".join(row).strip():
                yield reader.line_num, [cell.strip() for cell in row]
    except csv.Error as error:
        raise SnortoptError(f"malformed CSV: {error}", path, reader.line_num) from None
