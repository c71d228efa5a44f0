"""A model herder against the authors' mean human paths (figures 3 and 4 of bin Kamruddin et al. 2024)."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from agents.compiled import Floats
from analysis.batch.workers import Workers
from analysis.data.comparison import Rerun, model_summaries
from analysis.data.trial_summary import Method
from analysis.fitting.cases import Case, cases_from_files
from analysis.measures.paths import dtw_error
from analysis.plots.charts import MODEL_COLOUR
from analysis.plots.field import HERDER_COLOURS, draw_field, draw_starts, field_panels
from analysis.reproductions.result import Reproduction
from trials.engine.settings import Settings
from trials.engine.setup import preset, resolve_all
from trials.sets.trial import Trial, TrialSet

PAPER_MEAN_DTW_M = 4.843


def reproduce_paths(data: Path, herder: str | Path, physics: str, workers: Workers) -> Reproduction:
    """Run the herder in the game's own world from each mean path's start."""
    cases = cases_from_files(data, preset("cows", physics))
    starts = TrialSet(name="mean-paths", trials=tuple(map(_trial, cases)))
    setups = resolve_all(starts, Settings(physics=physics))
    runs = model_summaries([Rerun(setup, herder) for setup in setups], Method(), workers)
    errors = [dtw_error(run.points, case.path) for run, case in zip(runs, cases, strict=True)]
    mean, name = float(np.mean(errors)), runs[0].sidecar.participant
    standard_error = float(np.std(errors, ddof=1) / np.sqrt(len(errors))) if len(errors) > 1 else np.nan
    trials = [
        {"id": int(case.trial), "dtw_m": error, "outcome": run.sidecar.outcome}
        for case, error, run in zip(cases, errors, runs, strict=True)
    ]
    return Reproduction(
        {"herder": name, "mean_dtw_m": mean, "paper_mean_dtw_m": PAPER_MEAN_DTW_M, "trials": trials}
        | {"standard_error": standard_error},
        ("Trial", f"DTW error of {name} (m)", "Paper (m)"),
        [
            *((trial["id"], f"{trial['dtw_m']:.2f}", "") for trial in trials),
            ("Mean ± standard error", f"{mean:.2f} ± {standard_error:.2f}", PAPER_MEAN_DTW_M),
        ],
        ["The paper's mean is over its test trials, not these, so the two are not like for like."],
        {"paths": partial(_figure, cases, [run.points for run in runs], errors, name)},
    )


def _trial(case: Case) -> Trial:
    return case.as_a_trial(int(case.trial))


def _figure(cases: list[Case], paths: list[Floats], errors: list[float], name: str) -> Figure:
    figure, panels = field_panels([case.field for case in cases])
    for axes, case, path, error in zip(panels, cases, paths, errors, strict=True):
        draw_field(axes, case.field, case.physics.zone_radius)
        draw_starts(axes, _trial(case))
        lines = axes.plot(*case.path.T, color=HERDER_COLOURS[0]) + axes.plot(*path.T, "--", color=MODEL_COLOUR)
        axes.set_title(f"Trial {case.trial}: {error:.2f} m", fontsize=9)
    figure.legend(lines, ["Mean of the participants", name], loc="lower center", ncols=2, frameon=False)
    return figure
