"""Watching a published flock model in its own arena, from above, with a camera that follows it."""

import numpy as np
import pygame

from agents.catalogue import population_class
from agents.compiled import Floats
from game.app.launch import open_game
from game.display.style import NIGHT
from game.views.compositor import Captions, Compositor
from game.views.figures import figure_for
from game.views.render.camera import Camera
from game.views.render.canvas import Canvas
from game.views.scene import Bodies
from game.views.top_down import ALTITUDE, LOOKING_DOWN
from trials.runs.flock_runs import Tracks

_GRASS, _GRID = (84, 128, 52), (98, 143, 62)
_SHOWN_IN_S = 120
_LEAST_PX_PER_M = 16.0


def watch_tracks(tracks: Tracks, fullscreen: bool) -> None:
    """Play the tracks over and over until Esc. A long run starts speeded up."""
    with open_game(fullscreen) as loader:
        window, compositor = loader.window, loader.compositor_for([])
        view = FlockView(compositor, tracks)
        time, speed, playing, last = (
            0.0,
            2.0 ** max(round(np.log2(tracks.times[-1] / _SHOWN_IN_S)), 0),
            True,
            window.now(),
        )
        while True:
            for key in (event.key for event in window.events() if event.type == pygame.KEYDOWN):
                if key == pygame.K_ESCAPE:
                    return
                playing ^= key == pygame.K_SPACE
                speed = min(max(speed * {pygame.K_UP: 2, pygame.K_DOWN: 0.5}.get(key, 1), 0.25), 1024)
            now = window.now()
            time, last = (time + (now - last) * speed * playing) % tracks.times[-1], now
            view.draw(time, f"speed {speed:g}×" if playing else "paused")
            window.present()


class FlockView:
    """Draws tracks at any time."""

    def __init__(self, compositor: Compositor, tracks: Tracks) -> None:
        self._compositor, self._tracks = compositor, tracks
        self._figure = figure_for(population_class(tracks.model).appearance)
        self._canvas = Canvas(compositor.first_person.area)
        self._travelled = np.linalg.norm(
            np.diff(tracks.positions, axis=0, prepend=tracks.positions[:1]), axis=2
        ).cumsum(axis=0)
        self._centre = tracks.positions[0].mean(axis=0)
        reach = np.abs(tracks.positions - tracks.positions.mean(axis=1, keepdims=True)).max(axis=(1, 2))
        self._scale = self._canvas.area.height / 2 / (1.15 * float(np.quantile(reach, 0.9)) + 2)

    def draw(self, time: float, note: str) -> None:
        """Draw one frame."""
        tracks, surface = self._tracks, self._compositor.window.surface
        at = time / tracks.times[1]
        row = min(int(at), len(tracks.times) - 2)

        def between(values: Floats) -> Floats:
            return np.asarray(values[row] + (at - row) * (values[row + 1] - values[row]))

        state = {name: values[row] for name, values in tracks.state.items()}
        speeds = np.hypot(*tracks.moves[row + 1].T)
        bodies = Bodies(
            between(tracks.positions), tracks.headings[row + 1], speeds, between(self._travelled), state=state
        )
        self._centre += 0.08 * (bodies.positions.mean(axis=0) - self._centre)
        camera = Camera(np.array([self._centre[0], ALTITUDE, self._centre[1]]), LOOKING_DOWN, self._scale * ALTITUDE)
        surface.fill(NIGHT)
        grid_m = self._draw_grid()
        with self._canvas.pixels(surface, prepared=True) as frame:
            self._canvas.draw_solids(
                frame, self._figure.solids(bodies, camera, max(_LEAST_PX_PER_M / self._scale, 1.0)), camera
            )
        title = f"{tracks.model}, as published  ·  grid of {grid_m:g} m"
        hints = "Space  pause      ·      Up, Down  speed      ·      Esc  leave"
        self._compositor.write(Captions(title, f"{time // 60:.0f}:{int(time % 60):02d}", note, hints))

    def _draw_grid(self) -> float:
        sheet, grid_m = self._canvas.spare, 10.0 ** round(np.log10(80 / self._scale))
        sheet.fill(_GRASS)
        step = grid_m * self._scale
        for x in np.arange((sheet.width / 2 - self._centre[0] * self._scale) % step, sheet.width, step):
            pygame.draw.line(sheet, _GRID, (x, 0), (x, sheet.height))
        for y in np.arange((sheet.height / 2 + self._centre[1] * self._scale) % step, sheet.height, step):
            pygame.draw.line(sheet, _GRID, (0, y), (sheet.width, y))
        return float(grid_m)
