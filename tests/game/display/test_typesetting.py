from pathlib import Path

import matplotlib
import pygame
import pytest

from game.display import typesetting
from game.display.fonts import REGULAR
from game.display.style import INK
from trials.study.design.texts.markdown import Run

DEJAVU = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")


@pytest.mark.parametrize(
    ("text", "from_the_left"),
    [
        ("אורך 25 דקות", [" דקות", "25", "אורך "]),
        ("שלם 12.50 דרך Pay Me בלבד", [" בלבד", "Pay Me", " דרך ", "12.50", "שלם "]),
        ("Say שלום 7 now", ["Say ", "7", "שלום ", " now"]),
        ("می\u200cشود 42", ["42", "می\u200cشود "]),
    ],
)
def test_mixed_text_is_put_in_its_visual_order(text, from_the_left):
    letters = [
        typesetting.Letter(each, False, False, level)
        for each, level in zip(text, typesetting._levels(text), strict=True)
    ]
    assert [
        "".join(each.character for each in piece) for piece in typesetting.in_visual_order(letters)
    ] == from_the_left


def test_digits_in_hebrew_are_drawn_as_they_are_in_english():
    digits, mixed = (typesetting.typeset([Run(text)], 20, INK, 0, DEJAVU)[0] for text in ("125", "אורך 125"))
    assert pygame.image.tobytes(mixed.subsurface(digits.get_rect()), "RGBA") == pygame.image.tobytes(digits, "RGBA")


@pytest.mark.parametrize("text", ["word " * 40, "w" * 200, "牛" * 100])
def test_nothing_is_wider_than_its_line(text):
    lines = typesetting.typeset([Run(text), Run(text, bold=True)], 18, INK, 200, REGULAR)
    assert len(lines) > 5
    assert max(line.width for line in lines) <= 200
