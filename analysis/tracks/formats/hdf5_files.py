"""HDF5 files: SLEAP's analysis file, DeepLabCut's table, and idtracker.ai's trajectories."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from agents.errors import HerdlabError
from analysis.tracks.formats import deeplabcut
from analysis.tracks.formats.keypoints import Poses, one_point_each
from analysis.tracks.formats.pandas_frames import Array, is_frame, read_frame
from analysis.tracks.options import TrackOptions
from analysis.tracks.track_file import (
    MAX_SAMPLES,
    ColumnsUsed,
    Point,
    TrackFile,
    missing_extra,
    stacked,
    too_many_samples,
)
from trials.files.tables import tidy

MARK = b"\x89HDF"
_SLEAP_AXES = ["track", "xy", "node", "frame"]
_MOST_BYTES = 24 * MAX_SAMPLES
_MOST_POINTS = 50_000


def read_hdf5(data: bytes, path: Path, options: TrackOptions) -> TrackFile:
    """Tell the program by what the file holds."""
    try:
        import h5py
    except ImportError:
        raise missing_extra(path) from None
    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            return _Reader(file, path, options).tracks()
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError, OverflowError) as error:
        detail = f" ({error})" if type(error) is ValueError else ""
        cause = f"this HDF5 file is damaged, or is saved in a way that is not read{detail}"
        raise HerdlabError(f"{path}: {cause}; export the tracks as CSV") from None


class _Reader:
    def __init__(self, file: Any, path: Path, options: TrackOptions) -> None:
        self.file, self.path, self.options, self._bytes = file, path, options, 0

    def tracks(self) -> TrackFile:
        nodes = {name: self._node(self.file, name) for name in self.file}
        if frames := [name for name, node in nodes.items() if is_frame(node)]:
            if len(frames) > 1:
                raise HerdlabError(f"{self.path}: it holds several tables, {', '.join(frames[:6])}; save one alone")
            return self._deeplabcut(nodes[frames[0]])
        if "tracks" in nodes and "node_names" in nodes:
            return self._sleap()
        if "trajectories" in nodes:
            return self._idtracker()
        if "frames" in nodes and "instances" in nodes:
            raise HerdlabError(
                f"{self.path}: this is a SLEAP project; in SLEAP, use File > Export Analysis HDF5 or CSV"
            )
        raise HerdlabError(
            f"{self.path}: not the HDF5 file of SLEAP, DeepLabCut or idtracker.ai; export the tracks as CSV"
        )

    def _node(self, group: Any, name: str) -> Any:
        link = type(group.get(name, getlink=True)).__name__
        if (
            link == "ExternalLink"
            or getattr(node := group[name], "external", None)
            or getattr(node, "is_virtual", False)
        ):
            raise ValueError("it points to other files")
        return node

    def _load(self, group: Any, name: str) -> Array:
        """A small file can stand for a vast array, so the size is checked first."""
        node = self._node(group, name)
        self._bytes += max(node.nbytes, 8 * node.size)
        if self._bytes > _MOST_BYTES:
            raise too_many_samples(self.path)
        return np.asarray(node[()])

    def _names(self, name: str) -> list[str]:
        if self._node(self.file, name).size > _MOST_POINTS:
            raise ValueError(f"it has more than {_MOST_POINTS:,} names")
        return [tidy(each.decode()) for each in self._load(self.file, name)]

    def _deeplabcut(self, group: Any) -> TrackFile:
        index, labels, columns = read_frame(group, self._load)
        if not labels or any(len(label) not in (3, 4) for label in labels):
            raise ValueError("its columns are not named by scorer, body part and coordinate")
        headings = [
            deeplabcut.Heading(label[0], tidy(label[1]) if len(label) == 4 else "", tidy(label[-2]), label[-1].lower())
            for label in labels
        ]
        if np.isnan(frames := deeplabcut.frame_numbers(index)).any():
            raise ValueError("its rows are not numbered by frame")
        shared = pd.DataFrame({"row": np.arange(len(frames)) + 1.0, "frame": frames})
        return deeplabcut.read_columns(self.path, headings, columns.__getitem__, shared, self.options)

    def _sleap(self) -> TrackFile:
        keypoints, animals = self._names("node_names"), self._names("track_names")
        points = np.asarray(self._load(self.file, "tracks"), np.float64)
        scores = self._load(self.file, "point_scores") if "point_scores" in self.file else None
        if "dims" in (attributes := self.file["tracks"].attrs):
            axes = json.loads(attributes["dims"])
        else:
            axes = _SLEAP_AXES if points.shape[1:3] == (2, len(keypoints)) else _SLEAP_AXES[::-1]
        points = points.transpose([axes.index(axis) for axis in _SLEAP_AXES])
        if scores is not None:
            without_xy = [axis for axis in axes if axis != "xy"]
            scores = scores.transpose([without_xy.index(axis) for axis in _SLEAP_AXES if axis != "xy"])
        if len(points) * len(keypoints) > 10 * _MOST_POINTS:
            raise too_many_samples(self.path)
        animals = animals or [f"track_{number}" for number in range(len(points))]
        if points.shape[:3] != (len(animals), 2, len(keypoints)) or (
            scores is not None and scores.shape != points[:, 0].shape
        ):
            raise ValueError("its arrays do not fit its names")
        if len(set(animals)) < len(animals):
            raise HerdlabError(f"{self.path}: two of its tracks have the same name; rename one in SLEAP")
        poses: Poses = {
            (animal, keypoint): Point(
                points[a, 0, k], points[a, 1, k], None if scores is None else scores[a, k], [f"tracks: {keypoint}"]
            )
            for a, animal in enumerate(animals)
            for k, keypoint in enumerate(keypoints)
        }
        notes: list[str] = []
        bodies = one_point_each(str(self.path), poses, self.options, notes)
        position = list(dict.fromkeys(point.position_names[0] for point in bodies.values()))
        other = ["node_names"] if scores is None else ["node_names", "point_scores"]
        ignored = [name for keypoint in keypoints if (name := f"tracks: {keypoint}") not in position]
        ignored += [name for name in self.file if name not in ("tracks", "track_names", *other)]
        columns = ColumnsUsed("column", ["track_names"], [], position, other, ignored)
        return TrackFile(
            self.path, "SLEAP", stacked(bodies, _frames(points.shape[3])), columns, notes, has_keypoints=True
        )

    def _idtracker(self) -> TrackFile:
        """Its animals count from 1, as in its CSV."""
        points = np.asarray(self._load(self.file, "trajectories"), np.float64)
        if points.ndim != 3 or points.shape[2] != 2 or not 0 < points.shape[1] <= _MOST_POINTS:
            raise ValueError("its trajectories are not frames by animals by x and y")
        bodies = {str(number): Point(x, y, None) for number, (x, y) in enumerate(points.transpose(1, 2, 0), 1)}
        shared, time = _frames(len(points)), []
        if not self.options.fps and 0 < (rate := float(self.file.attrs.get("frames_per_second", 0))) < np.inf:
            shared["time"], time = shared.frame / rate, ["frames_per_second"]
        ignored = [name for name in self.file if name != "trajectories"]
        columns = ColumnsUsed("header", [], time, ["trajectories"], [], ignored)
        return TrackFile(self.path, "idtracker.ai", stacked(bodies, shared), columns)


def _frames(count: int) -> pd.DataFrame:
    return pd.DataFrame({"row": np.arange(count) + 1.0, "frame": np.arange(count, dtype=np.float64)})
