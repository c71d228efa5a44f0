"""What a participant at home could trip over: missing answers, a zoomed page, and one thing covering another."""

from tests.game.online.served import a_study, beside

SLIDER_AND_MATRIX = """
questions = [
    { key = "sure", text = "How sure?", type = "slider" },
    { key = "mood", text = "How?", type = "matrix", items = { calm = "Calm", awake = "Awake", glad = "Glad" } },
]
"""
COVERED_BUTTONS = """() => {
    const root = document.querySelector("dialog[open]") ?? document;
    const shown = [...root.querySelectorAll("button, #call")].filter((button) => button.checkVisibility());
    const isCovered = (button) => {
        button.scrollIntoView({block: "nearest"});
        const {left, right, top, bottom} = button.getBoundingClientRect();
        const columns = Array.from({length: 11}, (_, n) => left + 5 + (n * (right - left - 10)) / 10);
        return columns.some((x) => [top + 4, bottom - 4].some((y) => document.elementFromPoint(x, y) !== button));
    };
    return shown.length ? shown.filter(isCovered).map((button) => button.textContent) : ["there are none"];
}"""
CALL = """shown => {
    Object.assign(document.getElementById("call"), {hidden: !shown, textContent: "Please go on. ".repeat(9)});
}"""


def marked_rows(tab):
    return tab.page.evaluate("""() => [...document.querySelectorAll(".row")]
        .filter((row) => getComputedStyle(row, "::before").content === '"!"')
        .map((row) => row.firstChild.textContent)""")


def test_a_slider_says_to_click_it_and_a_matrix_marks_its_missing_rows(open_tab):
    with beside(a_study(head=SLIDER_AND_MATRIX)) as site:
        tab = open_tab(site.url)
        tab.sees("Click on the line to give your answer")
        tab.click("Next")
        tab.sees("Please click on the line first")
        tab.page.locator("input").click()
        assert "on the line" not in tab.page.inner_text("form")
        tab.click("Next")
        tab.page.get_by_role("radiogroup", name="Awake").get_by_label("2").click()
        assert marked_rows(tab) == []
        tab.click("Next")
        tab.sees("Please answer each row that is marked")
        assert marked_rows(tab) == ["Calm", "Glad"]
        tab.page.get_by_role("radiogroup", name="Glad").get_by_label("2").click()
        assert marked_rows(tab) == ["Calm"]


def test_their_own_link_leads_back_into_the_study(open_tab):
    with beside(a_study()) as site:
        tab = open_tab(site.url)
        # The second time, the link is the address that is open.
        for _ in range(2):
            tab.sees("Set your mouse")
            tab.press("Escape")
            tab.page.get_by_role("button", name="Quit", exact=True).click()
            tab.page.get_by_role("link").click()
        tab.sees("Set your mouse")


def test_a_small_page_says_what_would_help_and_then_nothing_covers_a_button(open_tab):
    block = 'set = "single"\ntrials = [1]\nsettings = { feedback = "path" }'
    with beside(a_study(block, f'[texts]\ninstructions = "{"Herd the cows. " * 60}"')) as site:
        tab = open_tab(site.url, viewport={"width": 500, "height": 280}, device_scale_factor=1.5)
        tab.sees("Please make this window larger")
        tab.page.set_viewport_size({"width": 540, "height": 280})
        tab.sees("Please zoom out: hold Ctrl and press the minus key")
        tab.page.set_viewport_size({"width": 560, "height": 280})
        for words in ("Herd the cows", "Set your mouse", "Trial 1 of 1", "Time ran out"):
            tab.sees(words)
            for width, height in ((911, 420), (560, 280)):
                tab.page.set_viewport_size({"width": width, "height": height})
                for is_called in (True, False):
                    tab.page.evaluate(CALL, is_called)
                    assert tab.page.evaluate(COVERED_BUTTONS) == [], (words, width, is_called)
            tab.press("Space")
