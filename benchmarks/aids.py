"""What pointers and the herded mark add to a frame, in the window and in Chromium with no graphics card."""

import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pygame
from playwright.sync_api import sync_playwright

import herdlab
from benchmarks.page_frames import _FLAGS, _start
from game.display.window import Window
from game.online.server.app import serving_beside
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Aids, Bodies, Scene
from trials.study.design.loading import load_study

_SIZE, _TURNS, _FRAMES = (1366, 768), 9, 20
_DRAW = """async ([start, shown, rows, frames]) => {
    const [{ View }, { sceneOf }] = [await import("./draw/view.js"), await import("./draw/scene.js")];
    const [view, times] = [(window.timed ??= await View.open()), []];
    document.getElementById("screen").style.display = "none";
    for (let frame = 0; frame < frames + 3; frame++) {
        rows.herders[0][2] = frame;
        view.draw(sceneOf(view.art, start, shown, rows, null), shown);
        times.push(await new Promise(requestAnimationFrame));
    }
    return times.at(-1) - times[2];
}"""


def _scene(appearance: str, count: int) -> Scene:
    """Two thirds of the animals are herded and in view, and the others are behind the herder."""
    herded, still = np.arange(count) % 3 > 0, np.zeros(count)
    places = np.random.default_rng(0).normal(0, 3, (count, 2)) + np.outer(~herded, (0, -36))
    herder = Bodies(np.array([[0.0, -20]]), np.zeros(1), np.zeros(1), np.zeros(1))
    return Scene(0, herder, Bodies(places, still, still, still, herded=herded), appearance, 8, 10, herdlab.Field())


def _in_the_window(compositor: Compositor, scene: Scene, aided: bool) -> float:
    look, began = Look("first-person", Aids(pointers=aided, herded_mark=aided)), time.perf_counter()
    for frame in range(_FRAMES):
        turned = replace(scene.herders, headings=np.radians([frame]))
        compositor.draw(replace(scene, herders=turned), look, Captions())
    return time.perf_counter() - began


def main() -> None:
    """Print a frame's time with both aids, as a multiple of its time with neither."""
    compositor, kinds = Compositor(Window(pygame.Surface(_SIZE, 0, 32))), (("cow", 3), ("sheep", 30))
    # Before the browser is started, as it would take the cores.
    for kind in kinds:
        times = [_in_the_window(compositor, _scene(*kind), aided) for aided in (False, True) * _TURNS]
        _report("window", *kind, times)
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as driver,
        serving_beside(load_study(herdlab.init_study(Path(folder, "study"))), "127.0.0.1", 0, True) as site,
        driver.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS) as browser,
    ):
        page = browser.new_page(viewport={"width": _SIZE[0], "height": _SIZE[1]})
        page.goto(site.url)
        for appearance, count in kinds:
            scene = _scene(appearance, count)
            animals = np.column_stack([scene.animals.positions, np.zeros((count, 3)), np.arange(count) % 3 > 0])
            rows = {"time": 0, "herders": [[0, -20, 0, 0, 0]], "animals": animals.tolist(), "own": {}}
            start, times = _start(scene.field) | {"appearance": appearance}, []
            for aided in (False, True) * _TURNS:
                shown = {"view": "first-person", "palette": "original", "pointers": aided, "herded_mark": aided}
                times.append(page.evaluate(_DRAW, [start, shown, rows, _FRAMES]))
            _report("page", appearance, count, times)


def _report(where: str, appearance: str, count: int, times: list[float]) -> None:
    print(f"{where:<7}{count:>3} × {appearance:<6}{np.median(np.divide(times[1::2], times[::2])):.2f} ×")


if __name__ == "__main__":
    main()
