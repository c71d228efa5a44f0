"""Choosing what to play from the menu."""

import shutil

import numpy as np
import pygame

from game.app import games
from game.app.free_play import FreePlay
from game.app.gallery import Gallery
from game.app.games import Game
from game.app.menu import Menu
from game.app.preferences import Preferences
from tests.support import SAMPLES
from trials.sets.library import built_in_names


def test_every_built_in_set_is_offered_even_one_that_has_no_title(monkeypatch):
    assert {offer.game.source for offer in games.offers()} == set(built_in_names())
    monkeypatch.setattr(games, "_OFFERS", games._OFFERS[1:])
    assert games.offers()[-1].game == Game("single")


def test_keys_and_the_mouse_choose_among_pictures_that_all_differ(person):
    gallery = Gallery(person.loader)

    def choose(*steps, current="single"):
        return person.does(lambda: gallery.choose("", Game(current), "clear"), *steps)

    def click(card):
        pictures.extend(pygame.surfarray.array3d(person.window.surface.subsurface(c.rect)) for c in card._controls[:11])
        return [pygame.Event(pygame.MOUSEBUTTONDOWN, pos=card._controls[9].rect.center, button=1)]

    pictures = []
    assert choose(click) == Game("gate")
    tops = np.array(pictures, float)[:, 5:-5, 5:50]
    assert (abs(tops[:, None] - tops).mean(axis=(2, 3, 4)) + 9 * np.eye(11)).min() > 2
    assert choose("up down right space") == Game("foragers")
    assert choose("left return", current="harems") == Game("foragers")
    assert choose("down down down down return") is None
    assert choose("down down right right right return", "escape", "escape") is None


def test_a_choice_leads_straight_to_play_and_an_opened_file_is_offered_again(person, monkeypatch):
    shutil.copy(SAMPLES / "set-v1.toml", "mine.toml")
    played = []
    monkeypatch.setattr(FreePlay, "play", lambda _, setups, *rest: played.append(setups[0]))
    monkeypatch.setattr(pygame.display, "get_num_displays", lambda: 2)
    menu = Menu(person.loader, Preferences(), [], None)
    steps = [*("return", "down down right right return"), *("return", "right return", "down return")]
    person.does(menu.run, *steps, "return", "return", "up up return", "escape", "q")
    assert [(each.set_name, each.field.sight_m, each.person_seats) for each in played] == [
        ("rocks", 30, [0]),
        ("sample", None, [0]),
        ("sample", None, [0]),
    ]
    # The settings too, with the row for a second monitor.
    assert all(person.window.surface.get_rect().contains(card._card) for card in person.cards)
