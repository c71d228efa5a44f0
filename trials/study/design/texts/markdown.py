"""A study's Markdown as plain data, from which the window and the page both draw. Raw HTML stays text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias
from urllib.parse import unquote

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token


class Run(NamedTuple):
    """Text in one style."""

    text: str
    bold: bool = False
    italic: bool = False


@dataclass(frozen=True)
class Paragraph:
    """`level` is a heading's, or how deep a list is. `marker` is the bullet or number that starts an item."""

    runs: tuple[Run, ...]
    kind: Literal["text", "heading", "quote"] = "text"
    level: int = 0
    marker: str = ""


@dataclass(frozen=True)
class Picture:
    """A file of the study's, and what it shows."""

    file: str
    description: str


Sheet: TypeAlias = list[Paragraph | Picture]


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    # Without `lheading`, a --- straight below a line is a new page too, and not a heading.
    return MarkdownIt("commonmark", {"html": False}).disable("lheading")


def sheets_of(text: str) -> list[Sheet]:
    """The pages of a text, of which there is at least one."""
    sheets: list[Sheet] = [[]]
    numbers: list[int | None] = []
    heading, quotes, marker = 0, 0, ""
    for token in _parser().parse(text):
        if token.type == "hr":
            sheets.append([])
        elif token.type.startswith("heading"):
            heading = int(token.tag[1]) if token.nesting > 0 else 0
        elif token.type.startswith("blockquote"):
            quotes += token.nesting
        elif token.type.endswith("list_open"):
            numbers.append(int(token.attrs.get("start", 1)) if token.tag == "ol" else None)
        elif token.type.endswith("list_close"):
            numbers.pop()
        elif token.type == "list_item_open":
            number = numbers[-1]
            marker, numbers[-1] = ("•", None) if number is None else (f"{number}.", number + 1)
        elif token.type in ("fence", "code_block"):
            sheets[-1].append(Paragraph((Run(token.content.rstrip()),), level=len(numbers)))
        for part in _inline(token.children or ()):
            if not isinstance(part, Picture):
                kind: Literal["text", "heading", "quote"] = "heading" if heading else "quote" if quotes else "text"
                sheets[-1].append(Paragraph(part, kind, heading or len(numbers), marker))
                marker = ""
            else:
                sheets[-1].append(part)
    return [sheet for sheet in sheets if sheet] or [[]]


def pictures_in(text: str) -> list[str]:
    """The files that a text shows."""
    return [part.file for sheet in sheets_of(text) for part in sheet if isinstance(part, Picture)]


def _inline(tokens: Sequence["Token"]) -> Iterator[tuple[Run, ...] | Picture]:
    runs: list[Run] = []
    bold = italic = 0
    address = ""
    for token in [*tokens, None]:
        if token is None or token.type == "image":
            if any(run.text.strip() for run in runs):
                yield tuple(runs)
            runs = []
            if token:
                yield Picture(unquote(str(token.attrs["src"])).replace("\\", "/"), token.content)
            continue
        bold += token.nesting * (token.tag == "strong")
        italic += token.nesting * (token.tag == "em")
        text = {"softbreak": " ", "hardbreak": "\n"}.get(token.type, token.content)
        if token.type == "link_open":
            address = "" if token.markup == "autolink" else unquote(str(token.attrs["href"])).removeprefix("mailto:")
        elif token.type == "link_close" and address:
            # A participant cannot follow a link out of the study, so they are shown where it leads.
            text = f" ({address})"
        runs += [Run(text, bold > 0, italic > 0)] * bool(text)
