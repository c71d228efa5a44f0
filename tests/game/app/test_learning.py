from pathlib import Path
from typing import get_args

import pygame
import pytest

import herdlab
from game.app.learning import learn_to_play
from game.app.preferences import Preferences, keep_mouse_speed, load_preferences, preferences_path, save_preferences
from game.display.style import CARD, WAY
from game.loading.loader import Loader
from game.play.coaching import TOP, CoachingPanel, with_the_way
from game.play.trial_loop import Rules
from game.screens.page import Page
from game.study.tutorial_screenshots import tutorial_shots
from game.views.compositor import Captions, Look
from game.views.scene import Aids, Scene
from tests.game.events import mouse, tap
from tests.trials.tutorial.learners import SETUPS, Learner
from trials.settings.declaration import Presentation
from trials.study.design.captions import coaching_of
from trials.study.design.labels import Labels
from trials.tutorial.coach import TASKS
from trials.tutorial.mistakes import Hint


def test_it_is_logged_as_practice_and_a_mouse_speed_from_its_pause_is_kept(make_compositor):
    window, results, preferences, seen = make_compositor().window, [], Preferences(view="top-down"), []

    def look():
        seen.append(window.surface.get_at((window.size[0] // 2, window.px(TOP + 4)))[:3])

    with Loader(window) as loader:
        loader.compositor_for([])
        loader.while_loading = lambda work: work()
        pause = [tap("escape"), tap("up"), *[tap("right")] * 3, tap("q")]
        steps = [tap("space"), [], [], [mouse(1300)], *[[]] * 25, look, *pause]
        window.script = {window.frames + 3 * number: step for number, step in enumerate(steps, 1)}
        assert not learn_to_play(loader, preferences, results, Path("logs"))
    sidecar = herdlab.read_log(results[0].log).sidecar
    assert (sidecar.context["practice"], sidecar.context["tutorial"]) == (True, "guided")
    assert [event.value for event in sidecar.events] == ["look", "walk"]
    assert seen == [CARD]
    assert preferences.sensitivity > 1
    assert load_preferences() == Preferences(sensitivity=preferences.sensitivity)


@pytest.mark.parametrize("view", ["first-person", "top-down"])
def test_the_dots_are_drawn_in_either_view_and_only_while_they_lead_somewhere(make_compositor, view):
    compositor, learner, yellow = make_compositor(size=(1280, 720)), Learner(), {}
    for task in ("get_behind", "push"):
        learner.obey_until(task)
        for _ in range(50):
            learner.obey()
        coaching = coaching_of(Labels(), learner.advice, Presentation())
        compositor.draw(with_the_way(Scene.of(learner.run.world), coaching), Look(view, Aids()), Captions())
        CoachingPanel(compositor.window).draw(coaching)
        yellow[task] = pygame.mask.from_threshold(compositor.window.surface, WAY, (8, 8, 8)).count()
    assert yellow["get_behind"] > 300
    assert yellow["push"] == 0


def test_a_click_on_a_slider_s_track_moves_it_there(make_compositor):
    window, values = make_compositor(size=(1280, 720)).window, []
    page = Page(window, lambda: None)
    page.slider(lambda: "Speed", (0, 4), 1, values.append)

    def click():
        track = page._controls[0].rect
        return [pygame.Event(pygame.MOUSEBUTTONDOWN, button=1, pos=(track.right - 2, track.centery))]

    window.script = {2: click, 4: tap("escape")}
    page.run({pygame.K_ESCAPE: True})
    assert values[-1:] == [4]


@pytest.mark.parametrize(
    ("view", "y", "low"), [("top-down", 40, True), ("top-down", 0, False), ("first-person", 40, False)]
)
def test_from_above_the_panel_moves_out_of_the_player_s_way(make_compositor, view, y, low):
    window, learner = make_compositor(size=(1280, 720)).window, Learner()
    learner.run.world.herders[0] = 0, y
    learner.tick()
    window.surface.fill("white")
    CoachingPanel(window).draw(coaching_of(Labels(), learner.advice, Presentation(view=view)))
    assert [window.surface.get_at((260, row))[:3] == CARD for row in (TOP + 8, 655)] == [not low, low]


def test_the_screens_command_has_a_picture_of_every_step_and_hint(make_compositor):
    rules = [Rules(lesson=lesson) for lesson in SETUPS]
    shots = [name for each in rules for name, _ in tutorial_shots(make_compositor(), SETUPS[each.lesson], None, each)]
    assert [word for word in (*TASKS, *get_args(Hint)) if word.replace("_", " ") not in "/".join(shots)] == []


def test_a_new_mouse_speed_does_not_replace_settings_that_cannot_be_read(caplog):
    save_preferences(preferences := Preferences())
    preferences_path().write_text("view = [[[")
    keep_mouse_speed(preferences, 2)
    assert (preferences.sensitivity, preferences_path().read_text()) == (2, "view = [[[")
    assert "only until you quit" in caplog.text
