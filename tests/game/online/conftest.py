import pytest

from tests.game.online.tab import Tab
from tests.support import tool


@pytest.fixture(scope="module")
def playwright():
    tool("chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver


@pytest.fixture(scope="module")
def chromium(playwright):
    with playwright.chromium.launch(executable_path=tool("chromium"), args=Tab.FLAGS) as browser:
        yield browser


@pytest.fixture
def open_tab(chromium):
    """Opens an address in a new browser profile, or beside another tab. No page may fail or ask another host."""
    tabs = []

    def opened(address, beside=None, **options):
        context = beside.page.context if beside else chromium.new_context(**{"viewport": Tab.SIZE} | options)
        tabs.append(Tab(context, address))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.page.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
