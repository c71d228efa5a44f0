"""How blocks are weighed, and what a contrast says when it rests on a part of the design."""

import math

import pandas as pd
import pytest

from analysis.data.factors import column_of
from analysis.design.contrasts import against_chance, contrasts_in, contrasts_table
from analysis.report.variation.coverage import not_compared

SPEED, FOG = column_of("speed"), column_of("fog")
PEOPLE = {"a1": 1, "a2": 2, "b1": 3, "b2": 5}


def design(*cells):
    """Each cell is a block, a session, two levels and a value. Each person adds a number of their own."""
    rows = [
        ("m", name, name, name[0], block, session, value + own, False, speed, fog)
        for name, own in PEOPLE.items()
        for block, session, speed, fog, value in cells
    ]
    columns = ["measure", "unit", "participant", "condition", "block", "session", "value", "censored", SPEED, FOG]
    return pd.DataFrame(rows, columns=columns).astype({"value": float})


def without(table, where):
    return table.assign(value=table.value.mask(where, math.nan))


def row(table, factor):
    return contrasts_table(contrasts_in(table)).query("factor == @factor").iloc[0]


def crossed(block="main", session=1):
    values = {("fast", "clear"): 10, ("fast", "thick"): 20, ("slow", "clear"): 30, ("slow", "thick"): 80}
    return [(block, session, *levels, value) for levels, value in values.items()]


@pytest.mark.parametrize("fog", ["", "clear"])
def test_blocks_weigh_the_same_and_a_session_has_all_of_its_own(fog):
    first = [("a", 1, "fast", fog, 10), ("a", 1, "slow", fog, 30), ("b", 1, "", "", 50)]
    found = contrasts_table(contrasts_in(design(*first, *crossed("c", 2)))).set_index("factor")
    assert found.loc["session", ["mean_a", "mean_b", "blocks"]].tolist() == [35 + 2.75, 35 + 2.75, "a, b, c"]
    assert found.mean_a["condition"] == pytest.approx((20 + 50 + 35) / 3 + 1.5)


def test_a_level_that_one_side_lacks_is_left_out_of_both_and_named():
    table = design(*crossed())
    table = without(table, (table.condition == "b") & (table[FOG] == "thick"))
    found = contrasts_table(contrasts_in(table)).set_index("factor")
    assert found.loc["condition", ["mean_a", "note"]].tolist() == [21.5, "leaves out fog = thick, for lack of scores"]
    assert found.note["speed"] == "for 2 participants, leaves out fog = thick"
    assert found.note["fog"].endswith("leaves out 2 participants who lacked a score that it needs")
    assert found.difference["condition × speed"] == 0
    assert found.note["condition × speed"] == "the scores do not vary; leaves out fog = thick, for lack of scores"


def test_cells_in_which_nobody_has_a_score_are_named():
    table = design(*crossed(), ("extra", 1, "", "", 0))
    table = without(table, (table.block == "extra") | ((table[SPEED] == "slow") & (table[FOG] == "thick")))
    cells = "block = extra and block = main & speed = slow & fog = thick"
    assert row(table, "condition").note == f"leaves out {cells}, for lack of scores"
    assert cells in contrasts_table(list(against_chance(table, {"m": 0}, {}))).note[0]


def test_a_lost_cell_goes_from_both_blocks_though_they_have_other_factors():
    table = design(("a", 1, "fast", "", 15), ("a", 1, "slow", "", 55), *crossed("b"))
    found = row(without(table, (table.participant == "a1") & (table.value == 81)), "block")
    assert (found.difference, found.n) == (0, 4)
    assert found.note.endswith("for 1 participant, leaves out speed = slow")


def test_people_are_compared_at_the_levels_that_all_had_or_else_the_report_says_so():
    table = design(*crossed())
    later = table.participant.isin(["a2", "b2"])
    table.loc[later & (table[SPEED] == "fast"), SPEED] = "quick"
    found = row(table, "condition")
    assert (found.n, found.mean_a) == (4, 56.5)
    assert found.note == "leaves out speed = fast and speed = quick, for lack of scores"
    table.loc[later, FOG] += "er"
    assert "There is no contrast of condition:" in not_compared(contrasts_in(table), table)[0]


def test_a_study_without_factors_keeps_its_table():
    table = design(("a", 1, "", "", 1), ("b", 1, "", "", 2)).drop(columns=[SPEED, FOG])
    contrasts = contrasts_in(without(table, (table.condition == "b") & (table.block == "b")))
    assert contrasts[0].gaps.for_everyone == ("block = b",)
    assert contrasts_table(contrasts).note[0] == ""
