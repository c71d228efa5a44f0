"""One trial in the fused loop, which knows no events: it is stopped at each, and its arrays are changed."""

import math

from agents.catalogue import herder_class
from agents.compiled import Floats
from agents.herders.dpmp.herder import DpmpParameters, change_mind
from agents.herders.embodied.parameters import BodyParameters, meet_other_fog
from agents.herders.embodied.searching import grid_of_spots
from agents.walking import within_reach
from trials.engine.batch import batch_of
from trials.engine.events import ScheduledEvent
from trials.engine.fused import COW_FIELDS, HERDER_FIELDS, INFLUENCED, NO_POSES, NO_ROWS, advance, outcome_of
from trials.engine.setup import Setup, preset
from trials.engine.world import Outcome


class FusedTrial:
    """A trial for which `can_fuse` holds. Its `batch` has that one row."""

    def __init__(self, setup: Setup) -> None:
        self.batch, self._setup = batch_of([setup]), setup
        self._to_come, self._field = setup.felt_events, setup.field
        self._values = [seat.parameters for seat in setup.seats]
        self._meet_events()

    @property
    def tick(self) -> int:
        """How many ticks have been taken."""
        return int(self.batch.clocks["tick"][0])

    @property
    def outcome(self) -> Outcome:
        """How it stands."""
        return outcome_of(self.batch)

    def advance(self, ticks: int, rows: Floats = NO_ROWS, poses: Floats = NO_POSES) -> int:
        """As `fused.advance`, but no farther than the next event."""
        if self._to_come:
            ticks = min(ticks, self._to_come[0].tick - self.tick)
        taken = advance(self.batch, 0, ticks, rows, poses)
        if self._meet_events() and len(rows):
            self._mark_the_influenced(rows[taken])
        return taken

    def _meet_events(self) -> bool:
        """Returns whether any was due."""
        due = [event for event in self._to_come if event.tick <= self.tick]
        if not due:
            return False
        self._to_come, setup = self._to_come[len(due) :], self._setup
        physics = preset(setup.population, setup.physics).changed(setup.population_parameters_at(self.tick))
        self.batch.physics[0] = physics.record()
        for event in due:
            self._change_herders(event)
        self._change_field()
        return True

    def _change_herders(self, event: ScheduledEvent) -> None:
        batch = self.batch
        for number, seat in enumerate(self._setup.seats):
            if not (values := event.values_for(number, seat.herder)):
                continue
            self._values[number] = self._values[number] | values
            parameters = herder_class(seat.herder).defaults.changed(self._values[number])
            if isinstance(parameters, BodyParameters):
                batch.bodies[0, number] = parameters.record(BodyParameters)
            if isinstance(parameters, DpmpParameters):
                change_mind(batch.minds[0, number], batch.steering[0, number], parameters)
                batch.steering[0, number] = parameters.record(DpmpParameters)

    def _change_field(self) -> None:
        before, self._field = self._field, self._setup.field_at(self.tick)
        self.batch.clocks["field"][0] = self._setup.fields.index(self._field)
        if self._field.sight_m != before.sight_m:
            meet_other_fog(self.batch.hands, self.batch.searched, math.prod(grid_of_spots(self._field.record)))

    def _mark_the_influenced(self, row: Floats) -> None:
        """The row of an event's tick was written before it, with the old radius."""
        batch, first_cow = self.batch, 1 + HERDER_FIELDS * len(self._setup.seats)
        near = within_reach(batch.positions[0], batch.herders[0], batch.physics[0]["influence_radius"])
        row[first_cow + INFLUENCED :: COW_FIELDS] = near
