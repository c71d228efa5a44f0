"""Running a study from Python."""

import itertools
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from agents.errors import HerdlabError
from analysis.planning.checking import check_plan, load_planned_study, plan_in_lines, warn_of_the_plan
from analysis.planning.expected import Expected
from trials.participants.lookup import find_person
from trials.participants.withdrawing import withdraw_person
from trials.study.design.advice.recruiting import codes_in_words, recruiting_doubts
from trials.study.design.loading import Study, load_study
from trials.study.flow import Flow
from trials.study.folders import FOLDERS
from trials.study.preview.cells import Design, design_of
from trials.study.preview.fields import doubts_of_the_fields
from trials.study.preview.length import estimated_length_s
from trials.study.preview.schedule import example_records, schedules
from trials.study.preview.settings_in_use import SettingInUse, settings_in_use
from trials.study.session import Session
from trials.study.states import Kind
from trials.study.status import Progress, progress_of
from trials.study.unattended import TrialProgress, run_unattended, warn_of_markers


@dataclass(frozen=True)
class DryRun:
    """A model herder's way through a study.

    Attributes
    ----------
    estimated_session_s
        The trials, recordings and shortest breaks, plus 5 s between trials, 10 s a question and 3 words a second.
    schedules
        What people in each condition go through, a line for each part.
    codes
        The completion code of each way in which the study can end, and where it comes from if it is not its own.
    settings
        Each value that a setting takes, where it comes from, and which trials have it.
    design
        The cells between people and within each, the trials in each, and how many people make a full round.
    analysis_plan
        The tests and the exclusion rules that the study declares, a line for each part. Empty if it has no plan.
    """

    progress: Progress
    estimated_session_s: float
    schedules: dict[str, list[str]] = field(default_factory=dict)
    codes: dict[str, str] = field(default_factory=dict)
    settings: list[SettingInUse] = field(default_factory=list)
    design: Design = field(default_factory=Design)
    analysis_plan: list[str] = field(default_factory=list)


def run_study(
    folder: str | Path,
    participant: str | None = None,
    *,
    resume: bool = False,
    pilot: bool = False,
    fullscreen: bool | None = None,
) -> Progress | None:
    """Take a participant through a study in a window. Returns None if nothing was stored.

    Parameters
    ----------
    participant
        The ID. None asks for it on the screen.
    resume
        Go on with a session that was interrupted, without asking first.
    pilot
        Mark the data as a test, and keep it apart.
    """
    from game.app.launch import open_game
    from game.study.reception import ask_who, check_runs_here, receive

    study = load_planned_study(folder)
    check_runs_here(study.protocol)
    kind: Kind = "pilot" if pilot else "participant"
    with ExitStack() as stack:
        # A fault in the ID or the folder is told before the window hides the terminal.
        session = None if participant is None else stack.enter_context(_checked(study, participant, kind, resume))
        if session and session.record and not resume:
            logging.getLogger("herdlab").warning(_offer(session))
        with open_game(study.protocol.fullscreen if fullscreen is None else fullscreen) as loader:
            if session is None and (who := ask_who(loader, study, kind)):
                session = stack.enter_context(_checked(study, *who, resume))
            if session:
                receive(loader, session, resume, typed_here=participant is None)
    return progress_of(session.record, study) if session and session.record else None


def dry_run_study(
    folder: str | Path,
    participant: str | None = None,
    *,
    resume: bool = False,
    progress: TrialProgress = iter,
) -> DryRun:
    """Let the model herder go through a whole study without a window. Its data is marked and kept apart."""
    study, plan_lines = load_study(folder), []
    if study.protocol.analysis:
        check_plan(expected := Expected(study, with_orders=True))
        warn_of_the_plan(expected)
        plan_lines = plan_in_lines(expected)
    for doubt in (*recruiting_doubts(study.protocol), *doubts_of_the_fields(study)):
        logging.getLogger("herdlab").warning("Warning: %s", doubt)
    warn_of_markers(study.protocol)
    if participant is None and resume:
        raise HerdlabError("name the participant whose dry run is to be resumed")
    unused = (f"dry{n}" for n in itertools.count(1) if not (study.folder / FOLDERS["dry-run"] / f"dry{n}").exists())
    with _checked(study, next(unused) if participant is None else participant, "dry-run", resume) as session:
        if session.record and not resume:
            raise HerdlabError(_offer(session))
        run_unattended(Flow(session), progress)
    record, examples = session.enrolled_record, example_records(study)
    return DryRun(
        progress_of(record, study),
        estimated_length_s(record),
        schedules(study, examples),
        codes_in_words(study.protocol),
        settings_in_use(study),
        design_of(study, [each.enrolment for each in examples]),
        plan_lines,
    )


def withdraw(folder: str | Path, participant: str) -> Progress:
    """Note that a participant has withdrawn. Their files stay, and are left out of analysis and export.

    `participant` is their ID, or the recruiter's.
    """
    study = load_study(folder, to_run=False)
    return withdraw_person(study, find_person(study.folder, participant))


def save_screens(folder: str | Path, out: str | Path, *, size: tuple[int, int] = (1920, 1080)) -> list[Path]:
    """Save a picture of every screen of a study, without a display. Nothing is stored in the study."""
    from game.study.screenshots import save_screenshots

    if not (640 <= size[0] <= 3840 and 360 <= size[1] <= 2400):
        raise HerdlabError("a screen is from 640 × 360 to 3840 × 2400 pixels")
    return save_screenshots(load_study(folder), Path(out), size)


@contextmanager
def _checked(study: Study, participant: str, kind: Kind, resume: bool) -> Iterator[Session]:
    with Session(study, participant, kind) as session:
        if resume and session.record is None:
            logging.getLogger("herdlab").warning(
                "%s has not begun, and starts from the beginning.", session.participant
            )
        if doubt := session.doubt():
            logging.getLogger("herdlab").warning("Warning: %s", doubt)
        if changes := session.changes():
            since = "they began, and they keep their own copy" if session.record else "the participant before"
            logging.getLogger("herdlab").warning("The study has changed since %s:\n  %s", since, "\n  ".join(changes))
        yield session


def _offer(session: Session) -> str:
    done, planned = len(session.enrolled_record.done), len(session.enrolled_record.trials)
    return f"{session.participant} has done {done} of {planned} trials already; --resume goes on from there"
