"""The screens before and after a trial."""

from collections.abc import Callable, Hashable

import pygame

from agents.catalogue import population_class
from game.display.style import ACCENT, ALARM, INK, MUTED, NIGHT, RAISED, Colour, lettering, seat_colour
from game.display.window import Window
from game.play.trial_loop import Played
from game.screens.page import Backdrop, Button, Page
from game.views.scene import Aids
from game.views.top_down import TopDownView
from trials.engine.setup import Setup
from trials.study.design.labels import filled

_KEYS = {pygame.K_SPACE: True, pygame.K_ESCAPE: False}


def task_of(window: Window, setup: Setup) -> str:
    """What the player is asked to do, in the study's words if it has its own."""
    own = window.labels.task
    return population_class(setup.population).task(len(setup.trial.targets)) if own is None else own


def ask_ready(window: Window, backdrop: Backdrop, title: str, task: str) -> bool:
    """Show the task and the controls. Returns True to start, and False to quit."""
    page = Page(window, backdrop, 640)
    page.title(title)
    page.text(task)
    page.space(6)
    page.picture(_controls(window, page.inner_width))
    page.space(6)
    page.buttons(Button(window.labels.start, True, primary=True), Button(window.labels.leave, False))
    return bool(page.run(_KEYS))


def show_result(
    window: Window,
    backdrop: Backdrop,
    played: Played,
    with_paths: bool = True,
    until: Callable[[], Hashable] = lambda: None,
) -> bool:
    """Show a trial's time and paths. Returns True to go on, and False to quit."""
    page = Page(window, backdrop, 600)
    if played.result.outcome == "contained":
        page.title(filled(window.labels.contained, seconds=f"{played.result.duration_s:.1f}"), colour=ACCENT)
    else:
        page.title(filled(window.labels.timeout, seconds=f"{played.result.duration_s:.0f}"), colour=ALARM)
    if with_paths:
        page.picture(_chart(played, page.inner_width))
    page.space(4)
    page.buttons(Button(window.labels.proceed, True, primary=True), Button(window.labels.leave, False))
    return bool(page.run(_KEYS, until))


def _chart(played: Played, width: int) -> pygame.Surface:
    chart = pygame.Surface((width, width * 0.755), 0, 32)
    trails = [
        (path, INK, 0.25 if played.animal_paths.shape[1] <= 5 else 0.1) for path in played.animal_paths.swapaxes(0, 1)
    ]
    trails += [(path, seat_colour(seat), 0.4) for seat, path in enumerate(played.herder_paths.swapaxes(0, 1))]
    TopDownView(chart.get_rect()).draw(chart, played.scene, None, Aids(), trails)
    return chart


def _controls(window: Window, width: int) -> pygame.Surface:
    """Both sets of keys and the mouse, each above its caption."""
    px = window.px
    picture = pygame.Surface((width, px(140)), pygame.SRCALPHA)
    centres = [round(width * share) for share in (0.16, 0.5, 0.84)]
    for centre, caption in zip(
        centres, (window.labels.walk, window.labels.walk_arrows, window.labels.turn), strict=True
    ):
        text = window.lettering(caption, 15, MUTED)
        picture.blit(text, text.get_rect(midtop=(centre, px(112))))
    for letter, column, row, angle in (("W", 0, 0, 0), ("A", -1, 1, -90), ("S", 0, 1, 180), ("D", 1, 1, 90)):
        letter_key, arrow_key = (
            pygame.Rect(centre + px(50 * column - 22), px(6 + 50 * row), px(44), px(44)) for centre in centres[:2]
        )
        for key in (letter_key, arrow_key):
            pygame.draw.rect(picture, NIGHT, key.move(0, px(3)), border_radius=px(8))
            pygame.draw.rect(picture, RAISED, key, border_radius=px(8))
        text = lettering(letter, px(19), INK, bold=True)
        picture.blit(text, text.get_rect(center=letter_key.center))
        _arrow(picture, arrow_key.center, angle, px(8), INK)
    mouse = pygame.Rect(centres[2] - px(27), px(12), px(54), px(86))
    pygame.draw.rect(picture, RAISED, mouse, border_radius=px(26))
    pygame.draw.line(picture, NIGHT, mouse.midtop, (mouse.centerx, mouse.y + px(34)), px(2))
    pygame.draw.line(picture, NIGHT, (mouse.left, mouse.y + px(34)), (mouse.right, mouse.y + px(34)), px(2))
    for side in (-1, 1):
        _arrow(picture, (mouse.centerx + side * px(50), mouse.centery), 90 * side, px(10), ACCENT)
    return picture


def _arrow(picture: pygame.Surface, centre: tuple[int, int], angle: float, size: int, colour: Colour) -> None:
    corners = [centre + pygame.Vector2(corner).rotate(angle) * size for corner in ((0, -1), (0.9, 0.7), (-0.9, 0.7))]
    pygame.draw.polygon(picture, colour, corners)
    pygame.draw.aalines(picture, colour, True, corners)
