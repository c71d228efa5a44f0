import pygame
import pytest

from game.loading.loader import Loader
from game.screens.page import Page
from game.study.reception import ask_who, receive
from herdlab import study_status
from tests.game.events import tap
from tests.support import write_study
from trials.study.design.loading import load_study
from trials.study.session import Session

TEXTS = """
set = "single"
trials = [1, 2, 3]
practice = 1
break_every = 1
break_s = 0.5
[texts]
consent = "同意しますか"
[labels]
trial = "試行 {number}/{total} {other}"
[[questions]]
key = "age"
text = "Age?"
type = "number"
min = 18
[[questions]]
key = "fun"
text = "Fun?"
type = "scale"
when = "after"
"""


def typed(text):
    return [pygame.Event(pygame.TEXTINPUT, text=text)]


@pytest.fixture
def sit(make_compositor, monkeypatch):
    """Runs a session, giving each page in turn its events. Returns the pages' headings."""
    folder, run, headings, pages = write_study(TEXTS, 'font = "japanese"'), Page.run, [], []
    write = Page.text

    def note(page, text, *rest, **options):
        page.heading = getattr(page, "heading", text)
        write(page, text, *rest, **options)

    def answer(page, *arguments, **options):
        if "until" not in options:
            headings.append(page.heading if hasattr(page, "heading") else "")
            for event in pages.pop(0):
                pygame.event.post(event)
        return run(page, *arguments, **options)

    monkeypatch.setattr(Page, "text", note)
    monkeypatch.setattr(Page, "run", answer)
    with Loader(make_compositor(size=(320, 180)).window) as loader:

        def sit_through(*events):
            headings.clear()
            pages[:] = events
            with Session(load_study(folder), *ask_who(loader, load_study(folder), "pilot")) as session:
                receive(loader, session, resume=False)
            assert not pages
            return headings[1:], session

        yield sit_through


WHO, SPACE, ENTER = typed("P_01") + tap("return"), tap("space"), tap("return")


def test_declining_stores_nothing_and_a_stray_key_does_not_consent(sit):
    _, session = sit(WHO, SPACE + ENTER + tap("tab") + tap("tab") + ENTER, SPACE)
    assert [path.name for path in session.study.folder.iterdir()] == ["study.toml"]


def test_a_session_is_quit_and_resumed(sit):
    agree, too_young, old_enough = tap("tab") + ENTER, typed("2") + ENTER, typed("5") + ENTER
    headings, session = sit(WHO, agree, too_young, old_enough, SPACE, SPACE, tap("escape"), tap("q"))
    assert headings == ["Consent", *["Question 1 of 1"] * 2, "Practice 1 of 1", "", "試行 1/2 {other}", "Paused"]
    assert study_status("study")[0].state == "interrupted"

    headings, session = sit(WHO, ENTER, SPACE, SPACE, SPACE, tap("right") * 3 + ENTER, SPACE)
    assert headings[:3] == ["P_01 has begun already", "試行 1/2 {other}", "Take a break"]
    assert headings[-1] == "Thank you"
    assert session.record.answers == {"age": 25, "fun": 3}
    (progress,) = study_status("study")
    assert (progress.kind, progress.state, progress.trials_done) == ("pilot", "complete", 3)
