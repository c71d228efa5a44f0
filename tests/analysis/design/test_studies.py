"""Whole studies with a known truth, through `analyze`."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import herdlab
from agents.herder import Bystander, Command
from tests.analysis.report.test_analyze import ONE_CORE, table
from tests.support import make_setup
from trials.runs.run import LogDestination, TrialRun, run_headless

SLOW_TEAMMATE = """
format = "herdlab-study"
version = 2
name = "A slow teammate"
conditions = [
    { name = "quick" },
    { name = "slow", settings = { parameters = { dpmp-sca = { reaction_delay_s = 25 } } } },
]
blocks = [{ name = "main", set = "team", trials = [1, 2, 3, 4], practice = 1 }]
questions = [
    { key = "hand", text = "Hand?", type = "choice", options = ["Left", "Right"], when = "after" },
    {key="mood", text="Mood?", type="matrix", items={up="Up", down="Down"}, reverse=["down"], when="after"},
]
"""


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    (folder / "study.toml").write_text(SLOW_TEAMMATE)
    herdlab.simulate_participants(folder, 12, workers=ONE_CORE)
    herdlab.dry_run_study(folder)
    return folder


def test_a_planted_slow_teammate_is_found_with_the_difference_that_one_gets_by_hand(planted):
    page = herdlab.analyze(planted, "out", workers=ONE_CORE).report.read_text("utf-8")
    contrasts, trials = table("contrasts").set_index("measure"), table("trials").query("practice == 0")
    means = trials.groupby(["condition", "participant"]).duration_s.mean().groupby("condition").mean()
    row = contrasts.loc["duration_s"]
    assert (row.factor, row.a, row.b, row.n) == ("condition", "quick", "slow", 12)
    assert row.difference == pytest.approx(means["quick"] - means["slow"])
    assert row.ci_low < row.difference < row.ci_high < 0
    assert row.p <= row.p_holm < 0.05
    wanted = {"success_rate", "path_length_m", "pushes", "model_error_m", "learning_slope_s", "mood", "hand: Left"}
    assert wanted < set(contrasts.index)
    own = trials.query("participant == 'V001'").duration_s.tolist()
    slopes = table("scores").query("measure == 'learning_slope_s'").set_index("participant").score
    assert slopes["V001"] == pytest.approx((own[2] - own[0]) / 2)
    mood = (
        table("answers").query("key != 'hand'").pivot(index="participant", columns="key", values="answer").astype(float)
    )
    assert mood.mood.tolist() == ((mood["mood.up"] + 8 - mood["mood.down"]) / 2).tolist()
    assert table("design")[["participants", "drop_outs"]].to_numpy().tolist() == [[6, 0], [6, 0]]
    for name in ("phases", "path_tests", "learning"):
        assert set(table(name).condition) == {"quick", "slow"}
    assert table("path_tests").test[0] == "paired, by participant"
    assert table("teams").groupby("file").push_share.sum().tolist() == pytest.approx([1] * 36)
    assert (
        page.index("<img")
        < page.index('<h2 id="part-1">Participants')
        < page.index("Who was left out")
        < page.index("We analysed 12 of 12")
        < page.index("<details>")
    )
    assert "dry-runs/" not in page
    assert "shared the animals with a teammate" in page


def test_drop_outs_are_counted_and_earn_no_score(planted):
    shutil.copytree(planted, "study")
    for log in sorted(Path("study/virtual/V001/logs").iterdir())[-4:]:
        log.unlink()
    shutil.rmtree("study/virtual/V002/logs")
    herdlab.analyze("study", "out", workers=ONE_CORE)
    assert table("design")[["analysed", "drop_outs"]].to_numpy().tolist() == [[5, 1], [5, 1]]
    assert table("left_out").participant.tolist() == ["V001", "V002"]
    assert set(table("contrasts").n) == {10}
    assert "V001" not in set(table("scores").participant)


class GivesUp(herdlab.DpmpHerder):
    def command(self, observation):
        return super().command(observation) if observation.time < 9 else Command()


@pytest.fixture
def plain_logs():
    for number in range(6):
        for order in (1, 2):
            setup = make_setup([(0, -30 + order, 0)], overrides={"k_g": 35 + 3 * number}, time_limit_s=60)
            setup = setup.model_copy(update={"trial": setup.trial.model_copy(update={"id": order})})
            run_headless(setup, LogDestination(Path(f"logs/{number}-{order}.csv"), f"0{number}", {}))


def test_plain_logs_take_their_design_from_a_table_however_it_was_saved(plain_logs, cli):
    rows = [f"0{number};;{'Old' if number < 2 else 'young' if number < 4 else 'YOUNG'};" for number in range(6)]
    text = "\n".join(["Our cells", "", "Participant;Trial;Condition;Block", *rows, ";1;;früh", ";2,0;;spät"])
    Path("cells.csv").write_text(text, encoding="cp1252")
    cli.text("analyze", "logs", "--design", "cells.csv", "--out", "out", "--jobs", 1)
    found = table("contrasts").query("measure == 'duration_s'").set_index("factor")
    assert found.loc[["condition", "block"], ["a", "b", "n"]].to_numpy().tolist() == [
        ["Old", "young", 6],
        ["früh", "spät", 6],
    ]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("participant,condition\n1,a", "row 2: no log of participant '1' matches; did you mean '01'"),
        ("participant,trial,condition\n01,1,a\n01,2,b", "row 3: 01 is in two conditions"),
        ("participant,condition\n01,a\n01,b", "row 3: an earlier row"),
        ("participant,session\n01,first", "row 2"),
        ("participant,cell\n01,a", "one for condition"),
    ],
)
def test_a_wrong_design_table_is_explained(plain_logs, cli, text, told):
    Path("cells.csv").write_text(text)
    assert told in cli.error("analyze", "logs", "--design", "cells.csv")


def test_giving_up_is_a_failure_with_no_short_path_and_idleness_is_kept(plain_logs):
    for name, person in {"quitter": GivesUp(), "idler": Bystander()}.items():
        setup = make_setup([(0, -29, 0)], with_person=True, time_limit_s=60)
        with TrialRun(setup, LogDestination(Path(f"logs/{name}.csv"), name, {}), {0: person}) as run:
            while not run.over:
                run.tick()
    assert herdlab.analyze("logs", "out", workers=ONE_CORE).excluded == {}
    scores = table("scores").pivot(index="participant", columns="measure", values="score")
    assert scores.loc[["quitter", "idler"], ["success_rate", "duration_s"]].to_numpy().tolist() == [[0, 60]] * 2
    assert pd.isna(scores.path_length_m["quitter"])
    assert "idle" in table("quality").set_index("participant").loc["idler", "flags"]
    assert table("routes").participants.max() == 6
