"""The files that trackers save by default: HDF5, NumPy's archives and workbooks."""

import contextlib
import gzip
import pickle
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import herdlab
from tests.analysis.tracks.drive import FRAMES, assert_the_drive, lines, read, refusal

DOG, EWE = ([10, 11, 12, 13], [5] * 4), ([50, 49, 48, 47], [7] * 4)
LABELS = [("DLC", who, part, axis) for who in ("Dog", "Ewe") for part in ("nose", "back") for axis in "xy"]
VALUES = np.array([[1] * 4, [1] * 4, *DOG, [1] * 4, [1] * 4, *EWE], float).T


class LeavesAMark:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


@pytest.fixture(autouse=True)
def nothing_is_unpickled():
    yield
    assert not Path("unpickled").exists()


def error(path, **options):
    with pytest.raises(herdlab.HerdlabError, match=f"^{path}: ") as raised:
        herdlab.read_tracks(path, **options)
    return str(raised.value)


def deeplabcut_table(labels=LABELS):
    """As pandas saves with format="table", in two blocks."""
    with h5py.File("t.h5", "w") as file:
        group = file.create_group("df_with_missing")
        rows = np.zeros(4, [("index", "i8"), ("values_block_0", "f4", 2), ("values_block_1", "f8", 6)])
        rows["index"], rows["values_block_0"], rows["values_block_1"] = FRAMES, VALUES[:, 6:], VALUES[:, :6]
        group["table"] = rows
        group.attrs["pandas_type"] = np.bytes_("frame_table")
        group.attrs["non_index_axes"] = np.bytes_(pickle.dumps([(1, labels)], 0))
        for number, own in enumerate((labels[6:], labels[:6])):
            group["table"].attrs[f"values_block_{number}_kind"] = np.bytes_(pickle.dumps(own, 0))
    return Path("t.h5")


def deeplabcut_fixed():
    """As pandas saves unless told otherwise."""
    with h5py.File("t.h5", "w") as file:
        group = file.create_group("tracks")
        group.attrs.update(pandas_type=np.bytes_("frame"), nblocks=1, axis0_nlevels=4, block0_items_nlevels=4)
        group.update(axis1=np.arange(4), block0_values=VALUES)
        for name in ("axis0", "block0_items"):
            for level, words in enumerate(zip(*LABELS, strict=True)):
                group[f"{name}_level{level}"], group[f"{name}_label{level}"] = np.unique(
                    np.bytes_(words), return_inverse=True
                )
    return Path("t.h5")


def trex(name="pen_id0.npz", points=DOG, save=np.savez, **more):
    x, y = np.array(points, np.float32)
    times = {
        "frame": np.arange(4, dtype="f4"),
        "time": np.arange(4, dtype="f4") / 10,
        "timestamp": np.arange(4) * 10**5,
    }
    centroid = {"X": x + 1, "Y": y, "X#wcentroid": x, "Y#wcentroid": y, "missing": np.zeros(4, bool)}
    save(name, **times, **centroid, id=[0], video_size=[640, 480], tracklets=[[0, 3]], **more)
    return Path(name)


@pytest.mark.parametrize("write", [deeplabcut_table, deeplabcut_fixed])
def test_deeplabcuts_h5_in_either_layout(write):
    found = herdlab.read_tracks(write(), fps=10)
    assert_the_drive(found.table)
    assert (found.formats, found.columns["t.h5"].ignored[:2]) == ({"t.h5": "DeepLabCut"}, ["Dog nose x", "Dog nose y"])
    Path("t.h5.gz").write_bytes(gzip.compress(Path("t.h5").read_bytes()))
    assert_the_drive(herdlab.read_tracks("t.h5.gz", fps=10).table)
    assert "are not used" in herdlab.read_tracks("t.h5", fps=10, id_column="id").notes[1]


def test_trexs_npz_for_each_animal():
    files = trex(extra=np.array([LeavesAMark()] * 4)), trex("pen_id1.npz", EWE, np.savez_compressed)
    found = herdlab.read_tracks(files, herder="id0")
    assert_the_drive(found.table.replace({"id0": "Dog", "id1": "Ewe"}))
    assert found.columns["pen_id0.npz"].ignored == ["timestamp", "X", "Y", "id", "video_size", "tracklets", "extra"]


def test_pickles_are_refused_by_name():
    np.save("without_gaps.npy", {"trajectories": LeavesAMark()})
    assert all(words in error("without_gaps.npy") for words in ("pickled", "idtracker.ai", "trajectories.csv"))
    Path("video_full.pickle").write_bytes(pickle.dumps(LeavesAMark()))
    assert "is pickled, and is never opened" in error("video_full.pickle")
    np.savez("t.npz", X=np.array([LeavesAMark()]), Y=np.array([LeavesAMark()]))
    assert "no arrays X and Y of plain numbers" in error("t.npz")
    assert "pickled objects, which are never loaded" in error(deeplabcut_table([*LABELS[:7], LeavesAMark()]), fps=10)
    np.save("plain.npy", np.zeros((4, 2)))
    assert "does not name its columns" in error("plain.npy")


def test_sleaps_axes_are_taken_from_the_file_and_an_animal_may_lack_a_keypoint():
    points = np.array([[DOG, np.ones((2, 4))], [np.full((2, 4), np.nan), EWE]]).transpose(3, 0, 1, 2)
    with h5py.File("t.h5", "w") as file:
        file.update(tracks=points, node_names=[b"back", b"head"], track_names=[b"Dog", b"Ewe"])
        file["tracks"].attrs["dims"] = '["frame", "track", "node", "xy"]'
    found = herdlab.read_tracks("t.h5", fps=10)
    assert_the_drive(found.table)
    assert "t.h5: Ewe has no back, so its keypoint head stands for it" in found.notes


def test_idtrackers_h5():
    with h5py.File("t.h5", "w") as file:
        file["trajectories"], file.attrs["frames_per_second"] = np.array([DOG, EWE], float).transpose(2, 0, 1), 10
    assert_the_drive(herdlab.read_tracks("t.h5", herder="1").table.replace({"id": {"1": "Dog", "2": "Ewe"}}))


def test_other_hdf5_files_are_named():
    def made(**content):
        with h5py.File("t.h5", "w") as file:
            file.update(content)
        return error("t.h5", fps=10)

    assert "Export Analysis" in made(frames=[1], instances=[1])
    assert "not the HDF5 file of SLEAP" in made(other=[1])
    assert "it points to other files" in made(trajectories=h5py.ExternalLink("other.h5", "trajectories"))


def test_small_files_that_stand_for_vast_ones_are_refused(monkeypatch):
    with h5py.File("t.h5", "w") as file:
        file.create_dataset("trajectories", (10**9, 8, 2), "f8", chunks=True)
    assert "more than the limit" in error("t.h5", fps=10)
    monkeypatch.setattr("analysis.tracks.formats.numpy_files.MAX_BYTES", 10_000)
    assert "unpacks to more than the limit" in error(trex(save=np.savez_compressed, more=np.zeros(10_000)))
    monkeypatch.setattr("analysis.tracks.columns.cells.MAX_SAMPLES", 3)
    assert "more than the limit" in refusal(lines("time,x,y", "{t},1,1") + "0.4,1,1\n")


@given(st.sampled_from([deeplabcut_table, deeplabcut_fixed, trex]), st.floats(0, 1), st.binary(min_size=1, max_size=3))
def test_a_damaged_file_loads_or_gets_our_error(write, where, written):
    content = (path := write()).read_bytes()
    at = int(where * len(content))
    path.write_bytes(content[:at] + written + content[at + len(written) :])
    with contextlib.suppress(herdlab.HerdlabError):
        herdlab.read_tracks(path, fps=10)


def with_unique_parts(*parts):
    heads = [("Ewe", "nose"), ("Ewe", "back"), *(("single", part) for part, _ in parts)]
    rows = [
        ",".join([name, *(cell for head in heads for cell in [head[level]] * 2)])
        for level, name in enumerate(("individuals", "bodyparts"))
    ]
    return lines(
        "\n".join([*rows, "coords" + ",x,y" * len(heads)]), ",".join(["{f},1,1,{b},7", *(xy for _, xy in parts)])
    )


@pytest.mark.parametrize(
    "parts",
    [
        [("Dog", "{a},5")],
        [("Dog_nose", "1,1"), ("Dog_back", "{a},5")],
        [("feeder", "3,3"), ("Dog", "{a},5"), ("corner1", "9,9.0{f}")],
    ],
)
def test_a_unique_body_part_is_an_animal_unless_it_stays_put(parts):
    found = read(with_unique_parts(*parts), fps=10, keypoint="back")
    assert_the_drive(found.table)
    assert sum("hardly moves, is left out" in note for note in found.notes) == 2 * (len(parts) == 3)


def test_a_unique_body_part_counts_by_its_name_or_its_movement():
    text = with_unique_parts(("dog", "3,3"), ("Rex", "{a},5"), ("post", "4,4"))
    assert set(read(text, fps=10).table.id) == {"Ewe", "dog", "Rex"}
    assert set(read(text, fps=10, herder="post").table.id) == {"Ewe", "dog", "Rex", "post"}
    assert "'back x' appears twice" in refusal(with_unique_parts(("back", "1,1")).replace("individuals", "who"), fps=10)


def workbook(sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("t.xlsx")
    return "t.xlsx"


def ethovision(subject, points):
    head = [["Number of header lines:", 60], ["Arena name", "Pen"], ["Subject name", subject], *[["Variable", 1]] * 55]
    names = [
        ["Trial time", "Recording time", "X nose", "Y nose", "X center", "Y center", "Area"],
        [*"ss", *["cm"] * 4, "cm²"],
    ]
    rows = [[2 + f / 10, f / 10, "-", "-", x, y, 3] for f, x, y in zip(FRAMES, *points, strict=True)]
    return [*head, *names, *rows, [2.4, 0.4, *"-----"]]


def test_ethovision_has_a_sheet_for_each_animal():
    sheets = {
        "Track-1": ethovision("Dog", DOG),
        "Track-2": ethovision("Ewe", EWE),
        "Hardware": [["Trial time", "Device"]],
    }
    found = herdlab.read_tracks(workbook(sheets))
    assert_the_drive(found.table)
    assert (found.dropped, found.formats["t.xlsx, sheet Track-2"]) == ({"blank": 2}, "EthoVision")
    Path("t.txt").write_text(
        "\n".join(";".join(f'"{cell}"' for cell in row) + ";" for row in sheets["Track-1"]), "utf-16"
    )
    assert herdlab.read_tracks("t.txt").table.x.tolist() == DOG[0]


def test_other_workbooks_with_several_sheets_of_tracks_need_a_choice():
    sheets = {
        name: [["time", "x", "y"], *([f / 10, x, y] for f, x, y in zip(FRAMES, *points, strict=True))]
        for name, points in (("Dog", DOG), ("Ewe", EWE), ("Copy", EWE))
    }
    assert "several sheets hold tracks: 'Dog', 'Ewe', 'Copy'; choose with --sheet" in error(workbook(sheets))
    assert_the_drive(herdlab.read_tracks("t.xlsx", sheet=["dog", "Ewe"]).table)
    assert "no sheet 'Cat' holds tracks" in error("t.xlsx", sheet="Cat")


@pytest.mark.parametrize(
    ("name", "ids", "rows", "bouts"),
    [
        ("cases/tracks/date-and-time.csv", {"date-and-time"}, 6, 2),
        ("cases/tracks/sleap-one-track.csv", {"ewe"}, 4, 1),
        ("cases/tracks/sleap-two-tracks.csv", {"ewe", "dog"}, 8, 1),
        ("cases/tracks/id-and-track.csv", {"1", "2"}, 8, 1),
        ("cases/tracks/dlc-unique-dog.csv", {"ewe1", "ewe2", "dog"}, 12, 1),
        ("cases/tracks/same-fix-twice.csv", {"same-fix-twice"}, 3, 1),
        ("cases/tracks/movebank-hidden-duplicate.csv", {"ewe"}, 3, 1),
        ("cases/tracks/gmt-time.csv", {"gmt-time"}, 3, 1),
        ("cases/tracks/r-dotted-names.csv", {"ewe"}, 2, 1),
        ("cases/tracks/ethovision.xlsx", {"ethovision"}, 2, 1),
        ("cases/tracks/trex_id0.npz", {"id0"}, 4, 1),
        ("data/trackers/deeplabcut-single.h5", {"animal"}, 100, 1),
        ("data/trackers/deeplabcut-multi.h5", {"mouse_black_tail", "mouse_white_tail"}, 100, 1),
    ],
)
def test_the_files_of_the_cases(data, name, ids, rows, bouts):
    table = herdlab.read_tracks(data.parent / name, fps=25).table
    assert (set(table.id), len(table), table.bout.nunique()) == (ids, rows, bouts)


@pytest.mark.parametrize(
    ("name", "cause"), [("no-id-column.csv", "there is no ID column"), ("gbk-ids.csv", "as UTF-8")]
)
def test_the_files_of_the_cases_that_are_refused(data, name, cause):
    with pytest.raises(herdlab.HerdlabError, match=cause):
        herdlab.read_tracks(data.parent / "cases" / "tracks" / name)
