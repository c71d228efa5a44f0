"""The screen after a trial of free play: the player's path and time, beside the model's and their own best."""

from typing import Literal, NamedTuple, cast

import numpy as np
import pygame

from agents.compiled import Floats
from game.app.race.bests import Best
from game.app.race.chart import Line, chart_of, lines_picture
from game.app.race.model_try import ModelTry
from game.display.style import ACCENT, ALARM, INK, MUTED, RAISED, seat_colour
from game.display.window import Window
from game.play.trial_loop import Played
from game.screens.card import Backdrop
from game.screens.page import Button, Page
from game.screens.pause import show_fault
from trials.study.design.captions import clock, result_of

Next = Literal["next", "again", "race", "quit"]
_KEYS = {pygame.K_SPACE: "next", pygame.K_ESCAPE: "quit", pygame.K_t: "again"}
_WIDTH, _CHART, _ROW = 980, (600, 440), 96
_AT_ONCE_S, _WHILE_WAITING_S = 0.3, 0.05
"""How long the model plays before the screen appears, and in each frame of a wait for it."""
_MODEL, _BEST = Line(ACCENT, 3.2, dash=7, gap=9), Line((244, 190, 255), 4.2, gap=8)


class Entry(NamedTuple):
    """One try. Without a time, `instead` says why there is none."""

    name: str
    note: str
    line: Line
    path: Floats | None = None
    time_s: float | None = None
    instead: str = ""


def compare(window: Window, backdrop: Backdrop, played: Played, model: ModelTry, best: Best | None) -> Next:
    """Show a trial, with the best that stood before it. If they choose to race, the model's try is whole."""
    model.go_on(_AT_ONCE_S)
    while (choice := _ask(window, backdrop, played, model, best)) == "race":
        if _has_finished(window, backdrop, model):
            break
    return choice


def entries_of(played: Played, model: ModelTry, best: Best | None) -> list[Entry]:
    """The player's try, the model's and the best."""
    result, seat = played.result, played.look.seat
    own = Entry("You", "this try", Line(seat_colour(seat), 4.2), played.herder_paths[:, seat], instead="out of time")
    models = Entry("The model", model.herder, _MODEL, instead="could not play" if model.fault else "playing…")
    earlier = Entry("Your best", "before this try", _BEST, instead="none yet")
    if result.outcome == "contained":
        own = own._replace(time_s=result.duration_s)
    if model.outcome != "unfinished":
        time_s = model.duration_s if model.outcome == "contained" else None
        models = models._replace(path=model.path, time_s=time_s, instead="out of time")
    if best:
        earlier = earlier._replace(path=np.array(best.path), time_s=best.duration_s)
    return [own, models, earlier]


def verdict_of(own: Entry, model: Entry, best: Entry) -> list[str]:
    """How the try compares, by the times as they are shown."""
    if own.time_s is None:
        return [f"The model did it in {model.time_s:.1f} s. Its ghost shows how."] if model.time_s else []
    lines = []
    if model.time_s is not None:
        lead = round(model.time_s, 1) - round(own.time_s, 1)
        behind = f"The model was {-lead:.1f} s quicker." if lead else "You matched the model."
        lines.append(f"You beat the model by {lead:.1f} s!" if lead > 0 else behind)
    elif model.path is not None:
        lines.append("You finished, and the model did not!")
    if best.time_s is None:
        return [*lines, "This is your best so far."]
    lead = round(best.time_s, 1) - round(own.time_s, 1)
    behind = f"Your best is {-lead:.1f} s quicker." if lead else "You matched your best."
    return [*lines, f"A new best, by {lead:.1f} s!" if lead > 0 else behind]


def _ask(window: Window, backdrop: Backdrop, played: Played, model: ModelTry, best: Best | None) -> Next:
    page, result = Page(window, backdrop, _WIDTH), played.result
    picture = pygame.Surface((page.inner_width, window.px(_CHART[1])), pygame.SRCALPHA)
    _draw(window, picture, played, entries_of(played, model, best))

    def let_the_model_play() -> None:
        if not model.is_over:
            model.go_on()
            if model.is_over:
                _draw(window, picture, played, entries_of(played, model, best))

    title = result_of(window.labels, result.outcome, result.duration_s)
    page.title(title, colour=ACCENT if result.outcome == "contained" else ALARM)
    page.picture(picture)
    page.space(8)
    page.buttons(
        Button("Try again  (T)", "again"),
        Button("Race the ghost  (G)", "race"),
        Button(window.labels.proceed, "next", primary=True),
        Button(window.labels.leave, "quit"),
    )
    return cast(Next, page.run({**_KEYS, pygame.K_g: "race"}, let_the_model_play))


def _has_finished(window: Window, backdrop: Backdrop, model: ModelTry) -> bool:
    """Wait for a slow model, unless the player goes back. Returns whether there is a ghost to race."""

    def is_over() -> bool | None:
        model.go_on(_WHILE_WAITING_S)
        return model.is_over or None

    if not model.is_over:
        page = Page(window, backdrop, 480)
        page.title("The model is still playing", 26)
        page.live_text(lambda: f"It has played {clock(model.duration_s)} of the trial.", height=30)
        page.buttons(Button("Back  (Esc)", False))
        page.run({pygame.K_ESCAPE: False}, is_over)
    if model.fault:
        show_fault(window, "The model could not play this trial", model.fault)
    return model.outcome != "unfinished"


def _draw(window: Window, picture: pygame.Surface, played: Played, entries: list[Entry]) -> None:
    px = window.px
    picture.fill((0, 0, 0, 0))
    paths = [(entry.path, entry.line) for entry in (entries[2], entries[0], entries[1]) if entry.path is not None]
    picture.blit(chart_of(window, (px(_CHART[0]), picture.height), played, paths))
    row = pygame.Rect(px(_CHART[0] + 20), 0, picture.width - px(_CHART[0] + 20), px(_ROW))
    slowest_s = max(entry.time_s or 0 for entry in entries)
    for entry in entries:
        _draw_entry(window, picture, row, entry, slowest_s)
        row.y += px(_ROW + 10)
    row.y += px(12)
    for words in verdict_of(*entries):
        is_a_win = words.endswith("!")
        text = window.lettering(words, 18, ACCENT if is_a_win else INK, is_a_win, row.width)
        picture.blit(text, row)
        row.y += text.height + px(6)


def _draw_entry(window: Window, picture: pygame.Surface, row: pygame.Rect, entry: Entry, slowest_s: float) -> None:
    """Its line is the key to the map, and is as long as its time."""
    px, inner = window.px, row.inflate(-window.px(32), -window.px(22))
    pygame.draw.rect(picture, RAISED, row, border_radius=px(10))
    picture.blit(window.lettering(entry.name, 18, INK, True), inner)
    picture.blit(window.lettering(entry.note, 14, MUTED), inner.move(0, px(25)))
    if entry.time_s is None:
        time = window.lettering(entry.instead, 16, MUTED)
    else:
        time = window.lettering(f"{entry.time_s:.1f} s", 28, INK, True)
    picture.blit(time, time.get_rect(midright=(inner.right, inner.y + px(22))))
    if entry.path is not None:
        share = entry.time_s / slowest_s if entry.time_s else 1
        ends = np.array([[px(4), px(8)], [px(4) + max(share * (inner.width - px(8)), px(24)), px(8)]], np.float64)
        picture.blit(lines_picture(window, (inner.width, px(16)), [(ends, entry.line)]), inner.move(0, px(56)))
