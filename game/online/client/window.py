"""The game's window as a client: the same screens, for steps that come from a server."""

import json
import tempfile
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from agents.walking import walk
from game.display.style import ACCENT, INK, MUTED
from game.display.window import Withdrew
from game.loading.loader import Loader
from game.online.client.link import Link, Message
from game.online.client.window_trial import WindowTrial
from game.play.ready import ask_ready
from game.play.result import linger
from game.screens.page import Page
from game.screens.pause import ask_to_resume
from game.study.screens import StudyScreens
from game.study.sitting import Quit
from game.views.compositor import Compositor
from trials.files.names import slug
from trials.files.validation import validated
from trials.study.design.captions import Briefing
from trials.study.design.fonts import BUILT_IN, font_path
from trials.study.design.labels import Labels
from trials.study.design.markdown import Paragraph, Picture, Run, Sheet
from trials.study.design.plan import Presentation
from trials.study.design.questions import Answer, Question
from trials.study.responses import Slot
from trials.study.steps import Asking, Consent, Ending, Reading, Resting, Waiting


class _RemoteWording:
    """A server sends texts as pages. Here each stands as its JSON, or for version 1 as its plain words."""

    def __init__(self, link: Link, labels: Labels, folder: Path, version: int) -> None:
        self._link, self.labels, self._folder, self.version = link, labels, folder, version

    def text_of(self, step: Message) -> str:
        return json.dumps(step["sheets"]) if self.version > 1 else str(step["sheets"][0][0]["runs"][0][0])

    def sheets(self, text: str) -> list[Sheet]:
        return [[self._part(part) for part in sheet] for sheet in json.loads(text)]

    def _part(self, part: dict[str, Any]) -> Paragraph | Picture:
        if "picture" not in part:
            return Paragraph(tuple(Run(*run) for run in part["runs"]), part["kind"], part["level"], part["marker"])
        if not (path := self._folder / slug(part["picture"])).exists():
            path.write_bytes(self._link.fetch(part["picture"]))
        return Picture(path.name, part["description"])


def join_in_a_window(loader: Loader, link: Link, lobby_note: str = "") -> str:
    """Take part until the last words, and return why they were the last."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        face = Path(folder, "regular.font")
        if link.study["font"] in BUILT_IN:
            face = font_path(link.study["font"], Path())
        else:
            face.write_bytes(link.fetch("art/regular.font"))
        known = {name: phrase for name, phrase in link.study["labels"].items() if name in Labels.model_fields}
        with loader.window.speaking(validated(Labels, known), face):
            return _Joined(loader, link, Path(folder), lobby_note).run()


class _Joined:
    def __init__(self, loader: Loader, link: Link, folder: Path, lobby_note: str) -> None:
        self._loader, self._window, self._link, self._folder = loader, loader.window, link, folder
        self._lobby_note, self._labels = lobby_note, loader.window.labels
        self._last_reply: Message | None = None
        self._was_lost = self._reminded = False

    def run(self) -> str:
        message: Message | None = None
        self._window.on_escape = self._offer_to_leave
        try:
            while True:
                try:
                    step = message if message and message["type"] == "step" else self._wait(message)
                    if step.get("kind") == "ending":
                        return self._end(step)
                    if isinstance(following := self._show(step), str):
                        return following
                    message = following
                except (Quit, Withdrew) as leaving:
                    self._link.send(type="quit" if isinstance(leaving, Quit) else "withdraw")
                    self._window.on_escape = None
                    return self._end(self._wait(None, lambda step: step.get("kind") == "ending"))
        finally:
            self._window.on_escape = None

    def _wait(
        self, first: Message | None, wanted: Callable[[Message], bool] = lambda _: True, words: str = ""
    ) -> Message:
        """The next step or trial. A screen says what is awaited, unless it comes at once."""
        said, pending = [words, ""], [first] * bool(first)

        def arrived(wait_s: float = 0) -> bool | None:
            while message := pending.pop() if pending else self._link.receive(wait_s):
                if message["type"] in ("step", "trial") and wanted(message):
                    found.append(message)
                    return True
                if message["type"] == "lobby":
                    said[:] = message["title"], message["text"]
                elif message["type"] == "lost":
                    said[:], self._was_lost = (self._labels.reconnecting, ""), True
                wait_s = 0
            return None

        found: list[Message] = []
        if not arrived(0.3):
            page = Page(self._window, self._loader.backdrop, 760)
            page.live_text(lambda: said[0] or self._labels.loading, 20, INK, 34)
            page.live_text(lambda: said[1], 16, ACCENT, 26)
            if self._lobby_note:
                page.text(self._lobby_note, 16, MUTED)
            page.run(until=arrived)
        return found[0]

    def _screens(self, step: Message) -> tuple[StudyScreens, _RemoteWording]:
        wording = _RemoteWording(self._link, self._labels, self._folder, step["version"])
        return StudyScreens(self._window, self._loader.backdrop, wording, self._folder), wording

    def _reply(self, step_id: str, value: Answer | bool = None, time_s: float | None = None) -> None:
        self._last_reply = {"type": "reply", "id": step_id, "value": value, "time_s": time_s}
        self._link.send(**self._last_reply)

    def _show(self, step: Message) -> Message | str | None:
        """Returns a message that is still to be acted on, or why the sitting ends."""
        if step["type"] != "step":
            return None
        (screens, wording), was_lost, self._was_lost = self._screens(step), self._was_lost, False
        if was_lost and self._last_reply and self._last_reply["id"] == step["id"] and step["kind"] != "playing":
            self._link.send(**self._last_reply)
            return None
        for reminder in step.get("reminders", ()) if not self._reminded else ():
            screens.tell(Reading("", reminder["title"], wording.text_of(reminder)))
        self._reminded = True
        match step["kind"]:
            case "consent":
                self._reply(step["id"], screens.tell(Consent(step["title"], wording.text_of(step))))
                return None
            case "asking":
                return self._ask(step, screens, wording)
            case "playing":
                return self._play(step, screens)
            case "reading":
                screens.tell(Reading("", step["title"], wording.text_of(step), step["note"]))
            case "resting":
                screens.rest(Resting("", step["title"], wording.text_of(step), step["least_s"]))
            case "waiting":
                waiting = Waiting("", step["title"], step["session"], datetime.fromisoformat(step["opens_at"]))
                if not screens.send_home(waiting, step["may_go_on"]):
                    return "waiting"
        self._reply(step["id"])
        return None

    def _ask(self, step: Message, screens: StudyScreens, wording: _RemoteWording) -> Message:
        def asking(each: Message) -> Asking:
            told = {name: value for name, value in each["question"].items() if name != "limits"}
            question = validated(Question, told | {"key": "q"}).model_copy(update={"text": wording.text_of(each)})
            # The slot only carries the server's ID for it.
            return Asking(each["title"], question, Slot(block=each["id"]))

        def store(asked: Asking, answer: Answer, time_s: float) -> None:
            self._reply(asked.slot.block or "", answer, time_s)

        screens.questionnaire.ask_after(
            [(asking(each), each["given"]) for each in step["earlier"]], asking(step), store
        )
        # The server shows this step again after each answer that was changed.
        return self._wait(None, lambda shown: shown.get("id") != step["id"] or self._was_lost)

    @cached_property
    def _compositor(self) -> Compositor:
        self._loader.while_loading(lambda: walk(0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
        return self._loader.compositor_for([])

    def _play(self, step: Message, screens: StudyScreens) -> Message | None:
        compositor, shown = self._compositor, validated(Presentation, step["presentation"])
        look, rules = screens.look_and_rules(step["title"], shown, step["seat"])
        while not ask_ready(self._window, self._loader.backdrop, step["title"], Briefing(**step["briefing"]), look):
            self._offer_to_leave()
        self._reply(step["id"])
        if (start := self._wait(None, words=self._labels.partner_wait))["type"] != "trial":
            return start
        ending, played = WindowTrial(compositor, self._link, start, look, rules).run()
        if ending is None:
            raise Quit
        if played.result.outcome == "unfinished":
            screens.tell(Reading("", "", self._plain(self._labels.interrupted, step)))
        elif not screens.result(shown, played, None if screens.as_version_1 else linger(compositor, played)):
            self._offer_to_leave()
        return ending

    @staticmethod
    def _plain(words: str, step: Message) -> str:
        paragraph = {"runs": [[words]], "kind": "text", "level": 0, "marker": ""}
        return json.dumps([[paragraph]]) if step["version"] > 1 else words

    def _end(self, step: Message) -> str:
        screens, wording = self._screens(step)
        if step["reason"] in ("declined", "withdrawn"):
            self._window.on_escape = None
        with suppress(Quit):
            screens.tell(Ending(step["reason"], step["title"], wording.text_of(step)))
        return str(step["reason"])

    def _offer_to_leave(self) -> None:
        if not ask_to_resume(self._window, "escape", logged=True):
            raise Quit
