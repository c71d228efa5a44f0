"""The `herdlab export` command."""

import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from herdlab.cli import options as flag
from herdlab.cli.output import print_json, with_progress

app = typer.Typer(rich_markup_mode=None)


@app.command()
def export(
    source: Annotated[Path, typer.Argument(metavar="DIR", help="A study, a folder of logs, or one log.")],
    out: Annotated[Path, typer.Option(metavar="PATH", help="A new folder, or a .csv or .parquet file.")],
    format: Annotated[Literal["tidy", "parquet", "unity", "psych-ds"], typer.Option()] = "tidy",
    answers: Annotated[bool, typer.Option("--answers", help="Also write the questionnaire's answers.")] = False,
    include_tests: Annotated[bool, typer.Option("--include-tests", help="Keep pilots and dry runs.")] = False,
    include_unfinished: Annotated[bool, typer.Option("--include-unfinished", help="Keep unfinished trials.")] = False,
    as_json: flag.AsJson = False,
) -> None:
    """Export logs for other tools, or for sharing."""
    from trials.export import exporting

    done = exporting.export(
        source,
        format,
        out,
        answers=answers,
        include_tests=include_tests,
        include_unfinished=include_unfinished,
        progress=partial(with_progress, description="Exporting"),
    )
    for error in done.unreadable:
        print(f"Skipped {error}", file=sys.stderr)
    if as_json:
        print_json(asdict(done))
        return
    watched = f" and {done.watched} watched recording{'s' * (done.watched != 1)}" if done.watched else ""
    print(f"Wrote {done.trials} trial{'s' * (done.trials != 1)}{watched} to {done.out}")
    for reason, count in done.left_out.items():
        print(f"Left out: {count} {reason}")
