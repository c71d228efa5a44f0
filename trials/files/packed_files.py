"""Files that are packed with gzip, which is told by their content."""

import gzip
import io
import zlib
from pathlib import Path

from agents.errors import HerdlabError
from trials.files.text_files import MEGABYTE, read_bytes

GZIP_MARK = b"\x1f\x8b"
_OTHER_PACKERS = {
    b"BZh91AY": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf": "7-Zip",
    b"Rar!\x1a": "RAR",
    GZIP_MARK: "gzip twice",
}
_TAR_MARK_AT = 257


def without_gz(path: Path) -> Path:
    """The name that a file had before it was packed."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def read_unpacked(path: Path, limit: int) -> bytes:
    """A file's content, unpacked if need be, unless either is larger than `limit` bytes."""
    data = read_bytes(path, limit)
    if data.startswith(GZIP_MARK):
        data = _unpacked(data, path, limit)
    packer = next((name for mark, name in _OTHER_PACKERS.items() if data.startswith(mark)), None)
    if packer or data.startswith((b"ustar\0", b"ustar  \0"), _TAR_MARK_AT):
        raise HerdlabError(f"{path}: it is packed with {packer or 'tar'}; unpack it first")
    return data


def _unpacked(data: bytes, path: Path, limit: int) -> bytes:
    """The size that a packed file states may be false, so it is counted piece by piece."""
    pieces, size = [], 0
    try:
        with gzip.open(io.BytesIO(data)) as file:
            while piece := file.read(MEGABYTE):
                if (size := size + len(piece)) > limit:
                    raise HerdlabError(f"{path}: it unpacks to more than the limit of {limit // MEGABYTE} MB")
                pieces.append(piece)
    except (OSError, EOFError, zlib.error):
        raise HerdlabError(f"{path}: the gzip file is damaged or cut short; copy it again") from None
    return b"".join(pieces)
