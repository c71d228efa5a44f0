"""What `trials check` would say of a set that is being edited."""

import re
import time
from typing import NamedTuple

from game.editor.model.layout import Kind, Layout, Part
from game.editor.model.set_changes import COURSE
from trials.files.validation import Place
from trials.sets.checking import trial_doubts, trial_problems
from trials.sets.trial import Trial, TrialSet

_KINDS: dict[str, Kind] = {"herder": "herders", "target": "targets", "obstacle": "obstacles", "fence": "fences"}
_NAMED = re.compile(rf"\b({'|'.join(_KINDS)}) (\d+)")
_START = re.compile(r"^the (herder|target) at \(.*?\)")


class Finding(NamedTuple):
    """A fault, which `trials check` refuses, or else a warning. `parts` are those that it is about."""

    is_fault: bool
    text: str
    parts: tuple[Part, ...]


def findings_of(trial_set: TrialSet, trial: Trial, animal: str) -> list[Finding]:
    """One trial's faults and then its warnings, with each part called what the editor calls it."""
    layout = Layout.of(trial_set, trial)

    def finding(is_fault: bool, text: str, subject: list[Part]) -> Finding:
        named = [Part(_KINDS[noun], int(number) - 1) for noun, number in _NAMED.findall(text)]
        names = (layout.name(part, animal) for part in named)
        text = _NAMED.sub(lambda _: next(names), text).replace("target", animal)
        return Finding(is_fault, f"{text[0].upper()}{text[1:]}.", tuple(dict.fromkeys(subject + named)))

    found = []
    for place, cause in trial_problems(trial_set, trial):
        subject = _parts_at(place, layout)
        if place[0] in ("herders", "targets"):
            name = f"{str(place[0]).removesuffix('s')} {subject[0].number + 1}"
            cause = _START.sub(name, cause) if _START.match(cause) else f"{name}: {place[-1]} = {cause}"
        found.append(finding(True, cause, subject))
    found += [finding(False, doubt, []) for doubt in trial_doubts(trial_set, trial)]
    if lacking := next((name for each in trial_set.trials for name in each.factors if name not in trial.factors), None):
        text = f"It has no level of the factor {lacking}, so it can only be practice. Copy a trial that has one."
        found.append(Finding(False, text, ()))
    return found


def _parts_at(place: Place, layout: Layout) -> list[Part]:
    match place:
        case ("field", axis):
            sides = (0, 1) if axis == "x" else (2, 3)
            return [Part("field", min(sides, key=lambda side: abs(layout.wall(side))))]
        case (str(key), int(number), *_):
            return [Part(_KINDS[key.removesuffix("s")], number)]
    return [Part("field", side) for side in range(4)]


class FaultSearch:
    """Finds the trials that have faults, a few at a time, so that a large set never holds up the screen.

    Attributes
    ----------
    faulty
        The positions of those found so far.
    checked
        How many trials have been looked at.
    """

    def __init__(self, trial_set: TrialSet) -> None:
        self._set = trial_set
        self._known: dict[int, tuple[Trial, bool]] = {}
        self.faulty: list[int] = []
        self.checked = 0

    def is_of(self, trial_set: TrialSet) -> bool:
        """Whether what it has found is true of this set, and not of the one before a change."""
        return trial_set is self._set

    def advance(self, trial_set: TrialSet, seconds: float) -> bool:
        """Go on for about so long, and for one trial at least. Returns whether all have been looked at."""
        if not self.is_of(trial_set):
            if any(getattr(trial_set, key) is not getattr(self._set, key) for key in COURSE):
                self._known.clear()
            self._set, self.faulty, self.checked = trial_set, [], 0
        end = time.perf_counter() + seconds
        for position in range(self.checked, len(trial_set.trials)):
            trial = trial_set.trials[position]
            # Records cannot be hashed. Each is kept with its result, so no other can take its identity.
            if id(trial) not in self._known:
                self._known[id(trial)] = trial, any(trial_problems(trial_set, trial))
            if self._known[id(trial)][1]:
                self.faulty.append(position)
            self.checked += 1
            if time.perf_counter() > end:
                break
        return self.checked == len(trial_set.trials)
