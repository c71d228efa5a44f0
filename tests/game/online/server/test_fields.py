"""Serving a study on a field other than the standard one."""

import pytest

from agents.field import Field
from game.views.scenery.layout import layout_of
from tests.game.online.served import ALONE, a_study, edit, logs_in, site_of, states_in

ROCKS = 'set = "rocks"\ntrials = [1]'


@pytest.mark.parametrize(
    "block", [ROCKS, f'{ALONE}\n[[blocks]]\nname = "late"\n{ALONE}\nsettings = {{ sight_m = 20 }}']
)
async def test_an_earlier_client_is_refused_before_any_data_is_taken(block):
    folder = a_study(block, version=3)
    async with site_of(folder) as site:
        guest = await site.guest("P1", client="desktop", protocol=1)
        assert "upgrade Herdlab" in (await guest.next("refused"))["text"]
        assert len(guest.heard) == 1
    assert states_in(folder) == {}


async def test_a_trial_brings_its_field_and_an_earlier_client_cannot_resume_it_after_an_edit():
    folder = a_study(ROCKS.replace("[1]", "[1, 2]"), version=3)
    async with site_of(folder) as site:
        guest = await site.guest("P1", protocol=2)
        trial = await guest.start(await guest.reach("playing"))
        await guest.play(trial)
        await guest.leave()
    field = logs_in(folder)[0].sidecar.field
    assert Field.model_validate(trial["field"]) == field
    assert trial["pieces"] == layout_of(field).pieces.tolist() != []
    async with site_of(edit(folder, {'"rocks"': '"single"', "[settings]": "[settings]\nturn_keys = false"})) as site:
        assert "upgrade Herdlab" in (await (await site.guest("P1", guest.key, protocol=1)).next("refused"))["text"]
        assert await (await site.guest("P2", protocol=1)).next("step")
