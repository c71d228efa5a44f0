import numpy as np
import pytest

from agents.field import STANDARD_FIELD
from game.views.first_person import FirstPersonView
from tests.game.views.checks import seen_at
from tests.game.views.scenes import picture_of, scene_on

SIZE = (1280, 720)


def seen_from(*herder):
    return picture_of(scene_on(STANDARD_FIELD, [herder]), FirstPersonView(SIZE), SIZE)[..., 1]


@pytest.mark.parametrize("distance", [15, 40, 80])
def test_a_far_wall_does_not_shimmer(distance):
    before, after = (seen_from(20, 45 - distance, heading) for heading in (0, 0.03))
    top, foot = (seen_at(before, 0, up, distance)[1] for up in (1.8, 0.2))
    assert np.abs(after - before)[540:740, top:foot].mean() < 3


def test_the_walls_darken_towards_a_corner():
    picture = seen_from(57, 42, 45)[:, 330:500]
    assert picture[630:650].mean() < 0.85 * picture[np.r_[300:500, 780:980]].mean()
