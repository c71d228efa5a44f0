"""What a trial's events leave behind in free play."""

from pathlib import Path

from game.app.free_play import FreePlay
from game.app.preferences import Preferences
from game.app.race.bests import Bests
from game.play.trial_loop import look_of
from tests.support import make_setup
from trials.settings.declaration import Presentation

MAP, FOG = {"at_s": 1, "minimap": True}, {"at_s": 1, "sight_m": 9}


def test_a_best_is_for_the_same_events_but_aids_do_not_count():
    plain, aided, foggy = (Bests(Path(), "Ann").folder_of(make_setup(events=each)) for each in (None, [MAP], [FOG]))
    assert plain == aided != foggy


def test_an_aid_that_an_event_switched_on_is_off_again_in_the_next_trial(person):
    left = look_of(Presentation(minimap=True, influence_ring=True))
    usual = FreePlay(person.loader, Preferences(), [])._as_left(Presentation(), left, make_setup(events=[MAP]))
    assert (usual.minimap, usual.influence_ring) == (False, True)
