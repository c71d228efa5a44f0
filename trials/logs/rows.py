"""The columns of a log, and a world's state as one row of them."""

import numpy as np

from agents.compiled import Floats
from agents.walking import DECIMALS
from trials.engine.world import World
from trials.logs.digits import WIDEST, write_row, write_rows

_REAL, _WHOLE = DECIMALS, 0
HERDER_COLUMNS = (
    "x",
    "y",
    "heading_deg",
    "vx",
    "vy",
    "forward",
    "strafe",
    "turn_deg",
    "target",
    "goal_x",
    "goal_y",
)
TARGET_COLUMNS = ("x", "y", "heading_deg", "vx", "vy", "influenced", "contained")
_WHOLE_COLUMNS = ("target", "influenced", "contained")


class RowFormat:
    """Turns a world into lines of CSV.

    A row holds the state at its time and the commands that led to it, so the first row's commands are 0.
    """

    def __init__(self, world: World) -> None:
        herder = {name: _WHOLE if name in _WHOLE_COLUMNS else _REAL for name in HERDER_COLUMNS}
        target = {name: _WHOLE if name in _WHOLE_COLUMNS else _REAL for name in TARGET_COLUMNS}
        for name, values in world.animals.own_state().items():
            target[name] = _REAL if values.dtype.kind == "f" else _WHOLE
        formats = {"time": 2}
        for prefix, count, fields in (
            ("h", len(world.herders), herder),
            ("t", len(world.animals.positions), target),
        ):
            for number in range(1, count + 1):
                formats |= {f"{prefix}{number}_{name}": form for name, form in fields.items()}
        self.columns = list(formats)
        self.header = ",".join(formats) + "\n"
        self._decimals = np.array(list(formats.values()), np.int64)
        self._text = np.empty(WIDEST * len(formats), np.uint8)
        self._targets = np.empty((len(world.animals.positions), len(target)))

    def values(self, world: World) -> Floats:
        """The row as numbers, in the order of `columns`."""
        row = [world.time]
        for seat, command in enumerate(world.commands):
            row += world.herders[seat].tolist()
            row.append(world.headings_deg[seat])
            row += world.herder_velocities[seat].tolist()
            row += world.controls[seat].tolist()
            row += (command.target + 1, command.goal_x, command.goal_y)
        animals = world.animals_as_reached
        targets: Floats = self._targets
        targets[:, 0:2] = animals.positions
        targets[:, 2] = np.degrees(animals.headings)
        targets[:, 3:5] = animals.velocities
        targets[:, 5] = world.influenced
        targets[:, 6] = animals.contained
        for column, values in enumerate(animals.own_state().values(), len(TARGET_COLUMNS)):
            targets[:, column] = values
        return np.concatenate([row, targets.ravel()])

    def line(self, world: World) -> str:
        """The row as text. A value that does not apply, such as a person's goal, is blank."""
        return self._text[: write_row(self.values(world), self._decimals, self._text)].tobytes().decode()

    def lines(self, rows: Floats) -> str:
        """Many rows as text."""
        text = np.empty(WIDEST * rows.size, np.uint8)
        return text[: write_rows(rows, self._decimals, text)].tobytes().decode()
