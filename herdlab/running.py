"""Running trial sets from Python: headless, played or watched."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from agents.errors import HerdlabError
from agents.parameters import Value
from trials.engine.replaced_values import warn_of_replaced_flags
from trials.engine.settings import Settings, make_settings
from trials.engine.setup import Setup, resolve_to_play
from trials.engine.world import World
from trials.files.names import GUEST, participant_id
from trials.runs.fast import run_fast
from trials.runs.run import DEFAULT_FOLDER, LogDestination, TrialResult, run_headless
from trials.sets.library import DEFAULT_SET, load_trials
from trials.sets.trial import TrialSet
from trials.views import View

SetSource = str | Path | TrialSet


class RunOptions(TypedDict, total=False):
    """Keyword arguments that every way of running a set takes. They beat the settings of the set and its trials.

    Attributes
    ----------
    herder
        The model for every seat that no person takes: a name, `module:Class` or a parameter file.
    population
        A name or `module:Class`, in place of the set's own.
    physics
        A preset of the population: `study` or `paper` for cows.
    time_limit_s, seed
        When a trial times out, and what everything random follows from.
    sight_m, herder_speed
        How far a herder sees in fog, or `"none"` for no fog, and its full speed in m/s.
    events
        Changes during each trial, such as `[{"at_s": 10, "sight_m": 20}]`. They add to the set's, which `[]` clears.
    parameter_file, overrides
        Parameter values from a TOML file, and by name, such as `{"k_g": 40}`.
    only
        The IDs of the trials to run. The default is all.
    """

    herder: str | Path | None
    population: str | None
    physics: str | None
    time_limit_s: float | None
    seed: int | None
    sight_m: float | Literal["none"] | None
    herder_speed: float | None
    events: Sequence[Mapping[str, Any]] | None
    parameter_file: str | Path | None
    overrides: Mapping[str, Value] | None
    only: Iterable[int] | None


def simulate(
    trials: SetSource = DEFAULT_SET,
    *,
    out: str | Path | None = DEFAULT_FOLDER,
    progress: Callable[[list[Setup]], Iterable[Setup]] = iter,
    **options: Unpack[RunOptions],
) -> list[TrialResult]:
    """Run a set with a model herder in every seat, without a window.

    Parameters
    ----------
    trials
        A built-in name, a file or a loaded set.
    out
        The folder for the logs. None writes none.
    progress
        Wraps the list of trials to show progress, as `tqdm` does.
    options
        See `RunOptions`.
    """
    return [
        run_fast(setup) if out is None else run_headless(setup, LogDestination.in_folder(Path(out), setup))
        for setup in progress(setups_for(trials, options))
    ]


def play(
    trials: SetSource = DEFAULT_SET,
    *,
    participant: str = GUEST,
    out: str | Path = DEFAULT_FOLDER,
    view: View | None = None,
    fullscreen: bool | None = None,
    sensitivity: float | None = None,
    **options: Unpack[RunOptions],
) -> list[TrialResult]:
    """Open the game, and log a person's play of a set. None leaves a value to the set, or else the saved settings."""
    from game.app.free_play import run_free_play
    from game.app.launch import chosen_preferences

    name, setups = participant_id(participant), setups_for(trials, options, with_person=True)
    preferences = chosen_preferences(view=view, fullscreen=fullscreen, sensitivity=sensitivity)
    flags = [flag for flag, value in (("view", view), ("sensitivity", sensitivity)) if value is not None]
    return run_free_play(preferences, lambda game: game.play(setups, name, Path(out)), flags)


def watch(
    trials: SetSource = DEFAULT_SET,
    *,
    out: str | Path | None = None,
    view: View | None = None,
    fullscreen: bool | None = None,
    **options: Unpack[RunOptions],
) -> list[TrialResult]:
    """Open the game, and show a model herder playing a set. It is logged only if `out` is given."""
    from game.app.free_play import run_free_play
    from game.app.launch import chosen_preferences

    setups, folder = setups_for(trials, options), None if out is None else Path(out)
    preferences = chosen_preferences(view=view, fullscreen=fullscreen)
    return run_free_play(preferences, lambda game: game.watch(setups, folder), ["view"] if view else [])


def make_world(trials: SetSource = DEFAULT_SET, trial_id: int | None = None, **options: Unpack[RunOptions]) -> World:
    """The world at the start of a trial (by default the first), to step with your own commands."""
    if trial_id is not None:
        options["only"] = [trial_id]
    return setups_for(trials, options)[0].make_world()


def setups_for(trials: SetSource, options: RunOptions, with_person: bool = False) -> list[Setup]:
    """Resolve every trial first, so that a fault is found before any is run."""
    trial_set = load_trials(trials)
    settings = settings_for(options)
    by_id = {trial.id: trial for trial in trial_set.trials}
    wanted = list(options.get("only") or by_id)
    if missing := [number for number in wanted if number not in by_id]:
        raise HerdlabError(f"the set {trial_set.name} has no trial {missing[0]}")
    setups = resolve_to_play(trial_set, map(by_id.__getitem__, wanted), settings, with_person=with_person)
    warn_of_replaced_flags(setups, settings)
    return setups


def settings_for(options: RunOptions) -> Settings:
    """The settings that some options stand for."""
    return make_settings(**{name: value for name, value in options.items() if name != "only"})  # type: ignore[arg-type]
