"""How exactly markers are stamped, and what events cost, in a real window with a real LSL inlet.

It needs Linux, the extra `test`, and the right to make a network namespace. From Herdlab's folder:

    xvfb-run -s "-screen 0 1280x720x24" python -m benchmarks.markers
"""

import json
import sys
import tempfile
from contextlib import chdir
from datetime import datetime
from pathlib import Path

import numpy as np

import herdlab
from tests.game.markers.isolation import isolated

STUDY = """
format = "herdlab-study"
version = 3
name = "Benchmark"
markers = "lsl"
[settings]
time_limit_s = 4
teammates = 1
feedback = "none"
events = [
  { at_s = 1, sight_m = 25, minimap = true, pointers = true, influence_ring = true, herded_mark = true },
  { at_s = 2, sensitivity = 2, herder_speed = 8, parameters = { cows = { influence_radius = 40 } } },
  { at_s = 3, sight_m = "none", minimap = false },
]
[[factors]]
name = "view"
varies = "within"
levels = { eyes = {}, map = { view = "top-down" } }
[[blocks]]
name = "open"
set = "multi"
trials = [1, 2, 3]
[[blocks]]
name = "rocks"
set = "rocks"
trials = [1, 2]
"""


def tell(name: str, seconds: list[float]) -> None:
    least, median, most = 1000 * np.percentile(seconds, (0, 50, 100))
    print(f"{name}: median {median:.3f} ms, from {least:.3f} to {most:.3f} (n = {len(seconds)})")


def measure() -> None:
    Path("study").mkdir()
    Path("study/study.toml").write_text(STUDY)
    if (ended := isolated(sys.executable, "-m", "tests.game.markers.recorded_sitting", "real")).returncode:
        sys.exit(ended.stderr)
    heard = json.loads(ended.stdout.splitlines()[-1])
    logs = [herdlab.read_log(path) for path in sorted(Path("study/data/P1/logs").glob("*.csv"))]
    markers = [(json.loads(text), stamp, arrival) for (text,), stamp, arrival in heard["markers"]]
    print(f"{len(markers)} markers, {len({json.dumps(each[:2]) for each in markers})} of them different")
    print(f"{len(heard['state'])} states of {sum(len(log.table) for log in logs)} ticks")
    late, after_the_step, event_frames = [], [], []
    for marker, stamp, _ in markers:
        if "time" in marker and marker["marker"] not in ("pause", "resume"):
            own = (each for each in heard["frames"] if each[0] == logs[marker["order"] - 1].path.name)
            began, shown, _ = next(each[2:] for each in own if each[1] >= round(50 * marker["time"]))
            late.append(abs(stamp - shown))
            after_the_step.append(stamp - began)
            event_frames += [shown - began] * (marker["marker"] == "event")
    tell("stamp from the flip that showed its tick", late)
    tell("stamp after its tick was computed", after_the_step)
    tell("arrival after its stamp", [arrival - stamp for _, stamp, arrival in markers])
    tell("drawing an event's frame", event_frames)
    tell("drawing any frame", [shown - began for _, _, began, shown, _ in heard["frames"]])
    starts = (datetime.fromisoformat(log.sidecar.started_at).timestamp() for log in logs)
    tell("first tick after started_at", [log.onsets.unix_s[0] - at for log, at in zip(logs, starts, strict=True)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        measure()
