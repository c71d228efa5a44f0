"""A model in a blind trial, whose commands reach the world as a person's do."""

from collections.abc import Callable

from agents.field import TICKS_PER_SECOND
from agents.herder import Command, Herder, Observation
from game.online.server.remote_seat import REPEATED_TICKS, RemoteSeat

_ECHO_TICKS = 5 * TICKS_PER_SECOND


class ModelWithStalls(Herder):
    """Loses a model's commands where a person's connection stalled, and stops it while that person has paused.

    Any other command is passed on as it is. The log has what was applied, as it does for a person.

    Parameters
    ----------
    partner
        Gives the seat of the person whom the model replaces, while they play on a field of their own.
    player
        The model's own teammate. Without a partner, the model has their stalls, five seconds later.

    Attributes
    ----------
    substituted
        Ticks in which the model's own command was not applied.
    """

    def __init__(self, model: Herder, partner: Callable[[], RemoteSeat | None], player: RemoteSeat) -> None:
        super().__init__()
        self._model, self._partner, self._player = model, partner, player
        self._last, self._repeats, self.substituted = Command(), 0, 0

    def command(self, observation: Observation) -> Command:
        # It is asked in every tick, so that its own clock and memory go on.
        wished, tick, partner = self._model.command(observation), observation.tick, self._partner()
        if partner and partner.is_paused:
            self._last = Command()
        elif not (partner.stalls_at(tick) if partner else self._player.stalls_at(tick - _ECHO_TICKS)):
            self._last, self._repeats = wished, 0
            return wished
        self._repeats, self.substituted = self._repeats + 1, self.substituted + 1
        held = self._last if self._repeats <= REPEATED_TICKS else Command()
        return wished._replace(forward=held.forward, strafe=held.strafe, turn_deg=0.0)
