"""The little that the page works out for itself."""

import itertools
import random

import numpy as np
import pytest

from agents.barriers import can_see
from agents.field import STANDARD_FIELD, Fence, Field, Obstacle
from agents.walking import walk
from game.online.server.art import measurements
from game.views.figures import figure_for
from game.views.figures.herder import HERDER
from game.views.scene import Bodies
from tests.game.online.served import a_study, beside
from tests.game.online.tab import COARSE_SCREEN
from tests.trials.study.test_typing import TYPED
from trials.study.design.questionnaire.typed_numbers import readings_of

pytestmark = COARSE_SCREEN

_SCATTERED = np.random.default_rng(1).uniform((-55, -42, 1), (55, 42, 7), (60, 3)).tolist()
CROWDED = Field(
    obstacles=[Obstacle(x=x, y=y, radius=radius) for x, y, radius in _SCATTERED[:30]],
    fences=[Fence(start=a[:2], end=b[:2]) for a, b in itertools.pairwise(_SCATTERED[30:])],
    herder_speed=30,
    sight_m=40,
)


@pytest.fixture
def page(open_tab):
    with beside(a_study()) as site:
        yield open_tab(site.url).page


@pytest.mark.parametrize("field", [STANDARD_FIELD, Field(x=(-20, 55), y=(-40, 8), herder_speed=9), CROWDED])
def test_walk(page, field):
    rng = np.random.default_rng(0)
    cases = rng.uniform(-1, 1, (2000, 6)) * [61, 46, 180, 1, 1, 400]
    cases[:500, 3:5] = cases[:500, 3:5].round()
    script = """async ([physics, field, cases]) => {
        const { walk } = await import("./play/walk.js");
        return cases.map((row) => walk(physics, field, row.slice(0, 3), ...row.slice(3)));
    }"""
    walked = page.evaluate(script, [measurements()["physics"], field.model_dump(mode="json"), cases.tolist()])
    np.testing.assert_allclose(walked, [walk(field.record, *case) for case in cases], rtol=0, atol=1e-11)


def test_what_is_hidden(page):
    pairs = np.random.default_rng(0).uniform(-30, 30, (500, 4)).tolist()
    script = """async ([field, pairs]) => {
        const { canSee } = await import("./barriers.js");
        return pairs.map(([x, y, toX, toY]) => canSee(field, { x, y }, { x: toX, y: toY }, 0.35));
    }"""
    seen = page.evaluate(script, [CROWDED.model_dump(mode="json"), pairs])
    assert seen == [can_see(CROWDED.record, *pair, 0.35) for pair in pairs]
    assert 50 < sum(seen) < 450


def test_typed_numbers(page):
    rng, letters = random.Random(0), "0012555,,..' -+eD٢۵२５٫٬，−²\u00a0\u200f"
    typed = [*TYPED, *("".join(rng.choices(letters, k=rng.randint(1, 9))) for _ in range(5000))]
    script = """async (typed) => typed.map((await import("./numbers.js")).readingsOf)"""
    assert dict(zip(typed, page.evaluate(script, typed), strict=True)) == {each: readings_of(each) for each in typed}


def test_poses_and_coats(page):
    rng, count = np.random.default_rng(0), 40
    own = {"harem": rng.integers(0, 12, count), "leader": rng.integers(0, 2, count)}
    speeds, travelled, colours = rng.uniform(0, 7, count), rng.uniform(0, 50, count), rng.uniform(0, 255, (count, 3))
    bodies = Bodies(np.zeros((count, 2)), np.zeros(count), speeds, travelled, colours, state=own)
    animals = Bodies(np.zeros((count, 2)), np.zeros(count), speeds, travelled, state=own)
    rows = [
        {"speed": a, "travelled": b, "colour": c.tolist()} for a, b, c in zip(speeds, travelled, colours, strict=True)
    ]
    script = """async ([motion, bodies, own]) => {
        const { pose } = await import("./draw/figures.js");
        return bodies.map((body, index) => pose(motion, body, index, own));
    }"""
    for name, described in measurements()["figures"].items():
        if name != "post":
            wanted = HERDER.pose(bodies) if name == "herder" else figure_for(*name.split("/")).pose(animals)
            posed = page.evaluate(
                script, [described["motion"], rows, {key: each.tolist() for key, each in own.items()}]
            )
            np.testing.assert_allclose([each["angles"] for each in posed], wanted.angles, atol=1e-9, err_msg=name)
            np.testing.assert_allclose([each["tints"][0] for each in posed], wanted.tints, atol=1e-9, err_msg=name)
