"""A model in a person's seat has what that person had."""

from pathlib import Path

import numpy as np
import pytest

import herdlab
from agents.herder import NO_TARGET, Command
from tests.support import make_setup
from trials.runs import rerun
from trials.runs.fast import run_fast
from trials.runs.run import LogDestination, TrialRun

# The teammates choose the person's cow while they are far from it.
HERDERS, COWS = [(20, -35, 0), (-40, 30, 90), (-45, -30, 90)], [(25, -10)]


class AsAPerson(herdlab.DpmpHerder):
    def command(self, observation):
        untold = observation._replace(claims=np.full_like(observation.claims, NO_TARGET))
        return super().command(untold)._replace(target=NO_TARGET)


def played(seats, stalls=False, **context):
    setup = make_setup(HERDERS[:seats], COWS, with_person=True, time_limit_s=2)
    with TrialRun(setup, LogDestination(Path("P.csv"), "P", context), {0: AsAPerson(herdlab.DpmpParameters())}) as run:
        if stalls:
            run.herders[1].command = lambda _: Command()
        while not run.over:
            run.tick()
    return herdlab.read_log("P.csv")


@pytest.mark.parametrize("seats", [2, 3])
def test_it_does_not_give_way_to_a_claim_that_the_person_could_not_hear(seats, monkeypatch):
    log = played(seats)
    assert log.herders("target")[1:, 1:].any()
    model = rerun.model_log(log.sidecar, "dpmp-sca", 0, log)
    np.testing.assert_allclose(model.herders(), log.herders(), atol=1e-6)
    monkeypatch.setattr(rerun, "can_fuse", lambda _: False)
    np.testing.assert_allclose(rerun.model_log(log.sidecar, "dpmp-sca", 0, log).table, model.table, atol=1e-6)


def test_in_a_model_s_seat_it_still_hears_them():
    run_fast(make_setup(HERDERS, COWS, time_limit_s=2), LogDestination(Path("model.csv"), "model", {}))
    log = herdlab.read_log("model.csv")
    np.testing.assert_allclose(rerun.model_log(log.sidecar, "dpmp-sca", 0, log).table, log.table, atol=1e-6)


@pytest.mark.parametrize("is_blind", [True, False])
def test_in_a_blind_trial_a_model_teammate_walks_as_recorded_as_a_person_does(is_blind):
    log = played(2, stalls=True, **{"blind": True} if is_blind else {})
    teammate = rerun.model_log(log.sidecar, "dpmp-sca", 0, log).herders()[:, 1]
    assert (teammate == log.herders()[:, 1]).all() == is_blind
