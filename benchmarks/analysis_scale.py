"""The time and memory of `herdlab analyze`, on a simulated study of the paper's size and on ten times that."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from analysis.batch.workers import ALL_CORES
from trials.engine.settings import Settings
from trials.engine.setup import resolve_all
from trials.runs.run import LogDestination, run_headless
from trials.sets.library import load_trials

PARTICIPANTS = 21


def simulate_participant(job: tuple[Path, int]) -> None:
    """24 three-cow logs of a herder with its own parameters."""
    folder, number = job
    k_g, k_o, threshold = np.random.default_rng(number).uniform((38, 140, 12), (55, 200, 28)).tolist()
    settings = Settings(overrides={"k_g": k_g, "k_o": k_o, "collinear_deg": threshold})
    for order, setup in enumerate(resolve_all(load_trials("multi"), settings), 1):
        run_headless(setup, LogDestination.in_folder(folder, setup, f"sim{number}", order=order))


def measure(source: Path, out: Path) -> tuple[float, float]:
    """Seconds, and the peak memory of the command and its workers together, in MB."""
    began, peak = time.perf_counter(), 0
    with subprocess.Popen([sys.executable, "-m", "herdlab", "analyze", source, "--out", out]) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                root = psutil.Process(process.pid)
                peak = max(peak, sum(each.memory_info().rss for each in [root, *root.children(recursive=True)]))
            time.sleep(0.2)
    return time.perf_counter() - began, peak / 2**20


def main(folder: Path) -> None:
    """The larger study has the same logs again under other participants' names."""
    small, large = folder / "small", folder / "large"
    if not small.exists():
        list(ALL_CORES.map(simulate_participant, [(small, number) for number in range(PARTICIPANTS)], ""))
        large.mkdir()
        for copy in range(10):
            for log in small.glob("*.csv"):
                (large / f"{copy}{log.name}").hardlink_to(log)
                sidecar = log.with_suffix(".json").read_text().replace('"participant": "', f'"participant": "{copy}')
                (large / f"{copy}{log.stem}.json").write_text(sidecar)
    began = time.perf_counter()
    rows = sum(len(pd.read_csv(log)) for log in small.glob("*.csv"))
    print(f"Peer: pandas reads the {rows:,} rows in {time.perf_counter() - began:.1f} s")
    (first, memory), (second, most) = measure(small, folder / "out"), measure(large, folder / "out")
    print(
        f"21 × 24 logs: {first:.1f} s, {memory:.0f} MB\n"
        f"210 × 24 logs: {second:.1f} s ({second / first:.1f} times), {most:.0f} MB"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
