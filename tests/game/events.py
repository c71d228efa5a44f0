"""Input events for a scripted window."""

import pygame


def down(name, key=None):
    """A key goes down at the place that `name` has on a US keyboard. `key` is what the layout calls it."""
    scancode = getattr(pygame, f"KSCAN_{name.upper()}")
    return pygame.Event(
        pygame.KEYDOWN,
        key=getattr(pygame, f"K_{key or name}", None) or getattr(pygame, f"K_{name.upper()}"),
        scancode=scancode,
        mod=0,
        unicode="",
    )


def up(name):
    return pygame.Event(pygame.KEYUP, down(name).dict)


def tap(name):
    return [down(name), up(name)]


def mouse(counts):
    return pygame.Event(pygame.MOUSEMOTION, rel=(counts, 7), pos=(0, 0), buttons=(0, 0, 0))
