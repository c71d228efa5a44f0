"""Finding an ID in files of any kind, and taking a person's rows out of a table."""

import csv
import io
import mmap
import re
import zipfile
from collections.abc import Collection, Iterable
from pathlib import Path

from agents.errors import HerdlabError
from trials.files.spreadsheets import UTF8_MARK, unguarded
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES, MEGABYTE, read_text
from trials.participants.recruit_list import BONUSES_FILE

_ID_COLUMNS = ("participant", "recruit_id", "participant_id")
_TABLES = (".csv", ".tsv", ".txt")
_PACKED = (".gz", ".tgz", ".bz2", ".xz", ".zst", ".7z", ".rar")
"""These are not looked into, and so may hold anything."""
_MOST_UNPACKED = 20 * MEGABYTE


class Mentions:
    """Looks for some IDs as whole words, so that P1 is not found in P10."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.ids = [each for each in ids if each]
        spellings = {
            each.encode(code, "replace") for each in self.ids for code in ("utf-8", "cp1252", "unicode_escape")
        }
        words = [rb"(?<![A-Za-z0-9])" + re.escape(each) + rb"(?![A-Za-z0-9])" for each in spellings]
        wide = [rb"(?<![A-Za-z0-9]\0)" + re.escape(each.encode("utf-16-le")) + rb"(?![A-Za-z0-9])" for each in self.ids]
        self._spellings = spellings | {each.encode("utf-16-le") for each in self.ids}
        self._pattern = re.compile(b"|".join(words + wide))

    def in_name(self, name: str) -> bool:
        """Whether a file's name has one."""
        return bool(self._pattern.search(name.encode(errors="replace")))

    def in_file(self, path: Path) -> bool:
        """Whether a file or its name has one. An archive or a workbook is looked into."""
        if self.in_name(path.name):
            return True
        if not path.is_file() or not path.stat().st_size:
            return False
        if path.suffix.lower() in _PACKED:
            return True
        if zipfile.is_zipfile(path):
            return self._in_archive(path)
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            # A plain search is far quicker, and rules out most files.
            return any(content.find(each) >= 0 for each in self._spellings) and bool(self._pattern.search(content))

    def _in_archive(self, path: Path) -> bool:
        try:
            with zipfile.ZipFile(path) as archive:
                names = archive.namelist()
                parts = (archive.open(name).read(_MOST_UNPACKED) for name in names)
                return any(map(self.in_name, names)) or any(map(self._pattern.search, parts))
        except Exception:  # A damaged or locked archive raises many kinds, and may hold anything.
            return True


def without_rows_of(path: Path, ids: Collection[str]) -> str | None:
    """A table's text less the rows of some people. None if it has none, or is no table with a column of IDs."""
    try:
        if path.suffix.lower() not in _TABLES:
            return None
        text, separator, columns = read_text(path), ",", [0]
        if not path.name.startswith(Path(BONUSES_FILE).stem):
            table = read_table(path, lambda names: not set(names).isdisjoint(_ID_COLUMNS), "IDs", MAX_SETTINGS_BYTES)
            separator, columns = table.separator, [at for at, name in enumerate(table.columns) if name in _ID_COLUMNS]
        lines, kept, start = text.split("\n"), list[str](), 0
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            if not any(unguarded(cells[at].strip()) in ids for at in columns if at < len(cells)):
                kept += lines[start : reader.line_num]
            start = reader.line_num
    except (HerdlabError, csv.Error):
        return None
    if len(kept) == start:
        return None
    mark = "" if path.name.startswith(Path(BONUSES_FILE).stem) else UTF8_MARK
    return mark + "".join(f"{line}\n" for line in kept)
