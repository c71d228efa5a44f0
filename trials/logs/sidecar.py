"""The JSON file beside each log: what was run, by whom, and how it went."""

import json
import os
import platform
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from agents.errors import HerdlabError
from trials.code.names import with_names_marked
from trials.engine.setup import PERSON, Setup
from trials.engine.world import Outcome
from trials.files.text_files import read_versioned_json
from trials.files.validation import validated
from trials.sets.trial import Frozen
from trials.version import __version__

FORMAT = "herdlab-log"
VERSION = 4
"""Version 2 adds `people`, 3 their `idle_share`, and 4 `field` and a trial's `settings`.

A sidecar gets the earliest version that can hold it.
"""
IDLE_TURN_DEG = 1e-3
"""A turn this small comes from rounding, and not from a hand."""
MOSTLY_IDLE = 0.9
"""The idle share above which a player has hardly taken part in a trial."""
_CONTEXT: dict[str, Any] = {
    "order": int,
    "session": int,
    "practice": int,
    "kind": str,
    "block": str,
    "condition": (str, type(None)),
}
_DROPPED_SHARE = 0.02
_LAG_S = 0.1
_SLOW_TRIP_MS, _LEAST_FRAME_HZ = 300, 25


class Pause(Frozen):
    """A pause at a trial time. Its length is None if it never ended."""

    time_s: float
    reason: str
    duration_s: float | None = None


class Event(Frozen):
    """A change in what the player saw, such as another view."""

    time_s: float
    name: str
    value: str | bool


class Timing(Frozen):
    """How smoothly a trial was shown.

    Attributes
    ----------
    dropped_frames
        Screen refreshes that showed no new frame.
    lag_s
        Real time that the simulation never made up, after stalls too long to catch up on.
    """

    frames: int
    refresh_hz: float
    mean_ms: float
    median_ms: float
    p99_ms: float
    max_ms: float
    dropped_frames: int
    lag_s: float

    def problems(self) -> list[str]:
        """Where it falls short of smooth."""
        dropped = [f"over {_DROPPED_SHARE:.0%} of frames dropped"] * (
            self.dropped_frames > _DROPPED_SHARE * self.frames
        )
        return dropped + [f"over {_LAG_S} s behind real time"] * (self.lag_s > _LAG_S)


class TakeOver(Frozen):
    """Where a log branched off from another.

    Attributes
    ----------
    source, participant
        The other log's file name, and whose it is.
    copied_ticks
        How many of the first ticks are copied from the original game, which logs no commands to run again.
    """

    source: str
    participant: str
    from_s: float
    copied_ticks: int


class Client(Frozen):
    """How someone played over the network.

    Attributes
    ----------
    browser
        A browser's own description, or a bot's model.
    round_trip_ms, slowest_round_trip_ms
        The median and the longest during the trial.
    substituted_inputs
        Ticks whose input had not come, for which the last one was repeated or they stood still.
    display
        The window, the mouse's gain and whether it was free of acceleration, as the client told them.
    idle_share
        The share of ticks in which they neither walked nor turned.
    """

    kind: Literal["browser", "desktop", "bot"]
    browser: str = ""
    frame_rate_hz: float | None = None
    round_trip_ms: float | None = None
    slowest_round_trip_ms: float | None = None
    substituted_inputs: int = 0
    display: dict[str, Any] = {}
    idle_share: float | None = Field(None, ge=0, le=1)

    def problems(self, ticks: int) -> list[str]:
        """Where it falls short of smooth."""
        found = {
            f"over {_DROPPED_SHARE:.0%} of inputs substituted": self.substituted_inputs > _DROPPED_SHARE * ticks,
            f"a round trip over {_SLOW_TRIP_MS} ms": (self.round_trip_ms or 0) > _SLOW_TRIP_MS,
            f"under {_LEAST_FRAME_HZ} frames a second": (self.frame_rate_hz or _LEAST_FRAME_HZ) < _LEAST_FRAME_HZ,
        }
        return [problem for problem, present in found.items() if present]


class Person(Frozen):
    """Who sat in a seat. Seats count from 1, as the log's columns do. `order` is the trial's in their own study."""

    seat: int = Field(ge=1)
    participant: str
    order: int | None = None
    client: Client | None = None


class Sidecar(Setup):
    """A trial's set-up and result.

    Attributes
    ----------
    source
        `played` if a person had a seat, `simulated` if none did, `unity` for a log of the original game.
    outcome
        Stays `unfinished` unless the trial reached its end.
    stopped_by
        Why an unfinished trial stopped. None if the program was killed before it could say.
    display
        The view, aids, window and mouse settings, if there was a window.
    context
        The trial's place in a larger run, such as its order.
    people
        Who sat where, if `participant` alone does not say.
    """

    format: Literal["herdlab-log"] = "herdlab-log"
    format_version: int = 1
    software_version: str = ""
    system: str = ""
    started_at: str = ""
    source: Literal["played", "simulated", "unity"]
    participant: str
    outcome: Outcome = "unfinished"
    stopped_by: str | None = None
    ticks: int = 0
    duration_s: float = 0.0
    pauses: tuple[Pause, ...] = ()
    events: tuple[Event, ...] = ()
    timing: Timing | None = None
    display: dict[str, Any] = {}
    context: dict[str, Any] = {}
    taken_over: TakeOver | None = None
    people: tuple[Person, ...] = ()

    @model_validator(mode="after")
    def _people_fill_their_seats(self) -> Self:
        if self.people and sorted(person.seat - 1 for person in self.people) != self.person_seats:
            raise ValueError("people must name each person's seat once, and no model's")
        return self

    @model_validator(mode="after")
    def _readers_can_rely_on_it(self) -> Self:
        if len(self.seats) != len(self.trial.herders):
            raise ValueError("there must be one seat for each of the trial's herders")
        for name in ("zone_radius", "influence_radius"):
            if not (isinstance(radius := self.population_parameters.get(name), int | float) and 0 < radius <= 150):
                raise ValueError(f"population_parameters needs a {name} in metres")
        for name, kind in _CONTEXT.items():
            if name in self.context and not isinstance(self.context[name], kind):
                raise ValueError(f"context.{name} cannot be {self.context[name]!r:.40}")
        return self

    @classmethod
    def begin(cls, setup: Setup, participant: str, people: Sequence[Person] = (), **details: Any) -> Self:
        """The sidecar of a trial that starts now."""
        by_its_people = 3 if any(each.client for each in people) else 2 if people else 1
        return cls(
            **{name: getattr(setup, name) for name in Setup.model_fields},
            format_version=VERSION if setup.needs_later_formats else by_its_people,
            people=tuple(sorted(people, key=lambda person: person.seat)),
            software_version=__version__,
            system=f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
            started_at=datetime.now().astimezone().isoformat(timespec="milliseconds"),
            source="played" if any(seat.herder == PERSON for seat in setup.seats) else "simulated",
            participant=participant,
            **details,
        )

    @property
    def seated(self) -> dict[int, str]:
        """The participant in each person's seat, from 0."""
        named = {person.seat - 1: person.participant for person in self.people}
        return named or dict.fromkeys(self.person_seats, self.participant)

    @property
    def idle_shares(self) -> dict[str, float]:
        """Of those who played over the network, by participant."""
        clients = {each.participant: each.client for each in self.people if each.client}
        return {name: client.idle_share for name, client in clients.items() if client.idle_share is not None}

    @property
    def copied_ticks(self) -> int:
        """How many of the first ticks have no commands, and can only be copied."""
        return self.ticks if self.source == "unity" else self.taken_over.copied_ticks if self.taken_over else 0

    def timing_problems(self) -> list[str]:
        """What may have disturbed the player."""
        online = [problem for each in self.people if each.client for problem in each.client.problems(self.ticks)]
        own = self.timing.problems() if self.timing else []
        return [*own, *dict.fromkeys(online), *["paused"] * bool(self.pauses)]

    def as_seen_by(self, participant: str) -> Self:
        """With the trial's order in one player's own study."""
        order = next((each.order for each in self.people if each.participant == participant), None)
        return self if order is None else self.model_copy(update={"context": self.context | {"order": order}})

    def text(self) -> str:
        """The file's content, with the short facts before the long parameters."""
        content = self.model_dump(mode="json", exclude=None if self.people else {"people"})
        facts = {key: value for key, value in content.items() if key not in Setup.model_fields}
        return json.dumps(facts | content, indent=2) + "\n"


def read_sidecar(log_path: Path) -> Sidecar:
    """Load the sidecar that belongs to a log."""
    path = log_path.with_suffix(".json")
    if not os.path.lexists(path):
        raise HerdlabError(f"{log_path}: its sidecar {path.name} is missing; keep the two files together")
    content = read_versioned_json(path, FORMAT, VERSION, version_key="format_version")
    return validated(Sidecar, with_names_marked(content, path), path)
