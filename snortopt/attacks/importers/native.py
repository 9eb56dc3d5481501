"""snortopt's own attacks file: sequences, graphs and trees."""

from snortopt.attacks.graph import Graph, sequences_of
from snortopt.attacks.model import AttackSequence, Step, attack_class
from snortopt.core.errors import suggestion
from snortopt.core.nodes import Node

FORMAT = 1
_SECTIONS = ("sequences", "graphs", "trees")


def read_attacks(document: Node) -> list[AttackSequence]:
    """The sequences of an attacks file, with a sequence for each path of its graphs and trees."""
    document.fields(optional=("format", *_SECTIONS))
    document.check_format(FORMAT)
    sequences: list[AttackSequence] = []
    names: set[str] = set()
    for section in _SECTIONS:
        for number, entry in enumerate(document.get(section).items(), 1):
            name = f"{section[:-1]} {number}" if entry.get("name").empty else entry.get("name").text()
            if name in names:
                entry.fail(f"the name {name!r} is used twice")
            names.add(name)
            weight = entry.need("weight").number() if "weight" in entry.entries() else 1.0
            if section == "sequences":
                sequences.append(AttackSequence(name, weight, _read_steps(entry)))
            else:
                graph = Graph(name, entry.file, entry.line, weight)
                (_fill_graph if section == "graphs" else _fill_tree)(graph, entry)
                sequences += sequences_of(graph)
    if not sequences:
        document.fail("no sequences, graphs or trees")
    return sequences


def _read_steps(entry: Node) -> tuple[Step, ...]:
    listed = entry.fields(["steps"], ["name", "weight", "description"])["steps"]
    steps = tuple(map(_step, listed.items()))
    if not any(step.damage for step in steps):
        listed.fail("a sequence needs at least one step with damage above 0")
    return steps


def _step(node: Node) -> Step:
    if node.pairs is None:
        return Step(attack_class(node.text()))
    node.fields(["attack"], ["damage"])
    return Step(attack_class(node.get("attack").text()), _damage(node))


def _damage(node: Node) -> float:
    return node.need("damage").number() if "damage" in node.entries() else 1.0


def _fill_graph(graph: Graph, entry: Node) -> None:
    entry.fields(["edges"], ["name", "weight", "description", "nodes", "and", "goals"])
    for edge in entry.get("edges").items():
        ends = [end.text() for end in edge.items()]
        if len(ends) != 2:
            edge.fail("an edge is a pair, [from, to]")
        graph.edges.append((attack_class(ends[0]), attack_class(ends[1])))
        graph.steps |= {node: Step(node) for node in graph.edges[-1]}

    def known(name: str, place: Node) -> str:
        if (node := attack_class(name)) not in graph.steps:
            place.fail(f"no edge touches {name!r}{suggestion(name, graph.steps)}")
        return node

    for name, details in entry.get("nodes").entries().items():
        node = known(name, details)
        attack = details.fields(optional=["attack", "damage"]).get("attack")
        if attack is not None and attack.empty:
            graph.steps[node] = None
        else:
            graph.steps[node] = Step(attack_class(attack.text()) if attack else node, _damage(details))
    graph.needs_all = {known(node.text(), node) for node in entry.get("and").one_or_more()}
    graph.goals = [known(node.text(), node) for node in entry.get("goals").one_or_more()]


def _fill_tree(graph: Graph, entry: Node) -> None:
    entry.fields(["goal"], ["name", "weight", "description"])
    graph.goals = [_add_branch(graph, entry.get("goal"))]


def _add_branch(graph: Graph, branch: Node) -> str:
    """Adds a branch of a tree and all below it to the graph, and returns the id of its top node."""
    node = str(len(graph.steps))
    if branch.pairs is None:
        graph.steps[node] = _step(branch)
        return node
    fields = branch.fields(optional=["attack", "damage", "and", "or"])
    if "and" in fields and "or" in fields:
        branch.fail("give 'and' or 'or', and nest one inside the other for both")
    children = fields.get("and", branch.get("or")).items()
    if "attack" not in fields and not children:
        branch.fail("expected 'attack', 'and' or 'or'")
    graph.steps[node] = Step(attack_class(fields["attack"].text()), _damage(branch)) if "attack" in fields else None
    if "and" in fields:
        graph.needs_all.add(node)
    for child in children:
        graph.edges.append((_add_branch(graph, child), node))
    return node
