"""A Psych-DS data set: one file for each trial, and a description that lists every column."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from trials.export import events
from trials.export.factors import Row, levels_of, with_levels
from trials.export.fields import BARRIER_COLUMNS, BARRIER_DICTIONARY, DICTIONARY, barrier_rows, field_columns
from trials.export.tidy import guarded, identity
from trials.export.variation import Variation
from trials.files.spreadsheets import csv_text
from trials.files.storage import write_new
from trials.logs.log import Log
from trials.version import __version__

ANSWERS_FILE = Path("data", "task-questionnaire_data.csv")
RESPONSES_FILE = Path("data", "task-responses_data.csv")
BARRIERS_FILE = Path("data", "task-barriers_data.csv")


def table_file(name: str) -> Path:
    """Where a further table goes."""
    return Path("data", f"task-{name}_data.csv")


def write_trials(logs: Iterable[Log], folder: Path, variation: Variation) -> tuple[list[str], list[Row]]:
    """Write the data files. Returns the columns that they use, and the rows of their events."""
    event_rows: list[Row] = []
    subjects: dict[str, str] = {}
    sessions: Counter[tuple[str, int]] = Counter()
    columns: dict[str, None] = {}
    barriers: list[tuple[object, ...]] = []
    for log in logs:
        sidecar = log.sidecar
        if sidecar.participant not in subjects:
            subjects[sidecar.participant] = _subject(sidecar.participant, {name.lower() for name in subjects.values()})
        # Within a study the same trial can come twice, so its place in the session names it.
        key = (
            subjects[sidecar.participant],
            sidecar.context["order"] if "study" in sidecar.context else sidecar.trial.id,
        )
        sessions[key] += 1
        own = identity(log) | {name: log.table[name] for name in log.table.columns}
        own |= _field_at_each_tick(log) | variation.shown(sidecar)
        frame = pd.DataFrame(variation.tick_columns(own, log), index=log.table.index)
        name = f"subject-{key[0]}_session-{sessions[key]}_trial-{key[1]:02d}_data.csv"
        write_new(folder / "data" / name, guarded(frame, variation).to_csv(index=False, lineterminator="\n"))
        columns |= dict.fromkeys(frame.columns)
        barriers += [(name, *row) for row in barrier_rows(sidecar.field)]
        event_rows += [
            with_levels({"file": name, **row}, variation.factors, levels_of(sidecar))
            for row in events.event_rows(sidecar)
        ]
    if barriers:
        write_new(folder / BARRIERS_FILE, csv_text([header := ("file", *BARRIER_COLUMNS), *barriers], for_people=False))
        columns |= dict.fromkeys(header)
    return list(columns), event_rows


def _field_at_each_tick(log: Log) -> Row:
    sidecar, columns = log.sidecar, dict[str, Any](field_columns(log.sidecar.field))
    if len(sidecar.fields) > 1:
        columns["sight_m"] = events.at_each_tick(sidecar, len(log.table), lambda tick: sidecar.field_at(tick).sight_m)
        columns["herder_speed"] = events.at_each_tick(
            sidecar, len(log.table), lambda tick: sidecar.field_at(tick).herder_speed
        )
    return columns


def write_description(folder: Path, name: str, description: str, columns: Iterable[str], more: Iterable[str]) -> None:
    """Write `dataset_description.json`. `more` are further sentences on its columns."""
    about = (
        f"Herding trials at 50 Hz, exported by Herdlab {__version__}. Positions are in metres from the centre of "
        "the zone, headings in degrees clockwise from +y, and times in seconds. h1 is the first herder and t1 "
        "the first target. Rows whose source is `simulated` come from a model, not from a person. "
        f"{DICTIONARY}"
    )
    if not any((folder / "data").glob("subject-*")):
        about = f"Recordings of herding that participants watched, exported by Herdlab {__version__}."
    if (folder / BARRIERS_FILE).exists():
        about += f" {BARRIER_DICTIONARY}"
    about = " ".join([about, *more])
    content = {"@context": "https://schema.org/", "@type": "Dataset", "name": name}
    rest = {"description": f"{description} {about}".strip(), "variableMeasured": list(dict.fromkeys(columns))}
    write_new(folder / "dataset_description.json", json.dumps(content | rest, indent=2) + "\n")


def _subject(participant: str, taken: set[str]) -> str:
    """Letters and digits alone, and distinct even where case does not count."""
    plain = re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", participant)) or "x"
    names = (plain + (f"v{number}" if number > 1 else "") for number in range(1, len(taken) + 2))
    return next(name for name in names if name.lower() not in taken)
