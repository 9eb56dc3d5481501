"""Cuts a file into statements in the way of its engine."""

from collections.abc import Iterator

from snortopt.rules.syntax.characters import checked
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.snort3_statements import split_stream
from snortopt.rules.syntax.statements import Statement, split_lines


def split(text: str, engine: Engine) -> Iterator[Statement]:
    return checked(split_stream(text) if engine is Engine.SNORT3 else split_lines(text, engine), text, engine)
