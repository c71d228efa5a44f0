"""Who has done what in a study, and whether their data has timing problems."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from agents.errors import HerdlabError
from trials.study.changes import changes_since
from trials.study.design.loading import Study, load_study
from trials.study.order import next_step
from trials.study.records import FOLDERS, Kind, Record, participant_folders, read_record
from trials.study.session import is_running
from trials.study.steps import Ending


@dataclass(frozen=True)
class Progress:
    """One participant's state: `complete`, `running`, `interrupted` or `damaged`.

    Attributes
    ----------
    trial_time_s
        The summed length of the finished trials.
    """

    participant: str
    kind: Kind
    state: str
    folder: Path
    condition: str | None = None
    trials_done: int = 0
    trials_planned: int = 0
    trials_contained: int = 0
    trial_time_s: float = 0.0
    warnings: list[str] = field(default_factory=list)


def study_status(source: str | Path) -> list[Progress]:
    """The progress of everyone in a study: participants, then pilots, then dry runs."""
    study, found = load_study(source, to_run=False), []
    for kind in FOLDERS:
        for folder in participant_folders(study.folder, kind):
            try:
                found.append(progress_of(read_record(folder), study))
            except HerdlabError as error:
                found.append(Progress(folder.name, kind, "damaged", folder, warnings=[str(error)]))
    return found


def progress_of(record: Record, study: Study) -> Progress:
    """The progress in one record."""
    enrolment, done = record.enrolment, [sidecar for _, sidecar in record.finished.values()]
    return Progress(
        enrolment.participant,
        enrolment.kind,
        _state(record),
        record.folder,
        enrolment.condition,
        len(done),
        len(enrolment.plan),
        sum(sidecar.outcome == "contained" for sidecar in done),
        round(sum(sidecar.duration_s for sidecar in done), 2),
        [*_warnings(record), *(f"since they began, {change}" for change in changes_since(enrolment, study))],
    )


def _state(record: Record) -> str:
    if isinstance(step := next_step(record), Ending):
        return step.reason
    return "running" if is_running(record.folder) else "interrupted"


def _warnings(record: Record) -> Iterator[str]:
    by_problem: dict[str, list[int]] = {}
    finished = record.finished
    for order, (path, sidecar) in finished.items():
        for problem in sidecar.timing_problems() + ([] if path.exists() else ["the log's CSV is missing"]):
            by_problem.setdefault(problem, []).append(order)
    for _, sidecar in record.attempts:
        if sidecar.outcome == "unfinished" and sidecar.context["order"] in finished:
            by_problem.setdefault("started again", []).append(sidecar.context["order"])
    for problem, orders in by_problem.items():
        yield f"{problem}: order {', '.join(map(str, dict.fromkeys(orders)))}"
