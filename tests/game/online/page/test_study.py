"""Whole studies in Chromium."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import herdlab
from tests.game.online.served import a_study, beside, edit, error_of, from_template, logs_in, states_in
from tests.game.online.tab import COARSE_SCREEN, FEW_FRAMES
from tests.support import make_set
from tests.trials.study.test_typing import INCOME_AND_COUNTRY

pytestmark = COARSE_SCREEN

FLOCKS = ("merino", "foragers", "harems", "mares")
EVERY_TYPE = """
questions = [
    { key = "words", text = "Say something", type = "text" },
    { key = "height", text = "How tall?", type = "number", min = 1, max = 3 },
    { key = "hand", text = "Which hand?", type = "choice", options = ["Left", "Right"] },
    { key = "pets", text = "Which pets?", type = "multiple", options = ["Cat", "Dog", "Fish"] },
    { key = "fun", text = "How much fun?", type = "scale", low = "None", high = "Much" },
    { key = "sure", text = "How sure?", type = "slider" },
    { key = "mood", text = "How are you?", type = "matrix", items = { calm = "Calm", awake = "Awake" } },
    { key = "more", text = "Anything else?", type = "text", lines = 3, required = false },
]
"""


def answers_of(folder):
    herdlab.export(folder, "tidy", "export", answers=True)
    with Path("export/responses.csv").open(encoding="utf-8-sig") as file:
        return [(row["key"], row["answer"]) for row in csv.DictReader(file)]


def pass_the_comprehension_check(tab):
    tab.click("I agree")
    tab.sees("What is your age")
    tab.press("3", "1", "Enter")
    tab.click("Skip")
    for option in ("Stand in the zone", "Keep away"):
        tab.sees("Moving a cow")
        tab.press("Space")
        tab.sees("Letting go")
        tab.press("Space")
        tab.page.get_by_label(option).check()
        tab.click("Next")


@pytest.mark.long
def test_the_comprehension_study_goes_from_consent_to_debrief_with_a_cow_herded(open_tab):
    folder = from_template("comprehension", {"[1, 2, 3, 4, 5, 6]\npractice = 1": "[1]"})
    with beside(folder) as site:
        tab = open_tab(site.url + "?participant=P1")
        pass_the_comprehension_check(tab)
        tab.start()
        assert tab.herd() == "contained"
        tab.sees("Herded in")
        tab.press("Space")
        tab.sees("We study the routes")
    (log,) = logs_in(folder)
    client = log.sidecar.people[0].client
    assert (log.sidecar.outcome, error_of(log), states_in(folder)) == ("contained", 0, {"P1": "complete"})
    assert (client.kind, client.substituted_inputs, client.display["size_px"]) == ("browser", 0, [800, 500])
    assert "Chrome" in client.browser
    assert client.frame_rate_hz > 0
    assert client.round_trip_ms > 0


def test_every_type_of_question_is_answered_by_keyboard_alone(open_tab):
    with beside(folder := a_study(head=EVERY_TYPE)) as site:
        tab = open_tab(site.url + "?participant=P1")
        for words, keys in [
            ("Say something", "Enter"),
            ("Please give an answer", "h i Enter"),
            ("How tall", "9 Enter"),
            ("Please give a number", "Backspace 1 , 8 Enter"),
            ("Which hand", "Tab ArrowDown Enter"),
            ("Which pets", "Tab Space Tab Tab Space Enter"),
            ("How much fun", "Tab ArrowRight ArrowRight Enter"),
            ("How sure", "Tab Enter"),
            ("Please click on the line first", "ArrowRight Enter"),
            ("How are you", "Tab Space Tab ArrowRight Enter"),
            ("Anything else", "a Enter b Tab Tab Enter"),
        ]:
            tab.sees(words)
            tab.press(*keys.split())
        tab.start()
        tab.sees("You may close this page")
    given = {"words": "hi", "height": "1.8", "hand": "Right", "pets": "Cat; Fish", "fun": "3", "sure": "51"}
    assert dict(answers_of(folder)) == given | {"mood.calm": "1", "mood.awake": "2", "more": "a\nb"}


def test_a_doubtful_number_is_asked_about_and_a_long_list_is_searched(open_tab):
    with beside(folder := a_study(head=INCOME_AND_COUNTRY)) as site:
        tab = open_tab(site.url + "?participant=P1")
        tab.page.locator("input").press_sequentially("2,500\n")
        tab.sees("Which number do you mean?")
        tab.click("2500")
        tab.sees("Country?")
        tab.page.keyboard.type("aland")
        assert tab.page.locator(".matches label:visible").all_inner_texts() == ["Åland", "New Zealand"]
        tab.press("Enter", "Space", "Enter")
        tab.start()
        tab.sees("You may close this page")
    assert answers_of(folder) == [("income", "2500"), ("country", "Åland")]


def every_population(view, seconds=0.5, more=""):
    blocks = "".join(f'[[blocks]]\nname = "{name}"\nset = "{name}"\ntrials = [1]\n' for name in FLOCKS)
    folder = a_study(f'set = "team"\ntrials = [1]\n{blocks}', seconds=seconds)
    return edit(folder, {"[settings]": f'[settings]\nview = "{view}"\n{more}'})


@FEW_FRAMES
@pytest.mark.parametrize("view", ["first-person", "top-down"])
def test_every_population_is_drawn_and_its_log_verifies(open_tab, view):
    pictures = []
    with beside(folder := every_population(view, more='feedback = "path"\nminimap = true')) as site:
        tab = open_tab(site.url + "?participant=P1")
        for _ in range(5):
            tab.start()
            tab.sees("Time ran out")
            pictures.append(np.array(Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB"), int)[:, :300])
            tab.press("Space")
        tab.sees("You may close this page")
    assert [(log.sidecar.population, error_of(log)) for log in logs_in(folder)] == [
        (name, 0) for name in ("cows", *FLOCKS)
    ]
    for picture in pictures:
        assert (picture[..., 1] > picture[..., 2] + 20).mean() > 0.2, "grass fills much of either view"


@FEW_FRAMES
@pytest.mark.parametrize("view", ["first-person", "top-down"])
def test_an_animal_is_drawn_where_it_stands(open_tab, view):
    def picture_with_a_cow_at(x):
        folder = a_study('set = "one.toml"', seconds=60).rename(f"study{x}")
        herdlab.save_trials(make_set(herders=((0, -40, 90),), targets=((11, -40 + x),)), folder / "one.toml")
        with beside(edit(folder, {"[settings]": f'[settings]\nview = "{view}"'})) as site:
            tab = open_tab(site.url + "?participant=P1")
            tab.start()
            tab.until(lambda: "state" in tab.heard, "a frame")
            shot = tab.page.screenshot()
            tab.page.close()
        return np.array(Image.open(io.BytesIO(shot)).convert("RGB").resize((400, 250)), int)

    # The herder looks along +x, so a cow at a greater y is further left, or from above further up.
    one, other = picture_with_a_cow_at(0), picture_with_a_cow_at(4)
    whiter = [np.argwhere(a.min(axis=2) - b.min(axis=2) > 80) for a, b in ((one, other), (other, one))]
    assert min(map(len, whiter)) >= 4
    shift = whiter[1].mean(axis=0) - whiter[0].mean(axis=0)
    assert shift[int(view == "first-person")] < -5


def test_markdown_pictures_breaks_and_the_study_s_own_labels_are_shown(open_tab):
    head = """
[labels]
proceed = "Weiter"
rest = "Pause"
[texts]
instructions = "# Kühe\\n- **fett** <img src=x onerror=alert(1)>\\n\\n![eine Kuh](kuh.png)"
"""
    folder = a_study('set = "single"\ntrials = [1, 2]\nbreak_every = 1\nbreak_s = 1', head)
    Image.new("RGB", (40, 30), "red").save(folder / "kuh.png")
    with beside(folder) as site:
        tab = open_tab(site.url + "?participant=P1")
        tab.sees("<img src=x onerror=alert(1)>")
        assert (tab.page.inner_text("h2"), tab.page.inner_text("li strong")) == ("Kühe", "fett")
        tab.until(lambda: tab.page.get_by_alt_text("eine Kuh").evaluate("img => img.naturalWidth") == 40, "the picture")
        tab.click("Weiter")
        tab.start()
        tab.sees("You can go on in")
        assert tab.page.inner_text("h1") == "Pause"
        tab.click("Weiter")
        tab.sees("Trial 2 of 2")


def test_a_recruit_gets_the_way_back_and_never_the_code_before(open_tab):
    head = '[online]\nrecruiter = "prolific"\ncodes = { finished = "DONE42" }'
    with beside(a_study(head=head)) as site:
        tab = open_tab(site.url + "?PROLIFIC_PID=5f1e2d3c4b5a69788796a5b4")
        tab.sees("Set your mouse")
        assert "DONE42" not in str(tab.heard) + tab.page.content()
        tab.start()
        link = tab.page.get_by_role("link", name="Finish and return").get_attribute("href")
    assert link == "https://app.prolific.com/submissions/complete?cc=DONE42"


def test_the_second_day_opens_from_their_own_link_in_another_browser(open_tab):
    with beside(
        a_study(
            'set = "single"\ntrials = [1]\n[[blocks]]\nname = "later"\nset = "single"\ntrials = [2]\nsession = 2',
            "session_gap_h = 0.0005",
        )
    ) as site:
        first = open_tab(site.url + "?participant=P1")
        first.start()
        first.sees("It is yours alone")
        link = first.page.get_by_role("link").get_attribute("href")
        first.page.close()
        guesser = open_tab(site.url + "?participant=P1")
        guesser.sees("This ID has begun in another browser")
        guesser.page.wait_for_timeout(2000)
        second = open_tab(link)
        second.start()
        second.sees("You may close this page")
    assert states_in("study") == {"P1": "complete"}


def test_withdrawing_takes_two_steps_and_is_stored(open_tab):
    with beside(folder := a_study(seconds=60)) as site:
        tab = open_tab(site.url + "?participant=P1")
        tab.start()
        tab.press("Escape")
        tab.click("Withdraw")
        tab.click("Yes, withdraw")
        tab.sees("You have withdrawn")
    assert states_in(folder) == {"P1": "withdrawn"}
    assert [log.sidecar.outcome for log in logs_in(folder)] == ["unfinished"]
