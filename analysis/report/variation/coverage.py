"""What the report says of the parts of a design that its contrasts do not cover."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from analysis.data.factors import factor_columns, name_of, varying
from analysis.design.contrasts import Contrast
from analysis.plots.headings import listed


def gaps_in_words(contrasts: Sequence[Contrast]) -> Iterator[str]:
    """For the measures of one comparison."""
    alike = defaultdict(list)
    for each in contrasts:
        alike[each.gaps.in_words()].append(each.measure)
    for words, measures in alike.items():
        if words:
            which = "every measure" if len(measures) == len(contrasts) > 1 else listed(measures)
            yield f"For {which}, this rests on only a part of the design: it {words}."


def not_compared(contrasts: Sequence[Contrast], outcomes: pd.DataFrame) -> list[str]:
    """A note, if the levels of a factor have scores and yet no contrast."""
    columns = varying(outcomes)
    columns += ["condition"] if factor_columns(outcomes) and len(set(outcomes.condition) - {""}) > 1 else []
    compared = {each.between or each.within for each in contrasts if not each.sides}
    names = listed(name_of(column) for column in columns if column not in compared)
    note = (
        f"There is no contrast of {names}: the participants have no block and combination of levels in common at which "
        "to compare. If the study was changed while it ran, analyse one version at a time with --exclude."
    )
    return [note] if names else []
