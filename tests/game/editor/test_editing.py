"""The editor in a scripted window, with the mouse alone."""

import math
import os
from unittest import mock

import pytest

from agents.field import MAX_OBSTACLES, Obstacle, Walls
from game.editor.model.geometry import gates
from game.editor.model.layout import Part
from herdlab import Start
from tests.game.events import tap
from tests.support import make_set

COW, HERDER = (20, 10), (0, -30)


def fences(person):
    return [(fence.start, fence.end) for fence in person.layout.fences]


def test_each_drag_is_one_step_to_undo_and_redo(person):
    person.open(original := make_set())
    person.does(
        person.clicks(COW),
        person.drags(COW, (30.2, 19.9)),
        person.drags(HERDER, (-10, -20)),
        person.drags_handle("heading", (20, -20)),
        person.drags((-60, 20), (-50, 0)),
    )
    edited = person.editing.committed
    (trial,) = edited.trials
    assert (trial.targets[0], edited.field) == (Start(x=30, y=20), Walls(x=(-50, 60), y=(-45, 45)))
    assert trial.herders[0].model_dump() == {"x": -10, "y": -20, "heading_deg": 90, "role": "player"}
    person.does(person.presses(*["Undo"] * 4))
    assert (person.editing.committed, person.editing.can_undo, person.editor.is_saved) == (original, False, True)
    person.does(person.presses(*["Redo"] * 4))
    assert person.editing.committed == edited
    person.does(person.presses("Undo"), person.drags((30, 20), COW))
    assert not person.editing.can_redo


def test_escape_gives_up_a_drag(person):
    person.open(original := make_set())
    person.does(person.holds(COW, (40, 30)), person.sends(*tap("escape")), person.lets_go())
    assert (person.editing.trial_set, person.editing.can_undo) == (original, False)


def test_a_wall_at_the_edge_of_the_map_goes_on_outwards_and_takes_its_fence_along(person):
    person.open(make_set())
    person.does(person.presses("Fence"), person.drags((30, -20), (59.2, -20)), person.presses("Move"))
    in_view = person.editor.map.view.extent.x[1]
    person.does(person.holds((60, 20), (90, 20)), person.wait(12), person.lets_go())
    right = person.layout.field.x[1]
    assert in_view < right < person.editor.map.view.extent.x[1]
    assert fences(person) == [((30, -20), (right, -20))]


def test_things_are_added_resized_and_deleted(person):
    person.open(make_set())
    person.does(
        person.presses("Rock"),
        person.clicks((-30, 20)),
        person.drags_handle("radius", (-24, 20)),
        person.drags((-30, 20), (-35, 25)),
        person.presses("Tree"),
        person.drags((40, -20), (44, -20)),
        person.presses("Animal"),
        person.clicks((-20, -10)),
        person.presses("Herder"),
        person.drags((30, 30), (30, 10)),
        person.presses("Role"),
    )
    layout = person.layout
    assert layout.obstacles == (Obstacle(x=-35, y=25, radius=6), Obstacle(x=40, y=-20, radius=4, kind="tree"))
    assert layout.targets[1] == Start(x=-20, y=-10)
    assert (abs(layout.herders[1].heading_deg), layout.herders[1].role) == (180, "player")
    person.does(person.presses("Delete it", "Erase"), *map(person.clicks, [(-35, 25), (40, -20), COW, (-20, -10)]))
    assert (len(person.layout.herders), person.layout.targets) == (1, (Start(x=-20, y=-10),))
    assert "at least one" in person.told
    assert person.editing.committed.format_version == 1


def test_a_fence_meets_walls_and_fences_and_gets_a_gate(person):
    person.open(make_set())
    person.does(person.presses("Fence"), person.drags((10, 43.6), (10.6, -43.6)))
    assert fences(person) == [((10, 45), (10, -45))]
    (fault,) = person.editor.findings
    assert (fault.is_fault, fault.parts) == (True, (Part("targets", 0),))
    assert fault.text.startswith("Cow 1 has no way to the zone")
    assert person.editor.widgets.at(person.editor.widgets.places["Watch the model"].center) is None
    person.does(person.presses("Gate"), person.clicks((10, 0)), person.drags((10, -20), (10, -26)))
    assert gates(person.layout) == [((10, -20), (10, -26)), ((10, 7), (10, -7))]
    assert person.editor.findings == []
    person.does(person.presses("Fence"), person.drags((-30, -30), (8.8, -27.2)), person.presses("Move"))
    assert fences(person)[-1] == ((-30, -30), (10, -26))
    person.does(person.drags((10, 7), (10, 12)), person.drags((-20, -29), (-48.7, -39)))
    assert (fences(person)[0], fences(person)[-1]) == (((10, 45), (10, 12)), ((-60, -40), (-20, -36)))


def test_a_change_goes_to_this_trial_or_to_all_as_the_switch_says(person):
    def rocks():
        trial_set = person.editing.committed
        return [len(trial_set.field_of(trial).obstacles) for trial in trial_set.trials]

    person.open(make_set(count=3))
    person.does(person.presses("Rock"), person.clicks((-30, 20)))
    assert rocks() == [1, 0, 0]
    person.does(person.presses("Next", "All trials"), person.clicks((-30, 0)), person.clicks((-30, -20)))
    assert rocks() == [1, 2, 2]
    person.does(person.presses("Previous"), person.clicks((40, 30)), person.clicks((40, -30)))
    assert (rocks(), person.editing.is_shared) == ([3, 2, 2], False)
    person.does(person.presses("All trials"), person.answers("The shared one: drop this trial's own"))
    assert (rocks(), person.editing.is_shared) == ([2, 2, 2], True)
    person.does(person.presses("Undo", "Give all trials this course"))
    assert rocks() == [3, 3, 3]
    assert not any(trial.version_2_keys for trial in person.editing.committed.trials)


def test_deleting_the_last_own_rock_does_not_switch_to_all_trials(person):
    person.open(make_set(count=2))
    person.does(person.presses("Rock"), person.clicks((-30, 20)), person.presses("Next", "All trials", "Previous"))
    person.does(person.presses("Erase"), person.clicks((-30, 20)))
    assert (person.editing.trial.obstacles, person.editing.is_shared) == (None, False)


def test_trials_are_added_copied_and_deleted_and_have_their_own_settings(person):
    person.open(make_set(count=2))
    person.does(person.presses("Less sight_m", "More herder_speed", "Copy", "More sight_m", "Add", "Next", "Delete"))
    assert [(trial.id, trial.settings.given()) for trial in person.editing.committed.trials] == [
        (1, {"sight_m": 80, "herder_speed": 5.5}),
        (3, {"herder_speed": 5.5}),
        (4, {}),
    ]
    person.does(person.clicks_pixel(person.editor.widgets.places["Trials"].midleft))
    assert person.editing.position == 0
    person.does(person.presses("Undo"))
    assert person.editing.trial.id == 2


def test_a_flock_moves_as_one(person):
    person.open("harems")
    handle = next(place for grip, place in person.editor.map.handles(person.layout, None) if grip.handle == "flock")
    before = person.layout.targets
    person.does(person.drags(handle, (handle[0] + 10, handle[1])))
    assert [start.x - 10 for start in person.layout.targets] == pytest.approx([start.x for start in before])


def test_limits_give_a_message(person):
    rocks = tuple(Obstacle(x=-55 + number, y=40, radius=0.5) for number in range(MAX_OBSTACLES))
    person.open(full := make_set().model_copy(update={"obstacles": rocks}))
    for actions, words in (
        ((person.presses("Rock"), person.clicks((30, -20))), "at most 100 rocks and trees"),
        ((person.presses("Fence"), person.clicks((30, -20))), "drag from one end"),
        ((person.presses("Gate"), person.clicks((30, -20))), "Click on a fence"),
        ((person.presses("Erase"), person.clicks((60, -20))), "not deleted"),
        ((person.presses("Delete"),), "at least one trial"),
    ):
        person.does(*actions)
        assert words in person.told
    assert person.editing.committed is full


def test_the_model_and_a_person_try_a_trial_with_its_settings(person, tmp_path):
    person.open(make_set().model_copy(update={"time_limit_s": 0.3}))
    person.does(person.presses("More herder_speed", "Watch the model"), person.wait(75))
    assert person.told.startswith("The model dpmp-sca ran out of time after 0.3 s")
    path = person.editor.attempt.trails[-1][0]
    assert math.dist(path[0], path[1]) == pytest.approx(0.55, abs=0.01)
    with mock.patch("pygame.mouse.get_pressed", return_value=(False, False, True)):
        person.does(
            person.presses("Play it myself"),
            person.wait(1),
            person.answers(person.window.labels.start),
            person.wait(1),
            person.clicks_pixel((9, 9)),
            person.wait(1),
            person.answers(person.window.labels.quit),
        )
    assert person.told.startswith("You stopped after")
    walked = person.editor.attempt.trails[-1][0]
    assert (math.dist(walked[0], walked[-1]) > 0, person.window.held) == (True, set())
    person.does(person.drags(COW, (30, 20)))
    assert person.editor.attempt is None
    assert list(tmp_path.iterdir()) == []


def test_with_no_display_it_says_so(cli):
    # Opening a window leaves hints for SDL in the environment.
    with mock.patch.dict(os.environ):
        assert "there is no display" in cli.error("trials", "edit", "single")
