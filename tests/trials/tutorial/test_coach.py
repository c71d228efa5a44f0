import cmath

import pytest

from tests.trials.tutorial.learners import SETUPS, Learner
from trials.sets.trial import HerderStart, Start
from trials.tutorial.coach import TASKS


def placed(player, cow, heading_deg=0.0, lesson="unaided"):
    herders = (HerderStart(x=player.real, y=player.imag, heading_deg=heading_deg),)
    trial = SETUPS[lesson].trial.model_copy(update={"herders": herders, "targets": (Start(x=cow.real, y=cow.imag),)})
    return Learner(lesson, SETUPS[lesson].model_copy(update={"trial": trial}))


def finish(learner):
    learner.until(lambda: learner.run.over, learner.obey, 120)
    assert learner.run.world.outcome == "contained"


def test_someone_who_does_as_they_are_told_meets_each_step_once_and_no_hint():
    finish(learner := Learner())
    assert learner.seen("step") == list(TASKS[:-1])
    assert learner.seen("hint") == []


@pytest.mark.parametrize("task", TASKS[:5])
def test_each_step_waits_and_after_ten_idle_seconds_the_controls_are_told(task):
    learner = Learner()
    learner.obey_until(task)
    if task == "find_zone":
        learner.until(lambda: abs(learner.now.turn_to(0)) > 30, lambda: learner.tick(turn=2))
    if task == "push":
        learner.until(lambda: abs(learner.now.turn_to(learner.now.cow)) < 5, lambda: learner.tick(turn=2))
    learner.wait(9)
    assert "controls" not in learner.seen("hint")
    learner.wait(11)
    assert learner.advice.task == task
    assert learner.advice.hint in ("controls", "turn_left", "turn_right")


def test_walking_is_not_looking_and_looking_is_not_walking():
    learner = Learner()
    learner.until(lambda: learner.run.world.time > 3, lambda: learner.tick(forward=-1))
    assert learner.advice[:2] == ("look", 0)
    learner.obey_until("walk")
    learner.until(lambda: learner.run.world.time > 15, lambda: learner.tick(turn=2))
    assert learner.advice[:2] == ("walk", 0)


def test_a_finished_step_is_praised_before_the_next():
    learner = Learner()
    learner.until(lambda: learner.advice.done == 1, learner.obey)
    learner.wait(1)
    assert learner.advice[:2] == ("look", 1)
    learner.wait(0.3)
    assert learner.advice[:2] == ("walk", 0)


@pytest.mark.parametrize(("bearing_deg", "hint"), [(100, "turn_right"), (-100, "turn_left")])
def test_someone_who_cannot_find_the_zone_is_told_which_way_to_turn_until_it_is_in_view(bearing_deg, hint):
    learner = Learner()
    learner.obey_until("find_zone")
    turn = lambda: (learner.now.turn_to(0) - bearing_deg + 180) % 360 - 180  # noqa: E731
    learner.until(lambda: abs(turn()) < 1, lambda: learner.tick(turn=turn()))
    learner.wait(1.1)
    assert learner.advice.hint == hint
    learner.until(lambda: abs(learner.now.turn_to(0)) < 35, learner.obey)
    assert learner.advice.hint is None


@pytest.mark.parametrize("lesson", SETUPS)
def test_facing_a_wall_is_noticed_and_standing_with_one_s_back_to_it_is_not(lesson):
    facing, backed = placed(-43j, 20, 180, lesson), placed(-43j, 20, 0, lesson)
    for learner in (facing, backed):
        learner.wait(2)
    assert (facing.advice.hint, backed.advice.hint) == ("wall", None)


def test_standing_in_the_zone_is_noticed_and_crossing_it_is_not():
    learner = placed(-10j, 30)
    learner.walk_to(10j)
    assert learner.seen("hint") == []
    learner.walk_to(0j)
    learner.wait(2)
    assert learner.advice.hint == "in_zone"


def test_a_push_from_the_wrong_side_is_named_and_can_be_put_right_even_from_the_wall():
    learner = Learner()
    learner.obey_until("get_behind")
    learner.walk_to(8 + 0j)
    learner.until(lambda: learner.now.cow.real > 59, lambda: learner.head_for(learner.now.cow))
    assert next(hint for hint in learner.seen("hint") if "turn" not in hint) == "wrong_side"
    finish(learner)
    assert not {"overshot", "missed"} & set(learner.seen("hint"))


@pytest.mark.parametrize("cow_m", [6, 9, 14])
def test_the_words_do_not_flicker_for_someone_who_stops_at_once(cow_m):
    learner = placed(cow_m + 25 - 20j, cow_m + 0j, lesson="guided")
    finish(learner)
    assert learner.seen("step").count("push") <= 3


def test_a_cow_close_to_the_zone_brings_a_word_to_go_gently():
    for cow_m, hint in ((8, "gently"), (20, None)):
        learner = placed(cow_m + 25 - 20j, cow_m + 0j, lesson="guided")
        learner.obey_until("push")
        assert learner.advice.hint == hint


def test_someone_who_herds_without_reading_is_told_to_let_go_in_time():
    learner = placed(35 + 0j, 20 + 0j, -90, "guided")
    learner.until(lambda: learner.advice.task != "look", lambda: learner.tick(forward=1))
    assert learner.advice.task == "let_go"
    finish(learner)


def test_the_dots_keep_clear_of_all_of_a_rolling_cow_s_path():
    learner = placed(-30 + 12j, -18 + 12j, 90)
    learner.until(lambda: abs(learner.now.cow_velocity) > 3, lambda: learner.tick(forward=1))
    learner.wait(1.5)
    now = learner.now
    assert min(abs(dot - place) for dot in now.way_behind()[2:] for place in (now.cow, now.resting_point)) > 10


def test_an_overshoot_is_not_called_the_wrong_side_and_the_coach_goes_back():
    learner = Learner()
    learner.obey_until("push")
    for hint in ("stop", "overshot"):
        learner.until(lambda hint=hint: learner.advice.hint == hint, lambda: learner.head_for(learner.now.cow), 12)
    for _ in range(50):
        learner.head_for(learner.now.cow)
    learner.wait(7)
    assert learner.advice.task == "get_behind"
    assert [hint for hint in learner.seen("hint") if hint in ("overshot", "missed", "wrong_side")] == ["overshot"]
    finish(learner)


@pytest.mark.parametrize("has_touched_the_zone", [False, True])
def test_the_coach_foresees_where_a_cow_stops_to_within_two_metres(has_touched_the_zone):
    learner = placed(24 + 0j, 12 + 0j, -90)
    learner.run.world.animals.touched[0] = has_touched_the_zone
    learner.until(lambda: learner.now.gap_m < 8.5, lambda: learner.tick(forward=1))
    foreseen = learner.now.depth_if_let_go_m(0)
    learner.wait(25)
    assert foreseen == pytest.approx(4 - learner.now.cow.real, abs=2)


def test_the_call_to_stop_does_not_flash_for_someone_who_taps():
    learner = Learner()
    learner.obey_until("let_go")
    for tick in range(100):
        learner.tick(forward=int(tick % 10 < 7))
    assert learner.seen("hint").count("stop") == 1


def test_a_cow_that_rolls_past_the_zone_is_a_miss():
    learner = placed(32 + 7j, 20 + 7j, -90)
    learner.until(lambda: learner.advice.hint, lambda: learner.tick(forward=int(learner.now.cow.real > 12)))
    assert learner.advice.hint == "missed"


def test_braking_the_cow_from_the_front_is_no_mistake():
    learner = Learner()
    learner.obey_until("let_go")
    learner.until(lambda: learner.now.cow.real < 14, learner.tick)
    learner.run.world.herders[0] = 4.5, 0
    learner.until(lambda: learner.now.outward_speed > 0, learner.tick)
    assert "wrong_side" not in learner.seen("hint")
    learner.wait(1)
    assert learner.advice.hint == "wrong_side"


def test_a_step_goes_back_only_once_that_has_lasted_a_moment():
    learner = Learner()
    learner.obey_until("push")
    learner.run.world.herders[0] = 22, 20
    learner.wait(0.4)
    assert learner.advice.task == "push"
    learner.wait(0.2)
    assert learner.advice.task == "get_behind"


def test_where_a_wall_leaves_no_room_behind_the_cow_the_last_dot_is_far_enough():
    learner = placed(45 + 10j, 25 + 42j, lesson="guided")
    learner.obey_until("get_behind")
    end = learner.now.place_behind
    learner.run.world.herders[0] = end.real, end.imag
    learner.tick()
    assert (learner.advice.task, learner.now.aim_error_deg > 30) == ("push", True)


@pytest.mark.parametrize("seed", range(12))
def test_a_slow_and_clumsy_player_finishes_wherever_they_and_the_cow_have_got_to(seed):
    cow = [55 + 41j, -56 + 3j, 6 + 0j, 10 - 42j, -30 + 20j, 7j][seed % 6]
    learner = placed(cmath.rect(25, 2.3 * seed + 1), cow, 50 * seed, "guided")
    learner.obey_clumsily(seed)
    assert learner.run.world.outcome == "contained"
    assert learner.run.world.time < 240


@pytest.mark.parametrize("degrees", range(0, 360, 30))
def test_the_dots_lead_from_the_player_to_behind_the_cow_and_never_through_its_range(degrees):
    now = placed(20 + cmath.rect(22, cmath.pi * degrees / 180), 20 + 0j).now
    way = now.way_behind()
    assert abs(way[0] - now.player) <= 2
    assert way[-1] == pytest.approx(32.5)
    assert min(abs(dot - now.cow) for dot in way) > 11


def test_the_unaided_trial_has_no_steps_and_no_dots():
    learner = Learner("unaided")
    learner.walk_to(-30 - 10j, -29 + 14j)
    assert learner.advice[:4] == ("unaided", None, None, ())
    assert learner.seen("step") == ["unaided"]
