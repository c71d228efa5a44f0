"""The page's frame rate in a served trial with no graphics card, beside an earlier release's in the same run."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from playwright.sync_api import Browser, Page

HERE = Path(__file__).resolve().parent.parent
_TIMED_S = 3
_STUDY = """format = "herdlab-study"
version = {version}
name = "Frames"
fullscreen = false
settings = {{ status = true, time_limit_s = 600{aids} }}
blocks = [{{ name = "main", set = "multi", trials = [1] }}]
"""
_AIDS = ", pointers = true, herded_mark = true"
# A page judges its speed every 13 frames.
_SETTLE = """async () => {
    const { View } = await import("./draw/view.js");
    window.adapting = View.prototype.drawInTime;
    let [width, unchanged] = [0, 0];
    await new Promise((resolve) => {
        View.prototype.drawInTime = function (scene, shown) {
            adapting.call(this, scene, shown);
            [width, unchanged] = [this.canvas.width, this.canvas.width === width ? unchanged + 1 : 0];
            if (unchanged > 27) resolve();
        };
    });
}"""
# Every page is shown the same walk: from 40 m up to the zone, in one full turn.
_TIME = """async ([seconds, width]) => {
    const { View } = await import("./draw/view.js");
    // Reading a pixel waits until every frame is drawn.
    const finished = ({ gl }) => {
        gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
        return performance.now() / 1000;
    };
    let [began, frames] = [null, 0];
    return new Promise((resolve) => {
        View.prototype.drawInTime = function (scene, shown) {
            began ??= finished(this);
            const share = (performance.now() / 1000 - began) / seconds;
            Object.assign(scene.herders[scene.seat], { x: 0, y: 35 * share - 40, heading: 2 * Math.PI * share });
            if (width) this.draw(scene, shown, width);
            else adapting.call(this, scene, shown);
            frames++;
            if (share < 1) return;
            View.prototype.drawInTime = () => {};
            const samples = Math.max(this.gl.getParameter(this.gl.SAMPLES), 1);
            resolve([frames, finished(this) - began, this.canvas.width, this.canvas.height, samples]);
        };
    });
}"""


class Timing(NamedTuple):
    """`samples` is the anti-aliasing's count for each pixel, and `cpu_ms` the browser's for each frame."""

    frames_per_s: float
    cpu_ms: float
    width: int
    height: int
    samples: int


@contextmanager
def _served(tree: Path, study: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(study, encoding="utf-8")
        command = [sys.executable, "-m", "herdlab", "serve", folder, "--json", "--port", "0"]
        with subprocess.Popen(command, cwd=tree, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            try:
                assert server.stdout
                if not (line := server.stdout.readline()):
                    sys.exit(f"The server in {tree} did not start.")
                yield json.loads(line)["url"]
            finally:
                server.terminate()


@contextmanager
def _in_a_trial(browser: Browser, address: str) -> Iterator[Page]:
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page = context.new_page()
        page.set_default_timeout(90_000)
        page.goto(address)
        for screen in ("input[type=range]", ".controls"):
            page.locator(screen).wait_for()
            page.keyboard.press("Space")
        page.locator("#hud").wait_for()
        yield page


def _browser_cpu_s() -> float:
    processes = [each for each in psutil.Process().children(recursive=True) if "chrom" in each.name()]
    return float(sum(sum(each.cpu_times()[:2]) for each in processes))


def _timed(page: Page, width: int | None) -> Timing:
    """With no `width`, the page chooses its own."""
    spent = _browser_cpu_s()
    frames, passed, *picture = page.evaluate(_TIME, [_TIMED_S, width])
    return Timing(frames / passed, 1000 * (_browser_cpu_s() - spent) / frames, *picture)


def beside_a_release(browser: Browser, other: Path) -> None:
    """Time each page at three sizes. Each has two turns, in mirrored order."""
    pages = {
        "That release": (other, _STUDY.format(version=2, aids="")),
        "Now": (HERE, _STUDY.format(version=2, aids="")),
        "Now, with aids": (HERE, _STUDY.format(version=3, aids=_AIDS)),
    }
    timings: dict[str, dict[str, list[Timing]]] = {
        "At the size that each page settles on": {},
        "At the size that the release settles on": {},
        "At full size": {},
    }
    settled, alike, full = timings.values()
    with ExitStack() as stack:
        addresses = {name: stack.enter_context(_served(*served)) for name, served in pages.items()}
        for name in [*pages, *reversed(pages)]:
            with _in_a_trial(browser, addresses[name]) as page:
                page.evaluate(_SETTLE)
                settled.setdefault(name, []).append(_timed(page, None))
                alike.setdefault(name, []).append(_timed(page, settled["That release"][0].width))
                full.setdefault(name, []).append(_timed(page, 1366))
    for title, by_page in timings.items():
        print(f"{title}, in a window of 1366 × 768:")
        then = np.mean([turn.frames_per_s for turn in by_page["That release"]])
        for name, turns in by_page.items():
            rate, cpu_ms = np.mean([(turn.frames_per_s, turn.cpu_ms) for turn in turns], axis=0)
            pictures = sorted({f"{turn.width} × {turn.height} with {turn.samples} samples a pixel" for turn in turns})
            figures = f"{rate:5.1f} frames/s   {rate / then:.2f} ×   CPU {cpu_ms:5.1f} ms a frame"
            print(f"  {name:<15} {figures}   canvas {' and '.join(pictures)}")
