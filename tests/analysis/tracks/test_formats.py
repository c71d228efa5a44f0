import contextlib
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import herdlab
from tests.analysis.tracks.drive import assert_the_drive, lines, read

POSE = (
    "scorer,{0},{0},{0},{0},{0},{0},{0},{0},{0}\nindividuals,Dog,Dog,Dog,Dog,Dog,Dog,Ewe,Ewe,Ewe\n"
    "bodyparts,nose,nose,nose,body,body,body,body,body,body\ncoords" + ",x,y,likelihood" * 3
)
FORMS = {
    "DeepLabCut": lines(POSE.format("DLC_resnet"), "{f},1,1,0.2,{a},5,0.9,{b},7,0.9"),
    "Lightning Pose": lines(POSE.format("heatmap_tracker"), "{f},1,1,0.2,{a},5,0.9,{b},7,0.9"),
    "AnimalTA long": lines("Frame;Time;Arena;Ind;X;Y", "{f};{t};0;Dog;{a};5\n{f};{t};0;Ewe;{b};7"),
    "AnimalTA wide": lines("Frame;Time;X_Arena0_Dog;Y_Arena0_Dog;X_Arena0_Ewe;Y_Arena0_Ewe", "{f};{t};{a};5;{b};7"),
    "a pair, after": lines("time,Dog_x,Dog_y,Dog_vx,Dog_vy,Ewe_x,Ewe_y", "{t},{a},5,1,1,{b},7"),
    "a pair, before": lines("Time (ms)\tX Dog (m)\tY Dog (m)\tX Ewe (m)\tY Ewe (m)", "{c}\t{a}\t5\t{b}\t7"),
    "a pair, glued": lines("My drive\n\nDogX;DogY;EweX;EweY", "{a},0;5;{b};7"),
    "a row, in frames": lines("time,id,x,y", "{f},Dog,{a},5\n{f},Ewe,{b},7"),
    "a row, over midnight": "time,id,x,y\n"
    + "".join(
        f"{time},Dog,{10 + f},5\n{time},Ewe,{50 - f},7\n"
        for f, time in enumerate(["23:59:59.8", "23:59:59.9", "00:00:00.0", "00:00:00.1"])
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_recognised_by_its_content(form):
    found = read(FORMS[form], fps=10, herder="dog")
    assert found.formats["t.csv"].startswith(form.split(",")[0].removesuffix(" long").removesuffix(" wide"))
    assert_the_drive(found.table)


def sleap():
    tracks = np.array([[[[10, 11, 12, 13]], [[5] * 4]], [[[50, 49, 48, 47]], [[7] * 4]]], float)
    with h5py.File("any.name", "w") as file:
        file.update(
            tracks=tracks, node_names=[b"centre"], track_names=[b"Dog", b"Ewe"], point_scores=np.ones((2, 1, 4))
        )
    return Path("any.name")


def test_sleap():
    assert_the_drive(herdlab.read_tracks(sleap(), fps=10).table)


def test_trex_has_a_file_for_each_animal_and_repeats_its_frames():
    header = "frame,X#wcentroid (cm),X (cm),Y#wcentroid (cm),Y (cm),frame,missing,time"
    Path("pen_id0.csv").write_text(lines(header, "{f}.000,{a},1,5,1,{f}.000,0,{t}") + "4,inf,inf,inf,inf,4,1,0.4")
    Path("pen_id1.csv").write_text(lines(header, "{f}.000,{b},1,7,1,{f}.000,0,{t}"))
    found = herdlab.read_tracks(["pen_id0.csv", "pen_id1.csv"], herder="id0")
    assert_the_drive(found.table.replace({"id0": "Dog", "id1": "Ewe"}))
    assert (found.dropped, set(found.formats.values())) == ({"blank": 1}, {"TRex"})


def test_degrees_become_metres_and_a_long_pause_ends_a_bout():
    rows = ["14 23:59:59,5,45", "15 00:00:00,5.001,45", "15 00:00:01,5,45.001", "15 00:00:02,0,0", "16 08:00:00,5,45"]
    header = "timestamp,location-long,location-lat,individual-local-identifier\n"
    found = read(header + "".join(f"2024-05-{row},ewe\n" for row in rows))
    # At 45° north, a degree of longitude is 78.85 km and one of latitude is 111.13 km.
    np.testing.assert_allclose(
        found.table[["time", "x", "y"]], [[0, 0, 0], [1, 78.85, 0], [2, 0, 111.13], [0, 0, 0]], atol=0.01
    )
    assert (found.table.bout.tolist(), found.dropped) == (["1", "1", "1", "2"], {"at 0, 0": 1})


@pytest.mark.parametrize("days", [("01/02/2024", "02/02/2024"), ("2/1/2024", "2/2/2024"), ("14.05.2024", "15.05.2024")])
def test_dates_as_a_spreadsheet_writes_them(days):
    found = read(f"timestamp,lon,lat\n{days[0]} 23:59:59,5,45\n{days[1]} 00:00:01,5,45")
    assert found.table.time.tolist() == [0, 2]


def test_a_time_that_runs_backwards_is_taken_from_its_frame():
    found = read(FORMS["AnimalTA wide"].replace("0.2;", "0.02;"))
    assert_the_drive(found.table)
    assert "rows 4" in found.notes[0]


def test_the_command_says_what_it_found_and_dropped(cli):
    Path("t.csv").write_text(FORMS["DeepLabCut"].replace("49,7,0.9", "49,7,0.1").replace("Ewe", "=Zoë"), "utf-8")
    assert "--fps" in cli.error("tracks", "t.csv", "--out", "o.csv")
    assert "there are: nose, body" in cli.error("tracks", "t.csv", "--out", "o.csv", "--fps", 5, "--keypoint", "tail")
    assert "there are: Dog" in cli.error("tracks", "t.csv", "--out", "o.csv", "--fps", 5, "--herder", "cat")
    said = cli.json("tracks", "t.csv", "--out", "o.csv", "--fps", 5, "--min-confidence", 0.5, "--scale", 2, "--flip-y")
    assert (said["rows"], said["herders"], said["dropped"]) == (7, ["Dog"], {"below a confidence of 0.5": 1})
    assert pd.read_csv("o.csv").iloc[-1].tolist() == [1, 0.6, "'=Zoë", "target", 94, -14]
    assert set(herdlab.read_tracks("o.csv").table.id) == {"Dog", "=Zoë"}
    assert "exists already" in cli.error("tracks", "t.csv", "--out", "o.csv", "--fps", 5)


def test_the_origin_is_a_place_for_an_animal_that_walks_through_it():
    walk = "time,a_x,a_y,b_x,b_y\n" + "".join(f"0.{n},{n - 3},0,{(50 + n) * (n != 3)},0\n" for n in range(7))
    assert read(walk).table.query("x == 0").id.tolist() == ["a"]


def test_ids_that_differ_in_case_are_one_animal_unless_they_meet():
    assert set(read("time,id,x,y\n0.1,a,1,1\n0.2,a,1,1\n0.3,A,1,1").table.id) == {"a"}
    assert set(read("time,id,x,y\n0.1,a,1,1\n0.1,A,1,1").table.id) == {"a", "A"}


@pytest.mark.parametrize(
    ("name", "options", "animal", "index", "spot"),
    [
        ("animalta-long.csv", {}, "0", 3, (0.1, 519, 132)),
        ("deeplabcut-multi.csv", {"fps": 25, "keypoint": "snout"}, "individual2", 1, (0.04, 1119.689, 409.568)),
        ("deeplabcut-single.csv", {"fps": 25}, "animal", 0, (0, 509.71225, 1.577562)),
        ("idtrackerai.csv", {}, "6", 0, (0.036, 919.6, 328.776)),
        ("sleap.analysis.h5", {"fps": 50}, "AEON3B_NTP", 0, (0, 773.18933, 1061.69202)),
        ("trex.csv", {}, "trex", 18, (0.6, 9.422, 3.905)),
    ],
)
def test_real_trackers_files(data, name, options, animal, index, spot):
    table = herdlab.read_tracks(data / "trackers" / name, **options).table
    assert tuple(table[table.id == animal].iloc[index][["time", "x", "y"]]) == pytest.approx(spot)


@settings(max_examples=150)
@given(st.sampled_from([*FORMS, "sleap"]), st.floats(0, 1), st.integers(0, 9), st.text(",;\n019.-ex:_ ", max_size=5))
def test_a_damaged_file_loads_or_gets_our_error(form, where, removed, inserted):
    content = sleap().read_bytes() if form == "sleap" else FORMS[form].encode()
    at = int(where * len(content))
    Path("t.csv").write_bytes(content[:at] + inserted.encode() + content[at + removed :])
    with contextlib.suppress(herdlab.HerdlabError):
        assert np.isfinite(herdlab.read_tracks("t.csv", fps=10).table[["time", "x", "y"]]).all(axis=None)
