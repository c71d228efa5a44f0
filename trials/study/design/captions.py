"""What a player is told before and during a trial, in a study's words."""

import math
from typing import NamedTuple, get_args

from agents.animals.flock import Flock
from agents.catalogue import population_class
from trials.engine.setup import Setup
from trials.engine.world import World
from trials.files.validation import Frozen
from trials.settings.declaration import Presentation
from trials.study.design.labels import Labels, filled
from trials.tutorial.coach import TASKS, Advice
from trials.tutorial.lessons import TIME_LIMIT_S, Lesson


def clock(seconds: float) -> str:
    """Minutes and seconds."""
    return "{}:{:02d}".format(*divmod(int(seconds), 60))


def countdown(seconds: float) -> str:
    """The time that is left, which shows 0:00 only when none is."""
    return clock(math.ceil(max(seconds, 0)))


class Briefing(NamedTuple):
    """The task, the time limit, and who else is on the field. Any but the task may be empty."""

    task: str
    time_limit: str = ""
    team: str = ""


def briefing_of(labels: Labels, setup: Setup, teammate_name: str | None = None, task_alone: bool = False) -> Briefing:
    """What a player is told before a trial."""
    task = population_class(setup.population).task(len(setup.trial.targets)) if labels.task is None else labels.task
    if task_alone:
        return Briefing(task)
    others = len(setup.seats) - 1
    name = (teammate_name or labels.teammate_unnamed) + f" (×{others})" * (others > 1)
    limit = filled(labels.time_limit, time=clock(max(setup.time_limit_s, 1)))
    return Briefing(task, limit, filled(labels.teammate, name=name) * bool(others))


def title_of_lesson(labels: Labels, lesson: Lesson) -> str:
    """The caption of a trial of the tutorial."""
    return filled(labels.tutorial, number=get_args(Lesson).index(lesson) + 1, total=len(get_args(Lesson)))


def briefing_of_lesson(labels: Labels, lesson: Lesson, setup: Setup) -> Briefing:
    """What a player is told before a trial of the tutorial. Its usual time limit is too long to matter."""
    limit = briefing_of(labels, setup).time_limit if setup.time_limit_s < TIME_LIMIT_S else ""
    return Briefing(labels.tutorial_intro if lesson == "guided" else labels.tutorial_alone, limit)


def briefing_of_clip(labels: Labels, shown: Presentation) -> Briefing:
    """What a viewer is told before a recording. It is the same for every recording of a block."""
    return Briefing(labels.watch_task_above if shown.view == "top-down" else labels.watch_task)


class Coaching(Frozen):
    """What the tutorial's panel shows. `number` and `total` count the steps, and the rest is as in `Advice`."""

    heading: str
    text: str
    hint: str
    number: int
    total: int
    done: float | None
    way: tuple[tuple[float, float], ...]
    at_the_bottom: bool = False
    """At the top it would hide the player or the cow."""


def coaching_of(labels: Labels, advice: Advice, shown: Presentation) -> Coaching:
    """The arrow keys and the pointers are named only to a player who has them."""
    above = shown.view == "top-down"
    has = {"_above": above, "_keys": shown.turn_keys, "_pointers": shown.pointers and not above, "": True}

    def phrase(name: str) -> str:
        fitting = (name + ending for ending, applies in has.items() if applies)
        return str(next(getattr(labels, each) for each in fitting if each in Labels.model_fields))

    number, total = TASKS.index(advice.task) + 1, len(TASKS)
    heading = filled(labels.tutorial_step, number=number, total=total)
    text = labels.tutorial_done if advice.done == 1 else phrase(f"tutorial_{advice.task}")
    hint = phrase(f"hint_{advice.hint}") if advice.hint else ""
    low = above and advice.is_far_north
    return Coaching(
        heading=heading,
        text=text,
        hint=hint,
        number=number,
        total=total,
        done=advice.done,
        way=advice.way,
        at_the_bottom=low,
    )


def progress_of(labels: Labels, world: World, with_timer: bool) -> str:
    """How many animals are herded. `with_timer` is for a screen that shows a flock's nowhere else."""
    animals = world.animals
    own = animals.tally() if isinstance(animals, Flock) and not with_timer else animals.progress()
    return filled(labels.progress or own, number=animals.contained.sum(), total=len(animals.contained))


def hold_of(labels: Labels, world: World) -> tuple[str, float] | None:
    """A flock's timer while it runs, and the share of it that has."""
    if not (isinstance(flock := world.animals, Flock) and flock.held_s and flock.parameters.dwell_s):
        return None
    left = max(flock.parameters.dwell_s - flock.held_s, 0)
    return filled(labels.hold, seconds=f"{left:.1f}"), 1 - left / flock.parameters.dwell_s


def result_of(labels: Labels, outcome: str, duration_s: float) -> str:
    """How a trial ended."""
    if outcome == "contained":
        return filled(labels.contained, seconds=f"{duration_s:.1f}")
    return filled(labels.timeout, seconds=f"{duration_s:.0f}")
