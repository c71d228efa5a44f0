"""A logged tick plus a 1920 × 1080 first-person frame, for large flocks, seen by a herder at work."""

import tempfile
import time
from pathlib import Path

from benchmarks.frames import CAPTIONS, SIZE, summary

# isort: split
import pygame

from game.display.window import Window
from game.views.compositor import Compositor, Look
from game.views.scene import Aids, Scene
from trials.engine.settings import Settings
from trials.engine.setup import resolve_all
from trials.runs.run import LogDestination, TrialRun, rehearse
from trials.sets.flock_starts import flock_trials

_CASES = (
    ("merino", 100, 1500),
    ("harems", 200, 1500),
    ("mares", 200, 1500),
    ("merino", 1000, 100),
    ("harems", 2000, 40),
)


def main() -> None:
    """The last two cases have ten times the animals."""
    compositor, look = Compositor(Window(pygame.Surface(SIZE, 0, 32))), Look("first-person", Aids())
    other = compositor.window.surface.copy()
    for population, count, ticks in _CASES:
        usual = flock_trials(population, 1, animals=min(count, 200))
        starts = [
            start.model_copy(update={"x": 0.9 * start.x + 0.5 * copy, "y": 0.9 * start.y + 0.4 * copy})
            for copy in range(-(-count // 200))
            for start in usual.trials[0].targets
        ]
        trials = usual.model_copy(update={"trials": (usual.trials[0].model_copy(update={"targets": tuple(starts)}),)})
        (setup,) = resolve_all(trials, Settings(herder="outermost"))
        compositor.draw(Scene.of(rehearse(setup)), look, CAPTIONS)
        took, ticked, copied = [], [], []
        with (
            tempfile.TemporaryDirectory() as folder,
            TrialRun(setup, LogDestination.in_folder(Path(folder), setup)) as run,
        ):
            scene = Scene.of(run.world)
            for _ in range(ticks):
                began = time.perf_counter()
                run.tick()
                ticked.append(time.perf_counter() - began)
                scene = Scene.of(run.world, scene)
                compositor.draw(scene, look, CAPTIONS)
                took.append(time.perf_counter() - began)
                if run.world.tick % 20 == 0:
                    other.blit(compositor.window.surface)
                    copied.append(time.perf_counter() - began - took[-1])
        print(summary(f"{count} {population}: tick and frame", took), summary("  the tick alone", ticked), sep="\n")
        print(summary("  peer: pygame copies one frame", copied), flush=True)


if __name__ == "__main__":
    main()
