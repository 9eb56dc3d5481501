"""AND/OR graphs to sequences. A path is one way to reach a goal: every input of an AND, one of an OR."""

import random
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from snortopt.attacks.model import AttackSequence, Step
from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, log

# For each node, the nodes that lead to it. The same type also holds links the other way.
Inputs = dict[str, list[str]]


@dataclass
class Graph:
    """An attack graph, whose nodes are the keys of `steps`. A node whose step is None only joins others.

    An edge (a, b) makes a an input of b. A node in `needs_all` is an AND, and any other is an OR. So the edges (a, c)
    and (b, c) give the paths "a, c" and "b, c", or the one path "a, b, c" if c is an AND.

    Goals are, by default, the nodes that lead nowhere. In an `annotated` graph, a branch with no step on it is a note,
    not another way in.
    """

    name: str
    file: str
    line: int | None = None
    weight: float = 1.0
    steps: dict[str, Step | None] = field(default_factory=dict)
    edges: list[tuple[str, str]] = field(default_factory=list)
    needs_all: set[str] = field(default_factory=set)
    goals: list[str] = field(default_factory=list)
    annotated: bool = False


def sequences_of(graph: Graph) -> list[AttackSequence]:
    """The graph's paths as sequences. Cycles are cut first, and past the limit on paths a sample is taken."""
    check_size(graph)
    inputs = _without_cycles(graph)
    if graph.annotated:
        inputs = _without_empty_branches(inputs, graph)
    feeding = {source for sources in inputs.values() for source in sources}
    goals = [node for node in graph.goals if node in inputs] or [node for node in inputs if node not in feeding]
    paths = list(islice(_all_paths(inputs, graph.needs_all, goals), limits.GRAPH_PATHS + 1))
    if len(paths) > limits.GRAPH_PATHS:
        paths = _sampled_paths(inputs, graph.needs_all, goals)
        warn_of_sampling(graph)

    def steps_on(path: set[str]) -> tuple[Step, ...]:
        return tuple(step for node in inputs if node in path and (step := graph.steps[node]))

    return weighted(graph, map(steps_on, paths))


def check_size(graph: Graph) -> None:
    if len(graph.steps) > limits.GRAPH_NODES or len(graph.edges) > limits.GRAPH_EDGES:
        cause = f"graph is past the limit of {limits.GRAPH_NODES:,} nodes or {limits.GRAPH_EDGES:,} edges"
        raise SnortoptError(cause, graph.file, graph.line)


def warn_of_sampling(graph: Graph) -> None:
    cause = f"{graph.name!r} has more than {limits.GRAPH_PATHS} paths; that many are sampled, with a fixed seed"
    log.warning(located(cause, graph.file, graph.line))


def weighted(graph: Graph, paths: Iterable[tuple[Step, ...]]) -> list[AttackSequence]:
    """A sequence for each distinct path that has a step. They divide the graph's weight by how often each occurs."""
    found = Counter(paths)
    del found[()]
    if not found:
        raise SnortoptError(f"graph {graph.name!r} has no path with a step on it", graph.file, graph.line)
    return [
        AttackSequence(
            graph.name if len(found) == 1 else f"{graph.name} #{number}",
            graph.weight * count / found.total(),
            steps,
            graph.name,
        )
        for number, (steps, count) in enumerate(found.items(), 1)
    ]


def reached(starts: Iterable[str], links: Mapping[str, Iterable[str]], avoiding: Container[str] = ()) -> list[str]:
    """The starts and all that their links lead to, nearest first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for other in links.get(node, ()):
            if other not in seen and other not in avoiding:
                seen.add(other)
                found.append(other)
    return found


def grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """The second items of the pairs by their first: (a, b) and (a, c) give {a: [b, c]}."""
    links: dict[str, list[str]] = {}
    for node, other in pairs:
        links.setdefault(node, []).append(other)
    return links


def _without_cycles(graph: Graph) -> Inputs:
    """Each node's inputs, in an order in which they come first. Only edges that close a cycle are lost."""
    inputs: Inputs = {node: [] for node in graph.steps}
    outputs: Inputs = {node: [] for node in graph.steps}
    for source, target in dict.fromkeys(graph.edges):
        if source != target:
            inputs[target].append(source)
            outputs[source].append(target)
    waiting = {node: len(sources) for node, sources in inputs.items()}
    ready = [node for node in reversed(inputs) if not waiting[node]]
    upstream_first = iter(_reverse_postorder(outputs))
    ordered: Inputs = {}
    top = None
    while len(ordered) < len(inputs):
        if not ready:
            while top is None or top in ordered:
                top = next(upstream_first)
            # What still feeds the most upstream node left is the cycle that holds everything up.
            ready.append(
                max(
                    reached([top], inputs, ordered),
                    key=lambda node: (node not in graph.needs_all, waiting[node] < len(inputs[node])),
                )
            )
        node = ready.pop()
        ordered[node] = [source for source in inputs[node] if source in ordered]
        for target in reversed(outputs[node]):
            waiting[target] -= 1
            if not waiting[target] and target not in ordered:
                ready.append(target)
    return ordered


def _reverse_postorder(outputs: Inputs) -> list[str]:
    """The nodes, each before those that it leads to, except within a cycle."""
    finished: list[str] = []
    seen: set[str] = set()
    stack = [("", iter(outputs))]
    while stack:
        node = next((node for node in stack[-1][1] if node not in seen), None)
        if node is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(node)
            stack.append((node, iter(outputs[node])))
    # The last to finish is the made-up root, which is left out.
    return finished[-2::-1]


def _without_empty_branches(inputs: Inputs, graph: Graph) -> Inputs:
    """Keeps the nodes that are at or after a step, and also at or before a step or an AND."""
    after_a_step: Inputs = {}
    for node, sources in inputs.items():
        live = [source for source in sources if source in after_a_step]
        if live or graph.steps[node]:
            after_a_step[node] = live
    useful = {node for node in after_a_step if graph.steps[node] or node in graph.needs_all}
    for node in reversed(after_a_step):
        if node in useful:
            useful.update(after_a_step.get(node, ()))
    return {node: sources for node, sources in after_a_step.items() if node in useful}


def _all_paths(inputs: Inputs, needs_all: set[str], goals: list[str]) -> Iterator[set[str]]:
    """Yields each path as the set of its nodes. Only the first GRAPH_PATHS + 1 are sure to be yielded."""
    stack: list[tuple[set[str], list[str]]] = [(set(), [goal]) for goal in reversed(goals)]
    while stack:
        path, pending = stack.pop()
        while pending:
            node = pending.pop()
            if node in path:
                continue
            path.add(node)
            if node in needs_all:
                pending += inputs[node]
            elif inputs[node]:
                others = inputs[node][1 : limits.GRAPH_PATHS + 1]
                stack += [(set(path), [*pending, source]) for source in reversed(others)]
                # Each entry is at least one more path, and the caller wants few.
                del stack[: -limits.GRAPH_PATHS - 1]
                pending.append(inputs[node][0])
        yield path


def _sampled_paths(inputs: Inputs, needs_all: set[str], goals: list[str]) -> list[set[str]]:
    """Draws paths at random. Each choice is weighted by the paths behind it, so all are about equally likely."""
    ways: dict[str, float] = {}
    for node, sources in inputs.items():
        count = 1.0 if node in needs_all or not sources else 0.0
        for source in sources:
            count = min(count * ways[source] if node in needs_all else count + ways[source], 1e150)
        ways[node] = count
    generator = random.Random(0)

    def pick(nodes: list[str]) -> list[str]:
        return generator.choices(nodes, [ways[node] for node in nodes]) if len(nodes) > 1 else nodes

    paths = []
    for _ in range(limits.GRAPH_PATHS):
        path: set[str] = set()
        pending = list(pick(goals))
        while pending:
            if (node := pending.pop()) not in path:
                path.add(node)
                pending += inputs[node] if node in needs_all else pick(inputs[node])
        paths.append(path)
    return paths
