"""Withdrawing and erasing someone whose logs others watch."""

import shutil
from pathlib import Path

import pytest

import herdlab
from tests.trials.participants.recruited import files_with
from tests.trials.study.varied import WHO, record_both_sides, sitting, to_the_end, write
from trials.study.clips import RecordingError, play_clip
from trials.study.design.loading import load_study
from trials.study.records import read_record
from trials.study.results.judgements import judgements


def watched_by_a_judge(played_in, pattern="people/*.csv"):
    """Anna1 plays, and Judge2 then watches that. Returns the study as it was loaded."""
    write({"settings": {"time_limit_s": 0.2}}, folder=played_in, name=played_in)
    with sitting(played_in, "Anna1") as flow:
        to_the_end(flow, succeeds=False)
    next(Path(played_in).glob("data/Anna1/logs/*.csv")).with_suffix(".onsets").write_text("times")
    shutil.copytree(Path(played_in, "data/Anna1/logs"), "study/people")
    record_both_sides(count=1)
    write({"watch": {"person": [pattern], "model": ["first/*.csv"]}, "clip_s": [0, 0.1]}, questions=[WHO], name="study")
    with sitting(name="Judge2") as flow:
        to_the_end(flow)
    return flow.session.study


def truths(name):
    return [each.truth for each in judgements(read_record(Path("study/data", name)))]


@pytest.mark.parametrize(
    ("played_in", "pattern"), [("study", "people/*.csv"), ("study", "people/Anna1_*.csv"), ("other", "people/*.csv")]
)
def test_an_erasure_takes_their_recordings_and_their_id_and_leaves_the_judgements(played_in, pattern):
    served = watched_by_a_judge(played_in, pattern)
    erasure = herdlab.erase("study", "Anna1")
    assert erasure.watchers == ["Judge2"]
    assert files_with("study", "Anna1") == erasure.still_named_in == [Path("study/study.toml")] * ("Anna1" in pattern)
    assert truths("Judge2") == ["person", "model"]
    assert [each.state for each in herdlab.study_status("study")] == ["complete"]
    with sitting(name="Judge3", study=served) as flow, pytest.raises(RecordingError, match="missing"):
        play_clip(flow.next().trial, served.origin)
    assert "Anna1_001" not in Path("study/data/Judge3/participant.json").read_text()


def test_a_recording_that_is_named_after_someone_else_loses_its_name_too():
    watched_by_a_judge("other")
    for path in list(Path("study/people").iterdir()):
        path.rename(path.with_stem("partner_001"))
    with sitting(name="Judge3"):
        pass
    assert sorted(herdlab.erase("study", "Anna1").watchers) == ["Judge2", "Judge3"]
    assert files_with("study", "partner_001") == []
    with sitting(name="Judge3", study=load_study("study", to_run=False)) as flow:
        with pytest.raises(RecordingError, match=r"^the recording \w{12} is missing, as its file was deleted") as gone:
            play_clip(flow.next().trial, Path("study"))
        flow.skip(flow.next(), gone.value)
        to_the_end(flow)
    assert [(each.trials_done, each.trials_planned) for each in herdlab.study_status("study")][1] == (1, 2)


@pytest.mark.parametrize("played_in", ["study", "other"])
def test_the_recording_of_someone_who_withdraws_is_shown_no_more(played_in):
    study = watched_by_a_judge(played_in)
    with sitting(name="Judge3", study=study) as flow:
        herdlab.withdraw("study", "Anna1")
        with pytest.raises(RecordingError, match="has withdrawn"):
            play_clip(flow.next().trial, study.origin)


def test_a_judge_with_the_same_id_as_someone_in_another_study_takes_no_recording_with_them():
    watched_by_a_judge("other")
    with sitting(name="Anna1") as flow:
        trial = flow.next().trial
    herdlab.withdraw("study", "Anna1")
    assert list(play_clip(trial, Path("study")))
    erasure = herdlab.erase("study", "Anna1")
    assert (erasure.watchers, erasure.shared_logs) == ([], [])
    assert Path("study", trial.clip.file) in erasure.still_named_in
    assert list(play_clip(read_record(Path("study/data/Judge2")).trials[0], load_study("study").origin))
