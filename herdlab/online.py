"""Serving a study and joining one, from Python."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from agents.errors import HerdlabError
from analysis.planning.checking import load_planned_study
from trials.files.names import participant_id
from trials.files.storage import prepare_folder
from trials.version import __version__

if TYPE_CHECKING:
    from game.online.server.app import Addresses


def serve(
    study: str | Path | None = None,
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    pilot: bool = False,
    players: int = 2,
    ready: Callable[["Addresses"], None] = print,
) -> None:
    """Serve a study to browsers and clients until Ctrl-C.

    Parameters
    ----------
    study
        Its folder. None makes one in `herdlab-together`, in which so many `players` just play.
    port
        0 takes any that is free.
    pilot
        Mark all data as a test, and accept bots.
    ready
        Gets the `url` and the `admin_url` once they answer.
    """
    from game.online.server.app import serve_until_stopped
    from game.online.together import study_for_friends

    served = study_for_friends(players) if study is None else load_planned_study(study)
    serve_until_stopped(served, host, port, pilot, ready)


def join(
    url: str,
    participant: str | None = None,
    *,
    bot: str | Path | None = None,
    fullscreen: bool | None = None,
    onsets: str | Path | None = None,
) -> str:
    """Take part in a served study in the game's window, or let the herder `bot` do so. Returns how it ended.

    In the folder `onsets`, the window stores when each tick was first on screen.
    """
    from game.online.client.link import Link

    name = None if participant is None else participant_id(participant)
    if bot is not None:
        if onsets is not None:
            raise HerdlabError("--onsets is for the window, and a bot has none")
        from game.online.client.bot import Bot

        model = Bot(bot)
        with Link(url, name, "bot", Path(bot).name) as link:
            return model.take_part(link)
    from game.app.launch import open_game
    from game.online.client.window import join_in_a_window

    if onsets is not None:
        prepare_folder(Path(onsets))
    with Link(url, name, "desktop", f"Herdlab {__version__}") as link:
        with open_game(link.study.fullscreen if fullscreen is None else fullscreen) as loader:
            return join_in_a_window(loader, link, onsets=None if onsets is None else Path(onsets))
        return "quit"
