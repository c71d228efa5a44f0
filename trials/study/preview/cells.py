"""A study's cells between people and within each person, with the trials in each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from trials.study.design.cells import factor_levels
from trials.study.design.counterbalance import between_levels, group_size_of
from trials.study.design.loading import Study
from trials.study.records import Enrolment
from trials.study.status import counted_cells


@dataclass(frozen=True)
class BetweenCell:
    """One pairing of a condition, levels between people and an order of blocks. Cells count from 1.

    Attributes
    ----------
    people
        How many it takes to fill it once: one, or a whole group.
    trials
        The most that count, and so without practice.
    """

    cell: int
    condition: str | None
    levels: dict[str, str]
    blocks: list[str]
    people: int
    trials: int


@dataclass(frozen=True)
class WithinCell:
    """One combination of levels in a block, and how many trials that count each person has at it.

    `at_most` is true where a staircase or a criterion may end the block sooner.
    """

    block: str
    levels: dict[str, str]
    trials: int
    at_most: bool


@dataclass(frozen=True)
class RecordingInUse:
    """A recording, and the `code` that names it in tables."""

    block: str
    source: str
    file: str
    code: str


@dataclass(frozen=True)
class Design:
    """The cells of a study. `full_round` is how many people fill each cell between people once."""

    full_round: int = 1
    between: list[BetweenCell] = field(default_factory=list)
    within: list[WithinCell] = field(default_factory=list)
    recordings: list[RecordingInUse] = field(default_factory=list)


def design_of(study: Study, examples: Sequence[Enrolment]) -> Design:
    """Counted in real plans: `examples` has one for each pairing of a condition with levels between people."""
    counted = [sum(not trial.practice for trial in each.plan) for each in examples]
    between = [
        BetweenCell(
            index + 1,
            cell.condition,
            cell.levels,
            cell.blocks,
            group_size_of(study.protocol, index),
            counted[index % len(counted)],
        )
        for index, cell in enumerate(counted_cells(study, {}))
    ]
    within = {(cell.block, *cell.levels.items()): cell for each in examples for cell in _within(each)}
    blocks, levels = [block.name for block in study.protocol.blocks], factor_levels(study.protocol, study.sets)

    def place(cell: WithinCell) -> list[int]:
        own = (in_order.index(cell.levels[name]) for name, in_order in levels.items() if name in cell.levels)
        return [blocks.index(cell.block), *own]

    recordings = [
        RecordingInUse(block, each.source, each.clip.file, each.clip.code)
        for block, own in study.recordings.items()
        for each in own.values()
    ]
    return Design(sum(cell.people for cell in between), between, sorted(within.values(), key=place), recordings)


def _within(enrolment: Enrolment) -> Iterator[WithinCell]:
    between = between_levels(enrolment.protocol, enrolment.cell)
    counts = Counter(
        (
            trial.block,
            tuple(pair for pair in trial.factors.items() if pair[0] not in between),
            bool(trial.until or trial.staircase),
        )
        for trial in enrolment.plan
        if not trial.practice
    )
    return (WithinCell(block, dict(levels), count, at_most) for (block, levels, at_most), count in counts.items())
