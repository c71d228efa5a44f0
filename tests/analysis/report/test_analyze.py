import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import herdlab
from agents.herders.policies import POLICIES, SCA
from analysis.data.groups import group_by_start
from analysis.data.trial_summary import Method, summarise
from analysis.measures.policy_scores import Decision, matching_policies, policy_scores
from tests.agents.herders.test_dpmp import polar
from tests.support import make_setup
from trials.engine.settings import Settings
from trials.engine.setup import resolve
from trials.runs.rerun import model_log
from trials.runs.run import LogDestination, run_headless
from trials.sets.separation import starts_of

ONE_CORE = herdlab.Workers(1)
TRUTH = {"01": SCA, "02": SCA, "03": SCA, "04": "initial-collinear-angle", "=5<b>": "furthest-from-zone"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Five simulated people with known policies and their own steering."""
    folder = tmp_path_factory.mktemp("study")
    trials = herdlab.load_trials("policy-validation")
    for number, (participant, policy) in enumerate(TRUTH.items()):
        settings = Settings(herder=f"dpmp-{policy}", overrides={"k_g": 42 + 2 * number})
        for order, trial_id in enumerate((8, 9, 13, 14, 20, 22), 1):
            setup = resolve(trials, trials.trials[trial_id - 1], settings)
            run_headless(setup, LogDestination(folder / f"{number}-{order}.csv", participant, {"order": order}))
    return folder


def table(name, folder="out"):
    return pd.read_csv(f"{folder}/tables/{name}.csv", dtype={"participant": str})


def test_the_analysis_finds_the_policies_and_survives_bad_files(study, cli):
    shutil.copytree(study, "data")
    shutil.copy("data/0-1.csv", "data/copy.csv")
    shutil.copy("data/0-1.json", "data/copy.json")
    Path("data/FirstPersonHerding_session9__trialIdentifier01.csv").write_text("rubbish")
    Path("list.csv").write_text("Left out\nParticipant;Trial;Reason\n04;22;sneezed\n")
    done = cli.json("analyze", "data", "--out", "out", "--exclude", "list.csv", "--jobs", 1)
    assert (done["participants"], done["trials"]) == (5, 29)
    assert sorted(reason.split(":")[0] for reason in done["excluded"].values()) == [
        "a copy of 0-1.csv",
        "on the experimenter's list",
        "unreadable",
    ]
    for row in table("participants").itertuples():
        assert TRUTH[row.participant.lstrip("'")] in row.best_policy.split("; ")
        if row.participant == "01":
            assert set(row.best_policy.split("; ")) <= {SCA, "dynamic-collinear-angle"}
            assert row.from_deg <= 18.9 <= row.to_deg
    policies = table("policies")
    assert (len(policies), policies.exclusive_n.sum()) == (21, 29)
    assert table("path_measures").query("same_order").dtw_error_m_model.median() < 5
    assert table("traces").binary_mean.isna().all()
    page = Path(done["report"]).read_text("utf-8")
    assert "=5&lt;b&gt;" in page
    assert "29 of the 29 trials are simulated" in page
    assert page.count('src="data:image/png') == page.count("src=") == len(list(Path("out/figures").glob("*.pdf"))) == 7
    assert "'=5<b>" in Path("out/tables/trials.csv").read_text()


def test_too_few_participants_are_said_and_nothing_is_overwritten(study):
    Path("out").mkdir()
    Path("out/report.html").write_text("mine")
    done = herdlab.analyze(study / "0-1.csv", "out", workers=ONE_CORE)
    assert done.report.parent.name == "out_2"
    assert done.report.read_text("utf-8").count("Too few participants") == 3
    assert not Path("out_2/tables/path_measures.csv").exists()
    assert Path("out/report.html").read_text() == "mine"


def test_an_exclusion_that_matches_nobody_is_refused(study, cli):
    Path("list.csv").write_text("participant\n1\n")
    assert "list.csv: row 2: no log of participant '1'" in cli.error(
        "analyze", study / "0-1.csv", "--exclude", "list.csv"
    )


def test_a_log_is_nearest_to_the_model_with_its_own_policy(study, cli):
    against = ("--against", f"dpmp-{SCA}", "--against", "dpmp-successive-collinear-distance")
    own, other = cli.json("compare", study / "0-1.csv", *against)["trials"]
    assert own["order"] == own["model_order"] != other["model_order"]
    assert own["dtw_error_m"] < 1 < other["dtw_error_m"]


def test_routes_round_both_sides_are_split_and_a_stray_is_flagged():
    def run(y):
        return summarise(model_log(make_setup([(-35, y, 90)], [(25, 0)]), "dpmp-sca"))

    (group,) = group_by_start([run(y) for y in (3, 3.5, 4, 4.5, 30, -3)])
    assert [(route.name, len(route.members)) for route in group.routes] == [("clockwise", 5), ("anticlockwise", 1)]
    assert group.routes[0].mean[:, 1].max() > 8
    assert [found.sidecar.trial.herders[0].y for found in group.routes[0].outliers()] == [30]


def test_phases_and_both_trims_by_hand():
    log = model_log(make_setup([(40, 0, -90)], [(20, 0)], time_limit_s=4), "still")
    log.table["h1_x"] -= 5 * log.table.time
    log.table["t1_influenced"] = log.table.time.between(2, 2.5) | log.table.time.between(3, 3.5)
    whole, first = (summarise(log, Method(trim)).measures for trim in ("last-influence", "first-push"))
    assert list(whole.values()) == pytest.approx([4, 3.5, 17.5, 2, 10, 1.5, 7.5, 0, 1])
    assert first["path_length_m"] == pytest.approx(12.5)


def test_dynamic_policies_on_a_log_with_a_known_answer():
    """After the first cow the herder stands beside the third, though the second started nearer to the first."""
    cows = polar((10, 20), (50, 20), (-120, 35))
    log = model_log(make_setup([(0, 35, 0)], cows.tolist(), time_limit_s=1), "still")
    for number, (pushed, contained) in enumerate([(5, 10), (35, 40), (20, 30)], 1):
        log.table.loc[pushed, f"t{number}_influenced"] = 1
        log.table.loc[contained:, f"t{number}_contained"] = 1
    log.table.loc[10:, ["h1_x", "h1_y"]] = polar((-110, 30))[0]
    trial = summarise(log)
    assert trial.order == (0, 2, 1)
    matches = matching_policies(Decision("", starts_of(log.sidecar.trial), trial.order, trial.when_contained))
    assert set(matches) == {f"dynamic-{pick}-{by}" for pick in ("closest", "collinear") for by in ("angle", "distance")}
    later = dict.fromkeys(range(3), np.vstack([polar((60, 30)), cows]))
    assert POLICIES["dynamic-furthest-angle"].order(np.array([0, 35.0]), cows, when_contained=later) == (2, 0, 1)


def test_exclusive_scores_go_to_the_best_policy():
    scores = policy_scores([["closest-angle", SCA], [SCA], [SCA], ["closest-angle"], []]).set_index("policy")
    assert scores.loc[[SCA, "closest-angle", "other"], ["exclusive_n", "non_exclusive_n"]].to_numpy().tolist() == [
        [3, 3],
        [1, 2],
        [1, 1],
    ]


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_drives_the_herder(policy):
    setup = make_setup([(5, 40, 180)], polar((50, 30), (-75, 20), (170, 26)).tolist())
    log = model_log(setup, f"dpmp-{policy}")
    chosen = tuple(int(number) - 1 for number in dict.fromkeys(log.table.h1_target) if number)
    starts = starts_of(setup.trial)
    expected = POLICIES[policy].order(starts[0], starts[1:])
    assert (log.sidecar.outcome, chosen[: len(expected)]) == ("contained", expected)


def test_the_originals_logs_are_analysed(data):
    done = herdlab.analyze(data / "unity" / "logs", "out", workers=ONE_CORE)
    assert (done.trials, len(done.excluded), sorted(table("trials").order)) == (2, 4, ["1", "1-2-3"])


def test_an_exclusion_in_another_letter_case_names_the_near_match(cli):
    herdlab.simulate("single", only=[1], out="logs")
    Path("list.csv").write_text("participant\nDPMP-sca")
    assert "did you mean 'dpmp-sca'? Letter case" in cli.error("analyze", "logs", "--exclude", "list.csv")
