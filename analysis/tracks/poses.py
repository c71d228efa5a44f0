"""Pose trackers, which follow several points of each animal: DeepLabCut, Lightning Pose and SLEAP."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from agents.compiled import Floats
from agents.errors import HerdlabError
from analysis.tracks.cells import Cells
from analysis.tracks.recording import MAX_SAMPLES, Reading, Recording, missing_extra, stacked

Poses = dict[str, dict[str, tuple[Floats, Floats, Floats | None]]]
"""By keypoint and then animal: x, y and confidence."""
_CENTRAL = re.compile(r"cent(re|er|roid)|body|thorax|torso|trunk|spine|back|mid", re.IGNORECASE)


def read_deeplabcut(cells: Cells, reading: Reading) -> Recording:
    """A table whose header has a row each for the individuals, the body parts and the coordinates."""
    table, first = cells.table, cells.names.index("coords")
    above = {row[first].lower(): row + [""] * len(cells.names) for row in table.head() if len(row) > first}
    if "bodyparts" not in above:
        raise table.error(table.header_row, None, "the row of `bodyparts` is missing above this one")
    columns: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for column, name in enumerate(cells.names):
        animal = above["individuals"][column] if "individuals" in above else "animal"
        columns[above["bodyparts"][column], animal][name] = column
    poses: Poses = defaultdict(dict)
    for (keypoint, animal), own in columns.items():
        if own.keys() >= {"x", "y"}:
            sure = cells.numbers(own["likelihood"]) if "likelihood" in own else None
            poses[keypoint][animal] = cells.numbers(own["x"]), cells.numbers(own["y"]), sure
    # Labelled pictures have their file names here, with the frame's number last.
    frames = np.array(cells.text(first).str.extract(r"(\d+)(?:[.,]0*|\.[a-zA-Z]+)?$")[0], np.float64)
    if np.isnan(frames).any():
        raise cells.error(int(np.isnan(frames).argmax()), first, "this is not a frame's number")
    scorer = above.get("scorer", [""] * (first + 2))[first + 1].lower()
    kind = "Lightning Pose" if re.search("heatmap|regression|lightning", scorer) else "DeepLabCut"
    return _one_point_each(table.path, kind, poses, reading, frames, cells.rows)


def read_sleap(path: Path, reading: Reading) -> Recording:
    """SLEAP's analysis file, whose `tracks` are (animals, 2, keypoints, frames)."""
    try:
        import h5py
    except ImportError:
        raise missing_extra(path) from None
    try:
        with h5py.File(path, "r") as file:
            if "tracks" not in file:
                raise HerdlabError(f"{path}: not SLEAP's analysis file; from DeepLabCut or a .slp, export CSV or that")
            wanted = [name for name in ("tracks", "point_scores", "node_names", "track_names") if name in file]
            if any(file[name].size > 2 * MAX_SAMPLES or file[name].nbytes > 16 * MAX_SAMPLES for name in wanted):
                raise HerdlabError(f"{path}: it has more than the limit of {MAX_SAMPLES:,} samples")
            held = {name: file[name][()] for name in wanted}
        keypoints, animals = ([name.decode() for name in held[key]] for key in ("node_names", "track_names"))
        points, scores = np.asarray(held["tracks"], np.float64), held.get("point_scores")
        if points.shape[1:3] != (2, len(keypoints)):
            points, scores = points.T, None if scores is None else scores.T
        animals = animals or [f"track_{number}" for number in range(len(points))]
        if points.shape[:3] != (len(animals), 2, len(keypoints)) or (
            scores is not None and scores.shape != points[:, 0].shape
        ):
            raise ValueError("its arrays do not fit its names")
    except (OSError, KeyError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise HerdlabError(f"{path}: not a readable SLEAP analysis file: {error}") from None
    poses: Poses = {
        keypoint: {
            animal: (points[a, 0, k], points[a, 1, k], None if scores is None else scores[a, k])
            for a, animal in enumerate(animals)
        }
        for k, keypoint in enumerate(keypoints)
    }
    frames = np.arange(points.shape[3], dtype=np.float64)
    return _one_point_each(path, "SLEAP", poses, reading, frames, frames + 1)


def _one_point_each(path: Path, kind: str, poses: Poses, reading: Reading, frames: Floats, rows: Floats) -> Recording:
    """One keypoint stands for an animal: a mean of those in view would jump whenever one is lost."""
    if not any(poses.values()):
        raise HerdlabError(f"{path}: it has no keypoint with an x and a y")

    def merit(name: str) -> tuple[int, bool, int]:
        seen = sum(int(np.isfinite(x).sum()) for x, _, _ in poses[name].values())
        return len(poses[name]), bool(seen and _CENTRAL.search(name)), seen

    asked = (reading.keypoint or "").casefold()
    chosen = next((name for name in poses if name.casefold() == asked), None) if asked else max(poses, key=merit)
    if chosen is None:
        raise HerdlabError(f"{path}: there is no keypoint {reading.keypoint!r}; there are: {', '.join(poses)}")
    samples = stacked([(animal, *own) for animal, own in poses[chosen].items()], frame=frames, row=rows)
    note = f"the keypoint {chosen} stands for each animal; --keypoint picks another of {', '.join(poses)}"
    return Recording(path, kind, samples, [note] * (len(poses) > 1 and not asked))
