"""Logs with the original game's columns, file names and folders, for its users' scripts."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD, Field
from trials.engine.setup import BOT, PERSON
from trials.files.names import slug
from trials.files.packed_files import without_gz
from trials.files.storage import write_new
from trials.files.validation import joined
from trials.logs.log import Log

_HERDER_HEIGHT, _COW_HEIGHT, _ZONE_HEIGHT = 1, 0.5, 0.2


def refuse_other_fields(fields: Mapping[Path, Field]) -> None:
    """The format has no place for a field, so whoever read it would take it for the standard one."""
    if fields:
        faults = [f"{path}: it has {', '.join(_unlike_the_standard(field))}" for path, field in fields.items()]
        raise HerdlabError(
            "the unity format holds only the standard open field, so nothing was written; use tidy, parquet or "
            f"psych-ds\n{joined(faults)}"
        )


def _unlike_the_standard(field: Field) -> Iterator[str]:
    if (field.x, field.y) != (STANDARD_FIELD.x, STANDARD_FIELD.y):
        yield "other walls (x from {:g} to {:g} m, y from {:g} to {:g} m)".format(*field.x, *field.y)
    if field.obstacles:
        yield f"{len(field.obstacles)} obstacle(s)"
    if field.fences:
        yield f"{len(field.fences)} fence(s)"
    if field.sight_m is not None:
        yield f"fog at {field.sight_m:g} m"
    if field.herder_speed != STANDARD_FIELD.herder_speed:
        yield f"a herder's speed of {field.herder_speed:g} m/s"


def write_unity(logs: Iterable[Log], folder: Path) -> None:
    """Write each log under `Session<ID>/ExperimentData`."""
    played: Counter[str] = Counter()
    for log in logs:
        sidecar, name = log.sidecar, without_gz(log.path).with_suffix(".csv").name
        who = "_".join(slug(part) for part in sidecar.participant.split("_"))
        played[who] += 1
        if sidecar.source != "unity":
            at, order = datetime.fromisoformat(sidecar.started_at), sidecar.context.get("order", played[who])
            stamp = f"{at.year}{at.month}{at.day}_{at.hour}{at.minute}{at.second}"
            trial = f"trialIdentifier{sidecar.trial.id:02d}_trialOrder{order:02d}"
            name = f"FirstPersonHerding_session{who}__{trial}_{stamp}.csv"
        write_new(
            folder / f"Session{who}" / "ExperimentData" / name, _frame(log).to_csv(index=False, lineterminator="\n")
        )


def _frame(log: Log) -> pd.DataFrame:
    sidecar, table = log.sidecar, log.table
    # With nobody playing, the scripts still expect the player's seat under its usual name.
    is_player = [
        start.role == "player" if sidecar.source == "simulated" else seat.herder in (PERSON, BOT)
        for start, seat in zip(sidecar.trial.herders, sidecar.seats, strict=True)
    ]
    columns: dict[str, object] = {}

    def add_pose(theirs: str, ours: str, height: float) -> None:
        half = np.radians(table[f"{ours}_heading_deg"]) / 2
        pose = {"x": table[f"{ours}_x"], "y": height, "z": table[f"{ours}_y"]}
        pose |= {"xq": 0, "yq": np.sin(half).round(8), "zq": 0, "wq": np.cos(half).round(8)}
        columns.update({theirs + name: values for name, values in pose.items()})

    for prefix, wanted in (("p", True), ("hA", False)):
        for number, seat in enumerate(seat for seat, player in enumerate(is_player, 1) if player == wanted):
            add_pose(f"{prefix}{number}", f"h{seat}", _HERDER_HEIGHT)
    for number in range(len(sidecar.trial.targets)):
        theirs, ours = f"t{number}", f"t{number + 1}"
        add_pose(theirs, ours, _COW_HEIGHT)
        columns |= {f"{theirs}xv": table[f"{ours}_vx"], f"{theirs}yv": 0, f"{theirs}zv": table[f"{ours}_vy"]}
        columns |= {f"{theirs}ct": table[f"{ours}_contained"] > 0, f"{theirs}run": table[f"{ours}_influenced"] > 0}
    return pd.DataFrame(columns | {"cZxpos": 0, "cZy": _ZONE_HEIGHT, "cZz": 0, "time": table["time"]})
