"""Fitting the embodied herder's choice rule: a conditional logit of the first cow that each of two people takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tomli_w

from agents.compiled import Floats
from agents.errors import HerdlabError
from agents.herders.embodied.partner import TERMS, terms_of
from analysis.data.pairs import PairTrial
from analysis.measures.pushes import first_targets
from trials.engine.settings import PARAMETER_FILE_VERSION
from trials.version import __version__

HERDER = "dpmp-embodied"
REASONS = {
    "own_distance": (-1, "a nearer cow is less of a walk"),
    "own_angle": (-1, "one on one's own side of the zone is less of a way round"),
    "partner_distance": (1, "one near the partner is theirs"),
    "partner_angle": (1, "one on the partner's side is theirs"),
    "zone_distance": (1, "one far out can be driven past the others"),
    "screened": (-1, "one with another behind it would be disturbed by fetching that"),
}
"""The sign that each term must have, and why. A term is kept only with that sign."""
LEAST_TRIALS, _MOST_FOLDS = 4, 30
_PRIOR_SD = 1.0
"""A normal prior on each weight. The terms overlap, and without it their choice swings from one trial to the next."""


class Choices(NamedTuple):
    """(choices, cows, terms) values; which cows exist; the cow that was taken; and the start that each is of."""

    terms: Floats
    present: Floats
    taken: np.ndarray[tuple[int], np.dtype[np.int64]]
    starts: np.ndarray[tuple[int], np.dtype[np.int64]]

    def where(self, mask: np.ndarray[tuple[int], np.dtype[np.bool_]]) -> "Choices":
        """Some of them."""
        return Choices(self.terms[mask], self.present[mask], self.taken[mask], self.starts[mask])


@dataclass(frozen=True)
class ChoiceFit:
    """A fitted choice rule. A term that is not kept has a weight of 0.

    Attributes
    ----------
    held_out_log_loss, held_out_match
        For each choice when its trial is left out of the fit: the mean of -ln p, and how often it was the likeliest.
    """

    weights: dict[str, float]
    standard_errors: dict[str, float]
    choices: int
    trials: int
    held_out_log_loss: float
    held_out_match: float
    file: Path | None = None

    def text(self) -> str:
        """The parameter file, which loads as `--herder FILE`."""
        notes = {name: getattr(self, name) for name in ("choices", "trials", "held_out_log_loss", "held_out_match")}
        notes |= {"software_version": __version__, "standard_errors": self.standard_errors}
        content = {"version": PARAMETER_FILE_VERSION, "herder": HERDER, "parameters": {HERDER: self.weights}}
        return tomli_w.dumps(content | {"notes": notes})


def fit_choice_rule(played: Sequence[PairTrial]) -> ChoiceFit:
    """Of all sets of terms whose signs are as reasoned, keep the one that best predicts trials that were left out."""
    choices = _choices_in(played)
    if (trials := len(set(choices.starts.tolist()))) < LEAST_TRIALS:
        raise HerdlabError(
            f"a choice rule needs {LEAST_TRIALS} different trials of two people and several cows, not {trials}"
        )
    scored = {}
    for size in range(1, len(TERMS) + 1):
        for kept in map(list, combinations(range(len(TERMS)), size)):
            if all(
                weight * REASONS[TERMS[term]][0] > 0 for term, weight in zip(kept, _fit(choices, kept)[0], strict=True)
            ):
                scored[tuple(kept)] = _held_out(choices, kept)
    if not scored:
        raise HerdlabError("no term draws these people the way that its reason says")
    best = min(scored, key=scored.__getitem__)
    weights, errors = (
        {TERMS[term]: round(float(value), 3) for term, value in zip(best, values, strict=True)}
        for values in _fit(choices, list(best))
    )
    loss, match = scored[best]
    return ChoiceFit(
        dict.fromkeys(TERMS, 0.0) | weights, errors, len(choices.taken), trials, round(loss, 4), round(match, 4)
    )


def weights_of(played: Sequence[PairTrial], terms: Sequence[str]) -> dict[str, float]:
    """The rule's weights, where its terms are settled already."""
    weights = _fit(_choices_in(played), [TERMS.index(term) for term in terms])[0]
    return dict.fromkeys(TERMS, 0.0) | dict(zip(terms, weights.round(3).tolist(), strict=True))


def _choices_in(played: Sequence[PairTrial]) -> Choices:
    rows = [
        (each, seat, cow)
        for each in played
        if len(each.trial.targets) > 1
        for seat, cow in first_targets(each.pushes).items()
    ]
    most = max((len(each.trial.targets) for each, _, _ in rows), default=1)
    terms, present, starts = np.zeros((len(rows), most, len(TERMS))), np.zeros((len(rows), most)), dict[object, int]()
    for row, (each, seat, _) in enumerate(rows):
        cows = np.array([(start.x, start.y) for start in each.trial.targets])
        own, mate = each.trial.herders[seat], each.trial.herders[1 - seat]
        for cow in range(len(cows)):
            terms[row, cow] = terms_of(cow, cows, np.ones(len(cows), np.bool_), own.x, own.y, mate.x, mate.y)
        present[row, : len(cows)] = 1
    folds = [starts.setdefault(each.start, len(starts)) for each, _, _ in rows]
    return Choices(terms, present, np.array([cow for _, _, cow in rows], np.int64), np.array(folds, np.int64))


def _chances(choices: Choices, kept: list[int], weights: Floats) -> Floats:
    appeal = np.where(choices.present > 0, choices.terms[..., kept] @ weights, -np.inf)
    odds = np.exp(appeal - appeal.max(axis=1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def _fit(choices: Choices, kept: list[int]) -> tuple[Floats, Floats]:
    """The weights and their standard errors, by Newton's method. Thousands of these fits are needed."""
    terms, weights, prior = choices.terms[..., kept], np.zeros(len(kept)), np.eye(len(kept)) / _PRIOR_SD**2
    for _ in range(100):
        chances = _chances(choices, kept, weights)
        centred = terms - np.einsum("nc,nct->nt", chances, terms)[:, None]
        slope = centred[np.arange(len(terms)), choices.taken].sum(axis=0) - prior @ weights
        flat = centred.reshape(-1, len(kept))
        curvature = (flat * chances.reshape(-1, 1)).T @ flat + prior
        step = np.linalg.solve(curvature, slope)
        weights = weights + step / max(np.abs(step).max(), 1)
        if np.abs(step).max() < 1e-5:
            break
    return weights, np.sqrt(np.diag(np.linalg.inv(curvature)))


def _held_out(choices: Choices, kept: list[int]) -> tuple[float, float]:
    losses, hits, folds = [], [], choices.starts % _MOST_FOLDS
    for fold in np.unique(folds):
        unseen = choices.where(folds == fold)
        chances = _chances(unseen, kept, _fit(choices.where(folds != fold), kept)[0])
        losses += (-np.log(chances[np.arange(len(chances)), unseen.taken] + 1e-300)).tolist()
        hits += (chances.argmax(axis=1) == unseen.taken).tolist()
    return float(np.mean(losses)), float(np.mean(hits))
