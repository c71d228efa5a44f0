"""Running a log again, and measuring how far the animals stray from their record."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.herder import NO_TARGET, Command, Herder, Observation
from agents.walking import DECIMALS
from trials.engine.setup import Setup, preset
from trials.engine.world import World
from trials.logs.log import Log
from trials.logs.reader import read_log


class RecordedHerder(Herder):
    """Gives the commands that one of our logs holds for its seat, and stands still after their end."""

    def __init__(self, log: Log) -> None:
        super().__init__()
        self._rows = log.herders("forward", "strafe", "turn_deg", "target", "goal_x", "goal_y")

    def command(self, observation: Observation) -> Command:
        if observation.tick + 1 >= len(self._rows):
            return Command()
        forward, strafe, turn, target, goal_x, goal_y = self._rows[observation.tick + 1, observation.seat].tolist()
        return Command(forward, strafe, turn, int(target) + NO_TARGET, goal_x, goal_y)


@dataclass(frozen=True)
class Verification:
    """The largest distances between a log and its re-run, m, over `duration_s`."""

    max_target_error_m: float
    max_herder_error_m: float
    duration_s: float


def follow(log: Log, world: World) -> Iterator[None]:
    """Step a new world through a log, one row at a time. Rows that have no commands are copied into it."""
    seats, copied = range(len(world.herders)), log.sidecar.copied_ticks
    if copied:
        # Rounded as our logs hold them, so that a take-over's own log gives the same state again.
        herders = log.herders("x", "y", "heading_deg", "vx", "vy").round(DECIMALS)
        targets = log.targets("x", "y", "vx", "vy", "heading_deg", "contained").round(DECIMALS)
        for row in range(1, copied + 1):
            world.place(herders[row], targets[row])
            yield
    if copied < log.sidecar.ticks:
        recorded = RecordedHerder(log)
        for _ in range(copied, log.sidecar.ticks):
            world.step([recorded.command(world.observe(seat)) for seat in seats])
            yield


def rerun(log: Log, setup: Setup | None = None) -> Iterator[World]:
    """Yield one world at each row of a log, with the animals stepped afresh from their start.

    Our logs are driven by their commands. The original's have none, so its herders are put where it says.
    """
    world = (setup or log.sidecar).make_world()
    yield world
    if log.sidecar.source != "unity":
        yield from (world for _ in follow(log, world))
        return
    for poses in log.herders("x", "y", "heading_deg")[1:]:
        world.step([Command()] * len(poses))
        world.herders[:], world.headings_deg[:] = poses[:, :2], poses[:, 2]
        yield world


def verify(log: str | Path | Log, *, physics: str | None = None, until: float | None = None) -> Verification:
    """Run a log again and compare.

    Parameters
    ----------
    physics
        A preset to run under, instead of the log's own parameters.
    until
        Compare only this many seconds.
    """
    if until is not None and not until >= 0:
        raise HerdlabError(f"the time to verify until must be 0 or more seconds, not {until}")
    log = log if isinstance(log, Log) else read_log(log)
    setup = log.sidecar
    times = log.table["time"].to_numpy()
    rows = len(times) if until is None else int(np.sum(times <= until + 1e-6))
    target_error = herder_error = 0.0
    try:
        if physics is not None:
            values = preset(setup.population, physics).model_dump()
            setup = setup.model_copy(update={"physics": physics, "population_parameters": values})
        for targets, herders, world in zip(log.targets()[:rows], log.herders(), rerun(log, setup), strict=False):
            target_error = max(target_error, _error(world.animals_as_reached.positions, targets))
            herder_error = max(herder_error, _error(world.herders, herders))
    except HerdlabError as error:
        raise HerdlabError(f"{log.path}: {error}") from None
    return Verification(target_error, herder_error, float(times[rows - 1]))


def _error(computed: Floats, logged: Floats) -> float:
    """The largest distance, where a difference within the log's rounding is none."""
    gaps = np.abs(computed - logged)
    gaps[gaps <= 0.51 * 10.0**-DECIMALS] = 0
    return float(np.hypot(*gaps.T).max())
