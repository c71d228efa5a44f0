import json
from pathlib import Path

import pytest

import herdlab
from tests.support import SAMPLES, make_setup
from trials.logs.sidecar import Person
from trials.runs.run import LogDestination, TrialRun

THREE_SEATS = ((0, -30, 0), (10, -30, 0), (20, -30, 0))


class Walker(herdlab.Herder):
    def __init__(self, strafe):
        super().__init__()
        self.strafe = strafe

    def command(self, observation):
        return herdlab.Command(strafe=self.strafe)


def play(people, names):
    setup = make_setup(THREE_SEATS, time_limit_s=0.2).with_people(len(people))
    with TrialRun(
        setup,
        LogDestination(
            Path("log.csv"), "pair", {}, people=tuple(Person(seat=n + 1, participant=who) for n, who in names.items())
        ),
        people,
    ) as run:
        while not run.over:
            run.tick()
    return herdlab.read_log("log.csv")


def test_each_person_moves_their_own_seat_and_is_named():
    log = play({0: Walker(-1), 1: Walker(1)}, {1: "B", 0: "0007"})
    assert log.herders()[-1, :2, 0] == pytest.approx([-1, 11])
    assert [seat.herder for seat in log.sidecar.seats] == ["person", "person", "dpmp-sca"]
    assert (log.sidecar.seated, log.sidecar.format_version) == ({0: "0007", 1: "B"}, 2)
    assert herdlab.verify(log).max_herder_error_m == 0


def test_one_person_alone_is_still_written_as_version_1():
    assert play({0: Walker(1)}, {}).sidecar.seated == {0: "pair"}
    content = json.loads(Path("log.json").read_text())
    assert (content["format_version"], "people" in content) == (1, False)


@pytest.mark.parametrize(("seats", "message"), [([0], "seat 2 is a person's"), ([0, 1, 2], "seat 3 is a model's")])
def test_every_persons_seat_needs_a_herder_and_no_other_takes_one(seats, message):
    with pytest.raises(herdlab.HerdlabError, match=message):
        TrialRun(make_setup(THREE_SEATS).with_people(2), people=dict.fromkeys(seats, Walker(0)))


def test_there_must_be_a_seat_for_everyone():
    with pytest.raises(herdlab.HerdlabError, match="too few for 4 people"):
        make_setup(THREE_SEATS).with_people(4)


def test_a_model_cannot_be_logged_as_a_person():
    with pytest.raises(ValueError, match="no model's"):
        play({0: Walker(1)}, {0: "A", 2: "B"})


def test_a_stored_log_of_version_2_still_opens():
    log = herdlab.read_log(SAMPLES / "log-v2.csv")
    assert (log.sidecar.seated, herdlab.verify(log).max_herder_error_m) == ({0: "scripted-1", 1: "scripted-2"}, 0)
