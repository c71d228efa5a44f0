"""A scripted participant in Chromium, who has only real key and mouse events."""

import json
import math
import time
from urllib.parse import urlsplit

import numpy as np
import pytest

import herdlab
from agents.herder import NO_TARGET
from tests.game.online.served import PATIENCE_S

COARSE_SCREEN = pytest.mark.screen(scale=0.25, fps=20)
"""For a test that looks at no pixel. The page is laid out and drawn as ever, for a tenth of the work."""
FEW_FRAMES = pytest.mark.screen(fps=3)
"""For one that looks only at still pictures."""


class Tab:
    """`heard` and `said` have the messages on its sockets, by type. `received` has all that it heard, in order."""

    SIZE = {"width": 800, "height": 500}
    # No name resolves, so nothing can leave this machine.
    FLAGS = [
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--no-proxy-server",
        "--enable-unsafe-swiftshader",
        "--use-angle=swiftshader",
    ]

    def __init__(self, context, address):
        self.page, self.faults, self.asked, self.heard, self.said = context.new_page(), [], [], {}, {}
        self.received = []
        self._host, self._mouse_x = urlsplit(address).netloc, 0
        self.page.set_default_timeout(1000 * PATIENCE_S)
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("console", lambda entry: "Content Security" in entry.text and self.faults.append(entry.text))
        self.page.on("request", self._note_request)
        self.page.on("websocket", self._note_socket)
        self.page.goto(address)

    def _note_request(self, request):
        self.asked.append(request.url)
        if urlsplit(request.url.removeprefix("blob:")).netloc != self._host:
            self.faults.append(f"asked for {request.url}")

    def _note_socket(self, socket):
        self._note_request(socket)
        socket.on("framereceived", lambda text: self.received.append(json.loads(text)))
        for event, kept in (("framereceived", self.heard), ("framesent", self.said)):
            socket.on(
                event, lambda text, kept=kept: kept.setdefault((read := json.loads(text))["type"], []).append(read)
            )

    def sees(self, words):
        self.page.get_by_text(words).locator("visible=true").first.wait_for()

    def click(self, name):
        self.page.get_by_role("button", name=name).click()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_S
        while not (value := condition()):
            assert time.monotonic() < deadline, f"gave up waiting for {what}: {self.page.inner_text('body')}"
            self.page.wait_for_timeout(20)
        return value

    def start(self, wait=True):
        """From the ready screen, or the mouse's before it, into the trial."""
        self.page.locator(".controls, input[type=range]").wait_for()
        if not self.page.locator(".controls").count():
            self.press("Space")
            self.page.locator(".controls").wait_for()
        begun = len(self.heard.get("go", []))
        self.page.mouse.move(0, 0)
        self._mouse_x = 0
        self.press("Space")
        if wait:
            self.until(lambda: len(self.heard.get("go", [])) > begun, "the trial")

    def turn(self, counts):
        self._mouse_x += counts
        self.page.mouse.move(self._mouse_x, 0)

    @property
    def playing(self):
        return len(self.heard["go"]) > len(self.heard.get("result", []))

    def herd(self):
        """Play the trial out. A model says where to go, and the mouse and the W key do so."""
        trial, herder, animals = self.heard["trial"][-1], herdlab.DpmpHerder(), herdlab.make_world().animals
        tick, owed, walking = 0, 0.0, False
        while self.playing:
            self.page.wait_for_timeout(10)
            state = self.heard.get("state", [trial["state"]])[-1]
            if state["run"] != trial["run"] or state["tick"] == tick:
                continue
            rows, herders, ticks = np.array(state["animals"]), np.array(state["herders"]), state["tick"] - tick
            animals.place(rows[:, :2], rows[:, 2:4], rows[:, 4], rows[:, 5] > 0)
            seen = (0, herders[:, :2].copy(), herders[:, 2].copy(), np.array([NO_TARGET]), animals)
            commands = [herder.command(herdlab.Observation(each, *seen)) for each in range(tick, state["tick"])]
            forward, strafe, turn = commands[-1][:3]
            wanted = herders[0, 2] + turn + math.degrees(math.atan2(strafe, forward))
            lacking = (wanted - self.said["inputs"][-1]["moves"][-1][2] + 180) % 360 - 180
            self.turn(round(np.clip(4 * lacking, -140, 140)))
            tick, owed = state["tick"], np.clip(owed + ticks * (math.hypot(forward, strafe) - walking), -10, 10)
            if walking != (walking := bool(owed > 0)):
                (self.page.keyboard.down if walking else self.page.keyboard.up)("KeyW")
        self.page.keyboard.up("KeyW")
        return self.heard["result"][-1]["outcome"]
