"""One keypoint stands for an animal: a mean of those in view would jump whenever one is lost."""

import re
from collections import defaultdict

import numpy as np

from agents.errors import HerdlabError
from analysis.tracks.options import TrackOptions
from analysis.tracks.track_file import Point

Poses = dict[tuple[str, str], Point]
"""By animal and keypoint."""
_CENTRAL = re.compile(r"cent(re|er|roid)|body|thorax|torso|trunk|spine|back|mid", re.IGNORECASE)


def one_point_each(place: str, poses: Poses, options: TrackOptions, notes: list[str]) -> dict[str, Point]:
    """The same keypoint for all animals. One that lacks it gets the best of its own."""
    if not poses:
        raise HerdlabError(f"{place}: it has no keypoint with an x and a y")
    if not any(keypoint for _, keypoint in poses):
        return {animal: point for (animal, _), point in poses.items()}
    seen: dict[str, dict[str, int]] = defaultdict(dict)
    merits: dict[str, tuple[int, int]] = {}
    for (animal, keypoint), point in poses.items():
        seen[animal][keypoint] = count = int(np.isfinite(point.x).sum())
        animals, samples = merits.get(keypoint, (0, 0))
        merits[keypoint] = animals + 1, samples + count
    chosen, bodies = best_keypoint(place, merits, options, notes), {}
    for animal, own in seen.items():
        keypoint = chosen
        if chosen not in own or (not own[chosen] and any(own.values())):
            keypoint = _best({name: (1, count) for name, count in own.items()})
            notes.append(f"{animal} has no {chosen}, so its keypoint {keypoint} stands for it")
        bodies[animal] = poses[animal, keypoint]
    return bodies


def best_keypoint(place: str, merits: dict[str, tuple[int, int]], options: TrackOptions, notes: list[str]) -> str:
    """The user's keypoint, or else a central one. `merits` has how many animals and samples each one has."""
    if not options.keypoint:
        chosen = _best(merits)
        if len(merits) > 1:
            notes.append(
                f"the keypoint {chosen} stands for each animal; --keypoint picks another of {', '.join(merits)}"
            )
        return chosen
    for name in merits:
        if name.casefold() == options.keypoint.casefold():
            return name
    raise HerdlabError(f"{place}: there is no keypoint {options.keypoint!r}; there are: {', '.join(merits)}")


def _best(merits: dict[str, tuple[int, int]]) -> str:
    def merit(name: str) -> tuple[int, bool, int]:
        animals, samples = merits[name]
        return animals, bool(samples and _CENTRAL.search(name)), samples

    return max(merits, key=merit)
