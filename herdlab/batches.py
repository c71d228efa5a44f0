"""Many runs at once, from Python: sweeps and virtual participants."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from agents.catalogue import DEFAULT_HERDER
from agents.errors import HerdlabError
from agents.parameters import Value
from analysis.batch.sweep import MAX_TRIALS, Sweep, run_grid
from analysis.batch.workers import ALL_CORES, Workers
from analysis.planning.checking import load_planned_study
from herdlab.running import RunOptions, SetSource, settings_for, setups_for
from trials.engine.setup import Seat, Setup
from trials.files.spreadsheets import UTF8_MARK, csv_text, frame_csv
from trials.files.storage import write_new
from trials.participants import virtual
from trials.runs.run import TrialResult
from trials.sets.library import load_trials
from trials.sets.trial import TrialSet
from trials.study.design.loading import load_study
from trials.study.folders import FOLDERS
from trials.study.records import WATCHED, read_passed
from trials.study.unattended import warn_of_markers
from trials.tutorial.lessons import TUTORIAL


@dataclass(frozen=True)
class VirtualStudy:
    """The study's folder, the values drawn for each participant by ID, and every played trial's result.

    `watched` is how many recordings they watched in all.
    """

    folder: Path
    participants: dict[str, dict[str, Value]]
    trials: list[TrialResult]
    watched: int = 0


class _Unnamed(str):
    """A default, which can be told from the same name given on purpose."""


def unnamed(folder: str | Path) -> str:
    """A folder for a new study, that leaves an existing study's data in its own."""
    return _Unnamed(folder)


_DEFAULT_OUT = unnamed("herdlab-virtual")
EACH_SETS_HERDER = (_Unnamed(DEFAULT_HERDER),)
"""For a sweep: the default herder, except where a set or a trial names its own."""
_SETTINGS_TO_VARY = ("physics", "sight_m", "herder_speed")


def simulate_participants(
    source: SetSource,
    count: int,
    out: str | Path = _DEFAULT_OUT,
    *,
    workers: Workers = ALL_CORES,
    **options: Unpack[RunOptions],
) -> VirtualStudy:
    """Let virtual participants do a trial set, in a new study under `out`, or do an existing study.

    An existing study keeps their data apart in its own folder, or is copied to `out` if that is given.
    `options` then choose only their herder and seed.
    """
    if not 1 <= count <= virtual.MAX_PARTICIPANTS:
        raise HerdlabError(f"the number of participants must be from 1 to {virtual.MAX_PARTICIPANTS}")
    settings = settings_for(options)
    study = None
    if not isinstance(source, TrialSet) and (Path(source) / "study.toml").is_file():
        study = load_planned_study(source)
    if study and any(
        options.get(name) for name in (*_SETTINGS_TO_VARY, "population", "time_limit_s", "only", "events")
    ):
        raise HerdlabError(
            "a study has its own physics, population, time limit, sight, herder speed, events and trials; "
            "set them in its study.toml"
        )
    trial_set = min(study.sets.values(), key=lambda each: each == TUTORIAL) if study else load_trials(source)
    # A set's events may suit only its study's time limit, or only its own herder.
    setups = [] if study else setups_for(trial_set, options)
    # As in a study, the herder that a set names is the teammate, and not the participant.
    as_a_player: RunOptions = {**options, "herder": options.get("herder") or settings.herder, "events": []}
    model = setups_for(trial_set, as_a_player)[0].seats[0]
    virtual.check_variable(model)
    if study:
        warn_of_markers(study.protocol)
    if study and not isinstance(out, _Unnamed):
        study = virtual.study_in(Path(out), study)
    free = (
        f"V{n:03d}"
        for n in itertools.count(1)
        if not (study and (study.folder / FOLDERS["virtual"] / f"V{n:03d}").exists())
    )
    drawn = {name: virtual.draw_player(model, settings.seed, name) for name in itertools.islice(free, count)}
    study = study or load_study(virtual.write_study_of(trial_set, setups, settings, Path(out)))
    jobs = [(study, name, Seat(herder=model.herder, parameters=model.parameters | own)) for name, own in drawn.items()]
    rows: list[list[Value]] = [
        ["participant", *next(iter(drawn.values()))],
        *([name, *own.values()] for name, own in drawn.items()),
    ]
    write_new(study.folder / "virtual-participants.csv", csv_text(rows))
    results = [result for own in workers.map(virtual.run_virtual, jobs, "Participants") for result in own]
    passed = (read_passed(study.folder / FOLDERS["virtual"] / name) for name in drawn)
    return VirtualStudy(study.folder, drawn, results, sum(key.startswith(WATCHED) for own in passed for key in own))


def sweep(
    sets: Sequence[SetSource] | SetSource,
    out: str | Path,
    *,
    herders: Sequence[str | Path] = EACH_SETS_HERDER,
    vary: Mapping[str, Sequence[Value]] | None = None,
    seeds: int = 1,
    workers: Workers = ALL_CORES,
    **options: Unpack[RunOptions],
) -> Sweep:
    """Run every combination of sets, herders, parameter values and seeds, into one table and a plot.

    Run it again with the same `out` to go on after an interruption, or to add to the grid.

    Parameters
    ----------
    vary
        Values to try for parameters of the herder or the population, and for `physics`, `sight_m` and `herder_speed`.
    seeds
        How many, from the `seed` of the options on.
    """
    from analysis.flocks.sweeps import trend_figure
    from analysis.plots.field import save_figure

    loaded, grid = (
        [load_trials(source) for source in ([sets] if isinstance(sets, SetSource) else sets)],
        dict(vary or {}),
    )
    count = sum(len(each.trials) for each in loaded) * len(herders) * seeds * math.prod(map(len, grid.values()))
    if not 1 <= count <= MAX_TRIALS:
        raise HerdlabError(f"a sweep has from 1 to {MAX_TRIALS:,} trials, and this one has {count:,}")
    cells: list[tuple[Mapping[str, object], Setup]] = []
    first_seed = settings_for(options).seed
    for trial_set, herder, values in itertools.product(loaded, herders, itertools.product(*grid.values())):
        varied = dict(zip(grid, values, strict=True))
        overrides = {**(options.get("overrides") or {}), **varied}
        chosen: Any = {name: overrides.pop(name) for name in _SETTINGS_TO_VARY if name in overrides}
        if physics := chosen.get("physics"):
            chosen["physics"] = str(physics)
        is_the_sets = isinstance(herder, _Unnamed) and any(table.herder for table in trial_set.tables_of_settings())
        own: RunOptions = {**options, "herder": None if is_the_sets else herder, "overrides": overrides}
        own.update(chosen)
        for setup, seed in itertools.product(setups_for(trial_set, own), range(first_seed, first_seed + seeds)):
            name = setup.seats[0].herder if is_the_sets else str(herder)
            labels = {"set": trial_set.name, "herder": name, **varied, "seed": seed, "trial": setup.trial.id}
            cells.append((labels, setup.with_seed(seed)))
    table, resumed = run_grid(cells, Path(out), workers)
    text = frame_csv(table)
    either = (text.encode(), text.removeprefix(UTF8_MARK).encode())
    same = (path for path in sorted(Path(out).glob("results*.csv")) if path.read_bytes() in either)
    table_file = next(same, None) or write_new(Path(out, "results.csv"), text)
    if not (figure_file := table_file.with_suffix(".png")).exists():
        across, *lines = [name for name in (*grid, "herder", "set") if table[name].nunique() > 1] or ["herder"]
        shown = table.assign(share_contained=table.outcome == "contained")
        # Numbers among words, as in sight_m=10,none, are plotted as words.
        shown = shown.astype({name: str for name in grid if any(isinstance(value, str) for value in grid[name])})
        shown["share_contained"] = shown.groupby([across, *lines, "seed"]).share_contained.transform("mean")
        figure_file = save_figure(trend_figure(shown, across, ["share_contained", "duration_s"], lines), figure_file)
    return Sweep(table, table_file, figure_file, resumed)
