"""The game's few sounds, made from sine waves."""

from functools import cache
from typing import Literal

import numpy as np
import pygame

_RATE_HZ, _NOTE_S, _RING_S = 44_100, 0.11, 0.7
_TUNES = {"herded": (880.0,), "contained": (523.25, 659.25, 783.99, 1046.5), "timeout": (392.0, 311.13)}


def sound_works() -> bool:
    """Open the sound device, if there is one."""
    try:
        if not pygame.mixer.get_init():
            pygame.mixer.init(_RATE_HZ, -16, 1, allowedchanges=0)
    except (pygame.error, NotImplementedError):
        return False
    return True


def play(name: Literal["herded", "contained", "timeout"]) -> None:
    """Start a sound, once `sound_works`."""
    pygame.mixer.Sound(buffer=samples(name)).play()


@cache
def samples(name: str) -> bytes:
    """A sound as 16-bit samples: bell-like notes that ring into each other."""
    time = np.arange(round(_RING_S * _RATE_HZ)) / _RATE_HZ
    gap, notes = round(_NOTE_S * _RATE_HZ), _TUNES[name]
    wave = np.zeros(len(time) + gap * (len(notes) - 1))
    for number, pitch in enumerate(notes):
        tone = np.sin(2 * np.pi * pitch * time) + 0.25 * np.sin(4 * np.pi * pitch * time)
        wave[number * gap :][: len(time)] += tone * np.minimum(time / 0.005, 1) * np.exp(-8 * time)
    return np.array(wave / np.abs(wave).max() * 9000, np.int16).tobytes()
