"""How the misses along a stretch hang together, so that least squares can allow for it.

A slip of the hand moves every later point of a stretch. If that were taken for many separate errors, the fitted start
would soak up part of it, and more so for a sluggish herder. `b` and the gains would then come out too low.
"""

import numpy as np

from agents.compiled import Floats
from analysis.fitting.stretches.styles import TURN_RATE

KINDS = TURN_RATE + 2
"""Errors in the logged places, and slips of the place, of the heading and of the turn rate."""
_LEAST_SHARE, _FASTEST_FALL = 1e-7, 10


def covariances(responses: Floats) -> Floats:
    """(kinds, stretches, points, points), for noise of size 1.

    `responses` is (stretches, points, states): how each miss changes with the starting state. A later slip is taken to
    work as one at the start does, and to come half-way between two comparisons.
    """
    count, points = responses.shape[:2]
    halfway = np.moveaxis(responses[:, 1:] + responses[:, :-1], -1, 0)[: KINDS - 1] / 2
    since = np.subtract.outer(np.arange(points), np.arange(1, points))
    effects = np.where(since >= 0, halfway[..., np.maximum(since, 0)], 0.0)
    return np.concatenate(
        [np.broadcast_to(np.eye(points), (1, count, points, points)), effects @ effects.swapaxes(2, 3)]
    )


def whitening(kinds: Floats, shares: Floats) -> Floats:
    """For each stretch, the matrix that makes its misses independent, given each kind's share of the noise."""
    return np.asarray(np.linalg.inv(np.linalg.cholesky(np.tensordot(shares, kinds, 1))), np.float64)


def likelier_shares(kinds: Floats, shares: Floats, unexplained: Floats, misses: Floats, weights: Floats) -> Floats:
    """One step of Fisher scoring on the restricted likelihood.

    `unexplained` whitens a stretch's misses and takes out all that another starting state could explain.
    """
    from scipy.optimize import nnls

    left = (unexplained @ misses[..., None])[..., 0]
    expected = unexplained @ kinds @ unexplained.swapaxes(1, 2)
    observed = np.einsum("ksij,sij->k", expected, left[:, :, None] * left[:, None] * weights[:, None, None])
    flat = (expected * np.sqrt(weights * (left**2).sum(axis=1))[:, None, None]).reshape(KINDS, -1)
    information = np.einsum("kn,ln->kl", flat, flat)
    if not (scales := np.sqrt(np.diag(information))).all():
        return shares
    root = np.linalg.cholesky(information / np.outer(scales, scales) + 1e-9 * np.eye(KINDS))
    found = nnls(root.T, np.linalg.solve(root, observed / scales))[0] / scales
    found = np.maximum(found / found.max(), shares / _FASTEST_FALL)
    return np.asarray(np.maximum(found, _LEAST_SHARE))
