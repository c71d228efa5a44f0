"""Paths to fit, each with its start: from logs, or from the authors' mean-path files."""

import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agents.animals.cows import CowParameters
from agents.catalogue import DEFAULT_POPULATION
from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD, Field
from analysis.data.dataset import Dataset
from analysis.data.groups import LEAST_PARTICIPANTS, Route, TrialsByStart, group_by_start
from analysis.data.trial_summary import TrialSummary
from analysis.measures.paths import POINTS, resample, starting_heading_deg
from trials.files.numeric_tables import numeric_frame
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES
from trials.logs.reader import read_log
from trials.logs.sidecar import Sidecar
from trials.sets.trial import HerderStart, Start, Trial

_MEAN_PATH = re.compile(r"mean_human_trial_id_(\d+)\.(csv|csv\.gz|xlsx)", re.IGNORECASE)
_STARTS = re.compile(r"init_conds_trial_set\.(xlsx|csv|csv\.gz)", re.IGNORECASE)
_START_COLUMNS = ("trial_id", "p1xpos0", "p1zpos0", "p1heading0", "targetxpos0", "targetzpos0")
_PLAYERS_FOR_EACH_START, _MOST_REASONS = 3, 10


class Team(NamedTuple):
    """A trial with teammates: its sidecar, the fitted seat, and every seat's logged x, y and heading at each tick."""

    sidecar: Sidecar
    seat: int
    poses: Floats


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
        (n, 2), the other cows, in the order in which they are taken.
    field
        A log's own. The authors' files are of the standard one.
    """

    trial: str
    start: Floats
    others: Floats
    path: Floats
    physics: CowParameters
    field: Field = STANDARD_FIELD
    team: Team | None = None

    @property
    def name(self) -> str:
        """Its trial, and in a team whose path it is."""
        return f"{self.trial}, {self.team.sidecar.participant}" if self.team else self.trial

    def as_a_trial(self, number: int) -> Trial:
        """Its start."""
        x, y, heading, *first = self.start.tolist()
        cows = tuple(Start(x=cow_x, y=cow_y) for cow_x, cow_y in [first, *self.others.tolist()])
        return Trial(id=number, herders=(HerderStart(x=x, y=y, heading_deg=heading),), targets=cows)


def slowness(field: Field) -> float:
    """How many times longer it takes to walk round than the standard field, and at least 1."""
    return max(sum(field.size) / sum(STANDARD_FIELD.size) * STANDARD_FIELD.herder_speed / field.herder_speed, 1.0)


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


def groups_to_fit(dataset: Dataset, participant: str | None) -> list[TrialsByStart]:
    """The completed trials of cows, of a whole study or of one participant, by their start."""
    summaries = [trial for trial in dataset.usable() if participant in (None, trial.sidecar.participant)]
    if groups := group_by_start(each for each in summaries if not _why_unfit(each)):
        return groups
    cause = (
        "no log can be fitted: that needs a completed trial of cows, in which the player pushed one"
        if summaries
        else "there are no usable logs" + (f" of participant {participant!r}" if participant else "")
    )
    raise HerdlabError("\n".join([cause, *left_out_in_words(dataset, participant)]))


def left_out_in_words(dataset: Dataset, participant: str | None) -> list[str]:
    """A sentence for each reason why logs are not fitted. An unreadable log may be anyone's."""
    files: dict[str, list[str]] = {}
    for entry in dataset.entries:
        if entry.summary and participant not in (None, entry.summary.sidecar.participant):
            continue
        if reason := entry.excluded or "practice" * entry.practice or (entry.summary and _why_unfit(entry.summary)):
            files.setdefault(reason, []).append(entry.path.name)
    sentences = [
        f"Left out: {names[0]}{f' and {len(names) - 1} more' * (len(names) > 1)} ({reason})."
        for reason, names in files.items()
    ]
    rest = sum(map(len, list(files.values())[_MOST_REASONS:]))
    return sentences[:_MOST_REASONS] + [f"Left out for other reasons: {rest} more."] * bool(rest)


def _why_unfit(trial: TrialSummary) -> str:
    if trial.sidecar.population != DEFAULT_POPULATION:
        return "not a trial of cows"
    if any(event.is_felt_by_models for event in trial.sidecar.events_within(trial.sidecar.ticks)):
        return "an event changed the animals, the herders or the field"
    return "" if trial.whole else "the player pushed no cow" if trial.idle else "not completed"


def played_alone(groups: Sequence[TrialsByStart]) -> list[TrialsByStart]:
    """Those with one herder."""
    return [group for group in groups if len(group.sidecar.seats) == 1]


def cases_of(groups: Sequence[TrialsByStart]) -> list[Case]:
    """The mean path of each route. A path in a team depends on the teammate's, so those are not averaged."""
    cases = []
    for group in groups:
        if len(group.sidecar.seats) > 1:
            cases += [_case_in_a_team(group.label, member) for member in group.members[:_PLAYERS_FOR_EACH_START]]
        else:
            least = min(LEAST_PARTICIPANTS, len(group.routes[0].members))
            cases += [_case(group.label, route) for route in group.routes if len(route.members) >= least]
    return cases


def _case_in_a_team(label: str, member: TrialSummary) -> Case:
    poses = np.ascontiguousarray(read_log(member.path).herders("x", "y", "heading_deg"))
    return replace(_case(label, Route("", [member])), team=Team(member.sidecar, member.seat, poses))


def _order_of_work(trial: TrialSummary) -> tuple[int, ...]:
    """The cows by when each got its longest push. The first touch may be an accident on the way to another."""
    longest = {push.target: push.start_s for push in sorted(trial.team_pushes, key=lambda push: push.duration_s)}
    return tuple(sorted(range(len(trial.sidecar.trial.targets)), key=lambda cow: longest.get(cow, math.inf)))


def _case(label: str, route: Route) -> Case:
    sidecar, path = route.members[0].sidecar, route.mean
    order = statistics.mode(map(_order_of_work, route.members))
    cows = np.array([(start.x, start.y) for start in sidecar.trial.targets])[list(order)]
    # A model walks off as it faces, but people first turn on the spot.
    facing = sidecar.trial.herders[route.members[0].seat].heading_deg
    heading = facing if sidecar.source == "simulated" else starting_heading_deg(path)
    physics = CowParameters().changed(sidecar.population_parameters)
    return Case(label, np.array([*path[0], heading, *cows[0]]), cows[1:], path, physics, sidecar.field)


def _read_path(path: Path) -> Floats:
    table = read_table(path, lambda names: "p1xpos" in names, "P1xpos and P1zpos", MAX_SETTINGS_BYTES)
    points = np.array(numeric_frame(table, ("p1xpos", "p1zpos")), np.float64, order="C")
    if len(points) < 2:
        raise HerdlabError(f"{path}: a path needs at least two rows")
    return resample(points, POINTS)
