"""Pointers and the herded mark on the page, beside the window's."""

import io
from dataclasses import replace

import numpy as np
import pygame
from PIL import Image

from agents.field import Field
from game.online.server.art import measurements
from game.views.aids.pointers import Pointers
from game.views.compositor import Captions, Look
from game.views.scene import Aids
from tests.game.online.page.test_same_as_python import CROWDED
from tests.game.online.served import a_study, beside
from tests.game.online.tab import FEW_FRAMES
from tests.game.views.test_aids import ROCK, herd

SIZE = (640, 360)
_FIND = """async ([art, scenes]) => {
    const pointers = new (await import("./draw/pointers.js")).Pointers();
    return scenes.map((scene) => pointers.find(art, scene).map(Object.values));
}"""
_DRAW = """async ([scene, shown]) => {
    const { View } = await import("./draw/view.js");
    document.getElementById("screen").style.visibility = "hidden";
    (window.testView ??= await View.open()).draw(scene, shown);
}"""


def as_on_the_page(scene):
    def bodies(kind, herded):
        return [
            {"x": x, "y": y, "heading": heading, "speed": 0, "travelled": 0, "herded": counts, "colour": [0, 0, 0]}
            for (x, y), heading, counts in zip(kind.positions.tolist(), kind.headings.tolist(), herded, strict=True)
        ]

    return {
        "time": scene.time,
        "seat": 0,
        "herders": bodies(scene.herders, [False]),
        "animals": bodies(scene.animals, scene.animals.herded.tolist()),
        "appearance": scene.appearance,
        "zone": scene.zone_radius,
        "field": scene.field.model_dump(mode="json"),
        "own": {},
        **{name: [] for name in ("bites", "posts", "pieces", "shadows")},
    }


@FEW_FRAMES
def test_the_page_shows_the_aids_that_the_window_does(open_tab, make_compositor):
    """In one tab, as a tab takes longer to open than to check."""
    with beside(a_study()) as site:
        page = open_tab(site.url, viewport={"width": SIZE[0], "height": SIZE[1]}).page
        _the_same_pointers_along_a_walk(page)
        _in_the_same_places(page, make_compositor(size=SIZE))


def _the_same_pointers_along_a_walk(page):
    rng, pointers = np.random.default_rng(0), Pointers()
    animals, walk = rng.uniform(-30, 30, (12, 2)).tolist(), rng.normal(0, (3, 3, 25), (120, 3)).cumsum(axis=0)
    scenes = [
        herd(pose, animals, [0, 1], CROWDED, time=step % 20, appearance="horse") for step, pose in enumerate(walk)
    ]
    art = {name: measurements()[name] for name in ("aids", "fovDeg")}
    found = page.evaluate(_FIND, [art, [as_on_the_page(scene) for scene in scenes]])
    assert found == [[list(pointer) for pointer in pointers.find(scene, 0)] for scene in scenes]
    assert len({tuple(pointer) for frame in found for pointer in frame}) > 6


def _in_the_same_places(page, compositor):
    def on_the_page(scene, view, **aids):
        page.evaluate(_DRAW, [as_on_the_page(scene), {"view": view, **aids}])
        return np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), int).swapaxes(0, 1)

    def in_the_window(scene, view, **aids):
        compositor.draw(scene, Look(view, Aids(**aids)), Captions())
        return pygame.surfarray.array3d(compositor.window.surface).astype(int)

    def box_of(draw, scene, view, aid):
        changed = np.argwhere(abs(draw(scene, view, **{aid: True}) - draw(scene, view)).max(axis=2) > 40)
        return [*changed.min(axis=0), *changed.max(axis=0)] if len(changed) else []

    near = herd((0, -6, 20), [(-1, -2), (2, 2), (9, -9), (9, -10)], [0, 1])
    for scene, view, aid, is_shown in (
        (replace(near, herders=herd((0, -6, -80)).herders), "first-person", "pointers", True),
        (near, "first-person", "herded_mark", True),
        (near, "top-down", "herded_mark", True),
        (herd((15, -44, 0), [(0, 0)], [0], ROCK), "first-person", "herded_mark", False),
        (herd((0, -30, 0), [(0, 0)], [0], Field(sight_m=29)), "top-down", "herded_mark", False),
    ):
        boxes = [box_of(draw, scene, view, aid) for draw in (on_the_page, in_the_window)]
        assert bool(boxes[0]) == is_shown
        np.testing.assert_allclose(*boxes, atol=3)

    on_the_page(near, "first-person", pointers=True, herded_mark=True)
    shown = "() => [...document.querySelectorAll('#marks, .overlay')].filter((each) => each.style.opacity !== '0')"
    assert 0 < sum(page.evaluate(f"({shown})().map((each) => each.width * each.height)")) < 0.1 * SIZE[0] * SIZE[1]
    on_the_page(near, "first-person")
    assert page.evaluate(f"({shown})().length") == 0
