"""A stock Firefox on an X display, which is given only real key and mouse events."""

import json
import os
import signal
import subprocess
from contextlib import contextmanager

from tests.support import tool

_PREFERENCES = {
    # No name resolves and no proxy is used, so nothing can leave this machine.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.normandy.enabled": False,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "browser.safebrowsing.downloads.enabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.getAddons.cache.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    # Nothing may cover the page at the first start.
    "browser.aboutwelcome.enabled": False,
    "browser.preonboarding.enabled": False,
    "browser.shell.checkDefaultBrowser": False,
    "browser.startup.homepage_override.mstone": "ignore",
    "termsofuse.bypassNotification": True,
    "webgl.force-enabled": True,
}


def write_profile(folder, preferences):
    lines = [
        f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in (_PREFERENCES | preferences).items()
    ]
    (folder / "user.js").write_text("\n".join(lines), encoding="utf-8")


@contextmanager
def firefox_at(address, desktop, preferences):
    """Opens an address in a new profile, on the desktop's display."""
    profile = desktop.folder / "firefox"
    profile.mkdir()
    write_profile(profile, preferences)
    command = [tool("firefox-esr"), "--no-remote", "--profile", profile, address]
    environment = desktop.environment | {"HOME": str(profile), "MOZ_CRASHREPORTER_DISABLE": "1"}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True, "start_new_session": True}
    desktop.process = subprocess.Popen(command, env=environment, **options)
    try:
        yield
    finally:
        os.killpg(desktop.process.pid, signal.SIGKILL)
