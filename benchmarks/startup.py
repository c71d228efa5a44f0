"""How soon the menu appears, and the game's peak memory. Needs Linux and a display (`xvfb-run` will do)."""

import statistics
import subprocess
import sys
import tempfile
import time

# The real command, told only to report its first frame and to end itself later.
_LAUNCH = """
import os, resource, signal, sys, threading
import game, pygame
from herdlab.cli import main

flip = pygame.display.flip
def first_flip():
    flip()
    pygame.display.flip = flip
    print("shown", flush=True)
    threading.Timer({seconds}, os.kill, (os.getpid(), signal.SIGTERM)).start()
pygame.display.flip = first_flip
try:
    main()
finally:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""
_PEER = "import pygame; pygame.display.set_mode((1920, 1080), pygame.SCALED); pygame.display.flip(); print('shown')"


def launch(code: str, *arguments: str) -> tuple[float, str]:
    """Seconds until the first frame, and the last line printed."""
    began = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [sys.executable, "-u", "-c", code, *arguments], cwd=folder, stdout=subprocess.PIPE, text=True
        ) as process,
    ):
        assert process.stdout is not None
        next(line for line in process.stdout if line.startswith("shown"))
        return time.perf_counter() - began, ("-\n" + process.stdout.read()).splitlines()[-1]


def main() -> None:
    """Start once to fill the caches, and then measure."""
    launch(_LAUNCH.format(seconds=12), "watch", "multi")
    menu = statistics.median(launch(_LAUNCH.format(seconds=0))[0] for _ in range(5))
    bare = statistics.median(launch(_PEER)[0] for _ in range(5))
    print(f"Menu on screen after {menu:.2f} s; a bare pygame window after {bare:.2f} s ({menu / bare:.1f} times)")
    print(f"Peak memory in 10 s of a trial: {float(launch(_LAUNCH.format(seconds=10), 'watch', 'multi')[1]):.0f} MB")


if __name__ == "__main__":
    main()
