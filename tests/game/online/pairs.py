"""Studies in which the teammate is a person or a model, and pairs who play them on the fake clock."""

from tests.game.online.served import a_study
from trials.engine.world import World

LEVELS = {"person": "person = { players = 2, teammates = 0 }", "model": "model = { players = 1, teammates = 1 }"}
HERDS = 0.123456
"""A step sideways of this size herds every cow, once `let_a_step_herd` has been called."""
ASK = """[[questions]]
key = "who"
text = "Who was it?"
type = "choice"
options = ["One", "Other"]
when = "after-trial"
"""


def mixed_study(first="model", online="", block="trials = [1]", head="", varies="within", seconds=0.5):
    """Without a shuffle, the trials at the level `first` come first."""
    levels = ", ".join(sorted(LEVELS.values(), key=lambda level: not level.startswith(first)))
    factor = f'[[factors]]\nname = "partner"\nvaries = "{varies}"\nlevels = {{ {levels} }}\n'
    head = f'counterbalance_by = "arrival"\n{factor}{head}\n[online]\n{online}'
    return a_study(f'set = "team"\n{block}', head, seconds, version=3)


def let_a_step_herd(monkeypatch):
    usual = World.outcome.fget
    herded = property(lambda world: "contained" if (world.controls[:, 1] == HERDS).any() else usual(world))
    monkeypatch.setattr(World, "outcome", herded)


async def arrive(served, names="AB"):
    """Through the lobby, to the first step after it."""
    clients = [await served.arrive(name, protocol=2) for name in names]
    await until(served, lambda: all(client.step for client in clients), step=1)
    return clients


async def until(served, has_happened, step=0.5, most=400):
    """Returns how long it took."""
    began = served.clock.passed
    while not has_happened():
        assert served.clock.passed - began < most
        await served.wait(step)
    return served.clock.passed - began


def starts(client):
    return sum(message["type"] == "trial" for message in client.heard)


async def begin(served, *clients):
    """From the ready screen to the first tick, however long the wait."""
    before = starts(clients[0])
    for client in clients:
        await served.answer(client)
    await until(served, lambda: starts(clients[0]) > before)
    await served.load(*clients)


async def send_moves(served, client, ticks, first=0, move=(1, 0), herds=False):
    """With `herds`, the last of them ends the trial."""
    trial = client.last("trial")
    heading = trial["state"]["herders"][trial["seat"]][2]
    moves = [[*move, heading]] * (ticks - herds) + [[0, HERDS, heading]] * herds
    await served.say(client, "inputs", run=trial["run"], tick=first, moves=moves)


async def play(served, *clients):
    await begin(served, *clients)
    await served.move(*clients)
