"""Cutting a player's approaches into overlapping stretches."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from agents.compiled import Flags, Floats, Indices
from agents.field import DT
from agents.herder import NO_TARGET
from agents.herders.embodied.gaze import MOST_TRIM
from agents.herders.embodied.parameters import FAR_M, BodyParameters
from analysis.fitting.stretches.approaches import Play, bearings, wrapped
from analysis.fitting.stretches.styles import COURSE, MOUSE_RATE, TRAVEL, TURN_RATE, Style

_KEYS, _ON_A_KEY = 8, 0.07
_WITHIN_TRIM = MOST_TRIM - math.radians(1)


class Stretches(NamedTuple):
    """Each array has a row for each stretch.

    Attributes
    ----------
    logs
        Which log it is from.
    cows, at_large
        The cow that the player seems to be after, and all those that they could be after.
    states
        The starting state that the log suggests.
    points, rights
        At each comparison, the player's place, and the unit vector to the right of their travel.
    bodies, rests
        At each tick, the places of the cows and then of the teammates, and the cows' resting points.
    """

    logs: Indices
    cows: Indices
    at_large: Flags
    states: Floats
    points: Floats
    rights: Floats
    bodies: Floats
    rests: Floats

    def where(self, kept: Flags | Indices) -> "Stretches":
        """Some of them."""
        return Stretches._make(array[kept] for array in self)


def cut(play: Play, log: int, style: Style, body: BodyParameters, room: int, most: int) -> Stretches:
    """Up to `most` stretches of a play, evenly spread, each with `room` for that many bodies."""
    firsts = first_rows(play, style, body)
    if len(firsts) > most:
        firsts = firsts[(np.arange(most) * 2 + 1) * len(firsts) // (2 * most)]
    ticks = firsts[:, None] + np.arange(style.ticks)
    compared = firsts[:, None] + np.arange(0, style.ticks + 1, style.every)
    courses, count = play.courses[compared], play.cows.shape[1]
    # No rule of steering minds a body that is so far away.
    bodies, rests = np.full((2, len(firsts), style.ticks, room, 2), FAR_M)
    bodies[:, :, : count + play.mates.shape[1]] = np.concatenate([play.cows[ticks], play.mates[ticks]], axis=2)
    rests[:, :, :count] = play.rest[ticks]
    return Stretches(
        np.full(len(firsts), log),
        play.approached[firsts],
        np.pad(~play.contained[firsts], ((0, 0), (0, room - count))),
        _states(play, firsts, style, body),
        play.path[compared],
        np.stack([np.cos(courses), -np.sin(courses)], axis=-1),
        bodies,
        rests,
    )


def joined(parts: Sequence[Stretches]) -> Stretches:
    """Those of several logs as one."""
    return Stretches._make(np.concatenate(arrays) for arrays in zip(*parts, strict=True))


def first_rows(play: Play, style: Style, body: BodyParameters) -> Indices:
    """Where stretches start, so as to cover each unbroken piece of an approach from end to end."""
    labels = _trimmed_approaches(play, body) if style.lags else play.approached
    firsts: list[int] = []
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]):
        if labels[start] != NO_TARGET and (spare := stop - 1 - style.ticks - start) >= 0:
            firsts += np.linspace(start, start + spare, 1 + round(spare / style.stride)).round().tolist()
    return np.array(firsts, np.int64)


def _trimmed_approaches(play: Play, body: BodyParameters) -> Indices:
    """A label for each cow and key, while the mouse is free to steer. At its limit, it hides the steering."""
    cows, keys = play.approached, play.key_steps.round()
    aim = play.facing + body.gaze_lag_s * np.diff(play.facing, append=play.facing[-1]) / DT
    trim = wrapped(aim - bearings(play.cows[np.arange(len(cows)), cows] - play.path))
    free = (cows != NO_TARGET) & (np.abs(trim) < _WITHIN_TRIM) & (np.abs(play.key_steps - keys) < _ON_A_KEY)
    return np.where(free, cows * _KEYS + keys.astype(np.int64) % _KEYS, NO_TARGET)


def _states(play: Play, firsts: Indices, style: Style, body: BodyParameters) -> Floats:
    states = np.zeros((len(firsts), MOUSE_RATE + 1))
    states[:, COURSE] = states[:, TRAVEL] = play.courses[firsts]
    if style.lags:
        states[:, TURN_RATE] = states[:, MOUSE_RATE] = (play.facing[firsts + 1] - play.facing[firsts]) / DT
        states[:, COURSE] += body.gaze_lag_s * states[:, MOUSE_RATE]
    return states
