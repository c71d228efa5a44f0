"""Fill numba's cache before the tests, whose processes would otherwise all compile the same functions at once.

`python -m tests.compile_first` does so in two halves, side by side. The tests also pass without it.
"""

import os
from concurrent.futures import ProcessPoolExecutor

import herdlab
from agents.catalogue import HERDERS, POPULATIONS
from tests.support import make_setup
from trials.runs.run import rehearse


def compile_views_and_animals():
    os.environ["SDL_VIDEODRIVER"] = "dummy"
    import pygame

    from game.loading.preload import Preload

    pygame.display.init()
    pygame.font.init()
    pygame.display.set_mode((320, 180), depth=32)
    Preload((320, 180)).rehearse([])
    for population in POPULATIONS:
        rehearse(make_setup(population=population, herder="still"))


def compile_herders():
    for herder in HERDERS:
        rehearse(make_setup(herder=herder))
    herdlab.simulate("gate", only=[1], out=None)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for half in [pool.submit(compile_views_and_animals), pool.submit(compile_herders)]:
            half.result()
