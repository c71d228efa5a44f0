"""A set while it is edited: the trial in view, the selected part, and the steps to undo and redo."""

from typing import NamedTuple

from agents.catalogue import POPULATIONS, population_class
from agents.population import Population
from game.editor.model import set_changes
from game.editor.model.layout import Layout, Part
from trials.sets.trial import Trial, TrialSet


class _State(NamedTuple):
    """A set, and the position of the trial that was in view."""

    trial_set: TrialSet
    position: int


class Editing:
    """Keeps the history of a set.

    Attributes
    ----------
    trial_set
        The set as it is shown, with the effect of any drag that is under way.
    committed
        The set after the last whole step.
    position
        That of the trial in view, from 0.
    wants_shared
        Whether changes to a course go to the set, on trials that have none of their own.
    """

    def __init__(self, trial_set: TrialSet) -> None:
        self.committed = trial_set
        self.position = 0
        self.selected: Part | None = None
        self.wants_shared = set_changes.has_a_course(trial_set) or len(trial_set.trials) == 1
        self._done: list[tuple[_State, _State]] = []
        self._undone: list[tuple[_State, _State]] = []
        self._show(trial_set)

    @property
    def trial(self) -> Trial:
        """The trial in view."""
        return self.trial_set.trials[self.position]

    @property
    def seat(self) -> int:
        """The herder whose sight is shown: the selected one, or else the player."""
        return self.selected.number if self.selected and self.selected.kind == "herders" else self.trial.player_seat

    @property
    def is_shared(self) -> bool:
        """Whether a change to the course goes to the set, and not to this trial alone."""
        return self.wants_shared and not set_changes.has_a_course(self.committed.trials[self.position])

    @property
    def animals(self) -> type[Population]:
        """The trial's population. A user's own is not loaded, and is shown as plain animals."""
        name = self.trial_set.settings_of(self.trial).population
        return population_class(name) if name in POPULATIONS else Population

    @property
    def can_undo(self) -> bool:
        """Whether there is a step to take back."""
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        """Whether there is a step to take again."""
        return bool(self._undone)

    def go_to(self, position: int) -> None:
        """Show another trial, or the first or the last if there is none there."""
        self.position, self.selected = min(max(position, 0), len(self.committed.trials) - 1), None
        self._show(self.committed)

    def preview(self, layout: Layout) -> None:
        """Show a layout without making it a step."""
        self._show(set_changes.with_layout(self.committed, self.position, layout, self.is_shared))

    def cancel(self) -> None:
        """Give up the preview."""
        self._show(self.committed)

    def commit(self, trial_set: TrialSet | None = None, move_by: int = 0) -> None:
        """Make one step of the preview, or of another set, unless it changes nothing."""
        trial_set, before = trial_set or self.trial_set, _State(self.committed, self.position)
        if trial_set == self.committed:
            self.cancel()
            return
        # Otherwise deleting a trial's last own rock would send the next change to all trials.
        self.wants_shared = self.is_shared or (self.wants_shared and self.trial_set is self.committed)
        self.committed = trial_set
        if len(trial_set.trials) != len(before.trial_set.trials):
            self.go_to(self.position + move_by)
        self._show(trial_set)
        self._done.append((before, _State(trial_set, self.position)))
        self._undone.clear()

    def change(self, layout: Layout) -> None:
        """Make one step of a layout."""
        self.preview(layout)
        self.commit()

    def undo(self) -> None:
        """Take back the last step, and show the trial on which it was made."""
        if self._done:
            self._undone.append(self._done.pop())
            self._restore(self._undone[-1][0])

    def redo(self) -> None:
        """Take again the step that was last taken back."""
        if self._undone:
            self._done.append(self._undone.pop())
            self._restore(self._done[-1][1])

    def _restore(self, state: _State) -> None:
        self.committed = state.trial_set
        self.go_to(state.position)

    def _show(self, trial_set: TrialSet) -> None:
        self.trial_set = trial_set
        self.layout = Layout.of(trial_set, self.trial)
        if self.selected and not self.layout.has(self.selected):
            self.selected = None
