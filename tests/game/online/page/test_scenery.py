"""Rocks, trees, fences and fog on the page."""

import base64
import io

import numpy as np
import pytest
from PIL import Image

from agents.field import STANDARD_FIELD, Field, Obstacle
from game.views.figures.post import posts_round
from game.views.first_person import FirstPersonView
from game.views.scenery.layout import layout_of
from tests.game.online.served import a_study, beside
from tests.game.views.checks import CHECKS, SIZE, differences, mapped_at
from tests.game.views.scenes import picture_of, scene_on

_DRAW = """async ([start, shown, rows]) => {
    const [{ View }, { sceneOf }, { drawMap }] = await Promise.all(
        ["view", "scene", "map"].map((name) => import(`./draw/${name}.js`)));
    const view = (window.testView ??= await View.open());
    const [scene, both] = [sceneOf(view.art, start, shown, rows, null), document.createElement("canvas")];
    if (shown.view === "chart") drawMap(Object.assign(both, { width: 408, height: 308 }), view.art, scene);
    else {
        view.draw(scene, shown);
        const pen = Object.assign(both, { width: view.canvas.width, height: view.canvas.height }).getContext("2d");
        for (const canvas of [view.canvas, view.marks]) if (canvas.style.opacity !== "0") pen.drawImage(canvas, 0, 0);
    }
    return both.toDataURL().split(",")[1];
}"""


def drawn_on(page, view, scene, palette="original", **shown):
    layout = layout_of(scene.field)
    start = {
        "seat": 0,
        "appearance": scene.appearance,
        "zone_radius": scene.zone_radius,
        "influence_radius": scene.influence_radius,
        "posts": posts_round(scene.zone_radius).positions.tolist(),
        "field": scene.field.model_dump(mode="json"),
        "pieces": layout.pieces.tolist(),
        "shadows": layout.shadows.tolist(),
    }
    herders = np.column_stack([scene.herders.positions, np.degrees(scene.herders.headings)]).tolist()
    animals = [[x, y, 0, 0, 0] for x, y in scene.animals.positions.tolist()]
    rows = {"time": 0, "herders": [[*pose, 0, 0] for pose in herders], "animals": animals, "own": {}}
    content = page.evaluate(_DRAW, [start, {"view": view, "palette": palette, **shown}, rows])
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(content))).convert("RGB"), int).swapaxes(0, 1)


@pytest.fixture
def draw(open_tab):
    with beside(a_study()) as site:
        page = open_tab(site.url, viewport={"width": SIZE[0], "height": SIZE[1]}).page
        yield lambda *arguments, **shown: drawn_on(page, *arguments, **shown)


def test_the_page_shows_what_the_window_does(draw):
    """In one tab, as a tab takes longer to open than to check."""
    for check in CHECKS:
        check(draw)
    _looks_like_the_window(draw)
    _no_name_shows_through_a_rock_or_fog(draw)
    _the_minimap_has_the_fog_and_the_chart_has_none(draw)


def _looks_like_the_window(draw):
    things = [Obstacle(x=15, y=-18, radius=3), Obstacle(x=26, y=-20, radius=2, kind="tree")]
    for sight_m in (None, 14):
        scene = scene_on(Field(obstacles=things, sight_m=sight_m), [(20, -30, 0)])
        view = FirstPersonView(SIZE)
        pictures = draw("first-person", scene), picture_of(scene, view, SIZE)[:, view.area.top : view.area.bottom]
        # In cells of 16 pixels, as the grain differs, and the window draws outlines up to a pixel wider.
        small = (
            Image.fromarray(each[:, :320].astype(np.uint8)).resize((20, 40), Image.Resampling.BOX) for each in pictures
        )
        assert differences(*(np.asarray(each, int) for each in small)).max() < 40


def _no_name_shows_through_a_rock_or_fog(draw):
    rock = Field(obstacles=[Obstacle(x=0, y=-20, radius=2)])
    for view, field, is_seen in (
        ("first-person", STANDARD_FIELD, True),
        ("first-person", rock, False),
        ("first-person", Field(sight_m=15), False),
        ("top-down", Field(sight_m=15), False),
    ):
        scene = scene_on(field, [(0, -30, 0), (0, -10, 0)])
        assert differences(draw(view, scene), draw(view, scene, teammate_name="Sam")).any() == is_seen


def _the_minimap_has_the_fog_and_the_chart_has_none(draw):
    def scene(*places):
        return scene_on(Field(sight_m=20, obstacles=[Obstacle(x=x, y=y, radius=5) for x, y in places]), [(0, -30, 180)])

    bare, near, far = (draw("first-person", each, minimap=True) for each in (scene(), scene((0, -20)), scene((30, 20))))
    assert differences(bare, near).max() > 50
    assert not differences(bare, far).any()
    bare, far = draw("chart", scene()), draw("chart", scene((30, 20)))
    assert differences(bare, far)[mapped_at(bare, 30, 20)] > 50
