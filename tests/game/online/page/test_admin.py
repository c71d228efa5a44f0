"""The experimenter's page."""

import zipfile

from tests.game.online.served import a_study, beside
from tests.game.online.tab import COARSE_SCREEN

pytestmark = COARSE_SCREEN

HOSTILE = "<img src=x onerror=alert(1)>"


def test_it_shows_who_is_where_closes_enrolment_and_gives_the_export(open_tab):
    head = f'questions = [{{ key = "q", text = "Well?", type = "text" }}]\nconditions = [{{ name = "{HOSTILE}" }}]'
    head += '\nfactors = [{ name = "map", varies = "between", levels = { off = {}, on = { minimap = true } } }]'
    with beside(a_study('set = "single"\ntrials = [1, 2]', head, seconds=4, version=3)) as site:
        admin, tab = open_tab(site.admin_url), open_tab(site.url + "?participant=P1")
        admin.sees("Question 1 of 1")
        tab.sees("Well?")
        tab.page.keyboard.type("=1+1 " + HOSTILE)
        tab.press("Enter")
        tab.start()
        admin.sees("P1: Trial 1 of 2")
        admin.page.locator("#map").wait_for()
        admin.sees("browser ·")
        assert all(f"{HOSTILE} · map: off" in admin.page.inner_text(table) for table in ("#cells", "#people"))
        assert admin.page.locator("img").count() == 0
        admin.click("Close enrolment")
        admin.sees("Enrolment is closed")
        open_tab(site.url + "?participant=P2").sees("not taking new participants")
        tab.sees("Trial 2 of 2")
        with admin.page.expect_download() as download:
            admin.click("Download the export")
        with zipfile.ZipFile(download.value.path()) as export:
            assert f"'=1+1 {HOSTILE}" in export.read("responses.csv").decode()
