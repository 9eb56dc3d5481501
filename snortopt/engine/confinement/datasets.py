"""Gives Suricata copies of the dataset files that it would write to."""

import hashlib
import os
import re
import shutil
from pathlib import Path

from snortopt.engine.confinement.suricata_config import Settings, is_on, section

_ABSOLUTE = "allow-absolute-filenames"
_OPTION = re.compile(r"\bdataset\s*:[^;\n]*")
_WRITTEN = re.compile(r"(,\s*(?:state|save)\s+)([^,]*[^,\s])")


class Datasets:
    """Gives Suricata copies of the sensor's datasets in scratch space, so that it never changes the real ones.

    `sensor_data` is the folder in which the sensor keeps them, and `folder` stands in for it.
    """

    def __init__(self, settings: Settings, sensor_data: Path, folder: Path) -> None:
        self._settings = section(settings, "datasets")
        self._sensor_data, self._folder = sensor_data, folder

    def settings(self) -> Settings:
        """Absolute names are forbidden, so that Suricata refuses any that were not replaced."""
        sets = {}
        for name in self._settings:
            sets[name] = each = dict(section(self._settings, name))
            if isinstance(each.get("load"), str):
                # The engine tries its data folder, and then the one that it was started in.
                in_data = self._sensor_data / each["load"]
                each["load"] = str(in_data) if os.path.exists(in_data) else os.path.abspath(each["load"])
            each |= {key: self._copy(each[key]) for key in ("state", "save") if isinstance(each.get(key), str)}
        return sets | {"rules": sets.get("rules", {}) | {_ABSOLUTE: "no"}}

    def in_rules(self, text: str) -> str:
        """A name that the sensor would refuse stays, to be refused here too."""
        may_leave = is_on(section(self._settings, "rules").get(_ABSOLUTE))

        def renamed(found: re.Match[str]) -> str:
            return found[1] + self._copy(found[2]) if may_leave or not _leaves(found[2]) else found[0]

        return _OPTION.sub(lambda option: _WRITTEN.sub(renamed, option[0]), text) if "dataset" in text else text

    def _copy(self, name: str) -> str:
        original = os.path.normpath(self._sensor_data / name)
        copy = "dataset-" + hashlib.sha256(os.fsencode(original)).hexdigest()[:16]
        if os.path.isfile(original) and os.access(original, os.R_OK) and not (self._folder / copy).exists():
            shutil.copyfile(original, self._folder / copy)
        return copy


def _leaves(name: str) -> bool:
    return os.path.isabs(name) or "../" in name
