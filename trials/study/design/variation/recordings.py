"""The recordings that a block shows in place of trials to play."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from agents.errors import HerdlabError
from trials.engine.setup import Setup
from trials.files.validation import Frozen
from trials.logs.sidecar import read_sidecar
from trials.sets.trial import Trial, TrialSet

SOURCE = "source"
"""The factor whose levels are the keys of `watch`."""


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


class Recording(NamedTuple):
    """A clip, and the set-up that it was played under."""

    clip: Clip
    setup: Setup


def find_recordings(
    folder: Path, watch: Mapping[str, Sequence[str]], clip_s: tuple[float, float] | None
) -> tuple[TrialSet, dict[int, Recording]]:
    """A block's recordings by their number, and a set with a trial for each, so that they are ordered as trials are."""
    trials, recordings = list[Trial](), dict[int, Recording]()
    for source, patterns in watch.items():
        if not (paths := sorted({path for pattern in patterns for path in folder.glob(pattern)})):
            raise HerdlabError(f"there is no recording of {source!r}")
        for path in paths:
            sidecar, number = read_sidecar(path), len(trials) + 1
            from_s, to_s = clip_s or (0.0, sidecar.duration_s)
            clip = Clip(
                file=path.relative_to(folder).as_posix(),
                sha256=hashlib.sha256(path.read_bytes()).hexdigest(),
                from_s=from_s,
                to_s=min(to_s, sidecar.duration_s),
            )
            starts = sidecar.trial
            trials.append(Trial(id=number, herders=starts.herders, targets=starts.targets, factors={SOURCE: source}))
            setup = Setup(**{name: getattr(sidecar, name) for name in Setup.model_fields})
            recordings[number] = Recording(clip, setup.model_copy(update={"trial": trials[-1]}))
    return TrialSet(name="recordings", trials=tuple(trials)), recordings
