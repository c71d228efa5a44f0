"""How far a false detection moves the herd fit: `python -m benchmarks.false_detections TRACKS.csv`."""

import sys
from dataclasses import replace

import numpy as np

import herdlab
from agents.animals.mares import BODY_LENGTH_M, MareParameters
from analysis.flocks.herd_fit import model, preparation
from analysis.flocks.herd_fit.bouts import Bout, Gaps, bouts_of
from analysis.flocks.herd_fit.cleaning import cleaned

_SIZES_M = (0.5, 1, 2, 5, 40)
_TRIES = 30


def inertias(bout: Bout) -> np.ndarray:
    """Each animal's inertia, from one bout alone."""
    scaled = preparation.moved(cleaned(bout, Gaps()).bout, lambda points: points / BODY_LENGTH_M)
    found = model.solve([model.equations(preparation.smoothed(scaled, 1), MareParameters().record())], model.SIX)
    return np.array([own[0] for own in found.values()])


def main(path: str) -> None:
    """Displace two frames of a random body, at each bout's ends and at random places."""
    rng, worst = np.random.default_rng(0), {size: [] for size in _SIZES_M}
    for bout in bouts_of(herdlab.read_tracks(path).samples, Gaps()):
        clean, frames, count = inertias(bout), len(bout.targets), len(bout.ids)
        for size in _SIZES_M:
            for start in [0, 1, 2, frames - 4, frames - 3, frames - 2, *rng.integers(frames - 1, size=_TRIES - 6)]:
                points, angle = np.concatenate([bout.targets, bout.herders], axis=1), rng.uniform(0, 2 * np.pi)
                points[start : start + 2, rng.integers(points.shape[1])] += size * np.array(
                    [np.cos(angle), np.sin(angle)]
                )
                altered = replace(bout, targets=points[:, :count], herders=points[:, count:])
                worst[size].append((np.abs(inertias(altered) / clean - 1).max(), min(start, frames - 2 - start)))
    for size, found in worst.items():
        over = [int(place) for change, place in found if change >= 0.05]
        print(f"{size} m: at most {max(found)[0]:.1%} in {len(found)} tries; 5% or more, in frames from an end: {over}")


if __name__ == "__main__":
    main(*sys.argv[1:])
