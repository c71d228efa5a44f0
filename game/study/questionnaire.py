"""The screens that ask a participant's questions."""

from collections.abc import Callable
from pathlib import Path
from typing import Final, Literal, Protocol, TypeVar

from game.display.style import ALARM, MUTED
from game.display.typesetting import stacked
from game.display.window import Window
from game.screens.card import Backdrop
from game.screens.page import Button, Page
from game.screens.prose import strips_of
from game.study.question_widgets import WIDGETS
from trials.study.design.labels import Labels
from trials.study.design.questionnaire.questions import Answer, QuestionForm
from trials.study.design.texts.markdown import Sheet
from trials.study.design.versions import Conventions
from trials.study.steps import Reading

BACK: Final = ("back",)
_SKIP, _NEXT, _REREAD = ("skip",), ("next",), ("reread",)


class StudyTexts(Protocol):
    """What the screens need of a study, which may be on a server."""

    @property
    def conventions(self) -> Conventions: ...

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
    """Asks one question at a time.

    `tell` shows a text, for a check whose instructions may be read again.
    """

    def __init__(
        self, window: Window, backdrop: Backdrop, protocol: StudyTexts, folder: Path, tell: Callable[[Reading], object]
    ) -> None:
        self._tell = tell
        self._window, self._backdrop, self._protocol, self._folder = window, backdrop, protocol, folder

    def ask_after(
        self,
        earlier: list[tuple[Asking, Answer]],
        step: Asking,
        store: Callable[[Asking, Answer, float], None],
        announce: Callable[[Asking], None] = lambda _: None,
    ) -> None:
        """Ask a question, and any `earlier` ones that they go back to.

        `store` gets each new answer and its time, and `announce` each question just before it is shown.
        """
        asked, at = [*earlier, (step, None)], len(earlier)
        while at < len(asked):
            (asking, given), began = asked[at], self._window.now()
            announce(asking)
            answer = self.ask(asking, given, may_go_back=at > 0)
            if isinstance(answer, tuple):
                at -= 1
                continue
            if asking is step or answer != given:
                store(asking, answer, self._window.now() - began)
            asked[at], at = (asking, answer), at + 1

    def ask(self, step: Prompt, given: Answer = None, may_go_back: bool = False) -> Answer | tuple[Literal["back"]]:
        """Ask until there is an answer, or the question is skipped if it may be. `given` is an earlier answer."""
        question, labels = step.question, self._window.labels.with_stand_ins()
        widget = WIDGETS[question.type]
        page = Page(self._window, self._backdrop, 940 if widget.is_wide(question) else 760)
        self._head(page, step, widget.hint(labels))
        back = [Button(labels.back, BACK)] if may_go_back else []
        skip = [] if question.required else [Button(labels.skip, _SKIP)]
        if self._protocol.conventions.one_click_answers and widget.add_buttons and not question.is_searched:
            widget.add_buttons(page, question)
            return _answer_by_one_click(page, back + skip)
        typed, complaint = widget.is_typed, [""]
        read = widget.add(page, question, given)

        def complaint_until_mended() -> str:
            if complaint[0] and any(map(question.accepts, question.rules.answers_from(read()) if typed else [read()])):
                complaint[0] = ""
            return complaint[0]

        page.live_text(complaint_until_mended, 15, ALARM, height=21)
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
            answers = question.rules.answers_from(entered) if typed else [entered]
            if len(answers) > 1 and not (answers := self._ask_which(entered, answers)):
                continue
            answer: Answer = answers[0] if answers else None
            if question.accepts(answer) and not (answer is None and typed and entered.strip()):
                return answer
            complaint[0] = widget.complaint(labels, question, answer)
        return BACK if choice == BACK else None

    def _ask_which(self, typed: str, numbers: list[Answer]) -> list[Answer]:
        """The one that they mean, or none if they go back."""
        page, labels = Page(self._window, self._backdrop, 640), self._window.labels
        page.title(labels.which_number, 23)
        page.text(typed.strip(), 18, MUTED)
        choices = [Button(str(number), index) for index, number in enumerate(numbers)]
        page.buttons(*choices, Button(labels.back, BACK))
        return [numbers[choice]] if isinstance(choice := page.run(focused=False), int) else []

    def _head(self, page: Page, step: Prompt, hint: str | None) -> None:
        text = step.question.text
        page.text(step.heading, 15, MUTED)
        if self._protocol.conventions.plain_texts:
            page.title(text, 24 if len(text) < 150 else 17)
        else:
            parts = [part for sheet in self._protocol.sheets(text) for part in sheet]
            strips = strips_of(self._window, parts, self._folder, page.inner_width, 23 if len(text) < 150 else 18)
            page.picture(stacked(strips), centred=False)
        if hint is not None:
            page.text(hint, 15, MUTED)
        page.space(6)


def _answer_by_one_click(page: Page, others: list[Button]) -> Answer | tuple[Literal["back"]]:
    if others:
        page.space(6)
        page.buttons(*others)
    choice = page.run(focused=False)
    return BACK if choice == BACK else choice if isinstance(choice, str | int) else None
