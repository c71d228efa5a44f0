"""The screens that ask a participant's questions."""

import textwrap
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Final, Literal, Protocol, TypeVar

from game.display.style import ALARM, MUTED
from game.display.typesetting import stacked
from game.display.window import Window
from game.screens.card import GAP, Backdrop
from game.screens.controls import ChangingOption, Option, Points, Slider
from game.screens.page import Button, Page
from game.screens.prose import strips_of
from trials.study.design.labels import Labels, filled
from trials.study.design.markdown import Sheet
from trials.study.design.questions import MAX_ANSWER_LENGTH, Answer, QuestionForm
from trials.study.steps import Reading

BACK: Final = ("back",)
_SKIP, _NEXT, _REREAD = ("skip",), ("next",), ("reread",)
_ROWS, _MATCHES_SHOWN = 7, 5
_Reader = Callable[[], Any]


class StudyTexts(Protocol):
    """What the screens need of a study, which may be on a server."""

    @property
    def version(self) -> int: ...

    @property
    def labels(self) -> Labels: ...

    def sheets(self, text: str) -> list[Sheet]: ...


class Prompt(Protocol):
    """What they need of a question."""

    @property
    def heading(self) -> str: ...

    @property
    def question(self) -> QuestionForm: ...

    @property
    def instructions(self) -> tuple[Reading, ...]: ...


Asking = TypeVar("Asking", bound=Prompt)


class Questionnaire:
    """Asks one question at a time. In a study of version 1, a click on a choice or a scale answers it at once.

    `tell` shows a text, for a check whose instructions may be read again.
    """

    def __init__(
        self, window: Window, backdrop: Backdrop, protocol: StudyTexts, folder: Path, tell: Callable[[Reading], object]
    ) -> None:
        self._tell = tell
        self._window, self._backdrop, self._protocol, self._folder = window, backdrop, protocol, folder

    def ask_after(
        self, earlier: list[tuple[Asking, Answer]], step: Asking, store: Callable[[Asking, Answer, float], None]
    ) -> None:
        """Ask a question, and any `earlier` ones that they go back to. `store` gets each new answer and its time."""
        asked, at = [*earlier, (step, None)], len(earlier)
        while at < len(asked):
            (asking, given), began = asked[at], self._window.now()
            answer = self.ask(asking, given, may_go_back=at > 0)
            if isinstance(answer, tuple):
                at -= 1
                continue
            if asking is step or answer != given:
                store(asking, answer, self._window.now() - began)
            asked[at], at = (asking, answer), at + 1

    def ask(self, step: Prompt, given: Answer = None, may_go_back: bool = False) -> Answer | tuple[Literal["back"]]:
        """Ask until there is an answer, or the question is skipped if it may be. `given` is an earlier answer."""
        question, labels = step.question, self._window.labels
        wide = question.type == "matrix" or (question.type == "scale" and len(question.points) > 11)
        page = Page(self._window, self._backdrop, 940 if wide else 760)
        self._head(page, step)
        back = [Button(labels.back, BACK)] * may_go_back
        skip = [Button(labels.skip, _SKIP)] * (not question.required)
        if self._protocol.version == 1 and question.type in ("choice", "scale") and not question.is_searched:
            return _answer_by_one_click(page, question, back + skip)
        typed, complaint = question.type in ("text", "number"), [""]
        read = _field(page, question, given)
        page.live_text(lambda: complaint[0], 15, ALARM, height=21)
        page.buttons(*back, Button(labels.next, _NEXT, primary=True), *skip)
        if step.instructions:
            page.buttons(Button(labels.reread, _REREAD))
        page.focus_first()
        while (
            choice := page.run(submit=None if question.is_searched else _NEXT, focused=typed or question.is_searched)
        ) in (_NEXT, _REREAD):
            if choice == _REREAD:
                for reading in step.instructions:
                    self._tell(reading)
                continue
            entered = read()
            answers = question.answers_from(entered) if typed else [entered]
            if len(answers) > 1 and not (answers := self._ask_which(entered, answers)):
                continue
            answer: Answer = answers[0] if answers else None
            if question.accepts(answer) and not (answer is None and typed and entered.strip()):
                return answer
            numeric = question.type == "number"
            complaint[0] = filled(labels.number_needed, limits=question.limits) if numeric else labels.answer_needed
            if question.type == "text" and answer:
                complaint[0] = filled(labels.too_long, limit=MAX_ANSWER_LENGTH * question.lines)
        return BACK if choice == BACK else None

    def _ask_which(self, typed: str, numbers: list[Answer]) -> list[Answer]:
        """The one that they mean, or none if they go back."""
        page, labels = Page(self._window, self._backdrop, 640), self._window.labels
        page.title(labels.which_number, 23)
        page.text(typed.strip(), 18, MUTED)
        choices = [Button(str(number), index) for index, number in enumerate(numbers)]
        page.buttons(*choices, Button(labels.back, BACK))
        return [numbers[choice]] if isinstance(choice := page.run(focused=False), int) else []

    def _head(self, page: Page, step: Prompt) -> None:
        text = step.question.text
        page.text(step.heading, 15, MUTED)
        if self._protocol.version == 1:
            page.title(text, 24 if len(text) < 150 else 17)
        else:
            parts = [part for sheet in self._protocol.sheets(text) for part in sheet]
            strips = strips_of(self._window, parts, self._folder, page.inner_width, 23 if len(text) < 150 else 18)
            page.picture(stacked(strips), centred=False)
        if step.question.type == "multiple":
            page.text(self._window.labels.pick_any, 15, MUTED)
        page.space(6)


def _field(page: Page, question: QuestionForm, given: Any) -> _Reader:
    """Add the controls for a question. Returns a function that reads them."""
    window, width = page.window, page.inner_width
    if question.type in ("text", "number"):
        text = "" if given is None else str(given)
        if question.lines > 1:
            return page.box(text, question.lines)
        return page.entry(window.labels.answer, text, MAX_ANSWER_LENGTH, label_share=0.25)
    if question.type in ("choice", "multiple"):
        return _options(page, question, given)
    if question.type == "matrix":
        indent = round(width * (0.22 if len(question.points) > 11 else 0.42))
        page.ends(question.low, question.high, indent)
        rows = {
            item: Points(window, width, question.points, (given or {}).get(item), text, indent)
            for item, text in question.items.items()
        }
        for row in rows.values():
            page.control(row)
        return lambda: {item: row.value for item, row in rows.items() if row.value is not None} or None
    control = (
        Points(window, width, question.points, given)
        if question.type == "scale"
        else Slider(window, width, question.ends, question.step, question.on_the_slider, given)
    )
    page.control(control)
    page.ends(question.low, question.high)
    return lambda: control.value


def _options(page: Page, question: QuestionForm, given: Any) -> _Reader:
    alone, options = question.type == "choice", question.options
    picked = set([given] if isinstance(given, str) else given or ())
    if question.is_searched:
        _search(page, question, picked)
        options = ()
    across = 2 if len(options) > _ROWS and max(map(len, options)) < 60 else 1
    width = (page.inner_width - (across - 1) * page.window.px(GAP)) // across
    for first in range(0, len(options), across):
        row = [Option(page.window, width, option, picked, alone) for option in options[first : first + across]]
        page.control(*row)
    return lambda: next(iter(picked), None) if alone else [each for each in question.options if each in picked] or None


def _search(page: Page, question: QuestionForm, picked: set[str]) -> None:
    """A line to type in, the first few options that match it, and what is picked."""
    window = page.window
    typed = page.entry(window.labels.search, label_share=0.3)
    matches = lru_cache(1)(question.options_with)
    for row in range(_MATCHES_SHOWN):
        text = partial(lambda row: "".join(matches(typed())[row : row + 1]), row)
        page.control(ChangingOption(window, page.inner_width, text, picked, question.type == "choice"))

    def status() -> str:
        chosen = ", ".join(option for option in question.options if option in picked)
        return textwrap.shorten(chosen, 80, placeholder="…") if matches(typed()) else window.labels.no_match

    page.live_text(status, 16, height=24)


def _answer_by_one_click(page: Page, question: QuestionForm, others: list[Button]) -> Answer | tuple[Literal["back"]]:
    if question.type == "scale":
        page.buttons(*(Button(str(point), point) for point in question.points), height=52)
        page.ends(question.low, question.high)
    per_row = 1 if len(question.options) <= _ROWS else 2
    for first in range(0, len(question.options), per_row):
        page.buttons(*(Button(option, option) for option in question.options[first : first + per_row]), height=40)
    if others:
        page.space(6)
        page.buttons(*others)
    choice = page.run(focused=False)
    return BACK if choice == BACK else choice if isinstance(choice, str | int) else None
