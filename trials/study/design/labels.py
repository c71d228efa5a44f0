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
    wrong: Phrase = "That was not the right answer. Please read this again."
    try_again: Phrase = "That was not the right answer. Please try again."
    too_long: Phrase = "Please keep it within {limit} characters."
    pick_any: Phrase = "Pick all that apply."
    screened_out: Phrase = "Thank you"
    practice_pause: Phrase = "The next trials count."
    trial_open: Phrase = "Trial {number}"
    time_limit: Phrase = "Time limit: {time}"
    teammate: Phrase = "You herd together with: {name}"
    teammate_unnamed: Phrase = "a teammate"
    hold: Phrase = "Hold them: {seconds} s"
    you: Phrase = "You"
    escape_hint: Phrase = "Esc  pause, quit or withdraw"
    withdraw: Phrase = "Withdraw"
    withdraw_note: Phrase = "If you withdraw, the study ends for good, and your data is left out of its results."
    withdraw_confirm: Phrase = "Yes, withdraw"
    withdrawn: Phrase = "You have withdrawn"
    session_over: Phrase = "That is all for this session"
    come_back: Phrase = "Please come back for session {number}, at {time} or later."
    loading: Phrase = "Loading…"
    loading_note: Phrase = "The first start takes up to a minute, while the game is compiled for this computer."


PLACEHOLDERS = {
    **dict.fromkeys(("question", "practice", "trial", "progress"), ("number", "total")),
    **dict.fromkeys(("contained", "timeout", "rest_wait", "hold"), ("seconds",)),
    "number_needed": ("limits",),
    "too_long": ("limit",),
    "trial_open": ("number",),
    "time_limit": ("time",),
    "teammate": ("name",),
    "come_back": ("number", "time"),
}


def filled(phrase: str, **values: object) -> str:
    """A phrase with its words in braces replaced. Any other brace is just text."""
    return re.sub(r"\{(\w+)\}", lambda found: str(values.get(found[1], found[0])), phrase)
