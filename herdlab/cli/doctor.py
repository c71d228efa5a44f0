"""The `herdlab doctor` command."""

from dataclasses import asdict, astuple
from pathlib import Path
from typing import Annotated

import typer

from herdlab.cli import options as flag
from herdlab.cli.output import print_json, print_table

app = typer.Typer(rich_markup_mode=None)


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
