"""Every short phrase that a participant reads, so that a study can give each in its own language."""

import re
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator

from trials.tutorial.labels import KEY_WORDS, Phrase, TutorialLabels

_FORMER_DEFAULTS = {
    "id_taken": "This ID has begun in another browser. Open your own link, or ask the experimenter for one.",
    "partner_away": "A partner has left this page for now. We wait at most {time} more.",
}
_STAND_INS = {
    "slider_needed": "answer_needed",
    "rows_needed": "answer_needed",
    "zoom_out": "small_window",
    "idle_note": "quit_note",
    "menu_hint": "pause_hint",
    "mouse_trying": "mouse_note",
}
"""Labels that took over a part of an older one's use, each with that older one."""


def _stored_if_changed(default: str) -> Any:
    """A label that a study which leaves it alone neither stores nor sends, so that its files stay as they were."""
    return Field(default, exclude_if=lambda phrase: phrase == default)


class Labels(TutorialLabels):
    """Words in braces are filled in. A `task` or `progress` of None is left to the population."""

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
    lobby: Phrase = "Waiting for other players"
    lobby_note: Phrase = "{number} of {total} are here. Keep this page in view. We wait at most {time} more."
    partner_wait: Phrase = "Waiting for the others to be ready…"
    get_ready: Phrase = "Get ready"
    not_paused: Phrase = "The others play on while this is open."
    interrupted: Phrase = "That trial was interrupted, and starts again."
    no_partner: Phrase = "The study cannot go on without a partner"
    left_group: Phrase = "Your group could not wait any longer"
    mouse: Phrase = "Set your mouse"
    mouse_note: Phrase = "Try turning, and set a speed that is comfortable. Esc or a click ends the try."
    mouse_speed: Phrase = "Speed"
    mouse_try: Phrase = "Try it"
    click_again: Phrase = "Please click again."
    reconnecting: Phrase = "The connection was lost. Trying again… Everything so far is kept."
    other_tab: Phrase = "The study is now open in another tab or window."
    continue_here: Phrase = "Go on here"
    return_link: Phrase = "Keep this link to come back. It is yours alone:"
    return_to_recruiter: Phrase = "Finish and return"
    close_page: Phrase = "You may close this page."
    unfit_device: Phrase = "This study needs a computer with a keyboard and a mouse, and a current browser with WebGL2."
    small_window: Phrase = "Please make this window larger."
    closed: Phrase = "This study is not taking new participants."
    id_taken: Phrase = (
        "This ID has begun in another browser. Go on in that one, or open the link that you were given to keep. "
        "If you cannot, send a message to whoever invited you, and ask for a new link."
    )
    id_missing: Phrase = "This link lacks a usable ID. Please open the study from where you signed up."
    partner_left: Phrase = "Your partner has left, so the study ends here"
    partner_note: Phrase = "We wait at most {time} more."
    partner_away: Phrase = "A partner is not here at the moment. We wait at most {time} more."
    called: Phrase = "Your group is waiting. Please go on within {time}, or you lose your place."
    called_title: Phrase = "{time} Your group is waiting"
    quit_group_note: Phrase = "If you quit, you leave your group, and cannot come back."
    quit_group: Phrase = "You have left your group"
    code: Phrase = "Your code:"
    quit_code: Phrase = "If you will not come back, your code is:"
    declined_online: Phrase = "Nothing has been stored."
    come_back_together: Phrase = "Please come back for session {number} at {time}. Your group is asked to come then."
    reread: Phrase = "Read the instructions again"
    which_number: Phrase = "Which number do you mean?"
    search: Phrase = "Type to search"
    no_match: Phrase = "Nothing matches."
    who: Phrase = "Someone has begun this study in this browser. Was that you?"
    same_person: Phrase = "Yes, I began on {time}"
    new_person: Phrase = "No, I am new"
    turn_arrows: Phrase = "or walk and turn with the arrows"
    gamepad: Phrase = "Gamepad: the left stick walks, and the right stick turns."
    menu_hint: Phrase = "Esc  menu"
    mouse_trying: Phrase = "Move the mouse to look round. Esc or a click ends the try."
    slider_hint: Phrase = "Click on the line to give your answer."
    slider_needed: Phrase = "Please click on the line first. You can then drag the dot."
    rows_needed: Phrase = "Please answer each row that is marked with “!”."
    zoom_out: Phrase = (
        "The study does not fit on this page. Please zoom out: hold {key} and press the minus key. "
        "Or make this window larger."
    )
    idle_note: Phrase = "You were away for a long time, so the study was closed. Everything so far is kept."
    server_fault: Phrase = (
        "Something went wrong on our side, and it has been reported. What you finished is kept. "
        "Please open your link again in a minute. If that does not help, you can stop here."
    )
    interrupted_often: Phrase = (
        "This trial was interrupted too often, so the study ends here. What you finished is kept."
    )
    recording: Phrase = _stored_if_changed("Recording {number} of {total}")
    watch_task: Phrase = _stored_if_changed("Watch a recording through a herder's eyes. You do not steer.")
    watch_task_above: Phrase = _stored_if_changed("Watch the blue herder in a recording. You do not steer.")
    watch_start: Phrase = _stored_if_changed("Watch  (Space)")
    watch_interrupted: Phrase = _stored_if_changed("That recording was interrupted, and starts again.")
    watch_left_out: Phrase = _stored_if_changed("This recording cannot be shown, so it is left out.")
    next_trial_in: Phrase = _stored_if_changed("The next trial starts in about {time}.")

    @field_validator(*_FORMER_DEFAULTS)
    @classmethod
    def _as_worded_today(cls, phrase: str, info: ValidationInfo) -> str:
        """A participant's folder holds the defaults of its day, which are not the study's own words."""
        name = str(info.field_name)
        return str(cls.model_fields[name].default) if phrase == _FORMER_DEFAULTS[name] else phrase

    def with_stand_ins(self) -> Self:
        """As they are shown. A study that was translated before a label came gets its own older words, or no hint."""
        shown = {name: self.own_or(name, older) for name, older in _STAND_INS.items()}
        own = self.model_dump(exclude_defaults=True)
        if "slider_hint" not in own and own.keys() & {"next", "answer_needed"}:
            shown["slider_hint"] = ""
        return self.model_copy(update=shown)

    def own_or(self, name: str, similar: str) -> str:
        """A phrase. A study that has its own words only for a similar one gets those, and not English ones."""
        own = self.model_dump(exclude_defaults=True)
        return str(own.get(name, own.get(similar, getattr(self, name))))


LATER_LABELS = set(list(Labels.model_fields)[list(Labels.model_fields).index("partner_left") :])
LATER_LABELS |= set(TutorialLabels.model_fields)
"""The tutorial's and those from `partner_left` on, which a study of version 2 may have been written without."""
PLACEHOLDERS = {
    **dict.fromkeys(("tutorial", "tutorial_step"), ("number", "total")),
    **dict.fromkeys(("tutorial_walk", "hint_controls", "hint_controls_keys"), KEY_WORDS),
    **dict.fromkeys(("question", "practice", "trial", "recording", "progress"), ("number", "total")),
    **dict.fromkeys(("contained", "timeout", "rest_wait", "hold"), ("seconds",)),
    "number_needed": ("limits",),
    "lobby_note": ("number", "total", "time"),
    "too_long": ("limit",),
    "trial_open": ("number",),
    **dict.fromkeys(("time_limit", "partner_note", "partner_away", "called", "called_title", "same_person"), ("time",)),
    "next_trial_in": ("time",),
    "teammate": ("name",),
    "zoom_out": ("key",),
    **dict.fromkeys(("come_back", "come_back_together"), ("number", "time")),
}


def filled(phrase: str, **values: object) -> str:
    """A phrase with its words in braces replaced. Any other brace is just text."""
    return re.sub(r"\{(\w+)\}", lambda found: str(values.get(found[1], found[0])), phrase)
