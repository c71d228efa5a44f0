"""One short drive of a ewe by a dog, to be written in any form."""

from pathlib import Path

import pytest

import herdlab

FRAMES = range(4)


def lines(header, row):
    return "\n".join([header, *(row.format(f=f, t=f / 10, a=10 + f, b=50 - f, c=f * 100) for f in FRAMES)]) + "\n"


def read(text, **options):
    Path("t.csv").write_text(text, encoding="utf-8")
    return herdlab.read_tracks("t.csv", **options)


def refusal(text, **options):
    with pytest.raises(herdlab.HerdlabError) as raised:
        read(text, **options)
    assert str(raised.value).startswith("t.csv: ")
    return str(raised.value)


def assert_the_drive(table):
    for animal, role, x, y in (("Dog", "herder", [10, 11, 12, 13], 5), ("Ewe", "target", [50, 49, 48, 47], 7)):
        own = table[table.id == animal]
        assert (own.x.tolist(), set(own.y), set(own.role)) == (x, {y}, {role})
        assert (own.time - own.time.min()).tolist() == pytest.approx([0, 0.1, 0.2, 0.3])
    assert (len(table), table.bout.nunique()) == (8, 1)
