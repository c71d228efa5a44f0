"""Why a TOML file cannot be read, in words for someone who typed it in a word processor."""

import re
import unicodedata

_PLACE = re.compile(r"\s*\(at (?:line (\d+), column (\d+)|end of document)\)")
_CURLY = "“”„‟‘’‚‛«»＂＇"
_RANGE = re.compile(r"(?:[\[,]|^)\s*\d+\s*(?:[-–—:]|\.\.+|to)\s*\d+\s*(?:[,\]]|$)")
_NAME = re.compile(r"(?:^\s*\[[\w.-]*\.|[{,]|^)\s*([^\s=\"'{}\[\],#][^=\"'{}\[\],#]{0,60}?)\s*(=\s*\{?|\]\s*$)")
_SHOWN = 100
WRITE_A_PATH = 'write a path with forward slashes, as in "sets/trials.csv", or in single quotes'
_BY_VALUE = (
    (r"(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"[+-]?\d+,\d+\s*(#|$)", "write a number with a point, as in 1.5"),
    (r"[+-]?0\d", "a number may not start with 0; put it in quotes if it is text"),
    (r"[+-]?\.\d", "write a 0 before the point, as in 0.5"),
    (r"[+-]?[\d.]+\s*[A-Za-z%°]", "write the number without its unit"),
    (r"(#|$)", "the value is missing"),
    (r"(?!(true|false)\b)[^\W\d]", 'text goes in quotes, as in "single"'),
)
_BY_MESSAGE = (
    ("Cannot overwrite", "this key is given twice"),
    ("Duplicate inline", "a key is given twice"),
    ("Cannot declare", "this table is there already; one that may come again is written with [[double brackets]]"),
    ("Illegal character '\\n'", 'a quote is not closed; text of several rows goes in """three quotes"""'),
    ("Unterminated", "a quote is not closed"),
    ("Unclosed array", "a comma or the closing ] of a list is missing"),
    ("Unclosed inline", "a comma or the closing } is missing; all between { and } must be on one row"),
    ("Expected '='", "a setting is written as key = value, with no space in the key; a remark starts with #"),
)


def toml_fault(text: str, error: Exception) -> str:
    """The row, the cause, and the row's text with a mark under the place."""
    if not (place := _PLACE.search(str(error))):
        return f"not valid TOML: {error}"
    if text.startswith("{\\rtf"):
        return "row 1: this is rich text; in your editor, choose plain text and save it again"
    message, lines = str(error)[: place.start()], text.split("\n")
    row = int(place[1]) if place[1] else _last_opening(lines, message)
    column = int(place[2]) - 1 if place[2] else len(lines[row - 1])
    if opening := _text_left_open(lines[:row]):
        row, column, message = opening, len(lines[opening - 1]), "Unterminated"
    line = lines[row - 1]
    if _RANGE.search(line.partition("#")[0]) and message.startswith("Unclosed array"):
        cause = "a list cannot hold a range; write out every number, as in [6, 7, 8, 9]"
    else:
        column, cause = _odd_character(line, column) or (column, _cause(line, column, message))
    start = max(column - _SHOWN // 2, 0) if len(line) > _SHOWN else 0
    shown = "".join(each if each.isprintable() else " " for each in line[start : start + _SHOWN])
    marked = f"    {shown}\n    {' ' * (column - start)}^"
    return f"row {row}: not valid TOML: {cause} (line {row}, column {column + 1})\n{marked}"


def _text_left_open(lines: list[str]) -> int | None:
    """The row of a long text that runs on to where the next one begins."""
    opened = None
    for row, line in enumerate(lines, 1):
        if opened and re.match(r'\s*[\w.-]+\s*=\s*"""', line):
            return opened
        if line.count('"""') % 2 and (opened or not line.lstrip().startswith("#")):
            opened = None if opened else row
    return None


def _last_opening(lines: list[str], message: str) -> int:
    """For a fault that shows only at the end of the file: the row that probably began it."""
    marks = ('"""', "'''") if message.startswith("Unterminated") else ()
    rows = [row for row, line in enumerate(lines, 1) if any(mark in line for mark in marks)]
    return (rows or [row for row, line in enumerate(lines, 1) if line.strip()] or [1])[-1]


def _odd_character(line: str, column: int) -> tuple[int, str] | None:
    """One that looks right and is not. A curly closing quote shows as a fault only at the end of its row."""
    closing = [at for at, each in enumerate(line) if each in _CURLY][-1:] if line.count('"') % 2 else []
    for at in (column, *closing):
        if at >= len(line) or (character := line[at]).isascii():
            continue
        if character in _CURLY:
            return at, f'{character} is a curly quote, as a word processor makes; type a straight " instead'
        name = unicodedata.name(character, "").lower().replace("zero width", "zero-width")
        if unicodedata.category(character) in ("Zs", "Cf"):
            return at, f"there is a {name} here, which cannot be seen; delete it, or type a plain space"
        if character in "−–—":
            return at, f"{character} is not a minus sign here; type - instead"
        if (plain := unicodedata.normalize("NFKC", character)).isascii():
            return at, f"{character} is a {name}; type {plain} instead"
    return None


def _name_to_quote(line: str, column: int, message: str) -> str | None:
    """A key that the user chose, such as a level's. Any other key with a space is a misspelt setting."""
    start = max(column - 2 * _SHOWN, 0)
    found = [(each[1], each[2], each.span(1)) for each in _NAME.finditer(line[: column + _SHOWN], start)]
    if message.startswith(("Invalid initial character", "Invalid statement", "Expected '='", "Expected ']'")):
        names = (
            name
            for name, end, (first, last) in found
            if first <= column < last and (" " not in name or end[-1] in "{]")
        )
        return next((name for name in names if re.match(r"[\w+<>]", name)), None)
    if message.startswith(("Cannot mutate", "Cannot overwrite")):
        # Beside a level 1, the level 1.5 is a part of it.
        return next((name for name, _, _ in found if re.fullmatch(r"-?\d+\.\d\w*", name)), None)
    return None


def _cause(line: str, column: int, message: str) -> str:
    if line.startswith("```"):
        return "this row is a mark that came with copied text; delete it, and the one like it at the end"
    if "\\" in line[: column + 1] and message.startswith(("Unescaped", "Invalid hex", "Escaped")):
        return f"between double quotes a backslash has a meaning of its own; {WRITE_A_PATH}"
    if name := _name_to_quote(line, column, message):
        return f'a name with anything but a to z, digits, _ and - goes in quotes, as in "{name}"'
    if cause := next((cause for start, cause in _BY_MESSAGE if message.startswith(start)), None):
        return cause
    value = (
        line[column:]
        if message.startswith("Invalid value")
        else line[: column + 1].rpartition("=")[2] + line[column + 1 :]
    )
    if message.startswith("Expected newline") and value.strip().startswith('"'):
        return 'something follows the closing quote; a quote within a text is written \\"'
    found = (cause for pattern, cause in _BY_VALUE if re.match(pattern, value.strip()))
    return next(found, message[0].lower() + message[1:]) if "=" in line else message[0].lower() + message[1:]
