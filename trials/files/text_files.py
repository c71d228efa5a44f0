"""Reading users' files: size limits, encodings and TOML, with errors that name the file."""

import codecs
import json
import re
import tomllib
from pathlib import Path
from typing import Any

from agents.errors import HerdlabError
from trials.files.code_pages import first_garbled_row
from trials.files.toml_faults import toml_fault

MEGABYTE = 2**20
MAX_SETTINGS_BYTES = 20 * MEGABYTE
MAX_TOML_ENTRIES = 400_000
_MOST_KEY_PARTS = 16
_DEEP_KEY = re.compile(rf"(?:\.[^.=,\n]*+){{{_MOST_KEY_PARTS}}}")
_STRING_OR_COMMENT = re.compile(
    r'"{3}(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'{3}(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, unless it is larger than `limit` bytes."""
    try:
        if path.is_dir():
            next(path.iterdir(), None)
            raise HerdlabError(f"{path}: this is a folder, not a file")
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                # A pipe reports no size, so the read is bounded too.
                data = file.read() if path.is_file() else file.read(limit + 1)
            if len(data) <= limit:
                return data
    except OSError as error:
        raise HerdlabError(f"{path}: cannot be read: {error.strerror}") from None
    raise HerdlabError(f"{path}: the file is larger than the limit of {limit // MEGABYTE} MB")


def decode(data: bytes, path: Path) -> str:
    """Text with \\n line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding not in ("utf-8", "utf-8-sig"):
            raise HerdlabError(f"{path}: the file is damaged: it is not valid {encoding.upper()}") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        if "\0" not in text.rstrip("\0") and (row := first_garbled_row(text)):
            raise HerdlabError(
                f"{path}: row {row}: the text is not UTF-8, and does not read as Western European either. "
                "Save the file as UTF-8 (in Excel: CSV UTF-8)"
            ) from None
    # A power cut can leave zeros at the end of a file, and DOS programs leave Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise HerdlabError(f"{path}: this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unmarked(data: bytes) -> str:
    head = data[:400]
    for zeros, letters, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 2 and not letters.count(0):
            return encoding
    return "utf-8"


def read_text(path: Path, limit: int = MAX_SETTINGS_BYTES) -> str:
    """A text file's content, however it was saved."""
    return decode(read_bytes(path, limit), path)


def bare_toml(text: str, line_end: str = "\n") -> str:
    """TOML with nothing left of its strings and comments but a mark and their line ends."""
    return _STRING_OR_COMMENT.sub(lambda found: "_" * (found[0][0] != "#") + line_end * found[0].count("\n"), text)


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    """The content of a TOML file, unless reading it would take far longer than any real one does."""
    bare = bare_toml(text)
    if sum(map(bare.count, "=,[{\n")) > MAX_TOML_ENTRIES:
        raise HerdlabError(f"{path}: it has more than the limit of {MAX_TOML_ENTRIES:,} values and rows")
    if deep := _DEEP_KEY.search(bare):
        row = bare.count("\n", 0, deep.start()) + 1
        raise HerdlabError(f"{path}: row {row}: a key may have at most {_MOST_KEY_PARTS} parts")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise HerdlabError(f"{path}: {toml_fault(text, error)}") from None


def read_versioned_json(
    path: Path, kind: str, supported: int, limit: int = MAX_SETTINGS_BYTES, version_key: str = "version"
) -> dict[str, Any]:
    """The content of one of our JSON files, whose `format` must be `kind`."""
    try:
        content = json.loads(read_text(path, limit))
    except (ValueError, RecursionError) as error:
        raise HerdlabError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(content, dict) or content.get("format") != kind:
        raise HerdlabError(f"{path}: not a {kind} file")
    check_version(content.get(version_key), supported, path)
    return content


def check_version(found: object, supported: int, path: Path) -> None:
    """Refuse a file whose format version this release does not know."""
    if isinstance(found, str) and found.isdigit():
        raise HerdlabError(f"{path}: the format version is missing or wrong; write {found} without quotes")
    if not isinstance(found, int) or isinstance(found, bool) or found < 1:
        raise HerdlabError(f"{path}: the format version is missing or wrong; it should be {supported}")
    if found > supported:
        raise HerdlabError(
            f"{path}: format version {found} comes from a newer Herdlab; this one reads up to {supported}"
        )
