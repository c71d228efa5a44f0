"""A served trial as its events have left it. What is so at a tick holds for that tick's picture and for its input."""

from bisect import bisect_right
from typing import NamedTuple

from agents.field import Field
from game.online.server_messages import Change, TrialStart
from trials.settings.declaration import Presentation


class Phase(NamedTuple):
    """The part of a trial from one `change` to the next. The first has none."""

    field: Field
    influence_radius: float
    change: Change | None = None

    def shown(self, at_the_start: Presentation) -> Presentation:
        """What the participant sees in it."""
        return self.change.presentation if self.change else at_the_start


class Phases:
    """All those of one trial or recording."""

    def __init__(self, start: TrialStart) -> None:
        self._ticks = [change.tick for change in start.changes]
        self._phases = [Phase(start.field, start.influence_radius)]
        for change in start.changes:
            field = start.field.model_copy(update=change.model_dump(include={"sight_m", "herder_speed"}))
            self._phases.append(Phase(field, change.influence_radius, change))

    def at(self, tick: int) -> Phase:
        """The one that a tick is in."""
        return self._phases[bisect_right(self._ticks, tick)]
