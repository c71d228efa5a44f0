"""The editor's screen: its loop, its bars, and its keys."""

import logging
import math
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import pygame

from agents.errors import HerdlabError
from game.display.style import ACCENT, ALARM, CARD, INK, MUTED, NIGHT, Colour
from game.display.window import Closed
from game.editor.model.editing import Editing
from game.editor.model.findings import FaultSearch, Finding, findings_of
from game.editor.model.set_file import SetFile
from game.editor.screen import tool_panel, trial_panel
from game.editor.screen.field_map import FieldMap, Trails
from game.editor.screen.marks import Marks
from game.editor.screen.mouse import TOOLS, Mouse
from game.editor.screen.saving import Saving
from game.editor.screen.trial_panel import SLIDER, TrialPanel
from game.editor.screen.trying import Attempt, try_trial
from game.editor.screen.widgets import Widgets
from game.loading.loader import Loader
from game.screens.pause import show_fault
from game.views.compositor import name_tag
from trials.sets.trial import TrialSet
from trials.settings.declaration import Presentation

_TOP, _FOOT = 54, 30
_SEARCH_S, _REST_S, _DOUBLE_CLICK_S = 0.006, 0.15, 0.4
_QUICK_S = 0.008
"""During a drag, a check that takes longer waits until the pointer rests."""


class Editor:
    """Edits one set until the person leaves. `usual` are the settings for a trial that is tried."""

    def __init__(self, loader: Loader, file: SetFile, usual: Presentation) -> None:
        self._loader, self._window, self._file, self._usual = loader, loader.window, file, usual
        self.editing, self.widgets = Editing(file.saved), Widgets(loader.window)
        self._width, self._height = (side / self._window.unit for side in self._window.size)
        sides = tool_panel.WIDTH + trial_panel.WIDTH
        bounds = self.widgets.rect(tool_panel.WIDTH, _TOP, self._width - sides, self._height - _TOP - _FOOT)
        self.map = FieldMap(self._window, bounds, usual.palette)
        self.mouse, self._marks = Mouse(self.editing, self.map), Marks(self.map)
        self._panel = TrialPanel(self.widgets, self.editing, _TOP, self._height - _FOOT, self._say)
        self._search = FaultSearch(file.saved)
        self.findings: list[Finding] = []
        self.message: tuple[str, Colour] = ("", INK)
        self._attempt: tuple[Attempt, TrialSet, int] | None = None
        self._checked = self._fitted = (file.saved, -1)
        self._is_slow_to_check = False
        self._last_input = self._last_frame = 0.0
        self._pressed: str | None = None
        self._own_click = self._window.last_click
        self._has_left = False

    @property
    def is_saved(self) -> bool:
        """Whether leaving would lose nothing."""
        return self.editing.committed is self._file.saved

    def run(self) -> None:
        """Show the editor until the person leaves it. If they close the window, `Closed` is raised in the end."""
        pygame.display.set_caption("Herdlab editor")
        try:
            with _hanging_up_interrupts():
                while not self._has_left:
                    try:
                        self._frame()
                    except Closed:
                        self.mouse.cancel()
                        if self._may_close():
                            raise
        except (Exception, KeyboardInterrupt):
            self._rescue()
            raise
        finally:
            pygame.display.set_caption("Herdlab")

    def draw(self) -> None:
        """Draw a frame."""
        editing, mouse, pointer = self.editing, self.mouse, self.widgets.pointer
        self._keep_up()
        self.widgets.clear(mouse.is_down)
        self._window.surface.fill(NIGHT)
        attempt = self.attempt
        trails: Trails = attempt.trails if attempt else ()
        self.map.draw(editing, trails)
        self._marks.draw(editing, self.findings, None if mouse.is_down else mouse.grip_at(pointer), mouse.held)
        if mouse.tool == "Fence" and not mouse.is_down and self.map.bounds.collidepoint(pointer):
            self._marks.draw_snap(mouse.fence_start(pointer))
        if attempt:
            foot = pygame.Vector2(self.map.bounds.centerx, self.map.bounds.top + self._window.px(27))
            name_tag(self._window, self._window.surface, attempt.outcome, foot)
        tool_panel.draw_tools(self.widgets, _TOP, editing, mouse)
        self._panel.draw(self.findings, self._search)
        self._draw_top()
        self._draw_foot()

    @property
    def attempt(self) -> Attempt | None:
        """The last try, while the trial is as it was then."""
        return self._attempt[0] if self._attempt and self._is_shown(*self._attempt[1:]) else None

    def _is_shown(self, trial_set: TrialSet, position: int) -> bool:
        return trial_set is self.editing.trial_set and position == self.editing.position

    def _frame(self) -> None:
        self.draw()
        self._window.present()
        for event in self._window.events():
            self._last_input = self._window.now()
            try:
                self._handle(event)
            except HerdlabError as error:
                self.message = str(error), ALARM
        now = self._window.now()
        self.mouse.drag_to(self.widgets.pointer, min(now - self._last_frame, 0.1))
        self._last_frame = now
        if self._pressed == SLIDER:
            self._panel.slide_to(self.widgets.pointer)
        elif not self.mouse.is_down and (self._is_resting or not self._is_slow_to_check):
            self._search.advance(self.editing.committed, _SEARCH_S)

    def _keep_up(self) -> None:
        """Fit and check the trial in view, if it has changed."""
        editing = self.editing
        if not self.mouse.is_down and not self._is_shown(*self._fitted):
            self._fitted = editing.trial_set, editing.position
            self.map.fit(editing.layout)
        must_wait = self.mouse.is_down and self._is_slow_to_check and not self._is_resting
        if not self._is_shown(*self._checked) and not must_wait:
            self._checked, began = (editing.trial_set, editing.position), time.perf_counter()
            self.findings = findings_of(editing.trial_set, editing.trial, editing.animals.noun)
            self._is_slow_to_check = time.perf_counter() - began > _QUICK_S

    @property
    def _is_resting(self) -> bool:
        return self._window.now() - self._last_input > _REST_S

    def _handle(self, event: pygame.Event) -> None:
        if event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
            self.widgets.pointer = event.pos
        if event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            self._press(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP and event.button == pygame.BUTTON_LEFT:
            self._release(event.pos)
        elif event.type == pygame.WINDOWFOCUSLOST:
            self._pressed = None
            self.mouse.release()
        elif event.type == pygame.KEYDOWN:
            self._shortcut(event.key, event.mod)

    def _press(self, pixel: tuple[int, int]) -> None:
        window, (when, where) = self._window, self._window.last_click
        is_soon = window.now() - when < _DOUBLE_CLICK_S and math.dist(where, pixel) < window.px(8)
        if is_soon and window.last_click != self._own_click:
            return  # The second click of a double click on a card.
        self.mouse.release()
        # Several clicks may come within one frame, and each must meet what the one before has left.
        self.draw()
        window.last_click = self._own_click = window.now(), pixel
        self.message, self._pressed = ("", INK), self.widgets.at(pixel)
        if self.map.bounds.collidepoint(pixel):
            self.mouse.press(pixel)

    def _release(self, pixel: tuple[int, int]) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed == SLIDER:
            self._panel.slide_to(pixel)
        elif pressed and pressed == self.widgets.at(pixel):
            self.widgets.press(pressed)
        else:
            self.mouse.drag_to(pixel)
            self.mouse.release()

    def _shortcut(self, key: int, modifiers: int) -> None:
        editing = self.editing
        if self.mouse.is_down:
            if key == pygame.K_ESCAPE:
                self.mouse.cancel()
            return
        self.message, self._pressed = ("", INK), None
        if modifiers & (pygame.KMOD_CTRL | pygame.KMOD_GUI):
            undo = editing.redo if modifiers & pygame.KMOD_SHIFT else editing.undo
            {pygame.K_z: undo, pygame.K_y: editing.redo, pygame.K_s: self._save}.get(key, lambda: None)()
        elif key in (pygame.K_DELETE, pygame.K_BACKSPACE):
            tool_panel.delete_selected(editing)
        elif key in (pygame.K_PAGEUP, pygame.K_PAGEDOWN):
            editing.go_to(editing.position + (1 if key == pygame.K_PAGEDOWN else -1))
        elif key == pygame.K_ESCAPE:
            self.mouse.tool, editing.selected = "Move", None

    def _draw_top(self) -> None:
        widgets, editing, px = self.widgets, self.editing, self._window.px
        self._window.surface.fill(CARD, (0, 0, self._window.size[0], px(_TOP) - 1))
        name = widgets.line(self._file.name, 20, ACCENT, True, px(270), midleft=(px(14), px(_TOP / 2)))
        state = "a draft" if self._file.is_draft else "saved" if self._file.content else ""
        state = state if self.is_saved else "not saved"
        widgets.line(state, 14, MUTED, midleft=(name.right + px(14), name.centery + px(2)))
        trying = "Try this trial as it stands. Nothing is logged."
        if has_faults := any(finding.is_fault for finding in self.findings):
            trying = "A trial with a fault cannot be tried. Mend what is marked in red."
        left = self._width - 850
        for label, width, gap, action, hint in (
            ("Undo", 80, 6, editing.undo if editing.can_undo else None, "Shortcut: Ctrl+Z"),
            ("Redo", 80, 44, editing.redo if editing.can_redo else None, "Shortcut: Ctrl+Y"),
            ("Watch the model", 160, 6, None if has_faults else partial(self._try, False), trying),
            ("Play it myself", 140, 56, None if has_faults else partial(self._try, True), trying),
            ("Save…", 129, 6, self._save, "Shortcut: Ctrl+S"),
            ("Close", 129, 0, self._leave, "Leave the editor. It asks first if there is anything to save."),
        ):
            is_lit = label == "Save…" and not self.is_saved
            widgets.button(label, widgets.rect(left, 9, width, 36), action, hint, is_lit)
            left += width + gap

    def _draw_foot(self) -> None:
        widgets, px = self.widgets, self._window.px
        bar = self._window.surface.fill(NIGHT, widgets.rect(0, self._height - _FOOT, self._width, _FOOT + 1))
        words, colour = self.message if self.message[0] else (widgets.hint or TOOLS[self.mouse.tool], MUTED)
        widgets.line(words, 14, colour, room=bar.width - px(190), midleft=(px(14), bar.centery))
        if self.map.bounds.collidepoint(widgets.pointer):
            x, y = self.map.point(widgets.pointer)
            widgets.line(f"x {x:.1f}, y {y:.1f} m", 14, MUTED, midright=(bar.right - px(14), bar.centery))

    def _say(self, words: str) -> None:
        self.message = words, ACCENT

    def _try(self, with_person: bool) -> None:
        editing = self.editing
        try:
            attempt = try_trial(self._loader, self._usual, editing.committed, editing.trial, with_person)
        except HerdlabError as error:
            show_fault(self._window, "This trial cannot be tried", str(error))
            return
        if attempt:
            self._attempt = attempt, editing.committed, editing.position
            self._say(f"{attempt.outcome} The paths are shown until you change the trial.")

    def _saving(self) -> Saving:
        self.draw()
        return Saving(self._window, self._file, self.editing.committed, self._search)

    def _save(self) -> None:
        self._say(self._saving().run())

    def _leave(self) -> None:
        self._has_left = self.is_saved or self._saving().may_leave()

    def _may_close(self) -> bool:
        while not self.is_saved:
            # To close the window again is no answer.
            with suppress(Closed):
                return self._saving().may_leave()
        return True

    def _rescue(self) -> None:
        """Keep unsaved work if the program is stopped from the terminal, or fails."""
        if not self.is_saved:
            with suppress(HerdlabError):
                self._file.save(self.editing.committed, self._file.free_path(as_draft=True), as_draft=True)
                logging.getLogger("herdlab").warning("Your unsaved changes are in %s", self._file.path)


@contextmanager
def _hanging_up_interrupts() -> Iterator[None]:
    """Closing the terminal then acts as Ctrl-C does, and not as a kill that would lose the work."""
    hang_up = getattr(signal, "SIGHUP", None)
    is_main = threading.current_thread() is threading.main_thread()
    if not (hang_up and is_main and signal.getsignal(hang_up) == signal.SIG_DFL):
        yield
        return
    signal.signal(hang_up, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(hang_up, signal.SIG_DFL)


def edit(loader: Loader, file: SetFile, preferences: Mapping[str, Any]) -> None:
    """Get ready to draw any field, and then show the editor. Trials are tried with the person's `preferences`."""
    usual = Presentation(
        **{key: preferences[key] for key in Presentation.model_fields if key in preferences}, status=True
    )
    loader.compositor_for([])
    Editor(loader, file, usual).run()
