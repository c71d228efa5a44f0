"""The commands for the flock models as science: flock and fit-herd."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from agents.errors import HerdlabError
from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table, workers

app = typer.Typer(rich_markup_mode=None)


@app.command()
def flock(
    name: Annotated[str, typer.Argument(help="merino, foragers, harems or mares.")],
    n: Annotated[int | None, typer.Option("--n", help="How many animals.  [default: the paper's]")] = None,
    seed: int = 0,
    duration: Annotated[float | None, typer.Option(metavar="SECONDS", help="[default: the paper's]")] = None,
    discard: Annotated[float, typer.Option(metavar="SECONDS", help="Run this long before the tracks begin.")] = 0,
    physics: Annotated[str | None, typer.Option("--physics", "--preset", metavar="PRESET")] = None,
    assignments: flag.Assignments = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="The tracks, or a sweep's table.")] = None,
    watch: Annotated[bool, typer.Option("--watch", help="Show the run in a window.")] = False,
    windowed: flag.Windowed = False,
    vary: flag.Vary = None,
    seeds: Annotated[int, typer.Option(help="With --vary: seeds for each value.")] = 3,
    jobs: flag.Jobs = None,
    as_json: flag.AsJson = False,
) -> None:
    """Run a published flock model in its paper's own arena, and measure it."""
    from analysis.flocks.measures import summary
    from trials.engine.settings import parse_assignments, parse_grid
    from trials.files.spreadsheets import frame_csv
    from trials.files.storage import write_new
    from trials.runs.flock_runs import FlockRun

    run = FlockRun(name, n, seed, duration, discard, physics, parse_assignments(assignments or ()))
    files = []
    if vary:
        from analysis.flocks.sweeps import sweep_flock, trend_figure
        from analysis.plots.field import save_figure

        grid = parse_grid(vary)
        table = sweep_flock(run, grid, seeds, workers(jobs))
        measures, (across, *lines) = list(table.loc[:, "seed":].columns[1:]), grid
        files.append(write_new(out or Path(f"{name}-sweep.csv"), frame_csv(table)))
        files.append(save_figure(trend_figure(table, across, measures, lines), files[0].with_suffix(".png")))
        found = {}
    else:
        tracks = run.tracks()
        found = summary(tracks)
        if out:
            files.append(write_new(out, tracks.table().to_csv(index=False, float_format="%.6f", lineterminator="\n")))
        if watch:
            from game.app.flock_viewer import watch_tracks

            watch_tracks(tracks, fullscreen=not windowed)
    if as_json:
        print_json({"measures": found, "files": files})
        return
    if found:
        print_table(
            ("Measure", "Value"),
            ((measure, f"{value:.4g}" if value == value else "(run too short)") for measure, value in found.items()),
        )
    print(*(f"Wrote {file}\n" for file in files), sep="", end="")


@app.command("fit-herd")
def fit_herd(
    tracks: Annotated[Path, typer.Argument(metavar="TRACKS.csv", help="A table of bout, time, id, role, x and y.")],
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
) -> None:
    """Fit the forces of Go et al. (2020) to tracks of a herded group."""
    import herdlab.flocks as flocks
    from analysis.plots.field import save_figure
    from trials.engine.settings import parse_assignments
    from trials.files.spreadsheets import frame_csv
    from trials.files.storage import claim_folder, write_new
    from trials.files.tables import parse_number

    numbers = [parse_number(text) for text in (corners or "").replace(",", " ").split()]
    if None in numbers:
        raise HerdlabError(f"the corners {corners!r} are not all numbers")
    done = flocks.fit_herd(
        tracks,
        coefficients=coefficients,
        forces=forces,
        cutoff_hz=cutoff,
        body_length=body_length,
        corners=[number for number in numbers if number is not None] or None,
        field=field,
        starts=starts,
        overrides=parse_assignments(assignments or ()),
    )
    folder = claim_folder(out)
    for title, table in (("coefficients", done.coefficients), ("errors", done.errors)):
        write_new(folder / f"{title}.csv", frame_csv(table))
    for title, draw in done.figures.items():
        save_figure(draw(), folder / f"{title}.png")
    if as_json:
        rows = done.coefficients.to_dict("records")
        print_json({**done.means(), "coefficients": rows, "gaps": asdict(done.gaps), "out": folder})
        return
    print_table(list(done.coefficients.columns), done.coefficients.round(3).itertuples(index=False))
    print_table(("Mean error", ""), ((name, f"{value:.3f}") for name, value in done.means().items()))
    print(f"Gaps: {done.gaps.filled} samples filled, {done.gaps.left_out} left out.", *done.gaps.notes[:20], sep="\n")
    print(f"The tables and figures are in {folder}")
