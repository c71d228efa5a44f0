"""A study whose conditions were edited between two runs of the server."""

from tests.game.online.fake_time import on_a_fake_clock
from tests.game.online.served import PAIR, a_study, edit, site_of

BEFORE, AFTER = '{ name = "easy" }, { name = "old" }', '{ name = "new" }, { name = "easy" }'


def conditions_of(served, names):
    return [served.server.roster.get(name).progress.condition for name in names]


async def test_earlier_people_fill_their_own_condition_and_all_count_towards_the_cap():
    folder = a_study(head=f'counterbalance_by = "arrival"\nconditions = [{BEFORE}]\n[online]\nmax_participants = 3')
    async with on_a_fake_clock(folder) as served:
        for name in "AB":
            await served.arrive(name)
    edit(folder, {BEFORE: AFTER})
    async with on_a_fake_clock(folder) as served:
        await served.arrive("C")
        assert conditions_of(served, "ABC") == ["easy", "old", "new"]
        assert (await served.arrive("D")).kind == "refused"
    async with site_of(folder) as site:
        cells = [(each["cell"], each["condition"], each["in_progress"]) for each in (await site.admin())["cells"]]
    assert cells == [(1, "new", 1), (2, "easy", 1), (None, "old", 1)]


async def test_a_newcomer_joins_someone_who_began_before_the_edit():
    folder = a_study(PAIR, head=f"conditions = [{BEFORE}]")
    async with on_a_fake_clock(folder) as served:
        first = await served.arrive("A")
    edit(folder, {BEFORE: AFTER})
    async with on_a_fake_clock(folder) as served:
        await served.arrive("A", key=first.key)
        await served.arrive("B")
        assert conditions_of(served, "AB") == ["easy", "easy"]
