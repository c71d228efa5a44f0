import asyncio
import inspect
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SHARED_DATA, Cli, Desktop, tool

# Nothing is timed, as CI runs many of these tests at the lowest priority.
untimed = {"deadline": None, "suppress_health_check": [HealthCheck.too_slow]}
settings.register_profile("seeded", derandomize=True, max_examples=60, database=None, **untimed)
settings.load_profile("seeded")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Each of the two workers is given half of the list. Begin both with the long tests, so that none ends alone."""
    long = [item for item in items if item.get_closest_marker("long")]
    ordered = long[::2] + [item for item in items if item not in long]
    middle = len(items) // 2
    items[:] = ordered[:middle] + long[1::2] + ordered[middle:]


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    """Run an `async def` test. It gets its own thread, as Playwright keeps a loop running on the main one."""
    if not inspect.iscoroutinefunction(pyfuncitem.obj):
        return None
    arguments = {name: pyfuncitem.funcargs[name] for name in inspect.signature(pyfuncitem.obj).parameters}
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, asyncio.wait_for(pyfuncitem.obj(**arguments), 200)).result()
    return True


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    """No test touches the user's settings, working folder or screen, and none opens LSL on their network."""
    monkeypatch.setitem(sys.modules, "pylsl", None)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setenv("SDL_AUDIODRIVER", "dummy")
    monkeypatch.setattr("platformdirs.user_config_path", lambda name, **_: tmp_path / "config" / name)


@pytest.fixture(scope="session")
def data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the authors' public data is not at ../shared/data")
    return SHARED_DATA


@pytest.fixture
def desktop(tmp_path):
    """A private X server, with a way to start Herdlab on it and to press keys."""
    tool("xdotool")
    reading, writing = os.pipe()
    command = [tool("Xvfb"), "-displayfd", str(writing), "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, pass_fds=[writing], stderr=subprocess.DEVNULL) as server:
        os.close(writing)
        with os.fdopen(reading) as announcement:
            session = Desktop(f":{announcement.readline().strip()}", tmp_path)
        try:
            yield session
        finally:
            session.close()
            server.terminate()


@pytest.fixture
def cli(capsys, monkeypatch):
    return Cli(capsys, monkeypatch)
