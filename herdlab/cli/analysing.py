"""The commands that measure logs: compare, analyze, the fits and reproduce."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table, workers

app = typer.Typer(rich_markup_mode=None)
Trim = Annotated[Literal["last-influence", "first-push"], typer.Option(help="Where a path ends.")]
OrderBy = Annotated[Literal["influence", "containment"], typer.Option(help="What orders the targets.")]
Exclude = Annotated[Path | None, typer.Option(metavar="FILE", help="A table of participants and trials to leave out.")]
CowPhysics = Annotated[str, typer.Option(metavar="PRESET", help="The cows' preset for mean-path files.")]
_COMPARED = {
    "participant": "Participant",
    "trial": "Trial",
    "seat": "Seat",
    "outcome": "Outcome",
    "order": "Order",
    "duration_s": "Time (s)",
    "path_length_m": "Path (m)",
    "model": "Model",
    "model_outcome": "Outcome",
    "model_order": "Order",
    "model_duration_s": "Time (s)",
    "model_path_length_m": "Path (m)",
    "dtw_error_m": "DTW (m)",
}


@app.command()
def compare(
    logs: flag.Logs,
    against: flag.Against = None,
    trim: Trim = "last-influence",
    order_by: OrderBy = "influence",
    jobs: flag.Jobs = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Measure logs beside a model herder (by default dpmp-sca) on the same starts."""
    import herdlab.analysing as analysing

    table = analysing.compare(logs, against or ["dpmp-sca"], trim=trim, order_by=order_by, workers=workers(jobs))
    if as_json:
        print_json({"trials": table.to_dict("records")})
    else:
        from trials.export.factors import displaced_name

        factors = table.attrs["factors"]
        headings = {displaced_name(name, factors): title for name, title in _COMPARED.items()} | {
            name: name for name in factors
        }
        print_table(list(headings.values()), table[list(headings)].round(2).itertuples(index=False))


@app.command()
def analyze(
    source: Annotated[Path, typer.Argument(metavar="DIR", help="A study, a folder of logs, or one log.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")] = Path("herdlab-analysis"),
    against: Annotated[str, typer.Option("--against", "--herder", metavar="HERDER", help="The model.")] = "dpmp-sca",
    exclude: Exclude = None,
    practice: Annotated[
        int | None, typer.Option(metavar="N", help="IDs up to N are practice, if logs do not say.")
    ] = None,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of conditions, if logs do not say.")
    ] = None,
    trim: Trim = "last-influence",
    order_by: OrderBy = "influence",
    jobs: flag.Jobs = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Do the study's planned and exploratory tests, and the paper's analysis: a report, tables and figures."""
    import herdlab.analysing as analysing
    from analysis.data.dataset import left_out_in_words

    done = analysing.analyze(
        source,
        out,
        against=against,
        exclude=exclude,
        practice=practice,
        design=design,
        trim=trim,
        order_by=order_by,
        workers=workers(jobs),
    )
    for path, reason in done.excluded.items():
        if reason.startswith("unreadable"):
            print(f"Skipped {path}: {reason}", file=sys.stderr)
    if as_json:
        print_json(asdict(done))
    else:
        print(f"Participants: {done.participants}. Trials analysed: {done.trials}.")
        for words in left_out_in_words(done.excluded.values()):
            print(f"Left out: {words}")
        if done.primary:
            print(f"Primary result: {done.primary}", *(f"Caution: {each}" for each in done.cautions), sep="\n")
        print(f"The report is {done.report}")


@app.command()
def fit(
    data: Annotated[Path, typer.Argument(help="A study, logs, or a folder with the authors' mean-path files.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A new .toml file, for --herder.")],
    method: Annotated[
        Literal["auto", "stretches", "joint", "paper"],
        typer.Option(help="auto is stretches for logs, and joint for mean paths or with an option of joint alone."),
    ] = "auto",
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Fit this person's own paths.")] = None,
    herder: Annotated[str, typer.Option(metavar="NAME", help="Where the search starts.")] = "dpmp-sca",
    physics: CowPhysics = "study",
    trim: Trim = "last-influence",
    exclude: Exclude = None,
    folds: Annotated[int, typer.Option(help="Groups of trials to leave out in turn; under 2, none.")] = 8,
    restarts: Annotated[int, typer.Option(help="joint: independent searches.")] = 2,
    generations: Annotated[int, typer.Option(help="joint: the length of each search.")] = 100,
    seed: int = 0,
    free: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Also fit this, such as reaction_delay_s.")
    ] = None,
    bootstrap: Annotated[int, typer.Option(metavar="N", help="0: no intervals. Or 10 to 10000 resamples.")] = 40,
    jobs: flag.Jobs = None,
    scheduler: flag.Scheduler = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Fit the DPMP herder to people's paths."""
    import herdlab.analysing as analysing

    done = analysing.fit(
        data,
        out,
        method=method,
        participant=participant,
        herder=herder,
        physics=physics,
        trim=trim,
        exclude=exclude,
        folds=folds,
        restarts=restarts,
        generations=generations,
        seed=seed,
        free=free or (),
        bootstrap=bootstrap,
        workers=workers(jobs, scheduler),
    )
    if as_json:
        print_json(asdict(done) | done.means())
        return
    rows = [(each.trial, each.before_m, each.fitted_m, each.held_out_m) for each in done.trials]
    shown = (
        [name, *(f"{error:.2f}" for error in errors if error is not None)]
        for name, *errors in [*rows, ("Mean", *done.means().values())]
    )
    print_table(("Trial", "DTW before (m)", "Fitted (m)", "Left out (m)")[: len(done.means()) + 1], shown)
    spans = {name: f"{low:g} to {high:g}" for name, (low, high) in done.intervals.items()}
    print()
    print_table(
        ("Parameter", "Value", "95% interval", ""),
        (
            (name, value, spans.get(name, ""), "not pinned down" if name in done.not_pinned_down else "")
            for name, value in done.parameters.items()
        ),
    )
    print(f"\nThe method is {done.method}.", *done.remarks, sep="\n")
    if done.not_pinned_down:
        print("These data do not settle the values marked 'not pinned down': do not interpret them.")
    print(f"Use it with --herder {done.file}")


@app.command("fit-choice")
def fit_choice(
    data: Annotated[Path, typer.Argument(help="A study or logs of two people, or a table of their pushes.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A new .toml file, for --herder.")],
    trials: Annotated[str | None, typer.Option(metavar="SET", help="The set that a table of pushes refers to.")] = None,
    exclude: Exclude = None,
    jobs: flag.Jobs = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Fit how dpmp-embodied chooses a cow beside a partner."""
    import herdlab.analysing as analysing
    from analysis.fitting.choices import REASONS

    done = analysing.fit_choice(data, out, trials=trials, exclude=exclude, workers=workers(jobs))
    if as_json:
        print_json(asdict(done))
        return
    kept = {name: f"{done.weights[name]} ± {error}" for name, error in done.standard_errors.items()}
    rows = ((name, kept.get(name, "not kept"), reason) for name, (_, reason) in REASONS.items())
    print_table(("Term", "Weight ± standard error", "Reason"), rows)
    print(
        f"It predicts {done.held_out_match:.0%} of {done.choices} first cows, with each of {done.trials} "
        "trials left out."
    )
    print(f"Use it with --herder {done.file}")


@app.command()
def reproduce(
    name: Annotated[str, typer.Argument(help="paths, policies, pairs, merino, foragers, harems or mares.")],
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="A folder with the authors' files.")] = None,
    herder: Annotated[str, typer.Option(metavar="NAME", help="The model herder, for paths.")] = "dpmp-sca",
    physics: CowPhysics = "study",
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the figures.")] = Path("herdlab-figures"),
    jobs: flag.Jobs = None,
    as_json: flag.AsJson = False,
) -> None:
    """Print our figures beside a paper's, and draw them."""
    import herdlab.analysing as analysing
    from analysis.plots.field import save_figure

    done = analysing.reproduce(name, data, herder=herder, physics=physics, workers=workers(jobs))
    files = [save_figure(draw(), out / f"{title}.png") for title, draw in done.figures.items()]
    if as_json:
        print_json(done.values | {"figures": files})
    else:
        print_table(done.headings, done.rows)
        print(*done.notes, *(f"Drew {file}" for file in files), sep="\n")
    if not done.values.get("all_in_band", True):
        print("Error: some of our figures are out of their bands.", file=sys.stderr)
        raise typer.Exit(1)
