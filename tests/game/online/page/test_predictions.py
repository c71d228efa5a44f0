"""What a client works out between the server's states, in Python and on the page."""

import pytest

from agents.field import Fence
from game.online.client.link import ReceivedGo
from game.online.client.prediction import Prediction
from game.online.server.art import measurements
from game.online.server_messages import Hurry, SentField, State, TrialStart
from tests.game.online.served import a_study, beside
from tests.game.online.tab import COARSE_SCREEN

pytestmark = COARSE_SCREEN


def state_at(tick, y):
    return State(
        run=1, tick=tick, herders=[[0, y, 0, 0, 0]], animals=[[10, 0, 2, -1, 0, 0]], own={}, progress="", hold=None
    )


START = TrialStart(
    run=1,
    seat=0,
    together=True,
    appearance="cow",
    coasts=True,
    zone_radius=4,
    influence_radius=10,
    posts=[],
    state=state_at(0, 0),
)
# Ten ticks of walking; a state after four of them, 1 m from where they led; a call to hurry.
LATE_STATE, NOW = state_at(4, 1.4), 0.2 + 1e-9


def in_python(start):
    own = Prediction(start, lambda _: None)
    own.handle_message(ReceivedGo(run=1, received_at=0))
    own.advance(NOW, lambda: (1, 0, 0))
    own.handle_message(LATE_STATE)
    found = {"y": own.pose[1], "animal": own.others(own.share(NOW))[1][0, :2].tolist()}
    own.handle_message(Hurry(run=1))
    own.advance(NOW, lambda: (1, 0, 0))
    return found | {"tick": own.tick}


@pytest.fixture(params=["python", "page"])
def predict(request):
    if request.param == "python":
        yield in_python
        return
    script = """async ([physics, start, state, now]) => {
        const { Prediction } = await import("./play/prediction.js");
        const own = new Prediction(physics, start, () => {});
        own.handleMessage({ type: "go" }, 0);
        own.advance(now, () => [1, 0, 0]);
        own.handleMessage(state, now);
        const found = { y: own.pose[1], animal: own.rows(now).animals[0].slice(0, 2) };
        own.handleMessage({ type: "hurry" }, now);
        own.advance(now, () => [1, 0, 0]);
        return { ...found, tick: own.tick };
    }"""
    with beside(a_study()) as site:
        page = request.getfixturevalue("open_tab")(site.url).page
        yield lambda start: page.evaluate(
            script, [measurements()["physics"], start.model_dump(mode="json"), LATE_STATE.model_dump(), NOW]
        )


def test_inputs_are_replayed_animals_are_carried_forwards_and_hurrying_makes_inputs_earlier(predict):
    # Six inputs of 0.1 m are not yet acknowledged, the state is 0.1 s old, and a hurry is four ticks.
    assert predict(START) == {"y": pytest.approx(2.0), "animal": pytest.approx([10.2, -0.1]), "tick": 14}
    fences = Fence(start=(-5, 2.5), end=(5, 2.5)), Fence(start=(10.7, -5), end=(10.7, 5))
    # Each stops 0.65 m from a fence's line, and the animal slides along it.
    assert predict(START.model_copy(update={"field": SentField(fences=fences)})) == {
        "y": pytest.approx(1.85, abs=1e-5),
        "animal": pytest.approx([10.05, -0.1], abs=1e-5),
        "tick": 14,
    }
