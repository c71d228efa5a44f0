"""Draws the manual's pictures of free play and the aids: `python docs/make_free_play_pictures.py`."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import game  # noqa: F401 - silences pygame's greeting

# isort: split
import pygame

from game.app.gallery import Gallery
from game.app.games import Game
from game.app.race.bests import Best
from game.app.race.comparison import compare
from game.app.race.model_try import ModelTry
from game.display.style import seat_colour
from game.display.window import Closed, Window
from game.loading.loader import Loader
from game.play.result import field_behind
from game.play.trial_loop import Played
from game.replay.track import Track
from game.views.compositor import Captions, Look
from game.views.scene import Aids, Scene
from trials.runs.rerun import model_log
from trials.runs.run import TrialResult
from trials.sets.library import load_trials

FOLDER = Path(__file__).with_name("pictures")
LOOK = Look("first-person", Aids(palette="clear", pointers=True, herded_mark=True))


def save(window: Window, name: str) -> None:
    """Keep what the window shows."""
    pygame.image.save(pygame.transform.smoothscale(window.surface, (960, 540)), FOLDER / f"{name}.jpg")


def show(window: Window, screen: Callable[[], object]) -> None:
    """Draw a screen's first frame, and leave it."""

    def close() -> None:
        raise Closed

    window.present = close  # type: ignore[method-assign]
    with suppress(Closed):
        screen()
    del window.present


def main() -> None:
    """Write the pictures. Models stand in for the player, and for their best."""
    os.environ["SDL_VIDEODRIVER"] = "dummy"
    pygame.display.init()
    pygame.font.init()
    with Loader(window := Window(pygame.display.set_mode((1280, 720), depth=32))) as loader:
        gallery, setup = Gallery(loader), Game("multi").setups(load_trials("multi"), with_person=True)[1]
        gallery.prepare("clear")
        show(window, lambda: gallery.choose("What will you herd?", Game("single"), "clear"))
        save(window, "gallery")

        compositor, model = loader.compositor_for([]), ModelTry(setup)
        model.go_on(60)
        own, earlier = (model_log(setup, herder) for herder in ("dpmp-refit", "dpmp-embodied"))
        result = TrialResult(setup.trial.id, own.sidecar.outcome, own.sidecar.duration_s, None)
        scene = Track(own, seat_colour(0)).scene(result.duration_s)
        played = Played(result, scene, own.herders("x", "y"), own.targets("x", "y"), LOOK)
        best = Best.of(earlier.sidecar.duration_s, earlier.herders("x", "y")[:, 0])
        show(window, lambda: compare(window, field_behind(compositor, played), played, model, best))
        save(window, "comparison")

        world = setup.make_world()
        world.herders[0], world.headings_deg[0] = (-3, -10), 10
        world.animals.positions[:], world.animals.contained[:2] = [(-2, -1), (2, 0.5), (30, -12)], True
        compositor.draw(Scene.of(world), LOOK, Captions(right=world.animals.progress()))
        save(window, "aids")


if __name__ == "__main__":
    main()
