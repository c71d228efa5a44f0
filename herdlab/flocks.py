"""The flock models as science, from Python."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from agents.animals.mares import BODY_LENGTH_M, MareParameters
from agents.errors import HerdlabError
from agents.parameters import Value
from analysis.flocks.herd_fit import preparation
from analysis.flocks.herd_fit.tracks import read_bouts

if TYPE_CHECKING:
    from analysis.flocks.herd_fit.result import HerdFit


def fit_herd(
    tracks: str | Path,
    *,
    coefficients: Literal["shared", "specific"] = "shared",
    forces: int = 6,
    cutoff_hz: float = 1.0,
    body_length: float = BODY_LENGTH_M,
    corners: Sequence[float] | None = None,
    field: tuple[float, float] | None = None,
    starts: Literal["gate", "recorded"] = "gate",
    overrides: Mapping[str, Value] | None = None,
) -> "HerdFit":
    """Fit the forces of Go et al. (2020) to a table of `bout, time, id, role, x, y`.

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
    """
    from analysis.flocks.herd_fit.result import fit_bouts

    if forces not in (4, 6) or not 0 < body_length < np.inf:
        raise HerdlabError("there are 6 or 4 forces, and the body length must be above 0")
    if (corners is None) != (field is None) or (corners is not None and len(corners) != 8):
        raise HerdlabError("mapping to the ground needs both the corners (8 numbers) and the field's two sides")
    parameters = MareParameters().changed(overrides or {})
    to_ground = preparation.ground_map(np.reshape(corners, (4, 2)), *field) if corners and field else np.asarray
    bouts, gaps = read_bouts(Path(tracks))
    try:
        scaled = [
            preparation.moved(preparation.steadied(bout), lambda points: to_ground(points) / body_length)
            for bout in bouts
        ]
        smooth = [preparation.smoothed(bout, cutoff_hz) for bout in scaled]
        return fit_bouts(smooth, gaps, parameters, coefficients == "shared", forces, starts == "gate")
    except HerdlabError as error:
        raise HerdlabError(f"{tracks}: {error}") from None
