"""Designs that are not a full grid: what is tested in them, and what is said."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis.data.factors import column_of
from analysis.effects.testing import MOST_FACTORS, Observed, effects_in
from tests.analysis.effects.drawn import Drawn

SPEED, COWS, VIEW = map(column_of, ("speed", "cows", "view"))


def found_in(table, **more):
    return {each.name: each for each in effects_in(Observed(table, **more))}


def said(effect):
    return " ".join(effect.notes)


def drawn(between, within, sizes, **more):
    return Drawn(between, within, sizes, **more).observed().table


def paired_p(table, column):
    means = table.pivot_table("value", "unit", column)
    return stats.ttest_rel(*means.to_numpy().T).pvalue


def test_a_full_grid_has_every_effect_once_and_no_note():
    found = effects_in(Observed(drawn({"view": 2}, {"speed": 2, "block": 2}, (20, 20))))
    names = ["view", "speed", "block", "view * speed", "view * block", "speed * block", "view * speed * block"]
    assert [each.name for each in found] == names
    assert len({each.model for each in found}) == 1
    assert not any(each.notes for each in found)


def test_a_unit_with_an_empty_cell_is_left_out_and_named_with_the_cell():
    table = drawn({}, {"speed": 2, "cows": 2}, (9,))
    table.loc[(table.unit == "U2") & (table[SPEED] == "s2") & (table[COWS] == "c1"), "value"] = np.nan
    effect = found_in(table)["speed"]
    assert effect.p == pytest.approx(paired_p(table.query("unit != 'U2'"), SPEED))
    assert said(effect) == "The test leaves out 1 participant with an empty cell (speed = s2 & cows = c1): U2."


def test_a_group_has_a_cell_if_any_member_has():
    table = drawn({}, {"speed": 2}, (6,), members=2)
    table = table[~((table.participant == "U1-0") & (table[SPEED] == "s1"))]
    effect = found_in(table)["speed"]
    assert (len(effect.model.units), effect.notes) == (6, [])
    assert list(effect.model.units[1].members) == ["U1-1"]
    assert effect.p == pytest.approx(paired_p(table, SPEED))


@pytest.mark.parametrize(
    ("between", "sizes", "words"),
    [
        ({}, (1,), "Too few participants for a test: it has only one."),
        ({"view": 2}, (1, 1), "it has only one in each cell."),
        ({"condition": 2, "view": 2}, (3, 3, 0, 3), "there is none with condition = c2 & view = v1."),
    ],
)
def test_too_few_units_are_said(between, sizes, words):
    found = found_in(drawn(between, {"speed": 2}, sizes))
    assert all(each.test is None and words in each.why_untested for each in found.values())
    assert len(found) == 2 ** (len(between) + 1) - 1


def test_a_test_of_a_few_is_done_and_called_rough():
    effect = found_in(drawn({"view": 2}, {}, (4, 9), members=2))["view"]
    assert effect.test
    assert "The smallest cell has only 4 groups" in said(effect)
    assert "only" not in said(found_in(drawn({"view": 2}, {}, (5, 5)))["view"])


def test_scores_that_do_not_vary_get_no_f():
    table = drawn({"view": 2}, {"speed": 2}, (5, 5))
    assert all("do not vary" in each.why_untested for each in found_in(table.assign(value=0.1)).values())
    found = found_in(table.assign(value=table.groupby("unit").value.transform("mean") + 0.1 * (table[SPEED] == "s2")))
    assert found["view"].test
    assert "every participant has the very same difference" in found["speed"].why_untested


def test_a_factor_of_one_block_is_tested_there_and_blocks_are_compared_whole():
    table = drawn({"view": 2}, {"block": 2, "speed": 2}, (8, 8))
    table = table[(table.block == "b2") | (table[SPEED] == "s1")]
    table.loc[table.block == "b1", SPEED] = ""
    found = found_in(table)
    assert set(found) == {"view", "speed", "block", "view * speed", "view * block"}
    assert found["speed"].p == pytest.approx(found_in(table.query("block == 'b2'"))["speed"].p)
    by_block = table.groupby(["unit", VIEW, "block"]).value.mean().groupby(["unit", VIEW]).mean()
    assert found["view"].p == pytest.approx(stats.ttest_ind(by_block[:, "v1"], by_block[:, "v2"]).pvalue)
    assert "block is confounded with speed" in said(found["block"])
    assert found["speed"].notes == []


def test_factors_that_go_together_get_no_interaction_and_each_names_the_other():
    table = drawn({}, {"block": 2}, (8,))
    found = found_in(table.assign(session=table.block.map({"b1": 1, "b2": 2})))
    assert set(found) == {"block", "session"}
    assert "block is confounded with session" in said(found["block"])
    assert "session is confounded with block" in said(found["session"])


def test_blocks_that_people_had_on_different_days_are_not_confounded_with_the_day():
    table = drawn({}, {"block": 2}, (8,))
    is_first = (table.block == "b1") == (table.unit < "U4")
    found = found_in(table := table.assign(session=np.where(is_first, 1, 2)))
    assert set(found) == {"block", "session"}
    assert [found[name].p for name in found] == pytest.approx([paired_p(table, name) for name in found])
    assert not any(each.notes for each in found.values())


def test_a_missing_combination_leaves_each_factor_its_own_fair_comparison():
    table = drawn({}, {"speed": 2, "cows": 2}, (8,))
    found = found_in(table := table[(table[SPEED] == "s1") | (table[COWS] == "c1")])
    assert set(found) == {"speed", "cows"}
    assert found["speed"].p == pytest.approx(paired_p(table[table[COWS] == "c1"], SPEED))
    assert "leaves out cows = c2, where nobody has a score, or not at every level" in said(found["speed"])


def test_conditions_are_compared_in_the_blocks_that_both_have():
    table = drawn({"condition": 2}, {"block": 3}, (8, 8))
    found = found_in(table := table.query("block == 'b1' or (block == 'b2') == (condition == 'c1')"))
    assert found["condition"].p == pytest.approx(found_in(table.query("block == 'b1'"))["condition"].p)
    assert "leaves out the blocks that only some conditions have (b2, b3), and uses only b1" in said(found["condition"])
    assert "do not have two blocks in common" in found["block"].why_untested


def test_conditions_with_no_block_in_common_are_tested_and_called_confounded():
    table = drawn({"condition": 2}, {"speed": 2}, (8, 8))
    found = found_in(table.assign(block=table.condition + "-own"))
    assert {name: each.p for name, each in found.items()} == {name: each.p for name, each in found_in(table).items()}
    assert "condition is confounded with block" in said(found["condition"])
    assert found["speed"].notes == []


def test_a_factor_of_one_condition_s_own_block_is_tested_among_its_people():
    table = drawn({"condition": 2}, {"block": 2, "speed": 2}, (8, 8)).query("block == 'b1' or condition == 'c2'")
    table.loc[table.block == "b1", SPEED] = ""
    effect = found_in(table)["speed"]
    assert effect.p == pytest.approx(paired_p(table.query("block == 'b2'"), SPEED))
    assert effect.notes == []


def test_a_factor_between_people_that_follows_from_another_is_not_tested():
    found = found_in(drawn({"condition": 2, "view": 2}, {"speed": 2}, (8, 0, 0, 8)))
    assert found["speed"].test
    assert "confounded with condition, from which its level follows" in found["view"].why_untested
    assert "condition is confounded with view" in said(found["condition"])


def test_someone_with_no_condition_and_a_condition_with_nobody_are_named():
    table = drawn({"condition": 2}, {}, (8, 8))
    table.loc[table.unit == "U0", "condition"] = ""
    effect = found_in(table, written={"condition": ["c2", "c3", "c1"]})["condition"]
    assert effect.levels == {"condition": ("c2", "c1")}
    assert "leaves out 1 participant with no single condition: U0" in said(effect)
    assert "no scores for condition “c3”" in said(effect)


def test_partners_in_different_conditions_are_compared_within_their_pair():
    table = drawn({}, {}, (8,), members=2)
    table["condition"] = table.participant.str[-1]
    assert found_in(table)["condition"].p == pytest.approx(paired_p(table, "condition"))


def test_a_level_that_was_renamed_midway_is_said_to_leave_no_test():
    table = drawn({}, {"speed": 2}, (8,))
    table.loc[(table.unit < "U4") & (table[SPEED] == "s2"), SPEED] = "slow"
    assert "nobody has a score at all the levels of speed" in found_in(table)["speed"].why_untested


def test_too_many_factors_are_refused_quickly():
    names = [f"f{number}" for number in range(MOST_FACTORS + 1)]
    found = found_in(drawn({}, dict.fromkeys(names, 2), (2,), trials=1))
    assert list(found) == names
    assert f"the limit is {MOST_FACTORS}" in found["f0"].why_untested


def played(sequences, starts=lambda who, level: "single 1"):
    """Each participant's levels of speed, in their order."""
    return pd.DataFrame(
        {"participant": f"U{who}", "position": at, "start": starts(who, level), SPEED: f"s{level}"}
        | {"condition": "", "block": "", "session": 1}
        for who, own in enumerate(sequences)
        for at, level in enumerate(own)
    )


@pytest.mark.parametrize(
    ("sequences", "words"),
    [
        (["112233", "112233", "11233"], "confounded with order: everyone had “s1”, then “s2”, then “s3”"),
        (["112233", "113322"], "confounded with order, in part: “s1” always came before “s2” and “s3”"),
        (["123123", "123123"], "its levels came in the same sequence for everyone"),
        (["112233", "332211"], None),
        (["123123", "132213"], None),
    ],
)
def test_a_factor_that_is_confounded_with_order_is_said_to_be(sequences, words):
    notes = said(found_in(drawn({}, {"speed": 3}, (8,)), played=played(sequences))["speed"])
    assert words in notes if words else notes == ""


def test_a_factor_that_is_confounded_with_the_trials_is_said_to_be():
    trials = played(["12", "21"], lambda who, level: f"single {level}")
    found = found_in(drawn({}, {"speed": 2, "cows": 2}, (8,)), played=trials.assign(**{COWS: ""}))
    assert "speed is confounded with the trials" in said(found["speed"])
    assert said(found["speed * cows"]) == said(found["speed"])
    assert found["cows"].notes == []


def test_groups_that_had_other_trials_or_other_orders_are_said_to_have():
    table = drawn({"condition": 2}, {"block": 2}, (8, 8))
    trials = table[["participant", "position", "condition", "block", "session"]].assign(start="single 1")
    assert "condition is" not in said(found_in(table, played=trials)["condition"])
    assert "condition is confounded with the trials" in said(
        found_in(table, played=trials.assign(start=trials.condition))["condition"]
    )
    backwards = trials.assign(position=np.where(trials.condition == "c1", trials.position, 10 - trials.position))
    assert "the conditions had the blocks in different orders" in said(found_in(table, played=backwards)["condition"])


def test_a_judgement_with_no_factor_is_the_one_sample_t_test():
    observed = Drawn({}, {}, (9,)).observed()
    assert effects_in(observed) == []
    (effect,) = effects_in(replace(observed, chance={"time": 35}))
    assert effect.p == pytest.approx(stats.ttest_1samp(observed.table.groupby("unit").value.mean(), 35).pvalue)


def test_a_crossover_that_is_written_with_conditions_has_its_sessions_tested():
    table = drawn({"condition": 2}, {"session": 2}, (8, 8))
    found, plain = found_in(table.assign(block=table.condition + table.session.astype(str))), found_in(table)
    assert [found[name].p for name in plain] == [each.p for each in plain.values()]
    assert "session is confounded with block" in said(found["condition * session"])


def test_blocks_in_a_fixed_order_are_no_confound_of_the_groups_changes():
    table = drawn({"condition": 2}, {"block": 2}, (8, 8))
    found = found_in(
        table, played=table[["participant", "position", "condition", "block", "session"]].assign(start="1")
    )
    assert "confounded with order" in said(found["block"])
    assert found["condition * block"].notes == []


def test_time_outs_and_unequal_limits_are_in_the_notes():
    table = drawn({"view": 2}, {"speed": 2}, (20, 20), members=2).assign(measure="duration_s")
    table["value"] = table.groupby(["unit", "position"]).value.transform("mean")
    table["censored"] = (table[SPEED] == "s1") & (table.value > 50)
    table.loc[table.censored, "value"] = 50
    paths = table.assign(measure="path_length_m", value=table.value.mask(table.censored), censored=False)
    found = {(each.measure, each.name): said(each) for each in effects_in(Observed(pd.concat([table, paths])))}
    assert (
        f"{table.censored.sum() // 2} of these 240 trials timed out. A time-out counts" in found["duration_s", "view"]
    )
    assert "rest on the easier trials" in found["path_length_m", "view"]
    assert ["time limits differ" in found["duration_s", name] for name in ("view", "speed")] == [False, True]


def test_every_block_weighs_the_same_and_must_be_whole_though_a_test_averages_over_its_levels():
    table = drawn({"view": 2}, {"session": 2, "block": 2, "speed": 2}, (8, 8))
    table = table.assign(block=table.block + table.session.astype(str))
    table = table[(table.block != "b11") | (table[SPEED] == "s1")]
    table.loc[table.block == "b11", SPEED] = ""
    table.loc[(table.unit == "U0") & (table.block == "b21") & (table[SPEED] == "s2"), "value"] = np.nan
    effect = found_in(table)["session"]
    by_block = table.query("unit != 'U0'").groupby(["session", "block", "unit"]).value.mean()
    assert effect.test.data.scores.mean(axis=0) == pytest.approx(by_block.groupby("session").mean().to_numpy())
    assert "with an empty cell (block = b21 & speed = s2): U0" in said(effect)


def test_sessions_are_in_the_order_of_their_numbers_which_is_no_confound():
    table = drawn({}, {"session": 2}, (8,))
    table["session"] += 8
    effect = found_in(table, played=table.assign(start="1"))["session"]
    assert (effect.levels, effect.notes) == ({"session": ("9", "10")}, [])


def test_one_group_whose_members_were_in_different_conditions_is_left_out():
    table = drawn({"condition": 2}, {}, (6, 6), members=2)
    table.loc[table.participant == "U0-1", "condition"] = "c2"
    assert "leaves out 1 group with no single condition: U0" in said(found_in(table)["condition"])


def test_one_person_s_order_is_no_confound_and_nor_are_the_trials_of_other_blocks():
    table = drawn({"condition": 2}, {"block": 2}, (8, 8))
    trials = table.assign(position=np.where(table.condition == "c1", table.position, 10 - table.position), start="1")
    assert found_in(table, played=trials.query("unit == 'U0'"))["block"].notes == []
    assert found_in(table, played=trials.query("unit in ('U0', 'U9')"))["condition"].notes == []
    elsewhere = pd.concat([played(["12", "21"]), played(["1"], lambda *_: "other").assign(block="other")])
    assert found_in(drawn({}, {"speed": 2}, (8,)), played=elsewhere)["speed"].notes == []
