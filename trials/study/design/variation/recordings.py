"""The recordings that a block shows in place of trials to play."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from agents.errors import HerdlabError
from trials.engine.setup import Seat, Setup
from trials.files.text_files import MEGABYTE, read_bytes
from trials.files.validation import Frozen, Problem
from trials.logs.sidecar import Sidecar
from trials.sets.trial import HerderStart, Start, Trial, TrialSet
from trials.settings.declaration import tick_at
from trials.study.design.variation.recording_files import matching_logs, sidecar_of

SOURCE = "source"
"""The factor whose levels are the keys of `watch`."""
SHOWN_IN_A_CLIP = (
    *("view", "palette", "status", "sounds", "teammate_colour"),
    *("minimap", "influence_ring", "pointers", "herded_mark"),
)
"""The settings that reach a block that is watched. All else is as it was recorded."""
MAX_RECORDINGS = 1_000
MAX_RECORDING_BYTES, MAX_TOTAL_BYTES = 100 * MEGABYTE, 1_000 * MEGABYTE
_SET_NAME = "recordings"


class Clip(Frozen):
    """The part of a recording that is shown. It stays on the server.

    Attributes
    ----------
    file
        The log, as named from the study's folder.
    """

    file: str
    sha256: str
    from_s: float
    to_s: float

    @property
    def code(self) -> str:
        """What tables call the recording, as its file's name may hold someone's ID."""
        return self.sha256[:12]

    @property
    def length_s(self) -> float:
        """How long it is shown."""
        return round(self.to_s - self.from_s, 2)


class Recording(NamedTuple):
    """A clip, and what it takes to show it.

    Attributes
    ----------
    setup
        Its field and animals. Nothing in it tells who or what had a seat, and the watched herder is the only player.
    files
        The log and its sidecar, as named from the study's folder.
    """

    clip: Clip
    setup: Setup
    source: str
    is_simulated: bool
    files: tuple[str, ...]


def checksum_of(recording: Path) -> str:
    """What `Clip.sha256` holds."""
    return hashlib.sha256(read_bytes(recording, MAX_RECORDING_BYTES)).hexdigest()


def find_recordings(
    folder: Path, watch: Mapping[str, Sequence[str]], clip_s: tuple[float, float] | None
) -> tuple[dict[int, Recording], list[Problem]]:
    """A block's recordings by their number, and their faults, with places within the block."""
    sources, problems = _sources(folder, watch)
    if problems := problems or _too_much(list(sources)):
        return {}, problems
    recordings, by_content = dict[int, Recording](), dict[str, Recording]()
    for number, (path, source) in enumerate(sources.items(), 1):
        try:
            recordings[number] = found = _read(folder, path, source, number, clip_s)
        except HerdlabError as error:
            problems.append(Problem(("watch", source), str(error)))
            continue
        if (twin := by_content.setdefault(found.clip.sha256, found)).source != source:
            cause = f"{found.clip.file} is a copy of {twin.clip.file}, which is under {twin.source}; remove one of them"
            problems.append(Problem(("watch", source), cause))
    return recordings, problems


def set_of(recordings: Iterable[Recording]) -> TrialSet:
    """A set with a trial for each recording, so that they are ordered and counted as trials are."""
    trials = (each.setup.trial.model_copy(update={"factors": {SOURCE: each.source}}) for each in recordings)
    return TrialSet(name=_SET_NAME, trials=tuple(trials))


def set_of_sources(sources: Iterable[str]) -> TrialSet:
    """What is known of that set without the recordings, which need not outlast the study."""
    trials = (
        Trial(id=number, herders=(HerderStart(x=0, y=0),), targets=(Start(x=0, y=0),), factors={SOURCE: source})
        for number, source in enumerate(sources, 1)
    )
    return TrialSet(name=_SET_NAME, trials=tuple(trials))


def _sources(folder: Path, watch: Mapping[str, Sequence[str]]) -> tuple[dict[Path, str], list[Problem]]:
    sources, problems = dict[Path, str](), list[Problem]()
    for source, patterns in watch.items():
        for pattern in patterns:
            try:
                for path in matching_logs(folder, pattern):
                    if (other := sources.setdefault(path, source)) != source:
                        name = path.relative_to(folder).as_posix()
                        raise HerdlabError(f"{name} is under {other} too, and a recording has only one source")
            except HerdlabError as error:
                problems.append(Problem(("watch", source), str(error)))
    return sources, problems


def _too_much(paths: list[Path]) -> list[Problem]:
    if len(paths) > MAX_RECORDINGS:
        return [Problem(("watch",), f"these are {len(paths):,} recordings; the limit is {MAX_RECORDINGS:,}")]
    if sum(path.stat().st_size for path in paths if path.is_file()) > MAX_TOTAL_BYTES:
        return [Problem(("watch",), f"these recordings are larger than the limit of {MAX_TOTAL_BYTES // MEGABYTE} MB")]
    return []


def _read(folder: Path, path: Path, source: str, number: int, clip_s: tuple[float, float] | None) -> Recording:
    """The whole log is read, so that damage shows now, and not in front of a participant."""
    from trials.logs.reader import read_log  # It needs pandas, which is slow to import.

    digest = checksum_of(path)
    sidecar = read_log(path).sidecar
    files = tuple(each.relative_to(folder).as_posix() for each in (path, sidecar_of(path)) if each.exists())
    from_s, to_s = clip_s or (0.0, sidecar.duration_s)
    # The original game's logs do not say whether a trial ran out of time, or was cut short.
    if sidecar.outcome == "unfinished" and sidecar.source != "unity":
        raise HerdlabError(f"{files[0]} is of a trial that was not finished; leave it out")
    if sidecar.ticks <= tick_at(from_s):
        raise HerdlabError(
            f"{files[0]} lasts only {sidecar.duration_s:g} s, and clip_s begins at {from_s:g} s; "
            "begin clip_s sooner, or leave this recording out"
        )
    clip = Clip(file=files[0], sha256=digest, from_s=from_s, to_s=min(to_s, sidecar.duration_s))
    return Recording(clip, _nameless(sidecar, number), source, sidecar.source == "simulated", files)


def _nameless(sidecar: Sidecar, number: int) -> Setup:
    watched = next(iter(sidecar.person_seats), sidecar.trial.player_seat)
    herders = (
        start.model_copy(update={"role": "player" if seat == watched else "model"})
        for seat, start in enumerate(sidecar.trial.herders)
    )
    events = (
        event.model_copy(update={"herder_parameters": {}, "except_seats": (), "shown": {}})
        for event in sidecar.scheduled_events
        if event.population_parameters or event.field
    )
    return Setup(
        set_name=_SET_NAME,
        trial=Trial(id=number, herders=tuple(herders), targets=sidecar.trial.targets),
        population=sidecar.population,
        physics=sidecar.physics,
        population_parameters=sidecar.population_parameters,
        seats=(Seat(herder="still"),) * len(sidecar.seats),
        time_limit_s=sidecar.time_limit_s,
        seed=0,
        field=sidecar.field,
        scheduled_events=tuple(events),
    )
