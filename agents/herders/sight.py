"""An observation as plain arrays, which compiled decisions read."""

from typing import Literal, NamedTuple, TypeAlias

from agents.compiled import Flags, Floats, Indices, Record
from agents.field import Field
from agents.herder import Observation
from agents.herders.routes import RouteMap

Choice = tuple[float, float, float, int, float, float]
"""The fields of a `Command`."""
Hindered: TypeAlias = Literal[True] | None
"""None where no field has barriers or fog. Numba leaves out what follows `if hindered is None: return` in a function
that takes it, so an open field is as quick, and as quick to compile, as if there were no other kind."""


def hindered_on(*fields: Field) -> Hindered:
    """That value for some fields."""
    return any(field.has_barriers or field.sight_m for field in fields) or None


class Sight(NamedTuple):
    """The world at the start of a tick. `Observation` and `Population` say what each part is."""

    time: float
    herders: Floats
    headings_deg: Floats
    claims: Indices
    animals: Floats
    velocities: Floats
    rest: Floats
    contained: Flags
    settled: Flags
    locked: Flags
    zone_radius: float
    influence_radius: float
    standoff: float
    coasts: bool
    field: Record
    routes: RouteMap
    hindered: Hindered


def parts_of_sight(observation: Observation, routes: RouteMap) -> tuple[object, ...]:
    """A `Sight`'s fields. A plain tuple enters compiled code several times as quickly as a named one."""
    animals = observation.animals
    return (
        observation.time,
        observation.herders,
        observation.headings_deg,
        observation.claims,
        animals.positions,
        animals.velocities,
        animals.resting_points(),
        animals.contained,
        animals.settled(),
        animals.locked(),
        float(animals.parameters.zone_radius),
        float(animals.parameters.influence_radius),
        float(animals.standoff_m),
        animals.coasts,
        observation.field.record,
        routes,
        hindered_on(observation.field),
    )
