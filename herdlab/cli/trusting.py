"""The `--trust` flag, for every command that may run a model which a file names."""

from typing import Annotated

import typer


def _trust(context: typer.Context, given: bool) -> bool:
    if given:
        from trials.code.trust import trusting

        context.with_resource(trusting())
    return given


Trust = Annotated[bool, typer.Option("--trust", callback=_trust, help="Run code that came with the data.")]
