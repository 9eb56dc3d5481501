"""YAML and JSON as a tree of nodes that know where they came from and check themselves.

YAML scalars stay text until a reader asks for a number, so `no` and `1.10` are never reinterpreted.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import yaml

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, suggestion
from snortopt.core.text import line_at, read_text
from snortopt.core.values import parse_number

T = TypeVar("T")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_COMMA_HINT = " (inside {} or [], a comma separates items: write 0.7 or '0,7')"
_TOO_DEEP = f"nested deeper than the limit of {limits.NESTING_DEPTH} levels"
# Text that is pasted from a web page has these.
_ODD_SPACE = re.compile("[\u00a0\u2007\u202f]")
_ODD_SPACE_CAUSE = "a no-break space stands here, which YAML takes for a letter; type a plain one"
_MISREAD_SPACE = re.compile(
    rf"""
    ^ [ -]*            # in the indentation, or after a list's dash
    (?: [\w.-]+ : )?   # or after a key
    {_ODD_SPACE.pattern}
    """,
    re.VERBOSE | re.MULTILINE,
)


@dataclass(slots=True)
class Node:
    """A value of a YAML or JSON document that knows its file and line, so that it can complain of itself."""

    file: str
    line: int | None
    scalar: str | None = None
    elements: "list[Node] | None" = None
    pairs: "list[tuple[Node, Node]] | None" = None
    key: str = ""
    column: int = 0
    end: tuple[int, int] = (0, 0)
    bracketed: bool = False
    tag: str | None = None
    size: int = 1
    depth: int = 1

    def fail(self, cause: str) -> NoReturn:
        if self.line and _ODD_SPACE.search(self.scalar or ""):
            cause = f"{_ODD_SPACE_CAUSE} ({cause})"
        raise SnortoptError(f"{self.key}: {cause}" if self.key else cause, self.file, self.line)

    @property
    def empty(self) -> bool:
        return self.scalar is None and self.elements is None and self.pairs is None

    def text(self) -> str:
        if self.line and _MISREAD_SPACE.match(self.scalar or ""):
            self.fail("expected a key and its value")
        if self.scalar is None or not self.scalar.strip():
            self.fail("expected a value" + (_COMMA_HINT if self.key.isdigit() else ""))
        return self.scalar.strip()

    def parsed(self, parser: Callable[[str], T]) -> T:
        try:
            return parser(self.text())
        except ValueError as error:
            self.fail(str(error))

    def number(self, most: float = 1e15, *, positive: bool = False) -> float:
        number = self.parsed(parse_number)
        if number < 0 or (positive and number == 0) or number > most:
            self.fail(f"{self.text()} must be {'above' if positive else 'at least'} 0 and at most {most:g}")
        return number

    def choice(self, known: Collection[str]) -> str:
        word = self.text().lower()
        if word not in known:
            self.fail(f"{self.text()!r} is not one of {', '.join(known)}")
        return word

    def flag(self) -> bool:
        return self.choice(("true", "yes", "on", "false", "no", "off")) in ("true", "yes", "on")

    def items(self) -> "list[Node]":
        if self.elements is None and not self.empty:
            self.fail("expected a list")
        return self.elements or []

    def one_or_more(self) -> "list[Node]":
        return [self] if self.scalar is not None else self.items()

    def entries(self) -> "dict[str, Node]":
        """A mapping whose keys are the user's own names."""
        if self.pairs is None and not self.empty:
            self.fail("expected keys with values")
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        for key, value in self.pairs or []:
            name = key.text()
            if name == "<<":
                for source in reversed(value.elements or [value]):
                    merged |= source.entries()
            elif name in own:
                first = f" (first on line {own[name].line})" if key.line else ""
                key.fail(f"key {name!r} is repeated{first}; keep one")
            else:
                own[name] = value
        return merged | own

    def fields(self, required: Collection[str] = (), optional: Collection[str] = ()) -> "dict[str, Node]":
        """A mapping whose keys are ours."""
        entries = self.entries()
        known = [*required, *optional]
        for name, value in entries.items():
            if name not in known:
                hint = _COMMA_HINT if name.isdigit() else suggestion(name, known)
                line = next((key.line for key, _ in self.pairs or [] if key.scalar == name), value.line)
                cause = f"unknown key {name!r}{hint or '; expected ' + ', '.join(known)}"
                raise SnortoptError(cause, self.file, line)
        for name in required:
            self.need(name)
        return entries

    def numbers(self, known: Collection[str]) -> dict[str, float]:
        return {name: value.number() for name, value in self.fields(optional=known).items()}

    def get(self, name: str) -> "Node":
        """One value of a mapping that may hold more than we know of; an empty node if it is absent."""
        return self.entries().get(name) or Node(self.file, self.line, key=name)

    def need(self, name: str) -> "Node":
        if name not in self.entries():
            self.fail(f"missing key {name!r}")
        return self.get(name)

    def format(self) -> float:
        """A file that names no format has the first."""
        return 1 if self.get("format").empty else self.get("format").number(positive=True)

    def check_format(self, newest: int) -> None:
        version = self.get("format")
        if self.format() > newest:
            version.fail(f"version {version.text()} needs a newer snortopt; this one reads up to {newest}")


def load_yaml(path: Path) -> Node:
    return parse_yaml(read_text(path), str(path))


def parse_yaml(text: str, file: str) -> Node:
    try:
        return _build(yaml.parse(text, _LOADER), file)
    except yaml.MarkedYAMLError as error:
        mark, context = error.problem_mark, error.context_mark
        refuse_odd_spaces(text[: mark.index + 1] if mark else text, file)
        cause = f"malformed YAML: {error.problem}"
        line = text.split("\n")[min(mark.line, text.count("\n"))][: mark.column + 1] if mark else ""
        if "\t" in line:
            cause += " (YAML needs plain spaces here, not tabs)"
        elif error.context and context:
            cause += f" {error.context} that starts on line {context.line + 1}"
        raise SnortoptError(cause, file, mark.line + 1 if mark else None) from None
    except yaml.reader.ReaderError as error:
        raise SnortoptError(f"malformed YAML: {error.reason}", file, line_at(text, error.position)) from None
    except UnicodeError:
        raise SnortoptError("malformed YAML: it holds an invalid character", file) from None


def refuse_odd_spaces(text: str, file: str) -> None:
    """Fails at the first no-break space that stands where YAML needs a plain one."""
    if found := _MISREAD_SPACE.search(text):
        raise SnortoptError(_ODD_SPACE_CAUSE, file, line_at(text, found.start()))


def _build(events: Iterator[Any], file: str) -> Node:
    """Works from events, so that depth and alias expansion are refused before they cost anything."""
    documents = Node(file, 1, elements=[])
    stack: list[tuple[Node, list[Node], str | None]] = [(documents, [], None)]
    anchors: dict[str, Node] = {}
    total = 0
    for event in events:
        node = Node(file, event.start_mark.line + 1, column=event.start_mark.column)
        anchor = getattr(event, "anchor", None)
        if isinstance(event, yaml.CollectionStartEvent):
            if len(stack) > limits.NESTING_DEPTH:
                node.fail(_TOO_DEEP)
            node.bracketed = bool(event.flow_style)
            stack.append((node, [], anchor))
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            node, children, anchor = stack.pop()
            _fill(node, children, isinstance(event, yaml.MappingEndEvent))
        elif isinstance(event, yaml.ScalarEvent):
            node.scalar = None if not event.style and event.value in ("", "~", "null") else event.value
            node.tag = event.tag
        elif isinstance(event, yaml.AliasEvent):
            if anchor not in anchors:
                node.fail(f"alias *{anchor} has no finished anchor before it")
            target, anchor = anchors[anchor], None
            node.scalar, node.elements, node.pairs = target.scalar, target.elements, target.pairs
            node.size, node.depth = target.size, target.depth
            total += target.size
        else:
            continue
        total += 1
        if total > limits.YAML_NODES:
            node.fail(f"more than the limit of {limits.YAML_NODES:,} values, aliases expanded")
        if node.depth > limits.NESTING_DEPTH + 1:
            node.fail(_TOO_DEEP)
        node.end = (getattr(event.end_mark, "line", 0) + 1, getattr(event.end_mark, "column", 0))
        if anchor:
            anchors[anchor] = node
        stack[-1][1].append(node)
    filled = [document for document in stack[0][1] if not document.empty]
    if len(filled) > 1:
        filled[1].fail("a second YAML document starts here; keep one per file")
    return filled[0] if filled else Node(file, 1)


def _fill(node: Node, children: list[Node], is_mapping: bool) -> None:
    node.size += sum(child.size for child in children)
    node.depth += max((child.depth for child in children), default=0)
    if not is_mapping:
        node.elements = children
        return
    node.pairs = list(zip(children[::2], children[1::2], strict=True))
    for key, value in node.pairs:
        value.key = key.scalar or ""


def parse_json(text: str, file: str, convert_object: Callable[[dict[str, Any]], object] | None = None) -> Any:
    try:
        return json.loads(text, object_hook=convert_object)
    except json.JSONDecodeError as error:
        if not text.strip():
            raise SnortoptError("the file is empty", file) from None
        hint = "; a log needs one record on each line" if error.msg == "Extra data" else ""
        raise SnortoptError(f"malformed JSON: {error.msg}{hint}", file, error.lineno) from None
    except RecursionError:
        raise SnortoptError(_TOO_DEEP, file) from None
    except ValueError as error:
        raise SnortoptError(f"malformed JSON: {error}", file) from None


def json_node(value: Any, file: str, key: str = "", depth: int = 0) -> Node:
    """Parsed JSON has no line numbers; the key's name locates a complaint."""
    node = Node(file, None, key=key)
    if depth > limits.NESTING_DEPTH:
        node.fail(_TOO_DEEP)
    if isinstance(value, dict):
        node.pairs = [
            (Node(file, None, scalar=name), json_node(item, file, name, depth + 1))
            for name, item in value.items()
            if name.strip()
        ]
    elif isinstance(value, list):
        node.elements = [json_node(item, file, key, depth + 1) for item in value]
    elif value is not None:
        node.scalar = value if isinstance(value, str) else json.dumps(value)
    return node


def load_json(path: Path) -> Node:
    return json_node(parse_json(read_text(path, limits.JSON_FILE_BYTES), str(path)), str(path))
