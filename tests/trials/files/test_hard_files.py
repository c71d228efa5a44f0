import contextlib
import io
import json
import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import herdlab
from analysis.batch.sweep import _read_journal
from analysis.data.exclusions import read_exclusions
from game.app.preferences import _read as read_preferences
from tests.support import SAMPLES, write_study
from tests.trials.files import costly
from trials.engine.settings import read_parameter_file
from trials.files.text_files import decode
from trials.study.design.loading import load_study


@pytest.mark.parametrize("name", costly.FILES)
def test_a_file_that_stands_for_a_vast_one_is_refused(name):
    causes = "far from|unpacks|16 parts|recursion|limit of|at most|used twice|no header"
    with pytest.raises(herdlab.HerdlabError, match=f"^{name}: .*({causes})"):
        herdlab.load_trials(costly.write(Path(name)))


def test_a_large_set_still_loads_whole():
    made = herdlab.generate_trials(2500, targets=4).model_copy(update={"description": "a.b." * 50 + '"#'})
    assert herdlab.save_trials(made, "large.toml").stat().st_size > 500_000
    assert herdlab.load_trials("large.toml") == made


@pytest.mark.parametrize(
    "text",
    [
        "Vous êtes libre d’arrêter l'étude à tout moment. « Ça coûte 5 € », dit sa sœur.",
        "Die Teilnahme ist freiwillig. Größe: 3 m², 2 m³, Übung für José ± 5 °C, § 4",
        "¿Está de acuerdo? ¡Sí! El niño tiene 1º y 2ª",
        "A participação é voluntária, e você não perde informações.",
        "Zoë Müller-François and Søren Peña",
        "È più facile così, perché può",
        "Deltagelse er frivillig. Så kan du gå, når du ønsker. Även äöå",
        "Þátttaka er valfrjáls og þú getur hætt við",
    ],
)
def test_western_text_in_its_code_page_is_read(text):
    assert decode(text.encode("cp1252"), Path("t")) == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Участие добровольное.", "cp1251"),
        ("Да", "cp1251"),
        ("или", "koi8-r"),
        ("Udział jest dobrowolny.", "cp1250"),
        ("Możesz przerwać badanie.", "cp1250"),
        ("Účast ve výzkumu je dobrovolná.", "cp1250"),
        ("A részvétel önkéntes, bármely időben.", "cp1250"),
        ("Sudjelovanje možete prekinuti, ali počinje sada.", "cp1250"),
        ("Participarea este voluntară şi anonimă în studiu.", "cp1250"),
        ("Η συμμετοχή είναι εθελοντική.", "cp1253"),
        ("Katılım gönüllüdür, araştırma için.", "cp1254"),
        ("ההשתתפות היא מרצון", "cp1255"),
        ("المشاركة طوعية", "cp1256"),
        ("Dalyvavimas tyrime yra savanoriškas, jūs galite.", "cp1257"),
        ("การเข้าร่วม", "cp874"),
        ("同意します", "shift_jis"),
        ("同意", "gbk"),
        ("表コア", "shift_jis"),
        ("自願參加", "big5"),
        ("동의합니다", "euc_kr"),
        ("Die Teilnahme ist für Sie frei wählbar.", "mac_roman"),
    ],
)
def test_consent_in_another_code_page_is_refused_and_never_garbled(text, encoding):
    path = write_study(f'set = "single"\n[texts]\nconsent = "{text}"') / "study.toml"
    path.write_bytes(path.read_text("utf-8").encode(encoding))
    with pytest.raises(herdlab.HerdlabError, match=r"study.toml: row 11: .*as UTF-8"):
        load_study(path)


TABLE = f"{costly.HEADER}\n1,1,0,1,5,30,90,20,20\n"
UNITY = "p0x,p0z,p0yq,p0wq,t0x,t0z,t0xv,t0zv,t0ct,t0run,time\n" + "".join(
    f"1,30,0,1,20,20,0,0,False,False,0.0{n}\n" for n in (0, 2, 4)
)
OWN = "study/dry-runs/0007"
READERS = {
    "set.csv": herdlab.load_trials,
    "set.xlsx": herdlab.load_trials,
    "set-v1.toml": herdlab.load_trials,
    "parameters-v1.toml": read_parameter_file,
    "preferences-v1.toml": read_preferences,
    "sweep-v1.jsonl": _read_journal,
    "log-v1.csv": herdlab.verify,
    "log-v1.json": herdlab.compare,
    "unity.csv": herdlab.verify,
    "excluded.csv": read_exclusions,
    "study/study.toml": load_study,
    f"{OWN}/participant.json": lambda _: herdlab.study_status("study"),
    f"{OWN}/answers.json": lambda _: herdlab.study_status("study"),
    f"{OWN}/logs/0007_001_main_trial-01.json": lambda _: herdlab.study_status("study"),
}
PIECES = st.sampled_from([*b'",;\n=[]{}.-#09e \0\xff']).map(lambda byte: bytes([byte]))
ODD = st.sampled_from([None, True, -1, 1e308, 10**30, "", "x", "a:b", [], {}, [[]], {"order": []}])


def altered(content, data):
    """JSON with one value, at any depth, replaced or dropped."""
    if not (isinstance(content, dict | list) and content and data.draw(st.integers(0, 7))):
        return data.draw(ODD)
    key = data.draw(st.sampled_from(list(content) if isinstance(content, dict) else range(len(content))))
    if data.draw(st.integers(0, 5)):
        content[key] = altered(content[key], data)
    else:
        del content[key]
    return content


@pytest.mark.parametrize("name", READERS)
def test_any_input_loads_or_gets_our_error(name):
    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    Path("study-v1").rename("study")
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for line in TABLE.splitlines():
        book.active.append(line.split(","))
    book.save(saved)
    own = {"set.csv": TABLE, "unity.csv": UNITY, "excluded.csv": "participant,trial,reason\nP1,2,late\n"}
    path = Path(name)
    clean = saved.getvalue() if name == "set.xlsx" else own[name].encode() if name in own else path.read_bytes()
    path.write_bytes(clean)
    assert READERS[name](path) is not None

    @settings(max_examples=int(os.environ.get("HERDLAB_FUZZ", 60)))
    @given(st.data())
    def check(data):
        if path.suffix == ".json" and data.draw(st.integers(0, 3)):
            path.write_text(json.dumps(altered(json.loads(clean), data)))
        else:
            at, inserted = data.draw(st.integers(0, len(clean))), b"".join(data.draw(st.lists(PIECES, max_size=4)))
            path.write_bytes(clean[:at] + inserted + clean[at + data.draw(st.integers(0, 12)) :])
        with contextlib.suppress(herdlab.HerdlabError):
            READERS[name](path)

    check()
