"""The clear palette, through Machado, Oliveira and Fernandes's (2009) simulation of the three dichromacies."""

from dataclasses import replace

import numpy as np
import pygame
import pytest

from game.views.first_person import FirstPersonView
from game.views.scene import Aids, Scene
from game.views.top_down import TopDownView
from tests.support import make_setup

DICHROMACIES = {
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.3039]],
}
SIZE = (1280, 720)


def contrasts(view, scene, without, palette, dichromacy):
    """For each pixel that something changes: its ratio of brightness to what it covers, as WCAG defines that."""
    brightness = []
    for each in (scene, without):
        view.draw(
            surface := pygame.Surface(SIZE, 0, 32), each, 0, Aids(palette=palette if each is scene else "original")
        )
        linear = (pygame.surfarray.array3d(surface) / 255) ** 2.2
        brightness.append(
            np.clip(linear @ np.transpose(DICHROMACIES[dichromacy]), 0, 1) @ [0.2126, 0.7152, 0.0722] + 0.05
        )
    ratios = np.maximum(*brightness) / np.minimum(*brightness)
    return ratios[ratios > 1.001]


@pytest.mark.parametrize("dichromacy", DICHROMACIES)
@pytest.mark.parametrize("distance", [12, 40])
def test_the_zone_stands_out_by_brightness(dichromacy, distance):
    scene = Scene.of(make_setup([(0, -distance, 0)], [(50, -40)]).make_world())
    for view in (FirstPersonView(SIZE), TopDownView(pygame.Rect((0, 0), SIZE))):
        clear, original = (
            contrasts(view, scene, replace(scene, zone_radius=1e-3), palette, dichromacy)
            for palette in ("clear", "original")
        )
        assert (clear > 3).sum() > 100 > (original > 3).sum()


@pytest.mark.parametrize("dichromacy", DICHROMACIES)
@pytest.mark.parametrize("harem", range(8))
def test_every_coat_stands_out_by_brightness(dichromacy, harem):
    scene = Scene.of(make_setup([(0, 20, 0)], [(0, 24)], population="harems").make_world())
    side_on = replace(scene.animals, headings=np.array([-1.5]), state={"harem": np.array([harem])})
    gone = replace(scene, animals=replace(side_on, positions=np.array([[0.0, -40]])))
    ratios = contrasts(FirstPersonView(SIZE), replace(scene, animals=side_on), gone, "clear", dichromacy)
    assert np.quantile(ratios, 0.75) > 2
