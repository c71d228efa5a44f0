"""Writing an export, and putting it in place whole or not at all."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Literal, TypeAlias, get_args

from agents.errors import HerdlabError
from trials.export import events, factors, judgements, psych_ds, tidy, unity
from trials.export.answers import Rows, answer_rows, participant_rows, response_rows
from trials.export.fields import BARRIER_COLUMNS
from trials.export.selection import Exported as Exported
from trials.export.selection import Selection
from trials.files.spreadsheets import csv_text
from trials.files.storage import move, prepare_folder, refuse_existing, scratch_folder, write_new, writing
from trials.logs.folders import head_of
from trials.logs.log import Log
from trials.study.records import ParticipantRecord

ExportFormat: TypeAlias = Literal["tidy", "parquet", "unity", "psych-ds"]
_SUFFIXES = {"tidy": ".csv", "parquet": ".parquet"}
_DICTIONARIES = {
    "events": events.DICTIONARY,
    "watched": judgements.WATCHED_DICTIONARY,
    "judgements": judgements.JUDGEMENTS_DICTIONARY,
}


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
    selection = Selection(source, Exported(out), include_tests, include_unfinished)
    if format == "unity":
        unity.refuse_other_fields(selection.other_fields())
    elif one_file and selection.other_fields():
        selection.note("Some trials are not on the standard field. To get the tables that describe it, name a folder.")
    prepare_folder(out.parent)
    with writing(out), scratch_folder(out.parent) as draft:
        _write(format, selection, selection.logs(progress), draft, answers)
        if one_file and not selection.rows:
            raise HerdlabError(f"{out}: nobody played, so there are no samples; for what they watched, name a folder")
        if one_file and (selection.events or selection.result.watched):
            selection.note("Events and watched recordings have tables of their own. To get them, name a folder.")
        if out.is_dir():
            out.rmdir()
        move(draft / f"samples{_SUFFIXES[format]}" if one_file else draft, out)
    return selection.result


def _write(format: ExportFormat, selection: Selection, logs: Iterator[Log], folder: Path, answers: bool) -> None:
    if format == "psych-ds":
        _write_psych_ds(selection, logs, folder, answers)
        return
    if format == "unity":
        unity.write_unity(logs, folder)
    elif first := next(logs, None):
        own_fields = [name for path in selection.paths for name in re.findall(r"\bt1_(\w+)(?=\W)", head_of(path))]
        frames = tidy.long_frames(chain([first], logs), own_fields, selection.variation)
        if format == "tidy":
            tidy.write_csv(frames, folder / "samples.csv", selection.variation)
        else:
            tidy.write_parquet(frames, folder / "samples.parquet")
    records = selection.records()
    # An export is known by this table, so it is there even if nobody played.
    tables = {"trials": _listed(selection.rows) or [("log", *tidy.TEXT_COLUMNS)]}
    tables |= _further_tables(selection, selection.events, records, answers)
    if selection.barriers:
        tables["barriers"] = [("log", *BARRIER_COLUMNS), *selection.barriers]
    if answers:
        tables |= {"answers": answer_rows(records), "responses": response_rows(records)}
        tables["participants"] = participant_rows(records)
    for name, rows in tables.items():
        write_new(folder / f"{name}.csv", csv_text(rows, for_people=format != "unity"))


def _write_psych_ds(selection: Selection, logs: Iterable[Log], folder: Path, answers: bool) -> None:
    columns, event_rows = psych_ds.write_trials(logs, folder, selection.variation)
    records, tables = selection.records(), dict[Path, Rows]()
    if answers:
        tables[psych_ds.ANSWERS_FILE] = answer_rows(records)
        if any(record.enrolment.protocol.conventions.has_repeated_questions for record in records):
            tables[psych_ds.RESPONSES_FILE] = response_rows(records)
    further = _further_tables(selection, event_rows, records, answers)
    variation = selection.variation
    names = dict.fromkeys(
        [*variation.factors, *(factors.factor_names(records) if tables or "watched" in further else ())]
    )
    more = [*variation.dictionary(), *factors.dictionary(names, variation.factors, columns)]
    for path, rows in (tables | {psych_ds.table_file(name): rows for name, rows in further.items()}).items():
        write_new(folder / path, csv_text(rows, for_people=False))
        columns += map(str, rows[0])
    about = records[0].enrolment.protocol if records else None
    name, description = (about.name, about.description) if about else ("Herding trials", "")
    psych_ds.write_description(folder, name, description, columns, more + [_DICTIONARIES[each] for each in further])


def _further_tables(
    selection: Selection, event_rows: list[factors.Row], records: list[ParticipantRecord], answers: bool
) -> dict[str, Rows]:
    """Those that an export has only if they have rows."""
    tables = {
        "events": event_rows,
        "watched": list(judgements.watched_rows(records)) if selection.result.watched else [],
    }
    if answers:
        tables["judgements"] = list(judgements.judgement_rows(records))
    elif any(question.judges for record in records for question in record.enrolment.protocol.questions):
        selection.note("The judgements are answers to questions. To get them, add --answers.")
    return {name: _listed(rows) for name, rows in tables.items() if rows}


def _listed(rows: list[factors.Row]) -> Rows:
    return [list(rows[0]), *(list(row.values()) for row in rows)] if rows else []
