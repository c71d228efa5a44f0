"""What a player is told before and during a trial, in a study's words."""

from typing import NamedTuple

from agents.animals.flock import Flock
from agents.catalogue import population_class
from trials.engine.setup import Setup
from trials.engine.world import World
from trials.study.design.labels import Labels, filled


def clock(seconds: float) -> str:
    """Minutes and seconds."""
    return "{}:{:02d}".format(*divmod(int(seconds), 60))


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
