"""People are counted by what they had, whatever becomes of the study's file or of their folder."""

import pytest

from tests.trials.study.varied import sitting, write
from trials.participants.erasure import finish_erasure
from trials.participants.withdrawing import list_as_withdrawn
from trials.study.design.counterbalance import assignment_of, cell_count, present_cell
from trials.study.design.loading import load_study
from trials.study.design.protocol import Protocol

AIDS = {"ctl": {}, "ptr": {"herder_speed": 3}, "map": {"view": "top-down"}, "ring": {"herder_speed": 4}}


def aid(*levels):
    return [{"name": "aid", "varies": "between", "levels": {level: AIDS[level] for level in levels}}]


def arrive(levels, *names, kind="participant"):
    study = load_study(write({}, factors=aid(*levels), counterbalance_by="arrival"))
    for name in names:
        with sitting(name=name, study=study, kind=kind):
            pass


def filled(cells):
    return [(each["cell"], each["levels"]["aid"], each["participants"]) for each in cells]


def test_newcomers_fill_the_levels_that_were_added(cli):
    arrive(["ctl", "map"], "A", "B", "C", "D")
    arrive(AIDS, "E", "F", "G", "H")
    assert filled(cli.json("status", "study")["cells"]) == [
        (1, "ctl", ["A", "C"]),
        (2, "ptr", ["E", "G"]),
        (3, "map", ["B", "D"]),
        (4, "ring", ["F", "H"]),
    ]


def test_someone_at_a_level_that_was_removed_is_shown_apart_and_fills_no_cell(cli):
    arrive(["ctl", "map"], "A", "B")
    arrive(["ptr", "ctl"], "C")
    status = cli.json("status", "study")
    assert filled(status["cells"]) == [(1, "ptr", ["C"]), (2, "ctl", ["A"])]
    assert filled(status["removed_cells"]) == [(None, "map", ["B"])]
    assert [each["cell"] for each in status["participants"]] == [2, None, 1]


@pytest.mark.parametrize("kind", ["participant", "virtual"])
def test_an_erased_person_is_lost_in_no_cell(cli, kind):
    arrive(["ctl", "map"], "A", "B", kind=kind)
    folder = load_study("study").folder
    list_as_withdrawn(folder, "A", kind)
    list_as_withdrawn(folder, "B", kind, erasing=True)
    finish_erasure(folder, "B")
    status = cli.json("status", "study")
    assert ([each["lost"] for each in status["cells"]], status["lost_without_a_cell"]) == ([1, 0], 1)


def design(blocks="ab", conditions="xy", pinned="", order="latin-square", factors=()):
    tables = [{"name": name, "pinned": name in pinned} for name in blocks]
    return Protocol(
        name="n", blocks=tables, conditions=[{"name": each} for each in conditions], block_order=order, factors=factors
    )


@pytest.mark.parametrize(
    ("edited", "cells"),
    [
        (design(), [0, 1, 2, 3]),
        (design(conditions="yx"), [1, 0, 3, 2]),
        (design(conditions="xzy"), [0, 2, 3, 5]),
        (design(conditions="xz"), [0, None, 2, None]),
        (design("ba"), [2, 3, 0, 1]),
        (design(order="fixed"), [0, 1, None, None]),
        (design("abc", pinned="c"), [0, 1, 2, 3]),
        (design("abc"), [None] * 4),
        (design(factors=aid("ctl", "map")), [None] * 4),
    ],
)
def test_a_cell_is_found_by_its_condition_and_its_order(edited, cells):
    first = design()
    assert [present_cell(edited, assignment_of(first, cell), cell) for cell in range(cell_count(first))] == cells
