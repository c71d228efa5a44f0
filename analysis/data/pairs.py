"""Trials that two people played together: from their logs, or from a table of their pushes."""

import logging
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path

from agents.catalogue import DEFAULT_POPULATION
from agents.errors import HerdlabError
from analysis.data.dataset import Dataset
from analysis.data.trial_summary import TrialSummary
from analysis.measures.pushes import Push
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES
from trials.sets.library import load_trials
from trials.sets.trial import Trial

PUSHES_FILE, SET_FILE = "pushes.csv", "iniExperimentC.csv"
_COLUMNS = ("trial", "player", "cow", "duration_s", "start_s", "end_s")


@dataclass(frozen=True)
class PairTrial:
    """One pair's go at one start."""

    pair: str
    trial: Trial
    duration_s: float
    pushes: tuple[Push, ...]

    @property
    def start(self) -> Hashable:
        """Equal for all goes at it."""
        return self.trial.id, tuple((round(cow.x, 1), round(cow.y, 1)) for cow in self.trial.targets)


def named_under(folder: Path, name: str) -> Path | None:
    """The file of a name that is nearest the top of a folder, in any letter case."""
    found = [path for path in folder.rglob("*") if path.name.lower() == name.lower()]
    return min(found, key=lambda path: (len(path.parts), path), default=None)


def pairs_in_files(source: Path, trials: str | Path | None = None) -> list[PairTrial]:
    """From a table of pushes or a folder that holds one. `trials` is its set, unless the original's lies there too."""
    if not source.exists():
        raise HerdlabError(f"{source}: there is no such file or folder")
    folder, pushes = (source.parent, source) if source.is_file() else (source, named_under(source, PUSHES_FILE))
    if pushes is None or (trials := trials or named_under(folder, SET_FILE)) is None:
        raise HerdlabError(f"{source}: found no {SET_FILE + '; name the set with --trials' if pushes else PUSHES_FILE}")
    starts = {trial.id: trial for trial in load_trials(trials).trials}
    table = read_table(
        pushes, lambda names: {"pair", *_COLUMNS} <= set(names), ", ".join(("pair", *_COLUMNS)), MAX_SETTINGS_BYTES
    )
    played: dict[tuple[str, float], list[Push]] = defaultdict(list)
    durations = {}
    for row in table.rows():
        trial, player, cow, duration, start, end = (table.number(row, table.columns.index(name)) for name in _COLUMNS)
        if trial not in starts or len((own := starts[int(trial)]).herders) != 2:
            raise table.error(row.number, "trial", f"the set has no trial {trial:g} for two")
        for name, value, most in (("player", player, 2), ("cow", cow, len(own.targets))):
            if value not in range(1, most + 1):
                raise table.error(row.number, name, f"it must be from 1 to {most}")
        if not 0 <= start <= end:
            raise table.error(row.number, "end_s", "a push cannot end before it starts, or start before 0")
        key = dict(zip(table.columns, row.cells, strict=False)).get("pair", ""), trial
        played[key].append(Push(start, end - start, int(player) - 1, int(cow) - 1))
        durations[key] = duration
    return [
        PairTrial(pair, starts[int(trial)], durations[pair, trial], tuple(own)) for (pair, trial), own in played.items()
    ]


def pairs_in_logs(dataset: Dataset) -> list[PairTrial]:
    """From logs of cows in which both seats are players'. A warning counts those whose field rules them out."""
    logs = {
        trial.path: trial
        for trial in dataset.usable()
        if len(trial.players) == len(trial.sidecar.seats) == 2 and trial.sidecar.population == DEFAULT_POPULATION
    }
    hindered = [path for path, trial in logs.items() if _is_hindered(trial)]
    if hindered:
        logging.getLogger("herdlab").warning(
            "Left out %d log(s) with obstacles, fences, fog or events, such as %s: the rule is for people who can see "
            "every cow and walk straight to it.",
            len(hindered),
            hindered[0],
        )
    return [
        PairTrial(trial.sidecar.participant, trial.sidecar.trial, trial.sidecar.duration_s, trial.team_pushes)
        for path, trial in logs.items()
        if path not in hindered
    ]


def _is_hindered(trial: TrialSummary) -> bool:
    met = trial.sidecar.events_within(trial.sidecar.ticks)
    return trial.sidecar.field.has_barriers or trial.had_fog or any(event.is_felt_by_models for event in met)
