"""Sets with walls, obstacles and fences: reading, checking, generating and saving them."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import herdlab
from herdlab import Fence, Field, Obstacle
from herdlab.running import setups_for
from tests.support import SAMPLES
from trials.sets.enclosures import cut_off, gaps_to_barriers

COURSE = """field = { x = [-90, 30], y = [-55, 35] }
obstacles = [{ x = -20, y = 5, radius = 3 }]
fences = [{ from = [-30, -55], to = [-30, -7] }, { from = [-30, 7], to = [-30, 35] }]
"""
STARTS = "herders = [{ x = -80, y = -50 }]\ntargets = [{ x = -70, y = 10 }]\n"


def write(head=COURSE, trials=(STARTS,), version=2):
    body = "".join(f"[[trials]]\nid = {number}\n{trial}\n" for number, trial in enumerate(trials, 1))
    Path("set.toml").write_text(f'format = "herdlab-trials"\nversion = {version}\n{head}\n{body}')
    return "set.toml"


def test_a_trials_own_keys_replace_the_sets_and_all_survives_saving():
    own = "obstacles = []\nfield = { x = [-100, 9], y = [-60, 35] }\nsettings = { sight_m = 20 }"
    found = herdlab.load_trials(write(trials=[STARTS, STARTS + own]))
    first, second = (setup.field for setup in setups_for(found, {}))
    fences = [Fence(start=(-30, -55), end=(-30, -7)), Fence(start=(-30, 7), end=(-30, 35))]
    assert first == Field(x=(-90, 30), y=(-55, 35), obstacles=[Obstacle(x=-20, y=5, radius=3)], fences=fences)
    assert second == Field(x=(-100, 9), y=(-60, 35), fences=fences, sight_m=20)
    assert herdlab.load_trials(herdlab.save_trials(found, "again.toml")) == found


def test_the_sample_of_version_2_opens_and_is_played():
    found = herdlab.load_trials(SAMPLES / "set-v2.toml")
    assert [(field.size, len(field.obstacles), field.sight_m) for field in map(found.field_of, found.trials)] == [
        ((120, 90), 2, None),
        ((150, 90), 0, 25),
    ]
    assert {result.outcome for result in herdlab.simulate(found, out=None)} == {"contained"}


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("x = -70, y = 10", "x = -21, y = 8", "row 7, targets[1]: the target at (-21, 8) starts inside obstacle 1"),
        ("x = -80, y = -50", "x = -30.6, y = -50", "herders[1]: the herder at (-30.6, -50) starts inside fence 1"),
        ("x = -70", "x = 31", "targets[1].x: 31 is outside the field (x from -90 to 30 m, y from -55 to 35 m)"),
        ("[-90, 30]", "[-90, 3.9]", "row 3, field.x: the wall at x = 3.9 cuts the zone"),
        ("[-90, 30]", "[30, -90]", "row 3, field.x: the zone is at 0"),
        ("[-90, 30]", "[-501, 30]", "field.x[1]: input should be greater than or equal to -500"),
        (", y = [-55, 35]", "", "row 3, field.y: this is missing"),
        ("[-30, -7]", "[-30, 6]", "targets[1]: the target at (-70, 10) has no way to the zone's centre"),
        ("x = -20, y = 5, radius = 3", "x = -30, y = 0, radius = 6", "has no way to the zone's centre"),
        ("x = -20, y = 5", "x = 1, y = 3", "row 4, obstacles[1]: obstacle 1 stands on the zone's centre"),
        ("radius = 3", "radius = 0", "row 4, obstacles[1].radius: input should be greater than or equal to 0.5"),
        ("radius = 3", 'radius = 3, kind = "bush"', "input should be 'rock' or 'tree'"),
        ("to = [-30, -7]", "to = [-30, -55]", "row 5, fences[1]: a fence must be at least 0.5 m long"),
        ("from = [-30, 7]", "form = [-30, 7]", "fences[2].form: unknown key; did you mean 'from'?"),
        ("radius = 3 }", "radius = 3 }" + ", { x = 9, y = 9, radius = 1 }" * 100, "at most 100 items"),
        ("to = [-30, 35] }", "to = [-30, 35] }" + ", { from = [9, 9], to = [9, 20] }" * 99, "at most 100 items"),
        ("version = 2", "version = 1", "row 3, field: this needs version = 2"),
        ("from = [-30, 7]", "from = { x = -30, y = 7 }", "fences[2].from: input should be a list in square brackets"),
        ("version = 2", "version = 2\nfog = 20", "fog: unknown key; did you mean the setting sight_m?"),
        (
            "field = { x = [-90, 30], y = [-55, 35] }",
            'population = "foragers"\nfield = { x = [-500, 500], y = [-200, 99] }',
            "at most 250,000 m²",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_check_refuses_a_course_that_cannot_be_played(cli, old, new, told):
    path = Path(write())
    path.write_text(path.read_text().replace(old, new))
    assert told in cli.error("trials", "check", path)


def test_a_fault_of_the_sets_field_is_named_once(cli):
    assert cli.error("trials", "check", write(COURSE.replace("30]", "3]", 1), [STARTS] * 5)).count("cuts") == 1


def test_check_warns_of_what_is_probably_not_meant(cli):
    pen = ", ".join(f"{{ from = {a}, to = {b} }}" for a, b in (([-90, -45], [-70, -45]), ([-70, -45], [-70, -99])))
    head = COURSE.replace("fences = [", f"fences = [{pen}, ").replace("x = -20, y = 5", "x = -5, y = 3")
    trials = [STARTS.replace("x = -70", "x = -31") + "settings = { sight_m = 8 }"]
    assert cli.json("trials", "check", write(head, trials))["warnings"] == [
        "trial 1: the animals flee from 10 m, before they can be seen through the fog",
        "trial 1: target 1 starts by fence 4, where it is hard to herd",
        "trial 1: obstacle 1 reaches into the zone",
        "trial 1: fence 2 lies beyond a wall, or partly so",
        "trial 1: herder 1 is shut in, and has no way to the zone",
    ]


def test_values_that_are_given_later_are_checked_against_the_field_too(cli):
    assert "the wall at x = 30 cuts the zone" in cli.error("simulate", write(), "--set", "zone_radius=31")
    start = herdlab.HerderStart(x=61, y=0)
    made = herdlab.TrialSet(name="made", trials=[herdlab.Trial(id=1, herders=[start], targets=[{"x": 9, "y": 9}])])
    with pytest.raises(herdlab.HerdlabError, match=r"herders\[1\].x: 61 is outside the field"):
        herdlab.simulate(made, out=None)


def test_being_cut_off_agrees_with_flooding_a_fine_grid():
    verdicts = []

    @settings(max_examples=25)
    @given(st.integers(0, 10**6))
    def check(seed):
        rng = np.random.default_rng(seed)
        # On whole metres, many lines meet exactly, or lie in line with each other and with a start.
        fences = [Fence(start=a, end=b) for a, b in rng.integers(-10, 11, (5, 2, 2)).tolist() if a != b]
        obstacles = [Obstacle(x=x, y=y, radius=2) for x, y in rng.integers(-10, 11, (3, 2)).tolist()]
        field = Field(x=(-10, 10), y=(-10, 10), obstacles=obstacles, fences=fences)
        grid = np.stack(np.meshgrid(*[np.linspace(-10, 10, 161)] * 2, indexing="ij"), axis=2)
        room = gaps_to_barriers(field, grid.reshape(-1, 2)).min(axis=1).reshape(161, 161)
        room = np.minimum(room, 10 - np.abs(grid).max(axis=2))
        points = np.argwhere(room[::8, ::8] > 0.7) * 8
        at, goal = tuple(points.T), tuple(points[rng.integers(len(points))])
        # The grid is exact only to within a cell, so it is flooded for a thinner body and for a stouter one.
        surely, perhaps = (
            (parts := ndimage.label(room > radius, np.ones((3, 3)))[0])[at] != parts[goal] for radius in (0.35, 0.65)
        )
        ours = cut_off(field, grid[at], grid[goal], 0.5)
        assert (surely <= ours).all()
        assert (ours <= perhaps).all()
        verdicts.extend(ours)

    check()
    assert 0.1 < np.mean(verdicts) < 0.9


def test_a_set_at_the_limits_is_checked_and_one_past_them_refused(cli):
    cli.text(
        "trials", "generate", "--count", 2, "--obstacles", 100, "--size", 400, 300, "--gate", 12, "--out", "a.toml"
    )
    assert cli.json("trials", "check", "a.toml")["ok"]
    for flags, told in (
        (["--obstacles", 101], "from 0 to 100"),
        (["--obstacles", 90], "obstacles fit on the field of trial 1"),
        (["--gate", 90], "from 2 to 82 m wide"),
        (["--size", 10, 90], "from 30 to 1000 m"),
        (["--flock", "mares", "--gate", 12], "do not go with --flock"),
    ):
        assert told in cli.error("trials", "generate", *flags)


def test_scattered_obstacles_leave_the_starts_as_they_were_and_mostly_bar_the_way():
    plain, rocky = (herdlab.generate_trials(30, targets=2, seed=4, obstacles=count) for count in (0, 6))
    assert [trial.model_copy(update={"obstacles": None}) for trial in rocky.trials] == list(plain.trials)
    ways = [np.linspace(0, (trial.targets[0].x, trial.targets[0].y), 50) for trial in rocky.trials]
    barred = [
        gaps_to_barriers(rocky.field_of(trial), way).min() < 0.5 for trial, way in zip(rocky.trials, ways, strict=True)
    ]
    assert np.mean(barred) > 0.6
    assert herdlab.load_trials(herdlab.save_trials(rocky, "rocky.toml")).trials == rocky.trials


def test_a_generated_gate_is_the_only_way_to_the_zone():
    made = herdlab.generate_trials(20, seed=4, gate_m=13)
    for trial in made.trials:
        (first, second), cow = trial.fences, np.array([(trial.targets[0].x, trial.targets[0].y)])
        assert np.linalg.norm(np.subtract(first.end, second.start)) == pytest.approx(13)
        shut = Field(fences=[Fence(start=first.start, end=second.end)])
        assert [cut_off(field, cow, np.zeros(2), 0.5)[0] for field in (made.field_of(trial), shut)] == [False, True]


def test_a_table_cannot_take_a_course(cli):
    assert "save the set as .toml" in cli.error("trials", "convert", "gate", "gate.csv")
    assert not Path("gate.csv").exists()


def test_added_teammates_and_a_herder_who_leaves_the_pen_start_where_they_can_play():
    shut = "fences = [{ from = [-60, -12], to = [60, -12] }]\nobstacles = [{ x = -14, y = 0, radius = 3 }]"
    head = f'population = "merino"\n{shut}\nsettings = {{ teammates = 8, start_in_pen = false }}'
    (setup,) = setups_for(write(head, ["herders = [{ x = 0, y = 0 }]\ntargets = [{ x = 40, y = 0 }]"]), {})
    starts = np.array([(start.x, start.y) for start in setup.trial.herders])
    assert (len(starts), starts[:, 1].min() > -12, round(np.hypot(*starts[0]))) == (9, True, 15)
    assert gaps_to_barriers(setup.field, starts).min() > 1


def write_study(rest):
    Path("study.toml").write_text(f'version = 3\nname = "x"\nsettings = {{ time_limit_s = 0.1 }}\n{rest}')
    return "."


BLOCK = '[[blocks]]\nname = "main"\nset = "set.toml"\n'
FOG_OR_NOT = '[[conditions]]\nname = "fog"\nsettings = { sight_m = 15 }\n[[conditions]]\nname = "clear"\n'


def test_fog_that_the_set_gives_to_every_condition_is_refused_as_a_difference_between_them(cli):
    write(COURSE + "settings = { sight_m = 15 }")
    told = cli.error("run", write_study(FOG_OR_NOT + BLOCK), "--dry-run")
    assert "row 6, conditions[1].settings.sight_m: this changes nothing, as set.toml has the same value" in told
    cli.text("run", write_study(FOG_OR_NOT + 'settings = { sight_m = "none" }\n' + BLOCK), "--dry-run")


def test_a_dry_run_warns_of_the_fields_as_the_study_leaves_them(cli, caplog):
    write(trials=[STARTS] * 2)
    cli.text("run", write_study(BLOCK + 'settings = { sight_m = 4, view = "top-down" }'), "--dry-run")
    assert [message.partition(", before")[0].partition(" the whole")[0] for message in caplog.messages] == [
        "Warning: block main, trial 1, 2: the animals flee from 10 m",
        "Warning: block main, trial 1, 2: from above",
    ]


def test_a_change_to_the_sets_course_is_named(cli):
    write()
    cli.text("run", write_study(BLOCK), "--dry-run")
    write(COURSE.replace("radius = 3", "radius = 4").replace("[-30, 7]", "[-30, 5]"))
    assert "changed: its obstacles; its fences" in " ".join(cli.text("status", ".").split())


def test_check_warns_of_herders_whom_the_settings_leave_out(cli):
    two = STARTS.replace("-50 }", "-50 }, { x = 9, y = 9 }") + "settings = { teammates = 0 }"
    warnings = cli.json("trials", "check", write(trials=[two]))["warnings"]
    assert warnings == ["trial 1: with teammates = 0, only 1 of its 2 herders will play"]


def test_check_warns_of_a_field_that_is_too_narrow_to_be_played_from_above(cli):
    for view, count in (("top-down", 1), ("first-person", 0)):
        head = f'field = {{ x = [-400, 12], y = [-9, 9] }}\nsettings = {{ view = "{view}" }}'
        path = write(head, ["herders = [{ x = -80, y = 0 }]\ntargets = [{ x = -50, y = 0 }]"])
        assert sum("so narrow" in each for each in cli.json("trials", "check", path)["warnings"]) == count
