"""Who has done what in a study, and whether their data has timing problems."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import get_args

from agents.errors import HerdlabError
from trials.study.changes import changes_since
from trials.study.design.counterbalance import cell_count, cell_of
from trials.study.design.loading import Study, load_study
from trials.study.order import next_step
from trials.study.records import (
    EARLY_DEBRIEF,
    FOLDERS,
    Departure,
    Kind,
    Record,
    main_kind,
    participant_folders,
    read_record,
)
from trials.study.session import is_running
from trials.study.steps import Ending, Waiting


@dataclass(frozen=True)
class Progress:
    """How far one participant has come.

    Attributes
    ----------
    state
        `complete`, `running`, `interrupted`, `waiting` between sessions, `screened_out`, `withdrawn`, `no_partner`,
        `left_group` or `damaged`.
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
    cell: int | None = None
    group: str | None = None
    bot: str | None = None


@dataclass(frozen=True)
class Cell:
    """One cell of the design, counted from 1, and who is in it. Those who left the study are not."""

    cell: int
    condition: str | None
    blocks: list[str]
    participants: list[str]


def study_status(source: str | Path) -> list[Progress]:
    """The progress of everyone in a study: participants, then pilots, then dry runs."""
    return progress_in(load_study(source, to_run=False))


def cells_of(study: Study, everyone: list[Progress]) -> list[Cell]:
    """How the design is filled: by participants, or by tests while there are none."""
    kind, filled = main_kind({each.kind for each in everyone}), defaultdict(list)
    for each in everyone:
        if each.kind == kind and each.state not in (*get_args(Departure), "no_partner"):
            filled[each.cell].append(each.participant)
    found = (cell_of(study.protocol, cell) for cell in range(cell_count(study.protocol)))
    return [
        Cell(number, condition.name if condition else None, [block.name for block in blocks], filled[number])
        for number, (condition, blocks) in enumerate(found, 1)
    ]


def progress_in(study: Study) -> list[Progress]:
    """The same, for a study that is loaded."""
    found = []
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
        len(record.trials),
        sum(sidecar.outcome == "contained" for sidecar in done),
        round(sum(sidecar.duration_s for sidecar in done), 2),
        [*_warnings(record), *(f"since they began, {change}" for change in changes_since(enrolment, study))],
        enrolment.cell + 1,
        record.group.name if record.group else None,
        enrolment.bot,
    )


def _state(record: Record) -> str:
    if isinstance(step := next_step(record), Ending):
        return step.reason
    return "waiting" if isinstance(step, Waiting) else "running" if is_running(record.folder) else "interrupted"


def _warnings(record: Record) -> Iterator[str]:
    by_problem: dict[str, list[int]] = {}
    finished = record.finished
    for order, (path, sidecar) in finished.items():
        for problem in sidecar.timing_problems() + ([] if path.exists() else ["the log's CSV is missing"]):
            by_problem.setdefault(problem, []).append(order)
    for _, sidecar in record.attempts:
        if sidecar.outcome == "unfinished" and sidecar.context["order"] in finished:
            by_problem.setdefault("started again", []).append(sidecar.context["order"])
    for order, (_, sidecar) in finished.items():
        if sidecar.context.get("stand_ins"):
            by_problem.setdefault("a model stood in for a partner", []).append(order)
    if debriefed := record.passed.get(EARLY_DEBRIEF):
        for order, (_, sidecar) in finished.items():
            if datetime.fromisoformat(sidecar.started_at) > datetime.fromisoformat(debriefed):
                by_problem.setdefault("played after quitting and reading the debrief", []).append(order)
    for problem, orders in by_problem.items():
        yield f"{problem}: order {', '.join(map(str, dict.fromkeys(orders)))}"
