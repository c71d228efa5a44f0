"""What the menu offers to play, and a picture of each from the game's own renderer."""

import itertools
import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pygame

from agents.compiled import Floats
from game.views.first_person import FirstPersonView
from game.views.scene import Aids, Scene
from trials.engine.settings import make_settings
from trials.engine.setup import Setup, resolve
from trials.sets.library import built_in_names, load_trials
from trials.sets.trial import TrialSet
from trials.views import Palette

_SHOWN_SHARE, _HORIZON = 0.5, 0.3
"""A picture is this share of the view's width, and has the horizon at this share of its height."""


class Game(NamedTuple):
    """A set, and the fog that it is played in."""

    source: str | Path
    sight_m: float | None = None

    def setups(self, trial_set: TrialSet, with_person: bool) -> list[Setup]:
        """Each trial of its set."""
        settings = make_settings(sight_m=self.sight_m)
        return [resolve(trial_set, trial, settings, with_person=with_person) for trial in trial_set.trials]


class Offer(NamedTuple):
    """A game as the menu tells of it."""

    game: Game
    title: str
    words: str


_OFFERS = (
    Offer(Game("single"), "One cow", "Get behind it, push, and let go early"),
    Offer(Game("multi"), "Three cows", "Which will you fetch first?"),
    Offer(Game("policy-validation"), "Hard choices", "Three cows, and no obvious order"),
    Offer(Game("team"), "With a teammate", "Share the herd with a model herder"),
    Offer(Game("merino"), "Merino sheep", "30 sheep that scatter and pack"),
    Offer(Game("foragers"), "Grazing sheep", "8 sheep that graze patch by patch"),
    Offer(Game("harems"), "Wild horses", "18 horses in three harems"),
    Offer(Game("mares"), "Mares", "6 mares, with you as the stallion"),
    Offer(Game("rocks"), "Rocks and trees", "One cow, and no straight way home"),
    Offer(Game("gate"), "The gate", "One cow on the far side of a fence"),
    Offer(Game("rocks", 30), "Fog", "Find the cow, when you can see 30 m"),
)


def offers() -> list[Offer]:
    """Every built-in set is among them."""
    told = {offer.game.source for offer in _OFFERS}
    others = (name for name in built_in_names() if name not in told)
    return [*_OFFERS, *(Offer(Game(name), name, load_trials(name).description) for name in others)]


def picture_of(
    game: Game, trial_set: TrialSet, view: FirstPersonView, size: tuple[int, int], palette: Palette
) -> pygame.Surface:
    """Its first trial's field and animals, posed for a viewer."""
    first = trial_set.model_copy(update={"trials": trial_set.trials[:1]})
    sheet = pygame.Surface(view.area.bottomright, 0, 32)
    view.draw(sheet, _posed(Scene.of(game.setups(first, False)[0].make_world()), game), 0, Aids(palette=palette))
    shown = pygame.Rect(0, 0, _SHOWN_SHARE * view.area.width, _SHOWN_SHARE * view.area.width * size[1] / size[0])
    shown.midtop = view.area.centerx, view.area.centery - round(_HORIZON * shown.height)
    return pygame.transform.smoothscale(sheet.subsurface(shown), size)


def _posed(scene: Scene, game: Game) -> Scene:
    """A real start has its animals far off, where they would be specks."""
    eye, heading = _viewpoint(scene)
    axes = np.array([[math.cos(heading), -math.sin(heading)], [math.sin(heading), math.cos(heading)]])
    rng, count = np.random.default_rng(list(str(game.source).encode())), len(scene.animals.positions)
    # As right and ahead of the viewer. The golden ratio spreads any number of them evenly.
    nearest_m = 6.0 if scene.appearance == "horse" else 5.2
    ahead = nearest_m + np.linspace(0, 2.2 * math.sqrt(count), count)
    right = ahead * (0.9 * ((0.25 + 0.618 * np.arange(count)) % 1) - 0.45)
    if game.source == "policy-validation":
        right, ahead = np.array([-2.7, 0, 2.7]), np.array([7.0, 7.4, 7.0])
    animals = replace(
        scene.animals,
        positions=eye + np.column_stack([right, ahead]) @ axes,
        headings=heading + np.pi - np.where(right > 0, -1, 1) * rng.uniform(0.5, 1.4, count),
    )
    places, headings = scene.herders.positions.copy(), scene.herders.headings.copy()
    places[0], headings[0] = eye, heading
    places[1:], headings[1:] = eye + np.array([2.7, 6.3]) @ axes, heading - 2.2
    # Thicker than in play, as it would hardly show so near.
    field = scene.field.model_copy(update={"sight_m": game.sight_m and game.sight_m * 0.8})
    return replace(
        scene, herders=replace(scene.herders, positions=places, headings=headings), animals=animals, field=field
    )


def _viewpoint(scene: Scene) -> tuple[Floats, float]:
    """Before whatever marks the field out: its gate, a tree or its zone."""
    field = scene.field
    if len(field.fences) > 1:
        first, second = ((fence.start, fence.end) for fence in field.fences[:2])
        posts = np.array(min(itertools.product(first, second), key=lambda pair: math.dist(*pair)))
        along = (posts[1] - posts[0]) / math.dist(*posts)
        outward = np.array([along[1], -along[0]])
        eye = posts[0] - 8 * along + 6 * outward * np.sign(outward @ posts[0])
        return eye, math.atan2(*(posts[0] - eye))
    sight, back_m, heading = np.zeros(2), scene.zone_radius + 13, math.radians(40)
    if trees := [np.array([each.x, each.y]) for each in field.obstacles if each.kind == "tree"]:
        sight, back_m, heading = trees[0], 19, math.atan2(*-trees[0])
    return sight - back_m * np.array([math.sin(heading), math.cos(heading)]), heading - 0.22
