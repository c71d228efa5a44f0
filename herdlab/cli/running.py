"""The commands that run trials: the menu, play, watch, simulate and verify."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table, with_progress, workers
from trials.version import __version__

if TYPE_CHECKING:
    from game.replay.viewer import Replay
    from herdlab.running import RunOptions
    from trials.runs.run import TrialResult
    from trials.study.design.study import Study


def menu(
    context: typer.Context,
    windowed: flag.Windowed = False,
    monitor: flag.Monitor = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    trust: flag.Trust = False,
) -> None:
    """A first-person herding game, and a platform for human experiments. With no command, opens the menu."""
    if version:
        print(f"herdlab {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is not None:
        return
    from game.app.launch import chosen_preferences
    from game.app.menu import run_menu
    from game.display.window import NoDisplayError

    try:
        print_results(run_menu(chosen_preferences(fullscreen=False if windowed else None), _replay_of, _study_at))
    except NoDisplayError:
        _demonstrate()


def play(
    context: typer.Context,
    trial_set: flag.SetName = "single",
    participant: Annotated[str, typer.Option(metavar="ID", help="Kept as text, so 0007 stays 0007.")] = "guest",
    view: flag.View = None,
    windowed: flag.Windowed = False,
    monitor: flag.Monitor = None,
    sensitivity: Annotated[float | None, typer.Option(help="1 turns by 0.1 degrees per mouse count.")] = None,
    out: flag.Out = flag.DEFAULT_OUT,
    physics: flag.Physics = None,
    herder: flag.Herder = None,
    population: flag.Population = None,
    time_limit: flag.TimeLimit = None,
    sight: flag.Sight = None,
    herder_speed: flag.HerderSpeed = None,
    seed: flag.Seed = None,
    params: flag.ParameterFile = None,
    assignments: flag.Assignments = None,
    only: flag.Only = None,
    trust: flag.Trust = False,
) -> None:
    """Play a set, and log every trial. Model herders take any other seats."""
    import herdlab.running as running

    results = running.play(
        trial_set,
        participant=participant,
        out=out,
        view=view,
        fullscreen=False if windowed else None,
        sensitivity=sensitivity,
        **run_options(context),
    )
    print_results(results)


def watch(
    context: typer.Context,
    trial_set: flag.SetName = "single",
    herder: flag.Herder = None,
    view: flag.View = None,
    windowed: flag.Windowed = False,
    monitor: flag.Monitor = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write logs to this folder.")] = None,
    physics: flag.Physics = None,
    population: flag.Population = None,
    time_limit: flag.TimeLimit = None,
    sight: flag.Sight = None,
    herder_speed: flag.HerderSpeed = None,
    seed: flag.Seed = None,
    params: flag.ParameterFile = None,
    assignments: flag.Assignments = None,
    only: flag.Only = None,
    trust: flag.Trust = False,
) -> None:
    """Watch a model herder play a set, with its chosen animal and goal point."""
    import herdlab.running as running

    fullscreen = False if windowed else None
    print_results(running.watch(trial_set, out=out, view=view, fullscreen=fullscreen, **run_options(context)))


def simulate(
    context: typer.Context,
    trial_set: flag.SetName = "single",
    herder: flag.Herder = None,
    physics: flag.Physics = None,
    out: flag.Out = flag.DEFAULT_OUT,
    as_json: flag.AsJson = False,
    participants: Annotated[
        int | None, typer.Option(metavar="N", help="Write a study of N virtual participants. SET may be a study.")
    ] = None,
    jobs: flag.Jobs = None,
    population: flag.Population = None,
    time_limit: flag.TimeLimit = None,
    sight: flag.Sight = None,
    herder_speed: flag.HerderSpeed = None,
    seed: flag.Seed = None,
    params: flag.ParameterFile = None,
    assignments: flag.Assignments = None,
    only: flag.Only = None,
    trust: flag.Trust = False,
) -> None:
    """Run a set without a window, with the model herder in every seat."""
    if participants is not None:
        from herdlab.batches import simulate_participants, unnamed

        source = context.get_parameter_source("out")
        folder = unnamed(out) if source and source.name == "DEFAULT" else out
        study = simulate_participants(trial_set, participants, folder, workers=workers(jobs), **run_options(context))
        if as_json:
            print_json(asdict(study))
        else:
            counts = {"simulated trials": len(study.trials), "simulated viewings of recordings": study.watched}
            written = " and ".join(f"{count} {what}" for what, count in counts.items() if count) or "0 simulated trials"
            print(f'{written} are written. Next: herdlab analyze "{study.folder}"')
        return
    results = _simulate(trial_set, out, run_options(context))
    if as_json:
        print_json({"trials": [asdict(result) for result in results]})
    else:
        print_results(results)


def verify(
    log: Annotated[Path, typer.Argument(help="One of our logs, or the original game's.")],
    physics: Annotated[str | None, typer.Option(metavar="PRESET", help="Use this, not the log's parameters.")] = None,
    until: Annotated[float | None, typer.Option(metavar="SECONDS", help="Compare only up to this time.")] = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Run a log again, and report how far the animals stray from it."""
    from trials.runs import playback

    found = playback.verify(log, physics=physics, until=until)
    if as_json:
        print_json(asdict(found))
    else:
        print(f"Largest target error: {found.max_target_error_m:.6f} m in {found.duration_s:.2f} s")


def run_options(context: typer.Context) -> "RunOptions":
    """The shared flags of the running command, as the Python API takes them."""
    from trials.engine.settings import parse_assignments

    given = context.params
    return {
        "herder": given["herder"],
        "population": given["population"],
        "physics": given["physics"],
        "time_limit_s": given["time_limit"],
        "sight_m": given["sight"],
        "herder_speed": given["herder_speed"],
        "seed": given["seed"],
        "parameter_file": given["params"],
        "overrides": parse_assignments(given["assignments"] or ()),
        "only": given["only"],
    }


def _simulate(trial_set: str, out: Path, options: "RunOptions") -> list["TrialResult"]:
    import herdlab.running as running

    return running.simulate(trial_set, out=out, progress=partial(with_progress, description="Herding"), **options)


def _replay_of(path: Path) -> "Replay":
    from herdlab.replaying import prepare_replay

    return prepare_replay(path)


def _study_at(path: Path) -> "Study":
    from analysis.planning.checking import load_planned_study

    return load_planned_study(path)


def _demonstrate() -> None:
    print("There is no display, so the model herder plays the built-in set `single` instead.", flush=True)
    from analysis.plots.field import paths_figure, save_figure
    from trials.logs.reader import read_log

    results = _simulate("single", flag.DEFAULT_OUT, {})
    print_results(results)
    figure = paths_figure([read_log(result.log) for result in results if result.log])
    print(f"A picture of the paths is in {save_figure(figure, flag.DEFAULT_OUT / 'paths.png')}")


def print_results(results: list["TrialResult"]) -> None:
    """Print each trial's outcome, if there are any."""
    if results:
        rows = ((result.id, result.outcome, f"{result.duration_s:.2f}", result.log or "") for result in results)
        print_table(("Trial", "Outcome", "Time (s)", "Log"), rows)
        print(f"{sum(result.outcome == 'contained' for result in results)} of {len(results)} contained.")
