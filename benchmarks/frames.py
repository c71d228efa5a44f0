"""How long a 1920 × 1080 frame takes to draw, along whole trials, the flip excluded."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

import game  # noqa: F401 - silences pygame's greeting

# isort: split
import numpy as np
import pygame

from agents.barriers import nearest_barrier
from agents.field import STANDARD_FIELD, Fence, Field, Obstacle
from game.display.window import Window
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Aids, Scene
from trials.engine.settings import Settings
from trials.engine.setup import Setup, resolve_all
from trials.runs.run import TrialRun
from trials.sets.library import load_trials
from trials.views import View

SIZE = (1920, 1080)
CAPTIONS = Captions("Trial 1 of 24", "0:12", "0 of 3 herded", "Esc  pause")
SIGHT_M = 30
_FRAMES_IN_TURN = 25


def summary(label: str, seconds: list[float]) -> str:
    """The median, 99th percentile and worst of some times."""
    median, p99, worst = np.percentile(seconds, [50, 99, 100]) * 1000
    return f"{label:<44} median {median:5.2f} ms   p99 {p99:5.2f} ms   max {worst:6.2f} ms   ({len(seconds)} times)"


def scenes_of(setup: Setup) -> Iterator[Scene]:
    """Each tick of a trial."""
    run = TrialRun(setup)
    scene = Scene.of(run.world)
    while not run.over:
        run.tick()
        yield (scene := Scene.of(run.world, scene))


def cluttered(setup: Setup, seed: int) -> Field:
    """10 fences of 20 m, and 30 rocks and trees of radius 1 to 4 m, clear of each other, the zone and the starts."""
    rng, world, field = np.random.default_rng(seed), setup.make_world(), STANDARD_FIELD
    kept_free = np.vstack([world.herders, world.animals.positions, [(0, 0)]])
    while len(field.obstacles) < 30:
        (x, y), angle = rng.uniform((-56, -41), (56, 41)), rng.uniform(0, math.pi)
        is_fence, radius = len(field.fences) < 10, rng.uniform(1, 4)
        points = (x, y) + np.linspace(-10, 10, 9)[:, None] * (math.sin(angle), math.cos(angle)) * is_fence
        if (np.abs(points) > (60, 45)).any() or np.linalg.norm(points[:, None] - kept_free, axis=2).min() < radius + 5:
            continue
        if min(nearest_barrier(field.record, *point)[0] for point in points) < radius + 3:
            continue
        if is_fence:
            field = Field(fences=(*field.fences, Fence.model_validate({"from": points[0], "to": points[-1]})))
        else:
            obstacle = Obstacle(x=x, y=y, radius=radius, kind="tree" if len(field.obstacles) % 2 else "rock")
            field = Field(fences=field.fences, obstacles=(*field.obstacles, obstacle))
    return field


def walks_among_obstacles() -> Iterator[list[Scene]]:
    """The model herder's first 40 s in each of four trials, on a field of its own."""
    for seed, setup in enumerate(resolve_all(load_trials("multi"), Settings(time_limit_s=40))[:4]):
        yield list(scenes_of(setup.model_copy(update={"field": cluttered(setup, seed)})))


def variants_of(field: Field) -> dict[str, Field]:
    """The fields that are compared, from the same points of view."""
    return {
        "open": STANDARD_FIELD,
        "30 obstacles, 10 fences": field,
        "open, in fog": Field(sight_m=SIGHT_M),
        "obstacles and fences in fog": field.model_copy(update={"sight_m": SIGHT_M}),
    }


def _timed(compositor: Compositor, scene: Scene, view: View) -> tuple[float, float]:
    """The seconds that pass, and those that the processor spends on all its cores."""
    began, spent = time.perf_counter(), time.process_time()
    compositor.draw(scene, Look(view, Aids()), CAPTIONS)
    return time.perf_counter() - began, time.process_time() - spent


def on_the_open_field(compositor: Compositor) -> None:
    """Draw each tick of three trials through the model herder's eyes, beside pygame's own copy of a frame."""
    other = compositor.window.surface.copy()
    drawn, copied = [], []
    for setup in resolve_all(load_trials("multi"), Settings())[:3]:
        _timed(compositor, Scene.of(setup.make_world()), "first-person")
        for tick, scene in enumerate(scenes_of(setup)):
            drawn.append(_timed(compositor, scene, "first-person")[0])
            if tick % 10 == 0:
                began = time.perf_counter()
                other.blit(compositor.window.surface)
                copied.append(time.perf_counter() - began)
    print(summary("First-person frame with captions", drawn))
    print(summary("Peer: pygame copies one finished frame", copied))
    print(f"A frame costs {np.median(drawn) / np.median(copied):.1f} copies.")


def among_obstacles(compositor: Compositor, walks: list[list[Scene]], view: View) -> None:
    """The fields take turns, a few frames each, so that other load on the machine falls on all alike."""
    times: dict[str, list[tuple[float, float]]] = {}
    for scenes in walks:
        fields, shown = variants_of(scenes[0].field), scenes[::4]
        for first in range(0, len(shown), _FRAMES_IN_TURN):
            for name, field in fields.items():
                turn = [
                    _timed(compositor, replace(scene, field=field), view) for scene in shown[first:][:_FRAMES_IN_TURN]
                ]
                times.setdefault(name, []).extend(turn[1:])
    for name, pairs in times.items():
        passed, spent = np.median(pairs, axis=0) / np.median(times["open"], axis=0)
        print(summary(f"{view}: {name}", [pair[0] for pair in pairs]), f"  {passed:.2f} × open, {spent:.2f} × in CPU")


def facing_a_wall(compositor: Compositor, scene: Scene) -> None:
    """From 45 m it is a thin band, and from 1 m it fills most of the view. The distances take turns."""
    times: dict[float, list[float]] = {45: [], 3: [], 1: [], 0.5: []}
    for heading in np.linspace(-0.8, 0.8, 200):
        for distance, own in times.items():
            herders = replace(scene.herders, positions=np.array([[20, 45.0 - distance]]), headings=np.array([heading]))
            own.append(_timed(compositor, replace(scene, herders=herders, field=STANDARD_FIELD), "first-person")[0])
    for distance, own in times.items():
        ratio = np.median(own) / np.median(times[45])
        print(summary(f"first-person: a wall from {distance} m", own), f"  {ratio:.2f} × from 45 m")


def while_dragging(compositor: Compositor, scene: Scene) -> None:
    """An editor's frames, in each of which the field is another."""
    field, times = scene.field, []
    for step in range(100):
        moved = (field.obstacles[0].model_copy(update={"x": step / 10}), *field.obstacles[1:])
        changed = field.model_copy(update={"obstacles": moved, "x": (-60 - step / 10, 60)})
        times.append(_timed(compositor, replace(scene, field=changed), "top-down")[0])
    print(summary("top-down: a wall and a rock are dragged", times))


def main() -> None:
    """Print every figure."""
    compositor, walks = Compositor(Window(pygame.Surface(SIZE, 0, 32))), list(walks_among_obstacles())
    on_the_open_field(compositor)
    among_obstacles(compositor, walks, "first-person")
    among_obstacles(compositor, walks, "top-down")
    facing_a_wall(compositor, walks[0][0])
    while_dragging(compositor, walks[0][0])


if __name__ == "__main__":
    main()
