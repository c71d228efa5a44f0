"""The screens that only people online meet, for `herdlab screens`.

They have the page's words and buttons, and are drawn as the window's cards, so that no browser is needed.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pygame

from game.display.style import ACCENT, ALARM, INK, MUTED, Colour
from game.display.window import Window
from game.screens.card import Backdrop
from game.screens.page import Button, Page
from game.screens.pause import ask_to_resume
from game.study.screens import StudyScreens
from trials.study.design.advice.recruiting import possible_outcomes
from trials.study.design.captions import clock
from trials.study.design.labels import filled
from trials.study.design.loading import Study
from trials.study.design.online import session_outcome
from trials.study.design.protocol import Protocol
from trials.study.design.variation.factors import combinations
from trials.study.order import Order
from trials.study.preview.schedule import example_record, foreseen, other_endings
from trials.study.records import QUIT_GROUP
from trials.study.steps import Ending, Playing, Waiting, Watching

Shots = Iterator[tuple[str, Callable[[], object]]]
"""Each screen's name, and a function that shows it."""
_EXAMPLE_LINK, _EXAMPLE_TIME = "https://lab.example.org/herding/#key=…", "2030-01-31 14:00"
_NARROW, _WIDE = 640, 860


class _Line(NamedTuple):
    words: str
    size: int = 17
    colour: Colour = INK


def example_cells(protocol: Protocol) -> dict[str, range]:
    """By condition, a cell for each combination of the levels between people."""
    names = [each.name for each in protocol.conditions] or [""]
    count = len(names) * len(combinations(protocol.between_factors))
    return {name: range(first, count, len(names)) for first, name in enumerate(names)}


class OnlineTour:
    """`draw_start` draws a group's trial before its clock starts."""

    def __init__(
        self,
        study: Study,
        window: Window,
        backdrop: Backdrop,
        screens: StudyScreens,
        draw_start: Callable[[Playing], None],
    ) -> None:
        self._study, self._window, self._backdrop, self._screens = study, window, backdrop, screens
        self._labels, self._online = study.protocol.labels.with_stand_ins(), study.protocol.online
        self._draw_start = draw_start
        cells = (cell for own in example_cells(study.protocol).values() for cell in own)
        self._steps = [step for cell in cells for step in foreseen(study, cell)]
        self._trials = [step for step in self._steps if isinstance(step, Playing)]

    def shots(self) -> Shots:
        """All that this study's participants can meet."""
        parts = (self._arriving(), self._playing(), self._in_a_group(), self._sessions(), self._endings())
        return ((f"online {name}", show) for part in (*parts, self._refusals()) for name, show in part)

    def _arriving(self) -> Shots:
        labels, self._window.on_escape = self._labels, None
        yield "small-window", self._card("", _Line(labels.small_window))
        yield "zoom-out", self._card("", _Line(filled(labels.zoom_out, key="Ctrl")))
        if not self._online.recruiter:
            answers = [Button(filled(labels.same_person, time=_EXAMPLE_TIME), True), Button(labels.new_person, False)]
            yield "who", self._card("", _Line(labels.who, 22), buttons=answers)
        yield "loading", self._card(labels.loading)

    def _playing(self) -> Shots:
        labels, clips = self._labels, [step for step in self._steps if isinstance(step, Watching)]
        self._window.on_escape = lambda: None
        if self._trials:
            yield "mouse", partial(self._set_the_mouse, "")
            yield "mouse-refused", partial(self._set_the_mouse, labels.click_again)
            yield "mouse-try", self._card("", _Line(labels.mouse_trying))
        yield "reconnecting", partial(self._ready_under, labels.reconnecting, (self._trials or clips)[0])
        onward = [Button(labels.proceed, True, primary=True)]
        for step in self._trials[:1]:
            yield "interrupted", self._card(step.title, _Line(labels.interrupted), buttons=onward)
        for clip in clips[:1]:
            yield "recording-interrupted", partial(self._screens.ready_to_watch, clip, labels.watch_interrupted)
        self._window.on_escape, again = None, [Button(labels.continue_here, True, primary=True)]
        yield "other-tab", self._card("", _Line(labels.other_tab), buttons=again)
        yield "idle", self._card("", _Line(labels.idle_note), buttons=again)

    def _in_a_group(self) -> Shots:
        labels, window = self._labels, self._window
        if not (step := next((each for each in self._trials if each.trial.players > 1), None)):
            return
        window.on_escape = lambda: None
        wait, wait_if_away = clock(self._online.lobby_wait_s), clock(self._online.partner_wait_s)
        count = filled(labels.lobby_note, number=1, total=step.trial.players, time=wait)
        yield "lobby", self._card(labels.lobby, _Line(count, colour=ACCENT))
        for name, note, time in (("wait", labels.partner_note, wait), ("away", labels.partner_away, wait_if_away)):
            yield f"partner-{name}", self._card(labels.partner_wait, _Line(filled(note, time=time), colour=ACCENT))
        yield "call", partial(self._ready_under, filled(labels.called, time=wait), step)
        yield "call-as-the-tab-title", self._card(filled(labels.called_title, time=wait))
        yield "get-ready", partial(self._draw_start, step)
        window.in_group = True
        yield "not-paused", partial(ask_to_resume, window, "escape", logged=True, note=labels.not_paused)
        window.in_group = False

    def _sessions(self) -> Shots:
        labels, self._window.on_escape = self._labels, lambda: None
        phrases = {"between-sessions": labels.come_back}
        if self._study.protocol.has_groups:
            phrases["between-sessions-in-a-group"] = labels.own_or("come_back_together", "come_back")
        for step in (each for each in self._steps if isinstance(each, Waiting)):
            code, back = self._way_back(session_outcome(step.finished_session), labels.code)
            for name, phrase in phrases.items():
                told = _Line(filled(phrase, number=step.session, time=_EXAMPLE_TIME))
                yield name, self._card(step.title, told, *self._own_link(), *code, buttons=back, width=_WIDE)

    def _endings(self) -> Shots:
        labels = self._labels
        for name, outcome, ending in self._last_words():
            self._window.on_escape = None if outcome in ("declined", "withdrawn") else lambda: None
            code, back = self._way_back(outcome, labels.quit_code if outcome == "quit" else labels.code)
            lines = [*(self._own_link() if outcome == "quit" else ()), *code]
            if not back:
                lines.append(_Line(labels.close_page, 15, MUTED))
            # Any pages before the last are as they are in the window.
            text = self._screens.screenfuls(ending.text)[-1] if ending.text else None
            yield name, self._card(ending.title, *lines, text=text, buttons=back, width=_WIDE)

    def _last_words(self) -> Iterator[tuple[str, str, Ending]]:
        """Each with its screen's name, and the key in `[online]` of its code."""
        protocol, record = self._study.protocol, example_record(self._study, 0)
        order, possible = Order(record), possible_outcomes(protocol)
        yield "finished", "finished", order.ending("complete")
        for why in ("screened_out", "failed_check", "no_partner", "left_group"):
            if why in possible:
                yield why.replace("_", "-"), why, order.ending(why)
        if partner_left := other_endings(self._study).get("partner-left"):
            yield "partner-left", "no_partner", partner_left
        if protocol.has_groups:
            yield "quit-group", "left_group", Order(replace(record, passed={QUIT_GROUP: ""})).ending("left_group")
        quitting = order.ending("quit")
        yield "quit", "quit", quitting if protocol.conventions.debriefs_on_quitting else replace(quitting, text="")
        yield "withdrawn", "withdrawn", order.ending("withdrawn")
        if protocol.texts.consent:
            yield "declined", "declined", Ending("declined", "", self._labels.own_or("declined_online", "declined"))

    def _refusals(self) -> Shots:
        labels, self._window.on_escape = self._labels, None
        for name, words, outcome in (
            ("unfit-device", labels.unfit_device, "device"),
            ("closed", labels.closed, "closed"),
            ("id-missing", labels.id_missing, None),
            ("id-taken", labels.id_taken, None),
            ("withdrawn-before", labels.withdrawn, "withdrawn"),
            ("interrupted-often", labels.interrupted_often, "fault"),
            ("server-fault", labels.server_fault, "fault"),
        ):
            code, back = self._way_back(outcome, labels.code) if outcome else ([], [])
            yield name, self._card("", _Line(words), *code, buttons=back)

    def _own_link(self) -> list[_Line]:
        return [_Line(self._labels.return_link, 15, MUTED), _Line(_EXAMPLE_LINK, colour=ACCENT)]

    def _way_back(self, outcome: str, words: str) -> tuple[list[_Line], list[Button]]:
        """The line with an outcome's code, and the button to the recruiting service, if the study has them."""
        code, redirect, _ = self._online.way_back(outcome)
        return (
            [_Line(f"{words} {code}", 20, ACCENT)] if code else [],
            [Button(self._labels.return_to_recruiter, True, primary=True)] if redirect else [],
        )

    def _card(
        self,
        title: str,
        *lines: _Line,
        text: pygame.Surface | None = None,
        buttons: Sequence[Button] = (),
        width: int = _NARROW,
    ) -> Callable[[], object]:
        page = Page(self._window, self._backdrop, width)
        page.title(title)
        if text:
            page.picture(text, centred=False)
        for line in lines:
            page.text(*line)
        if buttons:
            page.space(8)
            page.buttons(*buttons)
        return partial(page.run, focused=False)

    def _set_the_mouse(self, complaint: str) -> None:
        labels, page = self._labels, Page(self._window, self._backdrop, _NARROW)
        page.title(labels.mouse)
        page.text(labels.mouse_note)
        page.slider(lambda: f"{labels.mouse_speed} 1×", (-2, 2), 0, lambda _: None)
        page.text(complaint or " ", 15, ALARM)
        page.buttons(Button(labels.mouse_try, False), Button(labels.proceed, True, primary=True))
        page.run(focused=False)

    def _ready_under(self, banner: str, step: Playing | Watching) -> None:
        self._window.banner = lambda: banner
        try:
            self._screens.ready(step)
        finally:
            self._window.banner = str
