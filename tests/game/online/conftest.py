import re
from functools import cache

import pytest
from playwright.sync_api import sync_playwright

from tests.game.online.tab import Tab
from tests.support import tool

# Chromium would build the address bar's menus, which are web pages, anew for every profile.
UNUSED_FEATURES = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup"
LIMIT_THE_FRAME_RATE = """fps => {
    const [request, cancel, waiting] = [requestAnimationFrame, cancelAnimationFrame, new Map()];
    window.requestAnimationFrame = (draw) => {
        const timer = setTimeout(() => waiting.set(timer, request(draw)), 1000 / fps);
        return timer;
    };
    window.cancelAnimationFrame = (timer) => {
        clearTimeout(timer);
        if (waiting.has(timer)) cancel(waiting.get(timer));
    };
}"""


@pytest.fixture(scope="module")
def playwright():
    # Asked first, as one thread cannot run two drivers at once.
    features_that_playwright_disables()
    with sync_playwright() as driver:
        yield driver


@cache
def features_that_playwright_disables():
    """Chromium heeds only the last such list, so ours has to repeat these."""
    program = tool("chromium")
    with sync_playwright() as driver, driver.chromium.launch(executable_path=program, args=Tab.FLAGS) as browser:
        command = browser.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
    return re.findall(r"--disable-features=(\S+)", command)


@pytest.fixture(scope="module")
def chromium(playwright):
    disabled = ",".join([*features_that_playwright_disables(), UNUSED_FEATURES])
    # As in a browser that finds no graphics card, SwiftShader is left only the WebGL to draw.
    flags = [*Tab.FLAGS, "--disable-gpu-compositing", f"--disable-features={disabled}"]
    with playwright.chromium.launch(executable_path=tool("chromium"), args=flags) as browser:
        yield browser


@pytest.fixture
def open_tab(chromium, request):
    """Opens an address in a new browser profile, or beside another tab. No page may fail or ask another host.

    A page in a trial takes every core that it can get, unless its test is marked `COARSE_SCREEN` or `FEW_FRAMES`.
    """
    tabs, marker = [], request.node.get_closest_marker("screen")
    screen = marker.kwargs if marker else {}

    def new_profile(options):
        usual = {"viewport": Tab.SIZE, "device_scale_factor": screen.get("scale", 1)}
        context = chromium.new_context(**usual | options)
        if "fps" in screen:
            context.add_init_script(f"({LIMIT_THE_FRAME_RATE})({screen['fps']})")
        return context

    def opened(address, beside=None, **options):
        tabs.append(Tab(beside.page.context if beside else new_profile(options), address))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.page.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
