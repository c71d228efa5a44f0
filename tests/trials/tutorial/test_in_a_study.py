import json
import shutil
from pathlib import Path

import pytest

import herdlab
from agents.errors import HerdlabError
from tests.support import SAMPLES
from trials.settings.declaration import Presentation
from trials.study.design.captions import coaching_of
from trials.study.design.counterbalance import cell_count
from trials.study.design.labels import Labels
from trials.study.design.loading import load_study
from trials.study.preview.schedule import foreseen
from trials.study.records import read_record
from trials.study.steps import Asking, Playing
from trials.tutorial.coach import Advice

TUTORIAL = "[[blocks]]\ntutorial = true\n"
MAIN = '[[blocks]]\nname = "main"\nset = "single"\ntrials = [1, 2]\n'
TWO_CONDITIONS = '[[conditions]]\nname = "a"\n[[conditions]]\nname = "b"\n'
OWN_TEMPLATES = ("team", "trust", "two-day", "comprehension", "pair")


def study(text, version=3):
    Path("s").mkdir()
    Path("s/study.toml").write_text(f'version = {version}\nname = "s"\n{text}', encoding="utf-8")
    return load_study("s")


def trials_of(loaded, cell=0):
    return [step.trial for step in foreseen(loaded, cell) if isinstance(step, Playing)]


def test_a_dry_run_gets_through_it_and_its_logs_are_practice_that_verifies(cli):
    study(TUTORIAL + MAIN)
    done = herdlab.dry_run_study("s")
    record = read_record(next(Path("s").glob("*/dry1")))
    assert record.enrolment.version == 4
    logs = [record.finished[order] for order in (1, 2)]
    assert [(log.outcome, log.context["practice"], log.context["tutorial"]) for _, log in logs] == [
        ("contained", True, "guided"),
        ("contained", True, "unaided"),
    ]
    assert [log.events[0].value for _, log in logs] == ["look", "unaided"]
    assert "let_go" in [event.value for event in logs[0][1].events]
    for path, _ in logs:
        cli.text("verify", path)
    assert "tutorial" not in record.finished[3][1].context
    assert done.schedules["everyone"][0] == "Block tutorial: the tutorial, about 2 minutes"
    assert done.estimated_session_s > 120 + sum(record.finished[order][1].duration_s for order in (3, 4))


@pytest.mark.parametrize("template", OWN_TEMPLATES)
def test_our_own_templates_begin_with_it_and_have_time_limits(template):
    loaded = load_study(herdlab.init_study("s", template))
    for cell in range(cell_count(loaded.protocol)):
        trials = trials_of(loaded, cell)
        assert [trial.lesson for trial in trials[:3]] == ["guided", "unaided", None]
        assert all(trial.setup.time_limit_s <= 180 and trial.presentation.pointers for trial in trials[2:])


@pytest.mark.parametrize("template", ["single", "multi", "policy-validation"])
def test_the_paper_s_templates_have_nothing_that_it_lacked(template):
    trials = trials_of(load_study(herdlab.init_study("s", template)))
    assert not any(trial.lesson or trial.presentation.has_later_settings for trial in trials)


@pytest.mark.parametrize(("version", "turns"), [(1, False), (2, False), (3, True)])
def test_the_arrows_turn_from_version_3_on(version, turns):
    loaded = study(MAIN, version)
    shown = trials_of(loaded)[0].presentation
    assert (shown.turn_keys, shown.pointers, shown.herded_mark) == (turns, False, False)
    assert loaded.protocol.conventions.offers_more_controls == turns


def test_it_takes_how_one_sees_and_steers_from_the_study_and_nothing_of_its_world():
    settings = (
        '[settings]\nview = "top-down"\nsensitivity = 2\nturn_keys = false\nplayers = 2\nteammates = 1\n'
        'time_limit_s = 5\nsight_m = 15\npopulation = "merino"\nfeedback = "none"\n'
    )
    guided, unaided, main, _ = trials_of(study(settings + TUTORIAL + MAIN))
    for trial in (guided, unaided):
        setup, shown = trial.setup, trial.presentation
        assert (shown.view, shown.sensitivity, shown.turn_keys, shown.feedback) == ("top-down", 2, False, "time")
        assert (trial.players, len(setup.seats), setup.population) == (1, 1, "cows")
        assert (setup.time_limit_s, setup.field.sight_m) == (600, None)
    assert [trial.presentation.pointers for trial in (guided, unaided, main)] == [True, False, False]


def test_its_own_block_may_change_its_settings():
    guided, *_ = trials_of(study(TUTORIAL + "settings = { pointers = false, time_limit_s = 90 }\n" + MAIN))
    assert (guided.presentation.pointers, guided.setup.time_limit_s) == (False, 90)


def test_it_is_the_same_in_conditions_that_vary_the_world_or_the_aids():
    conditions = (
        '[[conditions]]\nname = "a"\nsettings = { pointers = true }\n'
        '[[conditions]]\nname = "b"\nsettings = { parameters = { cows = { alpha = 5 } } }\n'
    )
    loaded = study('block_order = "latin-square"\n' + conditions + TUTORIAL + MAIN + MAIN.replace("main", "more"))
    firsts = [trials_of(loaded, cell)[0] for cell in range(cell_count(loaded.protocol))]
    assert len(firsts) == 4
    assert all(first == firsts[0] and first.lesson == "guided" for first in firsts)


def test_it_has_its_own_titles_and_only_the_questions_that_name_it():
    asked = '[[questions]]\nkey = "{}"\ntext = "?"\nwhen = "after-block"\n'
    questions = asked.format("all") + asked.format("own") + 'blocks = ["tutorial"]\n'
    steps = foreseen(study(questions + TUTORIAL + MAIN + "practice = 1\n"), 0)
    shown = [step.question.key if isinstance(step, Asking) else step.title for step in steps]
    assert shown[:4] == ["Learn to play: 1 of 2", "Learn to play: 2 of 2", "own", "Practice 1 of 1"]
    assert shown.count("all") == 1


@pytest.mark.parametrize(
    ("line", "version", "words"),
    [
        ("", 2, "row 4.*tutorial.*needs version = 3"),
        ('set = "multi"', 3, "row 5.*remove set"),
        ("repeats = 2", 3, "row 5.*remove repeats"),
        ("pinned = false", 3, "row 5.*keeps its place"),
        ("settings = { players = 2 }", 3, "row 5.*one person with one cow"),
        ('settings = { population = "merino" }', 3, "row 5.*one person with one cow"),
    ],
)
def test_what_it_cannot_do_is_refused_by_row(line, version, words):
    with pytest.raises(HerdlabError, match=words):
        study(f"{TUTORIAL}{line}\n{MAIN}", version)


def test_its_words_are_labels_and_a_translated_study_is_told_of_those_it_lacks(caplog):
    labels = '[labels]\nstart = "Los"\nproceed = "Weiter"\ntutorial_look_keys = "Schau dich um"\nhint_wall = "Wand"\n'
    loaded = study(labels + TUTORIAL + MAIN)
    said = coaching_of(loaded.protocol.labels, Advice("look", 0, "wall"), Presentation(turn_keys=True))
    assert (said.text, said.hint) == (
        "Schau dich um",
        "Wand",
    )
    assert "tutorial_push" in caplog.text
    assert "hint_wall" not in caplog.text


def test_the_arrows_are_named_only_where_they_turn():
    said = [
        coaching_of(Labels(), Advice("look", 0, "controls"), Presentation(turn_keys=turns)) for turns in (False, True)
    ]
    assert [("right arrow" in each.text, "right arrow" in each.hint) for each in said] == [(False, False), (True, True)]


def test_the_pointers_are_named_only_where_they_are_drawn():
    shown = [Presentation(pointers=True), Presentation(pointers=True, view="top-down"), Presentation()]
    assert ["pointer" in coaching_of(Labels(), Advice("find_zone"), each).text for each in shown] == [
        True,
        False,
        False,
    ]


def test_virtual_participants_do_it_and_the_analysis_leaves_it_out_and_says_so(cli):
    study(TWO_CONDITIONS + TUTORIAL + 'conditions = ["a"]\n' + MAIN)
    cli.text("simulate", "s", "--participants", 2, "--jobs", 1)
    cli.text("analyze", "s", "--out", "r", "--jobs", 1)
    assert "1 of the participants (only in a) did a tutorial" in next(Path("r").glob("*.html")).read_text(
        encoding="utf-8"
    )
    sidecars = [json.loads(path.read_text()) for path in Path("s").glob("*/V001/logs/*tutorial*.json")]
    assert [each["outcome"] for each in sidecars] == ["contained"] * 2


def test_the_methods_name_the_aids_and_where_they_were_given(cli):
    study(TWO_CONDITIONS + MAIN)
    cli.text("simulate", "s", "--participants", 2, "--jobs", 1)
    for path in Path("s").glob("*/V002/logs/*.json"):
        path.chmod(0o644)
        path.write_text(json.dumps(json.loads(path.read_text()) | {"display": {"herded_mark": True}}))
    cli.text("analyze", "s", "--out", "r", "--jobs", 1)
    report = next(Path("r").glob("*.html")).read_text(encoding="utf-8")
    assert "Herded animals were marked in the condition b." in report
    assert "Pointers" not in report


def test_a_question_after_each_of_its_trials_is_refused_as_it_would_never_be_asked():
    with pytest.raises(HerdlabError, match=r"row 7.*no question follows a practice trial"):
        study('[[questions]]\nkey = "q"\ntext = "?"\nwhen = "after-trial"\nblocks = ["tutorial"]\n' + TUTORIAL + MAIN)


def test_pointers_that_only_people_who_look_from_above_would_get_are_refused():
    head = f'[settings]\nview = "top-down"\nminimap = true\n{TWO_CONDITIONS}settings = {{ pointers = true }}\n'
    with pytest.raises(HerdlabError, match=r"row 10.*belongs to the first-person view"):
        study(head + MAIN)
    with Path("s/study.toml").open("a") as file:
        file.write(MAIN.replace("main", "more") + 'settings = { view = "first-person" }')
    assert len(trials_of(load_study("s"))) == 4


@pytest.mark.parametrize(("blocks", "warned"), [(MAIN + TUTORIAL, True), (TUTORIAL + MAIN, False)])
def test_a_tutorial_that_comes_late_is_warned_of(blocks, warned, caplog):
    study(blocks)
    assert ("before they are taught" in caplog.text) == warned


def test_only_a_time_limit_of_the_study_s_own_is_told():
    loaded = study(TUTORIAL + TUTORIAL + 'name = "again"\nsettings = { time_limit_s = 90 }\n')
    told = [trial.briefing(Labels(), loaded.protocol.conventions).time_limit for trial in trials_of(loaded)]
    assert told == ["", "", "Time limit: 1:30", "Time limit: 1:30"]


def test_a_participant_who_was_stored_halfway_through_it_goes_on_from_there():
    record = read_record(Path(shutil.copytree(SAMPLES / "tutorial-v4", "s"), "dry-runs", "P1"))
    assert [event.value for event in record.finished[1][1].events] == ["look"]
    assert [(trial.lesson, trial.presentation.turn_keys) for trial in record.remaining] == [("unaided", True)]
    assert herdlab.dry_run_study("s", "P1", resume=True).progress.trials_done == 2
