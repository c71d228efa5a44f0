"""The flock models as science, from Python."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from agents.animals.mares import BODY_LENGTH_M, MareParameters
from agents.errors import HerdlabError
from agents.parameters import Value
from analysis.flocks.herd_fit import preparation
from analysis.flocks.herd_fit.bouts import Gaps, bouts_of
from analysis.tracks.options import ColumnPairs, DateOrder, TimeUnit, TrackOptions
from analysis.tracks.reading import TrackTable, read_track_files
from herdlab.analysing import Paths, as_paths

if TYPE_CHECKING:
    from analysis.flocks.herd_fit.result import HerdFit


def read_tracks(
    files: Paths,
    *,
    fps: float | None = None,
    herder: str | Sequence[str] = (),
    keypoint: str | None = None,
    min_confidence: float | None = None,
    scale: float = 1.0,
    flip_y: bool = False,
    id_column: str | None = None,
    time_column: str | Sequence[str] = (),
    x_column: str | None = None,
    y_column: str | None = None,
    bout_column: str | None = None,
    time_unit: TimeUnit | None = None,
    date_order: DateOrder | None = None,
    column_pairs: ColumnPairs | None = None,
    degrees: bool = False,
    sheet: str | Sequence[str] = (),
) -> TrackTable:
    """Read trackers' files into one table of `bout, time, id, role, x, y`.

    Parameters
    ----------
    fps
        The frame rate, for files whose time only counts frames.
    herder
        The ID of the herder, or of several.
    keypoint
        For pose trackers: the point that stands for an animal. The default is a central one.
    min_confidence
        Samples below it are dropped.
    scale, flip_y
        Multiply the positions, and turn a picture's downward y upward. Otherwise they stay as they are.
    id_column, x_column, y_column, bout_column
        The columns to use, in place of those that their names suggest. An `id_column` of "none" means one animal.
    time_column
        The column of the time, or several, such as a date and a time of day.
    time_unit
        The unit of a time that is a bare number.
    date_order
        Whether 01/02/03 is day, month, year ("dmy"), or "mdy" or "ymd".
    column_pairs
        Whether pairs such as `a_x, a_y, b_x, b_y` are "animals", or the "keypoints" of one animal.
    degrees
        Whether x and y are longitude and latitude, though their names do not say so.
    sheet
        The sheet of a workbook to read, or several.

    Returns
    -------
    TrackTable
        Its `columns` says what each file's columns were taken for, and which were ignored.
    """
    options = TrackOptions(
        fps=fps,
        herders=_as_list(herder),
        keypoint=keypoint,
        min_confidence=min_confidence,
        scale=scale,
        flip_y=flip_y,
        id_column=id_column,
        time_columns=_as_list(time_column),
        x_column=x_column,
        y_column=y_column,
        bout_column=bout_column,
        time_unit=time_unit,
        date_order=date_order,
        column_pairs=column_pairs,
        degrees=degrees,
        sheets=_as_list(sheet),
    )
    return read_track_files(as_paths(files), options)


def _as_list(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def fit_herd(
    tracks: Paths,
    *,
    coefficients: Literal["shared", "specific"] = "shared",
    forces: int = 6,
    cutoff_hz: float = 1.0,
    body_length: float = BODY_LENGTH_M,
    corners: Sequence[float] | None = None,
    field: tuple[float, float] | None = None,
    starts: Literal["gate", "recorded"] = "gate",
    overrides: Mapping[str, Value] | None = None,
    **reading: Any,
) -> "HerdFit":
    """Fit the forces of Go et al. (2020) to tracks, without their lost frames, false detections and swaps.

    Parameters
    ----------
    coefficients
        One set for each animal over all bouts, or one for each animal in each bout.
    forces
        6, or 4 to leave out attraction and synchronisation.
    cutoff_hz
        Of the Butterworth filter; 0 for none.
    body_length
        In the tracks' unit, or in the field's if there are `corners`.
    corners, field
        For tracks in pixels: the x and y of a rectangle's four corners in turn, and its sides on the ground.
    starts
        In a replay, whether our gate or the record says when an animal moves.
    overrides
        Other values for the zones of `mares`.
    reading
        The keyword arguments of `read_tracks`.
    """
    from analysis.flocks.herd_fit.cleaning import cleaned, tracks_figure
    from analysis.flocks.herd_fit.result import fit_bouts

    if forces not in (4, 6) or not 0 < body_length < np.inf:
        raise HerdlabError("there are 6 or 4 forces, and the body length must be above 0")
    if (corners is None) != (field is None) or (corners is not None and len(corners) != 8):
        raise HerdlabError("mapping to the ground needs both the corners (8 numbers) and the field's two sides")
    parameters = MareParameters().changed(overrides or {})
    to_ground = preparation.ground_map(np.reshape(corners, (4, 2)), *field) if corners and field else np.asarray
    found = read_tracks(tracks, **reading)
    gaps = Gaps(notes=list(found.notes))
    try:
        clean = [cleaned(bout, gaps) for bout in bouts_of(found.samples, gaps)]
        scaled = [preparation.moved(each.bout, lambda points: to_ground(points) / body_length) for each in clean]
        smooth = [preparation.smoothed(bout, cutoff_hz) for bout in scaled]
        fit = fit_bouts(smooth, gaps, parameters, coefficients == "shared", forces, starts == "gate")
    except HerdlabError as error:
        raise HerdlabError(f"{', '.join(found.formats)}: {error}") from None
    fit.figures["tracks"] = partial(tracks_figure, clean)
    fit.columns.update(found.columns)
    return fit
