"""What a fit minimises: the DTW error of the herder's paths."""

from collections.abc import Mapping, Sequence

import numpy as np

from agents.catalogue import DEFAULT_HERDER, DEFAULT_POPULATION, herder_class
from agents.compiled import Floats, compiled_lean
from agents.field import length
from agents.herders.dpmp.choosing import BY_POLICY
from agents.herders.dpmp.herder import DpmpParameters
from agents.herders.embodied.parameters import BodyParameters
from analysis.data.trial_summary import Trim
from analysis.fitting.cases import Case, Team, slowness
from analysis.measures.paths import POINTS, dtw_error, resample
from trials.engine.batch import REPLAYED, TrialBatch, batch_of, can_fuse
from trials.engine.fused import COW_FIELDS, HERDER_FIELDS, NO_POSES, advance, row_width
from trials.engine.setup import Seat, Setup
from trials.runs.rerun import recorded_seats, teammates_confer, with_seats
from trials.settings.declaration import MAX_TIME_LIMIT_S

_LONGEST_S, _FOR_EACH_OTHER_S, _NEVER_LONGER_S = 120, 40, 600
"""The time that the herder gets on the standard field."""
_WITH_DETOURS = 2


class Objective:
    """Runs the herder through whole trials, resamples its paths and compares them.

    Parameters
    ----------
    base
        The values of the parameters that a call does not give.
    points
        How many points each path is compared at. A search may use fewer than the paper's 1000, for speed.
    in_order
        Whether a herder that is alone takes the cows in the people's order.
    """

    def __init__(
        self, cases: Sequence[Case], base: DpmpParameters, trim: Trim, points: int = POINTS, in_order: bool = True
    ) -> None:
        self.cases = cases
        self._trim, self._points = trim, points
        self._starts = batch_of([_setup(case, base) for case in cases])
        for row, case in enumerate(cases):
            if case.team:
                _seat_teammates(self._starts, row, case.team)
            elif in_order:
                _fix_order(self._starts, row)
        self._seats = [case.team.seat if case.team else 0 for case in cases]
        self._wanted = [resample(case.path, points) for case in cases]
        widest = max(row_width(self._starts, row) for row in range(len(cases)))
        self._rows = np.empty((self._starts.clocks["last_tick"].max() + 1, widest))

    def __call__(self, values: Mapping[str, float]) -> float:
        """The mean error over the cases, m."""
        return sum(self.errors(values)) / len(self.cases)

    def errors(self, values: Mapping[str, float]) -> list[float]:
        """Each case's error, m."""
        return [dtw_error(path, wanted) for path, wanted in zip(self.paths(values), self._wanted, strict=True)]

    def paths(self, values: Mapping[str, float]) -> list[Floats]:
        """The herder's trimmed and resampled path in each case."""
        batch = self._starts.taken(np.arange(len(self.cases)))
        for name, value in tied(values).items():
            batch.steering[name][range(len(self.cases)), self._seats] = value
        return [self._path(batch, row) for row in range(len(self.cases))]

    def _path(self, batch: TrialBatch, row: int) -> Floats:
        team, rows, clock = self.cases[row].team, self._rows, batch.clocks[row]
        last = advance(batch, row, len(rows) - 1, rows, team.poses if team else NO_POSES)
        own, first_cow = 1 + HERDER_FIELDS * self._seats[row], 1 + HERDER_FIELDS * clock["seats"]
        reach, first_push = batch.physics[row]["influence_radius"], self._trim == "first-push"
        end = _end_of_pushing(rows[: last + 1], own, first_cow, clock["cows"], reach, first_push)
        return resample(rows[: end + 1, own : own + 2], self._points)


class EitherOrder(Objective):
    """What a fit is judged by: the better of a run in the people's order of cows and one by the herder's own choice.

    No fixed order can follow a player who leaves a cow and comes back to it, so even their true values would miss.
    """

    def __init__(self, cases: Sequence[Case], base: DpmpParameters, trim: Trim) -> None:
        super().__init__(cases, base, trim)
        self._with_a_choice = [row for row, case in enumerate(cases) if len(case.others) and not case.team]
        own = [cases[row] for row in self._with_a_choice]
        self._choosing = Objective(own, base, trim, in_order=False) if own else None

    def errors(self, values: Mapping[str, float]) -> list[float]:
        errors = super().errors(values)
        for row, error in zip(
            self._with_a_choice, self._choosing.errors(values) if self._choosing else (), strict=True
        ):
            errors[row] = min(errors[row], error)
        return errors


def _setup(case: Case, herder: DpmpParameters) -> Setup:
    name = "dpmp-embodied" if isinstance(herder, BodyParameters) else DEFAULT_HERDER
    seat = Seat(herder=name, parameters=herder.model_dump(include=set(herder_class(name).defaults.model_dump())))
    usual_s = min(_LONGEST_S + _FOR_EACH_OTHER_S * len(case.others), _NEVER_LONGER_S)
    detours = _WITH_DETOURS if case.field.has_barriers or case.field.sight_m else 1
    time_limit_s = min(usual_s * slowness(case.field) * detours, MAX_TIME_LIMIT_S)
    if case.team:
        return _setup_in_a_team(case.team, seat, case.start[2]).model_copy(update={"time_limit_s": time_limit_s})
    return Setup(
        set_name="fit",
        trial=case.as_a_trial(0),
        population=DEFAULT_POPULATION,
        physics="study",
        population_parameters=case.physics.model_dump(),
        seats=(seat,),
        time_limit_s=time_limit_s,
        seed=0,
        field=case.field,
    )


def _setup_in_a_team(team: Team, own: Seat, heading_deg: float) -> Setup:
    seats, starts = list(team.sidecar.seats), list(team.sidecar.trial.herders)
    for number in _replayed(team):
        seats[number] = Seat(herder="still")
    seats[team.seat], starts[team.seat] = own, starts[team.seat].model_copy(update={"heading_deg": float(heading_deg)})
    trial = team.sidecar.trial.model_copy(update={"herders": tuple(starts)})
    return with_seats(team.sidecar, seats).model_copy(update={"trial": trial})


def _replayed(team: Team) -> list[int]:
    """The teammates who walk as logged: people, and models that the fused loop cannot run as they ran."""
    sidecar, recorded = team.sidecar, recorded_seats(team.sidecar, team.seat)
    others = {number: seat for number, seat in enumerate(sidecar.seats) if number != team.seat}
    live = {n: seat for n, seat in others.items() if n not in recorded and can_fuse(with_seats(sidecar, [seat]))}
    if team.seat in sidecar.person_seats and teammates_confer(live.values()):
        return list(others)
    return [number for number in others if number not in live]


def _seat_teammates(batch: TrialBatch, row: int, team: Team) -> None:
    """As in `compare`, the herder chooses its own cows, and in a person's seat it announces and hears none."""
    batch.seats["kind"][row, _replayed(team)] = REPLAYED
    batch.seats["announces"][row] = team.seat not in team.sidecar.person_seats


def _fix_order(batch: TrialBatch, row: int) -> None:
    """Alone, it takes the cows in the people's order, so that choosing another does not count as a steering error."""
    mind = batch.minds[row, 0]
    mind["chooses"], mind["timing"], mind["planned"] = BY_POLICY, 0, batch.clocks["cows"][row]
    batch.plans[row, 0] = np.arange(batch.plans.shape[2])


@compiled_lean
def _end_of_pushing(rows: Floats, own: int, first_cow: int, cows: int, reach: float, first_push: bool) -> int:
    """The last row of the herder's first push or of any. With no push, it is the last of all.

    `own` and `first_cow` are the columns of their x.
    """
    end = -1
    for tick in range(len(rows)):
        near = False
        for at in range(first_cow, first_cow + COW_FIELDS * cows, COW_FIELDS):
            near |= length(rows[tick, at] - rows[tick, own], rows[tick, at + 1] - rows[tick, own + 1]) < reach
        if near:
            end = tick
        elif first_push and end >= 0:
            break
    return end if end > 0 else len(rows) - 1


def tied(values: Mapping[str, float]) -> dict[str, float]:
    """Fitted values. As in the paper, other obstacles get the zone's decays, unless they have their own."""
    shared = {f"obstacle_{name}": values[name] for name in ("c5", "c6") if name in values}
    return {**values, **{name: value for name, value in shared.items() if name not in values}}
