"""Reads one rule file as its engine would."""

import math
import re
from dataclasses import dataclass, field, replace

from snortopt.core.errors import located
from snortopt.core.text import Decoded
from snortopt.rules.categories import file_category, merged_categories
from snortopt.rules.model import Rule, RuleFile, RuleId
from snortopt.rules.reading.parse import Parsed, parse_statement
from snortopt.rules.state import may_set_state
from snortopt.rules.syntax.dialect import Engine
from snortopt.rules.syntax.header import RuleSyntaxError
from snortopt.rules.syntax.requires import version_allows
from snortopt.rules.syntax.snort3_statements import on_one_line
from snortopt.rules.syntax.splitter import split
from snortopt.rules.syntax.statements import Kind, Statement

# Snort's reputation lists are also named .rules.
_ADDRESS_LIST = re.compile(r"(?:\s++|#.*+)*+(?:(?:\d++\.|[\da-f]*+:)[\da-f.:/]++(?:\s++|#.*+)*+)++")
_INDENTED = re.compile(r"\s(?=(?:.*[(;]\s*gid\s*:\s*(\d{1,10}))?).*[(;]\s*sid\s*:\s*(\d{1,10})")


@dataclass(frozen=True)
class Reading:
    """Commented-out rules are a third of a vendor's set, so by default only the setters are parsed."""

    engine: Engine
    version: tuple[int, ...]
    all_commented: bool = False


@dataclass
class Contents:
    """What one rule file holds, before it is merged with the others."""

    file: RuleFile
    categories: set[str]
    rules: list[Rule] = field(default_factory=list)
    includes: list[Statement] = field(default_factory=list)
    included: list[RuleFile] = field(default_factory=list)
    directives: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    indented: list[RuleId] = field(default_factory=list)
    is_blank: bool = False


def read_file(file: RuleFile, decoded: Decoded, reading: Reading) -> Contents:
    if _ADDRESS_LIST.fullmatch(decoded.text):
        return Contents(file, set(), remarks=[located("a list of addresses, not of rules; left alone", file.shown)])
    if file.base_name == "file_magic.rules" and reading.engine is Engine.SNORT3:
        cause = "Snort's config loads these file types itself, and refuses them a second time; left alone"
        return Contents(file, set(), remarks=[located(cause, file.shown)])
    if categories := merged_categories(file.base_name, decoded.text):
        contents = Contents(replace(file, merged=True), categories)
    else:
        contents = Contents(file, {file_category(file.base_name)}, is_blank=not decoded.text or decoded.text.isspace())
    text = _as_the_engine_needs(decoded, contents, reading.engine)
    if "\\\n" in text or "\\\r" in text:
        lines = enumerate(text.split("\n"), 2)
        after = frozenset(number for number, line in lines if line.lstrip()[:1] == "#" and line.rstrip()[-1] == "\\")
        contents.file = replace(contents.file, continued_comments=after)
    for statement in split(text, reading.engine):
        if statement.kind is Kind.RULE:
            _add_rule(statement, contents, reading)
        elif statement.kind is Kind.COMMENTED_RULE:
            _add_commented(statement, contents, reading)
        elif statement.kind is Kind.INCLUDE:
            contents.includes.append(statement)
        elif statement.kind is Kind.DIRECTIVE:
            contents.directives.append(statement.text)
        else:
            notes = contents.faults if statement.kind is Kind.FAULT else contents.remarks
            notes.append(located(statement.content, file.shown, statement.line))
            if statement.kind is Kind.IGNORED and (found := _INDENTED.match(statement.text)):
                contents.indented.append((int(found[1] or 1), int(found[2])))
    return contents


def _as_the_engine_needs(decoded: Decoded, contents: Contents, engine: Engine) -> str:
    """Faults of the whole file are mended, because the rules can be written out again without them."""
    text, causes = decoded.text, []
    if decoded.encoding != "utf-8":
        causes.append(f"saved as {decoded.encoding.upper()}")
    elif decoded.mark:
        causes.append("starts with a byte-order mark (BOM)")
    if "\r" in text and "\n" not in text.rstrip():
        mended = text.replace("\r", "\n")
        if "\n" in mended.strip():
            text = mended
            causes.append("has bare carriage returns for line ends")
    if causes:
        is_only_marked = decoded.encoding == "utf-8" and text is decoded.text
        contents.file = replace(contents.file, garbled_to=1 if is_only_marked else math.inf)
    for cause in causes:
        mend = f"{cause}, which {engine.label} cannot read; its rules go to a clean copy"
        contents.faults.append(located(mend, contents.file.shown, 1))
    return text


def _add_rule(statement: Statement, contents: Contents, reading: Reading) -> None:
    try:
        parsed = parse_statement(statement, contents.file, reading.engine)
    except RuleSyntaxError as error:
        contents.faults.append(located(f"{error}; rule skipped", contents.file.shown, statement.line))
        return
    if cause := _why_ignored(parsed, reading):
        contents.remarks.append(located(cause, contents.file.shown, statement.line))
        return
    if parsed.needs_suricata_8 and reading.version < (8,):
        cause = "this header needs Suricata 8; the rule is kept (give --engine-version 8 to quiet this)"
        contents.remarks.append(located(cause, contents.file.shown, statement.line))
    contents.rules.append(parsed.rule)
    contents.categories.add(parsed.rule.category)


def _why_ignored(parsed: Parsed, reading: Reading) -> str | None:
    if parsed.requires and reading.engine is Engine.SURICATA and not version_allows(parsed.requires, reading.version):
        version = ".".join(map(str, reading.version))
        return f"Suricata {version} skips this rule, which requires {parsed.requires} (see --engine-version)"
    if parsed.rule.action in ("block", "sblock") and reading.engine is Engine.SNORT2:
        return f"Snort 2 ignores a {parsed.rule.action} rule unless it runs inline; not counted (write drop)"
    return None


def _add_commented(statement: Statement, contents: Contents, reading: Reading) -> None:
    text = statement.content
    if "sid" not in text or not (reading.all_commented or may_set_state(text)):
        return
    if reading.engine is Engine.SNORT3:
        statement = statement._replace(content=on_one_line(text) or "")
    try:
        parsed = parse_statement(statement, contents.file, reading.engine)
    except RuleSyntaxError:
        return  # A comment that merely looks like a rule is still a comment.
    if not _why_ignored(parsed, reading):
        contents.rules.append(parsed.rule)
