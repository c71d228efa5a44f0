"""What someone may mean by a number that they type. The page has the same rule, and a test holds the two equal."""

import math
import re
import unicodedata

_SIGNS = {"−": "-", "－": "-", "＋": "+", "．": ".", "，": ",", "٫": "D", "٬": "'", "’": "'"}
_PLAIN = re.compile(r"\d*[.,D]?\d*")
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' ])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,D](\d*))?")


def readings_of(typed: str) -> list[float]:
    """None for what is no number, and two where a mark may be a decimal or a thousands one, as in 2,500.

    The digits of any script count. A power of ten, such as 1e3, does not.
    """
    if "D" in typed:
        return []
    text = "".join(map(_plain, typed)).strip()
    sign, text = -1 if text.startswith("-") else 1, text[1:] if text.startswith(("+", "-")) else text
    found = []
    if _PLAIN.fullmatch(text) and re.search(r"\d", text):
        found.append(re.sub("[,D]", ".", text))
    if grouped := _GROUPED.fullmatch(text):
        found.append(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return [sign * number + 0 for number in map(float, found) if math.isfinite(number)]


def _plain(character: str) -> str:
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    # Marks of direction come with digits that are typed from right to left.
    return (
        ""
        if unicodedata.category(character) == "Cf"
        else " "
        if character.isspace()
        else _SIGNS.get(character, character)
    )
