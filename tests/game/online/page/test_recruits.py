"""Real recruits, in Chromium. The services' addresses are only ever compared as text."""

from pathlib import Path

from tests.game.online.served import ALONE, PAIR, a_study, beside, edit, from_template, states_in
from tests.game.online.tab import COARSE_SCREEN

pytestmark = COARSE_SCREEN

RECRUITS = [letter * 4 + "5f1e2d3c4b5a69788796" for letter in "abcd"]
PROLIFIC = '[online]\nrecruiter = "prolific"\ncodes = { finished = "FIN1", session_1 = "DAY1" }\n'
ESSAY = 'questions = [{ key = "why", text = "Why?", lines = 5 }]\n[texts]\nconsent = "May we?"\n'


def code_in(tab):
    return tab.page.inner_text(".code code")


def test_a_pair_study_goes_from_the_link_to_the_payment_file_with_one_partner_lost(open_tab, cli):
    changes = {
        "time_limit_s = 180": "time_limit_s = 1",
        '# recruiter = "prolific"\n# codes': 'partner_wait_s = 2\nrecruiter = "prolific"\ncodes',
        "# [bonus]": "[bonus]",
        "# per_minute_waited = 0.15\n# currency": "per_minute_waited = 60\ncurrency",
        "without talking.": "without talking. Your bonus is {bonus}.",
        "[1, 2, 3, 4, 5, 6]": "[1, 2]",
    }

    def begin(recruit):
        tab = open_tab(f"{site.url}?participant={recruit}")
        tab.click("I agree")
        tab.click("Continue")
        tab.start()
        tab.click("Continue")
        tab.sees("The next ones count")
        tab.click("Continue")
        return tab

    def play(*pair):
        for tab in pair:
            tab.start(wait=False)
        for tab in pair:
            tab.click("Continue")

    with beside(folder := from_template("pair", changes)) as site:
        stayer, leaver = map(begin, RECRUITS[:2])
        play(stayer, leaver)
        leaver.page.close()
        stayer.start(wait=False)
        stayer.sees("A partner is not here")
        stayer.sees("Your partner has left, so the study ends here")
        shown = {RECRUITS[0]: (code_in(stayer), stayer.page.inner_text(".prose"))}
        stayer.page.close()
        pair = list(map(begin, RECRUITS[2:]))
        for _ in range(2):
            play(*pair)
        for recruit, tab in zip(RECRUITS[2:], pair, strict=True):
            tab.page.get_by_label("5").check()
            tab.click("Next")
            shown[recruit] = code_in(tab), tab.page.inner_text(".prose")
        admin = open_tab(site.admin_url)
        admin.sees("2 complete")
        assert admin.page.inner_text("#cells").split()[-3:] == ["2", "0", "2"]
        rows = cli.json("payments", folder, "--out", "pay")["participants"]
    assert [(each["recruit_id"], each["ending"], each["code"]) for each in rows] == [
        (RECRUITS[0], "no_partner", "DDDD4444"),
        (RECRUITS[1], "left_group", "EEEE5555"),
        *((recruit, "complete", "AAAA1111") for recruit in RECRUITS[2:]),
    ]
    amounts = dict(line.split(",") for line in Path("pay/bonuses.csv").read_text().splitlines())
    for row in (each for each in rows if each["recruit_id"] in shown):
        code, words = shown[row["recruit_id"]]
        assert (code, f"Your bonus is £{amounts.get(row['recruit_id'], '0.00')}." in words) == (row["code"], True)
    assert float(amounts[RECRUITS[0]]) > 2


def test_the_code_stays_as_text_after_quitting_or_withdrawing_on_the_debrief(open_tab):
    with beside(a_study(head=PROLIFIC)) as site:
        tab = open_tab(f"{site.url}?PROLIFIC_PID={RECRUITS[0]}")
        tab.start()
        for buttons in ([], ["Quit"], ["Withdraw", "Yes, withdraw"]):
            steps = len(tab.heard["step"])
            if buttons:
                tab.press("Escape")
            for name in buttons:
                tab.page.locator("dialog").get_by_role("button", name=name, exact=True).click()
            tab.until(lambda steps=steps, buttons=buttons: len(tab.heard["step"]) > steps or not buttons, "the ending")
            assert code_in(tab) == "FIN1"
        tab.sees("You have withdrawn")
        assert tab.page.get_by_role("link").get_attribute("href").endswith("cc=FIN1")


def test_a_second_person_on_a_bare_link_is_asked_and_can_begin_anew(open_tab):
    with beside(folder := a_study(head=ESSAY)) as site:
        first = open_tab(site.url)
        first.click("I agree")
        first.sees("Why?")
        first.page.goto("about:blank")
        first.page.goto(site.url)
        first.click("No, I am new")
        first.click("I agree")
        first.sees("Why?")
        first.page.close()
        back = open_tab(site.url, beside=first)
        back.page.get_by_role("button", name="Yes, I began").nth(1).click()
        back.sees("Why?")
    assert len(states_in(folder)) == 2
    assert back.said["hello"][0]["key"] == first.said["hello"][0]["key"] != first.said["hello"][1]["key"]


def test_on_day_two_in_a_private_window_the_personal_link_unlocks_the_recruiter_s(open_tab):
    days = f'{ALONE}\n[[blocks]]\nname = "later"\nset = "single"\ntrials = [2]\nsession = 2'
    with beside(folder := a_study(days, PROLIFIC)) as site:
        first = open_tab(link := f"{site.url}?PROLIFIC_PID={RECRUITS[0]}")
        first.start()
        assert code_in(first) == "DAY1"
        personal = first.page.get_by_role("link").first.get_attribute("href")
        first.page.close()
        (private := open_tab(link)).sees("This ID has begun in another browser")
        open_tab(personal, beside=private).sees("Set your mouse")
        again = open_tab(link, beside=private)
        again.start()
        assert code_in(again) == "FIN1"
        admin = open_tab(site.admin_url)
        admin.page.fill("#search", "somebody else")
        admin.page.locator("#people").get_by_text("Nobody").wait_for()
        admin.page.fill("#search", RECRUITS[0])
        admin.sees(next(iter(states_in(folder))))


def test_a_long_answer_outlasts_a_reload(open_tab):
    with beside(a_study(head=ESSAY)) as site:
        tab = open_tab(site.url)
        tab.click("I agree")
        tab.page.locator("textarea").press_sequentially("Because\nof cows")
        tab.page.reload()
        assert tab.page.input_value("textarea") == "Because\nof cows"


def test_a_check_shows_its_instructions_again_and_keeps_the_choice(open_tab):
    with beside(from_template("comprehension", {})) as site:
        tab = open_tab(site.url + "?participant=P1")
        tab.click("I agree")
        tab.sees("What is your age")
        tab.press("3", "1", "Enter")
        tab.click("Skip")
        tab.sees("Moving a cow")
        for name in ("Next", "Continue"):
            tab.click(name)
        tab.page.get_by_label("Keep away").check()
        tab.click("Read the instructions again")
        tab.sees("Moving a cow")
        for name in ("Next", "Continue", "Next"):
            tab.click(name)
        tab.sees("Set your mouse")


def test_someone_on_a_result_card_is_called_by_the_tab_s_title_and_letting_go_takes_start_back(open_tab):
    folder = a_study(PAIR.replace("[1]", "[1, 2]"), "[online]\nlobby_wait_s = 600")
    with beside(edit(folder, {"[settings]": '[settings]\nfeedback = "time"'})) as site:
        slow, quick = (open_tab(f"{site.url}?participant={name}") for name in "AB")
        slow.start(wait=False)
        slow.sees("We wait at most")
        slow.press("Escape")
        slow.sees("Trial 1 of 2")
        quick.start(wait=False)
        quick.sees("We wait at most")
        assert "trial" not in quick.heard
        slow.start()
        quick.click("Continue")
        quick.start(wait=False)
        slow.sees("Please go on within")
        assert slow.page.title().endswith("Your group is waiting")
        slow.click("Continue")
        slow.start()
        assert (slow.page.title(), slow.page.locator("#call").is_hidden()) == ("Herdlab", True)
