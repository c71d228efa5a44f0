"""What a `study.toml` says."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from trials.code.names import ModelName
from trials.sets.trial import MAX_HERDERS, ByModel, Frozen, TimeLimit
from trials.study.design.labels import Labels
from trials.study.design.questions import Question
from trials.views import View

FORMAT = "herdlab-study"
VERSION = 1
MAX_SESSION_TRIALS = 2_000

Name = Annotated[str, Field(min_length=1, max_length=60)]
Text = Annotated[str, Field(max_length=50_000)]
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)


class Overrides(Frozen):
    """Settings of the study, a condition or a block. None leaves one as the level above has it."""

    view: Annotated[View | None, AnyCase] = None
    physics: Annotated[str | None, AnyCase] = None
    population: ModelName | None = None
    time_limit_s: TimeLimit | None = None
    minimap: bool | None = None
    influence_ring: bool | None = None
    status: bool | None = None
    feedback: Annotated[Literal["none", "time", "path"] | None, AnyCase] = None
    sensitivity: float | None = Field(None, ge=0.1, le=5)
    teammates: int | None = Field(None, ge=0, lt=MAX_HERDERS)
    herder: ModelName | None = None
    parameters: ByModel = {}

    def under(self, stronger: "Overrides") -> "Overrides":
        """These settings, except where `stronger` has its own."""
        models = self.parameters | stronger.parameters
        changes: dict[str, Any] = stronger.model_dump(exclude_none=True)
        changes["parameters"] = {model: self.parameters.get(model, {}) | models[model] for model in models}
        return self.model_copy(update=changes)


class Condition(Frozen):
    """A between-participant condition."""

    name: Name
    settings: Overrides = Overrides()


class Block(Frozen):
    """A run of trials from one set.

    Attributes
    ----------
    trials
        The IDs to use, in this order. The default is the whole set.
    practice
        How many of the first are practice. They are run once, before the rest.
    order
        `shuffle` mixes practice and the rest separately for each participant, as the paper did.
    pinned
        Keeps the block in its place when the others are counterbalanced.
    """

    name: Name
    set: str
    trials: tuple[int, ...] = ()
    practice: int = Field(0, ge=0)
    order: Annotated[Literal["fixed", "shuffle"], AnyCase] = "fixed"
    repeats: int = Field(1, ge=1, le=MAX_SESSION_TRIALS)
    break_before: bool = False
    break_every: int = Field(0, ge=0)
    break_s: float = Field(0, ge=0, le=3600)
    pinned: bool = False
    instructions: Text = ""
    settings: Overrides = Overrides()


class Texts(Frozen):
    """The experimenter's own words. An empty text has no screen."""

    consent: Text = ""
    instructions: Text = ""
    rest: Text = ""
    debrief: Text = ""


class Protocol(Frozen):
    """A whole study."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    description: Text = ""
    seed: int = Field(0, ge=0)
    block_order: Annotated[Literal["fixed", "latin-square"], AnyCase] = "fixed"
    counterbalance_by: Annotated[Literal["id", "arrival"], AnyCase] = "id"
    font: str = "latin"
    fullscreen: bool = True
    settings: Overrides = Overrides()
    texts: Texts = Texts()
    labels: Labels = Labels()
    questions: tuple[Question, ...] = Field((), max_length=200)
    conditions: tuple[Condition, ...] = Field((), max_length=50)
    blocks: tuple[Block, ...] = Field(min_length=1, max_length=50)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        for kind, names in (
            ("blocks", [block.name for block in self.blocks]),
            ("conditions", [condition.name for condition in self.conditions]),
            ("questions", [question.key for question in self.questions]),
        ):
            if repeated := [name for name in names if names.count(name) > 1]:
                raise ValueError(f"two {kind} are called {repeated[0]!r}")
        return self

    def shown_text(self) -> str:
        """All that a participant may read."""
        parts = [*self.texts.model_dump().values(), *filter(None, self.labels.model_dump().values())]
        parts += [block.instructions for block in self.blocks]
        for question in self.questions:
            parts += [question.text, *question.options, question.low, question.high]
        return "".join(parts)
