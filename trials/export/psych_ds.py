"""A Psych-DS data set: one file for each trial, and a description that lists every column."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from trials.export.fields import BARRIER_COLUMNS, BARRIER_DICTIONARY, DICTIONARY, barrier_rows, field_columns
from trials.export.tidy import guarded, identity
from trials.files.spreadsheets import csv_text
from trials.files.storage import write_new
from trials.logs.log import Log
from trials.version import __version__

ANSWERS_FILE = Path("data", "task-questionnaire_data.csv")
RESPONSES_FILE = Path("data", "task-responses_data.csv")
BARRIERS_FILE = Path("data", "task-barriers_data.csv")


def write_trials(logs: Iterable[Log], folder: Path) -> list[str]:
    """Write the data files. Returns the columns that they use."""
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
        who, where = (pd.DataFrame(own, index=log.table.index) for own in (identity(log), field_columns(sidecar.field)))
        frame = pd.concat([who, log.table, where], axis=1)
        name = f"subject-{key[0]}_session-{sessions[key]}_trial-{key[1]:02d}_data.csv"
        write_new(folder / "data" / name, guarded(frame).to_csv(index=False, lineterminator="\n"))
        columns |= dict.fromkeys(frame.columns)
        barriers += [(name, *row) for row in barrier_rows(sidecar.field)]
    if barriers:
        write_new(folder / BARRIERS_FILE, csv_text([header := ("file", *BARRIER_COLUMNS), *barriers], for_people=False))
        columns |= dict.fromkeys(header)
    return list(columns)


def write_description(folder: Path, name: str, description: str, columns: Iterable[str]) -> None:
    """Write `dataset_description.json`."""
    about = (
        f"Herding trials at 50 Hz, exported by Herdlab {__version__}. Positions are in metres from the centre of "
        "the zone, headings in degrees clockwise from +y, and times in seconds. h1 is the first herder and t1 "
        "the first target. Rows whose source is `simulated` come from a model, not from a person. "
        f"{DICTIONARY}"
    )
    if (folder / BARRIERS_FILE).exists():
        about += f" {BARRIER_DICTIONARY}"
    content = {"@context": "https://schema.org/", "@type": "Dataset", "name": name}
    rest = {"description": f"{description} {about}".strip(), "variableMeasured": list(dict.fromkeys(columns))}
    write_new(folder / "dataset_description.json", json.dumps(content | rest, indent=2) + "\n")


def _subject(participant: str, taken: set[str]) -> str:
    """Letters and digits alone, and distinct even where case does not count."""
    plain = re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", participant)) or "x"
    names = (plain + (f"v{number}" if number > 1 else "") for number in range(1, len(taken) + 2))
    return next(name for name in names if name.lower() not in taken)
