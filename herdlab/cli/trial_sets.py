"""The `herdlab trials` commands."""

import typer

from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table

app = typer.Typer(help="List and inspect trial sets.", no_args_is_help=True, rich_markup_mode=None)


@app.command("list")
def list_sets(as_json: flag.AsJson = False) -> None:
    """List the built-in sets."""
    from trials.library import built_in_names, load_trials

    sets = [
        {
            "name": found.name,
            "trials": len(found.trials),
            "population": found.population,
            "description": found.description,
        }
        for found in map(load_trials, built_in_names())
    ]
    if as_json:
        print_json({"sets": sets})
    else:
        print_table(("Name", "Trials", "Population", "Description"), (list(found.values()) for found in sets))


@app.command()
def show(trial_set: flag.SetName, as_json: flag.AsJson = False) -> None:
    """Show where everyone starts in each trial."""
    from trials.library import load_trials

    found = load_trials(trial_set)
    if as_json:
        print_json(found.model_dump(mode="json", exclude={"name"}))
        return
    rows = (
        (
            trial.id,
            "\n".join(f"{at.role} ({at.x:.1f}, {at.y:.1f}) {at.heading_deg:.0f}°" for at in trial.herders),
            "  ".join(f"({at.x:.1f},\u00a0{at.y:.1f})" for at in trial.targets),
        )
        for trial in found.trials
    )
    print_table(("Trial", "Herders: x, y in m, heading", "Targets: x, y in m"), rows)
