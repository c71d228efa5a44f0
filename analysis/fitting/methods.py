"""Choosing a method for the data, running it, and reporting on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from statistics import fmean
from typing import Literal, TypeAlias, get_args

from agents.errors import HerdlabError
from agents.herders.dpmp.herder import DpmpParameters
from agents.herders.embodied.parameters import BodyParameters
from analysis.batch.workers import Workers
from analysis.data.groups import TrialsByStart
from analysis.data.trial_summary import Trim
from analysis.fitting import joint, staged, uncertainty
from analysis.fitting.cases import Case, cases_of, played_alone
from analysis.fitting.estimate import Estimate, vouched_for
from analysis.fitting.objective import EitherOrder, tied
from analysis.fitting.result import Fit, TrialFit
from analysis.fitting.stretches import method as stretches

FitMethod: TypeAlias = Literal["auto", "stretches", "joint", "paper"]
_FURTHER: dict[str, Sequence[str]] = {"stretches": stretches.FURTHER, "joint": tuple(joint.FURTHER), "paper": ()}
_NOTICEABLY_M = 0.01
_USE_JOINT = "The method joint can fit those of one herder."


@dataclass(frozen=True)
class Request:
    """The arguments of `herdlab.fit` that say how to fit. They are checked at once, so that no work is wasted."""

    method: FitMethod
    trim: Trim
    free: Sequence[str]
    folds: int
    restarts: int
    generations: int
    seed: int
    bootstrap: int

    def __post_init__(self) -> None:
        if self.bootstrap and not uncertainty.LEAST_RESAMPLES <= self.bootstrap <= uncertainty.MOST_RESAMPLES:
            raise HerdlabError(f"bootstrap is 0, or from {uncertainty.LEAST_RESAMPLES} to {uncertainty.MOST_RESAMPLES}")
        if self.method not in get_args(FitMethod):
            raise HerdlabError(f"there is no method {self.method!r}; there are: {', '.join(get_args(FitMethod))}")
        if self.trim not in get_args(Trim):
            raise HerdlabError(f"there is no trim {self.trim!r}; there are: {', '.join(get_args(Trim))}")
        if min(self.restarts, self.generations) < 1 or min(self.seed, self.folds) < 0:
            raise HerdlabError("restarts and generations start at 1, and seed and folds at 0")
        known = dict.fromkeys(name for names in _FURTHER.values() for name in names)
        if unknown := [name for name in self.free if name not in known]:
            raise HerdlabError(f"{unknown[0]!r} cannot be freed; the further terms are {', '.join(known)}")
        method, why = self.method_for_logs, ", which the other options call for," if self.method == "auto" else ""
        if beyond := [name for name in self.free if name not in _FURTHER[method]]:
            able = " or ".join(other for other, names in _FURTHER.items() if beyond[0] in names)
            raise HerdlabError(f"the method {method}{why} cannot fit {beyond[0]}; {able} can")

    @property
    def method_for_logs(self) -> str:
        """`auto` is `stretches`, unless something is asked for that only `joint` has."""
        usual = joint.Search()
        tuned = (self.restarts, self.generations) != (usual.restarts, usual.generations)
        only_joint = tuned or not set(self.free) <= set(stretches.FURTHER)
        return self.method if self.method != "auto" else "joint" if only_joint else "stretches"


def fit_mean_paths(cases: Sequence[Case], herder: str, base: DpmpParameters, request: Request, workers: Workers) -> Fit:
    """Fit to paths that come without times or cows."""
    if request.method == "stretches" or not set(request.free) <= joint.FURTHER.keys():
        wanted = "the method stretches" if request.method == "stretches" else stretches.DELAY
        raise HerdlabError(f"{wanted} needs logs: mean-path files have no times, and do not say where the cow was")
    return _fit_whole_paths("paper" if request.method == "paper" else "joint", cases, herder, base, request, workers)


def fit_logs(
    groups: Sequence[TrialsByStart], herder: str, base: DpmpParameters, request: Request, workers: Workers
) -> Fit:
    """Fit to completed trials of cows."""
    done = _fit_logs(groups, herder, base, request, workers)
    played = (member.sidecar for group in groups for member in group.members if member.sidecar.person_seats)
    if count := sum(any("sensitivity" in event.shown for event in each.events_within(each.ticks)) for each in played):
        mouse = f"Warning: an event changed the mouse's sensitivity in {count} of the paths, which no model feels."
        done = replace(done, remarks=[*done.remarks, mouse])
    if isinstance(base, BodyParameters) or not any(group.sidecar.field.sight_m for group in groups):
        return done
    searches = "the errors of whole paths" if done.method == "stretches" else "the errors, and bias the values"
    fog = f"Warning: {herder} sees through the fog of some trials. A player's searches there add to {searches}."
    return replace(done, remarks=[*done.remarks, fog])


def _fit_logs(
    groups: Sequence[TrialsByStart], herder: str, base: DpmpParameters, request: Request, workers: Workers
) -> Fit:
    method, remarks = request.method_for_logs, []
    if method == "stretches":
        may_change = request.method == "auto" and stretches.DELAY not in request.free and bool(played_alone(groups))
        try:
            return _fit_stretches(groups, herder, base, request, workers, may_change)
        except stretches.TooFewStretchesError as error:
            if not may_change:
                raise
            method, remarks = "joint", [f"The method stretches could not be used: {error}."]
    if not (alone := played_alone(groups)):
        raise HerdlabError(
            f"the method {method} needs a completed trial by one herder; stretches can fit a team's seat"
        )
    if left_out := _paths_in(groups) - _paths_in(alone):
        remarks.append(f"Paths with a teammate are left out ({left_out}): only the method stretches can fit them.")
    done = _fit_whole_paths(method, cases_of(alone), herder, base, request, workers)
    return replace(done, remarks=[*remarks, *done.remarks])


def _fit_stretches(
    groups: Sequence[TrialsByStart],
    herder: str,
    base: DpmpParameters,
    request: Request,
    workers: Workers,
    may_change: bool,
) -> Fit:
    """On the open fields alone. It gives way to another method, if it may, where that has over twice the paths."""
    in_the_open = [group for group in groups if not group.sidecar.field.has_barriers]
    kept, total = _paths_in(in_the_open), _paths_in(groups)
    why = f"{total - kept} of the {total} paths are among obstacles or fences, and it fits only open fields"
    if may_change and kept < total and 2 * kept < _paths_in(played_alone(groups)):
        raise stretches.TooFewStretchesError(why)
    if not kept:
        raise HerdlabError(f"the method stretches cannot be used: {why}. {_USE_JOINT}")
    cases = cases_of(in_the_open)
    task = stretches.Task(base, request.trim, request.free, request.folds, request.seed, bool(request.bootstrap))
    found = stretches.fit_stretches(in_the_open, cases, task, workers)
    if kept < total:
        remark = f"The method stretches left some out: {why}. {_USE_JOINT}"
        found = replace(found, remarks=[remark, *found.remarks])
    return _reported("stretches", found, cases, herder, base, request)


def _paths_in(groups: Sequence[TrialsByStart]) -> int:
    return sum(len(group.members) for group in groups)


def _fit_whole_paths(
    method: str, cases: Sequence[Case], herder: str, base: DpmpParameters, request: Request, workers: Workers
) -> Fit:
    drawn, trim = uncertainty.resamples(cases, request.bootstrap, request.seed), request.trim
    further = {name: joint.FURTHER[name] for name in request.free}
    bounds = staged.BOUNDS if method == "paper" else {**joint.BOUNDS, **further}
    if method == "paper":
        (values, refits), held_out = staged.fit_staged(cases, base, trim, request.seed, workers, drawn), None
    else:
        search = joint.Search(request.restarts, request.generations, request.seed, bounds)
        values, held_out = joint.fit_jointly(cases, base, trim, search, request.folds, workers)
        refits = joint.refit_jointly(cases, drawn, base, trim, search, workers)
    intervals = {name: uncertainty.around(own, values[name]) for name, own in uncertainty.intervals_of(refits).items()}
    # Paths with no other cow or obstacle say nothing of how to pass one, though the paper ties those values anyway.
    if method == "paper" or any(len(case.others) or case.field.obstacles for case in cases):
        values = tied(values)
    found = Estimate(values, intervals, uncertainty.not_pinned_down(intervals, bounds), held_out or ())
    return _reported(method, found, cases, herder, base, request)


def _reported(
    method: str, found: Estimate, cases: Sequence[Case], herder: str, base: DpmpParameters, request: Request
) -> Fit:
    found, before, after = vouched_for(found, base, EitherOrder(cases, base, request.trim))
    trials = [TrialFit(case.name, *errors) for case, *errors in zip_longest(cases, before, after, found.held_out)]
    return Fit(
        herder,
        method,
        request.trim,
        request.seed,
        dict(found.values),
        trials,
        intervals=found.intervals,
        not_pinned_down=found.not_pinned_down,
        remarks=[*found.remarks, *_doubts(found, before, request)],
    )


def _doubts(found: Estimate, before: Sequence[float], request: Request) -> Iterator[str]:
    if not found.intervals:
        cause = "as they need three or more trials" if request.bootstrap else "as none were asked for"
        yield f"There are no intervals, {cause}. So treat every value as rough."
    if found.held_out and (left_out := fmean(found.held_out)) > (at_start := fmean(before)) + _NOTICEABLY_M:
        yield (
            f"Warning: on trials that were left out, the fit did worse than its start ({left_out:.2f} m against "
            f"{at_start:.2f} m). Do not expect it to predict other trials better."
        )
