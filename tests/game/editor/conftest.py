import pygame
import pytest

from game.loading.loader import Loader
from game.screens.page import Page
from tests.game.editor.person import Person


@pytest.fixture
def person(make_compositor, monkeypatch):
    """Someone at a scripted window, who can read the last card that was made."""
    with Loader(make_compositor(size=(960, 540)).window) as loader:
        made = Person(loader)

        def begin(page, *arguments, real=Page.__init__, **options):
            made.card_words, made.card_buttons, made.card = [], {}, page
            real(page, *arguments, **options)

        def text(page, words, *arguments, real=Page.text, **options):
            made.card_words.append(words)
            real(page, words, *arguments, **options)

        def button(page, wanted, place, real=Page._make_button):
            made.card_buttons[wanted.label] = pygame.Rect(place)
            return real(page, wanted, place)

        for name, spy in (("__init__", begin), ("text", text), ("_make_button", button)):
            monkeypatch.setattr(Page, name, spy)
        yield made
