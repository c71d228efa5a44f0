"""The main menu. What it offers is imported when chosen, so that it appears at once."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from agents.errors import HerdlabError
from game.app.launch import open_game
from game.app.preferences import Preferences
from game.app.settings import edit_preferences
from game.display.keys import quit_letter
from game.display.style import ACCENT, MUTED
from game.loading.loader import Loader
from game.screens.page import Button, Page
from game.screens.pause import show_fault
from trials.files.storage import StorageError

if TYPE_CHECKING:
    from game.app.gallery import Gallery
    from game.replay.viewer import Replay
    from trials.runs.run import TrialResult
    from trials.sets.trial import TrialSet
    from trials.study.design.study import Study

ReplayOf = Callable[[Path], "Replay"]
"""Prepares the replay of a log. The caller gives it, because the game itself measures nothing."""
StudyAt = Callable[[Path], "Study"]
"""Loads a study to be run. The caller gives it, because the game cannot check an analysis plan."""


class Menu:
    """Offers what the game can do, until the person quits. Trials that are run are added to `results`."""

    def __init__(
        self,
        loader: Loader,
        preferences: Preferences,
        results: list["TrialResult"],
        replay_of: ReplayOf,
        study_at: StudyAt | None = None,
    ) -> None:
        self._loader, self._preferences, self._results = loader, preferences, results
        self._replay_of, self._study_at = replay_of, study_at
        self._source: Path | str = "single"
        self._sight_m: float | None = None
        self._set_name = ""
        self._gallery: Gallery | None = None

    def run(self) -> None:
        """Show the menu again after each thing that is chosen from it."""
        while callable(action := self._page().run({ord(quit_letter().lower()): False})):
            try:
                action()
            except HerdlabError as error:
                title = "That cannot be saved" if isinstance(error, StorageError) else "That did not work"
                show_fault(self._loader.window, title, str(error))

    def _page(self) -> Page:
        self._loader.palette = self._preferences.palette
        page = Page(self._loader.window, self._loader.menu_backdrop, 400, left=70)
        page.title("Herdlab", 54, ACCENT)
        page.text("Bring the herd home.", 18, MUTED)
        page.space(12)
        for button in (
            Button("Play", lambda: self._start(with_person=True), primary=True),
            Button("Learn to play", self._learn),
            Button("Watch the model herder", lambda: self._start(with_person=False)),
            Button("Edit a set", self._edit_set),
            Button("Replay a log", self._replay),
            Button("Run a study", self._run_study),
            Button("Play together", self._play_together),
            Button("Settings", lambda: edit_preferences(self._loader, self._preferences)),
            Button("Quit", False),
        ):
            page.buttons(button, height=40)
        if isinstance(self._source, Path):
            page.space(4)
            page.text(f"Set: {self._set_name[:60]}", 14, MUTED)
        return page

    def _start(self, with_person: bool) -> None:
        from game.app.free_play import FreePlay
        from game.app.gallery import Gallery
        from game.app.games import Game
        from trials.files.names import GUEST
        from trials.runs.run import DEFAULT_FOLDER

        self._gallery = self._gallery or Gallery(self._loader)
        title = "What will you herd?" if with_person else "What should the model herd?"
        if game := self._gallery.choose(title, Game(self._source, self._sight_m), self._preferences.palette):
            setups = game.setups(self._load(*game), with_person)
            free_play = FreePlay(self._loader, self._preferences, self._results)
            if with_person:
                free_play.play(setups, GUEST, DEFAULT_FOLDER)
            else:
                free_play.watch(setups)

    def _learn(self) -> None:
        from game.app.learning import learn_to_play
        from trials.runs.run import DEFAULT_FOLDER

        if learn_to_play(self._loader, self._preferences, self._results, DEFAULT_FOLDER):
            self._start(with_person=True)

    def _edit_set(self) -> None:
        from game.app.choose_set import choose_source_to_edit
        from game.editor.editor import edit
        from game.editor.model.set_file import SetFile

        if source := choose_source_to_edit(self._loader, self._source):
            file = self._loader.while_loading(lambda: SetFile.open(source))
            edit(self._loader, file, self._preferences.model_dump())
            if saved := file.playable:
                self._loader.while_loading(lambda: self._load(saved))

    def _load(self, source: Path | str, sight_m: float | None = None) -> "TrialSet":
        """Read a set, and make it the one that is offered first."""
        from trials.sets.library import load_trials

        trial_set = load_trials(source)
        self._source, self._sight_m, self._set_name = source, sight_m, trial_set.name
        return trial_set

    def _run_study(self) -> None:
        from game.app.choose_file import choose_file
        from game.study.reception import ask_who, receive
        from trials.study.design.loading import STUDY_FILE, load_study
        from trials.study.session import Session

        if path := choose_file(self._loader, "Open a study's folder", {".toml"}, marker=STUDY_FILE):
            study = (self._study_at or load_study)(path)
            if who := ask_who(self._loader, study, "participant"):
                with Session(study, *who) as session:
                    receive(self._loader, session, resume=False)

    def _play_together(self) -> None:
        from game.app.together import play_together

        play_together(self._loader)

    def _replay(self) -> None:
        from game.app.choose_file import choose_file
        from game.replay.viewer import Viewer

        if path := choose_file(self._loader, "Open a log", {".csv", ".xlsx"}):
            own = self._preferences
            Viewer(self._loader, self._replay_of(path), self._results, own.sensitivity, turn_keys=own.turn_keys).run()


def run_menu(preferences: Preferences, replay_of: ReplayOf, study_at: StudyAt | None = None) -> list["TrialResult"]:
    """Show the menu. Returns the trials that were run from it."""
    results: list[TrialResult] = []
    with open_game(preferences.fullscreen) as loader:
        Menu(loader, preferences, results, replay_of, study_at).run()
    return results
