"""The `herdlab sweep` command."""

from pathlib import Path
from typing import Annotated

import typer

from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table, workers

app = typer.Typer(rich_markup_mode=None)


@app.command()
def sweep(
    sets: Annotated[list[str] | None, typer.Argument(metavar="SET...", help="Trial sets.  [default: single]")] = None,
    herder: Annotated[list[str] | None, typer.Option(metavar="NAME", help="A model herder. May be repeated.")] = None,
    vary: flag.Vary = None,
    seeds: Annotated[int, typer.Option(help="How many seeds for each trial.")] = 1,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The same folder again resumes.")] = Path("herdlab-sweep"),
    physics: flag.Physics = None,
    time_limit: flag.TimeLimit = None,
    sight: flag.Sight = None,
    herder_speed: flag.HerderSpeed = None,
    seed: flag.Seed = None,
    assignments: flag.Assignments = None,
    only: flag.Only = None,
    jobs: flag.Jobs = None,
    scheduler: flag.Scheduler = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Run a grid of sets, herders, parameters and seeds into one table and a plot."""
    import herdlab.batches as batches
    from trials.engine.settings import parse_assignments, parse_grid

    done = batches.sweep(
        sets or ["single"],
        out,
        herders=herder or batches.EACH_SETS_HERDER,
        vary=parse_grid(vary or ()),
        seeds=seeds,
        workers=workers(jobs, scheduler),
        physics=physics,
        time_limit_s=time_limit,
        sight_m=sight,  # type: ignore[arg-type]
        herder_speed=herder_speed,
        seed=seed,
        overrides=parse_assignments(assignments or ()),
        only=only,
    )
    if as_json:
        print_json(
            {"trials": len(done.table), "resumed": done.resumed, "table": done.table_file, "figure": done.figure_file}
        )
        return
    keys = list(done.table.loc[:, :"seed"].columns[:-1])
    rows = (
        (*cell, f"{(own.outcome == 'contained').sum()} of {len(own)}", f"{own.duration_s.median():.1f}")
        for cell, own in done.table.groupby(keys, sort=False)
    )
    print_table((*keys, "contained", "median time (s)"), rows)
    resumed = "1 trial was" if done.resumed == 1 else f"{done.resumed} trials were"
    print(f"Wrote {done.table_file} and {done.figure_file}. {resumed} done already.")
