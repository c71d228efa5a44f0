"""The screens that ask a participant's questions."""

from game.display.style import ALARM, MUTED
from game.loading.loader import Loader
from game.screens.page import Button, Page
from trials.study.design.labels import filled
from trials.study.design.questions import MAX_ANSWER_LENGTH, Answer, Question

_SKIP = ("skip",)
_ROWS = 7


def ask(loader: Loader, question: Question, heading: str) -> Answer:
    """Ask until there is an answer, or the question is skipped if it may be."""
    labels = loader.window.labels
    skip = [] if question.required else [Button(labels.skip, _SKIP)]
    typed = complaint = ""
    while True:
        page = Page(loader.window, loader.backdrop, 760)
        page.text(heading, 15, MUTED)
        page.title(question.text, 24 if len(question.text) < 150 else 17)
        page.space(6)
        if question.type in ("choice", "scale"):
            _offer(page, question)
            if skip:
                page.space(6)
                page.buttons(*skip)
            choice = page.run(focused=False)
            return choice if isinstance(choice, str | int) else None
        entry = page.entry(labels.answer, typed, MAX_ANSWER_LENGTH, label_share=0.25)
        page.text(complaint or " ", 15, ALARM)
        page.buttons(Button(labels.next, True, primary=True), *skip)
        if page.run(submit=True) == _SKIP:
            return None
        typed = entry()
        answer = question.answer_from(typed)
        if answer is not None or not (question.required or typed.strip()):
            return answer
        complaint = (
            labels.answer_needed if question.type == "text" else filled(labels.number_needed, limits=question.limits)
        )


def _offer(page: Page, question: Question) -> None:
    if question.type == "scale":
        page.buttons(*(Button(str(point), point) for point in question.points), height=52)
        page.ends(question.low, question.high)
        return
    per_row = 1 if len(question.options) <= _ROWS else 2
    for first in range(0, len(question.options), per_row):
        page.buttons(*(Button(option, option) for option in question.options[first : first + per_row]), height=40)
