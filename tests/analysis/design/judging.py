"""Studies in which people judge recordings, and judges whose d′ is known."""

from pathlib import Path

from tests.support import make_setup
from trials.runs.fast import run_fast
from trials.runs.run import LogDestination
from trials.study.design.loading import load_study
from trials.study.flow import Flow
from trials.study.session import Session
from trials.study.steps import Asking, Ending

RECORDED = "SECRET77"


def watching_study(folder, counts, block="", head="", tail=""):
    """`counts` are the numbers of recordings of each source, whose name is also its option."""
    folder, made = Path(folder), 0
    for source, count in counts.items():
        for number in range(count):
            made += 1
            setup = make_setup(targets=[(20 + made, 10)], time_limit_s=0.2)
            run_fast(setup, LogDestination(folder / "recordings" / source / f"{RECORDED}_{number}.csv", RECORDED, {}))
    watch = ", ".join(f'{source} = ["recordings/{source}/*.csv"]' for source in counts)
    (folder / "study.toml").write_text(
        f'format = "herdlab-study"\nversion = 3\nname = "Who"\n{head}\n'
        f'[[blocks]]\nname = "judge"\nwatch = {{ {watch} }}\norder = "shuffle"\n{block}\n'
        '[[questions]]\nkey = "who"\ntext = "Who?"\ntype = "choice"\nwhen = "after-trial"\njudges = "source"\n'
        f"required = false\noptions = {list(counts)}\n{tail}"
    )
    return load_study(folder)


def take_part(study, name, judge, stop_after=None):
    """Go through the real flow. `judge` turns a recording's source into an answer. Gives each with its answer."""
    given, source = [], None
    with Session(study, name, "participant") as session:
        flow = Flow(session)
        while not isinstance(step := flow.next(), Ending) and len(given) != stop_after:
            if isinstance(step, Asking):
                given.append((source, answer := judge(source)))
                flow.answer(step, answer, 0.5)
            else:
                source = step.trial.factors["source"] if hasattr(step, "trial") else None
                flow.proceed(step)
    return given


def observer(d_prime, criterion, noise):
    """The equal-variance observer of signal detection theory. `noise` draws a standard normal value for a source."""

    def judge(source):
        evidence = noise(source) + (d_prime if source == "real" else -d_prime) / 2
        return "real" if evidence > criterion else "fake"

    return judge
