import math
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from herdlab import HerdlabError, built_in_names, generate_trials, load_trials
from tests.support import SAMPLES
from trials.sets.toml_sets import toml_set_text

HEADER = "trial_id,cond_info,trial_length,num_players,num_herder_agents,num_targets,num_obstacles,p1_x,p1_z,p1_ang"
CLEAN = f"""{HEADER},t1_x,t1_z,t2_x,t2_z
1,café,60,1,0,2,0,7.5,-13.25,165.5,12.5,-10.5,30,1.5
2,b,60,1,0,1,0,1,20,0,-9,9,0.0,0.0
"""
PARAMETERS = "offset,stop_dist,b,k_goal,c1,c2,k_targ,c3,c4,c5,k_czone,c6,c7,k_obs,c8,c9"
VALUES = "7,20,3,40,0.2,0.4,200,1.2,0.06,9,100,0.6,0.1,50,0.7,0.2"


def load(content, name="set.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_trials(name)


def test_the_clean_table():
    first, second = load(CLEAN).trials
    assert (first.id, first.label) == (1, "café")
    assert first.herders[0].model_dump() == {"x": 7.5, "y": -13.25, "heading_deg": 165.5, "role": "player"}
    assert [(target.x, target.y) for target in first.targets] == [(12.5, -10.5), (30, 1.5)]
    assert len(second.targets) == 1


SAVED_AS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("7.5", '"7,5"'),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "upper case": CLEAN.replace(HEADER, HEADER.upper().replace("_", " ")),
    "spaces": CLEAN.replace(",", " , "),
    "blank rows": "\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "title row": "My trials; spring, 2026\n\n" + CLEAN,
    "spare columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "comments": CLEAN.replace("\n", "\n# checked, twice\n"),
    "wide digits": CLEAN.replace("7.5", "７．５"),
    "no last line end": CLEAN.strip(),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_loads_the_same_however_it_was_saved(form):
    assert load(SAVED_AS[form]) == load(CLEAN)


def test_a_workbook_loads_the_same_from_whichever_sheet_has_the_table():
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for line in ["A title", "", *CLEAN.splitlines()]:
        sheet.append([float(cell) if cell[-1:].isdigit() else cell for cell in line.split(",")])
    book.save("set.xlsx")
    assert load_trials("set.xlsx") == load(CLEAN)


@pytest.mark.parametrize("row", [f"{VALUES},,", f"0.0,0.0,{VALUES}", f",,{VALUES}"], ids=["shifted", "zeros", "blanks"])
def test_a_short_rows_parameters_are_found(row):
    table = f"{HEADER.replace('p1', 'ha2')},t1_x,t1_z,t2_x,t2_z,{PARAMETERS}\n1,a,60,0,1,1,0,1,20,0,-9,9,{row}\n"
    (trial,) = load(table).trials
    assert trial.herders[0].role == "model"
    assert trial.parameters["dpmp-sca"] == {
        "offset": 7,
        "b": 3,
        "k_g": 40,
        "c1": 0.2,
        "c2": 0.4,
        "k_o": 200,
        "c3": 1.2,
        "c4": 0.06,
        "zone_gain": 0.5,
        "c5": 0.6,
        "c6": 0.1,
        "obstacle_gain": 0.25,
        "obstacle_c5": 0.7,
        "obstacle_c6": 0.2,
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7.5", "61", "row 2, column p1_x: 61 is outside the field"),
        ("1.5\n", "-45.5\n", "row 2, column t2_z: -45.5 is outside the field"),
        ("-9,9", "1,2", r"row 3, column t1_x: .* inside the zone"),
        ("\n2,b", "\n1,b", "row 3, column trial_id: the ID 1 is used twice"),
        ("165.5", "", "row 2, column p1_ang: the number is missing"),
        ("165.5", "north", "row 2, column p1_ang: 'north' is not a number"),
        ("\n2,b", "\n#REF!,b", "row 3, column trial_id: '#REF!' is not a number"),
        ("165.5", "nan", "row 2, column p1_ang: 'nan' is not a number"),
        ("165.5", "165,5", "row 2: there are more cells than columns"),
        ("p1_ang", "p1_angle", "row 1, column p1_angle: unknown column"),
        ("t2_z", "t2_x", "row 1, column t2_x: this column appears twice"),
        ("1,0,2,0,", "1,0,2,1,", "row 2, column num_obstacles: obstacles are not supported"),
        ("1,0,2,0,", "1,0,3,0,", "row 2, column num_targets: it says 3, but the header has columns for 2"),
        ("1,0,2,0,", "0,0,2,0,", "row 2, column num_players: a trial needs at least one herder"),
        (CLEAN, "", "the file is empty"),
        (CLEAN, "a,b\n1,2\n", "found no header row"),
        (CLEAN, CLEAN.splitlines()[0], "there are no trials"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(HerdlabError, match=f"^set.csv: {message}"):
        load(CLEAN.replace(old, new))


@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.binary(max_size=6))
def test_a_damaged_table_loads_or_is_refused_by_name(at, removed, inserted):
    content = CLEAN.encode()
    try:
        outcome = load(content[:at] + inserted + content[at + removed :]).name
    except HerdlabError as error:
        outcome = str(error)
    assert outcome.startswith("set")


def test_sizes_past_the_limits_are_refused():
    with pytest.raises(HerdlabError, match="larger than the limit of 20 MB"):
        load(b" " * (20 * 2**20 + 1))
    with pytest.raises(HerdlabError, match="at most 10000 trials"):
        load(CLEAN + "3,b,60,1,0,1,0,1,20,0,-9,9\n" * 10_000)


@given(st.text(st.characters(codec="utf-8"), max_size=20))
def test_our_format_keeps_any_text(text):
    original = generate_trials(2, targets=2, herders=2).model_copy(
        update={"description": text, "parameters": {"cows": {"alpha": 3.5}}}
    )
    assert load(toml_set_text(original), "set.toml") == original


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 3", "comes from a newer Herdlab"),
        ("x = 12.5", "x = 99", r"the trial at row 9, targets\[1\].x: 99 is outside the field"),
        ("heading_deg", "heading", r"the trial at row 9, herders\[1\].heading: unknown key"),
        ("k_g", "kg", "unknown parameter 'kg'"),
        ("id = 1", "id = ", "not valid TOML.*line 10"),
    ],
)
def test_a_fault_in_our_format_is_named(old, new, message):
    with pytest.raises(HerdlabError, match=message):
        load((SAMPLES / "set-v1.toml").read_text().replace(old, new), "set.toml")


def test_the_built_in_sets_have_the_papers_design():
    assert built_in_names()[:2] == ["single", "multi"]
    for name, count, cows in (("single", 20, 1), ("multi", 24, 3)):
        assert [len(trial.targets) for trial in load_trials(name).trials] == [cows] * count


def test_generated_starts_follow_the_seed_and_keep_their_distances():
    trial_set = generate_trials(30, targets=4, herders=2, spacing=9, seed=3)
    assert trial_set == generate_trials(30, targets=4, herders=2, spacing=9, seed=3)
    assert trial_set != generate_trials(30, targets=4, herders=2, spacing=9, seed=4)
    for trial in trial_set.trials:
        cows = [(target.x, target.y) for target in trial.targets]
        assert min(math.hypot(*cow) for cow in cows) >= 10
        assert min(math.dist(cow, (seat.x, seat.y)) for cow in cows for seat in trial.herders) >= 20
        assert min(math.dist(cow, other) for cow in cows for other in cows if other != cow) >= 9
    with pytest.raises(HerdlabError, match="do not fit"):
        generate_trials(1, targets=100, spacing=30)


@pytest.mark.parametrize(
    ("name", "count", "roles", "cows", "k_g"),
    [
        ("iniExperimentA", 20, ["player"], {1}, None),
        ("iniExperimentB", 24, ["player"], {3}, None),
        ("iniExperimentC", 24, ["player", "player"], {3, 4, 5}, None),
        ("iniSimExperimentA", 20, ["model"], {1}, 43.3789),
        ("iniSimExperimentB", 24, ["model"], {3}, 43.4),
        ("iniExperimentB-with-model-teammate", 24, ["player", "model"], {3, 4, 5}, 43.4),
    ],
)
def test_the_originals_sets(data, name, count, roles, cows, k_g):
    trials = load_trials(data / "unity" / "trial-sets" / f"{name}.csv").trials
    assert [trial.id for trial in trials] == list(range(1, count + 1))
    assert {len(trial.targets) for trial in trials} == cows
    for trial in trials:
        assert [herder.role for herder in trial.herders] == roles
        values = trial.parameters.get("dpmp-sca", {})
        assert (values.get("k_g"), values.get("obstacle_c6")) == (k_g, k_g and 0.15)


@pytest.mark.parametrize("place", [0, 3, 99])
def test_a_column_of_remarks_is_passed_over_with_a_note(place, caplog):
    rows = [line.split(",") for line in CLEAN.splitlines()]
    for row, remark in zip(rows, ("Remarks", "too easy?", ""), strict=True):
        row.insert(place, remark)
    assert load("\n".join(map(",".join, rows))) == load(CLEAN)
    assert "not used: remarks" in caplog.text
    with pytest.raises(HerdlabError, match="row 3: there are more cells"):
        load("\n".join(map(",".join, rows)).replace("-9,9", "-9,5,9"))


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("t1_zz", "t1_z"),
        ("t1_y", "t1_z"),
        ("t1x", "t1_x"),
        ("p1_heading", "p1_ang"),
        ("k_gaol", "k_goal"),
        ("num_obstacle", "num_obstacles"),
    ],
)
def test_a_near_miss_of_a_real_column_is_refused(name, meant):
    with pytest.raises(HerdlabError, match=f"column {name}: unknown column; did you mean {meant}"):
        load(CLEAN.replace("\n", f",{name}\n", 1))
