"""Text as pictures: wrapped, in mixed styles, and in both directions of writing."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pygame

from game.display.fonts import REGULAR, font
from game.display.style import INK, Colour
from trials.study.design.texts.markdown import Run

_SCRIPTS = {"R": "Hebr", "AL": "Arab"}
_WIDE = "\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
_WORD = re.compile(f"\n|[{_WIDE}][、。，．！？」』）]* *|[^ \n{_WIDE}]+ *| +")
"""What a line may end after. Chinese and Japanese have no spaces, and may end one anywhere."""


class Letter(NamedTuple):
    """A character with its style, and its level in Unicode's bidirectional algorithm: odd for right to left."""

    character: str
    bold: bool
    italic: bool
    level: int


def runs_right_to_left(text: str) -> bool:
    """Whether a text's first letter does."""
    return unicodedata.bidirectional(next(filter(str.isalpha, text), "a")) in _SCRIPTS


@lru_cache(maxsize=256)
def lettering(
    text: str, size: int, colour: Colour = INK, bold: bool = False, wrap: int = 0, face: Path = REGULAR
) -> pygame.Surface:
    """Plain text as one picture, wrapped at a width in pixels if one is given."""
    text = text.replace("\0", "").expandtabs(4)
    if not _has_right_to_left(text):
        return font(size, bold, face).render(text, True, colour, None, wrap)
    return stacked(typeset([Run(text, bold and face == REGULAR)], size, colour, wrap, face))


def stacked(lines: Sequence[pygame.Surface]) -> pygame.Surface:
    """Pictures one below another."""
    size = max((line.width for line in lines), default=1), sum(line.height for line in lines)
    whole, top = pygame.Surface(size, pygame.SRCALPHA), 0
    for line in lines:
        whole.blit(line, (0, top), special_flags=pygame.BLEND_RGBA_MAX)
        top += line.height
    return whole


def typeset(runs: Sequence[Run], size: int, colour: Colour, width: int, face: Path) -> list[pygame.Surface]:
    """A picture of each line. Where there is a `width`, those that run from the right are that wide."""
    styles = [(run.bold, run.italic) for run in runs for _ in run.text]
    text = "".join(run.text for run in runs).replace("\0", " ").replace("\t", " ")
    lines, at = [], 0
    for paragraph in text.split("\n"):
        own = zip(paragraph, styles[at:], _levels(paragraph), strict=False)
        letters = [Letter(character, *style, level) for character, style, level in own]
        at += len(paragraph) + 1
        for line in _wrapped(letters, size, width, face):
            pieces = [_drawn(piece, size, colour, face) for piece in in_visual_order(line)]
            length = sum(piece.width for piece in pieces)
            left = max(width - length, 0) if runs_right_to_left(paragraph) else 0
            picture = pygame.Surface((max(left + length, 1), font(size, False, face).get_linesize()), pygame.SRCALPHA)
            for piece in pieces:
                picture.blit(piece, (left, 0), special_flags=pygame.BLEND_RGBA_MAX)
                left += piece.width
            lines.append(picture)
    return lines


def in_visual_order(line: Sequence[Letter]) -> list[list[Letter]]:
    """A line's stretches of one style and direction, from left to right."""
    pieces = [list(group) for _, group in groupby(line, lambda letter: letter[1:])]
    for level in range(max((letter.level for letter in line), default=0), 0, -1):
        parts = groupby([(piece[0].level >= level, piece) for piece in pieces], lambda pair: pair[0])
        pieces = [piece for turned, group in parts for _, piece in list(group)[:: -1 if turned else 1]]
    return pieces


def _has_right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(character) in _SCRIPTS for character in text)


def _levels(paragraph: str) -> list[int]:
    if not _has_right_to_left(paragraph):
        return [0] * len(paragraph)
    from bidi import algorithm

    # The library drops or refuses joiners and other marks, so each stands in as an accent, which follows its letter.
    known = ("L", "R", "AL", "EN", "ES", "ET", "AN", "CS", "NSM", "WS", "ON")
    plain = "".join(each if unicodedata.bidirectional(each) in known else "\u0301" for each in paragraph)
    storage, level = algorithm.get_empty_storage(), int(runs_right_to_left(paragraph))
    storage |= {"base_level": level, "base_dir": "LR"[level]}
    algorithm.get_embedding_levels(plain, storage)
    for resolve in (
        algorithm.explicit_embed_and_overrides,
        algorithm.resolve_weak_types,
        algorithm.resolve_neutral_types,
        algorithm.resolve_implicit_levels,
    ):
        resolve(storage, False)
    return [each["level"] for each in storage["chars"]]


def _font_of(piece: Sequence[Letter], size: int, face: Path) -> pygame.Font:
    first = piece[0]
    kinds = (unicodedata.bidirectional(letter.character) for letter in piece)
    script = next((_SCRIPTS[kind] for kind in kinds if kind in _SCRIPTS), "Hebr") if first.level % 2 else None
    return font(size, first.bold, face, script, first.italic)


def _drawn(piece: Sequence[Letter], size: int, colour: Colour, face: Path) -> pygame.Surface:
    picture = _font_of(piece, size, face).render("".join(letter.character for letter in piece), True, colour)
    if piece[0].bold and face != REGULAR:
        # A study's own font has no bold, so it is struck twice.
        picture.blit(picture.copy(), (max(size // 18, 1), 0), special_flags=pygame.BLEND_RGBA_MAX)
    return picture


def _wrapped(letters: list[Letter], size: int, width: int, face: Path) -> Iterator[list[Letter]]:
    def fits(line: list[Letter]) -> bool:
        pieces = in_visual_order(_trimmed(line))
        return not width or width >= sum(
            _font_of(piece, size, face).size("".join(letter.character for letter in piece))[0] for piece in pieces
        )

    line: list[Letter] = []
    for found in _WORD.finditer("".join(letter.character for letter in letters)):
        word = letters[slice(*found.span())]
        for part in [word] if fits(word) else [[letter] for letter in word]:
            if line and not fits(line + part):
                yield _trimmed(line)
                line = []
            line = line + part
    yield _trimmed(line)


def _trimmed(line: list[Letter]) -> list[Letter]:
    return line[: len("".join(letter.character for letter in line).rstrip(" "))]
