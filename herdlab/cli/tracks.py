"""The commands for anyone's tracks of animals: tracks and fit-herd."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from agents.errors import HerdlabError
from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table

app = typer.Typer(rich_markup_mode=None)
Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Tracks, ours or a tracker's.")]
Fps = Annotated[float | None, typer.Option(metavar="N", help="The frame rate, where time only counts frames.")]
Herder = Annotated[list[str] | None, typer.Option(metavar="ID", help="The animal that herds. May be repeated.")]
Keypoint = Annotated[str | None, typer.Option(metavar="NAME", help="The point that stands for an animal.")]
MinConfidence = Annotated[float | None, typer.Option(metavar="P", help="Drop samples that are less sure.")]
Scale = Annotated[float, typer.Option(help="Multiply positions, as by metres per pixel.")]
FlipY = Annotated[bool, typer.Option("--flip-y", help="Turn a picture's downward y upward.")]
_NOTES_SHOWN = 20


@app.command()
def tracks(
    context: typer.Context,
    files: Files,
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="A new file.")],
    fps: Fps = None,
    herder: Herder = None,
    keypoint: Keypoint = None,
    min_confidence: MinConfidence = None,
    scale: Scale = 1.0,
    flip_y: FlipY = False,
    as_json: flag.AsJson = False,
) -> None:
    """Turn trackers' files into one table of bout, time, id, role, x and y."""
    from herdlab.flocks import read_tracks
    from trials.files.spreadsheets import csv_text
    from trials.files.storage import refuse_existing, write_exactly

    refuse_existing(out)
    found = read_tracks(files, **_reading(context))
    table = found.table.round({"time": 9})
    write_exactly(out, csv_text([table.columns, *table.itertuples(index=False)]))
    ids, herders = list(table.id.unique()), list(table.id[table.role == "herder"].unique())
    if as_json:
        counts = {"rows": len(table), "bouts": table.bout.nunique(), "ids": ids, "herders": herders}
        print_json({"out": out, "formats": found.formats, **counts, "dropped": found.dropped, "notes": found.notes})
        return
    print(*(f"{path}: {kind}" for path, kind in found.formats.items()), sep="\n")
    print(f"{len(ids)} animal(s) in {table.bout.nunique()} bout(s): {', '.join(ids[:30])}")
    print(f"Herder: {', '.join(herders) or 'none; --herder names one'}")
    print(f"Dropped: {', '.join(f'{count} {reason}' for reason, count in found.dropped.items()) or 'nothing'}")
    _print_notes(found.notes)
    print(f"Wrote {len(table)} rows to {out}")


@app.command("fit-herd")
def fit_herd(
    context: typer.Context,
    files: Files,
    coefficients: Annotated[
        Literal["shared", "specific"], typer.Option(help="Over all bouts, or for each.")
    ] = "shared",
    forces: Annotated[int, typer.Option(help="6, or 4 without attraction and synchronisation.")] = 6,
    cutoff: Annotated[float, typer.Option(metavar="HZ", help="Of the filter; 0 for none.")] = 1.0,
    body_length: Annotated[
        float, typer.Option(help="In the tracks' or the field's unit.  [default: 10/9]", show_default=False)
    ] = 10 / 9,
    corners: Annotated[
        str | None, typer.Option(metavar='"X1 Y1 ... X4 Y4"', help="A field's corners, in pixels.")
    ] = None,
    field: Annotated[
        tuple[float, float] | None, typer.Option(metavar="WIDTH HEIGHT", help="Its sides on the ground.")
    ] = None,
    starts: Annotated[Literal["gate", "recorded"], typer.Option(help="What starts an animal in a replay.")] = "gate",
    assignments: flag.Assignments = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the tables and figures.")] = Path("herdlab-herd-fit"),
    fps: Fps = None,
    herder: Herder = None,
    keypoint: Keypoint = None,
    min_confidence: MinConfidence = None,
    scale: Scale = 1.0,
    flip_y: FlipY = False,
    as_json: flag.AsJson = False,
) -> None:
    """Fit the forces of Go et al. (2020) to tracks of a herded group."""
    import herdlab.flocks as flocks
    from analysis.plots.field import save_figure
    from trials.engine.settings import parse_assignments
    from trials.files.spreadsheets import csv_text, frame_csv
    from trials.files.storage import claim_folder, write_new
    from trials.files.tables import parse_number

    numbers = [parse_number(text) for text in (corners or "").replace(",", " ").split()]
    if None in numbers:
        raise HerdlabError(f"the corners {corners!r} are not all numbers")
    done = flocks.fit_herd(
        files,
        coefficients=coefficients,
        forces=forces,
        cutoff_hz=cutoff,
        body_length=body_length,
        corners=[number for number in numbers if number is not None] or None,
        field=field,
        starts=starts,
        overrides=parse_assignments(assignments or ()),
        **_reading(context),
    )
    folder = claim_folder(out)
    for title, table in (("coefficients", done.coefficients), ("errors", done.errors)):
        write_new(folder / f"{title}.csv", frame_csv(table))
    if faults := done.gaps.faults:
        listed = ((each.bout, " and ".join(each.ids), each.time_s, each.frames, each.kind) for each in faults)
        write_new(folder / "faults.csv", csv_text([("bout", "id", "time", "frames", "kind"), *listed]))
    for title, draw in done.figures.items():
        save_figure(draw(), folder / f"{title}.png")
    if as_json:
        rows = done.coefficients.to_dict("records")
        print_json({**done.means(), "coefficients": rows, "gaps": asdict(done.gaps), "out": folder})
        return
    print_table(list(done.coefficients.columns), done.coefficients.round(3).itertuples(index=False))
    print_table(("Mean error", ""), ((name, f"{value:.3f}") for name, value in done.means().items()))
    print(f"Gaps: {done.gaps.filled} samples filled, {done.gaps.left_out} left out.")
    _print_notes([*done.gaps.notes, *(str(fault) for fault in done.gaps.faults if fault.kind == "lost")])
    print(f"The tables and figures are in {folder}")


def _reading(context: typer.Context) -> dict[str, Any]:
    given = {name: context.params[name] for name in ("fps", "keypoint", "min_confidence", "scale", "flip_y")}
    return given | {"herder": context.params["herder"] or ()}


def _print_notes(notes: list[str]) -> None:
    more = [f"and {len(notes) - _NOTES_SHOWN} more"] if len(notes) > _NOTES_SHOWN else []
    print(*(f"  {note}\n" for note in notes[:_NOTES_SHOWN] + more), sep="", end="")
