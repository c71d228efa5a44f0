"""A participant's folder: what it holds, and how far they have come. This module only reads."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal, TypeAlias

from agents.errors import HerdlabError
from trials.code.names import with_names_marked
from trials.files.names import participant_id
from trials.files.text_files import MEGABYTE, read_versioned_json
from trials.files.validation import validated
from trials.logs.sidecar import Sidecar, read_sidecar
from trials.sets.trial import Frozen, TrialSet
from trials.study.design.plan import PlannedTrial
from trials.study.design.protocol import Protocol
from trials.study.design.questions import Answer
from trials.study.groups import GROUP_FILE, Group, read_group
from trials.study.responses import Response, read_responses

Kind: TypeAlias = Literal["participant", "pilot", "virtual", "dry-run"]
FOLDERS: dict[Kind, str] = {"participant": "data", "pilot": "pilot", "virtual": "virtual", "dry-run": "dry-runs"}
SIMULATED = ("virtual", "dry-run")
VERSION = 2
STEPS_VERSION = 1
WITHDRAWN, ENDING, EARLY_DEBRIEF = "withdrawn", "ending", "debrief-on-quitting"
"""Keys among the steps that are passed."""
ENROLMENT_FILE = "participant.json"
STEPS_FILE = "steps.json"
LOG_FOLDER = "logs"
_MAX_ENROLMENT_BYTES = 200 * MEGABYTE


class Enrolment(Frozen):
    """All that was settled when a participant began. It is written once, and a resumed session follows it."""

    format: Literal["herdlab-participant"] = "herdlab-participant"
    version: int = VERSION
    participant: str
    kind: Kind
    software_version: str
    enrolled_at: str
    consented: bool
    cell: int
    condition: str | None
    protocol: Protocol
    sets: dict[str, TrialSet]
    plan: tuple[PlannedTrial, ...]
    bot: str | None = None
    """The model that took part over the network, if it was no person."""


class Passed(Frozen):
    """When each text was read, each break taken and each later session begun, by its key."""

    format: Literal["herdlab-steps"] = "herdlab-steps"
    version: int = STEPS_VERSION
    passed: dict[str, str] = {}


@dataclass
class Record:
    """A participant's folder as it is on the disk. The sidecars alone say which trials are done.

    Attributes
    ----------
    attempts
        Each log's path and sidecar, in the order they were started.
    """

    folder: Path
    enrolment: Enrolment
    responses: list[Response]
    attempts: list[tuple[Path, Sidecar]]
    passed: dict[str, str]
    group: Group | None = None

    @property
    def finished(self) -> dict[int, tuple[Path, Sidecar]]:
        """The finished trials by their order."""
        return {
            sidecar.context["order"]: (path, sidecar)
            for path, sidecar in self.attempts
            if sidecar.outcome != "unfinished"
        }

    @property
    def answers(self) -> dict[str, Answer]:
        """The last answer to each question that is asked only once."""
        return {each.key: each.answer for each in self.responses if each.block is None}

    @property
    def trials(self) -> list[PlannedTrial]:
        """The plan, less the trials that a criterion has made needless, and numbered again without them."""
        finished, trials, streaks = self.finished, list[PlannedTrial](), Counter[str]()
        shared = iter(self.group.plan if self.group else ())
        for own in self.enrolment.plan:
            trial = next(shared, own) if own.players > 1 else own
            if (until := trial.until) and streaks[trial.block] >= until.contained:
                continue
            order = len(trials) + 1
            trials.append(trial if trial.order == order else trial.model_copy(update={"order": order}))
            if until:
                done = finished[order][1] if order in finished else None
                met = done and done.outcome == "contained" and done.duration_s <= (until.within_s or math.inf)
                streaks[trial.block] = streaks[trial.block] + 1 if met else 0
        return trials

    @property
    def remaining(self) -> list[PlannedTrial]:
        """The trials still to do, at most."""
        finished = self.finished
        return [trial for trial in self.trials if trial.order not in finished]

    @property
    def departure(self) -> "Departure | None":
        """Why they are out of the study, if they are."""
        return _departure(self.responses, self.passed)

    @property
    def group_ending(self) -> Literal["no_partner", "left_group"] | None:
        """Why they cannot play their group's remaining trials, if they cannot."""
        if self.group and self.enrolment.participant in self.group.left:
            return "left_group"
        return "no_partner" if self.group and self.group.ended else None


Departure: TypeAlias = Literal["withdrawn", "screened_out"]


def departure_of(folder: Path) -> Departure | None:
    """Why the participant in a folder is out of the study, if they are. It reads only two small files."""
    return _departure(read_responses(folder), _read_passed(folder))


def departure_behind(log: Path) -> Departure | None:
    """The same for the participant whose folder holds a log. A group's log is withdrawn if any of its players is."""
    folder = log.absolute().parent.parent
    if not (folder / ENROLMENT_FILE).exists():
        return None
    players = read_sidecar(log).seated.values() if (folder / GROUP_FILE).exists() else ()
    withdrew = any(departure_of(folder.parent / participant_id(player)) == "withdrawn" for player in players)
    return "withdrawn" if withdrew else departure_of(folder)


def _departure(responses: list[Response], passed: dict[str, str]) -> Departure | None:
    if WITHDRAWN in passed:
        return "withdrawn"
    return "screened_out" if any(each.verdict == "screened_out" for each in responses) else None


def _read_passed(folder: Path) -> dict[str, str]:
    path = folder / STEPS_FILE
    return (
        dict(validated(Passed, read_versioned_json(path, "herdlab-steps", STEPS_VERSION), path).passed)
        if path.exists()
        else {}
    )


def read_enrolment(folder: Path) -> Enrolment:
    """Load what was settled for the participant in a folder."""
    path = folder / ENROLMENT_FILE
    content = read_versioned_json(path, "herdlab-participant", VERSION, _MAX_ENROLMENT_BYTES)
    return validated(Enrolment, with_names_marked(content, path), path)


def read_record(folder: Path) -> Record:
    """Load a participant's folder."""
    enrolment, group, attempts = read_enrolment(folder), read_group(folder), []
    # A group's log lies with its first player, and counts for all who are named in it.
    for holder in [folder, *(folder.parent / name for name in (group.members if group else ()) if name != folder.name)]:
        for path in (holder / LOG_FOLDER).glob("[!.]*.json"):
            sidecar = read_sidecar(log := path.with_suffix(".csv"))
            if "order" in sidecar.context and (holder == folder or enrolment.participant in sidecar.seated.values()):
                attempts.append((log, sidecar.as_seen_by(enrolment.participant)))
    attempts.sort(key=lambda attempt: (attempt[1].context["order"], attempt[1].started_at))
    return Record(folder, enrolment, read_responses(folder), attempts, _read_passed(folder), group)


def participant_folders(study_folder: Path, kind: Kind) -> Iterator[Path]:
    """The folders of one kind of session, by name."""
    return (path for path in sorted((study_folder / FOLDERS[kind]).glob("[!.]*")) if path.is_dir())


def main_kind(present: Collection[str]) -> Kind:
    """The kind of data to use: participants' if there is any, and otherwise the tests that there are."""
    return next((kind for kind in FOLDERS if kind in present), "participant")


def taken_cells(study_folder: Path, kind: Kind) -> Iterator[int]:
    """The cell of everyone who is still in the study."""
    for folder in participant_folders(study_folder, kind):
        # Another's damaged folder must not turn a new participant away; `status` reports it.
        with suppress(HerdlabError, OSError):
            if not (departure_of(folder) or _found_no_partner(folder)):
                yield _cell(folder.absolute(), (folder / ENROLMENT_FILE).stat().st_mtime_ns)


def _found_no_partner(folder: Path) -> bool:
    path = folder / GROUP_FILE
    return path.exists() and _never_played(folder.absolute(), path.stat().st_mtime_ns)


@lru_cache(maxsize=20_000)
def _never_played(folder: Path, written_ns: int) -> bool:
    group = read_group(folder)
    return bool(group and group.ended and not group.left)


@lru_cache(maxsize=20_000)
def _cell(folder: Path, written_ns: int) -> int:
    """An enrolment is large, and never changes."""
    return read_enrolment(folder).cell
