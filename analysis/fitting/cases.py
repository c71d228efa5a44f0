"""Paths to fit, each with its start: from logs, or from the authors' mean-path files."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from agents.animals.cows import CowParameters
from agents.catalogue import DEFAULT_POPULATION
from agents.compiled import Floats
from agents.errors import HerdlabError
from analysis.data.dataset import Dataset
from analysis.data.digest import Digest
from analysis.data.groups import LEAST_PARTICIPANTS, group_by_start
from analysis.measures.paths import POINTS, resample, starting_heading_deg
from trials.files.numeric_tables import numeric_frame
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES

_MEAN_PATH = re.compile(r"mean_human_trial_id_(\d+)\.(csv|xlsx)", re.IGNORECASE)
_STARTS = re.compile(r"init_conds_trial_set\.(xlsx|csv)", re.IGNORECASE)
_START_COLUMNS = ("trial_id", "p1xpos0", "p1zpos0", "p1heading0", "targetxpos0", "targetzpos0")


@dataclass(frozen=True, eq=False)
class Case:
    """One path that the herder should walk.

    Attributes
    ----------
    trial
        Cases of one trial are left out together in cross-validation.
    start
        The herder's x, y and heading in degrees, and the cow's x and y.
    others
        (n, 2), the other cows.
    """

    trial: str
    start: Floats
    others: Floats
    path: Floats
    physics: CowParameters


def mean_path_files(folder: Path) -> dict[int, Path]:
    """The authors' mean paths under a folder, by trial. Of several copies, the one nearest the top counts."""
    found = [folder] if folder.is_file() else sorted(folder.rglob("*"), key=lambda path: (-len(path.parts), path))
    return {int(match[1]): path for path in found if (match := _MEAN_PATH.fullmatch(path.name))}


def cases_from_files(source: Path, physics: CowParameters) -> list[Case]:
    """Load `MEAN_HUMAN_Trial_ID_NN.csv` files with their starts from `init_conds_trial_set.xlsx`."""
    folder, files = source.parent if source.is_file() else source, mean_path_files(source)
    tables = [path for path in sorted(folder.rglob("*")) if _STARTS.fullmatch(path.name)]
    if not files or not tables:
        wanted = "init_conds_trial_set.xlsx" if files else "MEAN_HUMAN_Trial_ID_NN.csv"
        raise HerdlabError(f"{source}: found no {wanted} in or under this folder")
    table = read_table(tables[0], lambda names: "p1xpos0" in names, "Trial_ID and P1xpos0", MAX_SETTINGS_BYTES)
    starts = {int(row[0]): row[1:] for row in numeric_frame(table, _START_COLUMNS).to_numpy()}
    cases = []
    for trial, path in sorted(files.items()):
        if trial in starts:
            x, y, radians_from_x, *cow = starts[trial]
            start = np.array([x, y, 90 - math.degrees(radians_from_x), *cow])
            cases.append(Case(str(trial), start, np.empty((0, 2)), _read_path(path), physics))
    if not cases:
        raise HerdlabError(f"{tables[0]}: it has no start for any of the trials {', '.join(map(str, sorted(files)))}")
    return cases


def cases_from_logs(dataset: Dataset, participant: str | None) -> list[Case]:
    """The mean path of each route in a study, or one participant's own paths.

    With several cows, the path is the first leg: up to the last push of the first cow.
    """
    digests = [found for found in dataset.usable() if participant in (None, found.sidecar.participant)]
    if not digests:
        raise HerdlabError("there are no usable logs" + (f" of participant {participant!r}" if participant else ""))
    cases = []
    for group in group_by_start(filter(_can_be_fitted, digests)):
        by_leg: dict[tuple[int, int], list[Digest]] = defaultdict(list)
        for found in group.members:
            by_leg[found.order[0], round((found.swept_deg[0] - _direct_deg(found)) / 360)].append(found)
        least = min(LEAST_PARTICIPANTS, max(map(len, by_leg.values())))
        cases += [replace(_case(alike), trial=group.label) for alike in by_leg.values() if len(alike) >= least]
    if not cases:
        raise HerdlabError("no log can be fitted: that needs one herder, cows, and a first cow that is pushed alone")
    return cases


def _can_be_fitted(found: Digest) -> bool:
    sidecar = found.sidecar
    return (
        found.first_leg is not None
        and (found.whole or len(found.order) > 1)
        and sidecar.population == DEFAULT_POPULATION
        and len(sidecar.seats) == 1
    )


def _direct_deg(found: Digest) -> float:
    """The short way round the zone, from the herder's start to its first cow."""
    herder, cow = found.sidecar.trial.herders[0], found.sidecar.trial.targets[found.order[0]]
    return (math.degrees(math.atan2(cow.x, cow.y) - math.atan2(herder.x, herder.y)) + 180) % 360 - 180


def _case(alike: list[Digest]) -> Case:
    sidecar, first = alike[0].sidecar, alike[0].order[0]
    path = np.mean([found.first_leg for found in alike if found.first_leg is not None], axis=0)
    cows = np.array([(start.x, start.y) for start in sidecar.trial.targets])
    # A model walks off as it faces, but people first turn on the spot.
    heading = sidecar.trial.herders[0].heading_deg if sidecar.source == "simulated" else starting_heading_deg(path)
    physics = CowParameters().changed(sidecar.population_parameters)
    return Case("", np.array([*path[0], heading, *cows[first]]), np.delete(cows, first, axis=0), path, physics)


def _read_path(path: Path) -> Floats:
    table = read_table(path, lambda names: "p1xpos" in names, "P1xpos and P1zpos", MAX_SETTINGS_BYTES)
    points = np.array(numeric_frame(table, ("p1xpos", "p1zpos")), np.float64, order="C")
    if len(points) < 2:
        raise HerdlabError(f"{path}: a path needs at least two rows")
    return resample(points, POINTS)
