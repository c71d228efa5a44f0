"""The `herdlab replay` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from agents.errors import HerdlabError
from herdlab.cli import options as flag
from herdlab.cli.output import print_json
from herdlab.cli.running import print_results

app = typer.Typer(rich_markup_mode=None)


@app.command()
def replay(
    logs: flag.Logs,
    against: flag.Against = None,
    view: Annotated[Literal["first-person", "top-down"], typer.Option()] = "top-down",
    from_s: Annotated[float | None, typer.Option("--from", metavar="SECONDS", help="Take the log over here.")] = None,
    by: Annotated[Literal["model", "person"], typer.Option(help="Who takes over at --from.")] = "model",
    out: flag.Out = flag.DEFAULT_OUT,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a .png, .gif or .mp4 instead.")] = None,
    at: Annotated[float | None, typer.Option(metavar="SECONDS", help="The moment that a .png shows.")] = None,
    speed: Annotated[float, typer.Option(help="The speed of a film.")] = 1.0,
    windowed: flag.Windowed = False,
    monitor: flag.Monitor = None,
    as_json: flag.AsJson = False,
    trust: flag.Trust = False,
) -> None:
    """Replay logs, beside model herders that play the same start."""
    import herdlab.replaying as replaying
    from game.display.window import NoDisplayError

    herders, results, saved = against or [], [], None
    if from_s is not None and (logs[0].is_dir() or (save and by == "person")):
        raise HerdlabError("--from needs a log's file first, and a person cannot take over a replay that is saved")
    if from_s is not None and by == "model":
        results.append(replaying.take_over(logs[0], from_s, *herders[:1], out=out))
        logs = [*logs, *(result.log for result in results if result.log)]
    if save:
        saved = replaying.save_replay(logs, save, herders, view=view, at_s=at, speed=speed)
    else:
        try:
            moment, fullscreen = from_s if by == "person" else None, False if windowed else None
            results += replaying.replay(logs, herders, view=view, take_over_s=moment, out=out, fullscreen=fullscreen)
        except NoDisplayError:
            if not results:
                raise HerdlabError("there is no display to open the viewer on; --save FILE works without one") from None
    if as_json:
        print_json({"trials": [asdict(result) for result in results], "saved": saved})
    else:
        print_results(results)
        print(f"Saved {saved}\n" if saved else "", end="")
