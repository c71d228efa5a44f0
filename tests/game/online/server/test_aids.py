"""A served trial's aids."""

import pytest

from tests.game.online.served import ALONE, a_study, logs_in, site_of


@pytest.mark.parametrize("aid", ["pointers", "herded_mark"])
async def test_an_aid_is_sent_and_logged(aid):
    wanted = {name: name == aid for name in ("pointers", "herded_mark")}
    settings = ", ".join(f"{name} = {str(is_on).lower()}" for name, is_on in wanted.items())
    async with site_of(folder := a_study(f"{ALONE}\nsettings = {{ {settings} }}", version=3)) as site:
        guest = await site.guest("A", protocol=2)
        await guest.reach("ending")
    sent = next(each["presentation"] for each in guest.heard if each.get("kind") == "playing")
    for told in (sent, logs_in(folder)[0].sidecar.display):
        assert {name: told.get(name, False) for name in wanted} == wanted
