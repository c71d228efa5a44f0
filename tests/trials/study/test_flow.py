import random
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from herdlab import Command, Herder, HerdlabError
from tests.support import SAMPLES, write_study
from trials.runs.run import TrialRun
from trials.study.design.loading import load_study
from trials.study.flow import Flow
from trials.study.session import Session
from trials.study.steps import Asking, Consent, Ending, Playing, Reading, Resting, Waiting


class Idle(Herder):
    def command(self, observation):
        return Command()


def take(flow, step, finish=True):
    """Answer a step as a scripted participant."""
    match step:
        case Consent():
            flow.consent(step, True)
        case Reading() | Resting() | Waiting():
            flow.proceed(step)
        case Asking():
            wrong = step.attempt < step.question.attempts
            flow.answer(step, "no" if wrong else step.question.made_up_answer(random.Random(0)))
        case Playing():
            setup = step.trial.setup
            with TrialRun(setup, flow.destination(step), dict.fromkeys(setup.person_seats, Idle())) as run:
                while finish and not run.over:
                    run.tick()
            flow.played(run.result.log)


def walk(folder, most=1000, then_abandon=False):
    """The steps met in one sitting, from whatever is on the disk."""
    met = []
    with Session(load_study(folder), "P2", "pilot") as session:
        flow = Flow(session)
        while len(met) < most and not (met and isinstance(met[-1], Ending)):
            take(flow, step := flow.next())
            met.append(replace(step, opens_at=None) if isinstance(step, Waiting) else step)
        if then_abandon and isinstance(flow.next(), Playing):
            take(flow, flow.next(), finish=False)
    return met


TEXT = st.sampled_from(["", "Some words."])
BLOCK = st.fixed_dictionaries(
    {
        "set": st.just("single"),
        "trials": st.lists(st.integers(1, 20), min_size=1, max_size=3, unique=True),
        "practice": st.integers(0, 1),
        "order": st.sampled_from(["fixed", "shuffle"]),
        "repeats": st.integers(1, 2),
        "break_before": st.booleans(),
        "break_every": st.integers(0, 2),
        "instructions": TEXT,
        "session": st.integers(1, 2),
    },
    optional={"until": st.just({"contained": 1, "max_trials": 2})},
).map(lambda block: block | {"repeats": 1, "practice": 0} if "until" in block else block)
QUESTION = st.builds(
    lambda when, rest: {"text": "?", "when": when, **rest},
    st.sampled_from(["before", "after", "after-instructions", "after-trial", "after-block"]),
    st.sampled_from(
        [{}, {"type": "slider"}, {"type": "matrix", "items": {"a": "A"}}, {"correct": "yes", "attempts": 2}]
    ),
)
STUDY = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 9),
        "block_order": st.sampled_from(["fixed", "latin-square"]),
        "texts": st.fixed_dictionaries(dict.fromkeys(("consent", "instructions", "debrief"), TEXT)),
        "blocks": st.lists(BLOCK, min_size=1, max_size=3).map(
            lambda blocks: [block | {"name": f"b{n}"} for n, block in enumerate(blocks)]
        ),
        "questions": st.lists(QUESTION, max_size=3).map(
            lambda questions: [question | {"key": f"q{n}"} for n, question in enumerate(questions)]
        ),
    }
)


@settings(max_examples=40)
@given(STUDY, st.data())
def test_a_flow_rebuilt_from_the_disk_gives_the_same_remaining_steps(content, data):
    with tempfile.TemporaryDirectory() as scratch:
        straight, stopped = Path(scratch, "a"), Path(scratch, "b")
        for folder in (straight, stopped):
            folder.mkdir()
            head = {"version": 2, "name": "Random", "settings": {"time_limit_s": 0.04}}
            (folder / "study.toml").write_text(tomli_w.dumps(head | content))
        whole = walk(straight)
        stop = data.draw(st.integers(0, len(whole) - 2))
        assert walk(stopped, stop, then_abandon=data.draw(st.booleans())) == whole[:stop]
        assert walk(stopped) == whole[stop:]


EVERYTHING = """
set = "single"
trials = [1, 2]
practice = 1
instructions = "One cow."
[[blocks]]
name = "more"
set = "multi"
trials = [1]
break_before = true
break_s = 30
instructions = "Three cows."
[texts]
consent = "Agreed?"
instructions = "Herd."
debrief = "Bye."
[[questions]]
key = "last"
text = "And?"
when = "after"
[[questions]]
key = "first"
text = "Who?"
"""


def words(step):
    return step.question.text if isinstance(step, Asking) else getattr(step, "text", "") or step.title


def test_the_order_of_a_study():
    assert [words(step) for step in walk(write_study(EVERYTHING))] == [
        *("Agreed?", "Who?", "Herd.", "One cow.", "Practice 1 of 1"),
        "That was the last practice trial. The next ones count.",
        *("Trial 1 of 2", "Take a break", "Three cows.", "Trial 2 of 2", "And?", "Bye."),
    ]


@pytest.mark.parametrize(
    ("done", "reminded"), [(2, []), (3, ["Herd."]), (6, ["Herd.", "One cow."]), (7, ["Herd."]), (10, [])]
)
def test_someone_who_comes_back_is_reminded_of_the_instructions_they_need(done, reminded):
    walk(write_study(EVERYTHING), done)
    with Session(load_study("study"), "P2", "pilot") as session:
        assert [step.text for step in Flow(session).reminders()] == reminded


def test_a_step_cannot_be_answered_twice():
    walk(write_study(EVERYTHING), 1)
    with Session(load_study("study"), "P2", "pilot") as session:
        flow = Flow(session)
        flow.answer(step := flow.next(), "kept")
        with pytest.raises(HerdlabError, match="not at this step"):
            flow.answer(step, "lost")
        assert session.record.answers == {"first": "kept"}


def test_a_record_of_the_first_release_goes_on_after_its_last_trial():
    walk(write_study(EVERYTHING), 5)
    Path("study/pilot/P2/steps.json").unlink()
    assert words(walk("study")[1]) == "Trial 1 of 2"


def test_stored_steps_of_version_1_still_open():
    walk(write_study(EVERYTHING), 2)
    shutil.copy(SAMPLES / "steps-v1.json", "study/pilot/P2/steps.json")
    assert words(walk("study")[0]) == "Practice 1 of 1"
