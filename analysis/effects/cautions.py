"""Why an analysis of variance cannot be done, and what a reader must know of one that is."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from analysis.data.factors import name_of
from analysis.design.gaps import cells_in_words
from analysis.effects.confounds import Confounds, levels_of_in_words
from analysis.effects.crossing import Cell, part_of
from analysis.effects.models import Model
from analysis.effects.scores import BLOCK, SESSION, Scores
from analysis.measures.anova import FTest, UnequalSpreads
from analysis.plots.headings import apa_p, counted, first_few, listed

FEW_UNITS = 5
"""With fewer in a cell between units, a test is called rough."""
TOLERATED = 0.3
"""By this share the rate of false positives may differ from alpha, as 3.5% and 6.5% do from 5%."""
NO_SPHERICITY_CORRECTION = (
    "The Greenhouse-Geisser correction cannot be estimated, as there are too few participants for so many cells, or "
    "some cells do not vary. As in afex, p is then left without it, and may be too small."
)
OWN_BLOCKS = "the blocks that only some conditions have"
_LEAST_RATIO = 1.5


def unit_noun(scores: Scores) -> str:
    """What counts once in a test."""
    return "participant" if all(row.unit == row.participant for row in scores.rows) else "group"


def too_few(model: Model) -> str:
    """Empty if it has enough units for a test."""
    noun, filled = unit_noun(model.scores), {unit.levels for unit in model.units}
    if not filled:
        return f"Too few {noun}s for a test: none has a score in every cell."
    if empty := [cell for cell in model.between_cells if cell not in filled]:
        cells = first_few(cells_in_words(empty, model.between_cells, list(model.between)), ", and none with ")
        return f"Too few {noun}s for a test: there is none with {cells}."
    if len(model.units) == len(filled):
        return f"Too few {noun}s for a test: it has only one{' in each cell' if model.between else ''}."
    return ""


def who_is_left_out(model: Model) -> Iterator[str]:
    """By name, and why."""
    scores, noun = model.scores, unit_noun(model.scores)
    design = sorted({(*scores.within_cell(cell)[:SESSION], "") for cell in model.cells})
    if lacking := model.lacking:
        cells = _in_words(set[Cell]().union(*lacking.values()), design, scores)
        where = f"with an empty cell ({cells})" if cells and len(design) > 1 else "for lack of a score"
        yield f"The test leaves out {counted(len(lacking), noun)} {where}: {first_few(list(lacking))}."
    if unplaced := model.unplaced:
        factors = listed(map(name_of, model.between), "or")
        yield f"The test leaves out {counted(len(unplaced), noun)} with no single {factors}: {first_few(unplaced)}."


def rough(model: Model) -> Iterator[str]:
    """If it has enough units for a test, but few."""
    noun = unit_noun(model.scores)
    smallest = int(model.data().sizes.min()) if not too_few(model) else FEW_UNITS
    if smallest < FEW_UNITS:
        where = "The smallest cell has" if model.between else "The test has"
        yield f"{where} only {counted(smallest, noun)}. With so few, a result is rough, and an effect easily missed."


def cells_left_out(model: Model, everything: Scores) -> Iterator[str]:
    """`everything` are the measure's scores in all blocks."""
    scores = model.scores
    if own := everything.levels(BLOCK, everything.cells - scores.cells):
        used = first_few(scores.levels(BLOCK, model.cells))
        yield f"The test leaves out {OWN_BLOCKS} ({first_few(own)}), and uses only {used}."
    planned = sorted({scores.within_cell(cell) for cell in scores.cells if all(part_of(cell, model.crossing.factors))})
    if unused := [cell for cell in planned if cell not in model.crossing.scope]:
        cells = _in_words(unused, planned, scores)
        yield f"The test leaves out {cells}, where nobody has a score, or not at every level."


def _in_words(cells: Collection[Cell], design: Sequence[Cell], scores: Scores) -> str:
    """The block comes first, so that a whole one is named as that."""

    def turned(cell: Cell) -> Cell:
        return cell[BLOCK:] + cell[:BLOCK]

    return first_few(cells_in_words(set(map(turned, cells)), list(map(turned, design)), turned(scores.columns)), "; ")


def of_a_factor(model: Model, column: str, confounds: Confounds | None) -> Iterator[str]:
    """What holds for each of its effects that has one factor."""
    scores, at = model.scores, model.scores.columns.index(column)
    levels = (model.between | model.within)[column]
    declared = () if column in ("block", "session") else dict.fromkeys(scores.written.get(column, ()))
    if absent := [f"“{each}”" for each in declared if each not in levels]:
        yield f"The test has no scores for {name_of(column)} {listed(absent)}, and compares the other levels."
    others = [other for other, own in model.aliased.items() if column in own]
    # Groups differ in their cells as soon as one lacks a score, so for them only the blocks tell of the design.
    for other in {*(scores.within if column in model.within else ()), len(scores.columns) + BLOCK} - {at}:
        met = defaultdict(set)
        for cell in model.cells:
            met[cell[at]].add(cell[other])
        if len({frozenset(met[level]) for level in levels}) > 1:
            others.append(scores.columns[other])
    if others:
        names = listed(name_of(each) for each in scores.columns if each in others)
        yield (
            f"The effect of {name_of(column)} is confounded with {names}: {levels_of_in_words(column)} differ in "
            "that too."
        )
    if confounds:
        yield from confounds.of(column, frozenset(cell[BLOCK] for cell in model.cells), column in model.within)


def unequal_spreads(test: FTest, alpha: float) -> UnequalSpreads | None:
    """None unless they would take the test's rate of false positives too far from alpha."""
    found = test.unequal_spreads(alpha)
    matters = found and found.ratio >= _LEAST_RATIO and abs(found.false_positive_rate / alpha - 1) > TOLERATED
    return found if matters else None


def spreads_in_words(spreads: UnequalSpreads, alpha: float) -> str:
    """With the p that allows for them."""
    how = f"one is {spreads.ratio:.1f} times another" if spreads.ratio < 100 else "one hardly varies"
    harm = "is too cautious, and may miss an effect"
    if spreads.false_positive_rate > alpha:
        harm = "finds false effects more often than it should"
    return (
        f"The groups have unequal spreads: {how}. With such spreads, this test {harm}. One that allows for them "
        f"gives {apa_p(spreads.p)}, before any correction."
    )


def no_variation(model: Model, term: Collection[int]) -> str:
    """Why an effect with some factors within units has no test, if its scores do not vary."""
    if not (term and model.data().spread(())):
        return "There is no test, as the scores do not vary within the cells."
    return f"There is no test, as every {unit_noun(model.scores)} has the very same difference."
