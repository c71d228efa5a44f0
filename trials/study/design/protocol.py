"""What a `study.toml` says."""

import operator
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, field_validator, model_validator

from trials.files.names import portable_path
from trials.files.validation import AnyCase, Frozen, Place
from trials.sets.factor_names import MAX_FACTORS, MAX_LEVELS, LevelName, check_for_points
from trials.settings.declaration import FIRST_VERSION, MAX_TIME_LIMIT_S, Overrides, TimeLimit, tick_at
from trials.settings.layers import Layer, ResolvedSettings
from trials.study.design.analysis_plan import AnalysisPlan
from trials.study.design.bonus import Bonus
from trials.study.design.labels import LATER_LABELS, Labels
from trials.study.design.online import Online
from trials.study.design.questionnaire.questions import Question
from trials.study.design.texts.markdown import Paragraph, Run, Sheet, pictures_in, sheets_of
from trials.study.design.variation.factors import Factor, Levels, combinations
from trials.study.design.variation.recordings import SHOWN_IN_A_CLIP
from trials.study.design.variation.staircase import Staircase
from trials.study.design.versions import Conventions, conventions_of, uses_keys_of_version_3
from trials.tutorial.lessons import FROM_THE_STUDY, TUTORIAL

STUDY_FILE = "study.toml"
FORMAT = "herdlab-study"
VERSION = 3
MAX_SESSION_TRIALS = 2_000
KEYS_OF_THE_TUTORIAL = {
    "set": TUTORIAL.name,
    "trials": (),
    "practice": len(TUTORIAL.trials),
    "order": "fixed",
    "repeats": 1,
    "until": None,
    "break_every": 0,
    "pinned": True,
}
"""What a block with `tutorial = true` has, and cannot change."""
_SWITCH = TypeAdapter(bool)

Name = Annotated[str, Field(min_length=1, max_length=60)]
FileName = Annotated[str, AfterValidator(portable_path)]
Text = Annotated[str, Field(max_length=50_000)]
_Second = Annotated[float, Field(ge=0, le=MAX_TIME_LIMIT_S)]
_Patterns = Annotated[tuple[FileName, ...], Field(max_length=1_000)]


class Condition(Frozen):
    """A between-participant condition."""

    name: Name
    instructions: Text = ""
    settings: Overrides = Overrides()


class Until(Frozen):
    """A block ends once so many trials in a row are contained, each within `within_s` if that is given."""

    contained: int = Field(ge=1)
    max_trials: int = Field(ge=1, le=MAX_SESSION_TRIALS)
    within_s: TimeLimit | None = None


class Block(Frozen):
    """A run of trials from one set, or of recordings.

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
    conditions
        Only people in these do it; everyone if it is empty.
    tutorial
        It is the tutorial, which has its own trials and needs no other key.
    max_run
        The most trials in a row at one combination of levels.
    watch, clip_s
        Patterns that name recordings, by their source, and the stretch of each that is shown.
    """

    name: Name
    set: FileName = ""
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
    conditions: tuple[str, ...] = ()
    session: int = Field(1, ge=1, le=50)
    until: Until | None = None
    tutorial: bool = Field(False, exclude_if=operator.not_)
    max_run: int | None = Field(None, ge=1, exclude_if=operator.not_)
    staircase: Staircase | None = Field(None, exclude_if=operator.not_)
    watch: dict[LevelName, _Patterns] = Field({}, max_length=MAX_LEVELS, exclude_if=operator.not_)
    clip_s: tuple[_Second, _Second] | None = Field(None, exclude_if=operator.not_)

    @model_validator(mode="before")
    @classmethod
    def _with_the_tutorials_keys(cls, content: Any) -> Any:
        with suppress(ValidationError):
            if isinstance(content, dict) and _SWITCH.validate_python(content.get("tutorial", False)):
                return {"name": TUTORIAL.name, **KEYS_OF_THE_TUTORIAL, **content}
        return content

    @field_validator("clip_s", mode="before")
    @classmethod
    def _is_a_stretch(cls, clip_s: Any) -> Any:
        if clip_s is not None and not (isinstance(clip_s, list | tuple) and len(clip_s) == 2):
            raise ValueError("give the first and the last second that is shown, as in clip_s = [0, 20]")
        return clip_s

    @field_validator("clip_s")
    @classmethod
    def _has_a_length(cls, clip_s: tuple[float, float] | None) -> tuple[float, float] | None:
        if clip_s and tick_at(clip_s[0]) >= tick_at(clip_s[1]):
            raise ValueError("a clip must begin before it ends, as in clip_s = [0, 20]")
        return clip_s

    @field_validator("watch", mode="before")
    @classmethod
    def _has_lists_by_source(cls, watch: Any) -> Any:
        check_for_points(watch)
        if not (isinstance(watch, dict) and watch and all(watch.values())):
            raise ValueError('name each source and its logs, as in watch = { person = ["recordings/people/*.csv"] }')
        return {source: [given] if isinstance(given, str) else given for source, given in watch.items()}

    def is_for(self, condition: Condition | None) -> bool:
        """Whether people in a condition do it."""
        return not (condition and self.conditions) or condition.name in self.conditions


class Texts(Frozen):
    """The experimenter's own words. An empty text has no screen."""

    consent: Text = ""
    instructions: Text = ""
    rest: Text = ""
    debrief: Text = ""
    screened_out: Text = ""
    failed_check: Text = ""
    no_partner: Text = ""
    partner_left: Text = ""
    left_group: Text = ""


class Protocol(Frozen):
    """A whole study. What its `version` means for it is in `conventions`."""

    version: int = 1
    name: Annotated[str, Field(min_length=1, max_length=200)]
    description: Text = ""
    seed: int = Field(0, ge=0)
    block_order: Annotated[Literal["fixed", "latin-square"], AnyCase] = "fixed"
    counterbalance_by: Annotated[Literal["id", "arrival"], AnyCase] = "id"
    session_gap_h: float = Field(0, ge=0, le=24 * 366)
    font: FileName = "latin"
    fullscreen: bool = True
    settings: Overrides = Overrides()
    texts: Texts = Texts()
    online: Online = Online()
    bonus: Bonus | None = None
    labels: Labels = Labels()
    questions: tuple[Question, ...] = Field((), max_length=200)
    conditions: tuple[Condition, ...] = Field((), max_length=50)
    blocks: tuple[Block, ...] = Field(min_length=1, max_length=50)
    factors: tuple[Factor, ...] = Field((), max_length=MAX_FACTORS, exclude_if=operator.not_)
    markers: Annotated[Literal["lsl"] | None, AnyCase] = Field(None, exclude_if=operator.not_)
    analysis: AnalysisPlan | None = Field(None, exclude_if=operator.not_)

    @property
    def conventions(self) -> Conventions:
        """All that follows from its version. It is not stored, so a participant's copy stays as it was written."""
        return conventions_of(self.version)

    @property
    def between_factors(self) -> list[Factor]:
        """Those that vary between people."""
        return [factor for factor in self.factors if factor.varies == "between"]

    def within_factors(self, block: Block) -> list[Factor]:
        """Those that vary from trial to trial in a block."""
        within = (factor for factor in self.factors if factor.varies == "within" and not block.tutorial)
        return [factor for factor in within if not factor.blocks or block.name in factor.blocks]

    def hides_the_teammate_in(self, block: Block) -> bool:
        """Whether the study is blind, and a block has each trial with several kinds of teammate."""
        return self.online.blind and any(("players",) in each.varied_keys() for each in self.within_factors(block))

    def factors_of(self, block: Block) -> list[Factor]:
        """All that reach a block's trials, the weakest first."""
        return [*self.between_factors, *self.within_factors(block)]

    def layers(self, block: Block, condition: Condition | None, levels: Levels | None = None) -> list[Layer]:
        """What the study says of a block's trials.

        The weakest comes first: the study, the condition, levels between people, the block, levels within people.
        """
        layers = [Layer("study", self.settings.given(), ("settings",))]
        if condition:
            place = ("conditions", self.conditions.index(condition), "settings")
            layers.append(Layer(f"condition {condition.name}", condition.settings.given(), place))
        layers += self._layers_of(self.between_factors, levels or {})
        if block.tutorial:
            layers = [layer.only(FROM_THE_STUDY) for layer in layers]
        place = ("blocks", self.blocks.index(block), "settings")
        layers.append(Layer(f"block {block.name}", block.settings.given(), place))
        layers += self._layers_of(self.within_factors(block), levels or {})
        return [layer.only(SHOWN_IN_A_CLIP) for layer in layers] if block.watch else layers

    def _layers_of(self, factors: list[Factor], levels: Levels) -> list[Layer]:
        return [
            Layer(
                f"level {level} of {factor.name}",
                factor.levels[level].given(),
                ("factors", self.factors.index(factor), "levels", level),
            )
            for factor in factors
            if (level := levels.get(factor.name))
        ]

    def blocks_by_condition(self) -> list[tuple[Block, Condition | None]]:
        """Each block with each condition that does it."""
        return [(block, each) for each in self.conditions or [None] for block in self.blocks if block.is_for(each)]

    def blocks_by_levels(self) -> list[tuple[Block, Condition | None, dict[str, str]]]:
        """The same at each combination of the levels that reach the block."""
        pairs = self.blocks_by_condition()
        return [(block, each, levels) for block, each in pairs for levels in combinations(self.factors_of(block))]

    @property
    def has_tutorial(self) -> bool:
        """Whether any block is the tutorial."""
        return any(block.tutorial for block in self.blocks)

    @property
    def has_later_settings(self) -> bool:
        """Whether it gives a setting that came with version 3."""
        return any(FIRST_VERSION[name] >= 3 for level in self.levels().values() for name in level.given())

    @property
    def has_later_keys(self) -> bool:
        """Whether it has any key that came with version 3, and that releases before it would refuse."""
        return self.has_later_settings or uses_keys_of_version_3(self, self.online, *self.blocks, *self.questions)

    def overrides(self, block: Block, condition: Condition | None, levels: Levels | None = None) -> ResolvedSettings:
        """The same as one record, without what the block's set says."""
        return ResolvedSettings.of(self.layers(block, condition, levels))

    @property
    def has_groups(self) -> bool:
        """Whether people play together in any condition."""
        return any(map(self.group_sizes, self.conditions or [None]))

    def group_sizes(self, condition: Condition | None, between: Levels | None = None) -> set[int]:
        """How many people play together in those trials of a condition that are not played alone.

        Without `between`, that is at any levels between people.
        """
        seating = [factor for factor in self.factors if ("players",) in factor.given_keys()]
        given = {each.name: between[each.name] for each in self.between_factors if between and each.name in between}
        return {
            self.overrides(block, condition, levels | given).players
            for block in self.blocks
            if block.is_for(condition)
            for levels in combinations(factor for factor in self.factors_of(block) if factor in seating)
        } - {1}

    def sessions(self, condition: Condition | None) -> list[int]:
        """The numbers of a condition's sessions, in order."""
        return sorted({block.session for block in self.blocks if block.is_for(condition)})

    def long_texts(self) -> dict[Place, str]:
        """Every text that may be Markdown, by its place in the file."""
        texts: dict[Place, str] = {("texts", name): text for name, text in self.texts}
        texts |= {("conditions", n, "instructions"): each.instructions for n, each in enumerate(self.conditions)}
        texts |= {("blocks", n, "instructions"): each.instructions for n, each in enumerate(self.blocks)}
        return texts | {("questions", n, "text"): each.text for n, each in enumerate(self.questions)}

    def levels(self) -> dict[Place, Overrides]:
        """The settings of the study, each condition, each level and each block, by their place in the file."""
        levels: dict[Place, Overrides] = {("settings",): self.settings}
        levels |= {("conditions", n, "settings"): each.settings for n, each in enumerate(self.conditions)}
        for n, factor in enumerate(self.factors):
            levels |= {("factors", n, "levels", name): settings for name, settings in factor.levels.items()}
        return levels | {("blocks", n, "settings"): each.settings for n, each in enumerate(self.blocks)}

    def pictures(self) -> dict[str, Place]:
        """The files that the texts show, each with a place that names it."""
        texts = {} if self.conventions.plain_texts else self.long_texts()
        return {file: place for place, text in texts.items() if "![" in text for file in pictures_in(text)}

    def sheets(self, text: str) -> list[Sheet]:
        """A text as pages."""
        return [[Paragraph((Run(text.strip()),))]] if self.conventions.plain_texts else sheets_of(text)

    def shown_text(self) -> str:
        """All that a participant may read in the study's own words."""
        parts = [*self.long_texts().values(), *(level.teammate_name or "" for level in self.levels().values())]
        # A study cannot have chosen its font for the labels that came after it.
        parts += filter(None, self.labels.model_dump(exclude_defaults=True).values())
        if self.conventions.checks_the_font_for_default_labels:
            parts += filter(None, self.labels.model_dump(exclude=LATER_LABELS).values())
        parts.append(self.bonus.currency if self.bonus else "")
        for question in self.questions:
            parts += [*question.options, *question.items.values(), question.low, question.high]
        return "".join(parts)
