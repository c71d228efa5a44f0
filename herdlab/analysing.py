"""Comparing, analysing, fitting and reproducing, from Python."""

import importlib
import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from agents.catalogue import DEFAULT_HERDER, herder_class
from agents.errors import HerdlabError
from agents.herders.dpmp.herder import DpmpParameters
from analysis.batch.workers import ALL_CORES, Workers
from analysis.data import pairs
from analysis.data.comparison import comparison_rows
from analysis.data.dataset import load_dataset, why_nothing_was_read
from analysis.data.design_table import read_design
from analysis.data.exclusions import read_exclusions
from analysis.data.trial_summary import Method, OrderBy, Trim
from analysis.fitting import cases, joint, methods, uncertainty
from analysis.fitting.choices import ChoiceFit, fit_choice_rule
from analysis.fitting.methods import FitMethod
from analysis.fitting.result import Fit
from trials.engine.settings import make_settings
from trials.engine.setup import preset
from trials.export.variation import Variation
from trials.files.storage import prepare_folder, refuse_existing, write_new

if TYPE_CHECKING:
    from analysis.report.build import Analysis
    from analysis.reproductions.result import Reproduction

_FLOCKS = ("merino", "foragers", "harems", "mares")
Paths = str | Path | Iterable[str | Path]


def as_paths(given: Paths) -> list[Path]:
    """One path or several, as a list."""
    return [Path(given)] if isinstance(given, str | Path) else [Path(path) for path in given]


def compare(
    logs: Paths,
    against: str | Path | Sequence[str | Path] = (DEFAULT_HERDER,),
    *,
    trim: Trim = "last-influence",
    order_by: OrderBy = "influence",
    workers: Workers = ALL_CORES,
) -> pd.DataFrame:
    """The measures of logs beside those of model herders in the same seats: a row for each player and model.

    `logs` are files or folders. One that cannot be read is named in a warning, and skipped. Each factor is a
    column, and `attrs["factors"]` names them.
    """
    method = Method(trim, order_by)
    entries = load_dataset(as_paths(logs), method, workers).entries
    faults = [f"{entry.path}: {entry.excluded}" for entry in entries if not entry.summary]
    if len(faults) == len(entries):
        raise HerdlabError(
            why_nothing_was_read(entries) or "these participants only watched, so there is no path to compare"
        )
    for fault in faults:
        logging.getLogger("herdlab").warning("Skipped %s", fault)
    herders = [against] if isinstance(against, str | Path) else against
    summaries = [entry.summary for entry in entries if entry.summary]
    rows = comparison_rows(summaries, herders, method, workers)
    variation = replace(Variation.of((each.sidecar for each in summaries), has_onsets=False), has_views=False)
    sidecars = (each.sidecar for each in summaries for _ in range(len(herders) or 1))
    table = pd.DataFrame(map(variation.trial_row, rows, sidecars))
    table.attrs["factors"] = list(variation.factors)
    return table


def analyze(
    source: str | Path,
    out: str | Path,
    *,
    against: str | Path = DEFAULT_HERDER,
    exclude: str | Path | None = None,
    practice: int | None = None,
    design: str | Path | None = None,
    trim: Trim = "last-influence",
    order_by: OrderBy = "influence",
    workers: Workers = ALL_CORES,
) -> "Analysis":
    """Do the planned and exploratory tests, and the paper's analysis: of a study, a folder of logs or one log.

    Parameters
    ----------
    out
        The folder for the results. If it holds anything, a numbered one is made beside it.
    exclude
        A table of participants and trials to leave out.
    practice
        Trials with IDs up to this are practice, in logs that do not say.
    design
        A table of conditions, blocks, sessions and groups, for logs that do not say.
    """
    from analysis.report.build import write_analysis

    herder_class(make_settings(herder=against).herder)
    exclusions = [] if exclude is None else read_exclusions(Path(exclude))
    cells = [] if design is None else read_design(Path(design))
    dataset = load_dataset([Path(source)], Method(trim, order_by), workers, exclusions, practice, cells)
    dataset.refuse_if_empty()
    return write_analysis(dataset, Path(source), Path(out), against, workers)


def fit(
    data: str | Path,
    out: str | Path | None = None,
    *,
    method: FitMethod = "auto",
    participant: str | None = None,
    herder: str | Path = DEFAULT_HERDER,
    physics: str = "study",
    trim: Trim = "last-influence",
    exclude: str | Path | None = None,
    folds: int = joint.MOST_FOLDS,
    restarts: int = 2,
    generations: int = 100,
    seed: int = 0,
    free: Sequence[str] = (),
    bootstrap: int = uncertainty.USUAL_RESAMPLES,
    workers: Workers = ALL_CORES,
) -> Fit:
    """Fit the DPMP herder to a study, to one participant of it, or to the authors' mean-path files.

    Parameters
    ----------
    out
        A new `.toml` file, which then loads anywhere as a herder.
    method
        `stretches` fits short stretches of logs, `joint` searches over whole paths, and `paper` is the paper's search.
        `auto` is `stretches` for logs. It is `joint` for mean-path files, and if an option of `joint` alone is changed.
    herder
        Where the search starts, and the values of all that it does not fit.
    physics
        The cows' preset for mean-path files. Logs say their own.
    folds
        How many groups of trials are left out in turn; 0 for none. `paper` leaves none out.
    restarts, generations
        For `joint`: how hard to search.
    free
        Further terms to fit, such as `wall_gain` or `reaction_delay_s`.
    bootstrap
        0 for no intervals. For `joint` and `paper`, how many resamples of the trials give them.

    Returns
    -------
    Fit
        The values with their intervals, and the errors of whole paths before and after.
    """
    request = methods.Request(
        method, trim, [free] if isinstance(free, str) else free, folds, restarts, generations, seed, bootstrap
    )
    cows = preset("cows", physics)
    _prepare_herder_file(out)
    settings = make_settings(herder=herder)
    given = settings.parameters.get(settings.herder, {})
    base = herder_class(settings.herder).defaults.changed(given)
    if not isinstance(base, DpmpParameters):
        raise HerdlabError(f"only a DPMP herder can be fitted, and {herder} is not one")
    if participant is None and cases.mean_path_files(Path(data)):
        paths = cases.cases_from_files(Path(data), cows)
        result = methods.fit_mean_paths(paths, settings.herder, base, request, workers)
    else:
        exclusions = [] if exclude is None else read_exclusions(Path(exclude))
        dataset = load_dataset([Path(data)], Method(trim), workers, exclusions)
        result = methods.fit_logs(cases.groups_to_fit(dataset, participant), settings.herder, base, request, workers)
        result = replace(result, remarks=[*cases.left_out_in_words(dataset, participant), *result.remarks])
    result = replace(result, parameters={**given, **result.parameters})
    return result if out is None else replace(result, file=write_new(Path(out), result.text()))


def fit_choice(
    data: str | Path,
    out: str | Path | None = None,
    *,
    trials: str | Path | None = None,
    exclude: str | Path | None = None,
    workers: Workers = ALL_CORES,
) -> ChoiceFit:
    """Fit how `dpmp-embodied` chooses a cow beside a partner: to two-person logs, or to a table of pushes.

    Parameters
    ----------
    out
        A new `.toml` file, which then loads anywhere as a herder.
    trials
        The set that a table of pushes refers to.
    """
    _prepare_herder_file(out)
    source = Path(data)
    if (
        trials
        or (source.name.lower() == pairs.PUSHES_FILE)
        or (source.is_dir() and pairs.named_under(source, pairs.PUSHES_FILE))
    ):
        if exclude is not None:
            raise HerdlabError("--exclude is for logs; leave rows out of a table of pushes instead")
        played = pairs.pairs_in_files(source, trials)
    else:
        exclusions = [] if exclude is None else read_exclusions(Path(exclude))
        played = pairs.pairs_in_logs(load_dataset([source], Method(), workers, exclusions))
    result = fit_choice_rule(played)
    return result if out is None else replace(result, file=write_new(Path(out), result.text()))


def _prepare_herder_file(out: str | Path | None) -> None:
    """Before the work, so that none is wasted."""
    if out is not None:
        if Path(out).suffix.lower() != ".toml":
            raise HerdlabError(f"{out}: a fitted herder's file must end in .toml")
        refuse_existing(Path(out))
        prepare_folder(Path(out).parent)


def reproduce(
    name: str,
    data: str | Path | None = None,
    *,
    herder: str | Path = DEFAULT_HERDER,
    physics: str = "study",
    workers: Workers = ALL_CORES,
) -> "Reproduction":
    """Compute a paper's results again: a flock model's by its name, or `paths`, `policies` or `pairs`.

    The last three need the authors' files under `data`.
    """
    from analysis.reproductions.cow_paths import reproduce_paths
    from analysis.reproductions.cow_policies import reproduce_policies
    from analysis.reproductions.pairs import reproduce_pairs

    if name in _FLOCKS:
        found: Reproduction = importlib.import_module(f"analysis.reproductions.{name}").reproduce(workers)
        return found
    if name not in ("paths", "policies", "pairs"):
        raise HerdlabError(
            f"there is no reproduction {name!r}; there are: paths, policies, pairs, {', '.join(_FLOCKS)}"
        )
    if data is None or not Path(data).is_dir():
        raise HerdlabError(
            f"`{name}` needs --data DIR, a folder with the authors' files" + (f"; {data} is not one" if data else "")
        )
    if name == "pairs":
        return reproduce_pairs(Path(data), workers)
    return reproduce_paths(Path(data), herder, physics, workers) if name == "paths" else reproduce_policies(Path(data))
