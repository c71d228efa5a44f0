import json
import sys
from collections import Counter
from importlib.machinery import PathFinder

import pandas as pd
import pytest

import herdlab
from tests.game.markers.isolation import isolated
from tests.game.markers.marked_study import write_marked_study
from tests.game.markers.test_markers import FIRST_TRIAL, SECOND_TRIAL

TIE_S = 1e-3
"""How well two clocks are tied, with room to spare."""


@pytest.mark.skipif(not PathFinder.find_spec("pylsl"), reason="the extra `lsl` is not installed")
def test_an_inlet_gets_each_marker_once_stamped_within_the_frame_of_its_tick():
    folder = write_marked_study()
    ended = isolated(sys.executable, "-m", "tests.game.markers.recorded_sitting")
    assert ended.returncode == 0, ended.stderr
    heard = json.loads(ended.stdout.splitlines()[-1])
    logs = [herdlab.read_log(path) for path in sorted(folder.glob("data/P1/logs/*.csv"))]
    markers = [json.loads(text) | {"stamp": stamp} for (text,), stamp, _ in heard["markers"]]
    names = [each.get("step", each["marker"]) for each in markers]
    around = ["sitting_start", "consent", "text", "pause", "resume", "question", "ending", "sitting_end"]
    assert Counter(names) == Counter(around + FIRST_TRIAL + SECOND_TRIAL)
    assert names[-1] == "sitting_end"

    states = pd.DataFrame([[*row, stamp] for row, stamp, _ in heard["state"]], columns=[*heard["labels"], "stamp"])
    assert states.t1_x.to_numpy() == pytest.approx(pd.concat(log.table.t1_x for log in logs).to_numpy(), abs=1e-6)
    assert dict(zip(heard["labels"], heard["units"], strict=True))["h1_x"] == "m"
    of_ticks = [each for each in markers if "time" in each and each["marker"] not in ("pause", "resume")]
    for each in of_ticks + states.to_dict("records"):
        name, tick = logs[int(each["order"]) - 1].path.name, round(each["time"] * 50)
        shown, done = next(frame[3:] for frame in heard["frames"] if frame[0] == name and frame[1] >= tick)
        assert shown - TIE_S <= each["stamp"] <= done + TIE_S
