"""What a study says about being served: its lobby, and where participants come from and go back to."""

import re
from typing import Annotated, Literal, Self, TypeAlias
from urllib.parse import quote

from pydantic import Field, model_validator

from trials.sets.trial import Frozen
from trials.study.design.questions import AnyCase

Outcome: TypeAlias = Literal[
    "finished", "declined", "screened_out", "no_partner", "withdrawn", "device", "session_over"
]
MAX_PLAYERS = 8
_PROLIFIC = "https://app.prolific.com/submissions/complete?cc="
_USUAL_PARAMETERS = {"prolific": "PROLIFIC_PID", "sona": "survey_code"}


class Online(Frozen):
    """The table `[online]`.

    Attributes
    ----------
    id_parameter
        The query parameter with a recruiting service's ID, if it is not that service's usual one.
    codes, redirects
        By outcome: Prolific's completion codes, and any other service's addresses.
    lobby_wait_s, partner_wait_s
        How long to wait for a group or a slow partner, and for one who is disconnected.
    no_partner
        What follows when either runs out.
    """

    recruiter: Annotated[Literal["prolific", "sona", "other"] | None, AnyCase] = None
    id_parameter: Annotated[str, Field(pattern=r"^[\w-]{1,40}$")] | None = None
    codes: dict[Outcome, Annotated[str, Field(pattern=r"^[A-Za-z0-9]{1,40}$")]] = {}
    redirects: dict[Outcome, Annotated[str, Field(pattern=r"^https?://\S+$", max_length=2000)]] = {}
    max_participants: int = Field(10_000, ge=1, le=10_000)
    lobby_wait_s: float = Field(300, gt=0, le=7200)
    partner_wait_s: float = Field(90, gt=0, le=7200)
    no_partner: Annotated[Literal["end", "model"], AnyCase] = "end"

    @model_validator(mode="after")
    def _can_send_people_back(self) -> Self:
        if self.recruiter == "other" and not self.id_parameter:
            raise ValueError("name the query parameter that holds the ID, as id_parameter")
        if self.recruiter and not self.redirect("finished", ""):
            raise ValueError('say where people go when they finish: codes = { finished = "…" }, or redirects likewise')
        return self

    @property
    def id_parameters(self) -> list[str]:
        """Where a recruit's ID may stand. The usual ones always count, so that such an ID never names a folder."""
        return list(dict.fromkeys([*filter(None, [self.id_parameter]), *_USUAL_PARAMETERS.values()]))

    def redirect(self, outcome: Outcome, recruit_id: str) -> str | None:
        """Where to send someone. SONA's links end in `survey_code=XXXX`, which stands for the ID too."""
        if address := self.redirects.get(outcome):
            return re.sub(r"\{id\}|(?<=survey_code=)X+", quote(recruit_id, safe=""), address)
        return _PROLIFIC + self.codes[outcome] if outcome in self.codes else None
