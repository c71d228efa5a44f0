"""What a participant sees on the page: the animals, and the zone behind the cards."""

import io
import itertools
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from agents.field import STANDARD_FIELD
from game.views.first_person import FirstPersonView
from game.views.pasture import turned_for_the_result
from tests.game.online.page.test_scenery import drawn_on
from tests.game.online.served import a_study, beside
from tests.game.views.checks import ME, SIZE, differences, is_red, mapped_at, seen_at
from tests.game.views.scenes import picture_of, scene_on

_COW_AHEAD = """format = "herdlab-trials"
version = 1
name = "ahead"
[[trials]]
id = 1
herders = [{ x = 20, y = -30, heading_deg = 0, role = "player" }]
targets = [{ x = 20, y = -18 }]
"""
_BACKDROP = """async (palette) => {
    const { pasture } = await import("./draw/scene.js");
    testView.drawBackdrop(pasture(testView.art, palette));
}"""
_TURNED = """async ([x, y, heading]) => {
    const { turnedForTheResult } = await import("./draw/scene.js");
    return turnedForTheResult(testView.art, { seat: 0, zone: 4, herders: [{ x, y, heading }] }).herders[0].heading;
}"""
_WIDEST_CARD_ENDS = """() => {
    const card = Object.assign(document.createElement("div"), { className: "card wide" });
    document.getElementById("screen").replaceChildren(card);
    card.style.opacity = 0;
    return card.getBoundingClientRect().right;
}"""


def on_screen(page):
    return np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), np.int16).swapaxes(0, 1)


def test_a_cow_is_on_the_screen_in_a_trial(open_tab):
    """It stands 12 m ahead, out of the herder's reach, where there is otherwise only grass."""
    folder = a_study('set = "ahead.toml"', seconds=600)
    Path(folder, "ahead.toml").write_text(_COW_AHEAD, encoding="utf-8")
    with beside(folder) as site:
        tab = open_tab(site.url)
        tab.start()
        picture = on_screen(tab.page)
    (left, top), (right, foot) = seen_at(picture, -0.6, 0.9, 12), seen_at(picture, 0.6, 0, 12)
    cow, grass = (picture[left + shift : right + shift, top:foot] for shift in (0, 100))
    assert (cow.min(axis=2) > 150).mean() > 0.15
    assert (cow.max(axis=2) < 50).mean() > 0.05
    assert not (grass.min(axis=2) > 150).any()


def test_the_page_draws_each_species_the_walls_and_the_backdrop(open_tab):
    """In one tab, as a tab takes longer to open than to check."""
    with beside(a_study()) as site:
        page = open_tab(site.url).page
        # The page's own view must be open first, so that the test's is the last to redraw.
        page.locator("input[type=range]").wait_for()
        page.set_viewport_size({"width": SIZE[0], "height": SIZE[1]})
        _each_species_is_as_large_as_in_the_window(page)
        _near_walls_look_as_in_the_window(page)
        _no_card_hides_the_zone(page)
        _the_view_turns_for_the_result_as_in_the_window(page)


def _in_the_window(scene):
    view = FirstPersonView(SIZE)
    return picture_of(scene, view, SIZE)[:, view.area.top : view.area.bottom]


def _each_species_is_as_large_as_in_the_window(page):
    """Near and far bodies are drawn with different meshes."""
    empty = scene_on(STANDARD_FIELD, [ME])
    bare, bare_from_above = (drawn_on(page, view, empty) for view in ("first-person", "top-down"))
    for appearance, ahead in itertools.product(("cow", "sheep", "horse"), (4, 14)):
        scene = replace(scene_on(STANDARD_FIELD, [ME], [(21, ahead - 30)]), appearance=appearance)
        drawn = differences(bare, drawn_on(page, "first-person", scene)) > 40
        wanted = differences(_in_the_window(empty), _in_the_window(scene)) > 40
        assert 0.6 < drawn.sum() / wanted.sum() < 1.4, (appearance, ahead)
        assert np.abs(np.argwhere(drawn).mean(axis=0) - np.argwhere(wanted).mean(axis=0)).max() < 4
        if ahead == 14:
            x, y = mapped_at(bare_from_above, 21, -16)
            assert (
                differences(bare_from_above, drawn_on(page, "top-down", scene))[x - 2 : x + 3, y - 2 : y + 3].max() > 40
            )


def _near_walls_look_as_in_the_window(page):
    for herder in ((59.2, 44.2, 45), (-59.2, -44.2, 225)):
        scene = scene_on(STANDARD_FIELD, [herder])
        pictures = drawn_on(page, "first-person", scene), _in_the_window(scene)
        # In cells of 8 pixels, as the grain differs.
        cells = (each[:, 96:320].reshape(80, 8, 28, 8, 3).mean(axis=(1, 3)) for each in pictures)
        assert differences(*cells).mean() < 4


def _no_card_hides_the_zone(page):
    """The window changes its shape after the picture is drawn, as on going to full screen."""
    whites = {}
    for palette in ("original", "clear"):
        page.set_viewport_size({"width": 1100, "height": 450})
        page.evaluate(_BACKDROP, palette)
        page.set_viewport_size({"width": 1280, "height": 720})
        page.wait_for_function("() => testView.canvas.height === 720")
        card_ends, picture = page.evaluate(_WIDEST_CARD_ENDS), on_screen(page)
        columns = np.nonzero(is_red(picture))[0]
        assert card_ends < columns.min() < columns.max() < 1275
        assert len(columns) > 300
        whites[palette] = (picture[columns.min() :, 360:].min(axis=2) > 170).sum()
    assert whites["clear"] > whites["original"] + 50


def _the_view_turns_for_the_result_as_in_the_window(page):
    for x, y, degrees in ((0, -12, 5), (0, 6, 540), (0, -30, -20), (0, -30, 120), (1, 1, 0)):
        wanted = turned_for_the_result(scene_on(STANDARD_FIELD, [(x, y, degrees)]), 0).herders.headings[0]
        assert page.evaluate(_TURNED, [x, y, math.radians(degrees)]) == pytest.approx(wanted)
