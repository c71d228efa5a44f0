"""Comparing all that a client received in trials with a person and in trials with a model."""

import json
import re
from itertools import groupby

OWN_CONNECTION = ("ping", "hurry")
"""These come by the clock, or because the client's own inputs were late, so their place says nothing."""
OF_THE_TRIAL = {"id", "run", "tick", "herders", "animals", "own", "progress", "hold", "outcome"}
"""Fields whose values differ between any two trials. Only their form is compared."""


def trials_in(frames):
    """A recording cut into trials, each from its ready screen to its result."""
    trials, is_open = [], False
    for frame in frames:
        if frame.get("kind") == "playing" and not is_open:
            trials.append([])
            is_open = True
        if is_open:
            trials[-1].append(frame)
            is_open = frame["type"] != "result"
    return trials


def differences(one_kind, other_kind):
    """All that occurs in one kind of trial and never in the other: an order of messages, a field, or a value."""
    assert one_kind
    assert other_kind
    one, other = ({fact for trial in kind for fact in _facts_of(trial)} for kind in (one_kind, other_kind))
    return sorted([*(f"first only: {fact}" for fact in one - other), *(f"second only: {fact}" for fact in other - one)])


def _facts_of(trial):
    frames = [frame for frame in trial if frame["type"] not in OWN_CONNECTION]
    yield "order " + " ".join(kind for kind, _ in groupby(frame.get("kind", frame["type"]) for frame in frames))
    for frame in frames:
        yield f"{frame['type']} has {list(frame)}"
        # A countdown is there or not by the length of the wait, which tests of the waits compare.
        shown = frame | {"text": ""} if frame["type"] == "lobby" else frame
        for name, value in shown.items():
            yield from _facts_in(f"{frame['type']}.{name}", name, value)


def _facts_in(path, name, value):
    if name in ("herders", "animals"):
        yield f"{path} has {len(value) if name == 'herders' else 'some'} rows of {sorted({len(row) for row in value})}"
    elif name in OF_THE_TRIAL or path == "result.title":
        yield f"{path} is there"
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from _facts_in(f"{path}.{key}", key, inner)
    else:
        yield f"{path} = {re.sub(r'[0-9]+', 'N', value) if name == 'title' else json.dumps(value)[:2000]}"
