"""The screen before a trial."""

from functools import partial

import pygame

from game.display.keys import letter_at
from game.display.style import ACCENT, INK, MUTED, NIGHT, RAISED, Colour, seat_colour
from game.display.typesetting import lettering
from game.display.window import Window
from game.screens.card import Backdrop
from game.screens.page import Button, Page
from game.views.compositor import Look
from trials.study.design.captions import Briefing

_KEYS = {pygame.K_SPACE: True, pygame.K_ESCAPE: False}


def ask_ready(
    window: Window, backdrop: Backdrop, title: str, briefing: Briefing, look: Look, turn_keys: bool = False
) -> bool:
    """Show the task and the controls. Returns True to start, and False to quit."""

    def has_gamepad() -> bool:
        return window.offers_more_controls and window.gamepads.connected

    def has_changed(with_gamepad: bool) -> str | None:
        return "changed" if has_gamepad() != with_gamepad else None

    while True:
        with_gamepad = has_gamepad()
        page = _page_with_task(window, backdrop, title, briefing, look)
        page.picture(_controls(window, page.inner_width, turn_keys))
        if with_gamepad:
            page.picture(window.lettering(window.labels.gamepad, 15, MUTED, wrap=page.inner_width))
        page.space(6)
        page.buttons(Button(window.labels.start, True, primary=True), Button(window.labels.leave, False))
        choice = page.run(_KEYS, partial(has_changed, with_gamepad))
        if choice != "changed":
            return bool(choice)


def ask_to_watch(window: Window, backdrop: Backdrop, title: str, task: str, start: str, note: str = "") -> bool:
    """The same before a recording. `start` is the words of its button."""
    page = Page(window, backdrop, 640)
    page.title(title)
    if note:
        page.text(note, 16, ACCENT)
    page.text(task)
    page.space(12)
    page.buttons(Button(start, True, primary=True), Button(window.labels.leave, False))
    return bool(page.run(_KEYS))


def _page_with_task(window: Window, backdrop: Backdrop, title: str, briefing: Briefing, look: Look) -> Page:
    page = Page(window, backdrop, 640)
    page.title(title)
    page.text(briefing.task)
    if briefing.time_limit:
        page.text(briefing.time_limit, 16, ACCENT)
    if briefing.team:
        page.picture(
            _with_dot(window, briefing.team, look.teammate_colour or seat_colour(not look.seat)), centred=False
        )
    page.space(6)
    return page


def _with_dot(window: Window, text: str, colour: Colour | str) -> pygame.Surface:
    """A line with a teammate's colour after it."""
    line = window.lettering(text, 16, ACCENT)
    picture = pygame.Surface((line.width + window.px(30), line.height), pygame.SRCALPHA)
    picture.blit(line, special_flags=pygame.BLEND_RGBA_MAX)
    for own, radius in ((INK, 9), (colour, 7.5)):
        pygame.draw.aacircle(picture, own, (line.width + window.px(18), line.height / 2), window.px(radius))
    return picture


def _controls(window: Window, width: int, turn_keys: bool) -> pygame.Surface:
    """Both sets of keys and the mouse, each above its caption."""
    px = window.px
    picture = pygame.Surface((width, px(140)), pygame.SRCALPHA)
    centres = [round(width * share) for share in (0.16, 0.5, 0.84)]
    labels = window.labels
    arrows = labels.turn_arrows if turn_keys else labels.walk_arrows
    for centre, caption in zip(centres, (labels.walk, arrows, labels.turn), strict=True):
        text = window.lettering(caption, 15, MUTED)
        picture.blit(text, text.get_rect(midtop=(centre, px(112))))
    for letter, column, row, angle in (("W", 0, 0, 0), ("A", -1, 1, -90), ("S", 0, 1, 180), ("D", 1, 1, 90)):
        letter_key, arrow_key = (
            pygame.Rect(centre + px(50 * column - 22), px(6 + 50 * row), px(44), px(44)) for centre in centres[:2]
        )
        for key in (letter_key, arrow_key):
            pygame.draw.rect(picture, NIGHT, key.move(0, px(3)), border_radius=px(8))
            pygame.draw.rect(picture, RAISED, key, border_radius=px(8))
        text = lettering(letter_at(letter), px(19), INK, bold=True)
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
