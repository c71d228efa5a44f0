"""Exactly whom each exclusion rule leaves out."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from analysis.data.dataset import load_dataset
from analysis.data.trial_summary import Method
from analysis.design.analysed import Analysed
from analysis.planning.rules import RULES, Screening
from tests.analysis.design.judging import watching_study
from tests.analysis.planning.test_applying import made
from tests.analysis.report.test_analyze import ONE_CORE
from trials.study.design.analysis_plan import ExclusionRules

PLAYED = '[[blocks]]\nname = "main"\nset = "near.toml"\npractice = 1\nrepeats = 2\n'


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    """One person watches two recordings, and plays a practice trial and two that count."""
    folder = tmp_path_factory.mktemp("played")
    return made(folder, watching_study(folder, {"real": 1, "fake": 1}).text + PLAYED, 1)


def screened(played, trials, **rules):
    """`trials` are each one's outcome, idle share and frame rate, as a browser's log has them."""
    shutil.rmtree("study", ignore_errors=True)
    sidecars = sorted(shutil.copytree(played, Path("study")).glob("virtual/V001/logs/*.json"))
    for path, (outcome, idle_share, frame_rate_hz) in zip(sidecars, trials, strict=True):
        sidecar = json.loads(path.read_text())
        client = {"kind": "browser", "idle_share": idle_share, "frame_rate_hz": frame_rate_hz}
        sidecar |= {"outcome": outcome, "people": [{"seat": 1, "participant": "V001", "client": client}]}
        sidecar["seats"][0] = {"herder": "person", "parameters": {}}
        path.write_text(json.dumps(sidecar))
    everyone = Analysed.of(load_dataset([Path("study")], Method(), ONE_CORE), Path("study"))
    assert [each.excluded for each in everyone.dataset.entries] == [""] * 3
    return Screening(everyone, ExclusionRules(**rules))


def test_a_value_at_the_limit_stays_in_and_practice_does_not_count(played):
    trials = [("timeout", 1, 1), ("timeout", 0.5, 20), ("contained", 0.5, 20)]
    at_the_limits = screened(played, trials, idle_share_over=0.5, success_rate_under=0.5, frame_rate_under=20)
    assert at_the_limits.reasons == {}
    assert at_the_limits.table().iloc[0, 2:5].tolist() == [0.5, 0.5, 20]
    assert at_the_limits.everyone.played.position.tolist() == [4, 5, 1, 2]
    past = screened(played, trials, idle_share_over=0.49, success_rate_under=0.51, frame_rate_under=20.1)
    assert past.counts().excluded.tolist() == [1, 1, 1, 1]
    assert (len(past.everyone.dataset.usable_watched()), past.kept.dataset.usable_watched()) == (2, [])


def test_a_longer_trial_weighs_more():
    trials = [
        SimpleNamespace(idle_share=share, sidecar=SimpleNamespace(duration_s=s)) for share, s in ((1, 30), (0, 10))
    ]
    assert RULES["idle_share_over"].value(trials) == 0.75
