"""The commands for playing over a network: serve and join."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from herdlab.cli import options as flag
from herdlab.cli.output import print_json

if TYPE_CHECKING:
    from game.online.server.app import Addresses

app = typer.Typer(rich_markup_mode=None)


@app.command()
def serve(
    study: Annotated[
        Path | None, typer.Argument(metavar="STUDY", help="Its folder. Without one, people just play.")
    ] = None,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other computers in.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any that is free.")] = 8000,
    pilot: Annotated[bool, typer.Option("--pilot", help="Mark the data as a test, and accept bots.")] = False,
    players: Annotated[
        int, typer.Option(min=1, max=8, metavar="N", help="Without a study: how many play together.")
    ] = 2,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Serve a study to browsers, until Ctrl-C."""
    import herdlab.online as online

    def announce(addresses: "Addresses") -> None:
        told = f"Participants open: {addresses.url}\nYour own page:     {addresses.admin_url}\nCtrl-C stops the server."
        print(json.dumps(asdict(addresses)) if as_json else told, flush=True)

    online.serve(study, host=host, port=port, pilot=pilot, players=players, ready=announce)


@app.command()
def join(
    url: Annotated[str, typer.Argument(metavar="URL", help="The link that `herdlab serve` printed.")],
    participant: Annotated[str | None, typer.Option(metavar="ID", help="The same ID again resumes.")] = None,
    bot: Annotated[str | None, typer.Option(metavar="HERDER", help="Let a model take part, without a window.")] = None,
    onsets: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Store there when each tick was first on screen.")
    ] = None,
    windowed: flag.Windowed = False,
    monitor: flag.Monitor = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Take part in a served study from the game's own window."""
    import herdlab.online as online

    state = online.join(url, participant, bot=bot, fullscreen=False if windowed else None, onsets=onsets)
    if as_json:
        print_json({"participant": participant, "state": state})
    else:
        print(f"The study has ended: {state.replace('_', ' ')}.")
