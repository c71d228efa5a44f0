"""The commands for anyone's tracks of animals: tracks and fit-herd."""

import inspect
from collections.abc import Callable
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from agents.errors import HerdlabError
from analysis.tracks.options import ColumnPairs, DateOrder, TimeUnit
from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table

if TYPE_CHECKING:
    from analysis.tracks.track_file import ColumnsUsed

app = typer.Typer(rich_markup_mode=None)
Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Tracks, ours or a tracker's.")]
_NOTES_SHOWN, _NAMES_SHOWN = 20, 24


def _reading_flags(
    fps: Annotated[
        float | None, typer.Option(metavar="N", help="The frame rate, where time only counts frames.")
    ] = None,
    herder: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="The animal that herds. May be repeated.")
    ] = None,
    keypoint: Annotated[str | None, typer.Option(metavar="NAME", help="The point that stands for an animal.")] = None,
    min_confidence: Annotated[float | None, typer.Option(metavar="P", help="Drop samples that are less sure.")] = None,
    scale: Annotated[float, typer.Option(help="Multiply positions, as by metres per pixel.")] = 1.0,
    flip_y: Annotated[bool, typer.Option("--flip-y", help="Turn a picture's downward y upward.")] = False,
    id_column: Annotated[str | None, typer.Option(metavar="NAME", help="The animal's column, or none.")] = None,
    time_column: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The time's column. Repeat it for a date and a time.")
    ] = None,
    x_column: Annotated[str | None, typer.Option(metavar="NAME", help="The column of x, or of longitude.")] = None,
    y_column: Annotated[str | None, typer.Option(metavar="NAME", help="The column of y, or of latitude.")] = None,
    bout_column: Annotated[str | None, typer.Option(metavar="NAME", help="The column that tells bouts apart.")] = None,
    time_unit: Annotated[TimeUnit | None, typer.Option(help="Of a time that is a bare number.")] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="Of day, month and year in 01/02/03.")] = None,
    column_pairs: Annotated[ColumnPairs | None, typer.Option(help="What a_x, a_y, b_x, b_y stand for.")] = None,
    degrees: Annotated[bool, typer.Option("--degrees", help="x and y are longitude and latitude.")] = False,
    sheet: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A workbook's sheet. May be repeated.")
    ] = None,
) -> None:
    """The arguments of `read_tracks`, as flags."""


def _with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Put those flags in place of a command's `**reading`, where Typer looks for them."""
    *own, as_json, _ = inspect.signature(command).parameters.values()
    shared = inspect.signature(_reading_flags).parameters.values()
    vars(command)["__signature__"] = inspect.Signature([*own, *shared, as_json])
    command.__annotations__ |= _reading_flags.__annotations__
    return command


@app.command()
@_with_reading_flags
def tracks(
    files: Files,
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="A new file.")],
    as_json: flag.AsJson = False,
    **reading: Any,
) -> None:
    """Turn trackers' files into one table of bout, time, id, role, x and y."""
    from herdlab.flocks import read_tracks
    from trials.files.spreadsheets import csv_text
    from trials.files.storage import refuse_existing, write_exactly

    refuse_existing(out)
    found = read_tracks(files, **reading)
    table = found.table.round({"time": 9})
    write_exactly(out, csv_text([table.columns, *table.itertuples(index=False)]))
    ids, herders = list(table.id.unique()), list(table.id[table.role == "herder"].unique())
    if as_json:
        counts = {"rows": len(table), "bouts": table.bout.nunique(), "ids": ids, "herders": herders}
        read = {"formats": found.formats, "columns": _columns_json(found.columns)}
        print_json({"out": out, **read, **counts, "dropped": found.dropped, "notes": found.notes})
        return
    _print_columns(found.columns, found.formats)
    print(f"{len(ids)} animal(s) in {table.bout.nunique()} bout(s): {', '.join(ids[:30])}")
    print(f"Herder: {', '.join(herders) or 'none; --herder names one'}")
    print(f"Dropped: {', '.join(f'{count} {reason}' for reason, count in found.dropped.items()) or 'nothing'}")
    _print_notes(found.notes)
    print(f"Wrote {len(table)} rows to {out}")


@app.command("fit-herd")
@_with_reading_flags
def fit_herd(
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
    as_json: flag.AsJson = False,
    **reading: Any,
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
        **reading,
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
        read = {"gaps": asdict(done.gaps), "columns": _columns_json(done.columns)}
        print_json({**done.means(), "coefficients": rows, **read, "out": folder})
        return
    _print_columns(done.columns, {})
    print_table(list(done.coefficients.columns), done.coefficients.round(3).itertuples(index=False))
    print_table(("Mean error", ""), ((name, f"{value:.3f}") for name, value in done.means().items()))
    print(f"Gaps: {done.gaps.filled} samples filled, {done.gaps.left_out} left out.")
    _print_notes([*done.gaps.notes, *(str(fault) for fault in done.gaps.faults if fault.kind == "lost")])
    print(f"The tables and figures are in {folder}")


def _columns_json(columns: dict[str, "ColumnsUsed"]) -> dict[str, object]:
    return {place: asdict(used) for place, used in columns.items()}


def _print_columns(columns: dict[str, "ColumnsUsed"], formats: dict[str, str]) -> None:
    """Files in a row with the same columns share one account of them."""
    for used, files in groupby(columns, columns.__getitem__):
        print(*(f"{place}: {formats[place]}" if place in formats else place for place in files), sep="\n")
        print(f"  Animal from: {_listed(used.animal) or f'no column, but the {used.animal_from}'}")
        print(f"  Time from: {_listed(used.time) or 'no column; the frames are counted'}")
        print(f"  Position from: {_listed(used.position)}")
        if used.other:
            print(f"  Also used: {_listed(used.other)}")
        print(f"  Ignored: {_listed(used.ignored) or 'nothing'}")


def _listed(names: list[str]) -> str:
    more = f", and {len(names) - _NAMES_SHOWN} more, which --json lists" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


def _print_notes(notes: list[str]) -> None:
    more = [f"and {len(notes) - _NOTES_SHOWN} more"] if len(notes) > _NOTES_SHOWN else []
    print(*(f"  {note}\n" for note in notes[:_NOTES_SHOWN] + more), sep="", end="")
