"""What a trial's events change of the view and the mouse."""

from dataclasses import replace
from typing import Any

from game.views.compositor import Captions, Compositor, Look
from game.views.scene import Scene
from trials.engine.setup import Setup
from trials.settings.declaration import AIDS, Presentation


class Changes:
    """They are kept apart from the `Look` that free play's keys switch, so that none lasts into the next trial.

    Parameters
    ----------
    own_sensitivity
        In free play, the sensitivity at the start is the player's preference. An event's is then scaled by it.
    """

    def __init__(self, setup: Setup, at_the_start: Presentation, own_sensitivity: bool) -> None:
        self._coming = [event for event in setup.scheduled_events if event.shown]
        self.shown = at_the_start
        self._aids: dict[str, Any] = {}
        designed = setup.trial.settings.given().get("sensitivity", Presentation().sensitivity)
        self._scale = at_the_start.sensitivity / designed if own_sensitivity else 1.0
        self.reach(0)

    def reach(self, tick: int) -> None:
        """Take in the events up to a tick."""
        while self._coming and self._coming[0].tick <= tick:
            new = dict(self._coming.pop(0).shown)
            if "sensitivity" in new:
                new["sensitivity"] *= self._scale
            self.shown = self.shown.model_copy(update=new)
            self._aids |= {name: new[name] for name in AIDS if name in new}

    def applied_to(self, look: Look) -> Look:
        """A look with the aids that events have set."""
        return replace(look, aids=replace(look.aids, **self._aids)) if self._aids else look

    def switch(self, look: Look, aid: str) -> bool:
        """Turn an aid over from how it is shown now, until an event sets it again. Returns whether it is on."""
        is_on = not self._aids.pop(aid, getattr(look.aids, aid))
        setattr(look.aids, aid, is_on)
        return is_on


def draw_ahead(compositor: Compositor, scene: Scene, look: Look) -> None:
    """Draw a scene with every aid, without showing it. What each makes at first use is then ready."""
    every_aid: dict[str, Any] = dict.fromkeys(AIDS, True)
    compositor.draw(scene, replace(look, aids=replace(look.aids, **every_aid)), Captions())
