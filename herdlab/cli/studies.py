"""The commands that make, run and follow a study."""

import sys
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from agents.errors import HerdlabError
from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table, with_progress

if TYPE_CHECKING:
    from trials.study.preview.cells import Design
    from trials.study.status import Cell, Progress

app = typer.Typer(rich_markup_mode=None)
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The study's folder.")]
_MOST_CELLS = 64


@app.command()
def init(
    folder: Folder,
    template: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="single, multi, policy-validation, team, trust, two-day, comprehension, pair, factorial, adaptation, "
            "human-or-model or human-or-model-live.",
        ),
    ] = "single",
) -> None:
    """Write a commented study.toml that runs as it is."""
    from trials.study.design.templates.writing import NOTES, init_study

    print(f"Wrote {init_study(folder, template)}. Edit it, and then check it with:")
    print(f'  herdlab run "{folder}" --dry-run')
    if template in NOTES:
        print(f"\n{NOTES[template]}")


@app.command()
def run(
    folder: Folder,
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Without it, the window asks.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on at the interrupted trial.")] = False,
    pilot: Annotated[bool, typer.Option("--pilot", help="Mark the data as a test.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Let a model herder do it, without a window.")] = False,
    settings: Annotated[
        bool, typer.Option("--settings", help="With --dry-run: list each setting, and where it comes from.")
    ] = False,
    windowed: flag.Windowed = False,
    monitor: flag.Monitor = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Take a participant through a study."""
    from herdlab.studies import dry_run_study, run_study

    progress: Progress | None
    length: dict[str, object] = {}
    if settings and not dry_run:
        raise HerdlabError("--settings is a part of the dry run; add --dry-run")
    if dry_run:
        done = dry_run_study(folder, participant, resume=resume, progress=partial(with_progress, description="Herding"))
        progress, length = done.progress, {key: value for key, value in asdict(done).items() if key != "progress"}
    else:
        progress = run_study(folder, participant, resume=resume, pilot=pilot, fullscreen=False if windowed else None)
    if as_json:
        print_json(asdict(progress) | length if progress else {"state": "not begun"})
    elif progress is None:
        print("Nothing was stored.")
    else:
        for condition, lines in done.schedules.items() if dry_run else ():
            print(f"Schedule for {condition}:", *(f"  {line}" for line in lines), "", sep="\n")
        if dry_run:
            _print_design(done.design)
            lines = done.analysis_plan or ["None. Without the table [analysis], every test will be exploratory."]
            print("Analysis plan:", *(f"  {line}" for line in lines), "", sep="\n")
        if settings:
            rows = ((each.setting, _as_written(each.value), each.source, each.applies_to) for each in done.settings)
            print_table(("Setting", "Value", "From", "Trials"), rows)
            print()
        if dry_run and done.codes:
            print_table(("Ending", "Code"), done.codes.items())
            print()
        _print_progress([progress])
        print(f"The data is in {progress.folder}")
        if dry_run:
            minutes = round(done.estimated_session_s / 60)
            length_in_words = f"{minutes} minutes" if minutes > 1 else "a minute"
            print(f"With reading, questions and breaks, expect about {length_in_words}.")
            print("People are often slower than the model, so run a pilot too.")


@app.command()
def status(folder: Folder, as_json: flag.AsJson = False) -> None:
    """List who has done what, with timing warnings."""
    from trials.participants.copies import copies_beside_the_study
    from trials.participants.filling import filling_of
    from trials.study.design.loading import load_study
    from trials.study.status import progress_in

    study = load_study(folder, to_run=False)
    for note in copies_beside_the_study(study.folder):
        print(f"Warning: {note}", file=sys.stderr)
    everyone = progress_in(study)
    filling = filling_of(study, everyone)
    if as_json:
        print_json({"participants": [asdict(progress) for progress in everyone], **asdict(filling)})
        return
    if everyone:
        _print_progress(everyone)
        if len(filling.cells) > 1 or filling.removed_cells:
            print()
            _print_filled(filling.cells)
    elif not filling.lost_without_a_cell:
        print("Nobody has begun this study.")
    if filling.removed_cells:
        print("\nThese began before the study was edited, and fit none of its present cells:")
        _print_filled(filling.removed_cells)
    if filling.lost_without_a_cell:
        print(f"\nLost, in no known cell: {filling.lost_without_a_cell} (erased, or their folder is gone or damaged)")


@app.command()
def withdraw(
    folder: Folder, participant: Annotated[str, typer.Argument(metavar="ID", help="Their own ID, or the recruiter's.")]
) -> None:
    """Note that a participant has withdrawn, so that analysis and export leave them out."""
    import herdlab.studies as studies

    own = studies.withdraw(folder, participant).folder
    print(f"Noted. Their files are still in {own}, and `herdlab erase` deletes them." if own.exists() else "Noted.")


@app.command()
def screens(
    folder: Folder,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A folder for the pictures.")] = Path("herdlab-screens"),
    size: Annotated[tuple[int, int], typer.Option(metavar="WIDTH HEIGHT")] = (1920, 1080),
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Save a picture of every screen of a study, as for an ethics application."""
    from herdlab.studies import save_screens

    files = save_screens(folder, out, size=size)
    if as_json:
        print_json({"files": files})
    else:
        print(f"Saved {len(files) - 1} screens, and all of them in {files[-1]}")


def _as_written(value: object) -> str:
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _print_design(design: "Design") -> None:
    factors = list(dict.fromkeys(name for cell in design.within for name in cell.levels))
    if len(design.between) == 1 and not factors:
        return
    if len(between := design.between) > 1:
        print("Cells between people:")
        most = "up to " if any(cell.at_most for cell in design.within) else ""
        _print_cells(
            ("Cell", "Condition", *between[0].levels, "Blocks", "Trials that count"),
            [
                (each.cell, each.condition or "", *each.levels.values(), ", ".join(each.blocks), f"{most}{each.trials}")
                for each in between
            ],
        )
    if factors:
        print("Cells within each person:")
        _print_cells(
            ("Block", *factors, "Trials that count"),
            [
                (
                    each.block,
                    *(each.levels.get(name, "") for name in factors),
                    f"up to {each.trials}" if each.at_most else each.trials,
                )
                for each in design.within
            ],
        )
    people = design.full_round
    print(
        f"A full round is {people} people, so recruit a multiple of {people}.\n"
        if people > 1
        else "A full round is 1 person.\n"
    )


def _print_cells(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Without any column that is empty."""
    kept = [at for at in range(len(headings)) if any(row[at] != "" for row in rows)]
    print_table([headings[at] for at in kept], ([row[at] for at in kept] for row in rows[:_MOST_CELLS]))
    print(f"and {len(rows) - _MOST_CELLS} more, which --json lists\n" if len(rows) > _MOST_CELLS else "")


def _print_filled(cells: list["Cell"]) -> None:
    factors = list(dict.fromkeys(name for each in cells for name in each.levels))
    rows = (
        (
            each.cell or "none",
            each.condition or "",
            *(each.levels.get(name, "") for name in factors),
            ", ".join(each.blocks),
            each.finished,
            each.in_progress,
            each.lost,
            ", ".join(each.participants[:12]),
        )
        for each in cells
    )
    print_table(("Cell", "Condition", *factors, "Blocks", "Finished", "In progress", "Lost", "Who"), rows)


def _print_progress(everyone: list["Progress"]) -> None:
    factors = list(dict.fromkeys(name for each in everyone for name in each.levels))
    rows = (
        (
            each.participant,
            each.kind + f" (bot: {each.bot})" * bool(each.bot),
            each.condition or "",
            *(each.levels.get(name, "") for name in factors),
            each.state,
            f"{each.trials_done} of {each.trials_planned}",
            each.trials_contained,
            f"{each.trial_time_s / 60:.1f}",
        )
        for each in everyone
    )
    print_table(("Participant", "Kind", "Condition", *factors, "State", "Trials", "Contained", "Minutes"), rows)
    for each in everyone:
        for warning in each.warnings:
            print(f"Warning for {each.participant}: {warning}")
