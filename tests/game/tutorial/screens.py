"""The window and the page as someone in front of them has them: a picture, words, keys and a mouse."""

import base64
import io
import os
import struct
import subprocess
import time
from contextlib import contextmanager

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from tests.game.online.conftest import LIMIT_THE_FRAME_RATE, UNUSED_FEATURES, features_that_playwright_disables
from tests.game.online.tab import Tab
from tests.game.tutorial.reading import CARDS, phrases_in_picture, phrases_in_text
from tests.support import Desktop, tool, wait_for

WINDOW_SIZE, PAGE_SIZE, PAGE_FPS = (640, 360), {"width": 760, "height": 428}, 8


class WindowScreen:
    """Xvfb keeps its screen in a file, and xdotool sends it events."""

    def __init__(self, desktop, path):
        self._desktop, self._places = desktop, {}
        header, colours = struct.unpack(">I72xI", path.read_bytes()[:80])
        self._pixels = np.memmap(path, np.uint8, "r+", header + 12 * colours, (*WINDOW_SIZE[::-1], 4))

    def look(self):
        """The picture and the phrases of a frame that was drawn after all that the hands have done."""
        corner, mark = self._pixels[-1, -1, :3], (255, 0, 255)
        for _ in range(3):
            # A still scene gives no other sign of a new frame than that it paints over a mark.
            corner[:] = mark
            wait_for(lambda: tuple(corner) != mark or self._fail_if_it_has_ended(), "a frame", step=0.01)
        picture = np.array(self._pixels)[..., 2::-1]
        self._places = phrases_in_picture(picture)
        return picture, set(self._places)

    def _fail_if_it_has_ended(self):
        assert self._desktop.process.poll() is None, self._desktop.process.stdout.read()

    def hold(self, key, seconds):
        self._desktop.xdotool("keydown", key, "sleep", f"{seconds:.3f}", "keyup", key)

    def move_mouse(self, counts):
        self._desktop.xdotool("mousemove_relative", "--", counts, 0)

    def click(self, phrase):
        self._desktop.xdotool("mousemove", *self._places[phrase], "sleep", 0.1, "click", 1)


class PageScreen:
    """Chromium's own input events, which a page cannot tell from a person's. Keys have their X names."""

    _KEYS = {"space": "Space", "Return": "Enter"} | {key: f"Arrow{key}" for key in ("Up", "Down", "Left", "Right")}
    _NEXT_FRAME = "new Promise(drawn => requestAnimationFrame(() => drawn(document.body.innerText)))"
    _BOXES = "buttons => buttons.map(button => button.getBoundingClientRect().toJSON())"

    def __init__(self, page):
        self._page, self._session = page, page.context.new_cdp_session(page)
        self._mouse, self._is_moving = [0, 0], False

    def look(self):
        """The picture and the phrases of a frame that was drawn after all that the hands have done."""
        text = self._page.evaluate(self._NEXT_FRAME)
        shot = self._session.send("Page.captureScreenshot", {"optimizeForSpeed": True})["data"]
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(shot))).convert("RGB")), phrases_in_text(text)

    def hold(self, key, seconds):
        # A busy page is as late with the release as with the press, so the wait for its answer is a part of the time.
        key, end = self._KEYS.get(key, key), time.monotonic() + seconds
        self._page.keyboard.down(key)
        time.sleep(max(end - time.monotonic(), 0))
        self._page.keyboard.up(key)

    def move_mouse(self, counts):
        # No hand begins with a leap, and the page would take one for the browser's own.
        for part in (counts,) if self._is_moving else (1, counts - 1):
            self._mouse[0] += part
            self._page.mouse.move(*self._mouse)
        self._is_moving = True

    def click(self, phrase):
        boxes = self._page.get_by_role("button", name=CARDS[phrase]).evaluate_all(self._BOXES)
        if not boxes:
            return
        box = boxes[0]
        self._mouse = [round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)]
        self._page.mouse.click(*self._mouse)
        self._is_moving = False

    def has_the_focus(self, phrase):
        """Whether its button has the ring round it."""
        return self._page.locator("button:focus-visible", has_text=CARDS[phrase]).count() > 0


@contextmanager
def the_menu(folder):
    """`herdlab`, started in a folder, on an X server of its own."""
    tool("xdotool")
    reading, writing = os.pipe()
    screen = ["-screen", "0", "{}x{}x24".format(*WINDOW_SIZE), "-fbdir", folder, "-nocursor"]
    command = [tool("Xvfb"), "-displayfd", str(writing), *screen, "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, pass_fds=[writing], stderr=subprocess.DEVNULL) as server:
        os.close(writing)
        with os.fdopen(reading) as announcement:
            desktop = Desktop(f":{announcement.readline().strip()}", folder)
        try:
            desktop.start()
            yield WindowScreen(desktop, folder / "Xvfb_screen0")
        finally:
            desktop.close()
            server.terminate()


def chromium_flags():
    """Those of the page's other tests."""
    disabled = ",".join([*features_that_playwright_disables(), UNUSED_FEATURES])
    return [*Tab.FLAGS, "--disable-gpu-compositing", f"--disable-features={disabled}"]


@contextmanager
def the_link(address, flags):
    """A study's link, opened in a Chromium of its own, as each thread needs its own driver."""
    with sync_playwright() as driver, driver.chromium.launch(executable_path=tool("chromium"), args=flags) as browser:
        page, faults = browser.new_context(viewport=PAGE_SIZE).new_page(), []
        page.add_init_script(f"({LIMIT_THE_FRAME_RATE})({PAGE_FPS})")
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.goto(address, timeout=0)
        yield PageScreen(page)
        assert faults == []
