"""The menu's way to play with someone else: host a game, or join one."""

from contextlib import ExitStack

import pygame

from game.display.style import MUTED
from game.loading.loader import Loader
from game.online.client.link import Link
from game.online.client.window import join_in_a_window
from game.online.server.app import serving_beside
from game.online.together import study_for_friends
from game.screens.page import Button, Page


def play_together(loader: Loader) -> None:
    """Ask which, and play until the last trial is over."""
    page = Page(loader.window, loader.backdrop, 720)
    page.title("Play together")
    page.text("Host a game for two. The other player opens its link in a browser, or joins from here.", 16, MUTED)
    page.buttons(Button("Host, for this network", "0.0.0.0"), Button("Host, on this computer only", "127.0.0.1"))
    page.space(10)
    address = page.entry("A host's link", label_share=0.25, limit=500)
    page.buttons(Button("Join", "join", primary=True), Button("Back  (Esc)", False))
    if not (choice := page.run({pygame.K_ESCAPE: False}, submit="join")):
        return
    with ExitStack() as stack:
        url, note = address().strip(), ""
        if choice != "join":
            hosted = loader.while_loading(
                lambda: stack.enter_context(serving_beside(study_for_friends(), str(choice), 0, False))
            )
            url, note = f"http://127.0.0.1:{hosted.url.rpartition(':')[2]}", f"The other player opens {hosted.url}"
        link = loader.while_loading(lambda: stack.enter_context(Link(url, None, "desktop", "")))
        join_in_a_window(loader, link, note)
