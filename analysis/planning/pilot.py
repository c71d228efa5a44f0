"""How much people differ in a pilot, in the score that the primary test compares."""

import math
from typing import NamedTuple

from agents.errors import HerdlabError
from analysis.data.factors import name_of
from analysis.design.analysed import Analysed
from analysis.effects.cautions import unit_noun
from analysis.effects.models import models_of
from analysis.effects.scores import scores_by_measure
from analysis.effects.testing import Effect
from analysis.planning.rules import Screening
from analysis.plots.headings import counted, first_few, listed
from trials.study.design.analysis_plan import AnalysisPlan
from trials.study.folders import SIMULATED

_CONFIDENCE = 0.8


class PilotSpread(NamedTuple):
    """A standard deviation.

    Attributes
    ----------
    upper
        Its upper 80% confidence limit. A small pilot often shows less spread than there is.
    units
        How many participants or groups it comes from.
    """

    sd: float
    upper: float
    units: int
    is_simulated: bool
    warnings: list[str]


def spread_in(pilot: Analysed, effect: Effect, plan: AnalysisPlan) -> PilotSpread:
    """The pilot needs the effect's levels within people, and none between. The plan's exclusion rules apply to it."""
    from scipy import stats

    assert effect.model
    screening, where = Screening(pilot, plan.exclude), f"{pilot.source}: the pilot"
    table = screening.kept.planned
    table = table[(table.measure == effect.measure) & (table.block.isin(["", *plan.blocks]) | (not plan.blocks))]
    if not (scores := next(scores_by_measure(table, pilot.written), None)):
        excluded = f", once the plan's rules have excluded {len(screening.reasons)}" if screening.reasons else ""
        raise HerdlabError(f"{where} has no scores of {effect.measure} from a finished block{excluded}")
    wanted = {column: set(levels) for column, levels in effect.levels.items() if column in effect.model.within}
    term = tuple(at for at, column in enumerate(scores.columns) if column in wanted)
    model = next((each for each in models_of(scores) if term in each.crossing.terms), None)
    if not model or any(set(model.within.get(column, ())) != levels for column, levels in wanted.items()):
        needs = listed(f"{name_of(column)} ({', '.join(effect.levels[column])})" for column in wanted)
        raise HerdlabError(
            f"{where} must have scores of {effect.measure} from each person at just these levels: {needs}"
        )
    data, noun = model.data(), unit_noun(scores)
    if data.error_df < 1:
        raise HerdlabError(
            f"{where} has {counted(len(model.units), noun)} with every score of {effect.measure}. A spread needs at "
            "least two in the same cell between people, and ten or more to be of use"
        )
    if not (sd := data.spread([model.crossing.factors.index(at) for at in term])):
        raise HerdlabError(
            f"{where}'s scores of {effect.measure} do not vary, so it gives no spread; use --effect-size"
        )
    warnings = []
    is_simulated = pilot.dataset.kind in SIMULATED or any(each.is_bot for each in pilot.scored)
    is_simulated |= any(each.sidecar.source == "simulated" for each in pilot.scored_trials)
    if is_simulated:
        warnings.append(
            "Models played this pilot, or a part of it. Virtual participants vary less than people, so the number "
            "is likely to be far too small, and their answers to questions are random. Run a pilot with people."
        )
    if left_out := [*screening.reasons, *model.lacking, *model.unplaced]:
        warnings.append(f"The spread leaves out those whom the primary test would: {first_few(left_out)}.")
    upper = sd * math.sqrt(data.error_df / stats.chi2.ppf(1 - _CONFIDENCE, data.error_df))
    return PilotSpread(sd, upper, len(model.units), is_simulated, warnings)
