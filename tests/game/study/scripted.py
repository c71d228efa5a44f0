"""A scripted participant, who presses real keys for whatever step their folder says is next."""

import random
import time

from trials.study.order import Order, next_step
from trials.study.records import read_record
from trials.study.steps import Asking, Ending, Waiting


def keys_for(step, may_go_back):
    question = step.question
    answer = question.made_up_answer(random.Random(0))
    if question.type in ("text", "number"):
        return [*str(answer).strip("()"), *["Tab"] * (question.lines > 1) * (1 + may_go_back), "Return"]
    if question.type in ("choice", "multiple"):
        picked = [answer] if question.type == "choice" else answer
        keys = [key for option in question.options for key in ["space"] * (option in picked) + ["Down"]]
        return ["Tab", *keys, *["Down"] * may_go_back, "Return"]
    return ["Tab", *["Right", "Right", "Down"] * (len(question.items) or 1), *["Down"] * may_go_back, "Return"]


def sit(desktop, folder, seen=lambda step: None):
    """Go on until the program ends, and return what it printed."""
    desktop.until(lambda: desktop.xdotool("search", "--onlyvisible", "--class", "herdlab"), "a window")
    if not folder.exists():
        time.sleep(2)
        seen("consent")
        desktop.xdotool("key", "Tab")
        desktop.until(folder.exists, "consent", pressing="Return")
    else:
        time.sleep(2)
    while True:
        step = next_step(record := read_record(folder))
        if isinstance(step, Ending | Waiting):
            time.sleep(1.2)
            seen(step)
            return desktop.finish(pressing="space")
        if isinstance(step, Asking):
            time.sleep(1.2)
            *filling, submit = keys_for(step, bool(Order(record).earlier(step)))
            desktop.xdotool("key", "--delay", 40, *filling)
            seen(step)
            desktop.xdotool("key", submit)
        else:
            seen(step)
        pressing = None if isinstance(step, Asking) else "space"
        desktop.until(lambda step=step: next_step(read_record(folder)) != step, f"an end to {step}"[:200], pressing)
