"""The page's frame rate in Chromium, which draws with SwiftShader as on a computer with no graphics card.

`python -m benchmarks.page_frames dd974b1` plays a trial beside a revision, or a folder with a checkout. With neither,
it draws the fields and walks of `benchmarks.frames`. It needs Chromium and the extra `dev`.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import Browser, sync_playwright

import herdlab
from agents.field import Field
from benchmarks.frames import variants_of, walks_among_obstacles
from benchmarks.page_trial import HERE, beside_a_release
from game.online.server.app import serving_beside
from game.views.scene import Scene
from game.views.scenery.layout import layout_of
from trials.study.design.loading import load_study

_FLAGS = ["--no-proxy-server", "--enable-unsafe-swiftshader", "--use-angle=swiftshader"]
_DRAW = """async ([start, view, frames]) => {
    const [{ View }, { sceneOf }] = [await import("./draw/view.js"), await import("./draw/scene.js")];
    const [own, shown] = [(window.timed ??= await View.open()), { view, palette: "original" }];
    return frames.map((rows) => {
        const began = performance.now();
        own.draw(sceneOf(own.art, start, shown, rows, null), shown);
        // Reading a pixel waits until the frame is drawn.
        own.gl.readPixels(0, 0, 1, 1, own.gl.RGBA, own.gl.UNSIGNED_BYTE, new Uint8Array(4));
        return performance.now() - began;
    });
}"""


def _start(field: Field) -> dict[str, Any]:
    scenery = {name: rows.tolist() for name, rows in layout_of(field)._asdict().items()}
    return {
        "seat": 0,
        "appearance": "cow",
        "zone_radius": 4,
        "posts": [],
        "field": field.model_dump(mode="json"),
    } | scenery


def _rows(scene: Scene) -> dict[str, Any]:
    herders = [[*scene.herders.positions[0].tolist(), float(np.degrees(scene.herders.headings[0])), 0, 0]]
    return {
        "time": 0,
        "herders": herders,
        "animals": [[*at, 0, 0, 0] for at in scene.animals.positions.tolist()],
        "own": {},
    }


def on_each_field(browser: Browser) -> None:
    """Print each field's frame rate, and how long its first frame takes, in which the scenery is built."""
    times: dict[tuple[str, str], list[list[float]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        study = load_study(herdlab.init_study(Path(folder, "study")))
        with serving_beside(study, "127.0.0.1", 0, True) as site:
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.goto(site.url)
            for scenes in walks_among_obstacles():
                frames = [_rows(scene) for scene in scenes[::200]]
                for view in ("first-person", "top-down"):
                    for name, field in variants_of(scenes[0].field).items():
                        times.setdefault((view, name), []).append(page.evaluate(_DRAW, [_start(field), view, frames]))
    medians = {key: np.median([each for turn in turns for each in turn[1:]]) for key, turns in times.items()}
    for (view, name), median in medians.items():
        first = np.median([turn[0] for turn in times[view, name]])
        ratio = median / medians[view, "open"]
        print(f"{view}: {name:<30} {1000 / median:5.1f} frames/s   {ratio:.2f} × open   first frame {first:4.0f} ms")


def main(revision: str | None = None) -> None:
    """Compare with a revision if one is named, and otherwise the fields with each other."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        sync_playwright() as driver,
        driver.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS) as browser,
    ):
        if revision is None:
            return on_each_field(browser)
        if not (other := Path(revision)).is_dir():
            subprocess.run(["git", "clone", "-q", "--no-checkout", HERE, other := Path(scratch)], check=True)
            subprocess.run(["git", "checkout", "-q", revision], cwd=other, check=True)
        return beside_a_release(browser, other)


if __name__ == "__main__":
    main(*sys.argv[1:])
