"""Which columns are taken for the animal and the position, and what is said about it."""

import gzip
from pathlib import Path

import numpy as np
import pytest

import herdlab
from tests.analysis.tracks.drive import assert_the_drive, lines, read, refusal

DETECTIONS = "id,x,y,frame,{0}\n" + "".join(
    f"{1 + f % 2},{10 + f},5,{f},Dog\n{2 - f % 2},{50 - f},7,{f},Ewe\n" for f in range(4)
)
SLEAP = "track,frame_idx,instance.score,{0}.x,{0}.y,{0}.score,{1}.x,{1}.y,{1}.score"
ROWS = "{t},Dog,{a},5\n{t},Ewe,{b},7"
DRIVES = {
    "detections beside trackR's corrected track": DETECTIONS.format("track_fixed"),
    "detections beside a track": DETECTIONS.format("track"),
    "detections beside a name": DETECTIONS.format("Animal Name"),
    "rows that are numbered": lines("id,frame,tag,x,y", "1{f},{f},Dog,{a},5\n2{f},{f},Ewe,{b},7"),
    "the experiment's ID": lines("id,frame,individual,x,y", "E1,{f},Dog,{a},5\nE1,{f},Ewe,{b},7"),
    "an animal and its collars": lines("time,animal,collar_id,x,y", "{t},Dog,9,{a},5\n{t},Ewe,{f},{b},7"),
    "a collar that changes animals": lines("time,animal,collar,x,y", "{t},Dog,{a},{a},5\n{t},Ewe,1{f},{b},7")
    .replace("Dog,13", "Dog,10")
    .replace("Ewe,10", "Ewe,9")
    .replace("Ewe,11", "Ewe,10"),
    "an animal and the pieces of its track": lines("time,id,track,x,y", "{t},Dog,9,{a},5\n{t},Ewe,{f},{b},7"),
    "the frame twice": lines("frame,id,x,y,frame", "{f},Dog,{a},5,{f}.0\n{f},Ewe,{b},7,{f}"),
    "FastTrack": lines(
        "xHead,yHead,xBody,yBody,imageNumber,id,frames_lost", "1,1,{a},5,{f},Dog,0\n1,1,{b},7,{f},Ewe,0"
    ),
    "no time, and each animal in every frame": lines("id,x,y,frame_rate", "Dog,{a},5,10\nEwe,{b},7,10"),
    "trackpy": lines("y,x,mass,frame,particle", "5,{a},9,{f},Dog\n7,{b},9,{f},Ewe"),
    "TrackMate": lines(
        "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME\nLabel,Spot ID,Track ID,X,Y,T,Frame\n"
        "Label,Spot ID,Track ID,X,Y,T,Frame\n,,,(pixel),(pixel),(sec),",
        "ID1{f},1{f},Dog,{a},5,{t},{f}\nID2{f},2{f},Ewe,{b},7,{t},{f}",
    ),
    "ToxTrac": lines("Time (sec)\tArena\tTrack\tPos. X (mm)\tPos. Y (mm)", "{t}\t1\tDog\t{a}\t5\n{t}\t1\tEwe\t{b}\t7"),
    "SLEAP": lines(SLEAP.format("head", "thorax"), "Dog,{f},.9,1,1,.9,{a},5,.9\nEwe,{f},.9,1,1,.9,{b},7,.9"),
    "SLEAP with any names": lines(SLEAP.format("p", "q"), "Dog,{f},.9,{a},5,.9,1,1,.9\nEwe,{f},.9,{b},7,.9,1,1,.9"),
    "keypoints beside an ID": lines("time,id,nose_x,nose_y,back_x,back_y", "{t},Dog,1,1,{a},5\n{t},Ewe,1,1,{b},7"),
    "keypoints of each animal": lines(
        "time,"
        + ",".join(f"{who}_{part}_{axis}" for who in ("Dog", "Ewe") for part in ("left_ear", "body") for axis in "xy"),
        "{t},1,1,{a},5,1,1,{b},7",
    ),
    "a row for each keypoint": lines("time,id,node,x,y", "{t},Dog,ear,1,1\n{t},Dog,body,{a},5\n{t},Ewe,body,{b},7"),
    "a position and a velocity": lines("time,id,vel_x,vel_y,pos_x,pos_y", "{t},Dog,1,1,{a},5\n{t},Ewe,1,1,{b},7"),
    "animals beside a row's number": lines("id,time,Dog_x,Dog_y,Ewe_x,Ewe_y", "{f},{t},{a},5,{b},7"),
    "animals beside a trial's ID": lines("id,time,Dog_x,Dog_y,Ewe_x,Ewe_y", "T1,{t},{a},5,{b},7"),
    "animals and a sensor": lines("time,Dog_x,Dog_y,Dog_acc_x,Dog_acc_y,Ewe_x,Ewe_y", "{t},{a},5,1,1,{b},7"),
    "R's names": lines("Time..s.,Animal.ID,X..cm.,Y..cm.", ROWS),
    "full-width brackets": lines("time,id,X（cm）,Y（cm）", ROWS),
    "NumPy's header": lines("# time id x y", ROWS.replace(",", " ")),
    "NumPy's header, with commas": lines("# time,id,x,y", ROWS),
    "a row of units": lines("time,id,x,y\nms,,m,m", ROWS.replace("{t}", "{c}")),
    "a row of totals": lines("id,time,x,y", "Dog,{t},{a},5\nEwe,{t},{b},7") + "Total,1.2,240,48\n",
    "a repeated row": lines("time,id,x,y", ROWS) + "0.1,Dog,11,5\n",
    "a repeat with no position": "time,id,x,y\n0.1,Dog,,\n0.2,Dog,0,0\n" + lines("", ROWS),
    "x and y beside their degrees": lines(
        "time,id,x,y,lon,lat", "{t},Dog,{a},5,0.000{a},0.00005\n{t},Ewe,{b},7,0.000{b},0.00007"
    ),
    "x and y beside the site": lines("time,id,x,y,lon,lat", ROWS.replace(",5", ",5,4,44").replace(",7", ",7,4,44")),
}


@pytest.mark.parametrize("form", DRIVES)
def test_the_right_columns_are_taken(form):
    assert_the_drive(read(DRIVES[form], **{"fps": 10} if "frame" in DRIVES[form] else {}).table)


def test_every_column_is_accounted_for_in_text_and_json(cli):
    Path("t.csv").write_text(lines(",Frame,ID,Track,X,Y,Score,Area", "0,{f},1,Dog,{a},5,1,9\n0,{f},1,Ewe,{b},7,1,9"))
    said = cli.json("tracks", "t.csv", "--out", "a.csv", "--fps", 10)
    assert said["columns"] == {
        "t.csv": {
            "animal_from": "column",
            "animal": ["Track"],
            "time": ["Frame"],
            "position": ["X", "Y"],
            "other": ["Score"],
            "ignored": ["column 1", "ID", "Area"],
        }
    }
    text = cli.text("tracks", "t.csv", "--out", "b.csv", "--fps", 10)
    for line in ("Animal from: Track", "Time from: Frame", "Position from: X, Y", "Ignored: column 1, ID, Area"):
        assert f"  {line}\n" in text
    assert "Track is taken for the animal: by ID" in text


def test_the_herd_fit_takes_the_same_flags_and_says_the_same(cli):
    rows = (f"{n / 10},dog,{n / 5},1,a\n{n / 10},ewe,{3 + n / 5},{2 + n / 50},a\n" for n in range(40))
    Path("t.csv").write_text("when,who,east,north,remark\n" + "".join(rows))
    flags = "--time-column", "when", "--id-column", "who", "--x-column", "east", "--y-column", "north"
    columns = cli.json("fit-herd", "t.csv", *flags)["columns"]["t.csv"]
    assert (columns["animal"], columns["time"], columns["ignored"]) == (["who"], ["when"], ["remark"])
    assert "Position from: east, north\n  Ignored: remark" in cli.text("fit-herd", "t.csv", *flags)


def test_a_flag_chooses_another_id():
    text = DETECTIONS.format("track_fixed")
    assert read(text, fps=10).columns["t.csv"].animal == ["track_fixed"]
    assert read(text, fps=10, id_column="ID").table.query("id == '1'").x.tolist() == [10, 49, 12, 47]
    assert "there is no column 'tag'; there are: id, x, y" in refusal(text, fps=10, id_column="tag")


def test_trackr_is_believed_where_the_paths_cannot_tell():
    text = "id,x,y,frame,track,ignore,track_fixed\n" + "".join(
        f"{n},{f},{n},{f},{n},{n == 3},{n if f < 2 or n == 3 else 3 - n}\n" for f in range(4) for n in (1, 2, 3)
    )
    found = read(text, fps=10)
    assert (found.table.query("id == '1'").y.tolist(), found.dropped) == ([1, 1, 2, 2], {"marked to ignore": 4})
    message = refusal(text.replace("track_fixed", "animal"), fps=10)
    assert "'id' or 'animal' could be the animal, and they give different tracks; choose with --id-column" in message


@pytest.mark.parametrize(
    ("header", "flag", "options"),
    [
        ("time,x_px,y_px,x_cm,y_cm", "--x-column", {"x_column": "x_cm", "y_column": "y_cm"}),
        ("time,raw_x,raw_y,smooth_x,smooth_y", "--x-column", {"x_column": "Smooth X", "y_column": "smooth_y"}),
        ("time,X (px),Y (px),X (cm),Y (cm)", "--x-column", {"x_column": "x (cm)", "y_column": "y (cm)"}),
        ("time,X,Y,x,y", "--x-column", {"x_column": "x", "y_column": "y"}),
        ("time,spine1_x,spine1_y,spine2_x,spine2_y", "--column-pairs", {"keypoint": "spine2"}),
        ("time,marker_x,marker_y,back_x,back_y", "--column-pairs", {"column_pairs": "keypoints"}),
    ],
)
def test_two_plausible_positions_are_refused_until_one_is_chosen(header, flag, options):
    text = lines(header, "{t},{c},1,{a},5")
    assert flag in refusal(text)
    assert read(text, **options).table[["id", "x"]].to_numpy().tolist() == [["t", x] for x in (10, 11, 12, 13)]


def test_the_corners_of_a_box_are_not_two_animals_unless_the_user_says_so():
    text = lines("time,track_id,x1,y1,x2,y2", "{t},7,{a},5,{b},7")
    assert "1, 2 could be animals, or points on one animal" in refusal(text)
    assert set(read(text, column_pairs="animals").table.id) == {"1", "2"}


def test_an_accelerometers_x_and_y_are_not_taken_for_a_collars_position():
    text = "time,x,y,latitude,longitude\n" + "".join(f"0.{n},{n % 2},{n % 3},45,5.00{n}\n" for n in range(6))
    assert "'x' with 'y' and 'longitude' with 'latitude' give different paths" in refusal(text)
    assert np.ptp(read(text, x_column="longitude", y_column="latitude").table.x) == pytest.approx(5 * 78.85, 1e-3)
    assert "different paths" in refusal("time,x,y,lat,lon\n0.1,1,2,45,5\n0.2,3,1,,\n0.3,2,2,45,5.1")
    assert "it is the longitude" in refusal(text, x_column="latitude", y_column="longitude")


def test_one_animals_body_parts_are_not_several_animals():
    for header, name in ((SLEAP.format("p", "thorax"), "ewe"), ("note,frame,n,head_x,head_y,m,back_x,back_y,o", "t")):
        found = read(lines(header, "ewe,{f},.9,1,1,.9,{a},5,.9"), fps=10)
        assert found.table[["id", "x"]].to_numpy().tolist() == [[name, x] for x in (10, 11, 12, 13)]


def test_words_such_as_position_name_no_animal():
    found = read(lines("time,Centre position X,Centre position Y,Head position X,Head position Y", "{t},{a},5,1,1"))
    assert set(found.table.id) == {"t"}


def test_sleaps_instances_without_a_track_are_counted():
    text = DRIVES["SLEAP"] + ",2,.9,1,1,.9,3,3,.9\n"
    found = read(text, fps=10)
    assert_the_drive(found.table)
    assert (found.dropped, found.formats) == ({"without a track": 1}, {"t.csv": "SLEAP"})
    assert "no row has a track" in refusal(text.replace("Dog", "").replace("Ewe", ""), fps=10)
    assert "follow SLEAP's instances" in refusal(
        lines("frame_idx,inst0.track,inst0.ear.x,inst0.ear.y", "{f},a,1,1"), fps=1
    )


def test_a_missing_id_column_is_named_with_any_that_could_serve():
    text = lines("time,who,x,y", ROWS)
    assert "row 3, column time: row 2 has this time too, and there is no ID column" in refusal(text)
    assert "if 'who' tells such rows apart, name it with --id-column" in refusal(text)
    assert "there is no ID column to tell animals apart; add one" in refusal(lines("time,x,y", "{t},{a},5\n{t},{b},7"))
    assert_the_drive(read(text, id_column="who").table)


def test_collars_that_never_share_a_time_are_not_one_animal():
    text = lines("time,Tier,x,y", "{t},Dog,{a},5\n{t}5,Ewe,{b},7")
    assert "'Tier' seems to tell animals apart, though it is not named as an ID; give --id-column 'Tier'" in refusal(
        text
    )
    assert set(read(text, id_column="none").table.id) == {"t"}
    assert set(read(text.replace("Tier", "CollarID")).table.id) == {"Dog", "Ewe"}
    assert set(read(lines("time,gait,x,y", "{t},walk,{a},5\n{t}5,run,{a}.5,5")).table.id) == {"t"}


def test_one_animal_in_two_paddocks_is_still_one():
    text = "time,Paddock,x,y\n" + "".join(f"{n}.5,p{n // 4},{n + 1000 * (n // 4)},5\n" for n in range(8))
    assert set(read(text).table.id) == {"t"}
    assert set(read(text.replace("Paddock", "id,track").replace(",p", ",ewe,p")).table.id) == {"ewe"}


def test_animals_with_no_time_and_unequal_rows_are_refused():
    assert "different numbers of rows" in refusal(lines("id,x,y", "Dog,{a},5\nEwe,{b},7") + "Dog,1,1", fps=10)


def test_marks_on_one_loggers_fixes_are_not_animals():
    text = "time,TAG,x,y\n" + "".join(f"0.{n},{'TC'[n == 3]},{n + 1},5\n" for n in range(6))
    assert "'TAG' may or may not tell animals apart" in refusal(text)
    assert set(read(text.replace(",T,", ",,")).table.id) == {"t"}


def test_degrees_under_the_names_x_and_y_are_pointed_out():
    assert "give --degrees" in read(lines("time,X,Y", "{t},4.800{f},43.5")).notes[0]


def test_an_id_that_puts_an_animal_in_two_places_is_ruled_out_however_close_they_are():
    found = read(lines("time,id,animal,x,y", "{t},E1,Dog,{a},5\n{t},E1,Ewe,{a}.5,5"))
    assert set(found.table.id) == {"Dog", "Ewe"}


def test_an_id_that_only_numbers_the_rows_is_no_animal():
    found = read(lines("id,time,x,y", "{f},{t},{a},5"))
    assert (set(found.table.id), found.columns["t.csv"].ignored) == ({"t"}, ["id"])


def test_animals_that_swap_collars_stay_themselves():
    rows = (f"0.{n},{who},{(n // 2 + y) % 2},{n + 1},{y}\n" for n in range(4) for who, y in (("Dog", 1), ("Ewe", 2)))
    assert read("time,animal,collar,x,y\n" + "".join(rows)).table.query("id == 'Dog'").y.tolist() == [1] * 4


def test_a_repeated_fix_does_not_keep_two_spellings_of_an_id_apart():
    assert set(read("time,id,x,y\n0.1,EWE,1,1\n0.2,ewe,2,1\n0.2,ewe,2,1\n0.3,ewe,3,1").table.id) == {"ewe"}


def test_ax_is_an_animal_only_beside_bx():
    assert set(read(lines("time,Ax,Ay,Bx,By", "{t},{a},5,{b},7")).table.id) == {"A", "B"}
    assert set(read(lines("time,ax,ay,dogx,dogy", "{t},{a},5,{b},7")).table.id) == {"dog"}


def test_files_of_one_collar_each_are_named_after_the_files():
    for name, row in (("Dog", "{t},1,{a},5"), ("Ewe", "{t},1,{b},7")):
        Path(f"{name}.csv.gz").write_bytes(gzip.compress(lines("time,device,x,y", row).encode()))
    found = herdlab.read_tracks(["Dog.csv.gz", "Ewe.csv.gz"])
    assert_the_drive(found.table)
    assert (found.columns["Dog.csv.gz"].animal_from, found.columns["Dog.csv.gz"].ignored) == ("file name", ["device"])


def test_two_positions_at_one_time_are_refused_with_both_rows():
    text = lines("time,id,x,y,video", "{t},a,{a},5,v1\n{t},a,{b},7,v2")
    assert "row 3, column time: this ID has this time twice in its bout, here and in row 2; if 'video'" in refusal(text)
    assert read(text, bout_column="video").table.groupby("bout").x.first().to_dict() == {"v1": 10, "v2": 50}


def test_a_repeated_fix_is_dropped_with_a_note():
    rows = [("true", 0, "000"), ("FALSCH", 1, "9"), ("true", 1, "001"), ("true", 2, "002"), ("true", 2, "002")]
    fixes = "".join(f"{shown},2024-05-14 09:00:0{n},5,45.{north},ewe\n" for shown, n, north in rows)
    found = read("visible,timestamp,location.long,location.lat,individual.local.identifier\n" + fixes)
    assert (found.table.time.tolist(), found.dropped) == ([0, 1, 2], {"repeated": 2})
    assert found.table.y.tolist() == pytest.approx([-111.13, 0, 111.13], abs=0.01)
    assert "t.csv: 2 sample(s) repeat another, and are dropped: row(s) 3, 6" in found.notes


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Latitude [°],Longitude [°]", "-45.00{f},-5", {}),
        ("GPS Latitude,GPS Longitude", "-45.00{f},-5", {}),
        ("LATITUDE N/S,LONGITUDE E/W", "45.00{f}S,005.0W", {}),
        ("LATITUDE,N/S,LONGITUDE,E/W", "45.00{f},S,5,W", {}),
        ("ewe_lat,ewe_lon", "-45.00{f},-5", {}),
        ("lat,lon,Easting,Northing", "-45.00{f},-5,1,1", {}),
        ("Y,X", "-45.00{f},-5", {"degrees": True}),
    ],
)
def test_degrees_in_their_usual_spellings(header, row, options):
    found = read(lines(f"timestamp,{header}", "2024-05-14 09:00:0{f}," + row), **options)
    assert np.diff(found.table.y) == pytest.approx([-111.13] * 3, abs=0.01)
    assert "longitude -5.000000" in found.notes[-1]


def test_ids_that_a_program_took_for_numbers_are_as_they_were():
    found = read(lines("bout,time,id,x,y", "1.0,{t},7.0,{a},5\n1,{t},007,{b},7"), herder="7.0")
    assert set(found.table[["bout", "id", "role"]].itertuples(index=False)) == {
        ("1", "7", "herder"),
        ("1", "007", "target"),
    }
    assert set(read(lines("time,id,x,y", "{t},1.0,{a},5\n{t},1.1,{b},7")).table.id) == {"1.0", "1.1"}


def test_rows_that_are_taken_for_comments_are_named():
    assert "taken for comments, such as: 3, 5" in read(lines("id,time,x,y", "a,{t},{a},5\n#2,{t},{b},7")).notes[0]


@pytest.mark.parametrize("options", [{"x_column": "x"}, {"time_unit": "weeks"}, {"date_order": "dym"}])
def test_options_that_make_no_sense_are_refused(options):
    with pytest.raises(herdlab.HerdlabError, match=r"name both|unknown"):
        read(DRIVES["trackpy"], **options)
