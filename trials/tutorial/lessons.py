"""The tutorial's two trials, and their settings."""

from typing import Literal, TypeAlias

from trials.sets.trial import HerderStart, Start, Trial, TrialSet
from trials.settings.layers import Layer

Lesson: TypeAlias = Literal["guided", "unaided"]

TIME_LIMIT_S = 600
TUTORIAL = TrialSet(
    name="tutorial",
    description="One cow with a guide, and one without.",
    time_limit_s=TIME_LIMIT_S,
    # A cow that rests against a wall is very hard to fetch, so here it rolls back by about 15 m.
    parameters={"cows": {"wall_acceleration": 120.0}},
    trials=(
        Trial(id=1, label="guided", herders=(HerderStart(x=14, y=-26, heading_deg=40),), targets=(Start(x=22, y=0),)),
        Trial(id=2, label="unaided", herders=(HerderStart(x=2, y=-18, heading_deg=-22),), targets=(Start(x=-17, y=8),)),
    ),
)
TYPICAL_LENGTH_S = 120
"""What to allow a newcomer for both trials. A model needs a fraction of it."""

FROM_THE_STUDY = {"view", "sensitivity", "palette", "sounds", "turn_keys"}
FROM_THE_STUDY |= {"minimap", "influence_ring", "pointers", "herded_mark"}
"""The settings of a study that reach its tutorial: how one sees and steers. Its world is the same for everyone."""
FIXED = ("players", "teammates", "population", "herder")
"""Not even the tutorial's own block may give these, as the coach knows only one person with one cow."""


def lesson_of(trial: Trial) -> Lesson:
    """Which of the tutorial's trials it is."""
    return "guided" if trial.label == "guided" else "unaided"


def own_settings(lesson: Lesson) -> Layer:
    """What a lesson sets itself, whatever the study says."""
    aids = {"pointers": True, "herded_mark": True} if lesson == "guided" else {}
    return Layer("tutorial", {"feedback": "time", **aids})
