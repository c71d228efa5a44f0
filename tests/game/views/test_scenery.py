"""Rocks, trees, fences and fog in the window."""

import math
from dataclasses import replace

import numpy as np
import pygame
import pytest

from agents.field import STANDARD_FIELD, Fence, Field, Obstacle, Walls
from game.views.first_person import FirstPersonView
from game.views.render import fog
from game.views.render.facets import CORNERS
from game.views.scene import Aids, Intent
from game.views.scenery.layout import layout_of
from game.views.scenery.library import make_library
from game.views.snapshots import Snapshots
from game.views.top_down import TopDownView
from tests.game.views.checks import CHECKS, SIZE
from tests.game.views.scenes import picture_of, scene_on
from tests.support import make_setup

WIDE = {"x": (-200, 200), "y": (-200, 200)}


@pytest.fixture(scope="module")
def views():
    return {"first-person": FirstPersonView(SIZE), "top-down": TopDownView(pygame.Rect((0, 0), SIZE))}


@pytest.mark.parametrize("size", [SIZE, (1501, 760)], ids=["fine", "half resolution"])
@pytest.mark.parametrize("check", CHECKS)
def test_what_both_renderers_must_show(check, size):
    views = {"first-person": FirstPersonView(size), "top-down": TopDownView(pygame.Rect((0, 0), size))}

    def draw(view, scene, **aids):
        picture, area = picture_of(scene, views[view], size, **aids), views[view].area
        return picture[area.left : area.right, area.top : area.bottom]

    check(draw)


@pytest.mark.parametrize("kind", ["rock", "tree"])
@pytest.mark.parametrize("radius", [0.5, 0.9, 0.91, 2, 2.01, 4.5, 4.51, 11, 11.01, 30])
def test_below_a_herders_hat_an_obstacle_leaves_room_for_the_eye(kind, radius):
    library = make_library()
    obstacles = [Obstacle(x=0, y=0, radius=radius, kind=kind)] * 8
    for shape, x, y, heading, across, up, *_ in layout_of(Field(obstacles=obstacles)).pieces:
        first, last = library.shapes[int(shape), :2].astype(int)
        right, height, ahead = library.facets[first:last, CORNERS : CORNERS + 12].reshape(-1, 3).T
        places = (x + 1j * y) + across * (right + 1j * ahead) * np.exp(-1j * heading)
        assert np.abs(places[height * up < 1.9]).max() < radius + 0.35


@pytest.mark.parametrize("kind", ["rock", "tree"])
@pytest.mark.parametrize("radius", [0.5, 1.5, 2.01, 4.5, 11, 30])
def test_an_obstacle_fills_its_circle_up_to_a_herders_hat(kind, radius, views):
    view, distance = views["first-person"], 2 * radius + 3
    half = 0.97 * view.focal * math.tan(math.asin(radius / distance))
    low, high = (SIZE[1] / 2 + view.focal * (1.5 - up) / distance for up in (0.3, 1.9))
    within = np.s_[round(SIZE[0] / 2 - half) + 1 : round(SIZE[0] / 2 + half) - 1, round(high) + 1 : round(low)]
    for bearing in range(0, 360, 72):
        # The earlier obstacles, far away, give this one another shape each time.
        obstacles = [Obstacle(x=400, y=400, radius=1)] * (bearing // 72) + [
            Obstacle(x=0, y=0, radius=radius, kind=kind)
        ]
        herder = (-distance * math.sin(math.radians(bearing)), -distance * math.cos(math.radians(bearing)), bearing)
        # Walls just behind it, or far away, change all that could be seen through it.
        near = (-distance - 1, distance + 1)
        fields = Field(obstacles=obstacles, **WIDE), Field(obstacles=obstacles, x=near, y=near)
        first, second = (picture_of(scene_on(field, [herder], zone_radius=0.1), view, SIZE) for field in fields)
        assert np.abs(first - second)[within].max() < 12


def test_a_herder_who_has_walked_into_a_fence_still_sees_it(views):
    field = Field(fences=[Fence(start=(-50, -29.35), end=(51, -29.35))])
    fenced, bare = (picture_of(scene_on(each, [(0, -30, 0)]), views["first-person"], SIZE) for each in (field, Field()))
    assert (np.abs(fenced.astype(int) - bare).max(axis=2) > 20).mean() > 0.05


def test_only_a_free_end_of_a_fence_has_a_gatepost():
    ends = [((-60, 10), (-6, 10)), ((6, 10), (30, 10)), ((30, 10), (30, 28))]
    field = Field(fences=[Fence(start=a, end=b) for a, b in ends], obstacles=[Obstacle(x=30, y=30, radius=2)])
    pieces = layout_of(field).pieces
    assert pieces[pieces[:, 0] == make_library().named["gatepost"][0], 1:3].tolist() == [[-6, 10], [6, 10]]


def test_no_name_shows_where_the_drawn_edge_of_a_rock_may_hide_its_owner(views):
    for x, is_seen in ((2.2, False), (2.4, True)):
        scene = scene_on(Field(obstacles=[Obstacle(x=x, y=-20, radius=2)]), [(0, -30, 0), (0, -10, 0)])
        assert (views["first-person"].above(scene, 0, 1) is not None) == is_seen


@pytest.mark.parametrize("field", [Field(sight_m=15), Field(obstacles=[Obstacle(x=0, y=-20, radius=2)])])
def test_no_name_or_arrow_shows_through_a_rock_or_fog(field, views):
    view = views["first-person"]
    scene = replace(scene_on(field, [(0, -30, 0), (0, -10, 0)], [(1, -10)]), intents=(Intent(0, 0, (0, -40)),))
    for shown, is_seen in ((scene, False), (replace(scene, field=STANDARD_FIELD), True)):
        assert (view.above(shown, 0, 1) is not None) == is_seen
        assert (picture_of(shown, view, SIZE, intents=True) != picture_of(shown, view, SIZE)).any() == is_seen
    assert (views["top-down"].above(scene, 0, 1) is None) == bool(field.sight_m)


@pytest.mark.parametrize(("seat", "through_fog"), [(None, False), (0, True)])
def test_a_chart_and_a_replay_show_the_whole_of_a_foggy_field(seat, through_fog, views):
    view, surface = views["top-down"], pygame.Surface(SIZE, 0, 32)
    view.draw(surface, scene_on(Field(sight_m=10), [(0, -30, 0)]), seat, Aids(), through_fog=through_fog)
    red, green, *_ = surface.get_at(view.to_pixels((0, 0)).astype(int).tolist())
    assert red > green + 30


def test_a_snapshot_has_the_fog_and_the_rocks():
    field = Field(sight_m=20, obstacles=[Obstacle(x=0, y=-25, radius=1, kind="tree")])
    world = make_setup().model_copy(update={"field": field}).make_world()
    picture = Snapshots((128, 64)).take(world.observe(0)).astype(int)
    assert tuple(picture[32, 5]) == fog.COLOUR
    assert picture[32, 64].max() < 130


def test_a_foggy_picture_owes_nothing_to_the_one_before(views):
    scene, surface = scene_on(Field(sight_m=20), [(0, 35, 20)]), pygame.Surface(SIZE, 0, 32)
    view = views["first-person"]
    surface.fill("white", view.area)
    view.draw(surface, scene, 0, Aids())
    assert (pygame.surfarray.array3d(surface) == picture_of(scene, view, SIZE)).all()


def test_an_editor_can_hold_the_map_still_and_find_a_point_on_it():
    view = TopDownView(pygame.Rect(40, 10, 560, 330))
    view.extent = Walls(x=(-100, 80), y=(-50, 70))
    for left in (-90, -30):
        picture = picture_of(scene_on(Field(x=(left, 60)), [(0, -30, 0)]), view, SIZE)
        outside, wall, inside = (picture[*view.to_pixels((left + x, 20)).round().astype(int)] for x in (-5, -1, 5))
        assert (outside.max() < 30, np.ptp(wall) < 8 < wall.min() - 100, inside[1] > inside[0] + 20) == (True,) * 3
        assert view.to_metres(np.subtract(view.area.center, 0.5)) == pytest.approx((-10, 10), abs=0.3)
    assert view.to_metres(view.to_pixels([(3, 4), (-50, 9)])) == pytest.approx(np.array([(3, 4), (-50, 9)]))
