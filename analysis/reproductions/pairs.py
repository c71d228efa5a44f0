"""Two model herders against seven real pairs, on how they share the cows."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agents.parameters import Overrides
from analysis.batch.workers import Workers
from analysis.data.pairs import PairTrial, pairs_in_files
from analysis.fitting.choices import HERDER, fit_choice_rule, weights_of
from analysis.measures.pushes import first_targets, owners, pushes_of
from analysis.plots.charts import bars_figure
from analysis.reproductions.result import Reproduction
from trials.engine.settings import make_settings
from trials.engine.setup import resolve
from trials.runs.rerun import model_log
from trials.sets.trial import Trial, TrialSet

_SEEDS = 20
_HEADINGS = ("Who", "First cow", "Owner", "Duration, of people's", "Pushes for each cow", "Median push (s)")


class Agreement(NamedTuple):
    """How like the people some goes are. The shares have their standard errors over trials."""

    first_cow: float
    first_cow_se: float
    owner: float
    owner_se: float
    duration_ratio: float
    pushes_per_cow: float
    median_push_s: float


def reproduce_pairs(data: Path, workers: Workers) -> Reproduction:
    """Each trial is played with weights that were fitted without it. A stricter row chooses the terms so too."""
    people = pairs_in_files(data)
    trials = list({each.trial.id: each.trial for each in people}.values())
    others = [[each for each in people if each.trial.id != trial.id] for trial in trials]
    terms = list(fit_choice_rule(people).standard_errors)
    refitted = [weights_of(own, terms) for own in others]
    rules = {
        HERDER: refitted,
        f"{HERDER}, terms left out too": [
            fit.weights for fit in workers.map(fit_choice_rule, others, "Fitting", threads=True)
        ],
        f"{HERDER}, temperature 1": [weights | {"temperature": 1} for weights in refitted],
    }
    goes = {
        name: [go for trial, rule in zip(trials, own, strict=True) for go in _goes(trial, HERDER, rule, _SEEDS)]
        for name, own in rules.items()
    }
    goes |= {name: [go for trial in trials for go in _goes(trial, name, {}, 1)] for name in ("dpmp-sca", "dpmp-refit")}
    found = {"the other pairs' majority": _agreement(people, people, by_majority=True)}
    found |= {name: _agreement(people, own) for name, own in goes.items()}
    rows: list[tuple[object, ...]] = [
        (
            name,
            f"{each.first_cow:.1%} ± {100 * each.first_cow_se:.1f}",
            f"{each.owner:.1%} ± {100 * each.owner_se:.1f}",
            *(f"{value:.2f}" for value in each[4:]),
        )
        for name, each in found.items()
    ]
    series = {
        "First cow": [100 * each.first_cow for each in found.values()],
        "Owner": [100 * each.owner for each in found.values()],
    }
    median = statistics.median(each.duration_s for each in people)
    return Reproduction(
        {"trials": len(trials), "people_median_duration_s": median}
        | {"rows": [{"who": name, **each._asdict()} for name, each in found.items()]},
        _HEADINGS,
        rows,
        [f"People take a median of {median:.0f} s. {HERDER} has {_SEEDS} seeds on each of {len(trials)} trials."],
        {"pairs": partial(bars_figure, list(found), series, "The same as the people's (%)")},
    )


def _goes(trial: Trial, herder: str, values: Overrides, seeds: int) -> list[PairTrial]:
    trial = trial.model_copy(update={"parameters": {herder: dict(values)}})
    goes = []
    for seed in range(seeds):
        log = model_log(
            resolve(TrialSet(name="pairs", trials=(trial,)), trial, make_settings(herder=herder, seed=seed)), herder
        )
        herders, cows, reach = log.herders(), log.targets(), log.sidecar.population_parameters["influence_radius"]
        pushes = [
            push
            for seat in (0, 1)
            for push in pushes_of(np.linalg.norm(cows - herders[:, [seat]], axis=2), reach, seat)
        ]
        goes.append(PairTrial(f"seed {seed}", trial, log.sidecar.duration_s, tuple(pushes)))
    return goes


def _agreement(people: Sequence[PairTrial], goes: Sequence[PairTrial], by_majority: bool = False) -> Agreement:
    """Each go counts against each pair. `by_majority`, a pair meets what most others did, and a tie is shared."""
    shares = []
    for measure in (first_targets, owners):
        done = defaultdict(list)
        for go in goes:
            done[go.trial.id].append((go.pair, measure(go.pushes)))
        hits: dict[int, list[float]] = defaultdict(list)
        for pair in people:
            for key, theirs in measure(pair.pushes).items():
                others = [own.get(key) for name, own in done[pair.trial.id] if name != pair.pair]
                others = statistics.multimode(others) if by_majority else others
                hits[pair.trial.id] += [others.count(theirs) / len(others)] if others else []
        by_trial = [statistics.fmean(own) for own in hits.values() if own]
        shares += [float(np.concatenate(list(hits.values())).mean()), statistics.stdev(by_trial) / len(by_trial) ** 0.5]
    ratio = statistics.median(go.duration_s for go in goes) / statistics.median(pair.duration_s for pair in people)
    lengths = [push.duration_s for go in goes for push in go.pushes]
    per_cow = len(lengths) / sum(len(go.trial.targets) for go in goes)
    return Agreement(shares[0], shares[1], shares[2], shares[3], ratio, per_cow, statistics.median(lengths))
