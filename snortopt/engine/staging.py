"""Makes an output folder loadable on this machine, when its paths are the sensor's."""

import os
from collections.abc import Sequence
from pathlib import Path

from snortopt.core.text import decode, read_bytes
from snortopt.engine.process import Scratch
from snortopt.rules.model import RuleFile, RuleSet
from snortopt.rules.reading.sources import Source
from snortopt.targets import editing
from snortopt.targets.base import GENERATED_FOLDER, Edit, Include, IncludeTarget
from snortopt.targets.names import Names, is_generated
from snortopt.targets.output import block_renderer
from snortopt.targets.templating import Templates


def with_local_paths(
    config: Path, target: IncludeTarget, rule_set: RuleSet, sources: Sequence[Source], scratch: Scratch
) -> bytes:
    """The config as it stands, hand edits included, with each file that we know replaced by its copy here."""
    decoded = decode(read_bytes(config), config)
    names = Names(rule_set)
    paths = []
    for reference in target.read(config, decoded.text).references:
        if is_generated(reference):
            paths.append(os.path.abspath(config.parent / GENERATED_FOLDER / reference.base_name))
        paths += [_local_copy(file, sources, scratch) for file in names.files(reference)]
    own = target.read(config, editing.without_block(decoded.text, config)).references
    remove = [each for each in own if each.config == config and (is_generated(each) or names.files(each))]
    edit = Edit(remove, [Include("", path, "") for path in paths])
    return decoded.encode(target.rewrite(config, decoded.text, edit, block_renderer(target, Templates())))


def _local_copy(file: RuleFile, sources: Sequence[Source], scratch: Scratch) -> str:
    if file.root:
        return str(file.root / file.name)
    source = next(source for source in sources if source.shown(file.name) == file.shown)
    path = scratch.new_folder() / "member.rules"
    path.write_bytes(source.read(file.name))
    return str(path)
