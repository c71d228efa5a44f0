"""Judgements of recordings, from the flow to the tables of `analyze` and `export`."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import herdlab
from analysis.measures.detection import detection, own_p
from tests.analysis.design.judging import RECORDED, observer, take_part, watching_study
from tests.analysis.design.test_misleading import no_figures, report_of  # noqa: F401
from tests.analysis.report.test_analyze import ONE_CORE, table
from trials.study.flow import Flow
from trials.study.session import Session


def scores():
    return table("scores").pivot_table("score", "participant", "measure")


def everything_in(folder):
    return b"".join(path.name.encode() + path.read_bytes() for path in Path(folder).rglob("*") if path.is_file())


def test_a_judge_with_a_d_prime_of_one_gives_it_back():
    study, rng = watching_study("study", {"real": 2, "fake": 2}, "repeats = 20"), np.random.default_rng(0)
    # The noise is an even spread of the normal distribution in a random order, so that few trials are enough.
    spread = {each: iter(rng.permutation(stats.norm.ppf((np.arange(40) + 0.5) / 40))) for each in ("real", "fake")}
    given = pd.DataFrame(take_part(study, "A", observer(1, 0.3, lambda source: next(spread[source]))))
    report_of("study")
    z = stats.norm.ppf(((given[1] == "real").groupby(given[0]).sum() + 0.5) / 41)
    found = scores().loc["A"]
    assert [found.who_d_prime, found.who_criterion] == pytest.approx([z[1] - z[0], -z.sum() / 2], abs=1e-6)
    assert [found.who_d_prime, found.who_criterion] == pytest.approx([1, 0.3], abs=0.1)
    assert found.who_accuracy == pytest.approx((given[0] == given[1]).mean())


def test_one_answer_for_all_is_chance_however_often_each_level_came():
    assert detection(np.array([[10, 0], [30, 0]]))[:2] == (0.5, 0)
    assert detection(np.array([[10, 0], [30, 0]])).criterion < -1
    assert detection(np.array([[8, 0], [0, 8]])).d_prime == pytest.approx(2 * stats.norm.ppf(8.5 / 9))
    assert detection(np.array([[6915, 3085], [9255, 20745]])).d_prime == pytest.approx(1, abs=0.001)
    assert own_p(np.array([[4, 0], [0, 4]])) == pytest.approx(2 / 70)
    assert own_p(3 * np.eye(3, dtype=int)) == pytest.approx(3**-9)


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    """A and C see through the recordings, B and D lean to one answer, E left early, and F withdrew."""
    folder = tmp_path_factory.mktemp("judged")
    head = 'conditions = [{ name = "told" }, { name = "untold", settings = { view = "top-down" } }]'
    study = watching_study(folder, {"real": 2, "fake": 3}, head=head)
    skips = iter([None, "fake", "fake"])
    judges = {"A": str, "B": lambda _: "real", "C": lambda source: next(skips) if source == "fake" else source}
    for name, judge in (judges | {"D": lambda _: "fake"}).items():
        take_part(study, name, judge)
    take_part(study, "E", str, stop_after=3)
    take_part(study, "F", str)
    with Session(study, "F", "participant", even_if_over=True) as session:
        Flow(session).withdraw()
    return folder


def test_a_study_with_no_logs_is_scored_and_tested_against_chance(judged):
    page = report_of(judged)
    assert scores().who_accuracy.to_dict() == {"A": 1, "B": 0.5, "C": 1, "D": 0.5}
    assert table("judges").set_index("participant").loc["C", ["judged", "hits", "correct_rejections"]].tolist() == [
        4,
        2,
        2,
    ]
    rows = table("contrasts").set_index(["factor", "a", "measure"])
    for measure, chance in (("who_accuracy", 0.5), ("who_d_prime", 0), ("who_criterion", 0)):
        wanted = stats.ttest_1samp(scores()[measure], chance)
        assert rows.p["against chance", "all", measure] == pytest.approx(wanted.pvalue, rel=1e-4)
    assert rows.difference["condition", "told", "who_accuracy"] == 0.5
    assert rows.mean_a["against chance", "condition: untold", "who_accuracy"] == 0.5
    judgements = table("judgements")
    assert judgements.groupby("participant").scored.agg(["size", "sum"]).to_numpy().tolist() == [
        [5, 5],
        [5, 5],
        [4, 4],
        [5, 5],
        [3, 0],
    ]
    assert (judgements.right == (judgements.truth == judgements.answer)).all()
    assert (judgements.source == judgements.truth).all()
    assert judgements.recording.nunique() == 5
    assert table("left_out").set_index("participant").reason.to_dict() == {
        "E": "did not finish judge",
        "F": "withdrawn",
    }
    for words in ("skipped 1 time", "with real as the signal", "2 labelled real and 3 labelled fake"):
        assert words in page
    assert "Mean paths" not in page
    assert RECORDED.encode() not in everything_in("out")


def test_the_experimenter_s_tables_name_watched_trials_too(judged):
    page = report_of(
        judged, exclude="participant,trial,reason\nA,,asleep\nB,1,\nB,2,", design="participant,group\nA,x\nC,x"
    )
    assert scores().who_accuracy.dropna().index.tolist() == ["C", "D"]
    assert "These lack a score, as they have no answer that counts at one of the levels: B." in page
    assert "excluded by the experimenter (asleep)" in page
    report_of(judged, design="participant,group\nA,x\nC,x")
    assert table("contrasts").query("a == 'all'").n.tolist() == [3, 3, 3]


def test_a_damaged_folder_with_no_logs_is_reported(judged, cli):
    shutil.copytree(judged, "study")
    Path("study/data/A/answers.json").write_text("{")
    Path("study/data/B/steps.json").write_text("{")
    report_of("study")
    assert table("quality").reason.str.startswith("unreadable").tolist() == [True, True]
    assert len(herdlab.export("study", "tidy", "tidy").unreadable) == 2
    assert "only watched" in cli.error("compare", judged)


@pytest.mark.parametrize("form", ["tidy", "parquet", "unity", "psych-ds"])
def test_an_export_has_the_judgements_and_nothing_of_who_was_recorded(judged, form):
    done = herdlab.export(judged, form, "out", answers=True)
    assert (done.trials, done.watched, done.left_out) == (0, 23, {"watched recordings of someone who withdrew": 5})
    rows = pd.read_csv(next(Path("out").rglob("*judgements*")))
    assert rows.groupby("participant").right.sum().to_dict() == {"A": 5, "B": 2, "C": 4, "D": 3, "E": 3}
    assert set(pd.read_csv(next(Path("out").rglob("*responses*"))).source) == {"real", "fake"}
    assert RECORDED.encode() not in everything_in("out")
    if form == "psych-ds":
        assert set(rows) < set(json.loads(Path("out/dataset_description.json").read_text())["variableMeasured"])


def test_judgements_are_exported_only_as_answers_are(judged, cli):
    done = herdlab.export(judged, "tidy", "out")
    assert sorted(path.name for path in Path("out").iterdir()) == ["trials.csv", "watched.csv"]
    assert "--answers" in done.notes[0]
    assert "name a folder" in cli.error("export", judged, "--out", "one.csv")


def test_recordings_are_never_data_of_their_study(judged, cli):
    shutil.copytree(judged, "all/study")
    Path("all/study/study.toml").write_text("damaged")
    assert herdlab.export("all", "tidy", "out").trials == 0
    assert herdlab.export("all/study/recordings", "tidy", "asked").trials == 5
    shutil.move("all/study/recordings", "all/study/data")
    assert herdlab.export("all/study/data", "tidy", "within").trials == 0
    watching_study("new", {"real": 1, "fake": 1})
    assert "nobody has played or watched" in cli.error("analyze", "new")


def test_three_levels_have_an_accuracy_alone_and_a_changed_answer_counts_once():
    tail = '[[questions]]\nkey = "who_accuracy"\ntext = "Sure?"\ntype = "scale"\nwhen = "after-trial"'
    study = watching_study("study", {"a": 1, "b": 1, "c": 1}, tail=tail)
    with Session(study, "A", "participant") as session:
        flow = Flow(session)
        for _ in range(3):
            flow.proceed(watching := flow.next())
            flow.answer(asking := flow.next(), "a")
            flow.answer(asking, watching.trial.factors["source"])
            flow.answer(flow.next(), 7)
    report_of("study")
    assert scores().loc["A", ["who_accuracy", "answer_who_accuracy"]].tolist() == [1, 7]
    assert table("judges").judged.tolist() == [3]
    tested = table("contrasts").query("factor == 'against chance'")
    assert (tested.measure.tolist(), tested.mean_b.tolist()) == (["who_accuracy"], [0.333333])


def test_each_level_of_another_factor_has_its_own_score():
    views = '{ eyes = { view = "first-person" }, above = { view = "top-down" } }'
    study = watching_study(
        "study", {"real": 1, "fake": 1}, tail=f'[[factors]]\nname = "view"\nvaries = "within"\nlevels = {views}'
    )
    with Session(study, "A", "participant") as session:
        flow = Flow(session)
        for _ in range(4):
            flow.proceed(watching := flow.next())
            levels = watching.trial.factors
            flow.answer(flow.next(), levels["source"] if levels["view"] == "above" else "real")
    report_of("study")
    assert table("judges").set_index("view").accuracy.to_dict() == {"eyes": 0.5, "above": 1}
    assert table("contrasts").query("factor == 'view' and measure == 'who_accuracy'").difference.tolist() == [-0.5]


def test_a_factor_that_goes_with_the_judged_one_does_not_split_the_scores():
    trials = [
        f"[[trials]]\nid = {n}\nherders = [{{ x = 0, y = -30 }}]\ntargets = [{{ x = 20, y = {n} }}]\n"
        f'factors = {{ partner = "{level}", look = "{level}" }}'
        for n, level in enumerate(("person", "model"), 1)
    ]
    Path("own.toml").write_text("\n".join(['format = "herdlab-trials"\nversion = 2\nname = "own"', *trials]))
    Path("study.toml").write_text(LIVE.partition("[[factors]]")[0].replace('"team"', '"own.toml"'))
    herdlab.simulate_participants(".", 1, workers=ONE_CORE)
    report_of(".")
    assert table("judges").d_prime.notna().tolist() == [True]


LIVE = """
format = "herdlab-study"
version = 3
name = "Live"
settings = { time_limit_s = 0.2 }
blocks = [{ name = "main", set = "team", trials = [1, 2] }]
questions = [{key="who", text="?", type="choice", options=["person", "model"], when="after-trial", judges="partner"}]
[[factors]]
name = "partner"
varies = "within"
levels = { person = { players = 2, teammates = 0 }, model = { players = 1, teammates = 1 } }
"""


def test_pairs_count_once_and_a_stand_in_is_never_scored_as_a_person(cli):
    Path("study").mkdir()
    Path("study/study.toml").write_text(LIVE)
    cli.text("simulate", "study", "--participants", 5, "--out", "study", "--jobs", 1)
    for path in Path("study/virtual").glob("*/logs/*.json"):
        content = json.loads(path.read_text())
        content["context"]["group"] = f"G{(int(content['participant'][1:]) + 1) // 2}"
        if content["context"]["partner"] == "person" and content["participant"] == "V005":
            content["context"]["stand_ins"] = [2]
        path.write_text(json.dumps(content))
    assert "In 2 judged trials a model stood in" in report_of("study")
    assert set(table("contrasts").query("factor == 'against chance'").n) == {2}
    assert "V005" not in set(table("judges").participant)
    assert set(table("teams").partner) == {"person", "model"}
    herdlab.export("study", "tidy", "tidy", answers=True)
    for rows in (table("judgements"), pd.read_csv("tidy/judgements.csv")):
        assert rows.query("stand_in == 1")[["partner", "truth"]].to_numpy().tolist() == [["person", "model"]] * 2
    assert set(pd.read_csv("tidy/samples.csv").dropna(subset="stand_ins").participant) == {"V005"}


def test_a_study_in_which_people_both_watch_and_play_has_their_logs():
    played = '[[blocks]]\nname = "play"\nset = "single"\ntrials = [1]\nsettings = { time_limit_s = 1 }'
    watching_study("study", {"real": 1, "fake": 1}, tail=played)
    herdlab.simulate_participants("study", 2, workers=ONE_CORE)
    report_of("study")
    assert (len(table("trials")), len(table("watched"))) == (2, 4)
    herdlab.export("study", "tidy", "tidy")
    assert len(Path("tidy/trials.csv").read_text("utf-8").splitlines()) == 3
