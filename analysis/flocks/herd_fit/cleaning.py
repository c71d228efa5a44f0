"""Taking a bout's faults out before it is fitted, and showing what was taken."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from agents.compiled import Flags, Floats
from analysis.flocks.herd_fit.bouts import Bout, Fault, Gaps
from analysis.flocks.herd_fit.preparation import steadied
from analysis.tracks.faults import Finding, mend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_FILLED_S = 0.5
_MOST_PANELS = 12
_MARKS = {
    "lost": ("o", "#e69f00"),
    "false detection": ("x", "#d55e00"),
    "swap": ("D", "#cc79a7"),
    "jump": ("^", "#009e73"),
}


@dataclass(frozen=True, eq=False)
class Cleaned:
    """A bout fit for fitting, its targets and herders as they were recorded, and what was found in them."""

    bout: Bout
    recorded: Floats
    findings: list[Finding]


def cleaned(bout: Bout, gaps: Gaps) -> Cleaned:
    """Steady the camera, undo swaps and drop false detections. Gaps of up to 0.5 s are then filled with a line."""
    longest = int(_LONGEST_FILLED_S * bout.rate_hz + 0.01)
    landmarks = bout.landmarks.copy()
    for track in landmarks.swapaxes(0, 1):
        _fill(track, longest)
    bout = steadied(replace(bout, landmarks=landmarks))
    recorded, ids = np.concatenate([bout.targets, bout.herders], axis=1), [*bout.ids, *bout.herder_ids]
    points, missing = recorded.copy(), np.isnan(recorded[..., 0])
    findings = [Finding("lost", (body,), *run) for body in range(len(ids)) for run in _runs(missing[:, body])]
    findings += mend(points, bout.rate_hz)
    for body, track in enumerate(points.swapaxes(0, 1)):
        gaps.filled += _fill(track, longest)
        for jump in (each for each in findings if each.kind == "jump" and each.bodies == (body,)):
            # With any filled frames before it, so that no line is drawn across the jump.
            track[np.flatnonzero(~missing[: jump.start, body]).max(initial=-1) + 1 : jump.stop] = np.nan
        if lost := int(np.isnan(track[:, 0]).sum()):
            gaps.left_out += lost
            gaps.notes.append(f"bout {bout.name}, {ids[body]}: {lost} of {len(track)} frames are missing, and left out")
    for each in sorted(findings, key=lambda each: each.start):
        time = round(bout.start_s + each.start / bout.rate_hz, 3)
        gaps.faults.append(
            Fault(each.kind, bout.name, [ids[body] for body in each.bodies], time, each.stop - each.start)
        )
        gaps.notes += [str(gaps.faults[-1])] * (each.kind != "lost")
    count = len(bout.ids)
    return Cleaned(
        replace(bout, targets=points[:, :count].copy(), herders=points[:, count:].copy()), recorded, findings
    )


def _runs(flags: Flags) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _fill(track: Floats, longest: int) -> int:
    """Bridge a track's short gaps in place, and extend it over those half as long at its ends. Returns the frames."""
    filled = 0
    for start, stop in _runs(np.isnan(track[:, 0])):
        count = stop - start
        if start > 0 and stop < len(track) and count <= longest:
            track[start - 1 : stop + 1] = np.linspace(track[start - 1], track[stop], count + 2)
        elif count <= longest // 2 and len(track) > count + 1:
            # The filter leans on a track's very ends, so a track that is a frame short is fitted quite differently.
            onward = track if start else track[::-1]
            onward[-count:] = onward[-count - 1] + np.outer(
                range(1, count + 1), onward[-count - 1] - onward[-count - 2]
            )
        filled += int(np.isfinite(track[start:stop, 0]).sum())
    return filled


def tracks_figure(bouts: Sequence[Cleaned]) -> "Figure":
    """The tracks that are fitted, and a mark for each fault. Bouts with the most faults come first."""
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    shown = sorted(bouts, key=lambda each: -len(each.findings))[:_MOST_PANELS]
    rows, columns = -(-len(shown) // 3), min(len(shown), 3)
    figure = Figure(figsize=(max(3.8 * columns, 8), 3.8 * rows + 0.6 + (len(shown) == 1)), layout="constrained")
    for number, each in enumerate(shown, 1):
        axes, bout = figure.add_subplot(rows, columns, number), each.bout
        axes.plot(bout.targets[..., 0], bout.targets[..., 1], color="#0072b2", linewidth=0.7, alpha=0.7)
        axes.plot(bout.herders[..., 0], bout.herders[..., 1], color="k", linewidth=1)
        for finding in each.findings[:500]:
            marker, colour = _MARKS[finding.kind]
            places = _places(each.recorded, finding)
            axes.plot(*places.T, marker=marker, color=colour, linestyle="", fillstyle="none", markeredgewidth=1.5)
            if len(each.findings) <= 8 and len(places):
                who = " and ".join([*bout.ids, *bout.herder_ids][body] for body in finding.bodies)
                label = f"{who}, {bout.start_s + finding.start / bout.rate_hz:.4g} s"
                box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
                axes.annotate(
                    label, places[0], (6, -13), textcoords="offset points", size=8, bbox=box, parse_math=False
                )
        axes.set(xlabel="x", ylabel="y")
        axes.set_aspect("equal", "datalim")
        axes.set_title(f"Bout {bout.name}: {len(each.findings) or 'no'} fault(s)", fontsize=10, parse_math=False)
    keys = [Line2D([], [], color="#0072b2", label="Animals"), Line2D([], [], color="k", label="Herder")]
    keys += [
        Line2D([], [], marker=marker, color=colour, linestyle="", fillstyle="none", label=kind.capitalize())
        for kind, (marker, colour) in _MARKS.items()
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=6, frameon=False)
    return figure


def _places(recorded: Floats, finding: Finding) -> Floats:
    """Where a fault is drawn. A lost body is marked where it was last seen, or else first."""
    frames = slice(finding.start, finding.stop)
    if finding.kind == "lost":
        frames = slice(finding.start - 1, finding.start) if finding.start else slice(finding.stop, finding.stop + 1)
    return recorded[frames, list(finding.bodies)].reshape(-1, 2)
