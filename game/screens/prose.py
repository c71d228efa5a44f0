"""A study's texts as strips of picture, which can be dealt out over screens."""

from collections.abc import Iterator
from pathlib import Path

import pygame

from game.display.style import INK, MUTED
from game.display.typesetting import runs_right_to_left, typeset
from game.display.window import Window
from trials.study.design.texts.markdown import Paragraph, Picture, Run, Sheet

TEXT_SIZE = 18
_HEADING_SIZES = {1: 25, 2: 21}
_INDENT, _TALLEST_PICTURE = 28, 280


def strips_of(window: Window, sheet: Sheet, folder: Path, width: int, size: int = TEXT_SIZE) -> list[pygame.Surface]:
    """Each line and picture of a page. A strip of no width is the space between two paragraphs."""
    strips: list[pygame.Surface] = []
    for index, part in enumerate(sheet):
        if index:
            strips.append(pygame.Surface((0, window.px(4 if isinstance(part, Paragraph) and part.marker else 12))))
        if isinstance(part, Paragraph):
            strips += _lines(window, part, width, size)
        elif picture := _picture(window, folder / part.file, width):
            strips.append(picture)
        else:
            strips += _lines(window, _described(part), width, size)
    return strips


def _described(picture: Picture) -> Paragraph:
    """For one that was removed after a participant began."""
    return Paragraph((Run(f"[{picture.description}]", italic=True),))


def _picture(window: Window, path: Path, width: int) -> pygame.Surface | None:
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=("PNG", "JPEG")) as file:
            image = ImageOps.exif_transpose(file).convert("RGBA")
    except (OSError, ValueError):
        return None
    scale = min(width / image.width, window.px(_TALLEST_PICTURE) / image.height, window.unit)
    image = image.resize((max(round(image.width * scale), 1), max(round(image.height * scale), 1)))
    strip = pygame.Surface((width, image.height), pygame.SRCALPHA)
    strip.blit(pygame.image.frombytes(image.tobytes(), image.size, "RGBA"), ((width - image.width) // 2, 0))
    return strip


def _lines(window: Window, paragraph: Paragraph, width: int, size: int) -> Iterator[pygame.Surface]:
    runs, depth = paragraph.runs, min(paragraph.level + (paragraph.kind == "quote"), 8)
    if paragraph.kind == "heading":
        runs, size, depth = tuple(run._replace(bold=True) for run in runs), _HEADING_SIZES.get(depth, size), 0
    indent, mirrored = window.px(_INDENT * depth), runs_right_to_left("".join(run.text for run in runs))
    colour = MUTED if paragraph.kind == "quote" else INK
    for number, line in enumerate(typeset(runs, window.px(size), colour, width - indent, window.face)):
        strip = pygame.Surface((width, line.height), pygame.SRCALPHA)
        strip.blit(line, (0 if mirrored else indent, 0), special_flags=pygame.BLEND_RGBA_MAX)
        if paragraph.marker and not number:
            marker = window.lettering(paragraph.marker, size, MUTED)
            left = width - indent + window.px(8) if mirrored else indent - window.px(8) - marker.width
            strip.blit(marker, (left, 0), special_flags=pygame.BLEND_RGBA_MAX)
        yield strip
