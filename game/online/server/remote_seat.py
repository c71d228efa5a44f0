"""Someone at the other end of a connection, as a herder."""

from agents.field import TICKS_PER_SECOND
from agents.herder import Command, Herder, Observation
from game.online.messages import DevicesUsed, Inputs, MouseChange, Move
from trials.logs.controls import ControlNotes
from trials.logs.sidecar import IDLE_TURN_DEG

REPEATED_TICKS = 10
_MOST_BUFFERED = 500
_MOST_MOUSE_CHANGES = 200


class RemoteSeat(Herder):
    """Applies each input in its own tick. A missing one is the last one again, briefly, and then standing still.

    Attributes
    ----------
    expected
        The tick of the next input to come.
    substituted, missed_in_a_row
        Ticks that had no input in time.
    ticks, idle_ticks
        All so far, and those in which they neither walked nor turned.
    is_paused
        Whether they have let go of the controls.
    """

    def __init__(self) -> None:
        super().__init__()
        self._waiting: dict[int, Move] = {}
        self._last: Move | None = None
        self._repeats = 0
        self._stalls: set[int] = set()
        self._has_a_late_input = self.is_paused = False
        self.control_notes = ControlNotes()
        self.expected = self.frames = self.substituted = self.missed_in_a_row = self.ticks = self.idle_ticks = 0

    def receive(self, inputs: Inputs, tick: int, may_skip: bool) -> bool:
        """Take inputs in while the world is at a tick. Returns False for ones that no real client sends."""
        if inputs.tick < self.expected or inputs.tick > (tick + _MOST_BUFFERED if may_skip else self.expected):
            return False
        for own, move in enumerate(inputs.moves, inputs.tick):
            if own >= tick:
                self._waiting[own] = move
            else:
                # Too late for its tick, and still the best guess for the next that is missing.
                self._last, self._repeats, self._has_a_late_input = move, 0, True
        self.expected, self.frames = inputs.tick + len(inputs.moves), inputs.frames
        return len(self._waiting) <= _MOST_BUFFERED

    def note_controls(self, message: DevicesUsed | MouseChange, is_practice: bool) -> bool:
        """Keep what a client says of its controls. Returns False for what no real client sends."""
        notes = self.control_notes
        if isinstance(message, DevicesUsed):
            notes.devices.update(message.devices)
        elif is_practice and len(notes.mouse_changes) < _MOST_MOUSE_CHANGES:
            notes.note_mouse_change(message.tick / TICKS_PER_SECOND, message.speed, message.degrees_per_mouse_count)
        else:
            return False
        return True

    def stalls_at(self, tick: int) -> bool:
        """Whether nothing new has come for a tick, in time or late."""
        if tick < self.ticks:
            return tick in self._stalls
        return not (tick in self._waiting or self._has_a_late_input)

    def command(self, observation: Observation) -> Command:
        if self.stalls_at(observation.tick):
            self._stalls.add(observation.tick)
        command, self._has_a_late_input = self._command(observation), False
        self.ticks += 1
        self.idle_ticks += not (command.forward or command.strafe or abs(command.turn_deg) > IDLE_TURN_DEG)
        return command

    def _command(self, observation: Observation) -> Command:
        if (move := self._waiting.pop(observation.tick, None)) is not None:
            self._last, self._repeats, self.missed_in_a_row = move, 0, 0
        else:
            self._repeats, self.substituted = self._repeats + 1, self.substituted + 1
            self.missed_in_a_row += 1
        if self._last is None:
            return Command()
        forward, strafe, heading = self._last
        turn = (heading - observation.headings_deg[observation.seat] + 180) % 360 - 180
        return Command(forward, strafe, turn) if self._repeats <= REPEATED_TICKS else Command(turn_deg=turn)
