"""Serving the tutorial."""

from pathlib import Path

import pytest

from tests.game.online.client.test_clients import play_as_bots
from tests.game.online.served import ALONE, beside, edit, error_of, logs_in, site_of, states_in

MAIN = f'[[blocks]]\nname = "main"\n{ALONE}\nsettings = {{ time_limit_s = 0.2 }}\n'


def a_study(blocks, settings="turn_keys = false"):
    Path("s").mkdir()
    Path("s/study.toml").write_text(f'version = 3\nname = "s"\n[settings]\n{settings}\n{blocks}')
    return Path("s")


def tutorial(settings=""):
    return f"[[blocks]]\ntutorial = true\nsettings = {{ {settings} }}\n"


async def test_the_coach_speaks_in_the_study_s_words_and_only_in_the_tutorial():
    folder = a_study(tutorial("time_limit_s = 2") + MAIN + '[labels]\ntutorial_walk = "Geh mit {w}"\n')
    async with site_of(folder) as site:
        guest = await site.guest("P1", protocol=2)
        starts = []
        for _ in range(3):
            starts.append(await guest.start(step := await guest.reach("playing")))
            turning = [(0, 0, 15 * min(tick, 11)) for tick in range(100)]
            await guest.send("inputs", run=starts[-1]["run"], tick=0, moves=turning)
            await guest.next("result")
            assert step["briefing"]["time_limit"] == ("Time limit: 0:02" if len(starts) < 3 else "Time limit: 0:01")
    said = [each["coaching"] for each in guest.heard if each["type"] == "state" and each["run"] == starts[0]["run"]]
    assert "Well done!" in [each["text"] for each in said]
    assert (said[-1]["heading"], said[-1]["text"]) == ("Step 2 of 7", "Geh mit {w}")
    assert [start["state"].get("coaching", {}).get("number") for start in starts] == [1, 7, None]
    guided = logs_in(folder)[0]
    assert ([event.value for event in guided.sidecar.events], error_of(guided)) == (["look", "walk"], 0)


def test_a_bot_herds_the_tutorial_s_cows():
    # Cows that stop quickly, and a quick herder, keep this short.
    quick = "herder_speed = 12, parameters = { cows = { stop_speed = 2 } }"
    with beside(folder := a_study(tutorial(quick) + MAIN), pilot=True) as site:
        play_as_bots(site.url, "A")
    assert [log.sidecar.outcome for log in logs_in(folder)] == ["contained", "contained", "timeout"]


@pytest.mark.parametrize(("blocks", "settings"), [(tutorial() + MAIN, "turn_keys = false"), (MAIN, "")])
async def test_an_earlier_client_that_would_not_show_it_or_the_aids_is_refused_and_its_bot_is_not(blocks, settings):
    async with site_of(folder := a_study(blocks, settings), pilot=True) as site:
        guest = await site.guest("P1", client="desktop", protocol=1)
        assert "upgrade Herdlab" in (await guest.next("refused"))["text"]
        assert await (await site.guest("B1", client="bot", protocol=1)).next("step")
    assert list(states_in(folder)) == ["B1"]


async def test_nor_can_it_resume_someone_who_began_before_the_tutorial_was_taken_out():
    async with site_of(folder := a_study(tutorial() + MAIN)) as site:
        await (guest := await site.guest("P1", protocol=2)).reach("playing")
        await guest.leave()
    async with site_of(edit(folder, {tutorial(): ""})) as site:
        assert "upgrade Herdlab" in (await (await site.guest("P1", guest.key, protocol=1)).next("refused"))["text"]


async def test_each_step_names_the_palette_of_the_trial_to_come_for_the_picture_behind_it():
    blocks = MAIN + MAIN.replace("main", "more").replace("0.2", '0.2, palette = "clear"')
    async with site_of(a_study(blocks + '[texts]\nconsent = "?"', 'palette = "original"')) as site:
        await (guest := await site.guest("P1", protocol=2)).reach("ending")
        async with site.http.get(site.url + "study.json") as response:
            assert (await response.json())["palette"] == "original"
    assert [each["palette"] for each in guest.heard if each["type"] == "step"] == ["original"] * 2 + ["clear"] * 2
