"""Makes an output folder loadable on this machine, when its paths are the sensor's."""

import os
import posixpath
from collections.abc import Sequence
from pathlib import Path

from snortopt.core.text import decode, read_bytes
from snortopt.deployment.configs import editing
from snortopt.deployment.configs.include_target import IncludeTarget
from snortopt.deployment.configs.listing import Edit, Include
from snortopt.deployment.configs.names import Names, is_generated
from snortopt.deployment.quoting import yaml_string
from snortopt.deployment.rule_files import GENERATED_FOLDER
from snortopt.deployment.templating import Templates
from snortopt.engine.loading.written import Written
from snortopt.engine.process import Scratch
from snortopt.rules.model import RuleFile, RuleSet
from snortopt.rules.reading.sources import Source


def needs_local_paths(written: Written) -> bool:
    return (
        _written_for(written) != str(written.folder) or "sensor_rules" in written.options or bool(written.moved_rules)
    )


def local_config(written: Written, target: IncludeTarget, scratch: Scratch) -> Path:
    """A whole config is put among its base's neighbours, which its relative paths name."""
    config = written.folder / target.file_name
    place = written.base if written.base and written.base.exists() else config
    data = read_bytes(config)
    if needs_local_paths(written):
        data = _with_local_paths(written, target, place, scratch)
        there, here = (
            os.fsencode(f"default-rule-path: {yaml_string(posixpath.join(folder, GENERATED_FOLDER))}")
            for folder in (_written_for(written), str(written.folder))
        )
        data = data.replace(there, here)
    elif written.base is None:
        return config
    return scratch.beside_links(place, data)


def _written_for(written: Written) -> str:
    return written.plan.document.sensor_output or str(written.folder)


def _with_local_paths(written: Written, target: IncludeTarget, place: Path, scratch: Scratch) -> bytes:
    """The config as it stands, hand edits included, with each file that we know replaced by its copy here.

    It is read as if it were installed at `place`, where its includes can be followed.
    """
    config = written.folder / target.file_name
    decoded = decode(read_bytes(config), config)
    references = [each for each in target.read(place, decoded.text).references if each.config == place]
    # An output that names only its own copies loads with the download gone.
    names = Names(RuleSet(written.engine) if all(map(is_generated, references)) else written.inputs.rule_set)

    paths = []
    for reference in references:
        if is_generated(reference):
            paths.append(os.path.abspath(written.folder / GENERATED_FOLDER / reference.base_name))
        paths += [_local_copy(file, written.inputs.sources, scratch) for file in names.files(reference)]
    own = target.read(place, editing.blank_our_block(decoded.text, config))
    changeable = [each for each in own.references if each.config == place or own.computed]
    remove = [each for each in changeable if is_generated(each) or names.files(each)]
    edit = Edit(remove, [Include("", path, "") for path in paths])
    return decoded.encode(target.rewrite(place, decoded.text, edit, target.block_renderer(Templates())))


def _local_copy(file: RuleFile, sources: Sequence[Source], scratch: Scratch) -> str:
    if file.root:
        return str(file.root / file.name)
    source = next(source for source in sources if source.shown(file.name) == file.shown)
    path = scratch.new_folder() / "member.rules"
    path.write_bytes(source.read(file.name))
    return str(path)
