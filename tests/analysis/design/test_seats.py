"""Every player of a log, and a model in each one's seat."""

from pathlib import Path

import numpy as np
import pytest

import herdlab
from agents.herder import NO_TARGET
from analysis.measures.pushes import Push, first_targets, handovers, owners, pushes_of
from tests.analysis.report.test_analyze import ONE_CORE, table
from trials.engine.settings import Settings
from trials.engine.setup import resolve
from trials.logs.sidecar import Person
from trials.runs.rerun import model_log
from trials.runs.run import LogDestination, TrialRun


class Scripted(herdlab.DpmpHerder):
    """Plays as the model does, but announces nothing and is told nothing."""

    def command(self, observation):
        untold = observation._replace(claims=np.full_like(observation.claims, NO_TARGET))
        return super().command(untold)._replace(target=NO_TARGET)


def played(trial_id, *names, k_g=43.38, **context):
    trials = herdlab.load_trials("team")
    setup = resolve(trials, trials.trials[trial_id - 1], Settings()).with_people(len(names))
    people = tuple(Person(seat=seat + 1, participant=name) for seat, name in enumerate(names))
    destination = LogDestination(Path("logs", f"{names[0]}-{trial_id}.csv"), names[0], context, people=people)
    with TrialRun(
        setup, destination, {seat: Scripted(herdlab.DpmpParameters(k_g=k_g)) for seat in range(len(names))}
    ) as run:
        while not run.over:
            run.tick()
    return herdlab.read_log(destination.path)


@pytest.mark.parametrize("trial_id", [7, 8, 9, 10])
def test_a_model_that_plays_as_the_person_did_leaves_the_teammate_s_path_as_it_was(trial_id):
    log = played(trial_id, "A")
    np.testing.assert_allclose(model_log(log.sidecar, "dpmp-sca", 0, log).herders(), log.herders(), atol=1e-6)


def test_a_still_model_does_not_still_the_teammate():
    played(1, "A")
    assert herdlab.compare("logs", "still").model_outcome.tolist() == ["contained"]


def test_a_recorded_partner_stays_as_recorded_and_each_person_has_a_row():
    log = played(2, "A", "B", k_g=30)
    beside = model_log(log.sidecar, "dpmp-refit", 1, log).herders()
    rows = min(len(beside), len(log.table))
    np.testing.assert_array_equal(beside[:rows, 0], log.herders()[:rows, 0])
    assert np.abs(beside[:rows, 1] - log.herders()[:rows, 1]).max() > 1
    assert herdlab.compare("logs")[["participant", "seat"]].to_numpy().tolist() == [["A", 1], ["B", 2]]


def test_a_group_counts_once():
    for number in range(4):
        played(1, f"A{number}", f"B{number}", k_g=30 + 5 * number, condition="ab"[number % 2])
    done = herdlab.analyze("logs", "out", workers=ONE_CORE)
    assert (done.participants, done.trials, len(table("trials")), len(table("teams"))) == (8, 4, 8, 8)
    assert set(table("contrasts").n) == {4}


def test_both_players_of_the_original_s_log_are_measured(data, cli):
    (log,) = data.with_name("cases").glob("logs/*session9001*")
    rows = cli.json("compare", log)["trials"]
    assert [row["seat"] for row in rows] == [1, 2]
    assert rows[0]["path_length_m"] != rows[1]["path_length_m"]


def test_pushes_owners_and_handovers_by_hand():
    distances = np.array([[20, 20], [9, 20], [8, 9], [9, 8], [20, 20], [20, 5]], float)
    assert pushes_of(distances, 10, 1) == [Push(0.02, 0.04, 1, 0), Push(0.06, 0.02, 1, 1), Push(0.1, 0.02, 1, 1)]
    pushes = [Push(9, 3, 0, 2), Push(1, 2, 0, 0), Push(4, 5, 1, 0), Push(13, 1, 0, 0)]
    assert (first_targets(pushes), owners(pushes), handovers(pushes)) == ({0: 0, 1: 0}, {0: 1, 2: 0}, {0: 1, 1: 1})
