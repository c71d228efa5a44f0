"""From tracks in pixels or metres to smooth tracks in body lengths."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from agents.compiled import Floats
from agents.errors import HerdlabError
from analysis.flocks.herd_fit.bouts import Bout

_FILTER_ORDER = 2


def moved(bout: Bout, change: Callable[[Floats], Floats]) -> Bout:
    """A bout with a change made to its animals' and herders' positions."""
    return replace(bout, targets=change(bout.targets), herders=change(bout.herders))


def steadied(bout: Bout) -> Bout:
    """Undo the camera's shift, turn and zoom, so that two landmarks stay where they were first seen."""
    if bout.landmarks.shape[1] == 0:
        return bout
    marks = bout.landmarks @ np.array([1, 1j])
    seen = np.flatnonzero(np.isfinite(marks).all(axis=1) & (marks[:, 0] != marks[:, -1]))
    if marks.shape[1] != 2 or not len(seen):
        raise HerdlabError(f"bout {bout.name}: steadying needs exactly two landmarks, seen together and apart")
    span = np.full(len(marks), np.nan, complex)
    span[seen] = marks[seen, 1] - marks[seen, 0]

    def steady(points: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            fixed = (points @ np.array([1, 1j]) - marks[:, :1]) * (span[seen[0]] / span)[:, None] + marks[seen[0], 0]
        return np.stack([fixed.real, fixed.imag], axis=-1)

    return moved(bout, steady)


def ground_map(corners: Floats, width: float, height: float) -> Callable[[Floats], Floats]:
    """The projective map that takes four points of a picture to the corners of a rectangle on the ground.

    `corners` is (4, 2), in order round the rectangle: (0, 0), (width, 0), (width, height), (0, height).
    """
    sides = np.roll(corners, -1, axis=0) - corners
    turns = sides[:, 0] * np.roll(sides[:, 1], -1) - sides[:, 1] * np.roll(sides[:, 0], -1)
    if not ((turns > 0).all() or (turns < 0).all()) or min(width, height) <= 0:
        raise HerdlabError("the four corners must go in order round a field, whose sides must be above 0")
    ground = [(0, 0), (width, 0), (width, height), (0, height)]
    rows = [
        row
        for (u, v), (x, y) in zip(corners, ground, strict=True)
        for row in ([u, v, 1, 0, 0, 0, -x * u, -x * v, -x], [0, 0, 0, u, v, 1, -y * u, -y * v, -y])
    ]
    matrix = np.linalg.svd(np.array(rows))[2][-1].reshape(3, 3)

    def project(points: Floats) -> Floats:
        mapped = points @ matrix[:, :2].T + matrix[:, 2]
        return np.asarray(mapped[..., :2] / mapped[..., 2:])

    return project


def smoothed(bout: Bout, cutoff_hz: float) -> Bout:
    """Filter forward and backward with an order-2 Butterworth, each unbroken stretch by itself. 0 does nothing."""
    from scipy import signal

    if cutoff_hz == 0:
        return bout
    if not 0 < cutoff_hz < bout.rate_hz / 2 - 1e-9:
        raise HerdlabError(
            f"bout {bout.name}: the cutoff must be below half of its {bout.rate_hz:.3g} Hz, or 0 for none"
        )
    sections = signal.butter(_FILTER_ORDER, cutoff_hz, fs=bout.rate_hz, output="sos")

    def smooth(points: Floats) -> Floats:
        result = points.copy()
        for body in range(points.shape[1]):
            edges = np.flatnonzero(np.diff(np.isfinite(points[:, body, 0]), prepend=False, append=False))
            for start, stop in edges.reshape(-1, 2):
                padding = min(3 * (_FILTER_ORDER + 1), stop - start - 1)
                result[start:stop, body] = signal.sosfiltfilt(sections, points[start:stop, body], 0, padlen=padding)
        return result

    return moved(bout, smooth)
