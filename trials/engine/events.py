"""What changes during a trial, at ticks that are settled before it begins."""

import operator
from typing import Any

from pydantic import Field

from trials.files.validation import Frozen


class ScheduledEvent(Frozen):
    """An event at its drawn tick. It holds from the row of that tick on, so the next step is the first to feel it.

    Attributes
    ----------
    population_parameters, herder_parameters
        The new values of the animals, and of each model by its name.
    field
        The new `sight_m`, which is None for no fog, or `herder_speed`.
    shown
        The new values of settings of `Presentation`.
    """

    tick: int = Field(ge=0)
    population_parameters: dict[str, Any] = Field({}, exclude_if=operator.not_)
    herder_parameters: dict[str, dict[str, Any]] = Field({}, exclude_if=operator.not_)
    field: dict[str, float | None] = Field({}, exclude_if=operator.not_)
    shown: dict[str, Any] = Field({}, exclude_if=operator.not_)
