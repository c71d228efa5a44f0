"""Sits through the study in the working folder in real time, with a recorder in another process.

It prints what the recorder heard, and its own note of each frame of a trial. With the argument `real`, the window
is on the display. Run it only through `isolated`.
"""

import json
import subprocess
import sys

import pygame
import pytest

from game.display.window import Window
from game.loading.loader import Loader
from game.markers.outlets import MARKER_STREAM, STATE_STREAM
from game.play.trial_loop import TrialLoop
from game.study import reception
from tests.game.events import tap
from tests.game.markers.isolation import pylsl_on_loopback_alone
from tests.game.markers.marked_study import answer_every_page
from tests.support import wait_for
from trials.study.design.loading import load_study
from trials.study.session import Session


def sit(window, clock):
    """Returns for each frame its log, its tick, and LSL's time before it was drawn, once shown, and after."""
    patch, frames, draw, confirm = pytest.MonkeyPatch(), [], TrialLoop._draw, reception._recorder_started

    def noted(loop):
        before, tick = clock(), loop._run.world.tick
        draw(loop)
        frames.append([loop.result.log.name, tick, before, flips[-1], clock()])
        if len(frames) == 2:
            pygame.event.post(tap("escape")[0])

    def once_connected(loader, session, outlets):
        wait_for(lambda: all(map(outlets.is_heard, (MARKER_STREAM, STATE_STREAM))), "the recorder")
        return confirm(loader, session, outlets)

    flips, flip = [], pygame.display.flip
    answer_every_page(patch)
    patch.setattr(pygame.display, "flip", lambda: flip() or flips.append(clock()))
    patch.setattr(TrialLoop, "_draw", noted)
    patch.setattr(reception, "_recorder_started", once_connected)
    with Loader(window) as loader, Session(load_study("study"), "P1", "participant") as session:
        reception.receive(loader, session, resume=False)
    return frames


def main():
    pylsl = pylsl_on_loopback_alone()
    with subprocess.Popen([sys.executable, "-m", "tests.game.markers.inlets"], stdout=subprocess.PIPE) as recorder:
        try:
            pygame.display.init()
            pygame.font.init()
            window = Window.open(False) if "real" in sys.argv else Window(pygame.display.set_mode((160, 90), depth=32))
            frames = sit(window, pylsl.local_clock)
            json.dump({**json.loads(recorder.communicate(timeout=60)[0]), "frames": frames}, sys.stdout)
        finally:
            recorder.kill()


if __name__ == "__main__":
    main()
