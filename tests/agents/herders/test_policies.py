import numpy as np
import pytest

import herdlab
from agents.herders.policies import POLICIES, SCA
from tests.agents.herders.test_dpmp import polar
from trials.engine.settings import Settings
from trials.engine.setup import resolve_all
from trials.runs.run import TrialRun
from trials.sets.separation import starts_of

HERDER = polar((0, 45))[0]
COWS = polar((30, 15), (42, 40), (-50, 20), (95, 25))


def test_there_are_twenty():
    assert len(POLICIES) == 20


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("closest-angle", "1234"),
        ("furthest-angle", "4321"),
        ("closest-from-zone", "1342"),
        ("closest-distance", "2134"),
        ("successive-closest-angle", "1243"),
        ("successive-furthest-angle", "4213"),
        ("initial-collinear-angle", "2134"),
        (SCA, "2143"),
    ],
)
def test_orders_worked_out_by_hand(name, order):
    assert "".join(str(target + 1) for target in POLICIES[name].order(HERDER, COWS)) == order


@pytest.mark.parametrize("partner", ["dpmp-sca", "still"])
def test_teammates_share_the_cows_and_keep_clear(partner):
    for setup in resolve_all(herdlab.load_trials("team"), Settings())[:3]:
        seats = (setup.seats[0].model_copy(update={"herder": partner, "parameters": {}}), setup.seats[1])
        run, nearest, chosen = TrialRun(setup.model_copy(update={"seats": seats})), 99, set()
        while not run.over:
            run.tick()
            nearest = min(nearest, np.linalg.norm(run.world.herders[0] - run.world.herders[1]))
            chosen |= {seat for seat, command in enumerate(run.world.commands) if command.target >= 0}
        assert run.result.outcome == "contained"
        assert nearest > 2
        assert chosen == ({1} if partner == "still" else {0, 1})


def test_two_herders_beat_one_on_the_two_player_set(data):
    both = herdlab.load_trials(data / "unity" / "trial-sets" / "iniExperimentC.csv")
    alone = both.model_copy(
        update={"trials": [trial.model_copy(update={"herders": trial.herders[:1]}) for trial in both.trials]}
    )
    two, one = (herdlab.simulate(trials, out=None) for trials in (both, alone))
    times = [sum(result.duration_s for result in results) for results in (two, one)]
    print(f"two herders {times[0]:.0f} s, one {times[1]:.0f} s")
    assert {result.outcome for result in two} == {"contained"}
    assert times[0] < times[1]


def test_the_validation_set_separates_sca_from_each_rival():
    rivals = set()
    for trial in herdlab.load_trials("policy-validation").trials[6:]:
        rival, starts = trial.label.split()[3], starts_of(trial)
        assert POLICIES[SCA].order(starts[0], starts[1:]) != POLICIES[rival].order(starts[0], starts[1:])
        rivals.add(rival)
    assert len(rivals) == 3
