import json

import pytest

import herdlab
from tests.herdlab.surface import SNAPSHOT, breaks, describe

RELEASED = json.loads(SNAPSHOT.read_text())


def test_every_released_name_command_and_default_is_still_there():
    assert breaks(RELEASED, describe()) == []


def same(trials="single", *, out="herdlab-logs", progress=iter, **options): ...
def with_more(trials="single", *, out="herdlab-logs", progress=iter, more=None, **options): ...
def with_a_need(trials="single", *, need, out="herdlab-logs", progress=iter, **options): ...
def with_less(trials="single", *, out="herdlab-logs", **options): ...
def with_another_default(trials="multi", *, out="herdlab-logs", progress=iter, **options): ...
def shifted(first=None, trials="single", *, out="herdlab-logs", progress=iter, **options): ...


@pytest.mark.parametrize(
    ("changed", "noticed"),
    [
        (same, []),
        (with_more, []),
        (with_a_need, ["need"]),
        (with_less, ["progress"]),
        (with_another_default, ["trials"]),
        (shifted, ["trials"]),
    ],
)
def test_the_snapshot_allows_additions_and_nothing_else(monkeypatch, changed, noticed):
    monkeypatch.setitem(vars(herdlab), "simulate", changed)
    assert [found.split(":")[0].removeprefix("herdlab.simulate ") for found in breaks(RELEASED, describe())] == noticed
