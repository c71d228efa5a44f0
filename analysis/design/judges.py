"""What participants took each trial for, and how well each of them told the levels apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agents.compiled import Indices
from analysis.design.people import Participant, Place
from analysis.measures.detection import Detection, chance_level, detection
from trials.study.results.judgements import Judgement, judgements


class Judged(NamedTuple):
    """A judgement of a trial that is analysed."""

    person: Participant
    place: Place
    judgement: Judgement

    @property
    def is_scored(self) -> bool:
        """Not in a block that was left unfinished, or in which a model stood in for a partner."""
        return self.place.block in self.person.scored_blocks and self.judgement.truth is not None


@dataclass(frozen=True, eq=False)
class Judge:
    """One person's answers to one question, in one block and at one combination of the other factors.

    Attributes
    ----------
    options
        The judged factor's levels, in order.
    counts
        How often each of them, in rows, was taken for each, in columns.
    lacking
        Those that were planned here, but of which no trial has an answer that counts.
    """

    person: Participant
    key: str
    place: Place
    levels: Mapping[str, str]
    options: tuple[str, ...]
    counts: Indices
    lacking: tuple[str, ...]

    @cached_property
    def scores(self) -> Detection:
        """None if a level is lacking, as a leaning to one answer would then pass for skill."""
        return Detection() if self.lacking else detection(self.counts)


def measure_names(key: str) -> list[str]:
    """Those of a judging question, in the order of `Detection`."""
    return [f"{key}_{name}" for name in Detection._fields]


def chance_levels(counts: Iterable[Judge]) -> dict[str, float]:
    """What guessing gives, by measure."""
    return {
        name: level
        for judge in counts
        for name, level in zip(measure_names(judge.key), chance_level(len(judge.options)), strict=True)
    }


def judged_trials(people: Mapping[str, Participant]) -> list[Judged]:
    """Everyone's judgements, less those of practice and of trials that are excluded."""
    return [
        Judged(person, person.places[each.trial.planned.order], each)
        for person in people.values()
        if person.record
        for each in judgements(person.record)
        if each.trial.planned.order in person.places
    ]


def judges_in(judged: list[Judged]) -> list[Judge]:
    """Each person's counts."""
    blocks: dict[tuple[Participant, str, Place], list[Judgement]] = defaultdict(list)
    for person, place, judgement in (each for each in judged if each.is_scored):
        blocks[person, judgement.question.key, place].append(judgement)
    return [judge for (person, key, place), own in blocks.items() for judge in _in_a_block(person, key, place, own)]


def _in_a_block(person: Participant, key: str, place: Place, own: list[Judgement]) -> Iterator[Judge]:
    factor, options = str(own[0].question.judges), own[0].levels
    planned = [each.factors for each in person.plan.values() if each.block == place.planned_block and not each.practice]
    wanted = {levels[factor] for levels in planned if factor in levels}
    others = [name for name in dict.fromkeys(name for levels in planned for name in levels) if name != factor]
    met: dict[tuple[str, ...], set[str | None]] = defaultdict(set)
    for levels in planned:
        met[tuple(levels.get(name, "") for name in others)].add(levels.get(factor))
    if not all(wanted <= levels for levels in met.values()):
        # A factor that goes with the judged one would leave nothing to tell apart at any of its levels.
        others = []
    cells: dict[tuple[str, ...], Indices] = defaultdict(lambda: np.zeros((len(options), len(options)), np.int64))
    for each in own:
        cell = tuple(each.trial.planned.factors.get(name, "") for name in others)
        cells[cell][options.index(str(each.truth)), options.index(each.said)] += 1
    for cell, counts in cells.items():
        lacking = tuple(level for level, row in zip(options, counts, strict=True) if level in wanted and not row.any())
        yield Judge(person, key, place, person.levels | dict(zip(others, cell, strict=True)), options, counts, lacking)
