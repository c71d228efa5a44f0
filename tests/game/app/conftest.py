import pygame
import pytest

from game.loading.loader import Loader
from game.screens.card import Card
from tests.game.events import tap


class Person:
    """Answers each screen with the next of their steps, and keeps the words that each screen showed.

    A step is some keys' names, or a function of the card that gives events.
    """

    def __init__(self, loader, monkeypatch):
        self.loader, self.window, self.steps, self.screens, self.cards = loader, loader.window, [], [], []
        words, run, lettering = [], Card.run, self.window.lettering

        def noted(text, *arguments, **options):
            words.append(text)
            return lettering(text, *arguments, **options)

        def answered(card, *arguments, **options):
            if not self.window.is_loading:
                step = self.steps.pop(0)
                events = (lambda: step(card)) if callable(step) else [e for key in step.split() for e in tap(key)]
                self.window.script = {self.window.frames + 1: events}
            choice = run(card, *arguments, **options)
            if not self.window.is_loading:
                self.screens.append(" | ".join(dict.fromkeys(words)))
                self.cards.append(card)
            words.clear()
            return choice

        monkeypatch.setattr(self.window, "lettering", noted)
        monkeypatch.setattr(Card, "run", answered)

    def does(self, action, *steps):
        self.steps, self.screens = list(steps), []
        found = action()
        assert not self.steps
        pygame.event.clear()
        self.window.held.clear()
        return found


@pytest.fixture
def person(make_compositor, monkeypatch):
    with Loader(make_compositor(fps=10).window) as loader:
        yield Person(loader, monkeypatch)
