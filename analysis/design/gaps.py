"""What of the design a contrast does not rest on: blocks, combinations of levels and people."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from analysis.data.factors import name_of
from analysis.design.matching import cells_in
from analysis.plots.headings import counted

_Cell = tuple[str, ...]


class Gaps(NamedTuple):
    """What a contrast leaves out. A cell is named like "cows = two" or "block = post & fog = thick".

    Attributes
    ----------
    for_everyone, for_some
        The cells that are in nobody's score, and those that are in only some people's.
    some
        How many people lack one of the latter.
    unscored, outside
        How many people it leaves out: for want of a score that it needs, and as they did not have its levels.
    """

    for_everyone: tuple[str, ...] = ()
    for_some: tuple[str, ...] = ()
    some: int = 0
    unscored: int = 0
    outside: int = 0

    def in_words(self) -> str:
        """Empty if the contrast has the whole design."""
        return "; ".join(self._parts())

    def _parts(self) -> Iterator[str]:
        if self.for_everyone:
            yield f"leaves out {' and '.join(self.for_everyone)}, for lack of scores"
        if self.for_some:
            yield f"for {counted(self.some, 'participant')}, leaves out {' or '.join(self.for_some)}"
        if self.unscored:
            yield f"leaves out {counted(self.unscored, 'participant')} who lacked a score that it needs"
        if self.outside:
            yield f"leaves out {counted(self.outside, 'participant')} who did not have, or did not finish, its levels"


def gaps_in(used: pd.DataFrame, planned: pd.DataFrame, columns: Sequence[str], outside: int = 0) -> Gaps:
    """Compare the rows that a contrast used with all that it is about. `columns` are those that make a cell."""
    design = list(dict.fromkeys(cells := cells_in(planned, columns)))
    had: dict[tuple[str, ...], set[_Cell]] = defaultdict(set)
    for person, cell in zip(cells_in(used, ["condition", "participant"]), cells_in(used, columns), strict=True):
        had[person].add(cell)
    in_use = set[_Cell]().union(*had.values())
    # Conditions may have blocks of their own, which those in another do not lack.
    wanted: dict[str, set[_Cell]] = defaultdict(set)
    for condition, cell in zip(planned.condition.tolist(), cells, strict=True):
        wanted[condition].add(cell)
    lacked = [lost for (condition, _), own in had.items() if (lost := (wanted[condition] & in_use) - own)]
    return Gaps(
        cells_in_words(set(design) - in_use, design, columns),
        cells_in_words(set[_Cell]().union(*lacked), [cell for cell in design if cell in in_use], columns),
        len(lacked),
        planned.participant.nunique() - len(had),
        outside,
    )


def cells_in_words(cells: Collection[_Cell], design: Sequence[_Cell], columns: Sequence[str]) -> tuple[str, ...]:
    """Some cells of a design by name. A block or a level is named once, if all its cells are among these."""
    if not cells:
        return ()
    varying = [at for at in range(len(columns)) if len({cell[at] for cell in design}) > 1]
    rest, names = [cell for cell in sorted(design) if cell in cells], []
    for at in varying:
        kept = {cell[at] for cell in design if cell not in cells}
        for level in sorted({cell[at] for cell in rest} - kept - {""}):
            names.append(f"{name_of(columns[at])} = {level}")
            rest = [cell for cell in rest if cell[at] != level]
    for cell in rest:
        levels = " & ".join(f"{name_of(columns[at])} = {cell[at]}" for at in varying if cell[at])
        names.append(levels or "the trials with no block or level")
    return tuple(names)
