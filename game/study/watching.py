"""A study's recording, as frames for the window."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from agents.field import DT
from game.markers.trial_markers import TrialMarkers
from game.play.clip_loop import ClipFrame
from game.play.trial_loop import Rules, captions_of
from game.views.scene import Scene
from trials.engine.world import World
from trials.study.clips import play_clip
from trials.study.design.captions import clock
from trials.study.design.labels import Labels
from trials.study.design.plan import PlannedTrial


def cued(trial: PlannedTrial, study_origin: Path) -> Iterator[World]:
    """A clip's worlds, with all the slow work done: the log is read, and wound on to the first of them."""
    worlds = play_clip(trial, study_origin)
    first = next(worlds)
    first.influenced  # noqa: B018 - this compiles it
    return chain([first], worlds)


def frames_of(
    worlds: Iterable[World], labels: Labels, rules: Rules, markers: TrialMarkers | None = None
) -> Iterator[ClipFrame]:
    """The clock starts from 0, wherever in the recording the clip does."""
    scene: Scene | None = None
    for tick, world in enumerate(worlds):
        if markers:
            (markers.tick if tick else markers.start)(world)
        scene = Scene.of(world, scene)
        yield scene, captions_of(labels, world, rules)._replace(middle=clock(tick * DT) if rules.shown.status else "")
