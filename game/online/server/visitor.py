"""One participant while the server has their folder open."""

import asyncio
from dataclasses import dataclass, field
from typing import Any

from game.online.messages import Hello
from game.online.server.identities import Claim
from game.online.server.line import Line
from trials.study.flow import Flow
from trials.study.records import Record
from trials.study.session import Session
from trials.study.steps import Playing, Step


@dataclass(eq=False)
class Visitor:
    """A participant, their line if they are connected, and what they were last shown.

    Attributes
    ----------
    busy
        Held while their flow is used, which is on another thread so that no tick waits for the disk.
    ready_since, lobby_since
        When they pressed Start, and when they began to wait for a group.
    playing
        Whether they are in a room.
    """

    claim: Claim
    hello: Hello
    session: Session
    flow: Flow | None = None
    line: Line | None = None
    busy: asyncio.Lock = field(default_factory=asyncio.Lock)
    step: Step | None = None
    shown_at: float = 0.0
    visible: bool = True
    ready_since: float | None = None
    lobby_since: float | None = None
    lobby_note: str = ""
    playing: bool = False

    @property
    def name(self) -> str:
        """Their ID or pseudonym."""
        return self.claim.participant

    @property
    def record(self) -> Record | None:
        """None before consent."""
        return self.session.record

    @property
    def trial(self) -> Playing:
        """The step that they are at, when that is known to be a trial."""
        assert isinstance(self.step, Playing)
        return self.step

    def send(self, **message: Any) -> None:
        """Send something, if they are connected."""
        if self.line:
            self.line.send(**message)
