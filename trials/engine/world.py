"""The one 50 Hz world that the game, headless runs and replays all step."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from agents.barriers import hold_back
from agents.compiled import Flags, Floats, Indices
from agents.errors import HerdlabError
from agents.field import DT, STANDARD_FIELD, TICKS_PER_SECOND
from agents.herder import NO_TARGET, Command, Observation
from agents.population import Population, change_field, field_of
from agents.walking import move_herders, within_reach
from trials.engine.events import ScheduledEvent

Outcome: TypeAlias = Literal["contained", "timeout", "unfinished"]


def last_tick_of(time_limit_s: float) -> int:
    """The tick at which a trial times out."""
    return math.ceil(round(time_limit_s * TICKS_PER_SECOND, 6))


class AnimalsBeforeAnEvent:
    """A copy of their state, which a population's `parameters_changed` may go on to alter."""

    def __init__(self, animals: Population) -> None:
        self.positions, self.velocities = animals.positions.copy(), animals.velocities.copy()
        self.headings, self.contained = animals.headings.copy(), animals.contained.copy()
        self.finished = animals.finished
        self._own_state = {name: values.copy() for name, values in animals.own_state().items()}

    def own_state(self) -> Mapping[str, NDArray[Any]]:
        """As `Population.own_state`."""
        return self._own_state


class World:
    """Herders and one population on the field. It knows no clock, file or window.

    Parameters
    ----------
    herder_starts
        (m, 3): x, y and heading in degrees for each seat.
    animals
        The population, at its start.
    time_limit_s
        When the trial times out.
    events
        What changes for the animals and on the field, the earliest first.

    Attributes
    ----------
    field
        The field that the animals were put on, with the fog and the herders' speed as they are now.
    commands, controls
        The last step's commands, and their (m, 3) forward, strafe and turn as they were applied.
    """

    def __init__(
        self, herder_starts: Floats, animals: Population, time_limit_s: float, events: Sequence[ScheduledEvent] = ()
    ) -> None:
        self.animals, self.events, self._to_come = animals, events, list(events)
        self.field = field_of(animals)
        # On the standard field a user's animals have always been free to leave, and their logs must still verify.
        self._confines = self.field.has_barriers or (self.field.x, self.field.y) != (STANDARD_FIELD.x, STANDARD_FIELD.y)
        self.tick = 0
        self.last_tick = last_tick_of(time_limit_s)
        self.herders: Floats = np.array(herder_starts[:, :2], np.float64, order="C")
        self.headings_deg: Floats = np.array(herder_starts[:, 2], np.float64)
        self.herder_velocities: Floats = np.zeros_like(self.herders)
        self.commands: Sequence[Command] = [Command()] * len(self.herders)
        self.controls: Floats = np.zeros((len(self.herders), 3))
        self._claims: Indices = np.full(len(self.herders), NO_TARGET, np.int64)
        self._before_the_event: AnimalsBeforeAnEvent | None = None
        self._meet_events()

    @property
    def time(self) -> float:
        """Seconds since the trial began."""
        return self.tick / TICKS_PER_SECOND

    @property
    def animals_as_reached(self) -> Population | AnimalsBeforeAnEvent:
        """The animals as the last step left them, before any event of this tick. That is what a log holds."""
        return self._before_the_event or self.animals

    @property
    def outcome(self) -> Outcome:
        """How the trial stands."""
        if self.animals_as_reached.finished:
            return "contained"
        return "timeout" if self.tick >= self.last_tick else "unfinished"

    @property
    def influenced(self) -> Flags:
        """Which animals have a herder within their influence radius."""
        return within_reach(self.animals.positions, self.herders, self.animals.parameters.influence_radius)

    def observe(self, seat: int) -> Observation:
        """What the herder in a seat has to go on."""
        return Observation(self.tick, seat, self.herders, self.headings_deg, self._claims, self.animals)

    def step(self, commands: Sequence[Command]) -> None:
        """Advance by one tick, with one command for each seat."""
        self._check(commands)
        self.commands = commands
        self.controls = np.array([command[:3] for command in commands], np.float64)
        self._claims = np.array([command.target for command in commands], np.int64)
        before = self.herders.copy()
        self._step_animals(before)
        among = self.animals.positions, self.animals.body_radius, before.copy()
        move_herders(self.field.record, self.herders, self.headings_deg, self.controls, *among)
        self.herder_velocities = (self.herders - before) / DT
        self.tick += 1
        self._meet_events()

    def place(self, herders: Floats, targets: Floats) -> None:
        """Advance by one tick by copying a record, instead of by commands.

        A herder's row is x, y, heading, vx and vy. A target's is x, y, vx, vy, heading and whether it is contained.
        """
        self.herders[:], self.headings_deg[:], self.herder_velocities = herders[:, :2], herders[:, 2], herders[:, 3:]
        self.animals.place(targets[:, :2], targets[:, 2:4], np.radians(targets[:, 4]), targets[:, 5] > 0)
        self.tick += 1
        self._meet_events()

    def _meet_events(self) -> None:
        self._before_the_event = None
        while self._to_come and self._to_come[0].tick <= self.tick:
            event = self._to_come.pop(0)
            if event.field:
                self.field = self.field.model_copy(update=event.field)
                change_field(self.animals, self.field)
            if event.population_parameters:
                self._before_the_event = self._before_the_event or AnimalsBeforeAnEvent(self.animals)
                self.animals.parameters = self.animals.parameters.changed(event.population_parameters)

    def _step_animals(self, herders: Floats) -> None:
        """Walls and barriers stop even a population that knows nothing of them."""
        animals = self.animals
        if not self._confines:
            animals.step(herders)
            return
        before, was_contained = animals.positions.copy(), animals.contained.copy()
        animals.step(herders)
        reached = animals.positions.copy()
        hold_back(self.field.record, before, animals.positions, animals.velocities, animals.body_radius)
        if (held := (animals.positions != reached).any(axis=1)).any():
            # A leap into the zone that was cut short does not count.
            short = held & (np.hypot(*animals.positions.T) > animals.parameters.zone_radius)
            animals.contained[short] &= was_contained[short]

    def _check(self, commands: Sequence[Command]) -> None:
        if len(commands) != len(self.herders):
            raise HerdlabError(f"{len(commands)} commands were given for {len(self.herders)} herders")
        for seat, command in enumerate(commands, 1):
            if not (
                isinstance(command, Command)
                and abs(command.forward) + abs(command.strafe) + abs(command.turn_deg) < 1e9
                and NO_TARGET <= command.target < len(self.animals.positions)
            ):
                raise HerdlabError(
                    f"herder {seat} gave {command!r} at {self.time:.2f} s; "
                    "it must be a Command with finite numbers and an existing target"
                )
