"""The picture behind the cards."""

import numpy as np
import pygame
import pytest

from agents.field import STANDARD_FIELD
from game.display.window import Window
from game.loading.loader import Loader
from game.views.first_person import FirstPersonView
from game.views.pasture import turned_for_the_result
from tests.game.views.checks import differences, is_red
from tests.game.views.scenes import picture_of, scene_on

WIDEST_CENTRED, RIGHT_OF_THE_MENU = 940, 506


@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080), (1280, 1024), (1680, 720)])
def test_the_whole_zone_shows_beside_the_cards_in_the_palette_that_is_set(size):
    with Loader(window := Window(pygame.Surface(size, 0, 32))) as loader:
        loader.wait_for_backdrop()
        for draw, card_ends in (
            (loader.backdrop, (size[0] + window.px(WIDEST_CENTRED)) / 2),
            (loader.menu_backdrop, window.px(RIGHT_OF_THE_MENU)),
        ):
            pictures = {}
            for palette in ("clear", "original"):
                loader.palette = palette
                draw()
                pictures[palette] = pygame.surfarray.array3d(window.surface).astype(np.int16)
            changed = np.flatnonzero(differences(*pictures.values()).max(axis=1) > 25)
            assert card_ends < changed.min() < changed.max() < size[0] - 5
            assert is_red(pictures["clear"]).sum() > 500
            white = {name: (each[changed, size[1] // 2 :].min(axis=2) > 190).sum() for name, each in pictures.items()}
            assert white["clear"] > white["original"] + 50


@pytest.mark.parametrize("herder", [(0, -12, 5), (0, -30, 40), (9, 0, -60), (0, 6, 540)])
def test_the_view_behind_a_result_turns_the_zone_out_from_under_its_card(herder):
    scene, size = scene_on(STANDARD_FIELD, [herder]), (1280, 720)
    before, after = (
        np.nonzero(is_red(picture_of(each, FirstPersonView(size), size, palette="clear")))[0].min()
        for each in (scene, turned_for_the_result(scene, 0))
    )
    assert before < RIGHT_OF_THE_MENU < after < 640


@pytest.mark.parametrize("herder", [(0, -30, -20), (0, -30, 120), (1, 1, 0)], ids=["clear", "unseen", "within"])
def test_it_stays_where_turning_would_not_help(herder):
    scene = scene_on(STANDARD_FIELD, [herder])
    assert turned_for_the_result(scene, 0) is scene
