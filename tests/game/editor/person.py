"""A scripted user of the editor. Each action is a generator of the events of one frame after another."""

import pygame

from game.editor.editor import Editor
from game.editor.model.set_file import SetFile
from trials.settings.declaration import Presentation


class _EndOfScript(BaseException):
    pass


def button(kind, pixel):
    return pygame.Event(kind, pos=tuple(map(round, pixel)), button=pygame.BUTTON_LEFT)


def motion(pixel):
    return pygame.Event(pygame.MOUSEMOTION, pos=tuple(map(round, pixel)), rel=(0, 0), buttons=(0, 0, 0))


class Person:
    def __init__(self, loader):
        self.loader, self.window = loader, loader.window
        self.card, self.card_words, self.card_buttons = None, [], {}

    def open(self, source):
        self.file = SetFile.open(source)
        self.editor = Editor(self.loader, self.file, Presentation())
        self.editing = self.editor.editing
        self.editor.draw()

    def does(self, *actions, run=None):
        """Run the editor through some actions. Returns whether it ended by itself."""
        self._frames = (events for action in (*actions, self.wait(1)) for events in action)
        self.window.script = self
        try:
            (run or self.editor.run)()
        except _EndOfScript:
            return False
        return True

    def get(self, frame, default):
        if self.window.is_loading:
            return []
        if (events := next(self._frames, None)) is None:
            raise _EndOfScript
        return events

    @property
    def layout(self):
        return self.editing.layout

    @property
    def told(self):
        return self.editor.message[0]

    @property
    def card_text(self):
        return " ".join(self.card_words)

    def wait(self, frames):
        yield from [[]] * frames

    def meanwhile(self, action):
        action()
        yield []

    def sends(self, *events):
        yield list(events)

    def clicks_pixel(self, pixel):
        # So that it is not taken for a double click.
        self.window.stalled_s += 1
        yield [motion(pixel), button(pygame.MOUSEBUTTONDOWN, pixel), button(pygame.MOUSEBUTTONUP, pixel)]

    def presses(self, *names):
        for name in names:
            yield from self.clicks_pixel(self.editor.widgets.places[name].center)

    def answers(self, label):
        pixel = self.card_buttons[label].center
        self.window.stalled_s += 1
        yield [motion(pixel), button(pygame.MOUSEBUTTONDOWN, pixel)]
        yield [button(pygame.MOUSEBUTTONUP, pixel)]
        yield from self.wait(2)

    def clicks(self, point):
        yield from self.clicks_pixel(self.editor.map.pixel(point))

    def holds(self, start, end):
        start, end = self.editor.map.pixel(start), self.editor.map.pixel(end)
        self.window.stalled_s += 1
        yield [button(pygame.MOUSEBUTTONDOWN, start), motion((start + end) / 2)]
        yield [motion(end)]

    def lets_go(self):
        yield [button(pygame.MOUSEBUTTONUP, self.editor.widgets.pointer)]

    def drags(self, start, end):
        yield from self.holds(start, end)
        yield from self.lets_go()

    def drags_handle(self, handle, end):
        handles = self.editor.map.handles(self.layout, self.editing.selected)
        yield from self.drags(next(place for grip, place in handles if grip.handle == handle), end)
