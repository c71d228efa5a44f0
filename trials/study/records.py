"""A participant's folder: what it holds, and how far they have come. This module only reads."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from trials.code.names import with_names_marked
from trials.files.text_files import MEGABYTE, read_versioned_json
from trials.files.validation import validated
from trials.logs.sidecar import Sidecar, read_sidecar
from trials.sets.trial import Frozen, TrialSet
from trials.study.design.plan import PlannedTrial
from trials.study.design.protocol import Protocol
from trials.study.design.questions import Answer

Kind: TypeAlias = Literal["participant", "pilot", "virtual", "dry-run"]
FOLDERS: dict[Kind, str] = {"participant": "data", "pilot": "pilot", "virtual": "virtual", "dry-run": "dry-runs"}
SIMULATED = ("virtual", "dry-run")
VERSION = 1
ENROLMENT_FILE = "participant.json"
ANSWERS_FILE = "answers.json"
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


class Answers(Frozen):
    """The questionnaire's answers by key. A skipped question has None."""

    format: Literal["herdlab-answers"] = "herdlab-answers"
    version: int = VERSION
    participant: str
    answers: dict[str, Answer] = {}


class Passed(Frozen):
    """When each text was read and each break was taken, by its key."""

    format: Literal["herdlab-steps"] = "herdlab-steps"
    version: int = VERSION
    passed: dict[str, str] = {}


@dataclass(frozen=True)
class Record:
    """A participant's folder as it is on the disk. The sidecars alone say which trials are done.

    Attributes
    ----------
    attempts
        Each log's path and sidecar, in the order they were started.
    """

    folder: Path
    enrolment: Enrolment
    answers: dict[str, Answer]
    attempts: list[tuple[Path, Sidecar]]
    passed: dict[str, str]

    @property
    def finished(self) -> dict[int, tuple[Path, Sidecar]]:
        """The finished trials by their order."""
        return {
            sidecar.context["order"]: (path, sidecar)
            for path, sidecar in self.attempts
            if sidecar.outcome != "unfinished"
        }

    @property
    def remaining(self) -> list[PlannedTrial]:
        """The trials still to do."""
        finished = self.finished
        return [step for step in self.enrolment.plan if step.order not in finished]


def read_enrolment(folder: Path) -> Enrolment:
    """Load what was settled for the participant in a folder."""
    path = folder / ENROLMENT_FILE
    content = read_versioned_json(path, "herdlab-participant", VERSION, _MAX_ENROLMENT_BYTES)
    return validated(Enrolment, with_names_marked(content, path), path)


def read_record(folder: Path) -> Record:
    """Load a participant's folder."""
    path, answers = folder / ANSWERS_FILE, {}
    if path.exists():
        answers = validated(Answers, read_versioned_json(path, "herdlab-answers", VERSION), path).answers
    path, passed = folder / STEPS_FILE, {}
    if path.exists():
        passed = validated(Passed, read_versioned_json(path, "herdlab-steps", VERSION), path).passed
    logs = [sidecar.with_suffix(".csv") for sidecar in (folder / LOG_FOLDER).glob("[!.]*.json")]
    attempts = [(log, sidecar) for log in logs if "order" in (sidecar := read_sidecar(log)).context]
    attempts.sort(key=lambda attempt: (attempt[1].context["order"], attempt[1].started_at))
    return Record(folder, read_enrolment(folder), dict(answers), attempts, dict(passed))


def participant_folders(study_folder: Path, kind: Kind) -> Iterator[Path]:
    """The folders of one kind of session, by name."""
    return (path for path in sorted((study_folder / FOLDERS[kind]).glob("[!.]*")) if path.is_dir())


def main_kind(present: Collection[str]) -> Kind:
    """The kind of data to use: participants' if there is any, and otherwise the tests that there are."""
    return next((kind for kind in FOLDERS if kind in present), "participant")
