"""Carrying on from a moment of a log, with the model or a person in charge."""

from collections.abc import Iterator
from pathlib import Path

from agents.errors import HerdlabError
from agents.field import TICKS_PER_SECOND
from trials.engine.setup import Setup
from trials.engine.world import World
from trials.files.names import slug
from trials.logs.log import Log
from trials.logs.sidecar import TakeOver
from trials.runs.playback import follow
from trials.runs.rerun import model_seat, with_seats
from trials.runs.run import LogDestination
from trials.settings.declaration import MAX_TIME_LIMIT_S


def take_over(
    log: Log, from_s: float, herder: str | Path, by_person: bool, folder: Path
) -> tuple[Setup, LogDestination]:
    """The set-up of a take-over, and where it is logged. The new log repeats its source up to that moment.

    Parameters
    ----------
    herder
        The model for every seat that the person does not take.
    """
    source = log.sidecar
    tick = round(from_s * TICKS_PER_SECOND) if 0 <= from_s <= MAX_TIME_LIMIT_S else -1
    last = source.ticks - (source.outcome == "contained")
    if not 0 <= tick <= last:
        raise HerdlabError(
            f"{log.path}: it can be taken over from 0 to {last / TICKS_PER_SECOND:g} s, not {from_s:g} s"
        )
    seats = [model_seat(source, herder)] * len(source.seats)
    moment = tick / TICKS_PER_SECOND
    limit = min(moment + source.time_limit_s, MAX_TIME_LIMIT_S)
    setup = with_seats(source, seats).with_people(int(by_person)).model_copy(update={"time_limit_s": limit})
    origin = TakeOver(
        source=log.path.name, participant=source.participant, from_s=moment, copied_ticks=min(source.copied_ticks, tick)
    )

    def prelude(world: World) -> Iterator[None]:
        for _, _ in zip(range(tick), follow(log, world), strict=False):
            yield

    who = slug(setup.seats[source.trial.player_seat].herder)
    name = f"{slug(source.participant)}_trial-{source.trial.id:02d}_taken-over-by-{who}.csv"
    return setup, LogDestination(folder / name, who, {}, origin, prelude)
