"""Follows a Lua config's assignments without running it. What would need running becomes UNKNOWN."""

import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located
from snortopt.core.text import line_at, read_text
from snortopt.deployment.configs.listing import UNKNOWN, Listing, find_here
from snortopt.targets.snort3.lua_tokens import Token, tokenize

_OPENERS = {"function", "if", "do", "repeat"}
_CLOSERS = {"end", "until"}
_KEYWORDS = _OPENERS | _CLOSERS | {"then", "else", "elseif", "local", "return", "for", "while", "in", "break"}
_OPERATORS = {"and", "or", "+", "-", "*", "/", "%", "^", "==", "~=", "<", ">", "<=", ">="}
_LIST_KEYS = ("rules", "include", "variables")
_MOST_PIECES = 10_000
# Snort's own files, which hold no rule list.
_RULELESS = {"snort_defaults.lua", "file_magic.lua"}


class Piece(NamedTuple):
    """A string literal, or a value that cannot be known, and where it is written."""

    text: str
    path: Path
    source: str
    token: Token


@dataclass(frozen=True)
class Text:
    """A Lua string, number or boolean, as the pieces that were joined to make it."""

    pieces: tuple[Piece, ...]

    @property
    def value(self) -> str:
        return "".join(piece.text for piece in self.pieces)


# A table with the key UNKNOWN may have other entries than those that were seen.
Table = dict[str, "Value"]
Value = Text | Table | None


def read_globals(path: Path, source: str, listing: Listing) -> Table:
    names: Table = {}
    _Reader(path, source, (), names, listing).statements()
    return names


class _Reader:
    def __init__(self, path: Path, source: str, parents: tuple[Path, ...], names: Table, listing: Listing) -> None:
        self._path, self._source, self._parents, self._names, self._listing = (
            path,
            source,
            parents,
            names,
            listing,
        )
        self._tokens = tokenize(source, path)
        self._position = 0
        self._nesting = 0

    def statements(self) -> None:
        blocks = 0
        while (token := self._peek()).kind != "end":
            if token.kind != "name" or token.text in _KEYWORDS:
                self._next()
                blocks = max(blocks + self._block_change(token), 0)
            elif (keys := self._keys()) in (["include"], ["dofile"]):
                self._include(self._operand(), token, conditional=blocks > 0)
            elif self._accept("="):
                self._assign(keys, self._expression(), token, conditional=blocks > 0)
            elif self._peek()[:2] == ("symbol", "["):
                self._skip_group()
                # A key that is computed may be any of the table's.
                if self._accept("="):
                    self._assign(keys, self._expression(), token, conditional=True)

    def _assign(self, keys: list[str], value: Value, token: Token, conditional: bool) -> None:
        if conditional and keys in (["ips"], ["ips", "rules"], ["ips", "include"]):
            cause = f"{'.'.join(keys)} is set in a branch, loop or function; what that loads cannot be known"
            self._cannot_follow(cause, token)
            if keys != ["ips"]:
                return
            # The files that it listed before are still the best guess.
            before = self._lookup(keys)
            lists = {key: before[key] for key in _LIST_KEYS if key in before} if isinstance(before, dict) else {}
            value = lists | {UNKNOWN: self._unknown(token)}
        elif conditional:
            value = self._unknown(token)
        table = self._names
        for key in keys[:-1]:
            inner = table.get(key)
            if not isinstance(inner, dict):
                inner = table[key] = {} if inner is None else {UNKNOWN: inner}
            table = inner
        table[keys[-1]] = value

    def _include(self, name: Value, token: Token, conditional: bool) -> None:
        wanted = name.value if isinstance(name, Text) else UNKNOWN
        nested = find_here(wanted, self._path)
        parents = (*self._parents, self._path)
        if conditional and UNKNOWN in wanted:
            return  # The stock file's hook for --tweaks.
        if nested and not conditional:
            if self._listing.enter(nested, parents, self._line(token)):
                _Reader(nested, read_text(nested), parents, self._names, self._listing).statements()
        elif nested:
            cause = f"{wanted} is included in a branch, loop or function; what that loads cannot be known"
            self._cannot_follow(cause, token)
            self._names[UNKNOWN] = self._unknown(token)
        elif wanted.rpartition("/")[2] not in _RULELESS:
            self._listing.not_found(wanted, self._path, self._line(token))

    def _cannot_follow(self, cause: str, token: Token) -> None:
        self._listing.computed.append(located(cause, self._path, self._line(token)))

    def _expression(self) -> Value:
        start = self._peek()
        value = self._concatenation()
        while (token := self._peek()).kind != "string" and token.text in _OPERATORS:
            self._next()
            other = self._concatenation()
            if token.text != "or":
                value = self._unknown(start)
            elif value is None or (isinstance(value, Text) and value.value == "false"):
                value = other
        return value

    def _concatenation(self) -> Value:
        operands = [(self._peek(), self._operand())]
        while self._accept(".."):
            operands.append((self._peek(), self._operand()))
        if len(operands) == 1:
            return operands[0][1]
        pieces: list[Piece] = []
        size = 0
        for token, value in operands:
            more = (value if isinstance(value, Text) else self._unknown(token)).pieces
            pieces += more
            size += sum(len(piece.text) for piece in more)
            if len(pieces) > _MOST_PIECES or size > limits.TEXT_FILE_BYTES:
                raise SnortoptError("this string grows past any real rule list", self._path, self._line(token))
        return Text(tuple(pieces))

    def _operand(self) -> Value:
        self._nesting += 1
        if self._nesting > limits.NESTING_DEPTH:
            cause = f"nested deeper than the limit of {limits.NESTING_DEPTH} levels"
            raise SnortoptError(cause, self._path, self._line(self._peek()))
        start = self._peek()
        value = self._primary()
        while self._starts_call():
            if self._accept(":"):
                self._next()
            else:
                self._skip_group()
            value = self._unknown(start)
        self._nesting -= 1
        return value

    def _primary(self) -> Value:
        token = self._peek()
        if token.kind == "name" and token.text not in _KEYWORDS | {"not", "true", "false"}:
            keys = self._keys()
            value = self._lookup(keys)
            # A name that is never set here may come from a file that we could not read. In "x = x or { }" it does not.
            is_defaulted = self._peek()[:2] == ("name", "or") and self._peek(1)[:2] == ("symbol", "{")
            return (
                self._unknown(token) if value is None and keys[0] not in ("nil", "ips") and not is_defaulted else value
            )
        if token.kind == "end" or (token.kind == "symbol" and token.text in ",;})]"):
            return None
        self._next()
        if token.kind in ("string", "number") or token.text in ("true", "false"):
            return Text((Piece(token.text, self._path, self._source, token),))
        if token.text == "-" and self._peek().kind == "number":
            return Text((Piece(f"-{self._next().text}", self._path, self._source, token),))
        if token.text == "{":
            return self._table(token)
        if token.text == "(":
            value = self._expression()
            self._accept(")")
            return value
        if token.text == "function":
            blocks = 1
            while blocks and self._peek().kind != "end":
                blocks += self._block_change(self._next())
        else:
            self._operand()
        return self._unknown(token)

    def _table(self, opening: Token) -> Table:
        """Entries that have no key are numbered from 1, as in Lua."""
        table: Table = {}
        numbers = count(1)
        while not self._accept("}"):
            token, key = self._peek(), None
            if token.kind == "end":
                raise SnortoptError("malformed Lua: no } closes this table", self._path, self._line(opening))
            if self._accept("["):
                index = self._expression()
                key = index.value if isinstance(index, Text) else None
                self._accept("]")
                self._accept("=")
            elif token.kind == "name" and self._peek(1)[:2] == ("symbol", "="):
                key = token.text
                self._position += 2
            else:
                key = str(next(numbers))
            value = self._expression()
            if key in ("include", "rules") and table.get(key) is not None:
                cause = f"{key} is set again in one table; Lua keeps only this last value"
                self._listing.unknown.append(located(cause, self._path, self._line(token)))
            if key is not None:
                table[key] = value
            if not (self._accept(",") or self._accept(";") or self._peek()[:2] in (("symbol", "}"), ("end", ""))):
                raise SnortoptError("malformed Lua: expected , or } here", self._path, self._line(self._peek()))
        return table

    def _keys(self) -> list[str]:
        keys = [self._next().text]
        while True:
            if self._peek()[:2] == ("symbol", ".") and self._peek(1).kind == "name":
                keys.append(self._peek(1).text)
                self._position += 2
            elif self._peek()[:2] == ("symbol", "[") and self._peek(1).kind == "string" and self._peek(2).text == "]":
                keys.append(self._peek(1).text)
                self._position += 3
            else:
                return keys

    def _lookup(self, keys: list[str]) -> Value:
        value: Value = self._names
        for key in keys:
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def _starts_call(self) -> bool:
        token = self._peek()
        return token.kind == "string" or (token.kind == "symbol" and token.text in ("(", "{", "[", ":", "."))

    def _skip_group(self) -> None:
        if self._accept("."):
            self._next()
            return
        depth = 0
        while (token := self._next()).kind != "end":
            if token.kind == "symbol":
                depth += (token.text in "({[") - (token.text in ")}]")
            if depth <= 0:
                return

    def _block_change(self, token: Token) -> int:
        return (token.text in _OPENERS) - (token.text in _CLOSERS) if token.kind == "name" else 0

    def _unknown(self, token: Token) -> Text:
        return Text((Piece(UNKNOWN, self._path, self._source, token),))

    def _peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._position + ahead, len(self._tokens) - 1)]

    def _next(self) -> Token:
        self._position += 1
        return self._peek(-1)

    def _accept(self, symbol: str) -> bool:
        if found := self._peek()[:2] == ("symbol", symbol):
            self._position += 1
        return found

    def _line(self, token: Token) -> int:
        return line_at(self._source, token.start)


def source_offsets(text: Text, word: str) -> dict[int, tuple[Piece, int]]:
    """Where each use of a word in the value is written: its piece, and its offset in that piece's file."""
    places = {}
    base = 0
    for piece in text.pieces:
        written = re.compile(word).finditer(piece.source, piece.token.start, piece.token.end)
        for in_value, in_source in zip(re.finditer(word, piece.text), written, strict=False):
            places[base + in_value.start()] = (piece, in_source.start())
        base += len(piece.text)
    return places
