import os
import shutil
import signal
from pathlib import Path

import pytest
from support import SHARED, STOCK_CONFIG, require, rule, write

from snortopt import SnortoptError
from snortopt.engine.installed import find_engine
from snortopt.rules.syntax.dialect import Engine
from snortopt.targets.suricata_update import SuricataUpdate


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in os.environ:
        if name.startswith("SNORTOPT_"):
            monkeypatch.delenv(name)


@pytest.fixture(autouse=True)
def without_the_engines_own_rules(monkeypatch):
    """suricata-update is run without them too, so that no test depends on which Suricata is installed."""
    monkeypatch.setattr(SuricataUpdate, "added_files", lambda *_: [])


@pytest.fixture(autouse=True, scope="session")
def with_signals_as_in_a_terminal():
    """A shell starts a background job with Ctrl-C ignored, and our child processes would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)


@pytest.fixture(scope="session")
def data():
    require((SHARED / "data").is_dir(), "the public data in ../shared")
    return SHARED / "data"


@pytest.fixture(scope="session")
def suricata():
    require(shutil.which("suricata") and os.access(STOCK_CONFIG, os.R_OK), "Suricata and its stock config")


@pytest.fixture(scope="session")
def suricata8():
    """The program, where .ci/run installs it."""
    program = Path(os.environ.get("SURICATA8", "/opt/suricata8/bin/suricata"))
    require(os.access(program, os.X_OK), "Suricata 8, which .ci/run installs")
    return program


@pytest.fixture(params=["suricata", "snort2", "snort3"])
def engine(request):
    """Each engine that is installed."""
    if request.param == "suricata":
        request.getfixturevalue("suricata")
    try:
        find_engine(Engine(request.param))
    except SnortoptError:
        pytest.skip(f"needs {request.param} as snort on PATH")
    return request.param


@pytest.fixture
def paper():
    """The options for the paper's second example."""
    for number in range(1, 5):
        write(f"rules/l{number}.rules", rule(number))
    write(
        "attacks.yaml",
        """sequences:
  - {name: S1, weight: 1, steps: [a1, a2, a3, a4, a5]}
  - {name: S2, steps: [a1, a2, a6]}
  - {name: S3, steps: [a1, a2, a3, a7]}
  - {name: S4, steps: [a1, a2, a3, a4, a8]}
""",
    )
    write("mapping.yaml", "categories:\n  l1: [a1, a2]\n  l2: {a3: 1.0, a7: 1.0}\n  l3: [a4, a8]\n  l4: [a6]\n")
    write("costs.yaml", "categories: {l1: {cpu: 1}, l2: {cpu: 1}, l3: {cpu: 1}, l4: {cpu: 1}}\n")
    files = ["--attacks", "attacks.yaml", "--mapping", "mapping.yaml", "--costs", "costs.yaml"]
    return ["--rules", "rules", *files, "--omega-basis", "absolute", "--no-split", "--events", "keep"]
