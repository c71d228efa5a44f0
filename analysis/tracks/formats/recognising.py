"""Telling the kind of a file by its content."""

from dataclasses import replace
from pathlib import Path

from agents.errors import HerdlabError
from analysis.tracks.columns import positions
from analysis.tracks.columns.cells import Cells
from analysis.tracks.formats import deeplabcut, hdf5_files, numpy_files, plain_tables
from analysis.tracks.options import TrackOptions
from analysis.tracks.track_file import MAX_BYTES, TrackFile
from trials.files.packed_files import read_unpacked
from trials.files.tables import Table, column_name, tables_in

_EXPECTED = (
    "positions: x and y, a pair such as dog_x and dog_y for each animal, or longitude and latitude. "
    "--x-column and --y-column name other columns"
)


def read_track_file(path: Path, options: TrackOptions) -> list[TrackFile]:
    """The tracks in a file, or in each of its sheets."""
    data = read_unpacked(path, MAX_BYTES)
    numpy_files.refuse_pickles(data, path)
    if data.startswith(hdf5_files.MARK):
        return [_without_column_options(hdf5_files.read_hdf5(data, path, options), options)]
    if numpy_files.is_npz(data):
        cells, other_arrays = numpy_files.read_npz(data, path)
        found = plain_tables.read_plain_table(cells, options)
        return [replace(found, columns=replace(found.columns, ignored=found.columns.ignored + other_arrays))]

    def is_header(names: list[str]) -> bool:
        return deeplabcut.is_header(names) or positions.is_header(names, options)

    tables = _wanted_sheets(list(tables_in(data, path, is_header, _EXPECTED, MAX_BYTES)), options)
    sheets = [Cells.of_table(table, table.sheet if len(tables) > 1 else "") for table in tables]
    # EthoVision writes a sheet for each animal. In another workbook, one sheet may be a cleaned copy of another.
    if len(sheets) > 1 and not options.sheets and not all(map(plain_tables.is_ethovision, sheets)):
        names = ", ".join(repr(table.sheet) for table in tables)
        raise HerdlabError(f"{path}: several sheets hold tracks: {names}; choose with --sheet, which may be repeated")
    return [
        _without_column_options(deeplabcut.read_csv(cells, options), options)
        if deeplabcut.is_header(cells.names)
        else plain_tables.read_plain_table(cells, options)
        for cells in sheets
    ]


def _wanted_sheets(tables: list[Table], options: TrackOptions) -> list[Table]:
    if not (options.sheets and tables[0].sheet):
        return tables
    there = {column_name(table.sheet) for table in tables}
    for name in options.sheets:
        if column_name(name) not in there:
            names = ", ".join(table.sheet for table in tables)
            raise HerdlabError(f"{tables[0].path}: no sheet {name!r} holds tracks; these do: {names}")
    return [table for table in tables if column_name(table.sheet) in map(column_name, options.sheets)]


def _without_column_options(found: TrackFile, options: TrackOptions) -> TrackFile:
    if options.chooses_columns:
        found.notes.append(f"the columns of {found.kind} are fixed, so the flags that choose columns are not used")
    return found
