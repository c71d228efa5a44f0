"""What the server tells the experimenter's page. None of it holds a recruiter's ID."""

import operator

from pydantic import Field

from game.online.server_messages import Sent, TrialStart


class PersonRow(Sent):
    """One participant. `state` is None before their consent, and the fields from `where` on are for those online."""

    participant: str
    state: str | None = None
    condition: str | None = None
    levels: dict[str, str] = Field({}, exclude_if=operator.not_)
    group: str | None = None
    bot: str | None = None
    trials_done: int = 0
    trials_planned: int = 0
    idle_share: float | None = None
    warnings: list[str] = []
    online: bool = False
    where: str = ""
    waited_s: int | None = None
    client: str = ""
    round_trip_ms: int | None = None
    frame_rate_hz: float | None = None
    substituted_inputs: int = 0


class CellRow(Sent):
    """One cell of the design, counted from 1, or one that an edit has removed. `levels` are those between people."""

    cell: int | None
    condition: str | None
    levels: dict[str, str] = Field({}, exclude_if=operator.not_)
    blocks: list[str]
    finished: int
    in_progress: int
    lost: int


class RoomRow(Sent):
    """A trial that is being played."""

    run: int
    title: str
    players: list[str]


class Ticks(Sent):
    """The ticks of group trials since the start, and the share of the most recent that were late."""

    all: int
    late: int
    latest_ms: int
    recently_late: float


class ExportProgress(Sent):
    """How many of the logs have been read."""

    done: int = 0
    total: int = 0
    ready: bool = False
    error: str = ""


class Overview(Sent):
    """The study now. `people` has those who are connected and the most recent others, of `enrolled` in all."""

    name: str
    kind: str
    closed: bool
    full: bool
    cap: int
    enrolled: int
    people: list[PersonRow]
    cells: list[CellRow]
    rooms: list[RoomRow]
    ticks: Ticks
    export: ExportProgress | None
    notices: list[str]
    faults: list[str]


class RoomView(TrialStart):
    """A room's field, with the participant in each seat from 0."""

    names: dict[str, str]
