"""Draws the manual's screenshots with the game's own code: `python docs/make_pictures.py`."""

from pathlib import Path

import game  # noqa: F401 - silences pygame's greeting

# isort: split
import pygame

from analysis.data.comparison import replay_notes
from game.display.window import Window
from game.play.trial_loop import Rules, look_of
from game.replay.picture import Picture, Showing
from game.study.tutorial_screenshots import tutorial_shots
from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Aids, Scene
from trials.engine.settings import Settings
from trials.engine.setup import resolve_all
from trials.runs.rerun import model_log
from trials.runs.run import TrialRun
from trials.sets.library import load_trials
from trials.settings.declaration import Presentation
from trials.study.design.captions import title_of_lesson
from trials.study.design.labels import Labels
from trials.tutorial.lessons import TUTORIAL, own_settings

FOLDER = Path(__file__).with_name("pictures")


def watch(
    compositor: Compositor,
    set_name: str,
    trial: int,
    seconds: float,
    look: Look,
    herder: str = "dpmp-sca",
    sight_m: float | None = None,
) -> None:
    """Draw the frame that `herdlab watch` shows at a moment of a trial."""
    setups = resolve_all(load_trials(set_name), Settings(herder=herder, sight_m=sight_m))
    run = TrialRun(setups[trial - 1])
    scene = Scene.of(run.world)
    while run.world.time < seconds:
        run.tick()
        scene = Scene.of(run.world, scene)
    title = f"{herder}  ·  trial {trial} of {len(setups)}"
    compositor.draw(
        scene, look, Captions(title, f"{seconds // 60:.0f}:{seconds % 60:02.0f}", run.world.animals.progress())
    )


def main() -> None:
    """Write every picture."""
    compositor = Compositor(Window(pygame.Surface((1280, 720), 0, 32)))
    for name, *moment in (
        ("first-person", "multi", 13, 29, Look("first-person", Aids(minimap=True, intents=True, palette="clear"))),
        ("top-down", "multi", 2, 12, Look("top-down", Aids(influence_ring=True, intents=True, palette="clear"))),
    ):
        watch(compositor, *moment)
        pygame.image.save(compositor.window.surface, FOLDER / f"{name}.jpg")
    for name, herder, seconds in (
        ("merino", "strombom", 24),
        ("foragers", "strombom", 11),
        ("harems", "outermost", 30),
        ("mares", "outermost", 25),
    ):
        for view in ("first-person", "top-down"):
            watch(compositor, name, 1, seconds, Look(view, Aids(palette="clear")), herder)
            pygame.image.save(
                pygame.transform.smoothscale(compositor.window.surface, (960, 540)), FOLDER / f"{name}-{view}.jpg"
            )
    for name, set_name, trial, seconds, sight_m in (
        ("rocks", "rocks", 3, 14, None),
        ("gate", "gate", 1, 24, None),
        ("fog", "rocks", 3, 24, 25),
    ):
        watch(
            compositor,
            set_name,
            trial,
            seconds,
            Look("first-person", Aids(minimap=True, palette="clear")),
            sight_m=sight_m,
        )
        pygame.image.save(pygame.transform.smoothscale(compositor.window.surface, (800, 450)), FOLDER / f"{name}.jpg")
    shown = Presentation(palette="clear", turn_keys=True, **own_settings("guided").values)
    rules = Rules(title_of_lesson(Labels(), "guided"), shown, free=False, lesson="guided")
    dict(tutorial_shots(compositor, resolve_all(TUTORIAL, Settings())[0], look_of(shown), rules))["get behind"]()
    pygame.image.save(pygame.transform.smoothscale(compositor.window.surface, (960, 540)), FOLDER / "tutorial.jpg")
    own = model_log(resolve_all(load_trials("multi"), Settings())[7], "dpmp-sca")
    logs = [own, model_log(own.sidecar, "dpmp-furthest-from-zone")]
    Picture(compositor, logs, replay_notes).draw(Showing(38.0))
    pygame.image.save(compositor.window.surface, FOLDER / "replay.jpg")


if __name__ == "__main__":
    main()
