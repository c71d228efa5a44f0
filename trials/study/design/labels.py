"""Every short phrase that a participant reads, so that a study can give each in its own language."""

import re
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Phrase = Annotated[str, Field(max_length=300)]


class Labels(BaseModel):
    """Words in braces are filled in. A `task` or `progress` of None is left to the population."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    consent: Phrase = "Consent"
    agree: Phrase = "I agree"
    decline: Phrase = "I do not agree"
    declined: Phrase = "Nothing has been stored. Please tell the experimenter."
    instructions: Phrase = "Instructions"
    question: Phrase = "Question {number} of {total}"
    answer: Phrase = "Your answer"
    answer_needed: Phrase = "Please give an answer."
    number_needed: Phrase = "Please give a number{limits}."
    skip: Phrase = "Skip"
    next: Phrase = "Next"
    back: Phrase = "Back"
    proceed: Phrase = "Continue  (Space)"
    practice: Phrase = "Practice {number} of {total}"
    practice_over: Phrase = "That was the last practice trial. The next ones count."
    trial: Phrase = "Trial {number} of {total}"
    task: Phrase | None = None
    walk: Phrase = "Walk"
    walk_arrows: Phrase = "or walk with the arrows"
    turn: Phrase = "Turn"
    start: Phrase = "Start  (Space)"
    leave: Phrase = "Quit  (Esc)"
    progress: Phrase | None = None
    pause_hint: Phrase = "Esc  pause"
    paused: Phrase = "Paused"
    focus_lost: Phrase = "The game's window lost the keyboard."
    quit_note: Phrase = "If you quit, everything so far is kept."
    resume: Phrase = "Resume  (Space)"
    quit: Phrase = "Quit  (Q)"
    contained: Phrase = "Herded in {seconds} s"
    timeout: Phrase = "Time ran out after {seconds} s"
    rest: Phrase = "Take a break"
    rest_wait: Phrase = "You can go on in {seconds} s."
    debrief: Phrase = "Thank you"
    finish: Phrase = "Finish"


def filled(phrase: str, **values: object) -> str:
    """A phrase with its words in braces replaced. Any other brace is just text."""
    return re.sub(r"\{(\w+)\}", lambda found: str(values.get(found[1], found[0])), phrase)
