"""The command line. Each command parses, calls and prints, and imports what is heavy only when it runs."""

import gc
import sys

import typer

from agents.errors import HerdlabError
from herdlab.cli import (
    analysing,
    export,
    flocks,
    online,
    participants,
    preparing,
    replaying,
    running,
    studies,
    sweeping,
    tracks,
    trial_sets,
)

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(running.menu)
for command in (running.play, running.watch, running.simulate, running.verify):
    app.command()(command)
for module in (studies, preparing, online, participants, export, replaying, analysing, flocks, tracks, sweeping):
    app.add_typer(module.app)
app.add_typer(trial_sets.app, name="trials")


def main() -> None:
    """Run the command line. A problem that the user can mend gets a message, not a traceback."""
    # Imports make many objects and no garbage; the default threshold spends a tenth of the start-up on them.
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A Windows code page cannot print every participant's name.
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="herdlab")
    except HerdlabError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
