"""The flock models as science: `herdlab flock`."""

from pathlib import Path
from typing import Annotated

import typer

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
    monitor: flag.Monitor = None,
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
