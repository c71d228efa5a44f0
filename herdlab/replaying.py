"""Replaying logs and taking them over, from Python."""

import itertools
import logging
import os
from collections import defaultdict
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from agents.catalogue import DEFAULT_HERDER
from agents.errors import HerdlabError
from analysis.data.comparison import replay_notes
from analysis.data.groups import start_key
from herdlab.analysing import Paths, as_paths
from trials.logs.folders import find_logs
from trials.logs.log import Log
from trials.logs.reader import read_log
from trials.logs.sidecar import Sidecar, read_sidecar
from trials.runs import takeover
from trials.runs.rerun import model_seat
from trials.runs.run import DEFAULT_FOLDER, TrialResult, run_headless
from trials.views import View

if TYPE_CHECKING:
    from game.replay.viewer import Replay

_MOST_OVERLAID = 60


def replay(
    logs: Paths,
    against: Sequence[str | Path] = (),
    *,
    view: View = "top-down",
    take_over_s: float | None = None,
    out: str | Path = DEFAULT_FOLDER,
    fullscreen: bool | None = None,
) -> list[TrialResult]:
    """Open the viewer on some logs. Those of one start are overlaid. Returns the take-overs that were made.

    Parameters
    ----------
    against
        Model herders that play the same start, shown as ghosts.
    take_over_s
        Begin by handing the first log to the person at the keyboard at this time.
    out
        The folder for take-overs' logs.
    """
    from game.app.launch import chosen_preferences, open_game
    from game.replay.viewer import Viewer

    shown, results = prepare_replay(logs, against, Path(out)), list[TrialResult]()
    preferences = chosen_preferences(fullscreen=fullscreen)
    with open_game(preferences.fullscreen) as loader:
        viewer = Viewer(loader, shown, results, preferences.sensitivity, view == "first-person", preferences.turn_keys)
        if take_over_s is not None:
            viewer.showing.time = take_over_s
            viewer.hand_over(by_person=True)
        viewer.run()
    return results


def save_replay(
    logs: Paths,
    file: str | Path,
    against: Sequence[str | Path] = (),
    *,
    view: View = "top-down",
    at_s: float | None = None,
    speed: float = 1.0,
) -> Path:
    """Save a replay of one start as `.png`, `.gif` or `.mp4`, without a display. Returns the path used.

    A picture shows the time `at_s`, by default the end.
    """
    from game.replay import film

    if Path(file).suffix.lower() not in film.SUFFIXES:
        raise HerdlabError(f"{file}: a replay is saved as {', '.join(film.SUFFIXES)}")
    if not 0.1 <= speed <= 100 or not (at_s is None or at_s >= 0):
        raise HerdlabError("the speed must be from 0.1 to 100, and the time 0 or more")
    shown = prepare_replay(logs, against)
    if len(shown.trials) > 1:
        raise HerdlabError(
            f"these logs have {len(shown.trials)} different starts or fields, and a file shows one; pick fewer"
        )
    return film.save_replay(shown.logs(0), replay_notes, Path(file), view == "first-person", at_s, speed)


def take_over(
    log: str | Path | Log, from_s: float, herder: str | Path = DEFAULT_HERDER, *, out: str | Path = DEFAULT_FOLDER
) -> TrialResult:
    """Let a model carry on from exactly the state of a log at a time, and log that. It needs no display."""
    source = log if isinstance(log, Log) else read_log(log)
    return run_headless(*takeover.take_over(source, from_s, herder, False, Path(out)))


def prepare_replay(
    logs: Paths, against: Sequence[str | Path] = (DEFAULT_HERDER,), out: Path = DEFAULT_FOLDER
) -> "Replay":
    """Sort logs by their start. One that cannot be read is named in a warning, unless that leaves none."""
    from game.replay.viewer import Replay

    herders = [against] if isinstance(against, str) else against
    by_start: dict[Hashable, list[Path]] = defaultdict(list)
    by_population: dict[str, Sidecar] = {}
    faults = []
    for path in find_logs(as_paths(logs)):
        try:
            sidecar = _sidecar(path)
            by_start[start_key(sidecar)].append(path)
            by_population[sidecar.population] = sidecar
        except HerdlabError as error:
            faults.append(str(error))
    if not by_start:
        raise HerdlabError("\n".join(faults[:10]))
    if any(len(paths) > _MOST_OVERLAID for paths in by_start.values()):
        faults.append(f"all but the first {_MOST_OVERLAID} logs of a start")
    for fault in faults:
        logging.getLogger("herdlab").warning("Skipped %s", fault)
    # Any question about code is put before a window hides the terminal.
    for sidecar, herder in itertools.product(by_population.values(), herders):
        model_seat(sidecar, herder)
    return Replay([paths[:_MOST_OVERLAID] for paths in by_start.values()], herders, replay_notes, out)


def _sidecar(path: Path) -> Sidecar:
    return read_sidecar(path) if all(map(os.path.isfile, (path, path.with_suffix(".json")))) else read_log(path).sidecar
