"""Logs of the original Unity game, turned into Herdlab's columns. Its z is our y."""

import re
from itertools import islice

import numpy as np
import pandas as pd
from pydantic import ValidationError

from agents.animals.cows import CowParameters
from agents.catalogue import DEFAULT_HERDER, DEFAULT_POPULATION
from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.field import DT
from trials.engine.setup import PERSON
from trials.files.numeric_tables import numeric_frame
from trials.files.packed_files import without_gz
from trials.files.tables import Table
from trials.files.validation import key_path, problems_of
from trials.logs.log import Log
from trials.logs.sidecar import Sidecar
from trials.settings.declaration import MAX_TIME_LIMIT_S

_FILE_NAME = re.compile(
    r"session(?P<participant>.*?)_+trialIdentifier(?P<id>\d{1,9})(_trialOrder(?P<order>\d+))?", re.I
)
_HERDER_FIELDS = ("x", "z", "yq", "wq")
_TARGET_FIELDS = {"x": "x", "y": "z", "vx": "xv", "vy": "zv", "influenced": "run", "contained": "ct"}
_STUDY = CowParameters()


def is_unity_header(names: list[str]) -> bool:
    """Whether these are the columns of the original game."""
    return "t0x" in names


def read_unity_log(table: Table) -> Log:
    """Read the original's log. Players come first among the herders, and `time` starts at 0."""
    players, models, targets = (_prefixes(table, kind) for kind in ("p", "ha", "t"))
    if not players + models:
        raise table.error(table.header_row, "p0x", "this column is missing")
    wanted = [prefix + field for prefix in players + models for field in _HERDER_FIELDS]
    wanted += [prefix + field for prefix in targets for field in _TARGET_FIELDS.values()]
    raw = numeric_frame(table, [*wanted, "time"])
    if raw.empty:
        raise HerdlabError(f"{table.path}: the log has a header but no rows")
    source = _at_our_rate(table, {name: raw[name].to_numpy() for name in raw.columns})
    columns = {"time": np.round(source["time"] - source["time"][0], 4)}
    for number, prefix in enumerate(players + models, 1):
        x, y = source[f"{prefix}x"], source[f"{prefix}z"]
        heading = np.degrees(2 * np.arctan2(source[f"{prefix}yq"], source[f"{prefix}wq"]))
        fields = {"x": x, "y": y, "heading_deg": (heading + 180) % 360 - 180, "vx": _rate(x), "vy": _rate(y)}
        columns |= {f"h{number}_{name}": values for name, values in fields.items()}
    for number, prefix in enumerate(targets, 1):
        fields = {ours: source[prefix + theirs] for ours, theirs in _TARGET_FIELDS.items()}
        fields["heading_deg"] = _facing(fields["vx"], fields["vy"])
        for flag in ("influenced", "contained"):
            fields[flag] = fields[flag].astype(np.int64)
        columns |= {f"t{number}_{name}": values for name, values in fields.items()}
    frame = pd.DataFrame(columns)
    row_s = float(np.diff(raw["time"]).max(initial=DT))
    return Log(table.path, frame, _implied_sidecar(table, frame, len(players), len(models), len(targets), row_s))


def _at_our_rate(table: Table, source: dict[str, Floats]) -> dict[str, Floats]:
    """The columns with a row every 0.02 s, on which all measures rely. A log that has that is left as it is."""
    times = source["time"] - source["time"][0]
    steps = np.diff(times)
    if len(wrong := np.flatnonzero((steps <= 0) | (times[1:] > MAX_TIME_LIMIT_S))):
        row = next(islice(table.rows(), wrong[0] + 1, None))
        raise table.error(row.number, "time", f"it must rise from row to row, for at most {MAX_TIME_LIMIT_S} s")
    if np.abs(times - np.arange(len(times)) * DT).max() < DT:
        return source
    clock = np.arange(round(times[-1] / DT) + 1) * DT
    before = np.searchsorted(times, clock + DT / 2) - 1
    even = {
        name: values[before] if name.endswith(("run", "ct")) else np.interp(clock, times, values)
        for name, values in source.items()
    }
    for herder in (name.removesuffix("wq") for name in source if name.endswith("wq")):
        half_turns = np.unwrap(np.arctan2(source[f"{herder}yq"], source[f"{herder}wq"]), period=np.pi)
        between = np.interp(clock, times, half_turns)
        even |= {f"{herder}yq": np.sin(between), f"{herder}wq": np.cos(between)}
    return even | {"time": clock}


def _prefixes(table: Table, kind: str) -> list[str]:
    found = [name[:-1] for name in table.columns if re.fullmatch(rf"{kind}\d+x", name)]
    return sorted(found, key=lambda prefix: int(prefix.removeprefix(kind)))


def _rate(values: Floats) -> Floats:
    return np.diff(values, prepend=values[0]) / DT


def _facing(vx: Floats, vy: Floats) -> Floats:
    """A cow faces the way it last moved. The original logs only the spin of its ball."""
    moving = pd.Series(np.degrees(np.arctan2(vx, vy))).where(np.hypot(vx, vy) > 0.02)
    return np.asarray(moving.ffill().fillna(0.0), np.float64)


def _came_to_rest(last: "pd.Series[float]", prefix: str, row_s: float) -> bool:
    """The original stops logging one row before its last cow counts as contained."""
    inside = np.hypot(last[f"{prefix}_x"], last[f"{prefix}_y"]) <= _STUDY.zone_radius + _STUDY.zone_margin
    coasting = np.exp(_STUDY.beta_zone * (min(row_s, 1.0) - DT))
    slow = np.hypot(last[f"{prefix}_vx"], last[f"{prefix}_vy"]) < 1.1 * _STUDY.stop_speed * coasting
    return bool(last[f"{prefix}_contained"] or (inside and slow))


def _implied_sidecar(
    table: Table, frame: pd.DataFrame, players: int, models: int, targets: int, row_s: float
) -> Sidecar:
    first, last = frame.iloc[0], frame.iloc[-1]
    named = _FILE_NAME.search(stem := without_gz(table.path).stem)
    roles = ["player"] * players + ["model"] * models
    complete = all(_came_to_rest(last, f"t{number}", row_s) for number in range(1, targets + 1))
    trial = {
        "id": int(named["id"]) if named else 0,
        "herders": [
            {key: first[f"h{number}_{key}"] for key in ("x", "y", "heading_deg")} | {"role": role}
            for number, role in enumerate(roles, 1)
        ],
        "targets": [{key: first[f"t{number}_{key}"] for key in ("x", "y")} for number in range(1, targets + 1)],
    }
    content = {
        "source": "unity",
        "participant": named["participant"] if named else stem,
        "context": {"order": int(named["order"])} if named and named["order"] else {},
        "set_name": "unity",
        "trial": trial,
        "population": DEFAULT_POPULATION,
        "physics": "study",
        "population_parameters": _STUDY.model_dump(),
        "seats": [{"herder": PERSON if role == "player" else DEFAULT_HERDER} for role in roles],
        "time_limit_s": min(max(300.0, 2 * last["time"]), MAX_TIME_LIMIT_S),
        "seed": 0,
        "outcome": "contained" if complete else "unfinished",
        "ticks": len(frame) - 1,
        "duration_s": last["time"],
    }
    try:
        return Sidecar.model_validate(content)
    except ValidationError as error:
        place, cause = problems_of(error)[0]
        raise table.error(next(table.rows()).number, None, f"{key_path(place)}: {cause}") from None
