"""Choosing what to export, and putting the result in place whole or not at all."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD, Field
from trials.export import psych_ds, tidy, unity
from trials.export.answers import answer_rows, participant_rows, response_rows
from trials.export.fields import BARRIER_COLUMNS, barrier_rows, field_columns
from trials.files.spreadsheets import csv_text
from trials.files.storage import move, prepare_folder, refuse_existing, scratch_folder, write_new, writing
from trials.logs.controls import devices_used
from trials.logs.folders import find_logs, head_of
from trials.logs.log import Log
from trials.logs.reader import read_log
from trials.logs.sidecar import Sidecar, read_sidecar
from trials.participants.copies import each_once, notes_on_copies, repeated_logs
from trials.participants.permission import WITHHELD_BECAUSE, state_in, states_behind, withheld
from trials.study.folders import ENROLMENT_FILE, main_kind
from trials.study.records import ParticipantRecord, read_record
from trials.study.states import MEANINGS

ExportFormat: TypeAlias = Literal["tidy", "parquet", "unity", "psych-ds"]
_SUFFIXES = {"tidy": ".csv", "parquet": ".parquet"}


@dataclass
class Exported:
    """What an export wrote, what it left out by reason, the errors of files that it could not read, and notes."""

    out: Path
    trials: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    unreadable: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def export(
    source: str | Path,
    format: ExportFormat,
    out: str | Path,
    *,
    answers: bool = False,
    include_tests: bool = False,
    include_unfinished: bool = False,
    progress: Callable[[list[Path]], Iterable[Path]] = iter,
) -> Exported:
    """Export a study, a folder of logs or one log. `out` must be new, or an empty folder.

    Parameters
    ----------
    answers
        Also write the questionnaire's answers.
    include_tests
        Keep pilots and dry runs beside participants' data. They are kept anyway if there is nothing else.
    include_unfinished
        Keep our unfinished trials. The original game's are always kept, as it does not mark them.
    """
    source, out = Path(source), Path(out)
    if format not in get_args(ExportFormat):
        raise HerdlabError(f"unknown format {format!r}; there are: {', '.join(get_args(ExportFormat))}")
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        refuse_existing(out)
    one_file = out.suffix.lower() == _SUFFIXES.get(format)
    if one_file and answers:
        raise HerdlabError(f"{out}: the answers need a file of their own, so name a folder")
    selection = _Selection(source, Exported(out), include_tests, include_unfinished)
    if format == "unity":
        unity.refuse_other_fields(selection.other_fields())
    elif one_file and selection.other_fields():
        selection.note("Some trials are not on the standard field. To get the tables that describe it, name a folder.")
    prepare_folder(out.parent)
    with writing(out), scratch_folder(out.parent) as draft:
        _write(format, selection, selection.logs(progress), draft, answers)
        if out.is_dir():
            out.rmdir()
        move(draft / f"samples{_SUFFIXES[format]}" if one_file else draft, out)
    return selection.result


class _Selection:
    """Reads the wanted logs one at a time, and keeps account."""

    def __init__(self, source: Path, result: Exported, include_tests: bool, include_unfinished: bool) -> None:
        self._source, paths = source.resolve(), find_logs([source])
        self.paths, self.result, self._include_unfinished = paths, result, include_unfinished
        self._repeated = repeated_logs(paths)
        for note in notes_on_copies(source, paths, self._repeated):
            self.note(note)
        kinds, self._on_other_fields = set(), {}
        for path in paths:
            with suppress(HerdlabError):
                kinds.add((sidecar := read_sidecar(path)).context.get("kind", "participant"))
                if sidecar.field != STANDARD_FIELD:
                    self._on_other_fields[path] = sidecar
        self._kinds = kinds if include_tests else {main_kind(kinds)}
        if self._kinds and "participant" not in self._kinds:
            logging.getLogger("herdlab").warning("There are no participants yet, so this is test data, and marked so.")
        self.rows: list[dict[str, Any]] = []
        self.barriers: list[tuple[object, ...]] = []
        self.folders: dict[Path, None] = {}

    def note(self, text: str) -> None:
        self.result.notes.append(text)
        logging.getLogger("herdlab").warning("Note: %s", text)

    def other_fields(self) -> dict[Path, Field]:
        """Of the logs that are wanted, those that are not on the standard field."""
        fields = {}
        for path, sidecar in self._on_other_fields.items():
            with suppress(HerdlabError):
                if not (self._why_not_read(path) or self._why_not_wanted(sidecar)):
                    fields[path] = sidecar.field
        return fields

    def _why_not_read(self, path: Path) -> str:
        if state := withheld(states_behind(path)):
            return WITHHELD_BECAUSE[state]
        return "that are copies of others" if path in self._repeated else ""

    def _why_not_wanted(self, sidecar: Sidecar) -> str:
        if (kind := sidecar.context.get("kind")) and kind not in self._kinds:
            return f"{kind} (--include-tests)"
        if sidecar.outcome == "unfinished" and sidecar.source != "unity" and not self._include_unfinished:
            return "unfinished (--include-unfinished)"
        return ""

    def records(self) -> list[ParticipantRecord]:
        """The participants of the logs so far, and those beside them who have answers but no log to export."""
        for parent in {folder.parent for folder in self.folders if (folder / ENROLMENT_FILE).exists()}:
            if parent.is_relative_to(self._source):
                self.folders |= dict.fromkeys(sorted(parent.glob("[!.]*")))
        found = []
        for folder in self.folders:
            try:
                if (folder / ENROLMENT_FILE).exists():
                    record = read_record(folder)
                    state = state_in(folder, record.enrolment.kind, record.enrolment.participant)
                    found += [record] if state is None or MEANINGS[state].exported else []
            except HerdlabError as error:
                self.result.unreadable += [] if str(error) in self.result.unreadable else [str(error)]
        return each_once(found)

    def logs(self, progress: Callable[[list[Path]], Iterable[Path]]) -> Iterator[Log]:
        left_out: Counter[str] = Counter()
        for path in progress(self.paths):
            try:
                if reason := self._why_not_read(path):
                    left_out[reason] += 1
                    continue
                log = read_log(path)
            except HerdlabError as error:
                self.result.unreadable.append(str(error))
                continue
            sidecar = log.sidecar
            if reason := self._why_not_wanted(sidecar):
                left_out[reason] += 1
            else:
                facts = sidecar.model_dump(include={"duration_s", "population", "physics", "seed"})
                self.rows.append({"log": len(self.rows) + 1, **tidy.identity(log), **facts, "file": path.name})
                self.rows[-1] |= {"session": sidecar.context.get("session", 1), "group": sidecar.context.get("group")}
                self.rows[-1]["people"] = " ".join(f"h{each.seat}={each.participant}" for each in sidecar.people)
                self.rows[-1]["stand_ins"] = " ".join(f"h{seat}" for seat in sidecar.context.get("stand_ins", ()))
                used = devices_used(sidecar).items()
                self.rows[-1]["devices"] = " ".join(f"h{seat + 1}={'+'.join(devices)}" for seat, devices in used)
                self.rows[-1] |= field_columns(sidecar.field)
                self.barriers += [(len(self.rows), *row) for row in barrier_rows(sidecar.field)]
                self.folders[path.resolve().parent.parent] = None
                yield log
        self.result.trials, self.result.left_out = len(self.rows), dict(left_out)
        if not self.rows:
            reasons = [f"{count} {reason}" for reason, count in left_out.items()] + list(
                dict.fromkeys(self.result.unreadable)
            )[:5]
            raise HerdlabError("there is nothing to export: " + "; ".join(reasons))


def _write(format: ExportFormat, selection: _Selection, logs: Iterable[Log], folder: Path, answers: bool) -> None:
    columns: list[str] = []
    for_people = format not in ("unity", "psych-ds")
    if format == "psych-ds":
        columns = psych_ds.write_trials(logs, folder)
    elif format == "unity":
        unity.write_unity(logs, folder)
    else:
        own_fields = [name for path in selection.paths for name in re.findall(r"\bt1_(\w+)(?=\W)", head_of(path))]
        write = tidy.write_csv if format == "tidy" else tidy.write_parquet
        write(tidy.long_frames(logs, own_fields), folder / f"samples{_SUFFIXES[format]}")
    records = selection.records()
    if answers and format == "psych-ds":
        tables = {psych_ds.ANSWERS_FILE: answer_rows(records)}
        if any(record.enrolment.protocol.conventions.has_repeated_questions for record in records):
            tables[psych_ds.RESPONSES_FILE] = response_rows(records)
        for path, rows in tables.items():
            write_new(folder / path, csv_text(rows, for_people))
            columns += map(str, rows[0])
    elif answers:
        for name, table in (("answers", answer_rows), ("responses", response_rows), ("participants", participant_rows)):
            write_new(folder / f"{name}.csv", csv_text(table(records), for_people))
    if format == "psych-ds":
        about = records[0].enrolment.protocol if records else None
        psych_ds.write_description(
            folder, about.name if about else "Herding trials", about.description if about else "", columns
        )
    else:
        listed = [selection.rows[0], *(row.values() for row in selection.rows)]
        write_new(folder / "trials.csv", csv_text(listed, for_people))
        if selection.barriers:
            write_new(folder / "barriers.csv", csv_text([("log", *BARRIER_COLUMNS), *selection.barriers], for_people))
