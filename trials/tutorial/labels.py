"""The tutorial's phrases, which a study can translate like its other labels."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Phrase = Annotated[str, Field(max_length=300)]
KEY_WORDS = ("w", "a", "s", "d")
"""Each client fills these in, with the letters that its keyboard has in those places."""


class TutorialLabels(BaseModel):
    """A phrase whose name ends in `_keys`, `_pointers` or `_above` replaces the plain one for such a player."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    tutorial: Phrase = "Learn to play: {number} of {total}"
    tutorial_intro: Phrase = "You will learn to herd a cow, one step at a time. Follow the words on the screen."
    tutorial_alone: Phrase = "Now herd a cow by yourself. Get behind it, push it towards the zone, and let go early."
    tutorial_step: Phrase = "Step {number} of {total}"
    tutorial_done: Phrase = "Well done!"
    tutorial_look: Phrase = "Look round: move the mouse left and right."
    tutorial_look_keys: Phrase = "Look round: move the mouse left and right, or hold the left or right arrow key."
    tutorial_look_above: Phrase = (
        "You are the blue herder, and walk the way you face. Turn: move the mouse left and right."
    )
    tutorial_walk: Phrase = "Walk: hold {w} or the up arrow key. {s} walks back, and {a} and {d} step sideways."
    tutorial_find_zone: Phrase = "Find the red zone: turn until it is straight ahead. The cow must go there."
    tutorial_find_zone_pointers: Phrase = "Turn to face the red zone, where the cow must go. The pointers show the way."
    tutorial_get_behind: Phrase = "A cow moves away from you. Get behind it: follow the yellow dots."
    tutorial_push: Phrase = "Push the cow: turn to face it, and walk towards it."
    tutorial_let_go: Phrase = "Stop walking! The cow rolls on by itself, and counts once it stops in the zone."
    tutorial_unaided: Phrase = "Herd the cow into the red zone by yourself."
    hint_wrong_side: Phrase = "You are pushing the cow away from the zone. Back off, and walk round it to its far side."
    hint_overshot: Phrase = "The cow rolled out of the zone. Walk round it, push it back, and let go earlier."
    hint_missed: Phrase = "The cow rolled past the zone. Before you push, line it up between you and the zone."
    hint_stop: Phrase = "Stop now, and stand still."
    hint_gently: Phrase = "The cow is close to the zone, so go gently: stop as soon as it moves."
    hint_wall: Phrase = "You are facing the wall. Turn round to see the field."
    hint_in_zone: Phrase = "It is the cow that must go into the zone. Walk out, and get behind the cow."
    hint_turn_left: Phrase = "Turn to your left."
    hint_turn_right: Phrase = "Turn to your right."
    hint_controls: Phrase = "Hold {w} or the up arrow key to walk, and move the mouse to turn."
    hint_controls_keys: Phrase = "Walk with {w} or the up arrow. Turn with the mouse, or the left and right arrows."
