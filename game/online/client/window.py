"""The game's window as a client: the same screens, for steps that come from a server."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

from game.display.style import ACCENT, INK, MUTED
from game.display.window import Withdrew
from game.loading.loader import Loader
from game.online.client.link import Link
from game.online.client.prediction import compile_ahead
from game.online.client.remote_texts import RemotePrompt, RemoteTexts
from game.online.client.window_clip import WindowClip
from game.online.client.window_trial import WindowTrial
from game.online.messages import Reply, Signal
from game.online.server_messages import (
    AnyStep,
    Asked,
    AskingStep,
    ConsentStep,
    EndingStep,
    Lobby,
    Notice,
    PlayingStep,
    ReadingStep,
    RestingStep,
    SentParagraph,
    ServerMessage,
    Text,
    TrialStart,
    WaitingStep,
    WatchingStep,
)
from game.play.ready import ask_ready, ask_to_watch
from game.screens.page import Page
from game.screens.pause import ask_to_resume
from game.study.screens import StudyScreens
from game.study.sitting import Quit
from game.views.compositor import Compositor
from trials.files.names import slug
from trials.logs.onsets import OnsetWriter
from trials.study.design.captions import Briefing
from trials.study.design.questionnaire.questions import Answer
from trials.study.design.texts.fonts import BUILT_IN, font_path
from trials.study.design.versions import conventions_of
from trials.study.steps import Consent, Ending, Reading, Resting, Waiting

_AT_ONCE_S = 0.3
"""What comes so soon gets no screen that says it is awaited."""


def join_in_a_window(loader: Loader, link: Link, lobby_note: str = "", onsets: Path | None = None) -> str:
    """Take part until the last words, and return why they were the last.

    In the folder `onsets`, each trial stores when its ticks were first on screen.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        face = Path(folder, "regular.font")
        if link.study.font in BUILT_IN:
            face = font_path(str(link.study.font), Path())
        else:
            face.write_bytes(link.fetch("art/regular.font"))
        with loader.window.speaking(link.study.labels, face):
            return _Joined(loader, link, Path(folder), lobby_note, onsets).run()


class _Joined:
    def __init__(self, loader: Loader, link: Link, folder: Path, lobby_note: str, onsets: Path | None) -> None:
        self._loader, self._window, self._link, self._folder = loader, loader.window, link, folder
        self._lobby_note, self._labels, self._onsets = lobby_note, loader.window.labels, onsets
        self._last_reply: Reply | None = None
        self._was_lost = self._reminded = False
        self._interrupted_id = ""

    def run(self) -> str:
        window = self._window
        window.on_escape, window.banner = self._offer_to_leave, lambda: self._link.call.text
        # Until a trial's step says otherwise, as the study may be an older one.
        window.offers_more_controls = False
        try:
            return self._go_on()
        except (Quit, Withdrew) as leaving:
            return self._leave(Signal(type="quit" if isinstance(leaving, Quit) else "withdraw"))
        finally:
            window.on_escape, window.banner, window.in_group = None, str, False
            window.offers_more_controls = True

    def _go_on(self) -> str:
        message: ServerMessage | None = None
        while True:
            step = message if isinstance(message, AnyStep) else self._wait(message)
            if isinstance(step, EndingStep):
                return self._end(step)
            if isinstance(following := None if isinstance(step, TrialStart) else self._show(step), str):
                return following
            message = following

    def _leave(self, signal: Signal) -> str:
        self._link.send(signal)
        self._window.on_escape = None
        ending = self._wait(None, lambda step: isinstance(step, EndingStep))
        assert isinstance(ending, EndingStep)
        return self._end(ending)

    def _wait(
        self,
        first: ServerMessage | None,
        wanted: Callable[[AnyStep | TrialStart], bool] = lambda _: True,
        words: str = "",
    ) -> AnyStep | TrialStart:
        """The next step or trial. A screen says what is awaited, unless it comes at once."""
        said, pending = [words, ""], [first] if first else []
        found: list[AnyStep | TrialStart] = []

        def arrived(wait_s: float = 0) -> bool | None:
            while message := pending.pop() if pending else self._link.receive(wait_s):
                if isinstance(message, AnyStep | TrialStart) and wanted(message):
                    found.append(message)
                    return True
                if isinstance(message, Lobby):
                    said[:] = message.title, message.text
                elif isinstance(message, Notice) and message.type == "lost":
                    said[:], self._was_lost = (self._labels.reconnecting, ""), True
                wait_s = 0
            return None

        if not arrived(_AT_ONCE_S):
            page = Page(self._window, self._loader.backdrop, 760)
            page.live_text(lambda: said[0] or self._labels.loading, 20, INK, 34)
            page.live_text(lambda: said[1], 16, ACCENT, 26)
            if self._lobby_note:
                page.text(self._lobby_note, 16, MUTED)
            page.run(until=arrived)
        return found[0]

    def _screens(self, step: AnyStep) -> tuple[StudyScreens, RemoteTexts]:
        texts = RemoteTexts(self._link, self._labels, self._folder, conventions_of(step.version))
        self._window.in_group = step.in_group
        return StudyScreens(self._window, self._loader.backdrop, texts, self._folder), texts

    def _reply(self, step_id: str, value: Answer | bool = None, time_s: float | None = None) -> None:
        self._last_reply = Reply(type="reply", id=step_id, value=value, time_s=time_s)
        self._link.send(self._last_reply)

    def _show(self, step: AnyStep) -> ServerMessage | str | None:
        """Returns a message that is still to be acted on, or why the sitting ends."""
        self._loader.palette = step.palette or self._loader.palette
        (screens, texts), was_lost, self._was_lost = self._screens(step), self._was_lost, False
        if was_lost and self._last_reply and self._last_reply.id == step.id and not isinstance(step, PlayingStep):
            self._link.send(self._last_reply)
            return None
        for reminder in () if self._reminded else step.reminders:
            screens.tell(texts.reading(reminder))
        self._reminded = True
        match step:
            case ConsentStep():
                self._reply(step.id, screens.tell(Consent(step.title, texts.text_of(step.sheets))))
                return None
            case AskingStep():
                return self._ask(step, screens, texts)
            case PlayingStep():
                return self._play(step, screens, texts)
            case WatchingStep():
                return self._watch(step)
            case ReadingStep():
                screens.tell(Reading("", step.title, texts.text_of(step.sheets), step.note))
            case RestingStep():
                screens.rest(Resting("", step.title, texts.text_of(step.sheets), step.least_s))
            case WaitingStep():
                if not screens.send_home(
                    Waiting("", step.title, step.session, step.opens_at), step.may_go_on, step.code, step.words
                ):
                    return "waiting"
        self._reply(step.id)
        return None

    def _ask(self, step: AskingStep, screens: StudyScreens, texts: RemoteTexts) -> ServerMessage:
        def prompt(asked: Asked, *instructions: Text) -> RemotePrompt:
            question = asked.question.model_copy(update={"text": texts.text_of(asked.sheets)})
            return RemotePrompt(asked.id, asked.title, question, tuple(map(texts.reading, instructions)))

        screens.questionnaire.ask_after(
            [(prompt(each), each.given) for each in step.earlier],
            prompt(step, *step.instructions),
            lambda asked, answer, time_s: self._reply(asked.id, answer, time_s),
        )
        # The server shows this step again after each answer that was changed.
        return self._wait(None, lambda shown: isinstance(shown, TrialStart) or shown.id != step.id or self._was_lost)

    @cached_property
    def _compositor(self) -> Compositor:
        self._loader.while_loading(compile_ahead)
        return self._loader.compositor_for([])

    def _play(self, step: PlayingStep, screens: StudyScreens, texts: RemoteTexts) -> ServerMessage | None:
        compositor, briefing = self._compositor, Briefing(**dict(step.briefing))
        self._loader.palette = step.presentation.palette
        look, rules = screens.look_and_rules(step.title, step.presentation, step.seat)
        rules = replace(rules, may_set_mouse=step.practice and step.more_controls, mouse_speed=step.mouse_speed)
        self._window.offers_more_controls = step.more_controls
        while not ask_ready(self._window, self._loader.backdrop, step.title, briefing, look, rules.shown.turn_keys):
            self._offer_to_leave()
        self._reply(step.id)
        if not isinstance(start := self._wait(None, words=self._labels.partner_wait), TrialStart):
            return start
        ending, played = WindowTrial(compositor, self._link, start, look, rules, self._onset_writer(step)).run()
        if ending is None:
            raise Quit
        if played.result.outcome == "unfinished":
            words = [[SentParagraph(runs=[(self._labels.interrupted, False, False)])]]
            screens.tell(texts.reading(Text(title="", sheets=words)))
        elif not screens.result(step.presentation, played, screens.behind_the_result(compositor, played)):
            self._offer_to_leave()
        return ending

    def _onset_writer(self, step: PlayingStep) -> OnsetWriter | None:
        """A client is not told its log's name, so the file is named by the time and the title."""
        name = f"{datetime.now(UTC):%Y-%m-%dT%H%M%SZ}_{slug(step.title)}.csv"
        return OnsetWriter(self._onsets / name) if self._onsets else None

    def _watch(self, step: WatchingStep) -> ServerMessage | None:
        compositor, window, backdrop = self._compositor, self._window, self._loader.backdrop
        self._loader.palette, window.offers_more_controls = step.presentation.palette, True
        note = step.interrupted if step.id == self._interrupted_id else ""
        while not ask_to_watch(window, backdrop, step.title, step.briefing.task, step.start, note):
            self._offer_to_leave()
        clip = WindowClip(compositor, self._link, step)
        if not clip.fetch(_AT_ONCE_S):
            page = Page(window, backdrop, 460)
            page.title(self._labels.loading)
            page.run(until=clip.fetch)
        if clip.show():
            self._reply(step.id)
        elif clip.ending:
            self._interrupted_id = step.id
        else:
            raise Quit
        return clip.ending

    def _end(self, step: EndingStep) -> str:
        screens, texts = self._screens(step)
        if step.reason in ("declined", "withdrawn"):
            self._window.on_escape = None
        with suppress(Quit):
            screens.tell(Ending(step.reason, step.title, texts.text_of(step.sheets)))
        return step.reason

    def _offer_to_leave(self) -> None:
        if not ask_to_resume(self._window, "escape", logged=True):
            raise Quit
