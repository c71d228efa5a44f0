"""The papers' measures of a flock, as time series and as single figures."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import numpy as np

from agents.animals.harems import TIME_S
from agents.compiled import Flags, Floats
from trials.runs.flock_runs import Tracks

PACKING_M2 = 350.0
"""A packing event is a run of minutes in each of which the hull shrinks by this much, for 100 sheep."""
_WINDOW_S = 1000 * TIME_S


def hull_areas(positions: Floats) -> Floats:
    """The area of the convex hull at each sample. A line has none."""
    from scipy.spatial import ConvexHull, QhullError

    areas = np.zeros(len(positions))
    for sample, points in enumerate(positions):
        with suppress(QhullError):
            areas[sample] = ConvexHull(points).volume
    return areas


def centroid_speeds(tracks: Tracks) -> Floats:
    """v_cm after each step, m/s."""
    return np.asarray(np.hypot(*tracks.moves[1:].mean(axis=1).T))


def ccdf(values: Floats) -> tuple[Floats, Floats]:
    """The sorted values, and the share that is at least each."""
    return np.sort(values), np.asarray(1 - np.arange(len(values)) / len(values), np.float64)


def polarisation(tracks: Tracks) -> Floats:
    """The length of the mean facing, at each sample."""
    return np.asarray(np.abs(np.exp(1j * tracks.headings).mean(axis=1)))


def run_lengths(flags: Flags) -> list[int]:
    """The lengths of the runs of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [int(length) for length in edges[1::2] - edges[::2]]


def order_parameters(tracks: Tracks) -> tuple[Floats, Floats]:
    """Translational order Φt and rotational order Φc, at each sample."""
    ways = _directions(tracks.moves)
    outward = _directions(tracks.positions - tracks.positions.mean(axis=1, keepdims=True))
    turning = outward[..., 0] * ways[..., 1] - outward[..., 1] * ways[..., 0]
    return np.hypot(*ways.mean(axis=1).T), turning.mean(axis=1)


def harem_sizes(tracks: Tracks, sample: int = -1) -> list[int]:
    """Each leader's number of followers."""
    leading, harems = tracks.state["leader"][sample], tracks.state["harem"][sample]
    return [int(size) for size in np.bincount(harems[~leading], minlength=leading.sum() + 1)[1:]]


def pair_correlation(tracks: Tracks, of: Flags, edges: Floats) -> Floats:
    """The mean density of all others, per m², in rings round the animals that `of` picks."""
    samples = tracks.positions[:: max(len(tracks.times) // 50, 1)]
    counts = np.zeros(len(edges) - 1)
    for points in samples:
        distances = np.linalg.norm(points[of, None] - points, axis=2)
        counts += np.histogram(distances[distances > 0], edges)[0]
    return np.asarray(counts / (len(samples) * max(of.sum(), 1) * np.pi * np.diff(edges**2)))


def foraging(tracks: Tracks) -> dict[str, Floats]:
    """Each sheep's measures."""
    steps = np.diff(tracks.positions, axis=0)
    lengths, sinuosity = np.linalg.norm(steps, axis=2), []
    for own, taken in zip(steps.swapaxes(0, 1), lengths.T, strict=True):
        turns = np.abs(np.diff(np.unwrap(np.arctan2(*own[taken > 0].T))))
        sinuosity.append(_mean(turns / taken[taken > 0][1:]))
    benefit, distance = tracks.state["grass_eaten"][-1] - tracks.state["grass_eaten"][0], lengths.sum(axis=0)
    return {
        "rest_share": (lengths == 0).mean(axis=0),
        "benefit": benefit,
        "distance_m": distance,
        "efficiency_per_m": benefit / np.where(distance > 0, distance, np.nan),
        "sinuosity_rad_per_m": np.array(sinuosity),
    }


def summary(tracks: Tracks) -> dict[str, float]:
    """The measures of any flock, and those of its own paper. One that a run is too short for is NaN."""
    areas, speeds = hull_areas(tracks.positions), centroid_speeds(tracks)
    common = {
        "min_area_m2": areas.min(),
        "max_area_m2": areas.max(),
        "median_centroid_speed": np.median(speeds),
        "peak_centroid_speed": speeds.max(),
        "polarisation": polarisation(tracks).mean(),
    }
    own = _OWN.get(tracks.model, lambda *_: {})(tracks, areas)
    return {name: float(value) for name, value in (common | own).items()}


def _merino(tracks: Tracks, areas: Floats) -> dict[str, float]:
    changes = np.diff(areas[::60])
    events = run_lengths(changes <= -PACKING_M2 * tracks.headings.shape[1] / 100)
    spread = changes - _mean(changes)
    shares = np.bincount(tracks.state["gait"].ravel(), minlength=3) / tracks.headings.size
    return {
        "packing_events": len(events),
        "packing_time_s": 60 * _mean(np.array(events)),
        "time_between_packings_s": tracks.times[-1] / len(events) if events else math.nan,
        "area_change_skewness": _mean(spread**3) / _mean(spread**2) ** 1.5 if spread.any() else math.nan,
        **dict(zip(("still_share", "walking_share", "running_share"), shares, strict=True)),
    }


def _foragers(tracks: Tracks, _: Floats) -> dict[str, float]:
    return {name: _mean(values[np.isfinite(values)]) for name, values in foraging(tracks).items()}


def _harems(tracks: Tracks, _: Floats) -> dict[str, float]:
    translation, rotation = (series[1:] for series in order_parameters(tracks))
    window = round(_WINDOW_S / tracks.times[1])
    owners, sizes = tracks.state["harem"][:, ~tracks.state["leader"][0]], np.array(harem_sizes(tracks))
    modes = np.empty(0)
    if len(rotation) >= window:
        along, around = (
            np.convolve(series, np.full(window, 1 / window), "valid") for series in (translation, rotation)
        )
        modes = (along > 0.6) * 1 + ((np.abs(around) > 0.5) & (along < 0.4)) * 2
    return {
        "translational_order": translation.mean(),
        "rotational_order": rotation.mean(),
        "share_in_a_harem": _mean(owners > 0),
        "share_kept": _mean(owners[window:] == owners[:-window]),
        "harem_size": _mean(sizes[sizes > 0]),
        "bachelors": (sizes == 0).sum(),
        "rotating_share": _mean(modes == 2),
        "mode_switches": sum(first != second for first, second in pairwise(modes[modes > 0])),
    }


def _mares(tracks: Tracks, _: Floats) -> dict[str, float]:
    speeds = np.linalg.norm(tracks.moves[1:, :-1], axis=2)
    return {"moving_share": _mean(speeds > 0), "moving_speed": _mean(speeds[speeds > 0])}


_OWN: dict[str, Callable[[Tracks, Floats], dict[str, float]]] = {
    "merino": _merino,
    "foragers": _foragers,
    "harems": _harems,
    "mares": _mares,
}


def _directions(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12))


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if values.size else math.nan
