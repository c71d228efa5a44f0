"""What a client may send, which is only ever answers and controls, and the limits on it."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from trials.logs.controls import Device
from trials.views import FASTEST_MOUSE, SLOWEST_MOUSE

PROTOCOL, STANDARD_FIELD_PROTOCOL = 2, 1
"""A client of the earlier protocol takes every field to be the standard one."""
MAX_MESSAGE_BYTES = 128 * 1024
MESSAGES_PER_S, MESSAGE_BURST = 100, 500
MAX_CONNECTIONS = 1000
HELLO_S, SILENCE_S, IDLE_S = 10.0, 30.0, 2 * 3600.0
"""The longest wait for a greeting, for any sign of life, and for a participant to do anything."""
TICKS_PER_MESSAGE = 2
MOST_AHEAD = 100
"""A client stops when so many of its inputs are not yet acknowledged."""

Short = Annotated[str, Field(max_length=300)]
Key = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{32,128}$")]
Share = Annotated[float, Field(ge=-1, le=1)]
Move = tuple[Share, Share, Annotated[float, Field(ge=-360, le=360)]]
"""Forward, strafe, and the heading itself, so that a lost input leaves no lasting error."""


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Hello(_Message):
    """`key` is a secret that the client made up. Whoever first enrols with an ID owns it by that key.

    `other_keys` are those that it holds for the same study, as from a personal link. One of them may own the ID.
    """

    type: Literal["hello"]
    protocol: int
    key: Key
    other_keys: list[Key] = Field([], max_length=20)
    client: Literal["browser", "desktop", "bot"]
    agent: Short = ""
    query: dict[Short, Short] = Field({}, max_length=30)
    fit: bool = True
    visible: bool = True


class Reply(_Message):
    """To the step with that `id`: an answer, True or False for consent, and otherwise nothing."""

    type: Literal["reply"]
    id: Short
    value: Any = None
    time_s: float | None = Field(None, ge=0, le=1e7)


class Display(_Message):
    """What a client says of its window and mouse."""

    size_px: tuple[Annotated[int, Field(ge=0, le=99_999)], Annotated[int, Field(ge=0, le=99_999)]] = (0, 0)
    degrees_per_mouse_count: float = Field(0, ge=0, le=100)
    raw_mouse: bool = False
    sounds: bool = False


class Loaded(_Message):
    """It has a trial's start, and can draw it."""

    type: Literal["loaded"]
    run: int
    display: Display = Display()


class Inputs(_Message):
    """Moves for the ticks from `tick` on, and the frames drawn in the trial so far."""

    type: Literal["inputs"]
    run: int
    tick: int = Field(ge=0, le=10**7)
    moves: list[Move] = Field(min_length=1, max_length=MOST_AHEAD)
    frames: int = Field(0, ge=0, le=10**9)


class DevicesUsed(_Message):
    """All that have walked or turned in the trial so far. It is sent only after a step with `more_controls`."""

    type: Literal["devices"]
    run: int
    devices: list[Device] = Field(max_length=3)


class MouseChange(_Message):
    """A new speed, chosen at a pause in practice, and the gain that it gives from `tick` on."""

    type: Literal["mouse"]
    run: int
    tick: int = Field(ge=0, le=10**7)
    speed: float = Field(ge=SLOWEST_MOUSE, le=FASTEST_MOUSE)
    degrees_per_mouse_count: float = Field(ge=0, le=100)


class Watch(_Message):
    """Asks for a part of the recording of the step with that `id`. Part 0 begins a showing."""

    type: Literal["watch"]
    id: Short
    part: int = Field(ge=0, le=10**6)


class Signal(_Message):
    """A message that is its name alone. `unready` takes back a press of Start."""

    type: Literal["pong", "pause", "resume", "visible", "hidden", "unready", "quit", "withdraw"]


TrialMessage = Loaded | Inputs | DevicesUsed | MouseChange
Message = Hello | Reply | Watch | TrialMessage | Signal
_ADAPTER: TypeAdapter[Message] = TypeAdapter(Annotated[Message, Field(discriminator="type")])


def parse(text: str) -> Message:
    """Raises `ValueError` for anything else."""
    return _ADAPTER.validate_json(text)
