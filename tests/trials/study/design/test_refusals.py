"""Bad designs are refused with their row and cause, and the good ones beside them are not."""

import sys
from pathlib import Path

import pytest

from herdlab import HerdlabError
from tests.trials.study.design.written import FOG, HEAD, MAIN, cows, factor, refusal, study_of, write_set
from trials.code.trust import asking_through
from trials.study.design.advice.recruiting import recruiting_doubts

OTHER = MAIN.replace("main", "other")
CONDITIONS = '[[conditions]]\nname = "a"\n[[conditions]]\nname = "b"\nsettings = { %s }\n'
PERSON, MODEL = "person = { players = 2, teammates = 0 }", "model = { players = 1, teammates = 1%s }"
BLIND = "online.blind = true\nsettings.time_limit_s = 30\n"
WHO = '[[questions]]\nkey = "who"\ntext = "Who?"\ntype = "choice"\noptions = ["A", "B"]\nwhen = "after-trial"\n'
JUDGES = WHO + 'judges = "fog"\n'
UNTIL = "until = { contained = 2, max_trials = 4 }\n"


def staircase(setting="sight_m", **changes):
    keys = {"start": 40, "step": -5, "min": 5, "max": 60} | changes
    given = "".join(f", {key} = {value}" for key, value in keys.items() if value is not None)
    return f'staircase = {{ setting = "{setting}"{given} }}\n'


def changing(settings, varies="within"):
    return factor(f"a = {{}}, b = {{ {settings} }}", "x", varies)


def many(count, varies="within", levels=50):
    own = ", ".join(f"l{number} = {{}}" for number in range(levels))
    return "".join(factor(own, f"f{number}", varies) for number in range(count))


REFUSED = [
    # Levels that change nothing.
    (factor("a = {}, b = {}, c = { sight_m = 9 }") + MAIN, "levels", "remove b and add shares = { a = 2 }"),
    (changing("sensitivity = 1") + MAIN, "levels", "b: this level changes nothing in block main"),
    (factor("a = { sensitivity = 1 }, b = {}") + MAIN, "levels", "levels.a: this level changes nothing"),
    (changing("parameters.cows.max_speed = 3.55") + MAIN, "levels", "max_speed has the same value in both"),
    (changing('view = "first-person"', "between") + MAIN, "levels", "changes nothing: it gives the same trials as a"),
    (changing("parameters.merino.zone_radius = 9") + MAIN, "levels", "merino does not play there"),
    (changing("parameters.dpmp-sca.k_g = 9") + MAIN, "levels", "dpmp-sca does not play there"),
    (changing('herder = "still"') + MAIN, "levels", "no model has a seat"),
    (changing('teammate_name = "Sam"') + MAIN, "levels", "there is no teammate"),
    (changing("teammates = 0") + MAIN, "levels", "changes nothing"),
    (changing("start_in_pen = true") + MAIN, "levels", "no herder starts in a flock's pen"),
    (changing("minimap = true") + MAIN + 'settings.view = "top-down"', "levels", "belongs to the first-person view"),
    (changing("events = [{ at_s = 3, sensitivity = 1 }]") + MAIN, "levels", "its events change nothing"),
    (changing("events = [{ at_s = 3, pointers = true }]") + MAIN + 'settings.view = "top-down"', "levels", "events"),
    (factor() + MAIN + OTHER + "settings.sight_m = 20", "levels", "overrides what the blocks vary (blocks[2].settings"),
    (factor() + MAIN + "practice = 2", "factors", "its blocks have only practice"),
    # Erased differences.
    (factor() + changing("sight_m = 9") + MAIN, "sight_m = 9", "fog sets this too (factors[1].levels.foggy.sight_m)"),
    (changing("sight_m = 9") + factor(varies="between") + MAIN, "sight_m = 9", "the factor fog sets this too"),
    (factor(varies="between") + MAIN + "settings.sight_m = 9", "sight_m = 9", "(factors[1].levels.foggy.sight_m)"),
    (CONDITIONS % "sight_m = 9" + factor() + MAIN, "levels", "conditions vary (conditions[2].settings.sight_m)"),
    (
        changing("events = [{ at_s = 1, sight_m = 9 }]", "between") + MAIN + "settings.events = []",
        "events = []",
        "x var",
    ),
    # The factor's own keys.
    (factor() + factor("a = {}, b = { status = true }", "Fog") + MAIN, "Fog", "two factors are called 'Fog'"),
    (factor(name="Block") + MAIN, "Block", "the tables have a column block"),
    (factor(name="cow speed") + MAIN, "cow speed", "a factor's name is a letter"),
    (factor("a = {}, A = { sight_m = 9 }") + MAIN, "levels", "only capitals tell this level from 'a'"),
    (factor('"a " = {}, b = { sight_m = 9 }') + MAIN, "levels", "a level needs a name"),
    (factor("a = { sight_m = 9 }") + MAIN, "levels", "at least two levels"),
    (factor("a = 1, b = 2") + MAIN, "levels", "each level is a name and a table of settings"),
    (changing("settings = { sight_m = 9 }") + MAIN, "levels", "without the word settings"),
    (changing('veiw = "top-down"') + MAIN, "levels", "levels.b.veiw: unknown key; did you mean 'view'?"),
    (changing('herder = "stil", teammates = 1') + MAIN, "levels", "levels.b.herder: unknown herder"),
    (changing("parameters.cows.zone_radius = 30") + MAIN, "levels", "starts inside the zone"),
    (changing('teammate_name = "牛", teammates = 1') + MAIN, "format", "font: latin lacks the characters 牛"),
    (factor(more='blocks = ["mian"]') + MAIN, "mian", "did you mean 'main'?"),
    (factor(more='blocks = ["tutorial"]') + "[[blocks]]\ntutorial = true\n" + MAIN, "blocks = ", "its own two trials"),
    (factor(varies="between", more='blocks = ["main"]') + MAIN, "blocks = ", "all of a person's blocks"),
    (factor(varies="between", more="shares.clear = 2") + MAIN, "shares", "equally many people"),
    (factor(more="shares.claer = 2") + MAIN, "shares", "did you mean 'clear'?"),
    (factor() + MAIN + UNTIL, "factors", "until may end block main before each level"),
    (factor("two = { players = 2 }, three = { players = 3 }") + MAIN, "levels", "a group stays together"),
    # Sizes.
    (many(20) + MAIN, "levels", "is played over a thousand million times; the limit is 2000"),
    (many(20, "between") + MAIN, "levels", "cells between people; the limit is 10,000"),
    (many(2, levels=40) + MAIN, "[[blocks]]", "has 3200 trials for each participant; the limit is 2000"),
    (many(2, "between") + MAIN.replace("set.toml", "single"), "levels", "50,000 different trials"),
    (changing("status = true") + MAIN + staircase(max_trials=1001), "[[blocks]]", "has 2002 trials"),
    # Runs.
    (factor() + MAIN.replace("shuffle", "fixed") + "max_run = 2", "max_run", 'add order = "shuffle"'),
    (MAIN + "max_run = 2", "max_run", "no factor varies in this block"),
    (factor(more="shares.clear = 4") + MAIN + "max_run = 2", "max_run", "8 of the block's 10 trials have fog = clear"),
    (factor(more="shares.clear = 4") + MAIN + "max_run = 3\nrepeats = 2", "max_run", "least that can be met is 4"),
    (changing("status = true") + MAIN + staircase() + "max_run = 2", "max_run", "staircases take turns"),
    # Events.
    (MAIN + "settings = { time_limit_s = 9, events = [{ at_s = 9, sight_m = 9 }] }", "events", "time limit of 9 s"),
    (
        "settings.time_limit_s = 9\n" + changing("events = [{ at_s = [5, 10], sight_m = 9 }]") + MAIN,
        "levels",
        "ends at 10",
    ),
    (changing("time_limit_s = 4") + MAIN + "settings.events = [{ at_s = 5, sight_m = 9 }]", "events", "levels.b.time"),
    (
        MAIN + staircase("time_limit_s") + "settings.events = [{ at_s = 6, sight_m = 9 }]",
        "events",
        "staircase can lower",
    ),
    (changing("events = [{ at_s = [9, 5], sight_m = 9 }]") + MAIN, "levels", "a range begins with the earlier time"),
    (changing("events = [{ at_s = 5, parameters.cows.zone_radius = 9 }]") + MAIN, "levels", "cannot change during"),
    (MAIN + "settings.events = [{ at_s = 5, parameters.dpmp-sca.k_g = 9 }]", "events", "it has no model herder"),
    # Staircases.
    (MAIN + staircase("sight"), "staircase", "did you mean 'sight_m'?"),
    (MAIN + staircase("alpha"), "staircase", "did you mean 'parameters.cows.alpha'?"),
    (MAIN + staircase("parameters.cows.alfa"), "staircase", "did you mean 'alpha'?"),
    (MAIN + staircase("view"), "staircase", "view is not a number"),
    (MAIN + staircase("parameters.cows.stays_contained"), "staircase", "is not a number"),
    (MAIN + staircase("teammates"), "staircase", "the seats are settled"),
    (MAIN + staircase("parameters.dpmp-sca.k_g"), "staircase", "dpmp-sca does not play in trial 1"),
    (MAIN + staircase(step=0), "staircase", "step: a step of 0 never moves"),
    (MAIN + staircase(start=61), "staircase", "start: 61 is not between min and max"),
    (MAIN + staircase(start=4), "staircase", "start: 4 is not between min and max"),
    (MAIN + staircase(min=60), "staircase", "min must be less than max"),
    (MAIN + staircase(min=None), "staircase", "min: the staircase can reach -55"),
    (MAIN + staircase("herder_speed", start=5), "staircase", "max: the staircase can reach 60"),
    (MAIN + staircase("parameters.cows.zone_radius", start=9, max=30), "staircase", "starts inside the zone"),
    (MAIN.replace("set.toml", "foragers") + staircase("parameters.foragers.sight", step=-0.5), "stair", "whole number"),
    (MAIN + staircase(reversals=2), "staircase", "the threshold leaves out the first 2"),
    (MAIN + staircase(max_trials=5), "staircase", "a threshold takes at least 6 trials"),
    (MAIN + staircase() + UNTIL, "until", "the staircase ends the block by itself"),
    (MAIN + staircase() + "repeats = 2", "repeats", "remove repeats"),
    (MAIN + staircase() + "practice = 2", "staircase", "all of the block's trials are practice"),
    ("[[blocks]]\ntutorial = true\n" + staircase(), "staircase", "remove staircase"),
    (factor() + MAIN + staircase(), "staircase", "factors[1].levels.foggy.sight_m sets this too"),
    (MAIN + staircase() + "settings.sight_m = 9", "staircase", "blocks[1].settings.sight_m sets this too"),
    (CONDITIONS % "sight_m = 9" + MAIN + staircase(), "staircase", "conditions[2].settings.sight_m sets"),
    ("settings.events = [{ at_s = 1, sight_m = 9 }]\n" + MAIN + staircase(), "staircase", "settings.events[1] sets"),
    (changing("status = true") + "shares.a = 2\n" + MAIN + staircase(), "shares", "a whole staircase for each level"),
    (factor(f"{PERSON}, {MODEL % ''}") + MAIN + staircase(), "staircase", "fields of their own"),
    (BLIND + MAIN + "settings.players = 2\n" + OTHER + "settings.teammates = 1\n" + UNTIL, "until", "of their own"),
    # Judging.
    (factor() + JUDGES.replace('"after-trial"', '"after"') + MAIN, "judges", 'needs when = "after-trial"'),
    (factor() + JUDGES.replace("choice", "multiple") + MAIN, "judges", 'needs type = "choice"'),
    (factor() + JUDGES + 'correct = "A"\n' + MAIN, "correct", "remove correct"),
    (factor(name="fogs") + JUDGES + MAIN, "judges", "there is no factor 'fog'; did you mean 'fogs'?"),
    (factor(varies="between") + JUDGES + MAIN, "judges", "varies between people"),
    (factor(FOG + ", thick = { sight_m = 5 }") + JUDGES + MAIN, "options", "in this order: clear, foggy, thick"),
    (factor(more='blocks = ["main"]') + JUDGES + 'blocks = ["other"]\n' + MAIN + OTHER, '["other"]', "does not vary"),
    # Blinding.
    (BLIND + MAIN, "blind", "nothing to hide, as no trial has a teammate"),
    (BLIND + MAIN + "settings.players = 2", "blind", "every teammate is a person"),
    (BLIND + factor(f"""{PERSON}, {MODEL % ', teammate_name = "Bot"'}""") + MAIN, "levels", "teammate_name tells"),
    (BLIND + factor(f"{PERSON}, {MODEL % ', time_limit_s = 9'}") + MAIN, "levels", "time_limit_s tells"),
    (BLIND + factor(f"{PERSON}, {MODEL % ', events = [{ at_s = 1, sight_m = 9 }]'}") + MAIN, "levels", "an event on"),
    (
        BLIND + factor("person = { players = 2 }, model = {}") + MAIN + OTHER + "settings.teammates = 1",
        "levels",
        "(1, not 2)",
    ),
    # Blocks.
    ('[[blocks]]\nname = "main"\n', "[[blocks]]", "blocks[1].set: this is missing"),
    (MAIN + "clip_s = [0, 5]", "clip_s", "this block has no watch"),
]


@pytest.mark.parametrize(("text", "at", "cause"), REFUSED, ids=[cause for _, _, cause in REFUSED])
def test_a_bad_design_is_refused_at_its_row(text, at, cause):
    assert cause in refusal(text, at)


ALPHA = "parameters.cows.alpha = 5"
LATE = "settings.events = [{ at_s = 9, sight_m = 9 }]"
REFUSED_WITH_A_SET = [
    (["", ALPHA], changing("parameters.cows.alpha = 9") + MAIN, "levels", "trial 2 of main (set.toml) has 5"),
    (["", "settings.sight_m = 9"], factor() + MAIN, "levels", "trial 2 of set.toml has settings that override this"),
    (["", "settings.events = []"], changing("events = [{ at_s = 1, sight_m = 9 }]") + MAIN, "levels", "remove events"),
    (["", ALPHA], MAIN + staircase("parameters.cows.alpha"), "staircase", "alpha in trial 2 of set.toml sets"),
    (["settings.sight_m = 9"], MAIN + staircase(), "staircase", "sight_m in trial 1 of set.toml sets"),
    (["", LATE], MAIN + "settings.time_limit_s = 5", "set =", "events[1].at_s in trial 2 of set.toml: an event must"),
    (cows("one", "", "three", ""), MAIN, "set =", "the factor cows has no level in trials 2, 4"),
    (cows("one", "three"), factor(name="Cows") + MAIN, "set =", "and so does factors[1]"),
    (cows("one", "one"), WHO + 'judges = "cows"\n' + MAIN, "judges", "cows varies within no block"),
    (
        cows("one", "three"),
        WHO + 'judges = "cows"\n' + MAIN + OTHER + "trials = [2, 1]",
        "judges",
        "three, one in block",
    ),
]


@pytest.mark.parametrize(
    ("trials", "text", "at", "cause"), REFUSED_WITH_A_SET, ids=[each[3] for each in REFUSED_WITH_A_SET]
)
def test_a_design_that_does_not_fit_its_set_names_both_places(trials, text, at, cause):
    write_set(*trials)
    assert cause in refusal(text, at)


def test_two_sets_must_spell_a_level_one_way():
    write_set(*cows("one", "three"))
    write_set(*cows("One"), name="more.toml")
    assert "both 'one' and 'One'" in refusal(MAIN + OTHER.replace("set.toml", "more.toml"), "more.toml")


NEW_KEYS = [
    (factor("a = {}, b = { status = true }") + MAIN, "[[factors]]"),
    ('markers = "lsl"\n' + MAIN, "markers"),
    ("online.blind = true\n" + MAIN + "settings.teammates = 1", "blind"),
    (MAIN + staircase(), "staircase"),
]


@pytest.mark.parametrize(("text", "at"), [*NEW_KEYS, (MAIN + "max_run = 2", "max_run"), (JUDGES + MAIN, "judges")])
def test_the_new_keys_need_version_3(text, at):
    assert "this needs version = 3" in refusal(text, at, HEAD.replace("3", "2"))


def test_only_a_study_with_a_new_key_needs_the_later_formats():
    texts = [MAIN, "online.blind = false\n" + MAIN, *(text for text, _ in NEW_KEYS)]
    assert [study_of(text).protocol.has_later_keys for text in texts] == [False, False, True, True, True, True]


@pytest.mark.parametrize(
    "text",
    [
        *(factor(name=name) + MAIN for name in ("view", "speed", "cows", "gain", "teammate", "partner", "source")),
        factor(more='blocks = ["main"]') + changing("sight_m = 9") + 'blocks = ["other"]\n' + MAIN + OTHER,
        factor(varies="between") + MAIN + OTHER + "practice = 2\nsettings.sight_m = 9",
        factor(more='blocks = ["main"]') + MAIN + OTHER + UNTIL,
        factor('"cle\u0301" = {}, b = { sight_m = 9 }', more='shares."cl\u00e9" = 2') + MAIN,
        changing("events = []") + MAIN + LATE,
        CONDITIONS % "events = [{ at_s = 1, minimap = true }]" + MAIN + LATE,
        CONDITIONS % 'herder = "still"' + changing("teammates = 1") + MAIN,
        "settings.sight_m = 9\n" + MAIN + staircase() + "settings.players = 2",
        MAIN + staircase(min=None, max=None, step=-1),
        BLIND + factor(f"""{PERSON}, {MODEL % ', herder = "dpmp-embodied"'}""") + MAIN,
        BLIND + 'online.no_partner = "model"\n' + MAIN + "settings.players = 2",
        BLIND + MAIN + staircase() + "settings.teammates = 1",
    ],
)
def test_a_sound_design_gets_neither_an_error_nor_a_warning(text, caplog):
    study_of(text)
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (factor() + MAIN.replace('order = "shuffle"\n', ""), "everyone meets the levels in the same order"),
        (factor() + MAIN + "max_run = 1", "will simply alternate"),
        (MAIN + staircase(step=5), "more sight_m is easier; did you mean -5?"),
        (factor() + JUDGES.replace('"A", "B"', '"Foggy", "Clear"') + MAIN, "'Foggy' counts as clear"),
        (CONDITIONS % 'view = "top-down"' + changing("minimap = true") + MAIN, "with condition = b, this level gives"),
        ('markers = "lsl"\n' + MAIN + "settings.players = 2", "only `herdlab run` sends markers"),
        ("online.blind = true\n" + factor(f"{PERSON}, {MODEL % ''}") + MAIN, "waits out the time limit"),
    ],
)
def test_a_doubtful_design_gets_a_warning(text, warning, caplog):
    study_of(text)
    assert len(caplog.messages) == 1
    assert warning in caplog.text


def test_a_judging_question_is_asked_only_where_its_factor_varies():
    study = study_of(factor(more='blocks = ["other"]') + JUDGES + MAIN + OTHER)
    assert study.protocol.questions[0].blocks == ("other",)


@pytest.mark.parametrize("level", ["b", "trial"])
def test_code_that_a_level_names_is_not_run_untrusted(level):
    Path("levels_own.py").write_text("raise SystemExit")
    with asking_through(lambda _: False), pytest.raises(HerdlabError, match="which you chose not to run"):
        study_of(factor(f'a = {{}}, {level} = {{ herder = "levels_own:Mine", teammates = 1 }}') + MAIN)
    assert "levels_own" not in sys.modules


def test_practice_is_checked_only_at_the_level_that_it_is_played_at():
    write_set("settings.events = [{ at_s = 9, minimap = true }]", "")
    study = study_of(changing("time_limit_s = 5") + MAIN + "practice = 1")
    assert [(each.trial.id, each.levels["x"]) for each in study.variants()] == [(1, "a"), (2, "a"), (2, "b")]
    assert "changes nothing" in refusal(changing("sensitivity = 1") + MAIN + "practice = 1", "levels")


def test_a_level_may_clear_events_that_differ_between_blocks_but_a_study_not_those_of_its_sets():
    study_of(changing("events = []") + MAIN + LATE + "\n" + OTHER + LATE.replace("9", "5"))
    write_set(head=LATE, name="more.toml")
    text = "settings.events = []\n" + MAIN + OTHER.replace("set.toml", "more.toml")
    assert "erases a difference that the sets make" in refusal(text, "events")


def test_a_sets_event_on_the_herder_does_not_keep_a_person_from_playing_it():
    write_set("settings.events = [{ at_s = 1, parameters.dpmp-sca.k_g = 9 }]")
    assert [len(each.settings.events) for each in study_of(MAIN).variants()] == [1]


def test_advice_on_recruiting_knows_of_groups_that_only_a_level_makes():
    protocol = study_of(factor(f"{PERSON}, {MODEL % ''}") + MAIN + OTHER + "session = 2").protocol
    assert "a group must meet again" in " ".join(recruiting_doubts(protocol))
