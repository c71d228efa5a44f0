"""People who play together. Each of them has the same file, which says who they are and what they play."""

import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Self

from trials.code.names import with_names_marked
from trials.engine.setup import BOT, Seat, Setup
from trials.files.names import ParticipantId
from trials.files.storage import replace_atomically
from trials.files.text_files import MEGABYTE, read_versioned_json
from trials.files.validation import validated
from trials.sets.trial import Frozen
from trials.study.design.plan import PlannedTrial
from trials.study.states import GROUP_ENDINGS, GroupEnding, GroupState

GROUP_FILE = "group.json"
VERSION = 2
"""Version 2 adds fields, the settings of trials, factors, events and staircases. Without them, 1 is written."""


class Group(Frozen):
    """A group.

    Attributes
    ----------
    members
        In the order of their seats. There are too few if the lobby's wait ran out.
    plan
        The trials that they share, in place of those in each one's own plan.
    left
        When each member who has left for good was given up.
    ended
        Whether the study ended for them all, for want of a partner. Otherwise a model takes each empty seat.
    """

    format: Literal["herdlab-group"] = "herdlab-group"
    version: int = 1
    name: str
    members: tuple[ParticipantId, ...]
    plan: tuple[PlannedTrial, ...]
    left: dict[str, str] = {}
    ended: bool = False

    @classmethod
    def of(cls, members: Sequence[str], plan: Sequence[PlannedTrial], ended: bool = False) -> Self:
        """A new group, which shares the group trials of a plan. Its name is unique across servers too."""
        shared = tuple(trial for trial in plan if trial.is_with_the_group)
        version = VERSION if any(map(needs_later_formats, shared)) else 1
        return cls(version=version, name=f"G-{secrets.token_hex(4)}", members=tuple(members), plan=shared, ended=ended)

    @property
    def present(self) -> list[str]:
        """The members who have not left."""
        return [member for member in self.members if member not in self.left]

    @property
    def state(self) -> GroupState:
        """What has become of it."""
        if self.ended:
            return "broken" if self.left else "unmatched"
        return "with_model" if any(len(self.present) < trial.players for trial in self.plan) else "whole"

    def ending_for(self, member: str) -> GroupEnding | None:
        """Why a member can play no more of its trials, if they cannot."""
        return "left_group" if member in self.left else GROUP_ENDINGS[self.state]

    def without_the_name(self, member: str) -> Self:
        """With a stand-in for one member's ID, and with no time of their leaving. Every seat stays as it is."""
        nameless = f"erased-{self.name}-{self.members.index(member) + 1}"
        members = tuple(nameless if each == member else each for each in self.members)
        left = dict((nameless, "") if each == member else (each, at) for each, at in self.left.items())
        return self.model_copy(update={"members": members, "left": left})

    def setup_of(self, trial: PlannedTrial) -> Setup:
        """A trial with a model in each seat that has no member."""
        taken = [self.members.index(member) for member in self.present]
        seats = [
            trial.stand_in if trial.stand_in and number < trial.players and number not in taken else seat
            for number, seat in enumerate(trial.setup.seats)
        ]
        return trial.setup.model_copy(update={"seats": tuple(seats)})


def needs_later_formats(trial: PlannedTrial) -> bool:
    """Whether a trial has anything that the files of earlier releases cannot hold."""
    varies = bool(trial.factors or trial.staircase or trial.clip or trial.in_step)
    return varies or trial.setup.needs_later_formats


def with_bots(setup: Setup, seats: Sequence[int]) -> Setup:
    """A trial in which some of the people's seats are said to be bots'."""
    marked = (Seat(herder=BOT) if number in seats else seat for number, seat in enumerate(setup.seats))
    return setup.model_copy(update={"seats": tuple(marked)})


def read_group(folder: Path) -> Group | None:
    """The group of the participant in a folder, if they have one."""
    if not (path := folder / GROUP_FILE).exists():
        return None
    return validated(
        Group, with_names_marked(read_versioned_json(path, "herdlab-group", VERSION, 200 * MEGABYTE), path), path
    )


def write_group(group: Group, parent: Path) -> None:
    """Give each member's folder the file."""
    for member in group.members:
        if (parent / member).is_dir():
            replace_atomically(parent / member / GROUP_FILE, group.model_dump_json(indent=1))
