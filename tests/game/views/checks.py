"""What the window and the page must both show. Each check takes `draw(view, scene, **aids)`, which gives an array."""

import math

import numpy as np

from agents.field import STANDARD_FIELD, Fence, Field, Obstacle
from tests.game.views.scenes import scene_on

SIZE = (640, 360)
ME = (20, -30, 0)


def differences(first, second):
    return np.maximum.reduce([np.abs(first[..., channel] - second[..., channel]) for channel in range(3)])


def seen_at(picture, right, up, ahead):
    """The pixel of a first-person picture that shows a point."""
    width, height = picture.shape[:2]
    focal = width / 2 / math.tan(math.radians(48.8))
    return int(width / 2 + focal * right / ahead), int(height / 2 + focal * (1.5 - up) / ahead)


def mapped_at(picture, x, y):
    """The same for the standard field from above."""
    return int(picture.shape[0] * (0.5 + x / 122.4)), int(picture.shape[1] * (0.5 - y / 92.4))


def a_rock_is_grey_and_a_tree_is_green(draw):
    field = Field(obstacles=[Obstacle(x=15, y=-20, radius=3), Obstacle(x=25, y=-20, radius=3, kind="tree")])
    ahead, above = (draw(view, scene_on(field, [ME])) for view in ("first-person", "top-down"))
    for picture, places in (
        (ahead, [seen_at(ahead, right, 2.4, 10) for right in (-5, 5)]),
        (above, [mapped_at(above, x, -20) for x in (15, 25)]),
    ):
        rock, tree = (picture[x - 4 : x + 5, y - 4 : y + 5].reshape(-1, 3) for x, y in places)
        assert np.ptp(rock.mean(axis=0)) < 35
        assert rock[:, 0].mean() > rock[:, 2].mean() > 0.8 * rock[:, 1].mean()
        assert tree[:, 0].mean() < 68
        assert tree[:, 1].mean() > 1.3 * tree[:, 2].mean()
        assert min(rock[:, 1].std(), tree[:, 1].std()) > 2


def an_obstacle_hides_what_is_behind_it_and_not_what_is_before_it(draw):
    field, me = Field(obstacles=[Obstacle(x=0, y=-12, radius=5)]), (0, -24, 0)
    bare = draw("first-person", scene_on(field, [me], zone_radius=0.1))
    assert not differences(
        bare, draw("first-person", scene_on(field, [me, (2, -3, 0)], [(-2, -3)]), palette="clear")
    ).any()
    before = draw("first-person", scene_on(field, [me], [(0, -18)]))
    assert (differences(bare, before)[:, : seen_at(bare, 0, 0.6, 6)[1]] > 40).sum() > 100


def an_obstacle_casts_a_shadow(draw):
    me, field = (24, -12, 180), Field(obstacles=[Obstacle(x=20, y=-20, radius=2)])
    bare, shaded = (draw("first-person", scene_on(each, [me])) for each in (STANDARD_FIELD, field))
    place = seen_at(bare, 2.5, 0, 6.1)
    assert shaded[place][1] < 0.8 * bare[place][1]


def a_wall_hides_the_foot_of_a_rock_beyond_it(draw):
    me, field = (20, 38, 0), Field(obstacles=[Obstacle(x=20, y=52, radius=4)])
    bare, with_it = (draw("first-person", scene_on(each, [me])) for each in (STANDARD_FIELD, field))
    changed, (column, top) = differences(bare, with_it), seen_at(bare, 0, 2, 7)
    assert changed[column, top - 4] > 30
    assert not changed[:, top + 2 : seen_at(bare, 0, 0, 7)[1] - 1].any()


def a_fence_has_rails_and_a_gate_and_lets_a_cow_be_seen(draw):
    field = Field(fences=[Fence(start=(-60, -26), end=(21, -26)), Fence(start=(24, -26), end=(60, -26))])
    bare, fenced = (draw("first-person", scene_on(each, [ME])) for each in (STANDARD_FIELD, field))
    rail, between, gate, post = (
        seen_at(bare, right, up, 4) for right, up in ((-0.6, 0.62), (-0.6, 0.85), (2.5, 0.62), (1, 1.1))
    )
    assert fenced[rail][0] > fenced[rail][1]
    assert fenced[post].min() > 140
    assert differences(bare, fenced)[between] == differences(bare, fenced)[gate] == 0
    assert not differences(bare, fenced)[:, : bare.shape[1] // 2].any()
    behind = draw("first-person", scene_on(field, [ME], [(19.25, -25)]))
    assert differences(behind, fenced)[rail] < 4
    assert differences(behind, fenced)[between] > 40
    bare, fenced = (draw("top-down", scene_on(each, [(0, 30, 0)])) for each in (STANDARD_FIELD, field))
    x, y = mapped_at(bare, -20, -26)
    assert differences(bare, fenced)[x, y - 2 : y + 3].max() > 50


def fog_hides_everything_beyond_its_range(draw):
    """The things are 21 m away or more, but at a depth of less than 20 m."""
    things = {
        "obstacles": [Obstacle(x=-2, y=-2, radius=3, kind="tree"), Obstacle(x=30, y=8, radius=4)],
        "fences": [Fence(start=(28, -1), end=(33, -4))],
    }
    me = (15, -19, 0)
    empty = scene_on(Field(sight_m=20), [me], zone_radius=0.1)
    full = scene_on(Field(sight_m=20, **things), [me, (30, -4, 0)], [(1, -3.5)], zone_radius=3)
    for view in ("first-person", "top-down"):
        assert differences(draw(view, empty), draw(view, full, palette="clear")).max() <= 1
    picture = draw("first-person", empty)
    assert np.ptp(picture[:, : picture.shape[1] // 2], axis=0).max() <= 1
    picture = draw("top-down", empty)
    assert np.ptp(picture[:, : mapped_at(picture, 0, 2)[1]], axis=(0, 1)).max() <= 1


def fog_thickens_with_distance_and_leaves_a_cow_plain_at_seven_tenths_of_its_range(draw):
    for view in ("first-person", "top-down"):
        clear_air, foggy = ([], [])
        for field, contrasts in (
            (STANDARD_FIELD, clear_air),
            (Field(sight_m=10 if view == "first-person" else 40), foggy),
        ):
            bare, step = draw(view, scene_on(field, [ME])), 1 if view == "first-person" else 4
            for ahead in (7, 9.5):
                contrasts.append(differences(bare, draw(view, scene_on(field, [ME], [(20, step * ahead - 30)]))).max())
        plain, faint = np.divide(foggy, clear_air)
        assert 0.55 < plain < 0.9
        assert 0 < faint < 0.3


def is_red(colours):
    """Neither pink nor brown: red is strong, and well above both green and blue."""
    return (colours[..., 0] > 150) & (colours[..., 0] > 1.7 * colours[..., 1:].max(axis=-1))


def the_clear_zone_is_red_from_every_distance(draw):
    """From 5 m to the far corner, and from above. Its white lines and posts count against it."""
    for view, distance in [("top-down", 40), *(("first-person", each) for each in (5, 8, 12, 20, 30, 45, 60, 74))]:
        me = (-0.8 * distance, -0.6 * distance, 53.13)
        bare = draw(view, scene_on(STANDARD_FIELD, [me], zone_radius=1e-3))
        picture = draw(view, scene_on(STANDARD_FIELD, [me]), palette="clear")
        zone = picture[differences(bare, picture) > 60]
        assert is_red(zone).mean() > 0.4, (view, distance)
        assert is_red(zone).sum() > 30, (view, distance)
        assert is_red(zone.mean(axis=0)), (view, distance)


def a_near_wall_shows_its_stones(draw):
    """Dark joints cross it both ways, from as near as a herder can come."""
    for distance in (0.5, 1, 2, 3):
        picture = draw("first-person", scene_on(STANDARD_FIELD, [(20, 45 - distance, 0)]))
        top, foot = (max(seen_at(picture, 0, up, distance)[1], 0) for up in (1.9, 0.5))
        wall = picture[:, top:foot, 1]
        wall = wall[:, wall.any(axis=0)]
        joints = (wall < 0.72 * np.median(wall)).astype(int)
        assert 0.03 < joints.mean() < 0.3, distance
        for axis in (0, 1):
            assert np.median((np.diff(joints, axis=axis) > 0).sum(axis=axis)) >= 3, (distance, axis)


CHECKS = [
    a_near_wall_shows_its_stones,
    the_clear_zone_is_red_from_every_distance,
    a_rock_is_grey_and_a_tree_is_green,
    an_obstacle_hides_what_is_behind_it_and_not_what_is_before_it,
    an_obstacle_casts_a_shadow,
    a_wall_hides_the_foot_of_a_rock_beyond_it,
    a_fence_has_rails_and_a_gate_and_lets_a_cow_be_seen,
    fog_hides_everything_beyond_its_range,
    fog_thickens_with_distance_and_leaves_a_cow_plain_at_seven_tenths_of_its_range,
]
