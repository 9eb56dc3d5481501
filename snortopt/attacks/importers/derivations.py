"""The ways to derive a goal in an AND/OR graph with cycles: those in which nothing rests on itself.

No edge can be cut beforehand. Where two hosts reach each other, one path needs each direction.
"""

import math
import random
from collections.abc import Iterator
from itertools import islice

from snortopt.attacks.graph import Inputs, grouped, reached

# Each node with the inputs that it uses. A node follows those, so the goal is last.
Derivation = dict[str, list[str]]


class Derivations:
    """Finds the derivations of goals in one graph.

    A node of `needs_all` needs every input, any other needs one, and a node with no input is true from the start.
    """

    def __init__(self, inputs: Inputs, needs_all: set[str]) -> None:
        self._needs_all = needs_all
        nodes = reached(inputs, inputs)
        possible = self._derivable(nodes, inputs)
        self._inputs = {
            node: [each for each in inputs.get(node, ()) if each in possible] for node in nodes if node in possible
        }
        self._choices = {node: each for node, each in self._inputs.items() if node not in needs_all and len(each) > 1}

    def find(self, goals: list[str], most: int) -> tuple[list[Derivation], bool]:
        """Every derivation, or past `most` a sample with one at least for each goal; and whether it is a sample."""
        goals = [goal for goal in goals if goal in self._inputs]
        sample: list[Derivation] = []
        distinct: set[frozenset[str]] = set()
        if len(goals) * math.prod(map(len, self._choices.values())) > most:
            # In a large cycle, drawing shows far sooner than listing that there are too many.
            for each in islice(self._random(goals), 2 * max(most, len(goals))):
                sample.append(each)
                distinct.add(frozenset(each))
                if len(distinct) > most and len(sample) >= len(goals):
                    break
        if len(distinct) <= most and len(every := list(islice(self._every(goals), most + 1))) <= most:
            return every, False
        return sample[: max(most, len(goals))], True

    def _every(self, goals: list[str]) -> Iterator[Derivation]:
        """Yields every derivation of the goals. Only choices that can be completed are made, to avoid dead ends."""
        for goal in goals:
            stack: list[tuple[Inputs, list[str]]] = [({}, [goal])]
            while stack:
                used, pending = stack.pop()
                while pending:
                    if (node := pending.pop()) in used:
                        continue
                    if node in self._choices:
                        first, *others = self._options(node, used)
                        stack += [({**used, node: [other]}, [*pending, other]) for other in reversed(others)]
                        used[node] = [first]
                    else:
                        used[node] = self._inputs[node]
                    pending += used[node]
                yield _in_order(goal, used)

    def _random(self, goals: list[str]) -> Iterator[Derivation]:
        """Yields random derivations without end, for each goal in turn. The seed is fixed."""
        outputs = grouped((source, node) for node, sources in self._inputs.items() for source in sources)
        generator = random.Random(0)
        while True:
            used = self._draw(outputs, generator)
            yield from (_in_order(goal, used) for goal in goals)

    def _options(self, node: str, used: Inputs) -> list[str]:
        """The inputs that can be had without the node, given the choices so far."""
        inputs = self._inputs | used
        possible = self._derivable(reached([node], inputs)[1:], inputs)
        return [source for source in inputs[node] if source in possible]

    def _derivable(self, nodes: list[str], inputs: Inputs) -> set[str]:
        """Those of `nodes` that follow from the given ones among them."""
        outputs = grouped((source, node) for node in nodes for source in inputs.get(node, ()))
        waiting = {node: len(inputs.get(node, ())) if node in self._needs_all else 1 for node in nodes}
        found = [node for node in nodes if not inputs.get(node)]
        for source in found:
            for node in outputs.get(source, ()):
                waiting[node] -= 1
                if not waiting[node]:
                    found.append(node)
        return set(found)

    def _draw(self, outputs: Inputs, generator: random.Random) -> Inputs:
        """Chooses one input at random for each node that has a choice, and returns the inputs that every node uses.

        When all the remaining nodes wait for each other in a cycle, one takes an input that is already derived.
        """
        used = self._inputs | {node: [generator.choice(sources)] for node, sources in self._choices.items()}
        waiting = {node: len(sources) for node, sources in used.items()}
        ready = [node for node in used if not waiting[node]]
        offers: list[tuple[str, str]] = []
        while ready or offers:
            if not ready:
                node, source = offers.pop(generator.randrange(len(offers)))
                if waiting[node]:
                    used[node], waiting[node] = [source], 0
                    ready.append(node)
                continue
            source = ready.pop()
            for node in outputs.get(source, ()):
                if node in self._choices and used[node] != [source]:
                    offers.append((node, source))
                else:
                    waiting[node] -= 1
                    if not waiting[node]:
                        ready.append(node)
        return used


def _in_order(goal: str, used: Inputs) -> Derivation:
    """The goal and the nodes that it rests on, each after its inputs."""
    ordered: Derivation = {}
    stack = [(goal, iter(used[goal]))]
    while stack:
        node, sources = stack[-1]
        source = next((source for source in sources if source not in ordered), None)
        if source is None:
            ordered[node] = used[node]
            stack.pop()
        else:
            stack.append((source, iter(used[source])))
    return ordered
