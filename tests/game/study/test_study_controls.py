"""The controls of a study in the window, played here and on a server."""

import csv
import time
from pathlib import Path

import pygame
import pytest

import herdlab
from game.loading.loader import Loader
from game.online.client.link import Link
from game.online.client.window import join_in_a_window
from game.play.keyboard import Keyboard
from game.screens.page import Page
from game.study.sitting import Sitting
from tests.game.events import mouse, tap
from tests.game.online.served import ALONE, a_study, beside, logs_in, site_of
from tests.game.play.test_gamepad import DOWN, tilt
from tests.support import make_setup
from trials.logs.controls import devices_used, last_mouse_speed
from trials.logs.sidecar import Sidecar
from trials.study.design.loading import load_study
from trials.study.flow import Flow
from trials.study.session import Session

PRACTICE_FIRST = 'set = "single"\ntrials = [1, 2]\npractice = 1'
DOUBLING_THE_SPEED = tap("up") + tap("right") * 10


@pytest.fixture
def loader(make_compositor, monkeypatch):
    """In each trial the participant tilts a stick, pauses, tries to double the mouse's speed, and moves the mouse."""
    window, run, controls = make_compositor(50, (320, 180)).window, Page.run, Keyboard.controls

    def answer(page, keys=None, *rest, **options):
        if keys and pygame.K_SPACE in keys:
            for event in (DOUBLING_THE_SPEED if keys.get(pygame.K_ESCAPE) else []) + tap("space"):
                pygame.event.post(event)
        return run(page, keys, *rest, **options)

    def steer(keyboard):
        keyboard.ticks = getattr(keyboard, "ticks", 0) + 1
        for event in {1: [tilt(DOWN, -1)], 5: tap("escape"), 30: [mouse(100)]}.get(keyboard.ticks, []):
            pygame.event.post(event)
        return controls(keyboard)

    monkeypatch.setattr(Page, "run", answer)
    monkeypatch.setattr(Keyboard, "controls", steer)
    with Loader(window) as made:
        yield made


def sit_here(loader, folder):
    with Session(load_study(folder), "P1", "participant") as session:
        Sitting(loader, Flow(session)).run()


def sit_on_a_server(loader, folder):
    window = loader.window
    window.now, window.is_loading = time.perf_counter, True
    with beside(folder) as site, Link(site.url, "P1", "desktop", "") as link:
        assert join_in_a_window(loader, link) == "complete"


def displays_in(folder):
    return [
        log.sidecar.people[0].client.display if log.sidecar.people else log.sidecar.display for log in logs_in(folder)
    ]


def turns_in(folder):
    return [log.table.h1_turn_deg.sum() for log in logs_in(folder)]


@pytest.mark.parametrize("sit", [sit_here, sit_on_a_server])
def test_a_mouse_speed_from_practice_lasts_and_the_devices_reach_the_export(loader, sit):
    sit(loader, folder := a_study(PRACTICE_FIRST, seconds=1.2, version=3))
    practice, counted = displays_in(folder)
    pause = logs_in(folder)[0].sidecar.pauses[0]
    time_s = pytest.approx(pause.time_s, abs=0 if sit is sit_here else 0.3)
    assert practice["mouse_changes"] == [{"time_s": time_s, "speed": 2, "degrees_per_mouse_count": 0.2}]
    assert (practice["degrees_per_mouse_count"], counted["degrees_per_mouse_count"]) == (0.1, 0.2)
    assert "mouse_changes" not in counted
    assert turns_in(folder) == pytest.approx([20, 20], abs=1e-3)
    herdlab.export(folder, "tidy", "export")
    with Path("export/trials.csv").open(encoding="utf-8-sig") as file:
        assert {row["devices"] for row in csv.DictReader(file)} == {"h1=gamepad+mouse"}


@pytest.mark.parametrize("sit", [sit_here, sit_on_a_server])
def test_a_study_of_version_2_has_neither_a_gamepad_nor_a_mouse_speed(loader, sit):
    sit(loader, folder := a_study(f"{ALONE}\npractice = 1", seconds=1.2))
    assert [each.keys() & {"devices", "mouse_changes"} for each in displays_in(folder)] == [set()]
    assert turns_in(folder) == pytest.approx([10], abs=1e-3)
    assert not any(log.table.h1_forward.any() for log in logs_in(folder))
    assert loader.window.offers_more_controls


@pytest.mark.parametrize("edited", ["mouse", 7, [7], [{"speed": "2"}], [{"speed": 99}]])
def test_a_sidecar_that_was_edited_cannot_set_the_mouse(edited):
    sidecar = Sidecar.begin(make_setup(with_person=True), "P1", display={"mouse_changes": edited, "devices": 7})
    assert (last_mouse_speed([sidecar], "P1"), devices_used(sidecar)) == (1, {})


@pytest.mark.parametrize(("version", "block"), [(2, PRACTICE_FIRST), (3, ALONE)])
async def test_the_server_takes_a_change_of_the_mouse_only_in_practice_that_offers_it(version, block):
    async with site_of(a_study(block, seconds=60, version=version)) as site:
        guest = await site.guest("P1", protocol=2)
        trial = await guest.start(await guest.reach("playing"))
        await guest.send("mouse", run=trial["run"], tick=0, speed=2, degrees_per_mouse_count=0.2)
        await guest.send("quit")
        assert (await guest.next("closed", "step"))["type"] == "closed"
