"""What a study says about being served: its lobby, and where participants come from and go back to."""

import operator
import re
from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple, Self
from urllib.parse import quote

from pydantic import AfterValidator, Field, model_validator

from trials.files.validation import AnyCase, nearest
from trials.sets.trial import Frozen

FALLBACKS: dict[str, tuple[str, ...]] = {
    "finished": (),
    "session_over": (),
    "no_partner": ("finished",),
    "left_group": ("no_partner", "finished"),
    "screened_out": (),
    "failed_check": ("screened_out", "declined"),
    "withdrawn": ("declined",),
    "quit": ("withdrawn", "declined"),
    "declined": (),
    "device": ("declined",),
    "closed": ("device", "declined"),
    "fault": (),
}
"""Each outcome, and those whose code it takes if it has none. Only people who came to play get `finished`."""
SESSION_OUTCOME = re.compile(r"session_([1-9]\d?)")
_PROLIFIC = "https://app.prolific.com/submissions/complete?cc="
_USUAL_PARAMETERS = {"prolific": "PROLIFIC_PID", "sona": "survey_code"}


def session_outcome(session: int) -> str:
    """The outcome at the end of a session that is not someone's last."""
    return f"session_{session}"


def _known_outcomes(by_outcome: dict[str, str]) -> dict[str, str]:
    for outcome in by_outcome:
        if outcome not in FALLBACKS and not SESSION_OUTCOME.fullmatch(outcome):
            raise ValueError(f"there is no ending {outcome!r}{nearest(outcome, [*FALLBACKS, session_outcome(1)])}")
    return by_outcome


Code = Annotated[str, Field(pattern=r"^[A-Za-z0-9]{1,40}$")]
Address = Annotated[str, Field(pattern=r"^https?://\S+$", max_length=2000)]


class WayBack(NamedTuple):
    """How someone gets back to the service that recruited them.

    Attributes
    ----------
    taken_from
        The outcome whose code or address this is. None if the study gives neither for any that would do.
    """

    code: str | None
    redirect: str | None
    taken_from: str | None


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
    abandon_after_min
        How long someone who has not finished may be away before their place goes to another.
    """

    recruiter: Annotated[Literal["prolific", "sona", "other"] | None, AnyCase] = None
    id_parameter: Annotated[str, Field(pattern=r"^[\w-]{1,40}$")] | None = None
    codes: Annotated[dict[str, Code], AfterValidator(_known_outcomes)] = {}
    redirects: Annotated[dict[str, Address], AfterValidator(_known_outcomes)] = {}
    max_participants: int = Field(10_000, ge=1, le=10_000)
    lobby_wait_s: float = Field(300, gt=0, le=7200)
    partner_wait_s: float = Field(90, gt=0, le=7200)
    no_partner: Annotated[Literal["end", "model"], AnyCase] = "end"
    abandon_after_min: float = Field(60, gt=0, le=60 * 24 * 366)
    blind: bool = Field(False, exclude_if=operator.not_)

    @model_validator(mode="after")
    def _can_send_people_back(self) -> Self:
        if self.recruiter == "other" and not self.id_parameter:
            raise ValueError("name the query parameter that holds the ID, as id_parameter")
        if self.recruiter and "finished" not in self.codes | self.redirects:
            raise ValueError('say where people go when they finish: codes = { finished = "…" }, or redirects likewise')
        return self

    @property
    def id_parameters(self) -> list[str]:
        """Where a recruit's ID may stand. The usual ones always count, so that such an ID never names a folder."""
        return list(dict.fromkeys([*filter(None, [self.id_parameter]), *_USUAL_PARAMETERS.values()]))

    def way_back(self, outcome: str, recruit_id: str = "") -> WayBack:
        """The code and the address for an outcome.

        If the study has codes but none that would do, the outcome's name in capitals is the code. A service does not
        know it, and so leaves that submission for the experimenter to judge.
        """
        taken_from = next((each for each in _with_fallbacks(outcome) if each in self.codes | self.redirects), None)
        if taken_from is None:
            code = outcome.replace("_", "").upper() if self.codes else None
            return WayBack(code, _PROLIFIC + code if code and self.recruiter == "prolific" else None, None)
        if (address := self.redirects.get(taken_from)) is None:
            return WayBack(self.codes[taken_from], _PROLIFIC + self.codes[taken_from], taken_from)
        # SONA's links end in `survey_code=XXXX`, which stands for the ID too.
        address = re.sub(r"\{id\}|(?<=survey_code=)X+", quote(recruit_id, safe=""), address)
        within = re.search(r"[?&]cc=(\w+)", address)
        return WayBack(self.codes.get(taken_from, within[1] if within else None), address, taken_from)


def _with_fallbacks(outcome: str) -> Iterator[str]:
    yield outcome
    yield from ("session_over",) if SESSION_OUTCOME.fullmatch(outcome) else FALLBACKS[outcome]
