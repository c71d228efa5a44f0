"""Pointers and the herded mark in the window."""

from dataclasses import replace

import numpy as np
import pygame
import pytest

from agents.field import STANDARD_FIELD, Field, Obstacle
from game.views.aids.pointers import Pointers
from game.views.compositor import Captions, Look
from game.views.scene import Aids
from tests.game.views.scenes import scene_on

ROCK = Field(obstacles=[Obstacle(x=10, y=-30, radius=2)])


def herd(herder, cows=(), herded=(), field=STANDARD_FIELD, **changes):
    scene = scene_on(field, [herder], cows)
    flags = np.isin(np.arange(len(cows)), herded)
    return replace(scene, animals=replace(scene.animals, herded=flags), **changes)


@pytest.mark.parametrize(
    ("scene", "expected"),
    [
        (herd((0, -30, 0), [(5, -10)]), []),
        (herd((0, -30, 48)), []),
        (herd((0, -30, 50)), [("zone", "left", 1)]),
        (herd((0, -30, 720 - 50)), [("zone", "right", 1)]),
        (herd((0, -3, 170)), []),
        (herd((0, -30, 0), [(20, -30), (30, -31), (-9, -40)]), [("cow", "left", 1), ("cow", "right", 2)]),
        (herd((0, -30, 0), [(20, -30), (30, -31)], herded=[0]), [("cow", "right", 1)]),
        (herd((0, -30, 0), [(20 + n / 10, -30) for n in range(200)], appearance="sheep"), [("sheep", "right", 200)]),
        (herd((0, -30, 0), [(20, -30)], appearance="left"), [("cow", "right", 1)]),
        (herd((0, -30, 0), [(20, -30), (20, -40), (5, -30)], field=ROCK), [("cow", "right", 2)]),
        (herd((10, -40, 180), field=Field(obstacles=[Obstacle(x=8, y=-32, radius=3)])), [("zone", "right", 1)]),
        (herd((0, -30, 90), [(0, -44), (-2, -45)], field=Field(sight_m=15)), [("cow", "right", 1)]),
        (herd((0, -18, 90), field=Field(sight_m=15)), [("zone", "left", 1)]),
    ],
)
def test_which_way_to_turn(scene, expected):
    assert Pointers().find(scene, 0) == expected


def test_a_thing_straight_behind_keeps_its_side_until_the_other_way_is_clearly_shorter_or_a_new_trial_begins():
    pointers = Pointers()

    def side(heading, time=9.0):
        return pointers.find(herd((0, -30, heading), time=time), 0)[0].side

    assert {side(heading) for heading in (179, 181, 178, 199, 170)} == {"left"}
    assert {side(heading) for heading in (201, 179, 161)} == {"right"}
    assert side(179, time=0.0) == "left"


@pytest.fixture
def changed_by(make_compositor):
    """The pixels, as (n, 2), that some aids change."""
    compositor = make_compositor()

    def changed(scene, view="first-person", **aids):
        pictures = []
        for shown in (Aids(), Aids(**aids)):
            compositor.draw(scene, Look(view, shown), Captions())
            pictures.append(pygame.surfarray.array3d(compositor.window.surface))
        return np.argwhere((pictures[0] != pictures[1]).any(axis=2))

    return changed


def test_pointers_stand_at_their_side_clear_of_the_minimap_and_not_in_the_view_from_above(changed_by):
    scene = herd((0, -30, -90), [(0, -10), (1, -10)])
    pointers, minimap = changed_by(scene, pointers=True), changed_by(scene, minimap=True)
    assert pointers[:, 0].min() > 0.9 * 640
    assert pointers[:, 1].max() < minimap[:, 1].min()
    assert changed_by(herd((0, -30, 90)), pointers=True)[:, 0].max() < 0.1 * 640
    assert not len(changed_by(scene, "top-down", pointers=True))


@pytest.mark.parametrize("view", ["first-person", "top-down"])
def test_only_a_herded_animal_is_marked_however_far_off_unless_fog_hides_it(changed_by, view):
    far = Field(x=(-400, 400), y=(-400, 400))
    assert np.ptp(changed_by(herd((0, -390, 0), [(0, 0)], [0], far), view, herded_mark=True), axis=0).min() >= 10
    assert not len(changed_by(herd((0, -30, 0), [(0, 0)]), view, herded_mark=True))
    assert not len(changed_by(herd((0, -30, 0), [(0, 0)], [0], Field(sight_m=29)), view, herded_mark=True))


def test_no_mark_shows_through_a_rock_or_from_behind_the_player(changed_by):
    assert len(changed_by(herd((15, -44, 0), [(0, 0)], [0]), herded_mark=True))
    assert not len(changed_by(herd((15, -44, 0), [(0, 0)], [0], ROCK), herded_mark=True))
    assert not len(changed_by(herd((15, -44, 180), [(0, 0)], [0]), herded_mark=True))


@pytest.mark.parametrize("view", ["first-person", "top-down"])
def test_a_users_animals_may_keep_their_flags_as_numbers(changed_by, view):
    scene = herd((0, -30, 0), [(20, -30), (0, 0), (9, 0)], [1])
    as_numbers = replace(scene, animals=replace(scene.animals, herded=scene.animals.herded.astype(int)))
    np.testing.assert_array_equal(
        *(changed_by(each, view, pointers=True, herded_mark=True) for each in (scene, as_numbers))
    )
