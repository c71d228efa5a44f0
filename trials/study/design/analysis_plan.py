"""The table `[analysis]`: which tests are declared before anyone takes part, and who is left out of them.

Only its form is checked here. Whether the design has its measures and effects is for `analysis/planning`.
"""

from typing import Annotated, Any

from pydantic import Field, field_validator, model_validator

from trials.files.validation import Frozen

USUAL_ALPHA = 0.05
EXAMPLE = 'primary = { measure = "duration_s", effect = "condition" }'
MOST_PARTICIPANTS = 1_000_000


class PlannedTest(Frozen):
    """A measure, and the factors of a main effect or an interaction, such as `view * speed`.

    A measure's name alone stands for all of its effects.
    """

    measure: Annotated[str, Field(min_length=1, max_length=400)]
    effect: Annotated[str, Field(max_length=400)] = ""

    @model_validator(mode="before")
    @classmethod
    def _measure_alone(cls, given: Any) -> Any:
        if not isinstance(given, str | dict | PlannedTest):
            raise ValueError(f"give one test, as in {EXAMPLE}")
        return {"measure": given} if isinstance(given, str) else given


class ExclusionRules(Frozen):
    """Who is left out, by their mean over the trials that count. A rule that is None does not apply."""

    idle_share_over: float | None = Field(None, ge=0, lt=1)
    success_rate_under: float | None = Field(None, gt=0, le=1)
    frame_rate_under: float | None = Field(None, gt=0, le=1000)

    @field_validator("idle_share_over", "success_rate_under", mode="before")
    @classmethod
    def _is_no_percentage(cls, share: Any) -> Any:
        if isinstance(share, int | float) and 1 < share <= 100:
            raise ValueError(f"a share runs from 0 to 1, so write {share / 100:g}")
        return share

    def given(self) -> dict[str, float]:
        """Each rule's limit, by its key."""
        return self.model_dump(exclude_none=True)


class AnalysisPlan(Frozen):
    """The whole table.

    Attributes
    ----------
    question
        What the study asks, in the experimenter's words.
    blocks
        Those whose scores are tested; all if it is empty.
    participants
        How many are meant to finish.
    """

    question: Annotated[str, Field(max_length=500)] = ""
    primary: PlannedTest | None = None
    secondary: tuple[PlannedTest, ...] = Field((), max_length=200)
    alpha: float = Field(USUAL_ALPHA, ge=1e-6, le=0.25)
    exclude: ExclusionRules = ExclusionRules()
    blocks: tuple[str, ...] = Field((), max_length=50)
    participants: int | None = Field(None, ge=2, le=MOST_PARTICIPANTS)


NO_PLAN = AnalysisPlan()
"""What holds for a study without the table: every test is exploratory, and no rule excludes anyone."""
