"""Which font file a study's text is shown in, and whether it has every letter."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from agents.errors import HerdlabError

BUILT_IN = {
    "latin": "NotoSans-Regular.ttf",
    "chinese": "NotoSansSC-Regular.otf",
    "japanese": "NotoSansJP-Regular.otf",
    "korean": "NotoSansKR-Regular.ttf",
}


def bundled(name: str) -> Path:
    """One of the Noto fonts that come with pygame-gui, so text looks the same on every machine."""
    package = find_spec("pygame_gui")
    return Path(str(package and package.origin)).with_name("data") / name


def font_path(font: str, folder: Path) -> Path:
    """A built-in font by name, or a file relative to a study's folder."""
    return bundled(BUILT_IN[font]) if font in BUILT_IN else folder / font


def missing_characters(path: Path, text: str) -> str:
    """The characters of a text that a font would show as boxes."""
    covered = _covered_by_a_built_in(path) if path.parent == bundled("") else _covered(path)
    shown = (character for character in dict.fromkeys(text) if character.isprintable())
    return "".join(character for character in shown if ord(character) not in covered)


def _covered(path: Path) -> frozenset[int]:
    from fontTools.ttLib import TTFont

    try:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            return frozenset(font.getBestCmap())
    except Exception as error:  # fontTools raises many kinds for a damaged file.
        cause = getattr(error, "strerror", None) or "it is not a TrueType or OpenType font"
        raise HerdlabError(f"{path}: {cause}; the built-in fonts are {', '.join(BUILT_IN)}") from None


_covered_by_a_built_in = cache(_covered)
"""Reading a font is most of the work of loading a study, and these never change."""
