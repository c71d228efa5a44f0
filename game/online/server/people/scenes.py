"""A world as a client gets it, whether it is played or watched: what there is to draw, and nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from agents.catalogue import POPULATIONS
from agents.compiled import Floats
from game.online.server_messages import Change, SentCoaching, SentField, SentPresentation, State, TrialStart
from game.views.figures.post import posts_round
from game.views.scenery.layout import layout_of
from trials.engine.setup import Setup
from trials.engine.world import World
from trials.settings.declaration import Presentation
from trials.study.design.captions import hold_of, progress_of
from trials.study.design.protocol import Protocol

_DRAWN_STATE = ("harem", "leader", "grass_eaten")


class Decimals(NamedTuple):
    """How many are sent of a herder's position in m, heading in degrees and velocity in m/s."""

    position: int
    heading: int
    velocity: int


EXACT = Decimals(4, 4, 4)
"""For a client that goes on from its own herder's place."""
AS_SEEN = Decimals(2, 0, 1)
"""For a blind teammate. Further digits would show a mouse's counts and a keyboard's one speed, which no eye can."""
AS_FOLLOWED = Decimals(3, 1, 1)
"""For a recording, where the view is the herder's and so must turn and move by less than a pixel."""


@dataclass(frozen=True)
class Scene:
    """One world for its viewers.

    Attributes
    ----------
    first_tick
        The world's tick that is sent as 0.
    """

    world: World
    setup: Setup
    shown: Presentation
    protocol: Protocol
    run: int = 0
    first_tick: int = 0

    def start(self, state: State, seat: int, together: bool, for_a_bot: bool = False) -> TrialStart:
        """What there is to draw, beginning with a state."""
        setup, animals = self.setup, self.world.animals
        radius, with_physics = animals.parameters.zone_radius, for_a_bot and setup.population in POPULATIONS
        layout = layout_of(setup.field)
        return TrialStart(
            run=self.run,
            seat=seat,
            together=together,
            appearance=animals.appearance,
            coasts=animals.coasts,
            zone_radius=radius,
            influence_radius=animals.parameters.influence_radius,
            posts=posts_round(radius).positions.round(3).tolist(),
            field=SentField(**self.world.field.model_dump()),
            pieces=layout.pieces.tolist(),
            shadows=layout.shadows.tolist(),
            state=state,
            population=setup.population if with_physics else None,
            parameters=setup.population_parameters if with_physics else None,
            changes=list(self._changes(with_physics)),
        )

    def state(self, herders: list[list[float]], coaching: SentCoaching | None = None) -> State:
        """The world now, with the herders' rows as a viewer is to get them."""
        world, labels = self.world, self.protocol.labels
        timer_in_status = self.protocol.conventions.hold_timer_in_status
        animals, own = world.animals, world.animals.own_state()
        moving = np.empty((len(animals.positions), 6))
        moving[:, :2], moving[:, 2:4] = animals.positions, animals.velocities
        moving[:, 4], moving[:, 5] = animals.headings, animals.contained
        return State(
            run=self.run,
            tick=world.tick - self.first_tick,
            herders=herders,
            animals=moving.round(3).tolist(),
            own={name: (own[name] * 1).round(3).tolist() for name in _DRAWN_STATE if name in own},
            progress=progress_of(labels, world, timer_in_status) if self.shown.status else "",
            hold=None if timer_in_status else hold_of(labels, world),
            coaching=coaching,
        )

    def herders(self) -> list[list[float]]:
        """Their rows in the order of their seats."""
        rows: list[list[float]] = self._rounded(EXACT).tolist()
        return rows

    def herders_from(self, seat: int, own: Decimals, others: Decimals) -> list[list[float]]:
        """Their rows with one seat's first, so that neither its number nor its colour says whose it was."""
        # Adding 0 drops the sign of a rounded zero, which is a digit too.
        rows = (self._rounded(others) + 0.0).tolist()
        return [(self._rounded(own)[seat] + 0.0).tolist(), *rows[:seat], *rows[seat + 1 :]]

    def _rounded(self, decimals: Decimals) -> Floats:
        world = self.world
        rows = np.empty((len(world.herders), 5))
        rows[:, :2] = world.herders.round(decimals.position)
        rows[:, 2] = world.headings_deg.round(decimals.heading)
        rows[:, 3:] = world.herder_velocities.round(decimals.velocity)
        return rows

    def _changes(self, with_physics: bool) -> Iterator[Change]:
        """An event that changes nothing for the client is not told, and nor is its tick."""
        setup = self.setup

        def known_at(tick: int) -> dict[str, Any]:
            field, parameters = setup.field_at(tick), setup.population_parameters_at(tick)
            return {
                "presentation": SentPresentation(**dict(setup.shown_at(tick, self.shown))),
                "sight_m": field.sight_m,
                "herder_speed": field.herder_speed,
                "influence_radius": parameters["influence_radius"],
                "parameters": parameters if with_physics else None,
            }

        for tick in dict.fromkeys(event.tick for event in setup.scheduled_events):
            if tick >= self.first_tick and (known := known_at(tick)) != known_at(tick - 1):
                yield Change(tick=tick - self.first_tick, **known)
