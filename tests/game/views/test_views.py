import math

import numpy as np
import pygame
import pytest

from agents.field import Field
from game.views.first_person import FirstPersonView
from game.views.render.canvas import Canvas
from game.views.scene import Aids, Scene
from game.views.top_down import TopDownView
from tests.game.views.scenes import picture_of, scene_on
from tests.support import make_setup

SIZE = (1920, 1080)
FOCAL = 960 / math.tan(math.radians(48.8))
BEHIND = (0, -44)


def picture(herders, targets, size=SIZE, view=None, cow_heading=0.0):
    world = make_setup(herders, targets).make_world()
    world.animals.headings[:] = cow_heading
    surface = pygame.Surface(size, 0, 32)
    (view or FirstPersonView(size)).draw(surface, Scene.of(world), 0, Aids())
    return pygame.surfarray.array3d(surface).astype(int)


def bounds(mask):
    columns, rows = np.nonzero(mask)
    return columns.min(), columns.max() + 1, rows.min(), rows.max() + 1


def bright_change(first, second):
    return (first - second).min(axis=2) > 20


@pytest.mark.parametrize("size", [(1920, 1080), (1024, 768), (2560, 1080), (333, 201)])
def test_every_screen_shows_the_papers_field_of_view(size):
    view = FirstPersonView(size)
    angles = [2 * math.degrees(math.atan(side / 2 / view.focal)) for side in view.area.size]
    assert angles == pytest.approx([97.6, 60], abs=0.3)
    assert bounds(picture([(0, -30, 0)], [BEHIND], size).any(axis=2))[::2] == view.area.topleft


@pytest.mark.parametrize(("right", "ahead"), [(0, 10), (8, 10), (-5, 20)])
def test_a_cow_appears_where_perspective_puts_it(right, ahead):
    empty = picture([(20, -30, 0)], [BEHIND])
    changed = np.abs(picture([(20, -30, 0)], [(20 + right, ahead - 30)]) - empty).max(axis=2) > 60
    row = round(540 + FOCAL / ahead)
    left, right_edge, *_ = bounds(changed[:, row : row + 1])
    bearing, half = math.atan2(right, ahead), math.asin(0.5 / math.hypot(right, ahead))
    assert [left, right_edge] == pytest.approx(
        [960 + FOCAL * math.tan(bearing + side * half) for side in (-1, 1)], abs=3
    )


def test_the_wall_is_two_metres_high():
    column = picture([(0, 35, 0)], [BEHIND])[970]
    grey = np.flatnonzero((np.ptp(column, axis=1) < 8) & (column[:, 0] > 50) & (column[:, 0] < 180))
    assert [grey.min(), grey.max()] == pytest.approx([540 - 0.5 * FOCAL / 10, 540 + 1.5 * FOCAL / 10], abs=2)


def test_a_near_body_hides_a_far_one_whatever_their_order():
    me, other = (20, -30, 0), (20, -27, 0)
    alone = picture([me, other], [BEHIND])
    assert (picture([me, other], [(20, 10)]) == alone).all()
    assert (picture([me], [(20, 10)]) != picture([me], [BEHIND])).any()
    assert (picture([me], [(20, -25), (20.3, -23)])[960, 700] == picture([me], [(20, -25)])[960, 700]).all()


def test_a_cow_stands_out_from_across_the_field():
    me = [(-55, -40, 50)]
    assert bright_change(picture(me, [(50, 38)]), picture(me, [(-59, -44)])).sum() >= 12


def test_the_head_shows_which_way_a_cow_goes():
    for heading, side in ((math.pi / 2, 1), (-math.pi / 2, -1)):
        frame = picture([(20, -30, 0)], [(20, -25)], cow_heading=heading)[:, 600:]
        pink = (frame[..., 0] > 140) & (frame[..., 0] - frame[..., 1] > 35) & (abs(frame[..., 1] - frame[..., 2]) < 15)
        assert side * (np.nonzero(pink)[0].mean() - 960) > 100


def test_the_zone_is_red_and_lets_the_grass_through():
    patch = picture([(0, -8, 0)], [BEHIND])[900:1020, 690:720]
    assert (patch[..., 0] > patch[..., 1] + 30).all()
    assert patch[..., 1].std() > 1


def test_near_ground_shows_a_step_and_far_ground_does_not_shimmer():
    before, after = (picture([(30, y, 0)], [BEHIND]) for y in (-30, -29.9))
    change = np.abs(after - before)[..., 1]
    assert change[:, 900:1000].mean() > 8
    assert change[:, 575:590].mean() < 1.5


def test_top_down_puts_y_up_and_x_right():
    view = TopDownView(pygame.Rect(0, 0, 800, 600))
    frames = [picture([(0, -30, 0)], [cow], (800, 600), view) for cow in ((30, 20), BEHIND)]
    columns, rows = np.nonzero(bright_change(*frames)[:, :500])
    assert [columns.mean(), rows.mean()] == pytest.approx([400 + 30 * view.scale, 300 - 20 * view.scale], abs=6)


def test_skipping_what_a_flock_hides_leaves_the_picture_as_it_is(monkeypatch):
    targets = [(20 + 0.4 * (n % 6) - 1, -27 + 0.7 * (n // 6)) for n in range(36)]
    culled, arrange, covered = picture([(20, -30, 0)], targets), Canvas.arrange, []

    def without_cover(canvas, solids, camera):
        *arranged, cells = arrange(canvas, solids, camera)
        covered.append((cells < 100).sum())
        return *arranged, np.full_like(cells, 1e9)

    monkeypatch.setattr(Canvas, "arrange", without_cover)
    assert (np.abs(picture([(20, -30, 0)], targets) - culled).max(axis=2) > 8).sum() < 20
    assert covered[0] > 5000


def picture_on(field, view, herder, cow, size=SIZE):
    return picture_of(scene_on(field, [herder], [cow]), view, size)


@pytest.mark.parametrize("herder", [(0, 5, 0), (20, 0, 90), (0, -70, 180), (-190, 0, 270)])
def test_each_wall_stands_where_the_field_says(herder):
    column = picture_on(Field(x=(-200, 30), y=(-80, 15)), FirstPersonView(SIZE), herder, (-100, -50))[970]
    grey = np.flatnonzero((np.ptp(column, axis=1) < 8) & (column[:, 0] > 40) & (column[:, 0] < 180))
    assert grey.max() == pytest.approx(540 + 1.5 * FOCAL / 10, abs=2)


def test_a_cow_shows_from_across_a_large_field():
    field, view = Field(x=(-500, 500), y=(-500, 500)), FirstPersonView(SIZE)
    assert bright_change(*(picture_on(field, view, (50, -200, 0), (50, y)) for y in (200, -300))).any()


@pytest.mark.parametrize("field", [Field(x=(-500, 20), y=(-30, 40)), Field(x=(-12, 8), y=(-10, 500))])
def test_top_down_fits_a_field_of_any_shape(field):
    view = TopDownView(pygame.Rect(0, 0, 800, 600))
    cows = [(field.x[0] + 5, field.y[1] - 5)]
    frames = [picture_of(scene_on(field, [(5, 5, 0)], shown), view, (800, 600)) for shown in (cows, [])]
    columns, rows = np.nonzero(bright_change(*frames))
    assert max(view.area.width / 800, view.area.height / 600) == pytest.approx(1, abs=0.005)
    expected = (400, 300) + view.scale * np.subtract(cows[0], field.centre) * (1, -1)
    assert [columns.mean(), rows.mean()] == pytest.approx(expected, abs=6)
