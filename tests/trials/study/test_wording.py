"""The words for people at home, and for the experimenter who is not beside them."""

import pytest

from game.online.server_messages import SentLabels
from herdlab import study_status
from tests.support import ROOT
from trials.study.design.advice.ordinals import which_trials
from trials.study.design.advice.recruiting import texts_for_a_lab
from trials.study.design.labels import Labels
from trials.study.design.protocol import Protocol


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ([1], "their 1st trial"),
        ([3, 2, 2], "their 2nd and 3rd trials"),
        ([1, 2, 3, 4, 11, 13, 22], "their 1st to 4th, 11th, 13th and 22nd trials"),
    ],
)
def test_trials_are_named_by_their_place(orders, words):
    assert which_trials(orders) == words


def test_no_default_phrase_for_online_names_the_experimenter():
    assert [name for name, phrase in Labels() if "experimenter" in (phrase or "")] == ["declined"]


def test_a_reworded_default_is_no_change_to_a_study_that_has_begun():
    everyone = study_status(ROOT / "tests/samples/recruited-v3")
    assert everyone
    assert [warning for each in everyone for warning in each.warnings if "labels" in warning] == []


def test_a_translated_study_is_sent_its_own_words_for_the_later_labels():
    sent = SentLabels(
        **dict(Labels(answer_needed="Bitte antworten.", small_window="Größer, bitte.", idle_note="Zu lange."))
    )
    assert (sent.slider_hint, sent.slider_needed, sent.rows_needed) == ("", "Bitte antworten.", "Bitte antworten.")
    assert (sent.zoom_out, sent.idle_note) == ("Größer, bitte.", "Zu lange.")
    assert dict(SentLabels(**dict(Labels()))) == dict(Labels())


def test_a_text_that_needs_an_experimenter_in_the_room_is_pointed_out():
    protocol = Protocol(
        version=2,
        name="Test",
        texts={"consent": "(Experimenter: replace this.)", "debrief": "Please tell the\nexperimenter."},
        labels={"closed": "Ask the experimenter.", "declined": "Tell the experimenter.", "declined_online": "Bye."},
        blocks=[{"name": "main", "set": "single", "instructions": "Call the experimenter."}],
    )
    assert [doubt.partition(",")[0] for doubt in texts_for_a_lab(protocol)] == [
        'texts.debrief says "tell the experimenter"',
        'blocks[1].instructions says "Call the experimenter"',
        'labels.closed says "Ask the experimenter"',
    ]
