import json
from pathlib import Path

import pytest
from support import write

from snortopt import SnortoptError
from snortopt.attacks.load import load_attacks

SCORED = {"name": "Group", "techniques": [{"techniqueID": "T1190", "score": 2}]}
UNFOLDED = {"techniqueID": "T1059", "color": "", "comment": "", "metadata": [], "links": [], "showSubtechniques": True}


def steps(*documents):
    files = [Path(write(f"{n}.json", json.dumps(document))) for n, document in enumerate(documents)]
    return [[step.attack for step in each.steps] for each in load_attacks(files, ())[0]]


@pytest.mark.parametrize(
    ("annotation", "counts"),
    [
        ({"color": "#ff0000"}, True),
        ({"comment": "seen"}, True),
        ({"metadata": [{"name": "seen", "value": "May"}]}, True),
        ({"links": [{"label": "report", "url": "https://example.org"}]}, True),
        ({"links": [{"divider": True}]}, True),
        ({"metadata": [{"name": "seen", "value": ""}]}, False),
        ({"comment": "seen", "enabled": False}, False),
        ({}, False),
    ],
)
def test_annotations_count_as_in_the_navigator(annotation, counts):
    layer = {"techniques": [*SCORED["techniques"], UNFOLDED | annotation]}
    assert steps(layer) == [["T1190", "T1059"] if counts else ["T1190"]]


def test_bare_ids_count_where_nothing_is_annotated():
    assert steps({"techniques": [{"techniqueID": "T1190"}, UNFOLDED]}) == [["T1190"]]


def test_a_score_of_zero_is_reported(caplog):
    assert steps({"techniques": [*SCORED["techniques"], UNFOLDED | {"score": 0}]}) == [["T1190"]]
    assert "scores T1059 at 0 or less" in caplog.text


@pytest.mark.parametrize("techniques", [None, [], [UNFOLDED], [{"techniqueID": "T1059", "enabled": False}]])
def test_a_blank_layer_is_skipped_unless_there_is_nothing_else(techniques, caplog):
    blank = {"name": "New tab", "domain": "enterprise-attack"} | (
        {} if techniques is None else {"techniques": techniques}
    )
    assert steps([blank, SCORED]) == steps(blank, SCORED) == [["T1190"]]
    assert caplog.text.count("layer 'New tab' has no enabled technique") == 2
    with pytest.raises(SnortoptError, match=r"0\.json: layer 'New tab' has no enabled technique"):
        steps([blank, blank])
