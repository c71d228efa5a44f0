"""The manual's own configuration, in a real nginx."""

import re
import socket
import ssl
import subprocess
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import herdlab
from tests.game.online.served import a_study, beside, error_of, logs_in
from tests.game.online.tab import COARSE_SCREEN
from tests.support import ROOT, tool, wait_for

pytestmark = COARSE_SCREEN


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def nginx_before(site_url, secure=True, more=""):
    """Gives the public address. What nginx says goes to files in `nginx`, as in its usual set-up."""
    nginx, port, folder = tool("nginx"), free_port(), Path("nginx").absolute()
    folder.mkdir()
    request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=127.0.0.1 -keyout key.pem -out certificate.pem"
    subprocess.run([tool("openssl"), *request.split()], check=True, capture_output=True, cwd=folder)
    given = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/online.md").read_text(encoding="utf-8"), re.S)[1]
    for theirs, ours in {
        "listen 443 ssl": f"listen 127.0.0.1:{port} {'ssl' if secure else ''}",
        "/etc/ssl/lab/fullchain.pem": folder / "certificate.pem",
        "/etc/ssl/lab/privkey.pem": folder / "key.pem",
        "127.0.0.1:8000": urlsplit(site_url).netloc,
    }.items():
        assert theirs in given
        given = given.replace(theirs, str(ours))
    scratch = "".join(f"{name}_temp_path {folder};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid pid; error_log error.log; events {} "
        f"http {{ access_log access.log; {scratch} {more} {given} }}"
    )
    with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "error.log"]) as proxy:
        try:
            wait_for((folder / "pid").exists, "nginx", 20)
            yield f"{'https' if secure else 'http'}://127.0.0.1:{port}/herding/"
        finally:
            proxy.terminate()


def test_it_works_under_a_sub_path(open_tab):
    with beside(folder := a_study()) as site, nginx_before(site.url) as public:
        tab = open_tab(public, ignore_https_errors=True)
        tab.start()
        tab.sees("You may close this page")
        admin = open_tab(public + site.admin_url.removeprefix(site.url).rstrip("/"), beside=tab)
        admin.sees(f"1 complete. Enrolment is open, up to 10000. Participants open {public}")
    assert all(urlsplit(address).path.startswith("/herding/") for address in tab.asked + admin.asked)
    assert [error_of(log) for log in logs_in(folder)] == [0]


def test_with_the_server_down_nginx_records_no_id_and_no_token():
    with beside(a_study()) as site:
        pass
    unchecked = urllib.request.HTTPSHandler(context=ssl._create_unverified_context())
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), unchecked)
    secrets = ["?PROLIFIC_PID=5f1e2d3c4b5a69788796a5b4", site.admin_url.removeprefix(site.url)]
    with nginx_before(site.url) as public:
        for secret in secrets:
            with pytest.raises(urllib.error.HTTPError, match="502") as refusal:
                opener.open(public + secret, timeout=20)
            refusal.value.close()
    logged = "".join(path.read_text() for path in Path("nginx").glob("*.log"))
    assert [secret for secret in secrets if secret in logged] == []


def test_join_works_though_nginx_compresses_json():
    with (
        beside(a_study(), pilot=True) as site,
        nginx_before(site.url, secure=False, more="gzip on; gzip_types application/json;") as public,
    ):
        assert herdlab.join(public, "A", bot="still") == "complete"
