"""What it costs to refuse files that stand for vast ones, beside checking a built-in set. Needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def cost(source: str | Path) -> str:
    """The time and peak memory of `herdlab trials check`."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "herdlab", "trials", "check", source], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    said = process.stderr.read().decode().replace(str(source), "")
    megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return f"{time.perf_counter() - began:5.1f} s {megabytes:5.0f} MB  {said.strip()[:90]}"


def main() -> None:
    """The files are made by another process, so that this one stays small for its children."""
    print(f"{'peer: the set multi':<32}", cost("multi"))
    with tempfile.TemporaryDirectory() as folder:
        make = "import sys, pathlib; from tests.trials.files.costly import *\n"
        make += "for name in FILES: write(pathlib.Path(sys.argv[1], name))"
        subprocess.run([sys.executable, "-c", make, folder], check=True)
        for path in sorted(Path(folder).iterdir()):
            print(f"{path.name:<22}{path.stat().st_size // 1000:>7} kB", cost(path), flush=True)


if __name__ == "__main__":
    main()
