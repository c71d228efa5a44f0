"""What the window shows of an answer that is still missing."""

from pathlib import Path
from types import SimpleNamespace

import pygame
import pytest

from game.display.style import ACCENT, ALARM
from game.screens.page import Page
from game.study.questionnaire import Questionnaire
from tests.game.events import tap
from trials.study.design.labels import Labels
from trials.study.design.protocol import Protocol
from trials.study.design.questionnaire.questions import Question

PROTOCOL = Protocol(version=2, name="Test", blocks=[{"name": "main", "set": "single"}])


class Seen(BaseException):
    pass


@pytest.fixture
def ask(make_compositor, monkeypatch):
    """Asks a question, presses keys, and gives the card and the words of its last frame."""
    window, run, pages = make_compositor().window, Page.run, []
    monkeypatch.setattr(Page, "run", lambda page, **options: pages.append(page) or run(page, **options))

    def asked(keys, labels=None, **question):
        frames, words, lettering = [*map(tap, keys), []], [], type(window).lettering

        def events():
            if not frames:
                raise Seen
            words.clear()
            return frames.pop(0)

        window.labels, window.events, window.present = labels or Labels(), events, lambda: None
        window.lettering = lambda text, *rest, **named: words.append(text) or lettering(window, text, *rest, **named)
        prompt = SimpleNamespace(heading="", question=Question(key="q", text="How?", **question), instructions=())
        with pytest.raises(Seen):
            Questionnaire(window, lambda: window.surface.fill("black"), PROTOCOL, Path(), print).ask(prompt)
        return pages[-1], words

    return asked


def has(page, colour, area):
    pixels = pygame.surfarray.array3d(page.window.surface.subsurface(area))
    return bool((abs(pixels - colour).sum(axis=2) < 60).any())


def test_an_untouched_slider_says_to_click_it_unless_the_study_is_translated(ask):
    page, _ = ask([], type="slider")
    assert has(page, ACCENT, page._controls[0].rect)
    assert Labels().slider_needed in ask(["tab", "return"], type="slider")[1]
    assert Labels().slider_needed not in ask(["tab", "return", "tab", "right"], type="slider")[1]
    page, words = ask(["tab", "return"], Labels(answer_needed="Bitte antworten."), type="slider")
    assert ("Bitte antworten." in words, has(page, ACCENT, page._controls[0].rect)) == (True, False)


def test_a_long_matrix_marks_its_missing_row_and_scrolls_to_it(ask):
    items = {f"item{number}": "Calm" for number in range(30)}
    keys = ["tab", "right", "down", "down", *["right", "down"] * 28, "return"]
    page, words = ask(keys, type="matrix", items=items)
    assert Labels().rows_needed in words
    margins = [pygame.Rect(page._card.x, row.rect.y, page.window.px(28), row.rect.h) for row in page._controls[1:3]]
    assert page.window.surface.get_rect().contains(margins[0])
    assert [has(page, ALARM, margin) for margin in margins] == [True, False]


def test_a_long_card_keeps_its_complaint_in_view(ask):
    page, _ = ask(["tab", "up", "return"], type="choice", options=[f"{'Option ' * 10}{number}" for number in range(20)])
    assert page._card.top < 0
    assert has(page, ALARM, page.window.surface.get_rect())
