"""One person's fit: from their logs to a point, in the style that suits how they move."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats
from agents.field import RECORD
from agents.herder import NO_TARGET
from analysis.fitting.stretches import cutting
from analysis.fitting.stretches.approaches import Play, play_of
from analysis.fitting.stretches.jackknife import Spread, spread_over_trials
from analysis.fitting.stretches.solver import Problem, Solution, solve, solve_again
from analysis.fitting.stretches.space import Space
from analysis.fitting.stretches.styles import FACING, KEYED, TRIMMED, Style
from analysis.fitting.stretches.waits import waits_of
from trials.logs.reader import read_log

LEAST_STRETCHES = 3
_MOST_STRETCHES, _MOST_BODIES = 1000, 6000
"""More would add time and memory, and little else. Each log gives an equal share."""
_BY_KEYS_FROM, _MOST_OF_A_TRIAL = 1 / 3, 3 / 4
_TRIMS_FROM, _TRIMS_WITHIN_M = 0.6, 0.003


class Played(NamedTuple):
    """A seat in a log, and the label of its trial."""

    trial: str
    path: Path
    seat: int


class PersonFit(NamedTuple):
    """The point that fits one person, and what it rests on.

    Attributes
    ----------
    waits
        Before each of their cows, s.
    passed_over
        The trials in which most stretches fit so badly that they had no say.
    """

    point: Floats
    spread: Spread
    waits: list[float]
    style: Style
    stretches: int
    miss_m: float
    passed_over: list[str]


def fit_person(logs: Sequence[Played], space: Space, left_out: Sequence[set[str]]) -> list[PersonFit | None]:
    """Their fit to all their trials, and then without each set of trials. One is None if it has too few stretches."""
    plays = [play_of(read_log(each.path), each.seat) for each in logs]
    if not (solved := _solved(plays, space)):
        return [None] * (1 + len(left_out))
    waits, trials = [waits_of(play, space.base) for play in plays], np.array([each.trial for each in logs])
    fits: list[PersonFit | None] = []
    for held in [set[str](), *left_out]:
        (problem, solution), seen = solved, ~np.isin(trials, list(held))
        if (kept := seen[problem.stretches.logs]).sum() < LEAST_STRETCHES:
            fits.append(None)
            continue
        if not kept.all():
            problem, solution = solve_again(problem, solution, kept)
        labels, of_stretch = np.unique(trials[problem.stretches.logs], return_inverse=True)
        spread = spread_over_trials(solution, of_stretch)
        without_say = np.bincount(of_stretch, solution.has_no_say) / np.bincount(of_stretch)
        passed_over = [
            each for each in dict.fromkeys(trials.tolist()) if each in labels[without_say > _MOST_OF_A_TRIAL]
        ]
        own = [wait for log in np.flatnonzero(seen) for wait in waits[log]]
        fits.append(
            PersonFit(solution.point, spread, own, problem.style, int(kept.sum()), solution.miss_m, passed_over)
        )
    return fits


def _solved(plays: Sequence[Play], space: Space) -> tuple[Problem, Solution] | None:
    sideways = np.concatenate([np.abs(play.key_steps[play.approached != NO_TARGET]) > 0.5 for play in plays])
    usual = _problem(plays, KEYED if sideways.sum() > _BY_KEYS_FROM * len(sideways) else FACING, space)
    solution = solve(usual, space.start) if len(usual.stretches.logs) >= LEAST_STRETCHES else None
    if space.embodied and _steers_by_mouse(plays, space):
        trimmed = _problem(plays, TRIMMED, space)
        for start in [solution.point, space.start] if solution else [space.start]:
            # With so many fitted states, a hand that is only roughly the model's would give wild values.
            if (close := solve(trimmed, start)).miss_m < _TRIMS_WITHIN_M:
                return trimmed, close
    return (usual, solution) if solution else None


def _steers_by_mouse(plays: Sequence[Play], space: Space) -> bool:
    """Whether most of the way is walked with the keys held and the mouse free."""
    trimmed, keyed = (
        sum(len(cutting.first_rows(play, style, space.body)) for play in plays) for style in (TRIMMED, KEYED)
    )
    return trimmed >= max(_TRIMS_FROM * keyed, LEAST_STRETCHES)


def _problem(plays: Sequence[Play], style: Style, space: Space) -> Problem:
    room = max(play.cows.shape[1] + play.mates.shape[1] for play in plays)
    most = -(-min(_MOST_STRETCHES, _MOST_BODIES // room) // len(plays))
    parts = [cutting.cut(play, log, style, space.body, room, most) for log, play in enumerate(plays)]
    return Problem(cutting.joined(parts), style, space, np.array([play.field.record for play in plays], RECORD))
