from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pygame
import pytest

from game.loading.loader import Loader
from game.screens.page import Page
from game.study.reception import ask_who, receive
from herdlab import study_status
from tests.game.events import tap
from tests.support import write_study
from tests.trials.study.test_typing import INCOME_AND_COUNTRY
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
def paging(make_compositor, monkeypatch):
    """Gives each page in turn its events, and notes its first words."""
    run, write, pages, headings = Page.run, Page.text, [], []

    def note(page, text, *rest, **options):
        page.heading = getattr(page, "heading", text)
        write(page, text, *rest, **options)

    def answer(page, *arguments, **options):
        if "until" not in options:
            headings.append(getattr(page, "heading", ""))
            for event in pages.pop(0):
                pygame.event.post(event)
        return run(page, *arguments, **options)

    monkeypatch.setattr(Page, "text", note)
    monkeypatch.setattr(Page, "run", answer)
    with Loader(make_compositor(size=(320, 180)).window) as loader:
        yield loader, pages, headings
    assert not pages


@pytest.fixture
def sit(paging):
    """Runs a session of version 1 from the ID on. Returns the pages' headings."""
    folder, (loader, pages, headings) = write_study(TEXTS, 'font = "japanese"'), paging

    def sit_through(*events):
        pages[:], headings[:] = events, []
        with Session(load_study(folder), *ask_who(loader, load_study(folder), "pilot")) as session:
            receive(loader, session, resume=False)
        assert not pages
        return headings[1:], session

    return sit_through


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


@pytest.fixture
def sit_in(paging):
    """Runs a study of version 2. Returns the pages' headings, and the record."""
    loader, pages, headings = paging

    def sit_through(study, *events, head=""):
        pages[:], headings[:] = events, []
        with Session(load_study(write_study(study, head, version=2)), "P1", "participant") as session:
            receive(loader, session, resume=True)
        assert not pages
        return headings, session.record

    return sit_through


ASKING = """
set = "single"
trials = [1]
[texts]
debrief = "It was a trick."
[[questions]]
key = "rely"
text = "?"
type = "slider"
[[questions]]
key = "own"
text = "?"
type = "multiple"
options = ["a", "b"]
"""
ESCAPE, TAB, DOWN, RIGHT = tap("escape"), tap("tab"), tap("down"), tap("right")
WITHDRAW, CONFIRM = RIGHT * 2 + ENTER, RIGHT + ENTER


def test_a_slider_must_be_touched_and_back_replaces_its_answer(sit_in):
    untouched, touched, back = TAB + ENTER, TAB + RIGHT + ENTER, TAB + DOWN * 2 + ENTER
    second = TAB + DOWN + SPACE + DOWN * 2 + ENTER
    headings, record = sit_in(ASKING, untouched, touched, back, touched, second, SPACE, SPACE)
    assert [(each.key, each.answer, each.replaced) for each in record.responses] == [
        ("rely", 50, True),
        ("rely", 51, False),
        ("own", ["b"], False),
    ]
    assert headings[-2:] == ["Trial 1 of 1", "Thank you"]


def test_quitting_at_a_question_shows_the_debrief_and_status_says_so_later(sit_in):
    headings, record = sit_in(ASKING, ESCAPE, tap("q"), SPACE)
    assert (headings, record.responses) == (["Question 1 of 2", "Paused", "Thank you"], [])
    sit_in(ASKING, TAB + RIGHT + ENTER, TAB + SPACE + DOWN * 3 + ENTER, SPACE, SPACE)
    assert study_status("study")[0].warnings == ["played after quitting and reading the debrief: their 1st trial"]


def test_one_may_withdraw_even_at_the_debrief(sit_in):
    answers = TAB + RIGHT + ENTER, TAB + SPACE + DOWN * 3 + ENTER
    headings, _ = sit_in(ASKING, *answers, SPACE, ESCAPE, WITHDRAW, CONFIRM, SPACE)
    assert headings[-4:] == ["Thank you", "Paused", "Withdraw", "You have withdrawn"]
    assert study_status("study")[0].state == "withdrawn"


def test_someone_who_comes_too_early_is_told_when_to_return(sit_in, monkeypatch):
    study = 'set = "single"\ntrials = [1]\n[[blocks]]\nname = "b"\nset = "single"\ntrials = [2]\nsession = 2'
    sit_in = partial(sit_in, head="session_gap_h = 1")
    assert sit_in(study, SPACE, SPACE)[0] == ["Trial 1 of 1", "That is all for this session"]
    assert sit_in(study, SPACE)[0] == ["That is all for this session"]
    monkeypatch.setattr(
        "trials.study.flow.datetime", SimpleNamespace(now=lambda: datetime.now() + timedelta(hours=1.1))
    )
    assert sit_in(study, SPACE, SPACE)[0] == ["Trial 1 of 1", "Thank you"]


def test_every_screen_is_saved_for_an_ethics_application(cli):
    folder = write_study(ASKING, version=2)
    files = cli.json("screens", folder, "--size", 640, 360)["files"]
    assert [Path(file).stem.partition("_")[2] for file in files[:-1] if "_online-" not in file] == [
        *("question-rely", "question-own", "main-ready", "main-trial", "debrief", "pause", "withdraw", "withdrawn")
    ]
    assert (pygame.image.load(files[0]).size, Path(files[-1]).read_bytes()[:4]) == ((640, 360), b"%PDF")
    assert [path.name for path in folder.iterdir()] == ["study.toml"]


def test_a_doubtful_number_is_asked_about_and_a_long_list_is_searched(sit_in):
    second_number = tap("tab") + tap("tab") + ENTER
    search = typed("aland") + ENTER + tap("down") + SPACE + tap("tab") * 5 + ENTER
    headings, record = sit_in(
        'set = "single"\ntrials = [1]',
        typed("2,500") + ENTER,
        second_number,
        search,
        SPACE,
        SPACE,
        head=INCOME_AND_COUNTRY,
    )
    assert (headings[1], record.answers) == ("Which number do you mean?", {"income": 2500, "country": "New Zealand"})


def test_a_check_shows_its_instructions_again_at_no_cost(sit_in):
    head = 'texts.instructions = "Two."\n[[questions]]\nkey = "n"\ntext = "?"\n'
    head += 'correct = "2"\nwhen = "after-instructions"'
    reread = typed("2") + tap("tab") * 2 + ENTER
    headings, record = sit_in('set = "single"\ntrials = [1]', SPACE, reread, SPACE, ENTER, SPACE, SPACE, head=head)
    assert (headings[:4], record.answers) == (["Instructions", "Question 1 of 1"] * 2, {"n": "2"})
