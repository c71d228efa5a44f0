"""A replay shows a trial's events."""

import pytest

import herdlab
from game.display.style import ALARM
from game.replay.picture import Picture, Showing
from tests.support import make_set

FOG = {"at_s": 1, "sight_m": 9, "parameters": {"cows": {"influence_radius": 20}}}


@pytest.fixture
def picture_of(make_compositor):
    def make(events):
        log = herdlab.read_log(herdlab.simulate(make_set(), time_limit_s=2, events=events)[0].log)
        return Picture(make_compositor(), [log], lambda _: [""])

    return make


def words_at(picture, time, monkeypatch):
    words, lettering = [], picture._window.lettering
    with monkeypatch.context() as patch:
        patch.setattr(
            picture._window, "lettering", lambda *given, **more: words.append(given[0]) or lettering(*given, **more)
        )
        picture.draw(Showing(time))
    return words


def test_the_scene_changes_at_the_events_row(picture_of):
    (track,) = picture_of([FOG]).tracks
    scenes = [track.scene(time) for time in (0.98, 1, 2)]
    assert [(scene.field.sight_m, scene.influence_radius) for scene in scenes] == [(None, 10), (9, 20), (9, 20)]


def test_the_timeline_marks_and_names_an_event_and_a_card_tells_of_it_once_it_has_come(picture_of, monkeypatch):
    picture, told = picture_of([FOG]), "cows: influence_radius 20; fog at 9 m"
    before, after = (words_at(picture, time, monkeypatch) for time in (0.5, 1.5))
    assert (before.count(told), after.count(told)) == (1, 2)
    assert "Event at 1 s" in set(after) - set(before)
    assert picture._window.surface.get_at(picture.timeline.center)[:3] == ALARM
    assert not any("vent" in words for words in words_at(picture_of(None), 1.5, monkeypatch))


def test_crowded_events_are_cut_short(picture_of, monkeypatch):
    picture = picture_of([{**FOG, "at_s": at_s} for at_s in (0.02, 0.04, 0.06, 0.2, 0.4, 1.98)])
    assert any(words.startswith("cows") and words.endswith("…") for words in words_at(picture, 2, monkeypatch))
