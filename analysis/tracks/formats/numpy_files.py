"""NumPy's files. TRex saves each of its columns as an array of an `.npz`. Pickled files are refused."""

import io
import math
import re
import zipfile
import zlib
from collections import Counter
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
import pandas as pd

from agents.errors import HerdlabError
from analysis.tracks.columns.cells import Cells
from analysis.tracks.track_file import MAX_BYTES, MAX_SAMPLES, too_many_samples
from trials.files.text_files import MEGABYTE

_NPY_MARK = b"\x93NUMPY"
_PICKLE = re.compile(rb"\x80[\x02-\x05]")
_PICKLED = "is pickled, and is never opened, because that could run any program"
_NAME_OF_AN_X = re.compile("^x|x$", re.IGNORECASE)
_MOST_ARRAYS = 2000


def refuse_pickles(data: bytes, path: Path) -> None:
    """Name the file that the same tracker can write instead."""
    if data.startswith(_NPY_MARK):
        if re.search(rb"'\|?O\d*'", data[:1000].partition(b"\n")[0]):
            raise HerdlabError(
                f"{path}: this .npy {_PICKLED}. From idtracker.ai, export CSV or HDF5 instead: trajectories.csv "
                "or trajectories.h5, which its command idtrackerai_format writes"
            )
        raise HerdlabError(f"{path}: an .npy array does not name its columns; save it as CSV with a header")
    if _PICKLE.match(data):
        raise HerdlabError(f"{path}: this file {_PICKLED}. Give the tracker's CSV or .h5 file instead")


def is_npz(data: bytes) -> bool:
    """Whether this is a zip archive whose first file is an array."""
    return data.startswith(b"PK\x03\x04") and data[30 : 30 + int.from_bytes(data[26:28], "little")].endswith(b".npy")


def read_npz(data: bytes, path: Path) -> tuple[Cells, list[str]]:
    """The arrays with a value for each frame as a table's columns, and the names of the others."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = archive.infolist()
            if sum(entry.file_size for entry in entries) > MAX_BYTES or len(entries) > _MOST_ARRAYS:
                limit = f"{MAX_BYTES // MEGABYTE} MB or {_MOST_ARRAYS} arrays"
                raise HerdlabError(f"{path}: it unpacks to more than the limit of {limit}")
            arrays = {entry.filename.removesuffix(".npy"): _column(archive.open(entry)) for entry in entries}
    except (
        zipfile.BadZipFile,
        zlib.error,
        TokenError,
        OSError,
        EOFError,
        ValueError,
        TypeError,
        SyntaxError,
        RuntimeError,
    ):
        raise HerdlabError(f"{path}: the .npz file is damaged or cut short; export it again") from None
    columns = {name: values for name, values in arrays.items() if values is not None and len(values)}
    lengths = Counter(len(values) for name, values in columns.items() if _NAME_OF_AN_X.search(name))
    if not lengths:
        raise HerdlabError(f"{path}: it has no arrays X and Y of plain numbers, as TRex's file of one animal does")
    if (length := lengths.most_common(1)[0][0]) > MAX_SAMPLES:
        raise too_many_samples(path)
    columns = {name: values for name, values in columns.items() if len(values) == length}
    cells = Cells(
        path, list(columns), pd.DataFrame(dict(enumerate(columns.values()))), np.arange(1, length + 1, dtype=np.float64)
    )
    return cells, [name for name in arrays if name not in columns]


def _column(file: IO[bytes]) -> np.ndarray[Any, Any] | None:
    """None for an array of objects, which would have to be unpickled, and for one that is no list."""
    is_first_version = np.lib.format.read_magic(file) == (1, 0)
    read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    shape, _, kind = read_header(file)
    if kind.kind not in "biufU" or not shape or math.prod(shape) != shape[0]:
        return None
    values = np.frombuffer(file.read(MAX_BYTES), kind, shape[0])
    return values.astype(np.int8 if kind.kind == "b" else kind.newbyteorder("="))
