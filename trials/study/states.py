"""Every state that a participant or a group can be in, and what each means. The manual has the same table."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

Kind: TypeAlias = Literal["participant", "pilot", "virtual", "dry-run"]
State: TypeAlias = Literal[
    "running",
    "interrupted",
    "waiting",
    "abandoned",
    "complete",
    "screened_out",
    "failed_check",
    "no_partner",
    "left_group",
    "withdrawn",
    "damaged",
    "deleted",
]
GroupState: TypeAlias = Literal["whole", "with_model", "unmatched", "broken"]
GroupEnding: TypeAlias = Literal["no_partner", "left_group"]
Tally: TypeAlias = Literal["finished", "in_progress", "lost"]
TALLIES: tuple[Tally, ...] = get_args(Tally)


@dataclass(frozen=True)
class Meaning:
    """What follows from a participant's state.

    Attributes
    ----------
    tally
        How they are counted in their cell. Someone who is lost frees their cell, and their place under the cap.
    awaited
        Whether their partners wait for them, up to the study's limits. Otherwise the partners are told at once.
    code
        The key in `[online]` of the code that they are shown, if they are shown one.
    exported, analysed
        Whether their data is.
    """

    tally: Tally
    awaited: bool
    code: str | None
    exported: bool
    analysed: bool

    @property
    def holds_a_place(self) -> bool:
        """Whether they fill their cell and count towards the cap."""
        return self.tally != "lost"

    @property
    def is_payable(self) -> bool:
        """Whether their bonus is due, as they are no longer earning it."""
        return self.tally != "in_progress"


MEANINGS: dict[State, Meaning] = {
    "running": Meaning("in_progress", awaited=True, code=None, exported=True, analysed=True),
    "interrupted": Meaning("in_progress", awaited=True, code="quit", exported=True, analysed=True),
    "waiting": Meaning("in_progress", awaited=True, code="session_over", exported=True, analysed=True),
    "abandoned": Meaning("lost", awaited=True, code="quit", exported=True, analysed=True),
    "complete": Meaning("finished", awaited=False, code="finished", exported=True, analysed=True),
    "screened_out": Meaning("lost", awaited=False, code="screened_out", exported=True, analysed=False),
    "failed_check": Meaning("lost", awaited=False, code="failed_check", exported=True, analysed=False),
    "no_partner": Meaning("lost", awaited=False, code="no_partner", exported=True, analysed=True),
    "left_group": Meaning("lost", awaited=False, code="left_group", exported=True, analysed=True),
    "withdrawn": Meaning("lost", awaited=False, code="withdrawn", exported=False, analysed=False),
    "damaged": Meaning("lost", awaited=True, code="fault", exported=True, analysed=False),
    "deleted": Meaning("lost", awaited=False, code=None, exported=False, analysed=False),
}

GROUP_ENDINGS: dict[GroupState, GroupEnding | None] = {
    "whole": None,
    "with_model": None,
    "unmatched": "no_partner",
    "broken": "no_partner",
}
"""How the study ends for the members who are still there, if it does. One who was given up is `left_group`."""


def reported(state: State) -> str:
    """A state as `status`, the export and the report name it. To them a failed check is one way to be screened out."""
    return "screened_out" if state == "failed_check" else state
