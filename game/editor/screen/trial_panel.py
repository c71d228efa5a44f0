"""The panel right of the field: which trial this is, whose course it has, its settings and its faults."""

from collections.abc import Callable, Sequence
from functools import partial

import pygame

from game.display.style import ACCENT, ALARM, CARD, INK, MUTED, RAISED
from game.editor.model import set_changes
from game.editor.model.editing import Editing
from game.editor.model.findings import FaultSearch, Finding
from game.editor.screen.icons import finding_sign
from game.editor.screen.widgets import Action, Widgets
from game.screens.page import Button, Page, frozen_backdrop

WIDTH = 292
SLIDER = "Trials"
_INNER = WIDTH - 28
_NO_FOG = 10_000.0
_SIGHTS_M = (5.0, 8.0, 10.0, 12.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0, 80.0, _NO_FOG)
_SPEEDS = (*(half / 2 for half in range(1, 17)), 9.0, 10.0, 12.0, 15.0, 20.0, 25.0, 30.0)
_LESS = {"sight_m": "Add fog, or thicken it. The outer ring shows how far one sees.", "herder_speed": "Slower herders."}
_MORE = {"sight_m": "Thin the fog, until there is none.", "herder_speed": "Faster herders."}
_WELL = (150, 214, 140)


class TrialPanel:
    """Draws it between two heights on the design grid. `say` tells the person what a button has done."""

    def __init__(self, widgets: Widgets, editing: Editing, top: int, bottom: float, say: Callable[[str], None]) -> None:
        self._widgets, self._window, self._editing, self._say = widgets, widgets.window, editing, say
        self._left, self._top, self._bottom = self._window.size[0] / self._window.unit - WIDTH + 14, top, bottom
        self._sharing = (editing.committed, -1)

    def draw(self, findings: Sequence[Finding], search: FaultSearch) -> None:
        """Draw it as things stand."""
        self._window.surface.fill(CARD, self._place(-14, self._top, WIDTH + 1, self._bottom))
        faulty = search.faulty if search.is_of(self._editing.committed) else []
        self._draw_trials(self._top + 10, faulty)
        self._draw_course(self._top + 146)
        self._draw_settings(self._top + 304)
        self._draw_findings(self._top + 412, findings, faulty)

    def slide_to(self, pixel: tuple[int, int]) -> None:
        """Go to the trial that a point of the slider stands for."""
        track = self._widgets.places[SLIDER].inflate(-self._window.px(16), 0)
        position = round((pixel[0] - track.x) / track.width * (len(self._editing.committed.trials) - 1))
        if position != self._editing.position:
            self._editing.go_to(position)

    def _place(self, x: float, y: float, width: float, height: float = 32) -> pygame.Rect:
        return self._widgets.rect(self._left + x, y, width, height)

    def _heading(self, text: str, top: float) -> None:
        self._window.surface.fill(RAISED, self._place(0, top - 8, _INNER, 1))
        self._widgets.line(text, 14, INK, True, topleft=self._place(0, top, 0).topleft)

    def _draw_trials(self, top: int, faulty: Sequence[int]) -> None:
        widgets, editing, px = self._widgets, self._editing, self._window.px
        position, count, trial = editing.position, len(editing.trial_set.trials), editing.trial
        for name, label, x, step in (("Previous", "<", 0, -1), ("Next", ">", _INNER - 40, 1)):
            go = partial(editing.go_to, position + step) if 0 <= position + step < count else None
            widgets.button(name, self._place(x, top, 40, 40), go, "Shortcuts: Page Up and Page Down", label=label)
        middle = self._place(44, top, _INNER - 88, 42)
        widgets.line(f"Trial {position + 1} of {count}", 17, INK, True, middle.width, midtop=middle.move(0, -2).midtop)
        levels = (f"{name}: {level}" for name, level in trial.factors.items())
        about = "  ·  ".join(filter(None, (f"ID {trial.id}", *levels, trial.label)))
        widgets.line(about, 12, MUTED, False, middle.width, midbottom=middle.midbottom)
        slider = self._place(0, top + 50, _INNER, 26)
        widgets.area(SLIDER, slider, lambda: None, "Drag to go through the trials. A red mark is one with a fault.")
        track = slider.inflate(-px(16), -px(20))
        pygame.draw.rect(self._window.surface, RAISED, track, border_radius=px(3))
        for x in {track.x + track.width * each // max(count - 1, 1) for each in faulty}:
            self._window.surface.fill(ALARM, (x - px(1), track.y - px(3), px(2), track.height + px(6)))
        knob = track.x + track.width * position / max(count - 1, 1), track.centery
        pygame.draw.aacircle(self._window.surface, ACCENT if count > 1 else RAISED, knob, px(7))
        for column, (name, change, move_by, hint) in enumerate(
            (
                ("Add", set_changes.trial_added, 1, "Add a simple trial after this one."),
                ("Copy", set_changes.trial_copied, 1, "Add a copy of this trial after it."),
                ("Delete", set_changes.trial_deleted, 0, "Delete this trial. Undo brings it back."),
            )
        ):
            action = partial(self._change_trials, change, move_by)
            widgets.button(name, self._place(column * 90, top + 84, 84), action, hint)

    def _change_trials(self, change: set_changes.Change, move_by: int) -> None:
        editing, was = self._editing, self._editing.trial.id
        editing.commit(change(editing.committed, editing.position), move_by)
        self._say(f"This is the new trial, with ID {editing.trial.id}." if move_by else f"Deleted trial ID {was}.")

    def _draw_course(self, top: int) -> None:
        widgets, editing = self._widgets, self._editing
        self._heading("Walls, rocks and fences change in", top)
        alone = partial(setattr, editing, "wants_shared", False)
        hint = "Starts, fog and speed are always this trial's own."
        widgets.button("This trial", self._place(0, top + 26, 129), alone, hint, not editing.is_shared)
        widgets.button("All trials", self._place(135, top + 26, 129), self._share, hint, editing.is_shared)
        widgets.paragraph(self._scope(), self._place(0, top + 63, _INNER))
        hint = "Every trial gets these walls, rocks, trees and fences, in place of its own. Undo takes it back."
        widgets.button("Give all trials this course", self._place(0, top + 106, _INNER), self._give_to_all, hint)

    def _scope(self) -> str:
        editing, trials = self._editing, self._editing.committed.trials
        if set_changes.has_a_course(editing.trial):
            return "This trial has a course of its own. No other trial changes with it."
        if not editing.is_shared:
            return "This is the shared course. A change gives this trial one of its own."
        if self._sharing[0] is not editing.committed or self._sharing[1] < 0:
            self._sharing = editing.committed, sum(map(set_changes.has_a_course, trials))
        if own := self._sharing[1]:
            return f"You are changing the shared course. {own} of the {len(trials)} trials will keep their own."
        return "You are changing the course that every trial shares."

    def _share(self) -> None:
        editing = self._editing
        if not set_changes.has_a_course(editing.trial):
            editing.wants_shared = True
            return
        page = Page(self._window, frozen_backdrop(self._window), 640)
        page.title("This trial has a course of its own", 26)
        page.text("Which course shall it share with the other trials? You can undo either choice.", 16)
        page.space(6)
        page.buttons(Button("This one: give it to all trials", self._give_to_all, primary=True))
        page.buttons(Button("The shared one: drop this trial's own", self._drop_own))
        page.buttons(Button("Cancel  (Esc)", False))
        if callable(choice := page.run({pygame.K_ESCAPE: False})):
            choice()

    def _give_to_all(self) -> None:
        editing = self._editing
        editing.commit(set_changes.course_given_to_all(editing.committed, editing.position))
        editing.wants_shared = True
        self._say("All trials now share this course.")

    def _drop_own(self) -> None:
        editing = self._editing
        editing.commit(set_changes.own_course_dropped(editing.committed, editing.position))
        editing.wants_shared, editing.selected = True, None

    def _draw_settings(self, top: int) -> None:
        field = self._editing.trial_set.field_of(self._editing.trial)
        self._heading("In this trial", top)
        sight = f"{field.sight_m:g} m" if field.sight_m else "no fog"
        self._stepper("Sight (fog)", top + 25, "sight_m", field.sight_m or _NO_FOG, _SIGHTS_M, sight)
        speed = field.herder_speed
        self._stepper("Herder speed", top + 60, "herder_speed", speed, _SPEEDS, f"{speed:g} m/s")

    def _stepper(self, label: str, top: int, name: str, value: float, steps: Sequence[float], shown: str) -> None:
        widgets, editing = self._widgets, self._editing

        def setting(to: float | None) -> Action | None:
            if to is None:
                return None
            given = "none" if to == _NO_FOG else to
            return lambda: editing.commit(set_changes.with_setting(editing.committed, editing.position, name, given))

        less = setting(max((step for step in steps if step < value), default=None))
        more = setting(min((step for step in steps if step > value), default=None))
        widgets.line(label, 14, MUTED, midleft=self._place(0, top, 0, 30).midleft)
        widgets.button(f"Less {name}", self._place(_INNER - 144, top, 34, 30), less, _LESS[name], label="–")
        widgets.line(shown, 15, center=self._place(_INNER - 110, top, 76, 30).center)
        widgets.button(f"More {name}", self._place(_INNER - 34, top, 34, 30), more, _MORE[name], label="+")

    def _draw_findings(self, top: int, findings: Sequence[Finding], faulty: Sequence[int]) -> None:
        widgets, editing, px = self._widgets, self._editing, self._window.px
        faults = sum(finding.is_fault for finding in findings)
        counts = [_counted(count, noun) for count, noun in ((faults, "fault"), (len(findings) - faults, "warning"))]
        self._heading(" and ".join(filter(None, counts)) or "Checks", top)
        room = self._place(0, top + 26, _INNER, self._bottom - top - 32)
        if others := [position for position in faulty if position != editing.position]:
            following = next((position for position in others if position > editing.position), others[0])
            place, label = (
                self._place(0, self._bottom - 40, _INNER),
                f"Faults in {_counted(len(others), 'other trial')}",
            )
            widgets.button(
                "Next fault", place, partial(editing.go_to, following), "Go to the next.", label=f"{label}  ›"
            )
            room.height -= px(38)
        if not findings:
            widgets.paragraph("This trial has no faults and no warnings.", room, _WELL)
        # Those of the selected part come first, so each can be read however many there are.
        y, ordered = room.y, sorted(findings, key=lambda finding: editing.selected not in finding.parts)
        for number, finding in enumerate(ordered):
            text = self._window.lettering(finding.text, 13, INK, wrap=room.width - px(26))
            if number and y + text.height + px(18 if number < len(findings) - 1 else 0) > room.bottom:
                widgets.line(f"and {len(findings) - number} more", 13, MUTED, topleft=(room.x + px(26), y - px(2)))
                break
            self._window.surface.blit(finding_sign(finding.is_fault, px(18)), (room.x, y))
            place = self._window.surface.blit(text, (room.x + px(26), y))
            if finding.parts and editing.layout.has(finding.parts[0]):
                select = partial(setattr, editing, "selected", finding.parts[0])
                widgets.area(f"Finding {number + 1}", place, select, "Click to select it on the field.")
            y += text.height + px(6)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}" if count else ""
