"""Finding false detections and swapped identities, by the jumps that they make.

A jump is a step that differs from the steps around it by more than any animal of the bout runs in a frame or
two. A sprint builds up over many frames, so it is not one. Nothing here depends on the tracks' unit.
"""

from dataclasses import dataclass
from itertools import pairwise, permutations
from typing import Literal

import numpy as np
from scipy.ndimage import median_filter

from agents.compiled import Flags, Floats, Indices

_WINDOW = 9
_TOP_STEPS, _NOISES, _GRAINS = 1.75, 6.0, 3.0
"""A jump exceeds so many times each of: the bout's fastest steady step, its jitter, and its smallest step."""
_BRIEF_S, _LONGEST_EXCURSION_S = 0.5, 10.0
_PAIRED = 0.4
"""A jump that the next few frames undo exactly need only be this share of that size."""
_AT_AN_END = 0.6
"""Likewise one in a track's first or last two steps, where there is no way back to see."""
_MOST_SWAPS = 2000


@dataclass(frozen=True)
class Finding:
    """A fault of some bodies, from one frame up to but not including another."""

    kind: Literal["lost", "false detection", "swap", "jump"]
    bodies: tuple[int, ...]
    start: int
    stop: int


class _Steps:
    """One body's steps from each sighting to the next, and how far each is from what those around it suggest."""

    def __init__(self, track: Floats) -> None:
        self.frames: Indices = np.flatnonzero(np.isfinite(track[:, 0]))
        self.points, self.gaps = track[self.frames], np.diff(self.frames)
        self.steps = np.diff(self.points, axis=0)
        rates = self.steps / self.gaps[:, None]
        self.usual = median_filter(rates, (_WINDOW, 1), mode="mirror") if len(rates) else rates
        self.speeds = median_filter(np.hypot(*rates.T), _WINDOW, mode="mirror") if len(rates) else np.zeros(0)
        self.surprises = self.steps - self.usual * self.gaps[:, None]
        # A body that was out of sight had longer to change its course.
        self.sizes = np.hypot(*self.surprises.T) / self.gaps

    def miss(self, step: int, point: Floats, frame: int) -> float:
        """How far a point is from where the body would be at a frame, going on from the start of a step."""
        frames = frame - self.frames[step]
        return float(np.hypot(*(point - self.points[step] - self.usual[step] * frames)) / max(abs(frames), 1))


def mend(points: Floats, rate_hz: float) -> list[Finding]:
    """Undo swaps and blank false detections in (frames, bodies, 2), in place. Other jumps are only found."""
    bodies = [_Steps(track) for track in points.swapaxes(0, 1)]
    if not any(len(body.steps) >= _WINDOW for body in bodies):
        return []
    least = _least_jump(bodies)
    findings = _undo_swaps(points, bodies, least)
    for number, body in enumerate(bodies):
        for start, stop in _false_stretches(body, least, rate_hz):
            points[start:stop, number] = np.nan
            findings.append(Finding("false detection", (number,), start, stop))
        rest = _Steps(points[:, number])
        findings += [Finding("jump", (number,), end, end + 1) for end in rest.frames[1:][rest.sizes > least].tolist()]
    return findings


def _least_jump(bodies: list[_Steps]) -> float:
    speeds, sizes = (np.concatenate([getattr(body, name) for body in bodies]) for name in ("speeds", "sizes"))
    lengths = np.concatenate([np.hypot(*body.steps.T) for body in bodies])
    grain = lengths[lengths > 0].min(initial=np.inf)
    return float(max(_TOP_STEPS * np.quantile(speeds, 0.99), _NOISES * np.quantile(sizes, 0.75), _GRAINS * grain))


def _undo_swaps(points: Floats, bodies: list[_Steps], least: float) -> list[Finding]:
    found: list[Finding] = []
    # Two bodies that each land on the other's path are better evidence than one jump, so half the size will do.
    for frame in sorted({end for body in bodies for end in body.frames[1:][body.sizes > least / 2].tolist()}):
        for _ in bodies:
            if len(found) >= _MOST_SWAPS or not (pair := _swapped_pair(bodies, frame, least)):
                break
            points[frame:, pair] = points[frame:, pair[::-1]]
            for number in pair:
                bodies[number] = _Steps(points[:, number])
            found.append(Finding("swap", tuple(pair), frame, frame + 1))
    return found


def _swapped_pair(bodies: list[_Steps], frame: int, least: float) -> list[int] | None:
    steps = {number: int(np.searchsorted(body.frames, frame)) - 1 for number, body in enumerate(bodies)}
    jumping = [n for n, step in steps.items() if 0 <= step < len(bodies[n].sizes) and bodies[n].sizes[step] > least / 2]

    def share(one: int, other: int) -> float:
        """What is left of one body's jump if it goes on as the other."""
        own, theirs, after = bodies[one], bodies[other], steps[other] + 1
        return own.miss(steps[one], theirs.points[after], theirs.frames[after]) / float(own.sizes[steps[one]])

    for one, other in sorted(permutations(jumping[:20], 2), key=lambda pair: share(*pair)):
        # Where three change places, each exchange mends only one of them.
        large = min(bodies[number].sizes[steps[number]] for number in jumping) > least and len(jumping) > 2
        if share(one, other) < 0.4 and (share(other, one) < 0.4 or large):
            return sorted((one, other))
    return None


def _false_stretches(body: _Steps, least: float, rate_hz: float) -> list[tuple[int, int]]:
    """Between jumps: what is brief and off the path, or what the body leaps to and later back from."""
    paired = _out_and_back(body, least * _PAIRED)
    at_an_end = np.minimum(np.arange(len(paired)), np.arange(len(paired))[::-1]) < 2
    limits = np.where(at_an_end, least * _AT_AN_END, least)
    jumps = np.flatnonzero((body.sizes > limits) | paired).tolist()
    pieces = list(pairwise([0, *(step + 1 for step in jumps), len(body.frames)]))
    lasting = [piece for piece in pieces if piece[1] - piece[0] > max(_BRIEF_S * rate_hz, 3)]
    if not (jumps and lasting):
        return []
    anchors = np.array([step for first, last in lasting for step in (first, last - 2)])
    false = np.zeros(len(body.frames), np.bool_)
    for first, last in sorted(set(pieces) - set(lasting)):
        anchor = int(anchors[np.abs(anchors - first).argmin()])
        edge = first if anchor < first else last - 1
        frames = abs(int(body.frames[edge] - body.frames[anchor]))
        false[first:last] = (
            body.miss(anchor, body.points[edge], body.frames[edge]) * frames**0.75 > limits[(first or last) - 1]
        )
        false[first:last] |= first > 0 and paired[first - 1 : last].sum() == 2
    for (_, before), (first, last), (after, _) in zip(lasting, lasting[1:], lasting[2:], strict=False):
        out, back = body.points[first] - body.points[before - 1], body.points[after] - body.points[last - 1]
        undone = np.hypot(*(out + back)) < 0.5 * np.hypot(*out) or np.ptp(body.points[first:last], axis=0).max() == 0
        if (
            undone
            and not false[before - 1]
            and body.frames[after] - body.frames[first] <= _LONGEST_EXCURSION_S * rate_hz
        ):
            false[before:after] = True
    edges = np.flatnonzero(np.diff(false, prepend=False, append=False)).reshape(-1, 2)
    return [(int(body.frames[first]), int(body.frames[last - 1]) + 1) for first, last in edges]


def _out_and_back(body: _Steps, least: float) -> Flags:
    """The steps whose surprise is undone within three frames, with nothing surprising between."""
    found, large = np.zeros(len(body.sizes), np.bool_), np.flatnonzero(body.sizes > least)
    for out, back in pairwise(large.tolist()):
        left = np.hypot(*(body.surprises[out] + body.surprises[back]))
        if back - out <= 3 and left < 0.4 * body.sizes[out] and not found[out]:
            found[[out, back]] = True
    return found
