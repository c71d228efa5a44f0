"""What the one table reader does for every kind of table."""

import bz2
import gzip
import shutil
import unicodedata
import zipfile
from pathlib import Path

import pytest

import herdlab
from analysis.data.design_table import read_design
from analysis.data.exclusions import read_exclusions
from tests.support import SAMPLES
from tests.trials.files.costly import HEADER
from trials.files.tables import read_table
from trials.files.text_files import MEGABYTE, decode
from trials.logs.folders import find_logs


def conditions(*labels, below=""):
    rows = "".join(f'V{number},"{label}",{number}\n' for number, label in enumerate(labels, 1))
    Path("d.csv").write_text(f"participant,condition,trial\n{rows}{below}", "utf-8")
    return [row.context.get("condition") for row in read_design(Path("d.csv"))]


def packed(path):
    (target := Path(f"{Path(path).name}.gz")).write_bytes(gzip.compress(Path(path).read_bytes()))
    return target


@pytest.mark.parametrize(
    "spelling",
    [
        "Zoë's\u00a0dog-1",
        "Zoë's\u00a0 dog-1",
        "Zoë's\u202fdog-1\u3000",
        "Zoë's  dog-1",
        "Zoë's\tdog-1",
        "Zoë's\ndog-1",
        "Zoë's d\u200bog-1",
        "\u200eZoë's d\u00adog\u2060-1\u200d\ufeff",
        "\x1b[32mZoë's dog-1\x1b[0m",
        unicodedata.normalize("NFD", "Zoë's dog-1"),
        "Zoë's ｄｏｇ-１",
        "Zoë’s dog\u20111",
        "Zoë's dog–1",
    ],
)
def test_labels_that_look_alike_are_one(spelling):
    assert conditions(spelling, "cat", "Zoë's dog-1") == ["Zoë's dog-1", "cat", "Zoë's dog-1"]


@pytest.mark.parametrize("label", ["می\u200cروم", "👩\u200d🎨", "慢（狗）", "5 m²", "Zoë’s"])
def test_a_label_keeps_its_own_spelling(label):
    assert conditions(label, "cat") == [label, "cat"]


def test_a_stray_full_stop_makes_no_new_label():
    assert conditions("slow.", "etc.", "slow") == ["slow", "etc.", "slow"]


def test_headers_and_ids_are_tidied_too():
    Path("e.csv").write_text("parti\u200bcipant,ｔｒｉａｌ,reason\nV0\u200b01\u00a0,2,fire\u00a0alarm\n", "utf-8")
    assert [(row.participant, row.trial, row.reason) for row in read_exclusions(Path("e.csv"))] == [
        ("V001", 2, "fire alarm")
    ]


def test_the_design_table_of_the_cases(data):
    levels = [row.context["condition"] for row in read_design(data.parent / "cases" / "tables" / "design-nbsp.csv")]
    assert sorted(levels) == ["fast dog"] * 4 + ["slow dog"] * 4


def test_a_chats_backticks_and_a_row_of_totals_are_not_data(caplog):
    assert conditions("a", "b", below="```\n") == ["a", "b"]
    assert conditions("a", "b", below="Total,,3\n,,\n") == ["a", "b"]
    assert "row 4 holds totals" in caplog.text
    assert conditions("a", "b", below="Total,c,7\n") == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("鹤福淮互", "gbk"),
        ("母羊", "gbk"),
        ("羊", "gbk"),
        ("狗1", "gbk"),
        ("A组", "gbk"),
        ("소", "euc_kr"),
        ("牧羊犬", "euc_jp"),
        ("母羊", "big5"),
        ("牧羊", "cp932"),
    ],
)
def test_a_short_east_asian_name_is_refused_and_never_garbled(word, encoding):
    with pytest.raises(herdlab.HerdlabError, match=r"t: row 3: .*as UTF-8"):
        decode(f"id,x\ndog,1\n{word},2\n".encode(encoding), Path("t"))


@pytest.mark.parametrize("text", ["Größe", "GRÖßE", "ação", "élèves", "Jääskeläinen", "we don’t—ever", "20°C", "5 µm"])
def test_a_short_western_word_is_still_read(text):
    assert decode(f"id\n{text}\n".encode("cp1252"), Path("t")) == f"id\n{text}\n"


def test_any_table_may_be_gzipped():
    Path("mine.csv").write_text(f"{HEADER}\n1,1,0,1,5,30,90,20,20\n", "utf-16")
    assert herdlab.load_trials(packed("mine.csv")) == herdlab.load_trials("mine.csv")
    conditions("a", "b")
    assert [row.context for row in read_design(packed("d.csv"))] == [{"condition": "a"}, {"condition": "b"}]


def test_a_gzipped_log_is_found_once_and_with_its_sidecar():
    shutil.copy(SAMPLES / "log-v2.json", ".")
    log = packed(SAMPLES / "log-v2.csv")
    assert find_logs([Path()]) == find_logs([Path("log-v2.json")]) == [log]
    assert herdlab.read_log(log).sidecar == herdlab.read_log(SAMPLES / "log-v2.csv").sidecar
    shutil.copy(SAMPLES / "log-v2.csv", ".")
    assert find_logs([Path()]) == [Path("log-v2.csv")]


def test_a_gzipped_log_of_the_original_game_is_found_by_its_columns():
    rows = "".join(f"1,30,0,1,20,20,0,0,False,False,0.0{n}\n" for n in (0, 2))
    Path("P7.csv.gz").write_bytes(
        gzip.compress(f"p0x,p0z,p0yq,p0wq,t0x,t0z,t0xv,t0zv,t0ct,t0run,time\n{rows}".encode())
    )
    assert [herdlab.read_log(log).sidecar.participant for log in find_logs([Path()])] == ["P7"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"a,b\n" + b"1,2\n" * MEGABYTE), "it unpacks to more than the limit of 2 MB"),
        (gzip.compress(b"a,b\n" + b"1" * MEGABYTE) * 3, "it unpacks to more than the limit of 2 MB"),
        (gzip.compress(b"a,b\n1,2\n")[:-9], "the gzip file is damaged or cut short"),
        (gzip.compress(gzip.compress(b"a,b\n1,2\n")), "it is packed with gzip twice"),
        (bz2.compress(b"a,b\n1,2\n"), "it is packed with bzip2"),
    ],
    ids=["vast", "vast in pieces", "cut short", "twice", "bzip2"],
)
def test_a_packed_file_that_cannot_be_read_is_named(content, cause):
    Path("t.gz").write_bytes(content)
    with pytest.raises(herdlab.HerdlabError, match=f"^t.gz: {cause}"):
        read_table(Path("t.gz"), lambda names: "a" in names, "a", 2 * MEGABYTE)


def test_a_zip_archive_is_not_called_a_damaged_workbook_only():
    with zipfile.ZipFile("t.zip", "w") as archive:
        archive.writestr("t.csv", "a,b\n1,2\n")
    with pytest.raises(herdlab.HerdlabError, match="another kind of zip archive; unpack it"):
        read_table(Path("t.zip"), lambda names: "a" in names, "a", MEGABYTE)
