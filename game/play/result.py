"""The screen after a trial."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import pygame

from agents.compiled import Floats
from game.display.style import ACCENT, ALARM, CARD, INK, Colour
from game.display.window import Window
from game.play.trial_loop import Played
from game.screens.card import Backdrop
from game.screens.page import Button, Page
from game.views.compositor import Captions, Compositor, name_tag
from game.views.pasture import turned_for_the_result
from game.views.scene import Aids
from game.views.top_down import TopDownView
from trials.study.design.captions import result_of

_MOMENT_S = 0.8


def field_behind(compositor: Compositor, played: Played) -> Backdrop:
    """The field as a trial left it, to put behind its result. The view turns if the card would hide the zone."""
    scene, look = played.scene, played.last_look or played.look
    look = replace(look, aids=replace(look.aids, pointers=False))
    compositor.draw(turned_for_the_result(scene, look.seat) if look.view == "first-person" else scene, look, Captions())
    picture = compositor.window.surface.copy()

    def draw() -> None:
        compositor.window.surface.blit(picture)

    return draw


def linger(compositor: Compositor, played: Played) -> Backdrop:
    """Stay on that field for a moment, in which keys that were still meant for the trial do nothing."""
    window = compositor.window
    compositor.draw(played.scene, played.last_look or played.look, Captions())
    end = window.now() + _MOMENT_S
    while window.now() < end:
        window.events()
        window.present()
    return field_behind(compositor, played)


def show_result(
    window: Window,
    backdrop: Backdrop,
    played: Played,
    with_paths: bool = True,
    until: Callable[[], Hashable] = lambda: None,
    plain: bool = False,
) -> bool:
    """Show a trial's time and paths, to one side of the field. Returns True to go on, and False to quit.

    A `plain` result stands in the middle, and has no names on its map.
    """
    page = Page(window, backdrop, 600) if plain else Page(window, backdrop, 470, left=36)
    outcome = played.result.outcome
    title = result_of(window.labels, outcome, played.result.duration_s)
    page.title(title, colour=ACCENT if outcome == "contained" else ALARM)
    if with_paths:
        page.picture(_chart(window, played, page.inner_width, named=not plain))
    page.space(4)
    page.buttons(Button(window.labels.proceed, True, primary=True), Button(window.labels.leave, False))
    return bool(page.run({pygame.K_SPACE: True, pygame.K_ESCAPE: False}, until))


def trails_of(played: Played, width_m: float, without: int | None = None) -> list[tuple[Floats, Colour, float]]:
    """The animals' paths and the herders', with their colours and widths, but for the seat `without`."""
    thin_m = 0.25 if played.animal_paths.shape[1] <= 5 else 0.1
    colours = played.scene.herders.tints(INK).astype(int).tolist()
    herders = [
        (played.herder_paths[:, seat], (red, green, blue), width_m)
        for seat, (red, green, blue) in enumerate(colours)
        if seat != without
    ]
    return [*((path, INK, thin_m) for path in played.animal_paths.swapaxes(0, 1)), *herders]


def _chart(window: Window, played: Played, width: int, named: bool) -> pygame.Surface:
    chart, scene, look = pygame.Surface((width, width * 0.755), 0, 32), played.scene, played.look
    view = TopDownView(chart.get_rect())
    chart.fill(CARD)
    view.draw(chart, scene, None, Aids(palette=look.aids.palette), trails_of(played, 0.6 if named else 0.4))
    for seat in sorted(range(len(scene.herders.positions)), key=lambda seat: seat == look.seat) if named else ():
        if name := (window.labels.you * (not look.aids.intents) if seat == look.seat else look.teammate_name):
            name_tag(window, chart, name, view.over(scene.herders.positions[seat]))
    return chart
