"""A short study with every kind of marker, and a participant who presses Space and types one answer."""

from pathlib import Path

import pygame

from game.screens.page import Page
from tests.game.events import tap

ANSWER = "a private answer"
SET = """
format = "herdlab-trials"
version = 1
[[trials]]
id = 1
herders = [{ x = 30, y = 0 }]
targets = [{ x = 22, y = 0 }, { x = -20, y = 20 }]
[[trials]]
id = 2
herders = [{ x = 9, y = 0 }]
targets = [{ x = 4.02, y = 0 }]
"""
STUDY = """
format = "herdlab-study"
version = 3
name = "Marked"
markers = "lsl"
[texts]
consent = "Do you agree?"
instructions = "Herd."
[settings]
time_limit_s = 0.6
feedback = "none"
parameters = { cows = { stop_speed = 0.0001 } }
[[factors]]
name = "gain"
varies = "between"
levels = { doubled = { events = [{ at_s = 0.1, sensitivity = 2, parameters = { cows = { influence_radius = 6, stop_speed = 9 } } }] }, normal = {} }
[[blocks]]
name = "main"
set = "set.toml"
[[questions]]
key = "why"
text = "Why?"
type = "text"
when = "after"
"""  # noqa: E501 - a line of TOML


def write_marked_study(text=STUDY, set_text=SET):
    folder = Path("study")
    folder.mkdir(exist_ok=True)
    (folder / "set.toml").write_text(set_text)
    (folder / "study.toml").write_text(text)
    return folder


def answer_every_page(monkeypatch, keys_for=lambda page: None):
    """Each page is seen for one frame, and then gets its keys."""
    run, write = Page.run, Page.text

    def note(page, text, *rest, **options):
        page.heading = getattr(page, "heading", text)
        write(page, text, *rest, **options)

    def usual(page):
        if getattr(page, "heading", "").startswith("Question"):
            return [pygame.Event(pygame.TEXTINPUT, text=ANSWER), *tap("return")]
        return tap("tab") + tap("return") if getattr(page, "heading", "") == "Consent" else tap("space")

    def answer(page, *arguments, **options):
        if getattr(page, "heading", "") != page.window.labels.loading:
            keys = keys_for(page) or usual(page)
            page.window.after_next_frame(lambda _: [pygame.event.post(event) for event in keys])
        return run(page, *arguments, **options)

    monkeypatch.setattr(Page, "text", note)
    monkeypatch.setattr(Page, "run", answer)
