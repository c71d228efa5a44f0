"""Every shape that scenery is made of, built once."""

from functools import cache
from typing import NamedTuple

import numpy as np

from agents.compiled import Floats
from game.views.render.facets import CORNERS
from game.views.scenery import timber
from game.views.scenery.rocks import rock
from game.views.scenery.trees import BUSH, SPRUCE, YEW, tree, undergrowth

LARGEST_M = (0.9, 2.0, 4.5, 11.0, 30.0)
"""The greatest radius in each class of size. A larger obstacle needs more sides to keep to its circle."""
LARGEST_SINGLE_M = 4.5
"""Beyond this radius a tree is a thicket, and a rock has others on top of it."""


class Library(NamedTuple):
    """The shapes, which are known by their index.

    Attributes
    ----------
    facets
        Those of every shape, end to end.
    shapes
        For each: its first facet, the one after its last, its height in metres, and the fewest pixels from its middle
        to its side when it is seen from above.
    named
        The shapes to choose among, for a name such as "post" or "rock 2".
    """

    facets: Floats
    shapes: Floats
    named: dict[str, list[int]]


@cache
def make_library() -> Library:
    """The same shapes on every run."""
    rng = np.random.default_rng(5)
    column, small, large = LARGEST_M[:3]
    entries = [
        ("post", timber.post(), 1.2),
        ("gatepost", timber.gatepost(), 2.6),
        ("rails", timber.rails(), 1.0),
        ("shadow", timber.shadow_of_a_rail(), 1.0),
    ]
    rock_heights = ((2.5, 2.75), (2.8, 3.1, 3.4), (3.4, 3.8, 4.2), (5.0, 5.8), (7.5, 9.0))
    obstacles = [
        *((f"rock {size}", rock(LARGEST_M[size], each, rng)) for size in range(5) for each in rock_heights[size]),
        ("tree 0", tree(column, 3.6, 3, 1.4, YEW, rng)),
        ("tree 0", tree(column, 4.0, 4, 1.2, SPRUCE, rng)),
        ("tree 1", tree(small, 5.2, 4, 1.1, SPRUCE, rng)),
        ("tree 1", tree(small, 4.3, 3, 1.6, YEW, rng)),
        ("tree 2", tree(large, 6.8, 4, 1.1, SPRUCE, rng)),
        ("tree 2", tree(large, 5.0, 3, 1.8, BUSH, rng)),
        ("tree 2", tree(large, 5.7, 4, 1.35, YEW, rng)),
        *((f"tree {size}", undergrowth(LARGEST_M[size], rng)) for size in (3, 4)),
    ]
    entries += [(name, rows, 1.5) for name, rows in obstacles]
    named: dict[str, list[int]] = {}
    shapes, first = [], 0
    for index, (name, rows, least_px) in enumerate(entries):
        named.setdefault(name, []).append(index)
        shapes.append((first, first + len(rows), rows[:, CORNERS + 1 : CORNERS + 12 : 3].max(), least_px))
        first += len(rows)
    # Rounded here, so that the page's copy is short and yet the same.
    return Library(np.concatenate([rows for _, rows, _ in entries]).round(3), np.array(shapes, np.float64), named)
