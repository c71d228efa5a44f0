"""One participant while the server has their folder open."""

import asyncio
from dataclasses import dataclass, field

from game.online.messages import Hello
from game.online.server.people.connection import ClientConnection
from game.online.server.people.identities import Claim
from game.online.server.people.showings import Showing
from game.online.server_messages import Call, Lobby, ServerMessage
from trials.study.flow import Flow
from trials.study.records import ParticipantRecord
from trials.study.session import Session
from trials.study.steps import Ending, Playing, Step, Waiting


@dataclass(eq=False)
class Visitor:
    """A participant, their connection if they have one, and what they were last shown.

    Attributes
    ----------
    busy
        Held while their flow is used, which is on another thread so that no tick waits for the disk.
    ready_since, lobby_since
        When they pressed Start, and when they began to wait for a group.
    is_being_grouped
        Whether they have a new group that their record does not show yet.
    playing
        Whether they are in a room.
    showing
        The recording that they have asked for.
    is_leaving
        Whether they have quit or withdrawn, and are about to get the last words.
    unsaved_work_s, unsaved_wait_s, saved_at
        Their time since it was last stored, and when that was.
    """

    claim: Claim
    hello: Hello
    session: Session
    flow: Flow | None = None
    connection: ClientConnection | None = None
    busy: asyncio.Lock = field(default_factory=asyncio.Lock)
    step: Step | None = None
    shown_at: float = 0.0
    visible: bool = True
    ready_since: float | None = None
    lobby_since: float | None = None
    is_being_grouped: bool = False
    playing: bool = False
    showing: Showing | None = None
    is_leaving: bool = False
    unsaved_work_s: float = 0.0
    unsaved_wait_s: float = 0.0
    saved_at: float = 0.0
    last_lobby: Lobby | None = None
    last_call: Call = field(default_factory=Call)

    @property
    def name(self) -> str:
        """Their ID or pseudonym."""
        return self.claim.participant

    @property
    def record(self) -> ParticipantRecord | None:
        """None before consent."""
        return self.session.record

    @property
    def trial(self) -> Playing:
        """The step that they are at, when that is known to be a trial."""
        assert isinstance(self.step, Playing)
        return self.step

    @property
    def has_begun_the_trial(self) -> bool:
        """Whether the trial that they are at was interrupted."""
        return self.attempts_at(self.trial) > 0

    def attempts_at(self, step: Playing) -> int:
        """How often they have begun a trial."""
        attempts = self.session.enrolled_record.attempts
        return sum(sidecar.context["order"] == step.trial.order for _, sidecar in attempts)

    @property
    def is_blind(self) -> bool:
        """Whether they must not learn who their teammate is. It holds as it was when their trials were planned."""
        return self.session.protocol.online.blind

    @property
    def group_size(self) -> int:
        """How many people their group needs."""
        return max(trial.players for trial in self.session.enrolled_record.enrolment.plan)

    @property
    def is_present(self) -> bool:
        """Whether they are at the study. Someone who has quit is not, though their tab may be open."""
        return self.connection is not None and not isinstance(self.step, Ending | Waiting)

    @property
    def is_ready(self) -> bool:
        """Whether they have pressed Start, and are looking."""
        return self.ready_since is not None and self.visible

    def count_time(self, seconds: float) -> None:
        """Add a moment to their time at work or in waiting. It is neither while their tab is hidden."""
        if self.step and self.is_present and self.visible:
            if self.lobby_since is None and self.ready_since is None:
                self.unsaved_work_s += seconds
            else:
                self.unsaved_wait_s += seconds

    def send(self, message: ServerMessage) -> None:
        """Send something, if they are connected."""
        if self.connection:
            self.connection.send(message)

    def tell_wait(self, lobby: Lobby) -> None:
        """Say what they are waiting for, if the words have changed."""
        if lobby != self.last_lobby:
            self.last_lobby = lobby
            self.send(lobby)

    def call(self, call: Call) -> None:
        """Start, update or end a call from their group."""
        if call != self.last_call:
            self.last_call = call
            self.send(call)
