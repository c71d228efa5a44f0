"""The `herdlab trials` commands."""

from pathlib import Path
from typing import Annotated

import typer

from agents.errors import HerdlabError
from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table

app = typer.Typer(help="Make, edit, check, draw and convert trial sets.", no_args_is_help=True, rich_markup_mode=None)
_FORMS = "A .toml file is our form; .csv and .xlsx have the original game's ini columns."


@app.command("list")
def list_sets(as_json: flag.AsJson = False) -> None:
    """List the built-in sets."""
    from trials.sets.library import built_in_names, load_trials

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
    """Show where everyone starts in each trial, and on what field."""
    from agents.field import STANDARD_FIELD
    from trials.sets.library import load_trials

    found = load_trials(trial_set)
    if as_json:
        print_json(found.model_dump(mode="json", exclude={"name"}))
        return
    fields = {trial.id: found.field_of(trial) for trial in found.trials}
    factors = found.factor_levels()
    rows = (
        (
            trial.id,
            "\n".join(f"{at.role} ({at.x:.1f}, {at.y:.1f}) {at.heading_deg:.0f}°" for at in trial.herders),
            "  ".join(f"({at.x:.1f},\u00a0{at.y:.1f})" for at in trial.targets),
            *(trial.factors.get(name, "") for name in factors),
        )
        for trial in found.trials
    )
    print_table(("Trial", "Herders: x, y in m, heading", "Targets: x, y in m", *factors), rows)
    if any(field != STANDARD_FIELD for field in fields.values()):
        print_table(
            ("Trial", "Walls: x, y in m", "Obstacles", "Fences", "Sight, m", "Herder speed, m/s"),
            (
                (
                    number,
                    "{:g} to {:g}, {:g} to {:g}".format(*field.x, *field.y),
                    len(field.obstacles),
                    len(field.fences),
                    f"{field.sight_m:g}" if field.sight_m else "no fog",
                    f"{field.herder_speed:g}",
                )
                for number, field in fields.items()
            ),
        )


@app.command()
def generate(
    count: Annotated[int, typer.Option(help="How many trials.")] = 20,
    herders: Annotated[int, typer.Option(help="Seats in each: the player's, and the rest for models.")] = 1,
    targets: Annotated[
        str | None,
        typer.Option(
            metavar="N",
            help="Targets in each. Several, as in 1,3, take turns and are labelled by the factor cows.  "
            "[default: 1, or 3 with --separate]",
        ),
    ] = None,
    spacing: Annotated[float, typer.Option(help="The least distance between targets, m.")] = 2.0,
    seed: Annotated[int, typer.Option(help="The same seed gives the same set.")] = 0,
    obstacles: Annotated[int, typer.Option(help="Rocks and trees to scatter in each.")] = 0,
    gate: Annotated[
        float | None, typer.Option(metavar="WIDTH", help="A fence before the zone, with a gate this wide, m.")
    ] = None,
    size: Annotated[
        tuple[float, float] | None, typer.Option(metavar="WIDTH HEIGHT", help="The field's, m.  [default: 120 90]")
    ] = None,
    flock: Annotated[str | None, typer.Option(metavar="NAME", help="Starts for a flock model, not cows.")] = None,
    separate: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="POLICY_A POLICY_B", help="Only starts on which these predict different orders."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help=f"{_FORMS} Without it, the set is printed.")] = None,
) -> None:
    """Make a set of random starts."""
    from trials.sets.courses import with_obstacles
    from trials.sets.flock_starts import flock_trials
    from trials.sets.generating import generate_trials
    from trials.sets.separation import separating_trials
    from trials.sets.toml_sets import toml_set_text
    from trials.sets.writing import save_trials

    try:
        sizes = [] if targets is None else [int(part) for part in targets.split(",")]
    except ValueError:
        raise HerdlabError(f"--targets should be a whole number, or several as in 1,3, not {targets!r}") from None
    if (flock or separate) and len(sizes) > 1:
        raise HerdlabError("with --flock or --separate, --targets is only one number")
    if flock and (separate or herders != 1):
        raise HerdlabError("a flock's starts have one herder and no policies; a study can add teammates")
    if (flock or separate) and (gate is not None or size):
        raise HerdlabError("--gate and --size do not go with --flock or --separate; `herdlab trials edit` can add both")
    if flock:
        made = flock_trials(flock, count, animals=sizes[0] if sizes else None, seed=seed)
    elif separate:
        animals = sizes[0] if sizes else 3
        made = separating_trials(*separate, count, targets=animals, herders=herders, spacing=spacing, seed=seed)
    else:
        made = generate_trials(
            count, targets=sizes or 1, herders=herders, spacing=spacing, seed=seed, gate_m=gate, size_m=size
        )
    made = with_obstacles(made, obstacles, seed)
    if out:
        path = save_trials(made.model_copy(update={"name": out.stem}), out)
        print(f"Wrote {count} {'trial' if count == 1 else 'trials'} to {path}")
    else:
        print(toml_set_text(made), end="")


@app.command()
def edit(
    trial_set: Annotated[str, typer.Argument(metavar="SET", help="A built-in set's name, a file, or a new file.")],
    windowed: flag.Windowed = False,
    monitor: flag.Monitor = None,
    trust: flag.Trust = False,
) -> None:
    """Change a set with the mouse, try it and save it."""
    from herdlab.editing import edit_trials

    saved = edit_trials(trial_set, fullscreen=False if windowed else None)
    print(f"Wrote {saved}" if saved else "Nothing was saved.")


@app.command()
def check(trial_set: flag.SetName, as_json: flag.AsJson = False) -> None:
    """Find the faults of a set, each with its row and column."""
    from trials.sets.checking import doubts
    from trials.sets.library import load_as_it_stands

    found = load_as_it_stands(trial_set)
    warnings = list(doubts(found))
    if as_json:
        print_json({"ok": True, "trials": len(found.trials), "warnings": warnings})
    else:
        print(*(f"Warning: {warning}" for warning in warnings), f"{len(found.trials)} trials, no faults.", sep="\n")


@app.command()
def plot(
    trial_set: flag.SetName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .png, .pdf or .svg file.")] = Path("trials.png"),
) -> None:
    """Draw a contact sheet of a set's starts."""
    from analysis.plots.field import contact_sheets, save_figure
    from trials.sets.library import load_trials

    for sheet in contact_sheets(load_trials(trial_set)):
        print(f"Wrote {save_figure(sheet, out)}")


@app.command()
def convert(
    trial_set: flag.SetName,
    target: Annotated[Path | None, typer.Argument(metavar="FILE", help=_FORMS)] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The same, as a flag.")] = None,
) -> None:
    """Save a set in another form."""
    from trials.sets.library import load_trials
    from trials.sets.writing import save_trials

    if not (wanted := target or out):
        raise HerdlabError(f"name the file to write. {_FORMS}")
    print(f"Wrote {save_trials(load_trials(trial_set), wanted)}")
