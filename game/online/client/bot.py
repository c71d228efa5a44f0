"""A model that takes part through the same door as people."""

import time
from pathlib import Path

import numpy as np

from agents.catalogue import DEFAULT_POPULATION, POPULATIONS, herder_class, population_class
from agents.herder import NO_TARGET, Observation
from agents.parameters import Value
from agents.population import Population, change_field
from game.online.client.changes import Phase
from game.online.client.link import Link
from game.online.client.prediction import Prediction, compile_ahead
from game.online.messages import Loaded, Reply
from game.online.server_messages import AnyStep, AskingStep, Change, EndingStep, ServerMessage, TrialStart, ends_a_trial
from trials.engine.settings import make_settings
from trials.engine.setup import resolve
from trials.runs.run import rehearse
from trials.sets.library import load_trials

_FRAME_S = 0.005


class _Physics:
    """The animals as a bot believes them to be: the server's if they are built in, and otherwise cows."""

    def __init__(self, start: TrialStart, rng: np.random.Generator) -> None:
        # Only a built-in name is taken from a server, which must not choose what code runs here.
        self._is_known = start.population in POPULATIONS
        kind = population_class(str(start.population) if self._is_known else DEFAULT_POPULATION)
        parameters = next(iter(kind.presets.values())).changed(self._values_of(start))
        self._animals = kind.on(start.field, np.array(start.state.animals)[:, :2], parameters, rng)
        self._change: Change | None = None

    def animals_in(self, phase: Phase) -> Population:
        """With the field and the parameters that the events have brought."""
        if phase.change and phase.change is not self._change:
            self._change = phase.change
            change_field(self._animals, phase.field)
            self._animals.parameters = self._animals.parameters.changed(self._values_of(phase.change))
        return self._animals

    def _values_of(self, told: TrialStart | Change) -> dict[str, Value]:
        radii = told.model_dump(include={"zone_radius", "influence_radius"})
        return told.parameters if self._is_known and told.parameters else radii


class Bot:
    """Agrees, reads, passes over recordings, answers as the pilot server suggests, and plays with a model herder.

    Attributes
    ----------
    played
        Its side of each trial.
    """

    def __init__(self, herder: str | Path) -> None:
        self._settings, trials = make_settings(herder=herder), load_trials("team")
        setup = resolve(trials, trials.trials[0], self._settings)
        self._seat = setup.seats[0]
        self.played: list[Prediction] = []
        # Compiled now, and not while a partner waits.
        rehearse(setup)
        compile_ahead()

    def take_part(self, link: Link) -> str:
        """Go on to the last words, and return why they were the last."""
        message: ServerMessage | None = None
        while True:
            message, following = message or link.receive(1), None
            if isinstance(message, EndingStep):
                return message.reason
            if isinstance(message, AnyStep):
                value = message.given if isinstance(message, AskingStep) else True
                link.send(Reply(type="reply", id=message.id, value=value, time_s=0))
            elif isinstance(message, TrialStart):
                following = self._play(link, message)
            message = following

    def _play(self, link: Link, start: TrialStart) -> ServerMessage:
        """Returns the message that ended the trial."""
        rng, model, own = np.random.default_rng(), herder_class(self._seat.herder), Prediction(start, link.send)
        herder, physics = model(model.defaults.changed(self._seat.parameters), rng), _Physics(start, rng)

        def observe() -> Observation:
            (herders, rows), animals = own.others(), physics.animals_in(own.phase)
            animals.place(rows[:, :2], rows[:, 2:4], rows[:, 4], rows[:, 5] > 0)
            claims = np.full(len(herders), NO_TARGET)
            return Observation(own.tick, own.seat, herders[:, :2].copy(), herders[:, 2].copy(), claims, animals)

        model(herder.parameters, rng).warm_up(observe())
        self.played.append(own)
        link.send(Loaded(type="loaded", run=start.run))
        while True:
            if message := link.receive(_FRAME_S):
                if ends_a_trial(message):
                    return message
                own.handle_message(message)
            own.advance(time.perf_counter(), lambda: herder.command(observe())[:3])
