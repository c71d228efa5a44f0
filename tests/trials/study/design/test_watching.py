"""Finding and checking the recordings that a block shows."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support import make_setup
from tests.trials.study.design.written import HEAD, MAIN, factor, plan_of, refusal, study_of
from trials.runs.run import LogDestination, run_headless
from trials.study.clips import play_clip, watched_seat
from trials.study.design.variation import recording_files, recordings
from trials.study.folders import FOLDERS

WATCH = '[[blocks]]\nname = "judge"\norder = "shuffle"\nwatch = { a = ["a/*.csv"], b = [%s] }\n'
BOTH = WATCH % '"b/*.csv"'


def record(path, x, **settings):
    setup = make_setup(**{"herders": [(x, -30, 0)], "time_limit_s": 0.2, "herder": "still"} | settings)
    return run_headless(setup, LogDestination(Path(path), "Secret", {})).log


def edit_sidecar(path, **changes):
    Path(path).write_text(json.dumps(json.loads(Path(path).read_text()) | changes))


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    for x, name in enumerate(("a/1.csv", "a/2.csv", "b/3.csv", "b/4.csv")):
        record(folder / name, x)
    return folder


@pytest.fixture(autouse=True)
def _copies(recorded, private_folders):
    shutil.copytree(recorded, ".", dirs_exist_ok=True)


def test_each_recording_is_planned_once_at_each_level_and_by_nobody_in_a_group(caplog):
    text = "settings = { players = 2, teammate_name = 'Sam' }\n" + factor('eyes = {}, above = { view = "top-down" }')
    plan = plan_of(text + BOTH + "clip_s = [0.04, 0.1]\nmax_run = 1\n")
    assert sorted((each.clip.file, each.factors["source"], each.presentation.view) for each in plan) == [
        (file, file[0], view)
        for file in ("a/1.csv", "a/2.csv", "b/3.csv", "b/4.csv")
        for view in ("first-person", "top-down")
    ]
    assert {(each.is_with_the_group, each.presentation.teammate_name, each.clip.length_s) for each in plan} == {
        (False, None, 0.06)
    }
    assert not caplog.text


@pytest.mark.parametrize("pattern", ['"b"', '"B/*.CSV"', r"'b\*.csv'", '"./b/*"', '"**/[34].json"', '"b/3.csv", "b/*"'])
def test_a_pattern_names_the_same_logs_however_it_is_written(pattern):
    Path("b/._3.csv").write_bytes(b"h1_x")
    Path("b/summary.csv").write_text("participant,order\n")
    files = study_of(WATCH % pattern).files()
    assert files == [f"{name}.{kind}" for name in ("a/1", "a/2", "b/3", "b/4") for kind in ("csv", "json")]


def test_the_stored_setup_tells_nothing_of_who_played_and_no_code_is_run():
    record("b/5.csv", 0, herders=[(0, -30, 0), (9, -30, 0)])
    trial = json.loads(Path("b/5.json").read_text())["trial"] | {"label": "Secret", "factors": {"who": "Secret"}}
    seats = [{"herder": "secret_code:Mine", "parameters": {"Secret": 1}}, {"herder": "person"}]
    edit_sidecar("b/5.json", trial=trial, seats=seats, set_name="Secret", population="animals_code:Mine", seed=77)
    event = {"tick": 2, "field": {"sight_m": 9}, "herder_parameters": {"secret_code:Mine": {"speed": 1}}}
    edit_sidecar("b/5.json", scheduled_events=[event])
    Path("animals_code.py").write_text("raise SystemExit")
    (planned,) = (each for each in plan_of(WATCH % '"b/5.csv"') if each.factors == {"source": "b"})
    stored = planned.setup.model_dump_json().lower()
    assert not any(word in stored for word in ("secret", "person", "source", '"seed":77'))
    assert (watched_seat(planned), len(list(play_clip(planned, Path())))) == (1, 11)


def test_a_log_of_the_original_game_can_be_watched(data):
    log = next(path for path in sorted(data.rglob("*.csv")) if "trialidentifier" in path.name.lower())
    shutil.copy(log, "b/theirs.csv")
    study = study_of(WATCH % '"b/theirs.csv"' + "clip_s = [0, 0.2]")
    assert study.files()[-1] == "b/theirs.csv"


def test_a_study_whose_recordings_are_gone_can_be_read_but_not_run():
    shutil.rmtree("b")
    text = '[[questions]]\nkey = "q"\ntext = "?"\ntype = "choice"\noptions = ["x", "y"]\nwhen = "after-trial"\n'
    text += 'judges = "source"\n' + BOTH
    study = study_of(text, to_run=False)
    assert [each.trial.factors for each in study.variants()] == [{"source": "a"}, {"source": "b"}]
    assert refusal(text, "watch") == "blocks[1].watch.b: no file matches b/*.csv"


@pytest.mark.parametrize(
    ("text", "at", "cause"),
    [
        (WATCH % '"b/33.csv"', "watch", "no file matches b/33.csv; did you mean '3.csv'?"),
        (WATCH % '"set.toml"', "watch", "nothing that matches set.toml is a log"),
        (WATCH % '"a/2.csv"', "watch", "a/2.csv is under a too"),
        (WATCH % '"../b/*.csv"', "watch", "must be in the study's folder"),
        (WATCH % '"/b/*.csv"', "watch", "must be in the study's folder"),
        (WATCH % r"'C:\b\*.csv'", "watch", "must be in the study's folder"),
        (WATCH % "", "watch", "name each source and its logs"),
        (BOTH.replace("b = ", "A = "), "watch", "only capitals tell this source from 'a'"),
        (BOTH + 'set = "single"', "set =", "either plays a set or shows recordings"),
        (BOTH + "trials = [1]", "trials", "remove trials"),
        (BOTH + "practice = 1", "practice", "cannot be practice"),
        (BOTH + "until = { contained = 1, max_trials = 2 }", "until", "nothing that is watched is a success"),
        (BOTH + "settings.sight_m = 9", "sight_m", "changes nothing in a recording"),
        (BOTH + "clip_s = [5, 5]", "clip_s", "must begin before it ends"),
        (BOTH + "clip_s = 5", "clip_s", "the first and the last second"),
        (factor() + MAIN + BOTH, "levels", "in block judge: it gives the same trials as clear, as sight_m does not"),
        (factor("x = {}, y = { status = true }", "source") + BOTH, "source", "the keys of watch are the factor"),
    ],
)
def test_a_block_that_cannot_be_shown_is_refused(text, at, cause):
    assert cause in refusal(text, at)


def linked(tmp_path_factory):
    outside = record(tmp_path_factory.mktemp("elsewhere") / "9.csv", 9)
    for suffix in (".csv", ".json"):
        Path("b/9").with_suffix(suffix).symlink_to(outside.with_suffix(suffix))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda _: edit_sidecar("b/3.json", outcome="unfinished"), "b/3.csv is of a trial that was not finished"),
        (lambda _: Path("b/3.json").unlink(), "its sidecar 3.json is missing"),
        (lambda _: Path("b/3.csv").write_text("\n".join(Path("b/3.csv").read_text().split("\n")[:5])), "partial copy"),
        (lambda _: [shutil.copy(f"a/1.{kind}", "b") for kind in ("csv", "json")], "b/1.csv is a copy of a/1.csv"),
        (linked, "is a link to another place"),
    ],
)
def test_a_recording_that_cannot_be_shown_is_named(spoil, cause, tmp_path_factory):
    spoil(tmp_path_factory)
    assert cause in refusal(BOTH + "clip_s = [0, 0.2]", "watch")


def test_a_recording_that_is_over_before_the_clip_begins_is_refused():
    record("b/5.csv", 5, time_limit_s=0.1)
    assert "b/5.csv lasts only 0.1 s, and clip_s begins at 0.1 s" in refusal(BOTH + "clip_s = [0.1, 0.2]", "watch")


def test_a_recording_that_ends_within_the_clip_is_shown_to_its_end_with_a_warning(caplog):
    record("b/5.csv", 5, time_limit_s=0.18)
    [recordings] = study_of(WATCH % '"b/[35].csv"' + "clip_s = [0, 0.2]").recordings.values()
    assert [each.clip.to_s for each in recordings.values()] == [0.2, 0.2, 0.2, 0.18]
    assert "1 recording(s) end before 0.2 s" in caplog.text
    assert "end clip_s at 0.18 s, the length of b/5.csv" in caplog.text


def test_participants_own_logs_are_not_shown_from_where_they_are_kept():
    shutil.move("b", FOLDERS["participant"])
    assert "changes as people take part" in refusal(WATCH % f'"{recording_files.DATA_FOLDER}/*.csv"', "watch")


@pytest.mark.parametrize(
    ("limit", "cause"), [("MAX_RECORDINGS", "these are 4 recordings"), ("MAX_TOTAL_BYTES", "larger")]
)
def test_too_many_recordings_are_refused_unread(limit, cause, monkeypatch):
    monkeypatch.setattr(recordings, limit, 3)
    Path("b/3.csv").write_text("damaged")
    assert cause in refusal(BOTH, "watch")


def test_watching_needs_version_3():
    assert "this needs version = 3" in refusal(BOTH, "watch", HEAD.replace("3", "2"))


@pytest.mark.parametrize(
    ("settings", "text", "warning"),
    [
        ({}, BOTH, "unequal numbers of recordings (a: 2, b: 3)"),
        ({"time_limit_s": 0.4}, WATCH % '"b/[35].csv"', "(a: 0.2 s, b: 0.3 s); add clip_s"),
        ({"targets": [(20, 10), (30, 10)]}, WATCH % '"b/[35].csv"', "differ in the number of animals"),
        ({"sight_m": 20}, WATCH % '"b/[35].csv"', "differ in the field, its fog"),
        ({}, (WATCH % '"b/[35].csv"').replace("b = ", "person = "), "a model played 2 of these 2 recordings"),
    ],
)
def test_what_may_give_a_source_away_gets_a_warning(settings, text, warning, caplog):
    record("b/5.csv", 5, **settings)
    study_of(text)
    assert len(caplog.messages) == 1
    assert warning in caplog.text
