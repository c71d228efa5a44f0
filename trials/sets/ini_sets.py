"""Trial sets in the original Unity game's table form (`ini*.csv`). Its z is our y."""

import logging
import re
from dataclasses import replace
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

from agents.catalogue import DEFAULT_HERDER
from agents.errors import HerdlabError
from trials.files.packed_files import without_gz
from trials.files.spreadsheets import unguarded
from trials.files.tables import Row, Table, read_table, without_repeats
from trials.files.text_files import MAX_SETTINGS_BYTES
from trials.files.validation import Place, joined
from trials.sets.checking import checked_set
from trials.sets.trial import MAX_HERDERS, MAX_TARGETS, MAX_TRIALS, TrialSet

LEADING_COLUMNS = (
    "trial_id",
    "cond_info",
    "trial_length",
    "num_players",
    "num_herder_agents",
    "num_targets",
    "num_obstacles",
)
PARAMETER_COLUMNS = {
    "offset": "offset",
    "stop_dist": None,
    "b": "b",
    "k_goal": "k_g",
    "c1": "c1",
    "c2": "c2",
    "k_targ": "k_o",
    "c3": "c3",
    "c4": "c4",
    "c5": None,
    "k_czone": "zone_gain",
    "c6": "c5",
    "c7": "c6",
    "k_obs": "obstacle_gain",
    "c8": "obstacle_c5",
    "c9": "obstacle_c6",
}
"""The original's names, in its order, and ours. It never used two of them."""
_START_COLUMN = re.compile(r"(p|ha?|t)(\d{1,5})_(x|z|ang)")
_NEARLY_A_START = re.compile(
    r"(p|ha?|t|player|herder|target)_?(\d+|[il]?(?=_))[_.]*(\w{1,2}|[xyz]_?pos|an\w*|agn|heading\w*)"
)
FACTOR_COLUMN = "factors."
"""It begins the name of a column that holds each trial's level of a factor. The original has none."""
_MOST_FAULTS = 100
_SUFFIXES = {"x": "x", "y": "z", "heading_deg": "ang"}


def read_ini_set(path: Path, as_draft: bool = False) -> TrialSet:
    """Load a table of trials, one to a row."""
    table = read_table(
        path,
        lambda names: len(set(names) & set(LEADING_COLUMNS)) >= 2,
        "trial_id, num_players, num_targets and the start positions",
        MAX_SETTINGS_BYTES,
        repeats_allowed=True,
    )
    layout = _Layout(table)
    trials: list[dict[str, Any]] = []
    sources: list[tuple[int, dict[str, list[str]]]] = []
    faults: list[str] = []
    if beyond := next(islice(table.rows(), MAX_TRIALS, None), None):
        raise table.error(beyond.number, None, f"a set may have at most {MAX_TRIALS} trials")
    for row in table.rows():
        if len(faults) >= _MOST_FAULTS:
            break
        try:
            trial, prefixes = layout.trial(row)
        except HerdlabError as error:
            faults.append(str(error))
        else:
            trials.append(trial)
            sources.append((row.number, prefixes))
    if faults:
        raise joined(faults)
    if not trials:
        raise HerdlabError(f"{path}: there are no trials below the header")
    for name in _factor_columns(table).values():
        if not any(name in trial["factors"] for trial in trials):
            raise table.error(
                table.header_row, FACTOR_COLUMN + name, "no trial has a level here; fill it, or delete it"
            )

    def locate(place: Place) -> str:
        match place:
            case ("trials", int(index), "herders" | "targets" as kind, int(number), str(key)):
                row_number, prefixes = sources[index]
                return f"{path}: row {row_number}, column {prefixes[kind][number]}_{_SUFFIXES[key]}"
            case ("trials", int(index), "id"):
                return f"{path}: row {sources[index][0]}, column trial_id"
            case ("trials", int(index), "factors", str(name)):
                return f"{path}: row {sources[index][0]}, column {FACTOR_COLUMN}{name}"
            case ("trials", int(index), *_):
                return f"{path}: row {sources[index][0]}"
        return str(path)

    return checked_set({"name": without_gz(path).stem, "trials": trials}, locate, as_draft)


def _factor_columns(table: Table) -> dict[int, str]:
    """The factors' names by their columns' positions. Like all names of columns, they are read in lower case."""
    found = {position: name for position, name in enumerate(table.columns) if name.startswith(FACTOR_COLUMN)}
    without_repeats(replace(table, columns=list(found.values())))
    return {position: name.removeprefix(FACTOR_COLUMN) for position, name in found.items()}


def _is_extra(table: Table, name: str) -> bool:
    """Whether a column is the user's own, such as remarks. One that nearly has a real name is refused."""
    if not name or name in LEADING_COLUMNS or name in PARAMETER_COLUMNS or _START_COLUMN.fullmatch(name):
        return False
    if name.startswith("factor."):
        near = [name.replace("factor.", FACTOR_COLUMN, 1)]
    elif start := _NEARLY_A_START.fullmatch(name):
        suffix = "ang" if len(start[3]) > 2 else "x" if "x" in start[3] else "z"
        near = [f"{start[1][0]}{start[2]}_{suffix}"]
    else:
        near = get_close_matches(name, [*LEADING_COLUMNS, *PARAMETER_COLUMNS], 1, 0.8)
    if near:
        raise table.error(table.header_row, name, f"unknown column; did you mean {near[0]}?")
    return True


class _Layout:
    """Which columns hold what, and so how a row becomes a trial."""

    def __init__(self, table: Table) -> None:
        self._factors = _factor_columns(table)
        others = ((position, name) for position, name in enumerate(table.columns) if position not in self._factors)
        unused = {position: name for position, name in others if _is_extra(table, name)}
        if unused:
            names = ", ".join(list(unused.values())[:10])
            logging.getLogger("herdlab").warning("Note: %s: these columns are not used: %s", table.path, names)
        self._extra = {*unused, *self._factors}
        self._width = len(table.head()[-1])
        self.table = table = without_repeats(replace(table, columns=self._without_extras(table.columns)))
        self.index = {name: position for position, name in enumerate(table.columns) if name}
        groups: dict[str, set[str]] = {"p": set(), "h": set(), "t": set()}
        for name in self.index:
            if match := _START_COLUMN.fullmatch(name):
                groups[name[0]].add(match[1] + match[2])
        self.prefixes = {
            kind: sorted(names, key=lambda prefix: int(prefix.lstrip("phat"))) for kind, names in groups.items()
        }
        for name in ("trial_id", "num_targets"):
            self._column(name)

    def trial(self, row: Row) -> tuple[dict[str, Any], dict[str, list[str]]]:
        """The row as a trial's content, and the column prefix of each herder and target."""
        # A decimal comma could push a number into a column that is not used, and so go unnoticed.
        spilled = self._extra and len(row.cells) > self._width
        levels = {name: row.cells[position] for position, name in self._factors.items() if position < len(row.cells)}
        row = Row(row.number, self._without_extras(row.cells))
        if spilled or any(row.cells[len(self.table.columns) :]):
            cause = "there are more cells than columns; with decimal commas, separate cells by semicolons"
            raise self.table.error(row.number, None, cause)
        if "num_obstacles" in self.index and self._whole(row, "num_obstacles"):
            cause = "obstacles are not supported: no public set has any, so their form is unknown"
            raise self.table.error(row.number, "num_obstacles", cause)
        players = self._used(row, "num_players", "p", MAX_HERDERS)
        models = self._used(row, "num_herder_agents", "h", MAX_HERDERS)
        targets = self._used(row, "num_targets", "t", MAX_TARGETS)
        if not targets:
            raise self.table.error(row.number, "num_targets", "a trial needs at least one target")
        if not players + models:
            raise self.table.error(row.number, "num_players", "a trial needs at least one herder")
        content = {
            "id": self._whole(row, "trial_id"),
            "label": unguarded(self._cell(row, "cond_info")),
            "herders": [
                {**self._start(row, prefix, "x", "y", "heading_deg"), "role": role}
                for role, prefixes in (("player", players), ("model", models))
                for prefix in prefixes
            ],
            "targets": [self._start(row, prefix, "x", "y") for prefix in targets],
            "parameters": self._parameters(row, targets[-1]),
            "factors": {name: unguarded(level) for name, level in levels.items() if level},
        }
        return content, {"herders": players + models, "targets": targets}

    def _without_extras(self, cells: list[str]) -> list[str]:
        return [cell for position, cell in enumerate(cells) if position not in self._extra]

    def _column(self, name: str) -> int:
        if name not in self.index:
            raise self.table.error(self.table.header_row, name, "this column is missing")
        return self.index[name]

    def _cell(self, row: Row, name: str) -> str:
        position = self.index.get(name, len(row.cells))
        return row.cells[position] if position < len(row.cells) else ""

    def _whole(self, row: Row, name: str) -> int:
        value = self.table.number(row, self._column(name))
        if value < 0 or not value.is_integer():
            raise self.table.error(row.number, name, f"{value:g} is not a whole number of 0 or more")
        return int(value)

    def _used(self, row: Row, count_column: str, kind: str, limit: int) -> list[str]:
        available = self.prefixes[kind]
        count = self._whole(row, count_column) if count_column in self.index else len(available)
        if count > min(limit, len(available)):
            bound = f"the limit is {limit}" if count > limit else f"the header has columns for {len(available)}"
            raise self.table.error(row.number, count_column, f"it says {count}, but {bound}")
        return available[:count]

    def _start(self, row: Row, prefix: str, *keys: str) -> dict[str, float]:
        return {key: self.table.number(row, self._column(f"{prefix}_{_SUFFIXES[key]}")) for key in keys}

    def _parameters(self, row: Row, last_target: str) -> dict[str, dict[str, float]]:
        names = [name for name in self.table.columns if name in PARAMETER_COLUMNS]
        if not names:
            return {}
        positions = [self.index[name] for name in names]
        # Some sets write a short row's parameters straight after its last target, under the wrong names.
        first = self.index[f"{last_target}_z"] + 1
        filled = [position for position in range(first, len(row.cells)) if row.cells[position]]
        spills = filled and filled[0] == first < positions[0] and filled[-1] < positions[-1]
        if spills and any(self.table.number(row, position) for position in filled if position < positions[0]):
            positions = list(range(first, first + len(names)))
        if not any(row.cells[position] for position in positions if position < len(row.cells)):
            return {}
        values = {
            ours: self.table.number(row, position, name)
            for name, position in zip(names, positions, strict=True)
            if (ours := PARAMETER_COLUMNS[name])
        }
        for gain in values.keys() & {"zone_gain", "obstacle_gain"}:
            if not values.get("k_o"):
                raise self.table.error(row.number, "k_targ", "k_czone and k_obs need a k_targ above 0")
            values[gain] /= values["k_o"]
        return {DEFAULT_HERDER: {name: values[name] for name in PARAMETER_COLUMNS.values() if name in values}}
