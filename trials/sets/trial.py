"""Trials and trial sets: where everyone starts."""

from typing import Literal

from pydantic import Field

from agents.catalogue import DEFAULT_POPULATION
from agents.errors import HerdlabError
from agents.field import HALF_HEIGHT, HALF_WIDTH
from trials.files.validation import Frozen as Frozen
from trials.settings.declaration import MAX_HERDERS as MAX_HERDERS
from trials.settings.declaration import ByModel, TimeLimit

MAX_TRIALS = 10_000
MAX_TARGETS = 2_000


class Start(Frozen):
    """A point on the field, in metres from its centre."""

    x: float = Field(ge=-HALF_WIDTH, le=HALF_WIDTH)
    y: float = Field(ge=-HALF_HEIGHT, le=HALF_HEIGHT)


class HerderStart(Start):
    """A seat. People take the `player` seats in turn, and models take the rest."""

    heading_deg: float = Field(0.0, ge=-3600, le=3600)
    role: Literal["player", "model"] = "player"


class Trial(Frozen):
    """One start. `parameters` holds values for this trial alone, by model name."""

    id: int = Field(ge=0, lt=10**9)
    label: str = Field("", max_length=1000)
    herders: tuple[HerderStart, ...] = Field(min_length=1, max_length=MAX_HERDERS)
    targets: tuple[Start, ...] = Field(min_length=1, max_length=MAX_TARGETS)
    parameters: ByModel = {}

    @property
    def player_seat(self) -> int:
        """The seat that a person takes, from 0."""
        return self.seats_for(1)[0]

    def seats_for(self, people: int) -> list[int]:
        """The seats that so many people take, from 0: the players' first, and then the models'."""
        if people > len(self.herders):
            raise HerdlabError(f"trial {self.id} has {len(self.herders)} seat(s), too few for {people} people")
        return sorted(range(len(self.herders)), key=lambda seat: self.herders[seat].role != "player")[:people]


class TrialSet(Frozen):
    """Trials for one population. `parameters` holds values for all of them, by model name."""

    name: str = Field(max_length=255)
    description: str = Field("", max_length=2000)
    population: str = DEFAULT_POPULATION
    time_limit_s: TimeLimit | None = None
    parameters: ByModel = {}
    trials: tuple[Trial, ...] = Field(min_length=1, max_length=MAX_TRIALS)
