"""Go et al. (2020): recovering its coefficients from simulated bouts, since its tracks are not public."""

from functools import partial

import numpy as np

from agents.animals.mares import BODY_LENGTH_M, FORCES, RATE_HZ, MareParameters, PublishedMares
from analysis.batch.workers import Workers
from analysis.flocks.herd_fit.bouts import Bout, Gaps
from analysis.flocks.herd_fit.preparation import moved, smoothed
from analysis.flocks.herd_fit.result import HerdFit, fit_bouts
from analysis.reproductions.bands import Band, banded, penning
from analysis.reproductions.result import Reproduction
from trials.runs.flock_runs import FlockRun

_BOUTS, _FITS = 12, 10
_CASES = (
    (0.0, 0.0, 0, 1e-9),
    (0.0, 2.0, 0, 0.08),
    (0.02, 1.0, 0, 0.11),
    (0.05, 1.0, 0, 0.13),
    (0.02, 0.0, 0.15, np.inf),
)
"""The noise in BL, the cutoff in Hz, and the band of the coefficients' error."""


def simulated_fit(seed: int, noise: float, cutoff_hz: float) -> HerdFit:
    """Fit twelve noisy bouts of the mares of Table 1."""
    rng, bouts = np.random.default_rng(seed), []
    for number in range(_BOUTS):
        places = FlockRun("mares", seed=_BOUTS * seed + number).tracks().positions / BODY_LENGTH_M
        bout = Bout(str(number + 1), RATE_HZ, list("123456"), places[:, :-1], places[:, -1:], places[:, :0])
        bouts.append(smoothed(moved(bout, lambda points: points + rng.normal(0, noise, points.shape)), cutoff_hz))
    return fit_bouts(bouts, Gaps(), MareParameters(), shared=True, forces=6, gated=True)


def recovery(seed: int, noise: float, cutoff_hz: float) -> tuple[float, float, float]:
    """The mean and the largest error of the coefficients, and the replays' RMSE."""
    fit = simulated_fit(seed, noise, cutoff_hz)
    true = MareParameters().coefficients(6)[fit.coefficients.id.astype(int) - 1]
    errors = np.abs(fit.coefficients[list(FORCES)].to_numpy() - true)
    return float(errors.mean()), float(errors.max()), fit.means()["rmse_bl"]


def start_bands(bouts: int) -> list[Band]:
    """The two-phase start. Our gate imposes it; it does not emerge from the paper's forces."""
    nearest_first, far, lags = [], [], []
    for seed in range(bouts):
        tracks = FlockRun("mares", seed=seed, overrides={"start_square": 16}).tracks()
        moving = np.abs(tracks.moves[:, :-1]).sum(axis=2) > 0
        started = np.where(moving.any(axis=0), moving.argmax(axis=0), len(moving))
        gaps = np.linalg.norm(tracks.positions[:, :-1] - tracks.positions[:, -1:], axis=2) / BODY_LENGTH_M
        nearest_first.append(started[gaps[(gaps < 9).any(axis=1).argmax()].argmin()] == started.min())
        later = np.flatnonzero((started > started.min()) & moving.any(axis=0))
        far.append(((gaps[started[later], later] > 9).sum(), len(later)))
        lags += ((started[later] - started.min()) / RATE_HZ).tolist()
    far_starters, starters = np.array(far).T
    return [
        Band.mean("Bouts in which the nearest mare starts first", "she does", nearest_first, low=0.95),
        Band.ratio(
            "Later starters beyond the stallion's range", "some", far_starters, starters, low=0.70, high=0.95
        )._replace(claim=False),
        Band("Their median lag, s", "", float(np.median(lags)), 0.4, 0.8),
    ]


def stopping_s(seed: int) -> float:
    """How long the mares go on once the stallion has gone."""
    herd = PublishedMares(6, MareParameters(), np.random.default_rng(seed))
    for _ in range(10 * RATE_HZ):
        herd.step()
    herd.stallion = herd.stallion + 1000
    for steps in range(1, 10 * RATE_HZ):
        herd.advance(np.zeros(2))
        if not herd.velocities.any():
            return steps / RATE_HZ
    return np.inf


def reproduce(workers: Workers) -> Reproduction:
    """Ten fits of each case."""
    bands = []
    for noise, cutoff, low, high in _CASES:
        fits = workers.map(partial(recovery, noise=noise, cutoff_hz=cutoff), range(_FITS), "Fitting")
        mean, largest, rmse = np.array(list(fits)).T
        case = f"Noise {noise:g} BL, {f'{cutoff:g} Hz' if cutoff else 'unfiltered'}"
        errors = [largest.max()] if noise == cutoff == 0 else mean
        bands.append(Band.mean(f"{case}: coefficient error", "", errors, low or -np.inf, high))
        limit = 1.2 if (noise, cutoff) == (0.02, 1) else np.inf
        bands.append(Band.mean(f"{case}: RMSE, BL", "1.68 on its tracks", rmse, high=limit))
    bands += start_bands(200)
    bands.append(Band("Latest stop after the stallion leaves, s", "", max(map(stopping_s, range(50))), high=2.1))
    for herder in ("outermost", "strombom"):
        wins, median = penning("mares", herder, 20, 300, workers)
        bands += [
            Band(f"Game: penned by {herder}, of 20", "", wins, low=19),
            Band("Game: its median time, s", "", median, 50, 85),
        ]
    bands.append(Band("Game: won by standing still, of 20", "", penning("mares", "still", 20, 300, workers)[0], high=0))
    notes = [
        "the paper's RMSEs (0.90 and 1.68 BL) and its fitted tables, for lack of its tracks.",
        "personal space: the paper's forces let mares end on one spot.",
        "an emergent two-phase start: our gate imposes it.",
    ]
    return banded(bands, notes, {f"mares-{name}": draw for name, draw in simulated_fit(0, 0.02, 1).figures.items()})
