"""Fonts for the names that users give, which may be in any script."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib import font_manager

from trials.study.design.texts.fonts import BUILT_IN, bundled, missing_characters


@contextmanager
def fonts_for(text: str) -> Iterator[None]:
    """Figures that are drawn and saved within it take the letters that matplotlib's font lacks from the game's."""
    families = list(matplotlib.rcParams["font.family"])
    own = font_manager.get_font(font_manager.findfont(font_manager.FontProperties())).get_charmap()
    missing = "".join(each for each in dict.fromkeys(text) if each.isprintable() and ord(each) not in own)
    for path in map(bundled, BUILT_IN.values()):
        if missing and (still_missing := missing_characters(path, missing)) != missing:
            font_manager.fontManager.addfont(path)
            families.append(font_manager.get_font(path).family_name)
            missing = still_missing
    if missing:
        logging.getLogger("herdlab").warning("Warning: the figures show boxes for the characters %s.", missing[:20])
    finder = logging.getLogger("matplotlib.font_manager")
    finder.addFilter(_is_not_of_a_weight)
    try:
        with matplotlib.rc_context({"font.family": families}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            yield
    finally:
        finder.removeFilter(_is_not_of_a_weight)


def _is_not_of_a_weight(record: logging.LogRecord) -> bool:
    """The game's fonts have no bold, which is no matter for the user."""
    return "font weight" not in record.getMessage()
