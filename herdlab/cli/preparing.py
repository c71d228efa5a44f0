"""The commands that prepare for a study: power, preregister and doctor."""

from dataclasses import asdict, astuple
from pathlib import Path
from typing import Annotated

import typer

from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table, workers

app = typer.Typer(rich_markup_mode=None)
Study = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's folder.")]


@app.command()
def power(
    study: Study,
    effect_size: Annotated[
        float | None, typer.Option(metavar="D", help="Cohen's d between people, and dz within.")
    ] = None,
    pilot: Annotated[Path | None, typer.Option(metavar="DIR", help="Take the spread from this data.")] = None,
    difference: Annotated[
        float | None, typer.Option(metavar="X", help="With --pilot: the smallest difference that matters.")
    ] = None,
    power: Annotated[float, typer.Option(metavar="P", help="The wanted chance of finding the effect.")] = 0.8,
    out: Annotated[Path, typer.Option(metavar="FILE", help="For the curve: .png, .pdf or .svg.")] = Path(
        "herdlab-power.png"
    ),
    jobs: flag.Jobs = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Work out how many participants must finish, for the study's primary test."""
    import herdlab.planning as planning

    found = planning.power(
        study, effect_size, pilot=pilot, difference=difference, power=power, out=out, workers=workers(jobs)
    )
    if as_json:
        print_json(asdict(found))
        return
    rounds = f", in {found.rounds:,} rounds of {found.full_round}" if found.full_round > 1 else ""
    print(f"{found.participants:,} participants must finish{rounds}.")
    print(f"The test ({found.measure}, {found.effect}) then has {found.power:.1%} power (alpha {found.alpha:g}).")
    print(f"That is for an effect size of {found.effect_size:.3g}. Here {found.meaning}.")
    if found.spread:
        spread = f"{found.spread:.3g} {found.unit}".rstrip()
        print(
            f"In the pilot that is {spread} (n = {found.pilot_units}). A pilot can understate it: at its upper 80% "
            f"confidence limit, {found.participants_if_spread_is_larger:,} must finish."
        )
    print("Recruit more than that, to make up for those who leave or are excluded.")
    print(f"The curve is in {found.figure}")


@app.command()
def preregister(
    study: Study,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A new .md, .txt or .html file.")],
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Write the design, the sample, the measures, the exclusions and the tests, to paste into a registration."""
    import herdlab.planning as planning

    file = planning.preregister(study, out)
    if as_json:
        print_json({"file": file})
    else:
        print(f"Wrote {file}. Read it through before you register it.")


@app.command()
def doctor(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder that the data will go in.")] = Path(),
    windowed: flag.Windowed = False,
    monitor: flag.Monitor = None,
    as_json: flag.AsJson = False,
) -> None:
    """Check this computer: display, refresh rate, frame times, mouse and disk."""
    from game.app.checkup import check_screen
    from trials.files.disk import check_disk

    checks = [*check_screen(fullscreen=not windowed), check_disk(out)]
    if as_json:
        print_json({"ready": all(check.status == "ok" for check in checks), "checks": list(map(asdict, checks))})
    else:
        print_table(("Check", "Status", "Finding", "Advice"), map(astuple, checks))
