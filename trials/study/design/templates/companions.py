"""The files that some templates need beside their `study.toml`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from trials.engine.settings import Settings
from trials.engine.setup import resolve
from trials.runs.run import LogDestination, run_headless
from trials.sets.generating import generate_trials
from trials.sets.library import load_trials
from trials.sets.writing import save_trials

_RECORDINGS_A_SIDE, _RECORDED_S = 6, 20.0


def _write_one_or_three_cows(path: Path) -> None:
    save_trials(generate_trials(10, targets=(1, 3), spacing=5, seed=1, name="cows"), path)


def _write_recordings(herder: str, folder: Path) -> None:
    """Both sides have the same starts, so that a start says nothing of the side."""
    trial_set = load_trials("multi")
    for trial in trial_set.trials[:_RECORDINGS_A_SIDE]:
        setup = resolve(trial_set, trial, Settings(herder=herder, time_limit_s=_RECORDED_S))
        run_headless(setup, LogDestination.in_folder(folder, setup))


COMPANIONS: dict[str, dict[str, Callable[[Path], None]]] = {
    "factorial": {"cows.toml": _write_one_or_three_cows},
    "human-or-model": {
        "recordings/placeholder": partial(_write_recordings, "dpmp-embodied"),
        "recordings/model": partial(_write_recordings, "dpmp-sca"),
    },
}
"""For a template, what writes each of its other files or folders."""
