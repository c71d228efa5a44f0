"""Saving a replay as a picture or a film, without a display."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pygame
from PIL import Image

from agents.errors import HerdlabError
from game.display.window import Window
from game.replay.picture import Measure, Picture, Showing
from game.views.compositor import Compositor
from trials.files.storage import write_new
from trials.logs.log import Log

SUFFIXES = (".png", ".gif", ".mp4")
_SIZE, _GIF_SIZE = (1280, 720), (896, 504)
_FPS, _GIF_FPS = 25, 10
_MOST_GIF_FRAMES = 150
"""A GIF is held in memory whole, so a long trial is speeded up to fit."""


def save_replay(
    logs: Sequence[Log], measure: Measure, wanted: Path, first_person: bool, at_s: float | None, speed: float
) -> Path:
    """Save by the suffix, under a name that is free. A picture shows `at_s`, by default the end."""
    suffix = wanted.suffix.lower()
    window = Window(pygame.Surface(_GIF_SIZE if suffix == ".gif" else _SIZE, 0, 32))
    picture = Picture(Compositor(window), logs, measure)
    end = picture.duration_s

    def frames(times: Iterable[float], note: str = "") -> Iterator[Image.Image]:
        for time in times:
            picture.draw(Showing(min(time, end), 0 if first_person else None), note)
            yield Image.frombytes("RGB", window.size, pygame.image.tobytes(window.surface, "RGB"))

    step = max(speed / _GIF_FPS, end / _MOST_GIF_FRAMES) if suffix == ".gif" else speed / _FPS
    film = frames(np.arange(0, end + step, step), f"speed {step * (_GIF_FPS if suffix == '.gif' else _FPS):.2g}×")
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"replay{suffix}")
        if suffix == ".png":
            next(frames([end if at_s is None else at_s])).save(draft)
        elif suffix == ".gif":
            # One palette for all frames keeps still parts still, and the file small.
            palette = next(frames([end / 2])).quantize(
                255, Image.Quantize.FASTOCTREE if first_person else None, kmeans=0
            )
            first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in film)
            first.save(draft, save_all=True, append_images=rest, duration=1000 // _GIF_FPS, loop=0)
        else:
            _encode(film, draft)
        return write_new(wanted, draft.read_bytes())


def _encode(frames: Iterable[Image.Image], path: Path) -> None:
    try:
        import imageio_ffmpeg
    except ImportError:
        raise HerdlabError('an mp4 needs the extra `video`: pip install ".[video]" in Herdlab\'s folder') from None
    encoder = imageio_ffmpeg.write_frames(str(path), _SIZE, fps=_FPS, output_params=["-preset", "veryfast"])
    encoder.send(None)
    for frame in frames:
        encoder.send(frame.tobytes())
    encoder.close()
