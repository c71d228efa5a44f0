"""The window's controls for each type of question."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, cast

from game.screens.card import GAP
from game.screens.controls import ChangingOption, Option, Points, Slider
from game.screens.page import Button, Page
from trials.study.design.labels import Labels, filled
from trials.study.design.questionnaire.question_types import MAX_ANSWER_LENGTH, SliderType, WithPoints
from trials.study.design.questionnaire.questions import Answer, QuestionForm

_ROWS, _MATCHES_SHOWN, _POINTS_ON_A_NARROW_CARD = 7, 5, 11
_Reader = Callable[[], Any]


@dataclass(frozen=True)
class Widget:
    """How one type of question is shown.

    Attributes
    ----------
    add
        Adds the controls, with any earlier answer, and returns a function that reads them. That is first called
        when Next is pressed, and may mark what is missing.
    add_buttons
        Adds buttons that answer at one click, for studies of version 1.
    is_typed
        Whether the controls give text, from which the answer is still to be read.
    hint, complaint
        The words under the question, and those for an answer that is not accepted.
    """

    add: Callable[[Page, QuestionForm, Any], _Reader]
    add_buttons: Callable[[Page, QuestionForm], None] | None = None
    is_typed: bool = False
    is_wide: Callable[[QuestionForm], bool] = lambda _: False
    hint: Callable[[Labels], str | None] = lambda _: None
    complaint: Callable[[Labels, QuestionForm, Answer], str] = lambda labels, *_: labels.answer_needed


def _typed(page: Page, question: QuestionForm, given: Any) -> _Reader:
    text = "" if given is None else str(given)
    if question.lines > 1:
        return page.box(text, question.lines)
    return page.entry(page.window.labels.answer, text, MAX_ANSWER_LENGTH, label_share=0.25)


def _text_complaint(labels: Labels, question: QuestionForm, answer: Answer) -> str:
    return filled(labels.too_long, limit=MAX_ANSWER_LENGTH * question.lines) if answer else labels.answer_needed


def _number_complaint(labels: Labels, question: QuestionForm, _: Answer) -> str:
    return filled(labels.number_needed, limits=question.limits)


def _options(page: Page, question: QuestionForm, given: Any, alone: bool) -> _Reader:
    options = question.options
    picked = set([given] if isinstance(given, str) else given or ())
    if question.is_searched:
        _search(page, question, picked, alone)
        options = ()
    across = 2 if len(options) > _ROWS and max(map(len, options)) < 60 else 1
    width = (page.inner_width - (across - 1) * page.window.px(GAP)) // across
    for first in range(0, len(options), across):
        row = [Option(page.window, width, option, picked, alone) for option in options[first : first + across]]
        page.control(*row)
    return lambda: next(iter(picked), None) if alone else [each for each in question.options if each in picked] or None


def _search(page: Page, question: QuestionForm, picked: set[str], alone: bool) -> None:
    """A line to type in, the first few options that match it, and what is picked."""
    window = page.window
    typed = page.entry(window.labels.search, label_share=0.3)
    matches = lru_cache(1)(question.options_with)
    for row in range(_MATCHES_SHOWN):
        text = partial(lambda row: "".join(matches(typed())[row : row + 1]), row)
        page.control(ChangingOption(window, page.inner_width, text, picked, alone))

    def status() -> str:
        chosen = ", ".join(option for option in question.options if option in picked)
        return textwrap.shorten(chosen, 80, placeholder="…") if matches(typed()) else window.labels.no_match

    page.live_text(status, 16, height=24)


def _option_buttons(page: Page, question: QuestionForm) -> None:
    per_row = 1 if len(question.options) <= _ROWS else 2
    for first in range(0, len(question.options), per_row):
        page.buttons(*(Button(option, option) for option in question.options[first : first + per_row]), height=40)


def _points(question: QuestionForm) -> range:
    return cast("WithPoints", question.rules).points


def _has_many_points(question: QuestionForm) -> bool:
    return len(_points(question)) > _POINTS_ON_A_NARROW_CARD


def _scale(page: Page, question: QuestionForm, given: Any) -> _Reader:
    return _between_its_ends(page, question, Points(page.window, page.inner_width, _points(question), given))


def _scale_buttons(page: Page, question: QuestionForm) -> None:
    page.buttons(*(Button(str(point), point) for point in _points(question)), height=52)
    page.ends(question.low, question.high)


def _slider(page: Page, question: QuestionForm, given: Any) -> _Reader:
    rules = cast("SliderType", question.rules)
    hint = page.window.labels.with_stand_ins().slider_hint
    slider = Slider(page.window, page.inner_width, rules.ends, rules.step, rules.snapped, given, hint)
    return _between_its_ends(page, question, slider)


def _between_its_ends(page: Page, question: QuestionForm, control: Points | Slider) -> _Reader:
    page.control(control)
    page.ends(question.low, question.high)
    return lambda: control.value


def _matrix(page: Page, question: QuestionForm, given: Any) -> _Reader:
    indent = round(page.inner_width * (0.22 if _has_many_points(question) else 0.42))
    page.ends(question.low, question.high, indent)
    rows = {
        item: Points(page.window, page.inner_width, _points(question), (given or {}).get(item), text, indent)
        for item, text in question.items.items()
    }
    for row in rows.values():
        page.control(row)

    def read() -> dict[str, int] | None:
        for row in rows.values():
            row.is_demanded = question.required
        return {item: row.value for item, row in rows.items() if row.value is not None} or None

    return read


WIDGETS = {
    "text": Widget(_typed, is_typed=True, complaint=_text_complaint),
    "number": Widget(_typed, is_typed=True, complaint=_number_complaint),
    "choice": Widget(partial(_options, alone=True), _option_buttons),
    "multiple": Widget(partial(_options, alone=False), hint=lambda labels: labels.pick_any),
    "scale": Widget(_scale, _scale_buttons, is_wide=_has_many_points),
    "slider": Widget(_slider, complaint=lambda labels, *_: labels.slider_needed),
    "matrix": Widget(_matrix, is_wide=lambda _: True, complaint=lambda labels, *_: labels.rows_needed),
}
