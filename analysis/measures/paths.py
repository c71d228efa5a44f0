"""Measures of paths, as in section 6.3 of bin Kamruddin et al. (2024)."""

import math

import numpy as np

from agents.compiled import Floats, compiled
from agents.field import length
from analysis.measures.dtw import summed_distance

POINTS = 1000
BAND_DEVIATIONS = 1.645


@compiled
def resample(path: Floats, count: int) -> Floats:
    """A path as `count` points, evenly spaced in time."""
    points, last = np.empty((count, 2)), len(path) - 1
    for i in range(count):
        at = i * last / (count - 1)
        before = min(int(at), last)
        after = min(before + 1, last)
        for axis in range(2):
            points[i, axis] = path[before, axis] + (at - before) * (path[after, axis] - path[before, axis])
    return points


def path_length(path: Floats) -> float:
    """The distance walked, m."""
    return float(np.hypot(*np.diff(path, axis=0).T).sum())


def dtw_error(a: Floats, b: Floats) -> float:
    """The paper's error between two paths of equally many points: their DTW distance per point, m."""
    return summed_distance(a, b) / len(a)


def band_width(paths: Floats, mean: Floats) -> Floats:
    """How far the band reaches either side of a mean path, at each of its points. `paths` is (n, points, 2)."""
    return np.asarray(BAND_DEVIATIONS * np.linalg.norm(paths - mean, axis=2).std(axis=0, ddof=1))


@compiled
def coverage(path: Floats, mean: Floats, width: Floats) -> float:
    """The percentage of a path's length that lies within the band."""
    inside = total = 0.0
    for i in range(len(path) - 1):
        x, y = (path[i, 0] + path[i + 1, 0]) / 2, (path[i, 1] + path[i + 1, 1]) / 2
        step = length(path[i + 1, 0] - path[i, 0], path[i + 1, 1] - path[i, 1])
        total += step
        for j in range(len(mean)):
            if length(x - mean[j, 0], y - mean[j, 1]) <= width[j]:
                inside += step
                break
    return 100 * inside / total if total else math.nan


def starting_heading_deg(path: Floats) -> float:
    """The way a resampled path sets off: the paper's tangent from its 50th to its 200th point."""
    moved = np.linalg.norm(path - path[50], axis=1) > 1
    # One person may stand and look around for longer than a mean path does.
    end = max(200, 50 + int(moved[50:].argmax()))
    return math.degrees(math.atan2(*(path[end] - path[50])))


def swept_deg(path: Floats) -> float:
    """How far a path goes round the zone, clockwise."""
    bearings = np.unwrap(np.arctan2(path[:, 0], path[:, 1]))
    return math.degrees(bearings[-1] - bearings[0])
