"""The experimenter's screens before a participant sits down: the ID, resuming, and changed settings."""

from contextlib import closing
from functools import partial

import pygame

from agents.errors import HerdlabError
from game.display.style import ACCENT, ALARM, MUTED
from game.loading.loader import Loader
from game.markers.outlets import MARKER_STREAM, STATE_STREAM, Outlets, load_pylsl
from game.markers.sitting_markers import SittingMarkers, open_outlets
from game.screens.page import Button, Page
from game.study.sitting import Sitting
from trials.files.names import MAX_ID_LENGTH, participant_id
from trials.study.design.loading import Study
from trials.study.design.protocol import Protocol
from trials.study.design.texts.fonts import font_path
from trials.study.flow import Flow
from trials.study.session import Session
from trials.study.states import Kind

_CHANGES_SHOWN = 6


def ask_who(loader: Loader, study: Study, kind: Kind) -> tuple[str, Kind] | None:
    """Ask for the participant's ID, and whether this is a pilot. None if the experimenter goes back."""
    chosen: dict[str, Kind] = {"kind": kind}
    typed = complaint = ""
    while True:
        page = Page(loader.window, loader.backdrop, 600)
        page.title(study.protocol.name[:80], 26)
        entry = page.entry("Participant ID", typed, MAX_ID_LENGTH)
        page.choice(
            "This run is for a",
            ("participant", "pilot"),
            chosen["kind"],
            lambda text: chosen.update(kind="pilot" if text == "pilot" else "participant"),
        )
        page.text(complaint or "A pilot's data is marked as a test, and kept apart.", 14, ALARM if complaint else MUTED)
        page.buttons(Button("Begin", True, primary=True), Button("Back  (Esc)", False))
        if not page.run({pygame.K_ESCAPE: False}, submit=True):
            return None
        try:
            return participant_id(typed := entry()), chosen["kind"]
        except HerdlabError as error:
            complaint = str(error)[0].upper() + str(error)[1:]


def check_played_alone(protocol: Protocol) -> None:
    """Refuse a study that one desk cannot hold."""
    if protocol.has_groups:
        raise HerdlabError(
            "people play this study together, so it needs `herdlab serve`, and a browser or `herdlab join`"
        )


def check_runs_here(protocol: Protocol) -> None:
    """Refuse a study that needs a group, or a library that this computer lacks."""
    check_played_alone(protocol)
    if protocol.markers:
        load_pylsl()


def receive(loader: Loader, session: Session, resume: bool, typed_here: bool = True) -> None:
    """Run a session, once the experimenter has agreed to resume it and has seen what changed.

    A doubt about an ID is shown only if it was `typed_here`: the terminal has shown it otherwise.
    """
    check_runs_here(session.protocol)
    changes, doubt = session.changes(), session.doubt()
    if (session.record or changes) and not resume and not _confirmed(loader, session, changes):
        return
    if doubt and typed_here and not _id_confirmed(loader, doubt):
        return
    protocol = session.protocol
    font = font_path(protocol.font, session.study.folder)
    if not font.is_file():
        raise HerdlabError(f"{font}: the font that {session.participant} began with is missing")
    outlets = open_outlets(session) if protocol.markers else None
    with closing(SittingMarkers(loader.window, outlets)) as markers:
        if outlets and not _recorder_started(loader, session, outlets):
            return
        with loader.window.speaking(protocol.labels, font):
            Sitting(loader, Flow(session), markers).run()


def _recorder_started(loader: Loader, session: Session, outlets: Outlets) -> bool:
    """LSL keeps nothing for a recorder that comes late. The experimenter may begin without one."""

    def state_of(stream: str) -> str:
        return f"{stream}:  {'connected' if outlets.is_heard(stream) else 'no recorder yet'}"

    page = Page(loader.window, loader.backdrop, 680)
    page.title("Start the recorder", 26)
    page.text(f"The two LSL streams of {session.participant} are open.\nSelect them in your recorder, and start it.")
    for stream in (MARKER_STREAM, STATE_STREAM):
        page.live_text(partial(state_of, stream), height=24)
    page.text("A recorder that starts later misses all that came before.", 14, MUTED)
    page.space(6)
    page.buttons(Button("Begin  (Space)", True, primary=True), Button("Cancel  (Esc)", False))
    return bool(page.run({pygame.K_SPACE: True, pygame.K_ESCAPE: False}))


def _id_confirmed(loader: Loader, doubt: str) -> bool:
    page = Page(loader.window, loader.backdrop, 760)
    page.title("Check the ID", 26)
    page.text(doubt)
    page.buttons(Button("Begin", True, primary=True), Button("Cancel  (Esc)", False))
    return bool(page.run({pygame.K_ESCAPE: False}))


def _confirmed(loader: Loader, session: Session, changes: list[str]) -> bool:
    page = Page(loader.window, loader.backdrop, 760)
    if record := session.record:
        page.title(f"{session.participant} has begun already", 26)
        page.text(f"{len(record.done)} of {len(record.trials)} trials are done. Everything so far is kept.")
        heading = "The study has changed since. They go on with the settings they began with."
    else:
        page.title("The study has changed", 26)
        heading = f"{session.participant} will get other settings than the participant before."
    if changes:
        page.text(heading, colour=ACCENT)
        more = [f"and {len(changes) - _CHANGES_SHOWN} more"] if len(changes) > _CHANGES_SHOWN else []
        page.text("\n".join(changes[:_CHANGES_SHOWN] + more), 15, MUTED)
    page.space(6)
    page.buttons(Button("Resume" if record else "Begin", True, primary=True), Button("Cancel  (Esc)", False))
    return bool(page.run({pygame.K_ESCAPE: False}))
