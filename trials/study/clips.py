"""Playing back a recording for someone to watch, with nothing in it that tells who or what made it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict

from agents.animals.flock import Flock, FlockParameters
from agents.catalogue import is_loaded, population_class
from agents.compiled import Flags, Floats
from agents.errors import HerdlabError
from agents.parameters import Overrides
from agents.population import Population
from trials.engine.setup import Setup
from trials.engine.world import World
from trials.logs.log import Log
from trials.logs.reader import read_log
from trials.logs.rows import TARGET_COLUMNS
from trials.settings.declaration import tick_at
from trials.study.design.plan import PlannedTrial
from trials.study.design.variation.recordings import Clip, checksum_of
from trials.study.folders import ENROLMENT_FILE, FOLDERS
from trials.study.ledgers.withdrawals import read_withdrawals
from trials.study.records import DELETED_LOG, read_enrolment

_HERDER_STATE = ("x", "y", "heading_deg", "vx", "vy")
_TARGET_STATE = ("x", "y", "vx", "vy", "heading_deg", "contained")


class RecordingError(HerdlabError):
    """A recording cannot be shown. The message names its file, so it is for the experimenter alone."""


def watched_seat(trial: PlannedTrial) -> int:
    """The seat that a watcher follows, from 0."""
    return trial.setup.trial.player_seat


def play_clip(trial: PlannedTrial, study_origin: Path) -> Iterator[World]:
    """The same world at each tick of a clip, from its first moment to its last.

    The log is read and checked by this call, before the first world is asked for. Its rows are copied, so no model
    runs, and the world holds no commands, targets or goals. Its tick and time are the recording's.
    """
    assert trial.clip is not None
    log = _checked_log(trial.clip, study_origin)
    first, last = (min(tick_at(at), log.sidecar.ticks) for at in (trial.clip.from_s, trial.clip.to_s))
    return _worlds(trial.setup, log, first, last)


def without_file_names(plan: Iterable[PlannedTrial], is_gone: Callable[[Clip], bool]) -> tuple[PlannedTrial, ...]:
    """A plan that no longer names some recordings' files, as a name may hold a person's ID."""
    return tuple(
        trial.model_copy(update={"clip": trial.clip.model_copy(update={"file": DELETED_LOG})})
        if trial.clip and is_gone(trial.clip)
        else trial
        for trial in plan
    )


def _checked_log(clip: Clip, study_origin: Path) -> Log:
    path = study_origin / clip.file
    if clip.file == DELETED_LOG:
        raise RecordingError(f"the recording {clip.code} is missing, as its file was deleted")
    if not path.exists():
        raise RecordingError(f"{path}: this recording is missing")
    try:
        if checksum_of(path) != clip.sha256:
            raise HerdlabError(f"{path}: this recording has changed since the participant began")
        log = read_log(path)
        if _has_withdrawn(log, study_origin):
            raise HerdlabError(f"{path}: someone who played in this recording has withdrawn")
    except HerdlabError as error:
        raise RecordingError(str(error)) from None
    return log


def _has_withdrawn(log: Log, study_folder: Path) -> bool:
    for each in read_withdrawals(study_folder).withdrawals:
        if each.participant and each.participant in log.sidecar.seated.values():
            own = study_folder / FOLDERS[each.kind] / each.participant
            # A log from another study may be that of another person with the same ID.
            if not (own / ENROLMENT_FILE).exists() or read_enrolment(own).is_source_of(log.sidecar):
                return True
    return False


def _worlds(setup: Setup, log: Log, first: int, last: int) -> Iterator[World]:
    herders, targets = log.herders(*_HERDER_STATE), log.targets(*_TARGET_STATE)
    animals = _recorded_animals(setup, log, targets[0])
    world = World(herders[0, :, :3], animals, setup.time_limit_s, setup.scheduled_events)
    for tick in range(last + 1):
        if tick:
            world.place(herders[tick], targets[tick])
        if tick >= first:
            yield world


class _RecordedParameters(FlockParameters):
    """Any species' parameters, unchecked, as its class may be one that must not be imported."""

    model_config = ConfigDict(extra="allow")

    def changed(self, overrides: Overrides) -> Self:
        return self.model_copy(update=overrides)


class _RecordedAnimals(Population):
    """Animals of any species, that only take their places from a log."""

    own_columns: Mapping[str, Floats]
    _row = -1

    def step(self, herders: Floats) -> None:
        raise HerdlabError("a recording cannot be stepped")

    def place(self, positions: Floats, velocities: Floats, headings: Floats, contained: Flags) -> None:
        super().place(positions, velocities, headings, contained)
        self._row += 1

    def own_state(self) -> Mapping[str, NDArray[Any]]:
        return {name: values[self._row] for name, values in self.own_columns.items()}


class _RecordedFlock(_RecordedAnimals, Flock):
    """The same with a flock's timer."""

    def move(self, herders: Floats) -> None:
        self.step(herders)

    def place(self, positions: Floats, velocities: Floats, headings: Floats, contained: Flags) -> None:
        super().place(positions, velocities, headings, contained)
        self._ticks_inside = self._ticks_inside + 1 if self._row and contained.all() else 0


def _recorded_animals(setup: Setup, log: Log, start: Floats) -> Population:
    species = population_class(setup.population) if is_loaded(setup.population) else None
    appearance = species.appearance if species else str(log.sidecar.display.get("appearance", Population.appearance))
    base = _RecordedFlock if species and issubclass(species, Flock) else _RecordedAnimals
    kind: type[_RecordedAnimals] = type(base.__name__, (base,), {"appearance": appearance})
    parameters = _RecordedParameters.model_construct(**setup.population_parameters)
    animals = kind.on(setup.field, start[:, :2], parameters, np.random.default_rng(0))
    own = [name.removeprefix("t1_") for name in log.table.columns if name.startswith("t1_")]
    # Only our own logs say whether a cow has touched the zone, so that would tell them from the original game's.
    hidden = {*TARGET_COLUMNS, "touched_zone"}
    animals.own_columns = {name: log.targets(name)[..., 0] for name in own if name not in hidden}
    animals.place(start[:, :2], start[:, 2:4], np.radians(start[:, 4]), start[:, 5] > 0)
    return animals
