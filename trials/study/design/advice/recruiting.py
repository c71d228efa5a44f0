"""What an experimenter should know before recruiting: the code of each ending, and what a service would not accept."""

import re
from collections.abc import Iterator

from trials.files.validation import key_path
from trials.study.design.online import session_outcome
from trials.study.design.protocol import Protocol

_LEAST_ATTEMPTS = 2
_AS_IF_IN_THE_ROOM = re.compile(r"\b(tell|ask|call|fetch|inform)\s+(the|your|an)\s+experimenter\b", re.IGNORECASE)


def possible_outcomes(protocol: Protocol) -> list[str]:
    """The ways in which someone can leave this study, by their keys in `[online]`."""
    conditions = protocol.conditions or [None]
    sessions = sorted({number for each in conditions for number in protocol.sessions(each)[:-1]})
    found = ["finished", *map(session_outcome, sessions)]
    if protocol.has_groups:
        found += ["no_partner", "left_group"] if protocol.online.no_partner == "end" else ["left_group"]
    if any(question.eligible for question in protocol.questions):
        found.append("screened_out")
    if any(question.correct is not None for question in protocol.questions):
        found.append("failed_check")
    return [*found, "withdrawn", "quit", "declined", "device", "closed", "fault"]


def codes_in_words(protocol: Protocol) -> dict[str, str]:
    """What someone gets at each ending. Empty for a study that has no codes and no addresses."""
    online, found = protocol.online, {}
    for outcome in possible_outcomes(protocol) if online.codes or online.redirects else ():
        code, redirect, taken_from = online.way_back(outcome)
        what = code or (redirect and "an address")
        if taken_from == outcome:
            found[outcome] = str(what)
        elif taken_from:
            found[outcome] = f"{what}, that of {taken_from}, as it has none of its own"
        else:
            found[outcome] = f"{code}, which is made up, so you judge the submission" if code else "no address"
    return found


def texts_for_a_lab(protocol: Protocol) -> Iterator[str]:
    """Where a study that is being served speaks as if the experimenter were in the room."""
    own = protocol.labels.model_dump(exclude_defaults=True)
    if "declined_online" in own:
        own.pop("declined", None)
    for place, text in (protocol.long_texts() | {("labels", name): words for name, words in own.items()}).items():
        if found := _AS_IF_IN_THE_ROOM.search(text or ""):
            words = " ".join(found[0].split())
            yield f'{key_path(place)} says "{words}", but people who take part from home have nobody beside them'


def recruiting_doubts(protocol: Protocol) -> Iterator[str]:
    """What is allowed, and will probably not go as the experimenter expects."""
    online, possible = protocol.online, possible_outcomes(protocol)
    for outcome in online.codes | online.redirects:
        if outcome not in possible and outcome.startswith("session_") and outcome != "session_over":
            yield f"nobody gets the code of {outcome}: a participant's last session ends with that of finished"
    sizes = {size for each in protocol.conditions or [None] for size in protocol.group_sizes(each)}
    if "max_participants" in online.model_fields_set and online.no_partner == "end":
        for size in (size for size in sorted(sizes) if online.max_participants % size):
            yield f"max_participants is not a whole number of groups of {size}, so the last places stay empty"
    for condition in protocol.conditions or [None]:
        own = ((block, levels) for block, each, levels in protocol.blocks_by_levels() if each is condition)
        if (
            len({block.session for block, levels in own if protocol.overrides(block, condition, levels).players > 1})
            > 1
        ):
            yield "a group must meet again for a later session, and a member who is over lobby_wait_s late is given up"
            break
    if online.recruiter != "prolific":
        return
    for check in (
        each for each in protocol.questions if each.when == "after-instructions" and each.correct is not None
    ):
        if check.attempts < _LEAST_ATTEMPTS or not check.reread:
            yield f"Prolific asks that a check such as {check.key} has two attempts, with the instructions in reach"
    if {"screened_out", "failed_check"} <= set(possible) and online.way_back("failed_check") == online.way_back(
        "screened_out"
    ):
        yield "Prolific pays for a screen-out and not for a failed check, so give failed_check a code of its own"
