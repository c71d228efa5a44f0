"""LSL looks for peers by multicast, so tests run it only in a network namespace that has nothing but loopback."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

_CONFIGURATION = "[multicast]\nResolveScope = machine\n[ports]\nIPv6 = disable\n"
_INTERFACES = "import socket; print(*(name for _, name in socket.if_nameindex()))"


def isolated(*command):
    """Run a command in a new namespace. The test is skipped where the system allows none, as in most containers."""
    unshare, ip = (shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin") for name in ("unshare", "ip"))
    if not (unshare and ip):
        pytest.skip("a network namespace needs Linux's unshare and ip")
    as_root = [] if os.getuid() == 0 else ["--map-root-user"]
    inside = [unshare, *as_root, "--net", "sh", "-c", f'{ip} link set lo up && exec "$@"', "sh"]
    probe = subprocess.run([*inside, sys.executable, "-c", _INTERFACES], capture_output=True, text=True)
    if probe.stdout.split() != ["lo"]:
        pytest.skip(f"no network namespace with only loopback can be made here: {probe.stderr or probe.stdout}")
    configuration = Path("lsl_api.cfg").resolve()
    configuration.write_text(_CONFIGURATION)
    environment = {**os.environ, "LSLAPICFG": str(configuration), "PYTHONPATH": str(ROOT)}
    return subprocess.run([*inside, *command], env=environment, capture_output=True, text=True, timeout=280)


def pylsl_on_loopback_alone():
    """The library, for a process that `isolated` started."""
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "LSL must not run on a real network"
    assert Path(os.environ["LSLAPICFG"]).read_text() == _CONFIGURATION
    import pylsl

    return pylsl
