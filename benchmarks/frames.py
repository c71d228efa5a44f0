"""How long a 1920 × 1080 first-person frame takes to draw, along whole trials, the flip excluded."""

import time

import game  # noqa: F401 - silences pygame's greeting

# isort: split
import numpy as np
import pygame

from game.display.window import Window
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Aids, Scene
from trials.engine.settings import Settings
from trials.engine.setup import resolve_all
from trials.runs.run import TrialRun
from trials.sets.library import load_trials

SIZE = (1920, 1080)
CAPTIONS = Captions("Trial 1 of 24", "0:12", "0 of 3 herded", "Esc  pause")


def summary(label: str, seconds: list[float]) -> str:
    """The median, 99th percentile and worst of some times."""
    median, p99, worst = np.percentile(seconds, [50, 99, 100]) * 1000
    return f"{label:<44} median {median:5.2f} ms   p99 {p99:5.2f} ms   max {worst:6.2f} ms   ({len(seconds)} times)"


def main() -> None:
    """Draw each tick of three trials through the model herder's eyes, beside pygame's own copy of a frame."""
    compositor = Compositor(Window(pygame.Surface(SIZE, 0, 32)))
    other = compositor.window.surface.copy()
    drawn, copied = [], []
    for setup in resolve_all(load_trials("multi"), Settings())[:3]:
        run = TrialRun(setup)
        scene = Scene.of(run.world)
        compositor.draw(scene, Look("first-person", Aids()), CAPTIONS)
        while not run.over:
            run.tick()
            scene = Scene.of(run.world, scene)
            began = time.perf_counter()
            compositor.draw(scene, Look("first-person", Aids()), CAPTIONS)
            drawn.append(time.perf_counter() - began)
            if run.world.tick % 10 == 0:
                began = time.perf_counter()
                other.blit(compositor.window.surface)
                copied.append(time.perf_counter() - began)
    print(summary("First-person frame with captions", drawn))
    print(summary("Peer: pygame copies one finished frame", copied))
    print(f"A frame costs {np.median(drawn) / np.median(copied):.1f} copies.")


if __name__ == "__main__":
    main()
