"""plan.json and the record of the deployed rules beside it: writing them, and reading them back."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from snortopt.core import limits
from snortopt.core.errors import SnortoptError, located, some
from snortopt.core.skipping import AFTER_HANDSHAKE, Skipping
from snortopt.core.text import file_digest, read_text
from snortopt.core.version import WRITTEN_BY
from snortopt.core.writing import is_signed
from snortopt.deployment.older_plans import as_format_2, with_sids
from snortopt.results.documents import PLAN_FORMAT, PlanDocument, Sids
from snortopt.rules.firing import Loaded, LoadedRule
from snortopt.rules.ids import from_ranges
from snortopt.rules.labels import SEVERITIES
from snortopt.rules.model import RuleId, RuleSet
from snortopt.rules.syntax.dialect import Engine

PLAN_FILE, RECORD_FILE = "plan.json", "deployed.json"
T = TypeVar("T")


class _Record(msgspec.Struct):
    about: str
    rules: list[LoadedRule]


@dataclass(frozen=True)
class StoredPlan:
    """A plan.json. Its `chosen`, `dropped` and `setters` rules each have the category that they were in."""

    path: Path
    document: PlanDocument

    @cached_property
    def chosen(self) -> dict[RuleId, str]:
        return self._ids(lambda sids: sids.chosen)

    @cached_property
    def dropped(self) -> dict[RuleId, str]:
        return self._ids(lambda sids: sids.dropped)

    @cached_property
    def setters(self) -> dict[RuleId, str]:
        return self._ids(lambda sids: sids.setters)

    def _ids(self, kind: Callable[[Sids], dict[str, str]]) -> dict[RuleId, str]:
        ranges = kind(self.document.sids) if self.document.sids else {}
        return {each: category for category, text in ranges.items() for each in self.parse_ids(text)}

    def parse_ids(self, ranges: str) -> list[RuleId]:
        try:
            return from_ranges(ranges)
        except ValueError as error:
            raise SnortoptError(str(error), self.path) from None

    def naming_sids(self, rule_set: RuleSet) -> "StoredPlan":
        """The same plan, with sids even if it was stored without."""
        return self if self.document.sids else StoredPlan(self.path, with_sids(self.document, rule_set))

    @property
    def bypass(self) -> Skipping | None:
        if (stored := self.document.bypass) is None:
            return None
        tls, quic = (
            stored.encrypted_after_bytes or AFTER_HANDSHAKE if is_so else None for is_so in (stored.tls, stored.quic)
        )
        if stored.flows:
            return Skipping(flows=stored.depth_bytes, tls=tls, quic=quic)
        return Skipping(request_bodies=stored.request_depth_bytes, reply_bodies=stored.depth_bytes, tls=tls, quic=quic)

    def is_unchanged(self, name: str) -> bool:
        """Whether this file of the output lies beside the plan as it was written."""
        path = self.path.parent / name
        return name in self.document.outputs and path.is_file() and file_digest(path) == self.document.outputs[name]

    def read_record(self) -> Loaded | None:
        """The rules as they were deployed. None unless this plan's own record of them lies beside it."""
        if not self.is_unchanged(RECORD_FILE):
            return None
        path = self.path.with_name(RECORD_FILE)
        rules = _convert(_read_json(path), _Record, path).rules
        if odd := next((each for each in rules if each.severity not in SEVERITIES), None):
            raise SnortoptError(f"rule {odd.label} has no known severity", path)
        return {each.id: each for each in rules}

    def changes_in(self, rule_set: RuleSet) -> str | None:
        recorded = set(self.document.inputs.values())
        changed = [Path(name).name for name, digest in rule_set.digests.items() if digest not in recorded]
        cause = f"the rules have changed since this plan was made: {some(changed)}"
        return located(cause, self.path) if changed else None


def record_bytes(loaded: Loaded) -> bytes:
    """One rule to a line, so that a night changes only the lines of its own rules."""
    about = json.dumps(f"{WRITTEN_BY}: each rule that this output loads, for later runs to compare with.")
    lines = b",\n".join([_record_line(loaded[each]) for each in sorted(loaded)])
    return b'{"about": %s, "rules": [\n%s\n]}\n' % (about.encode(), lines)


def _record_line(rule: LoadedRule) -> bytes:
    try:
        return msgspec.json.encode(rule)
    except UnicodeEncodeError:
        # The rule has bytes that are not UTF-8. Only the slower library can escape them.
        return json.dumps(msgspec.to_builtins(rule)).encode()


def read_plan_behind(output: Path) -> StoredPlan | None:
    """The plan that a file is an unchanged output of, if that lies beside it and names its sids."""
    path = output.with_name(PLAN_FILE)
    if not (output.is_file() and is_signed(path)):
        return None
    plan = read_plan(path)
    return plan if plan.document.sids and plan.is_unchanged(output.name) else None


def read_plan(path: Path) -> StoredPlan:
    stored = _read_json(path)
    version = stored.get("format") if isinstance(stored, dict) else None
    if isinstance(version, int) and version > PLAN_FORMAT:
        raise SnortoptError(f"format {version} needs a newer snortopt; this one reads up to {PLAN_FORMAT}", path)
    document = _convert(as_format_2(stored) if version == 1 else stored, PlanDocument, path)
    if document.engine not in tuple(Engine):
        raise SnortoptError(f"engine: {document.engine!r} is not one of {', '.join(Engine)}", path)
    return StoredPlan(path, document)


def _read_json(path: Path) -> Any:
    if not (text := read_text(path, limits.RULE_FILE_BYTES)).strip():
        raise SnortoptError("the file is empty", path)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise SnortoptError(f"malformed JSON: {error.msg}", path, error.lineno) from None
    except (RecursionError, ValueError):
        raise SnortoptError("malformed JSON: it is nested too deeply, or has too long a number", path) from None


def _convert(stored: Any, kind: type[T], path: Path) -> T:
    try:
        return msgspec.convert(stored, kind)
    except msgspec.ValidationError as error:
        raise SnortoptError(f"not as snortopt writes it: {error}", path) from None
