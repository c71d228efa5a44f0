"""What the server may send. A client passes over any message or field that it does not know."""

import operator
from typing import Annotated, Literal, TypeAlias

from pydantic import (
    AwareDatetime,
    BaseModel,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    computed_field,
    model_validator,
)

from agents import field as fields
from agents.parameters import Value
from trials.settings.declaration import Presentation
from trials.study.design.captions import Coaching
from trials.study.design.labels import Labels
from trials.study.design.questionnaire.questions import Answer, QuestionForm
from trials.study.steps import Reason
from trials.views import FASTEST_MOUSE, SLOWEST_MOUSE, Palette


class Sent(BaseModel):
    """A message, or a part of one."""

    model_config = ConfigDict(frozen=True, extra="ignore")


class SentLabels(Labels):
    """The study's short phrases."""

    model_config = ConfigDict(extra="ignore")

    @model_validator(mode="before")
    @classmethod
    def _as_they_are_shown(cls, given: object) -> object:
        """The page does not know the defaults, and so cannot tell a study's own words from them."""
        if not isinstance(given, dict):
            return given
        return dict(Labels(**{name: given[name] for name in Labels.model_fields if name in given}).with_stand_ins())


class SentPresentation(Presentation):
    """What the participant sees in a trial."""

    model_config = ConfigDict(extra="ignore")


class SentField(fields.Field):
    """The field of a trial."""

    model_config = ConfigDict(extra="ignore")


class SentQuestion(QuestionForm):
    """A question without its key or its right answer."""

    model_config = ConfigDict(extra="ignore")

    @computed_field  # type: ignore[prop-decorator]
    @property
    def limits(self) -> str:
        """A number's limits in symbols."""
        return super().limits


class PublicStudy(Sent):
    """`study.json`, which anyone may fetch. `study` tells it from other studies at the same address.

    `protocol` is the latest that the server speaks. `palette` is for the picture behind the first cards.
    """

    study: str
    labels: SentLabels
    font: str | None
    fullscreen: bool
    id_parameters: list[str] = []
    protocol: int = 1
    palette: Palette = "clear"


class SentParagraph(Sent):
    """Each run is its text, and whether it is bold and italic."""

    runs: list[tuple[str, bool, bool]]
    kind: Literal["text", "heading", "quote"] = "text"
    level: int = 0
    marker: str = ""


class SentPicture(Sent):
    """A picture's address, and what it shows."""

    picture: str
    description: str


Sheets: TypeAlias = list[list[SentParagraph | SentPicture]]


class Text(Sent):
    """A text to read again, which needs no reply."""

    title: str
    sheets: Sheets


class Asked(Sent):
    """A question, with the answer that was given to it."""

    id: str
    title: str
    sheets: Sheets
    question: SentQuestion
    given: Answer = None


class _Step(Sent):
    """`id` stays the same after a reload or a restart. `reminders` are shown first to someone who has come back."""

    type: Literal["step"] = "step"
    id: str
    title: str
    version: int
    enrolled: bool
    in_group: bool = False
    palette: Palette | None = None
    reminders: list[Text] = []


class ConsentStep(_Step):
    """The reply is true or false."""

    kind: Literal["consent"] = "consent"
    sheets: Sheets


class ReadingStep(_Step):
    """A text, with a line to put above it."""

    kind: Literal["reading"] = "reading"
    sheets: Sheets
    note: str = ""


class AskingStep(_Step, Asked):
    """`earlier` are the questions that Back leads to, and `instructions` may be read again meanwhile."""

    kind: Literal["asking"] = "asking"
    earlier: list[Asked] = []
    instructions: list[Text] = []


class RestingStep(_Step):
    """A break, and how much of its shortest length is left."""

    kind: Literal["resting"] = "resting"
    sheets: Sheets
    least_s: float


class SentBriefing(Sent):
    """The task, the time limit, and who else is on the field."""

    task: str
    time_limit: str
    team: str


class PlayingStep(_Step):
    """The screen before a trial. The reply is a press of Start.

    With `more_controls` a gamepad works, and in practice the mouse's speed can be changed at a pause.
    `mouse_speed` is the one that they last set so.
    """

    kind: Literal["playing"] = "playing"
    briefing: SentBriefing
    presentation: SentPresentation
    together: bool
    seat: int
    practice: bool = False
    more_controls: bool = False
    mouse_speed: float = Field(1.0, ge=SLOWEST_MOUSE, le=FASTEST_MOUSE)


class WatchingStep(_Step):
    """The screen before a recording. `Watch` fetches it, and the reply says that it has been shown to its end.

    `start` is the words on the button, and `interrupted` those for a showing that starts again.
    """

    kind: Literal["watching"] = "watching"
    briefing: SentBriefing
    presentation: SentPresentation
    start: str
    interrupted: str


class Leaving(Sent):
    """The completion code, and the address that leads back to the recruiting service."""

    code: str | None = None
    redirect: str | None = None


class WaitingStep(_Step, Leaving):
    """The end of a session. `may_go_on` is for a pilot, and `is_open` says that the next session can begin.

    `words` ask them to come back, with {number} and {time} still to be filled in.
    """

    kind: Literal["waiting"] = "waiting"
    session: int
    opens_at: AwareDatetime
    may_go_on: bool
    is_open: bool = False
    words: str = ""


class EndingStep(_Step, Leaving):
    """The last words."""

    kind: Literal["ending"] = "ending"
    sheets: Sheets
    reason: Reason


AnyStep: TypeAlias = (
    ConsentStep | ReadingStep | AskingStep | RestingStep | PlayingStep | WatchingStep | WaitingStep | EndingStep
)


class OwnLabels(Sent):
    """The phrases as they were when this participant began."""

    type: Literal["labels"] = "labels"
    labels: SentLabels


class Lobby(Sent):
    """What they are waiting for, and for how long at most."""

    type: Literal["lobby"] = "lobby"
    title: str
    text: str


class Call(Sent):
    """Their group is waiting for them: a line for the screen, and one for the tab. Empty ones end the call."""

    type: Literal["call"] = "call"
    text: str = ""
    title: str = ""


class SentCoaching(Coaching):
    """The tutorial's panel, and the x and y of its dots on the ground. The client fills in {w}, {a}, {s} and {d}."""

    model_config = ConfigDict(extra="ignore")


class State(Sent):
    """The world at a tick, which also acknowledges the inputs before it.

    A herder is x, y, heading in degrees, vx and vy. An animal is x, y, vx, vy, heading in radians and whether it is
    herded.
    """

    type: Literal["state"] = "state"
    run: int
    tick: int
    herders: list[list[float]]
    animals: list[list[float]]
    own: dict[str, list[float]]
    progress: str
    hold: tuple[str, float] | None
    coaching: SentCoaching | None = Field(None, exclude_if=operator.not_)


class Change(Sent):
    """All that an event can change for a client, as it is from a tick on: in its state, and for its input.

    Only a bot is told the animals' `parameters`.
    """

    tick: int
    presentation: SentPresentation
    sight_m: float | None
    herder_speed: float
    influence_radius: float
    parameters: dict[str, Value] | None = None


class TrialStart(Sent):
    """What there is to draw. It does not say who is in the other seats. Only a bot is told the physics.

    `pieces` and `shadows` are the field's scenery, as `game.views.scenery.layout` lays it out. `changes` are in
    the order of their ticks, and are left out if there are none. With `interpolate`, the other herders are drawn
    between the states that have come, and are not carried on by their velocities.
    """

    type: Literal["trial"] = "trial"
    run: int
    seat: int
    together: bool
    appearance: str
    coasts: bool
    zone_radius: float
    influence_radius: float
    posts: list[list[float]]
    field: SentField = SentField()
    pieces: list[list[float]] = []
    shadows: list[list[float]] = []
    state: State
    population: str | None = None
    parameters: dict[str, Value] | None = None
    changes: list[Change] = Field([], exclude_if=operator.not_)
    interpolate: bool = Field(False, exclude_if=operator.not_)


class ClipPart(Sent):
    """The answer to `Watch`: the next states of a recording, one for each tick, counted from the clip's beginning.

    The first of the `parts` has the `start`, whose `seat` is the herder to follow.
    """

    type: Literal["clip"] = "clip"
    id: str
    part: int
    parts: int
    start: TrialStart | None
    states: list[State]


class Go(Sent):
    """The trial's clock starts."""

    type: Literal["go"] = "go"
    run: int


class Hurry(Sent):
    """The client's inputs keep coming late, so it should make them earlier."""

    type: Literal["hurry"] = "hurry"
    run: int


class Result(Sent):
    """How a trial ended. `title` is empty unless the study gives feedback."""

    type: Literal["result"] = "result"
    run: int
    outcome: Literal["contained", "timeout", "unfinished"]
    title: str


class Refused(Leaving):
    """They are turned away, in words for them."""

    type: Literal["refused"] = "refused"
    text: str


class Notice(Sent):
    """A message that is its name alone. `lost` is not sent: a client says it to itself when its connection drops."""

    type: Literal["ping", "replaced", "idle", "lost"]


_Other: TypeAlias = OwnLabels | Lobby | Call | State | TrialStart | ClipPart | Go | Hurry | Result | Refused | Notice
ServerMessage: TypeAlias = AnyStep | _Other
_ADAPTER: TypeAdapter[ServerMessage] = TypeAdapter(
    Annotated[Annotated[AnyStep, Field(discriminator="kind")] | _Other, Field(discriminator="type")]
)


def ends_a_trial(message: ServerMessage) -> bool:
    """Whether the trial that a client is in is over with this message."""
    return message.type in ("result", "lost", "step")


def parse(text: str) -> ServerMessage | None:
    """None for a kind of message that came after this release. Raises `ValueError` for a faulty one."""
    try:
        return _ADAPTER.validate_json(text)
    except ValidationError as error:
        if [(each["type"], each["loc"]) for each in error.errors()] == [("union_tag_invalid", ())]:
            return None
        raise
