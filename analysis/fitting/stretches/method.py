"""The whole fit by stretches: from logs to values, intervals and errors on trials that were left out."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.herders.dpmp.herder import DpmpParameters
from analysis.batch.workers import Workers
from analysis.data.groups import TrialsByStart
from analysis.data.trial_summary import Trim
from analysis.fitting.cases import Case
from analysis.fitting.estimate import Estimate, as_saved, in_words
from analysis.fitting.objective import EitherOrder, Objective
from analysis.fitting.stretches import waits
from analysis.fitting.stretches.jackknife import Spread, spread_of_the_mean
from analysis.fitting.stretches.person import LEAST_STRETCHES, PersonFit, Played, fit_person
from analysis.fitting.stretches.space import ON_REQUEST, Space, space_of
from analysis.fitting.stretches.styles import KEYED
from analysis.fitting.uncertainty import LEAST_TRIALS, Intervals, left_out_in_turn, not_pinned_down

DELAY = "reaction_delay_s"
FURTHER = (*ON_REQUEST, DELAY)
"""Terms that are fitted only when asked for."""
_HIDDEN_BY_KEYS = ("b", "k_g", "k_o", "c2")
"""Steps of 45° bias these, and no interval shows a bias."""
_DRAWS, _ON_THE_EDGE, _PEOPLE_FOR_WORKERS = 24, 0.01, 3
_FOLLOWS_THE_START = 0.25
"""A value that would follow so much of a move of its start is not the data's own."""


class TooFewStretchesError(HerdlabError):
    """The logs have next to no unbroken walking."""


class Task(NamedTuple):
    """The herder to start from, and what is asked for."""

    base: DpmpParameters
    trim: Trim
    free: Sequence[str]
    folds: int
    seed: int
    with_intervals: bool


class _Mean(NamedTuple):
    """Of some people's fits. The delay and its interval are there only if they were asked for and a wait was seen."""

    point: Floats
    spread: Spread
    delay: tuple[float, tuple[float, float]] | None


def fit_stretches(groups: Sequence[TrialsByStart], cases: Sequence[Case], task: Task, workers: Workers) -> Estimate:
    """Fit each person, and take the mean. `cases` are their whole paths, by which the result is judged.

    One fit to everyone's stretches would pick out whoever it could explain best, and pass over the rest.
    """
    logs: dict[str, list[Played]] = {}
    for group in groups:
        for member in group.members:
            logs.setdefault(member.sidecar.participant, []).append(Played(group.label, member.path, member.seat))
    space = space_of(task.base, task.free, any(len(case.others) or case.team for case in cases))
    left_out = left_out_in_turn(cases, task.folds)
    # A cluster's workers may not see the logs.
    local, fit = replace(workers, scheduler=None), partial(fit_person, space=space, left_out=left_out)
    by_person = list(local.map(fit, list(logs.values()), "Fitting each person", _PEOPLE_FOR_WORKERS))
    fits, *folds = ([own for own in fold if own] for fold in zip(*by_person, strict=True))
    if not fits:
        raise TooFewStretchesError(
            f"no player has {LEAST_STRETCHES} stretches in which they walk to a cow for some seconds without stopping"
        )
    mean = _mean_of(fits, task)
    values, moved = _values(mean, space, EitherOrder(cases, task.base, task.trim), task.seed)
    judge, jobs = partial(_held_out, space=space, cases=cases, task=task), list(zip(folds, left_out, strict=True))
    errors = sorted(pair for own in local.map(judge, jobs, "Leaving trials out", threads=True) for pair in own)
    intervals, loose = _intervals(mean, space, task)
    if any(fit.style == KEYED for fit in fits):
        loose = list(dict.fromkeys([*_HIDDEN_BY_KEYS, *loose]))
    own_fits = {name: own[0] for name, own in zip(logs, by_person, strict=True) if own[0]}
    remarks = [*_basis(fits, len(logs)), *_passed_over(own_fits), *_caveats(mean, space, moved, task, workers)]
    reported = intervals if task.with_intervals and mean.spread.is_measured else {}
    return Estimate(values, reported, loose, [error for _, error in errors], remarks)


def _mean_of(fits: Sequence[PersonFit], task: Task) -> _Mean:
    points, seen = [fit.point for fit in fits], [fit.waits for fit in fits if fit.waits]
    delay = waits.typical_wait(seen) if seen and DELAY in task.free else None
    return _Mean(np.mean(points, axis=0), spread_of_the_mean(points, [fit.spread for fit in fits]), delay)


def _values(mean: _Mean, space: Space, objective: Objective, seed: int) -> tuple[dict[str, float], bool]:
    """The mean's own; or, if its whole paths are worse than the start's, others within its intervals that are not."""
    delay = {DELAY: mean.delay[0]} if mean.delay else {}
    own, at_start = as_saved(space.values(mean.point) | delay), objective({})
    if objective(own) <= at_start:
        return own, False
    rng, reach = np.random.default_rng(seed), mean.spread.reach
    moves = rng.multivariate_normal(0 * reach, mean.spread.covariance, _DRAWS, check_valid="ignore", method="eigh") / 2
    best = min(
        (as_saved(space.values_within_bounds(mean.point + move) | delay) for move in moves.clip(-reach, reach)),
        key=objective,
    )
    return (best, True) if objective(best) <= at_start else (own, False)


def _held_out(
    job: tuple[list[PersonFit], set[str]], space: Space, cases: Sequence[Case], task: Task
) -> list[tuple[int, float]]:
    """The number and error of each case of some trials, under the values that the other trials would have given."""
    fits, held = job
    seen = EitherOrder([case for case in cases if case.trial not in held], task.base, task.trim)
    found = _values(_mean_of(fits, task), space, seen, task.seed)[0] if fits else {}
    unseen = {number: case for number, case in enumerate(cases) if case.trial in held}
    errors = EitherOrder(list(unseen.values()), task.base, task.trim).errors(found if seen(found) <= seen({}) else {})
    return list(zip(unseen, errors, strict=True))


def _intervals(mean: _Mean, space: Space, task: Task) -> tuple[Intervals, list[str]]:
    """Each value's interval, and the names of those that are not pinned down."""
    lows, highs = (space.values_within_bounds(mean.point + side * mean.spread.reach) for side in (-1, 1))
    intervals = {name: (lows[name], highs[name]) for name in space.bounds}
    wide, to_edges = not_pinned_down(intervals, space.bounds), np.abs(mean.point - space.limits).min(axis=0)
    doubted = (to_edges < _ON_THE_EDGE) | (np.diag(mean.spread.held) > _FOLLOWS_THE_START)
    loose = [name for name, doubt in zip(space.bounds, doubted, strict=True) if doubt or name in wide]
    if mean.delay:
        intervals[DELAY] = mean.delay[1]
    if DELAY in task.free and not (mean.delay and waits.is_pinned_down(*mean.delay)):
        loose.append(DELAY)
    return intervals, loose


def _basis(fits: Sequence[PersonFit], people: int) -> list[str]:
    """What the values rest on, in sentences."""
    lengths = " or ".join(f"{seconds:g}" for seconds in sorted({fit.style.seconds for fit in fits}))
    remarks = [
        f"The values come from {sum(fit.stretches for fit in fits)} stretches of {lengths} s. On a typical one, "
        f"the fitted steering strays {statistics.median(fit.miss_m for fit in fits):.3f} m from the logged path."
    ]
    if any(fit.style == KEYED for fit in fits):
        remarks.append(
            "The logs show movement by keys, which hides quick changes of steering. So the values are rough, and "
            f"{', '.join(_HIDDEN_BY_KEYS)} are never pinned down."
        )
    if len(fits) > 1:
        scope = (
            "The intervals allow for how people differ."
            if len(fits) >= LEAST_TRIALS
            else "The intervals take in both players, and say nothing about other people."
        )
        remarks.append(f"Each value is the average of {len(fits)} players' own, which --participant gives. {scope}")
    if people > len(fits):
        remarks.append(f"Players with too few stretches are left out: {people - len(fits)} of {people}.")
    return remarks


def _passed_over(fits: Mapping[str, PersonFit]) -> list[str]:
    """Someone may have changed their ways, or two people may have one name."""
    trials = [f"{name}: {', '.join(fit.passed_over)}" for name, fit in fits.items() if fit.passed_over]
    remark = (
        "Warning: some trials were walked so differently from the player's others that they had next to no say, so the "
        f"values do not describe them. Fit them apart, with --exclude. They are, for {'; for '.join(trials)}."
    )
    return [remark] if trials else []


def _caveats(mean: _Mean, space: Space, moved: bool, task: Task, workers: Workers) -> list[str]:
    """Where the fit did other than the usual."""
    own = in_words(as_saved(space.values(mean.point)))
    caveats = {
        f"The best values for the stretches gave worse whole paths than the start. Of {_DRAWS} sets of values near "
        f"them, these gave the closest. The stretches' own were: {own}.": moved,
        f"No wait before a cow could be timed, so {DELAY} is unchanged.": DELAY in task.free and not mean.delay,
        "The cluster was not used: this method runs where the logs are.": workers.scheduler,
    }
    return [caveat for caveat, applies in caveats.items() if applies]
