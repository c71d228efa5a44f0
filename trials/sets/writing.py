"""Saving a trial set: as ours, or as a table in the original game's form."""

import io
import logging
from pathlib import Path

from agents.catalogue import DEFAULT_HERDER, DEFAULT_POPULATION
from agents.errors import HerdlabError
from agents.herders.dpmp.herder import DpmpParameters
from trials.code.names import path_of
from trials.files.spreadsheets import csv_text
from trials.files.storage import write_exactly
from trials.sets.ini_sets import FACTOR_COLUMN, LEADING_COLUMNS, PARAMETER_COLUMNS
from trials.sets.toml_sets import toml_set_text
from trials.sets.trial import Start, Trial, TrialSet

_TRIAL_LENGTH = 60
_UNUSED = {"stop_dist": 20, "c5": 0.64}
"""What the original's own files hold in the columns that it never reads."""


def save_trials(trial_set: TrialSet, path: str | Path) -> Path:
    """Write a set as `.toml`, or as `.csv` or `.xlsx` in the original game's form. An existing file is refused.

    What a table cannot hold is named in a warning. A set with walls, obstacles or fences of its own is refused.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix == ".toml":
        for herder in trial_set.herder_files():
            if (path.parent / herder[:]).resolve() != path_of(herder).resolve():
                logging.getLogger("herdlab").warning("%s names the file %s; copy that too.", path, herder)
        return write_exactly(path, toml_set_text(trial_set))
    if suffix not in (".csv", ".xlsx"):
        raise HerdlabError(f"{path}: a trial set is saved as .toml, .csv or .xlsx")
    if any(set(each.version_2_keys) - {"settings", "factors"} for each in (trial_set, *trial_set.trials)):
        raise HerdlabError(f"{path}: a table cannot hold other walls, obstacles or fences; save the set as .toml")
    if lost := _beyond_a_table(trial_set):
        logging.getLogger("herdlab").warning("%s: a table cannot hold %s; only .toml keeps all.", path, ", ".join(lost))
    rows = _table(trial_set)
    # The original game's own files have no mark, so only a set with accents gets one.
    plain = csv_text(rows, for_people=False)
    return write_exactly(path, (plain if plain.isascii() else csv_text(rows)) if suffix == ".csv" else _workbook(rows))


def _beyond_a_table(trial_set: TrialSet) -> list[str]:
    lost = ["the population"] * (trial_set.population != DEFAULT_POPULATION)
    lost += ["the time limit"] * (trial_set.time_limit_s is not None)
    lost += [f"the setting {name}" for table in trial_set.tables_of_settings() for name in table.given()]
    lost += [f"the capitals of the factor {name}" for name in trial_set.factor_levels() if name != name.lower()]
    for layer in (trial_set.parameters, *(trial.parameters for trial in trial_set.trials)):
        for model, values in layer.items():
            held = PARAMETER_COLUMNS.values() if model == DEFAULT_HERDER else ()
            lost += [f"{model}.{name}" for name in values if name not in held]
    return list(dict.fromkeys(lost))


def _table(trial_set: TrialSet) -> list[list[object]]:
    def seats(trial: Trial) -> tuple[list[Start], ...]:
        players, models = ([seat for seat in trial.herders if seat.role == role] for role in ("player", "model"))
        return [*players], [*models], [*trial.targets]

    widths = [max(len(seats(trial)[kind]) for trial in trial_set.trials) for kind in range(3)]
    fields = (("x", "z", "ang"), ("x", "z", "ang"), ("x", "z"))
    names = (
        [f"p{n + 1}" for n in range(widths[0])],
        [f"ha{widths[0] + n + 1}" if widths[0] else f"h{n + 1}" for n in range(widths[1])],
        [f"t{n + 1}" for n in range(widths[2])],
    )
    header: list[object] = [*LEADING_COLUMNS]
    header += [f"{name}_{field}" for kind in range(3) for name in names[kind] for field in fields[kind]]
    layers = (trial_set.parameters, *(trial.parameters for trial in trial_set.trials))
    # The original's model herders need their parameters in every row.
    with_parameters = bool(widths[1]) or any(DEFAULT_HERDER in layer for layer in layers)
    factors = trial_set.factor_levels()
    rows = [[*header, *(PARAMETER_COLUMNS if with_parameters else ()), *(FACTOR_COLUMN + name for name in factors)]]
    for trial in trial_set.trials:
        groups = seats(trial)
        row: list[object] = [trial.id, trial.label, _TRIAL_LENGTH, *map(len, groups), 0]
        for kind, starts in enumerate(groups):
            row += [value for start in starts for value in start.model_dump(exclude={"role"}).values()]
            row += [0.0] * len(fields[kind]) * (widths[kind] - len(starts))
        row += _parameters(trial_set, trial) if with_parameters else []
        rows.append([*row, *(trial.factors.get(name, "") for name in factors)])
    return rows


def _parameters(trial_set: TrialSet, trial: Trial) -> list[object]:
    given = trial_set.parameters.get(DEFAULT_HERDER, {}) | trial.parameters.get(DEFAULT_HERDER, {})
    values = DpmpParameters().changed(given).model_dump()
    values |= {gain: round(values[gain] * values["k_o"], 9) for gain in ("zone_gain", "obstacle_gain")}
    return [values[ours] if ours else _UNUSED[theirs] for theirs, ours in PARAMETER_COLUMNS.items()]


def _workbook(rows: list[list[object]]) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, out = openpyxl.Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    for row in rows:
        sheet.append([ILLEGAL_CHARACTERS_RE.sub(" ", cell) if isinstance(cell, str) else cell for cell in row])
    for text in (cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)):
        text.data_type = "s"
    sheet.freeze_panes = "B2"
    book.save(out)
    return out.getvalue()
