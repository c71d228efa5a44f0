"""Telling which of the game's phrases are on a screen: in a page's visible text, or in a window's pixels."""

from functools import cache
from typing import get_args

import numpy as np
import pygame

from game.display.typesetting import lettering
from game.play.coaching import HINT_SIZE, TEXT_SIZE
from trials.study.design.labels import Labels, filled
from trials.tutorial.coach import TASKS
from trials.tutorial.mistakes import Hint

_LABELS = Labels()


def _wordings(label):
    """A phrase may be worded otherwise for a player who has the arrow keys or the pointers."""
    names = [label + ending for ending in ("", "_keys", "_pointers") if label + ending in Labels.model_fields]
    return [filled(getattr(_LABELS, name), w="W", a="A", s="S", d="D") for name in names]


STEPS = {task: _wordings(f"tutorial_{task}") for task in TASKS} | {"well_done": _wordings("tutorial_done")}
HINTS = {name: _wordings(f"hint_{name}") for name in get_args(Hint)}
CARDS = {
    "menu": "Learn to play",
    "agree": _LABELS.agree,
    "start": _LABELS.start,
    "proceed": _LABELS.proceed,
    "last_card": "That is all there is to it",
    "last_page": _LABELS.close_page,
}
WORDINGS = STEPS | HINTS | {name: [words] for name, words in CARDS.items()}
_OPENING = 30
"""So many letters tell the phrases apart, and are never wrapped."""
_OPENINGS = {(name, words[:_OPENING]) for name, wordings in WORDINGS.items() for words in wordings}

_LIGHT, _DARK = True, False
_TYPE = {
    **dict.fromkeys(STEPS, (TEXT_SIZE, False, _LIGHT)),
    **dict.fromkeys(HINTS, (HINT_SIZE, False, _DARK)),
    **dict.fromkeys(("start", "proceed"), (17, True, _DARK)),
    "menu": (17, False, _LIGHT),
    "last_card": (30, True, _LIGHT),
}
"""The size, boldness and ink of those that the window has."""


def phrases_in_text(text):
    """Their names."""
    words = " ".join(text.split())
    return {name for name, opening in _OPENINGS if " ".join(opening.split()) in words} - {"menu"}


def phrases_in_picture(picture):
    """Their names, each with the x and y at which it is."""
    height, width = picture.shape[:2]
    is_light = (picture[..., 1] > 110).ravel()
    # A letter's pixel has one of the other shade a little way off, which rules out most of a picture at once.
    edges = np.flatnonzero(is_light[:-2] != is_light[2:])
    starts = {ink: edges[is_light[edges] == ink] for ink in (_LIGHT, _DARK)}
    found = {}
    for name, opening in _OPENINGS:
        if name not in _TYPE:
            continue
        size, bold, ink = _TYPE[name]
        offsets, inked = _probes(opening, round(size * height / 720), bold, width)
        places = starts[ink]
        for some in (slice(6), slice(6, 24), slice(24, None)):
            places = places[
                (is_light.take(places[:, None] + offsets[some], mode="clip") == (inked[some] == ink)).all(1)
            ]
        if len(places):
            found[name] = divmod(int(places[0]), width)[::-1]
    return found


@cache
def _probes(words, size, bold, screen_width):
    """Pixels that are clearly ink or clearly not, as offsets from one that is ink and has none two to its right."""
    cover = pygame.surfarray.array_alpha(lettering(words, size, bold=bold)).T / 255
    inked, bare = cover > 0.65, cover < 0.15
    first = np.argwhere(inked[:, :-2] & bare[:, 2:])[0]
    rng = np.random.default_rng(0)
    both = [rng.permutation(np.argwhere(mask))[:150] for mask in (inked, bare)]
    count = min(map(len, both))
    probes = np.stack([each[:count] for each in both], axis=1).reshape(-1, 2)
    return (probes - first) @ (screen_width, 1), inked[tuple(probes.T)]
