"""A log reduced to what the analysis needs, a few kilobytes however long the trial was."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from agents.catalogue import DEFAULT_POPULATION
from agents.compiled import Flags, Floats
from agents.field import DT
from analysis.measures.paths import POINTS, resample, swept_deg
from analysis.measures.pushes import Push, distances_kept, pushes_of
from analysis.measures.traces import Visits, bin_counts
from analysis.measures.trial_measures import SeatInPlay, measures_of
from trials.export.events import at_each_tick
from trials.logs.log import Log
from trials.logs.sidecar import IDLE_TURN_DEG, Sidecar

Trim: TypeAlias = Literal["last-influence", "first-push"]
OrderBy: TypeAlias = Literal["influence", "containment"]


@dataclass(frozen=True)
class Method:
    """The two choices that the paper and its authors' scripts leave open.

    Attributes
    ----------
    trim
        Where a path ends: at the herder's last influence, as the paper says, or at the end of its first push,
        as the scripts do.
    order_by
        Whether targets are ordered by their first influence or by their containment.
    """

    trim: Trim = "last-influence"
    order_by: OrderBy = "influence"


@dataclass(frozen=True, eq=False)
class TrialSummary:
    """One player's seat in one trial.

    Attributes
    ----------
    sidecar
        The log's, under this player's ID and their own order of trials.
    team_pushes, distances_kept_m
        Of every seat.
    points
        The trimmed path, resampled.
    measures
        Those of `trial_measures.py` that a log alone gives, by name.
    order
        The targets in the order they were taken, from 0. Any never taken are missing.
    swept_deg
        How far the herder went round the zone on the way to each target in turn, clockwise.
    visits
        The trimmed path's samples in the bins of a trace map.
    when_contained
        For each target that was contained, the positions at that moment: the herder's, and then the targets'.
    idle_share
        The share of ticks in which the player neither walked nor turned. NaN for a log that has no commands.
    """

    path: Path
    sidecar: Sidecar
    points: Floats
    measures: dict[str, float]
    order: tuple[int, ...]
    swept_deg: tuple[float, ...]
    visits: Visits
    when_contained: dict[int, Floats]
    seat: int
    team_pushes: tuple[Push, ...]
    distances_kept_m: tuple[float, ...]
    idle_share: float = math.nan

    @property
    def players(self) -> list[int]:
        """The seats of its log that are measured."""
        return measured_seats(self.sidecar)

    @property
    def is_flock(self) -> bool:
        """Whether the animals are pushed as one."""
        return _is_flock(self.sidecar)

    @property
    def whole(self) -> bool:
        """Whether its path is one that did the task. One that gives up is short for the wrong reason."""
        return self.sidecar.outcome == "contained" and not self.idle

    @property
    def idle(self) -> bool:
        """Whether the player never came near a target."""
        return math.isnan(self.measures["approach_time_s"])

    @property
    def frame_rate_hz(self) -> float:
        """How many frames the player saw in a second. NaN if the log does not say."""
        clients = (each.client for each in self.sidecar.people if each.seat == self.seat + 1 and each.client)
        if client := next(clients, None):
            return math.nan if client.frame_rate_hz is None else client.frame_rate_hz
        timing = self.sidecar.timing
        return 1000 / timing.mean_ms if timing and timing.mean_ms > 0 else math.nan

    @property
    def had_fog(self) -> bool:
        """Whether there was any, from the start or by an event."""
        ticks = (0, *(event.tick for event in self.sidecar.events_within(self.sidecar.ticks)))
        return any(self.sidecar.field_at(tick).sight_m for tick in ticks)

    @property
    def herder_speed(self) -> float:
        """A herder's full speed, m/s. If an event changes it, its mean over the time of the path."""
        sidecar, rows = self.sidecar, round(self.measures["navigation_time_s"] / DT) + 1
        if len(sidecar.fields) == 1:
            return sidecar.field.herder_speed
        return float(at_each_tick(sidecar, rows, lambda tick: sidecar.field_at(tick).herder_speed).mean())

    @property
    def order_text(self) -> str:
        """The order as people count, such as 2-1-3."""
        return order_text(self.order)


MOST_ORDERED = 12
"""A larger number of targets is a flock, whose order is not shown."""


def order_text(order: tuple[int, ...]) -> str:
    """An order as people count, such as 2-1-3."""
    return "-".join(str(target + 1) for target in order) if len(order) <= MOST_ORDERED else ""


def measured_seats(sidecar: Sidecar) -> list[int]:
    """The people's seats. Where models played them all, those that are meant for people."""
    meant = [seat for seat, start in enumerate(sidecar.trial.herders) if start.role == "player"]
    return sidecar.person_seats or meant or [sidecar.trial.player_seat]


def summarise(log: Log, method: Method = Method(), seat: int | None = None) -> TrialSummary:
    """Measure one seat of a log, by default its first player's."""
    seat = measured_seats(log.sidecar)[0] if seat is None else seat
    herders, targets = log.herders(), log.targets()
    path, parameters_at = np.ascontiguousarray(herders[:, seat]), log.sidecar.population_parameters_at
    reach = at_each_tick(log.sidecar, len(path), lambda tick: parameters_at(tick)["influence_radius"])
    who = log.sidecar.seated.get(seat, log.sidecar.participant)
    distances = np.linalg.norm(targets - path[:, None], axis=2)
    near: Flags = log.targets("influenced")[..., 0] > 0
    if herders.shape[1] > 1:
        near &= distances < reach[:, None]
    pushes = [
        push
        for number, own in enumerate(herders.swapaxes(0, 1))
        for gaps in [distances if number == seat else np.linalg.norm(targets - own[:, None], axis=2)]
        for push in pushes_of(gaps, reach, number, _is_flock(log.sidecar))
    ]
    pushing = np.flatnonzero(near.any(axis=1))
    first = int(pushing[0]) if len(pushing) else len(path) - 1
    gaps = np.flatnonzero(np.diff(pushing) > 1)
    end = int(pushing[gaps[0] if method.trim == "first-push" and len(gaps) else -1]) if len(pushing) else first
    contained = _containment_rows(log)
    influenced = {int(target): int(near[:, target].argmax()) for target in np.flatnonzero(near.any(axis=0))}
    rows = influenced if method.order_by == "influence" else contained
    arrivals = [0, *sorted(influenced.values())[: MOST_ORDERED if targets.shape[1] <= MOST_ORDERED else 1]]
    own_pushes = sum(push.seat == seat for push in pushes)
    field = log.sidecar.field
    played = SeatInPlay(field, path, targets, first, end, log.sidecar.duration_s, own_pushes, not len(pushing))
    return TrialSummary(
        log.path,
        log.sidecar.as_seen_by(who).model_copy(update={"participant": who}),
        resample(path[: end + 1], POINTS),
        measures_of(played),
        tuple(sorted(rows, key=lambda target: (rows[target], distances[rows[target], target]))),
        tuple(swept_deg(path[start : stop + 1]) for start, stop in pairwise(arrivals)),
        Visits.of(bin_counts(path[: end + 1], field)),
        {target: np.vstack([path[row], targets[row]]) for target, row in contained.items()},
        seat,
        tuple(pushes),
        tuple(distances_kept(herders).tolist()) if herders.shape[1] > 1 else (),
        _idle_share(log, seat, who),
    )


def _idle_share(log: Log, seat: int, who: str) -> float:
    if (stated := log.sidecar.idle_shares.get(who)) is not None:
        return stated
    if log.sidecar.copied_ticks or len(log.table) < 2:
        return math.nan
    forward, strafe, turn = (
        log.table[f"h{seat + 1}_{name}"].to_numpy()[1:] for name in ("forward", "strafe", "turn_deg")
    )
    return float(((forward == 0) & (strafe == 0) & (np.abs(turn) <= IDLE_TURN_DEG)).mean())


def _is_flock(sidecar: Sidecar) -> bool:
    return sidecar.population != DEFAULT_POPULATION and len(sidecar.trial.targets) > 1


def _containment_rows(log: Log) -> dict[int, int]:
    flags = log.targets("contained")[..., 0] > 0
    # The original's logs stop one row short of the last containment.
    flags[-1] |= log.sidecar.outcome == "contained"
    return {int(target): int(flags[:, target].argmax()) for target in np.flatnonzero(flags.any(axis=0))}
