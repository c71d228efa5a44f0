"""Planning a study from Python: how many people it needs, and its preregistration."""

import logging
import math
from dataclasses import replace
from pathlib import Path

from agents.catalogue import DEFAULT_HERDER
from agents.errors import HerdlabError
from analysis.batch.workers import ALL_CORES, Workers
from analysis.data.dataset import load_dataset
from analysis.data.trial_summary import Method
from analysis.design.analysed import Analysed
from analysis.effects.testing import Effect
from analysis.planning.checking import check_plan, doubts_of_the_primary, warn_of_the_plan
from analysis.planning.expected import Expected
from analysis.planning.measure_words import words_for
from analysis.planning.pilot import PilotSpread, spread_in
from analysis.planning.power import (
    USUAL_POWER,
    EffectDesign,
    difference_in_words,
    effect_size_in_words,
    spread_in_words,
)
from analysis.planning.preregistration import FORMS, preregistration
from analysis.planning.sample_size import SampleSize, curve_of, effect_to_power, power_figure
from trials.files.storage import prepare_folder, refuse_existing, write_exactly
from trials.study.design.loading import load_study

_LARGEST_EFFECT = 100
_VERY_LARGE = 2


def power(
    study: str | Path,
    effect_size: float | None = None,
    *,
    pilot: str | Path | None = None,
    difference: float | None = None,
    power: float = USUAL_POWER,
    out: str | Path | None = None,
    workers: Workers = ALL_CORES,
) -> SampleSize:
    """How many participants must finish a study for its primary test, in whole rounds of cells and groups.

    Parameters
    ----------
    study
        Its folder.
    effect_size
        Cohen's d for an effect between people, and dz for one within. Give this or `pilot`.
    pilot
        A study's folder, or a folder of logs, whose participants give the spread.
    difference
        With `pilot`: the smallest difference that matters, in the measure's own unit.
    power
        The wanted chance of finding the effect.
    out
        A `.png`, `.pdf` or `.svg` file for the curve. If it exists, a numbered one is written beside it.

    Raises
    ------
    HerdlabError
        If the study has no primary test, or the pilot has no spread for it. With no `difference`, it has the spread.
    """
    _check_request(effect_size, pilot, difference)
    check_plan(expected := Expected(load_study(study), with_orders=True))
    effect, plan, spread = effect_to_power(expected), expected.plan, None
    if not plan.alpha < power < 1:
        raise HerdlabError(f"--power is a chance between alpha ({plan.alpha:g}) and 1, such as 0.8, and not {power:g}")
    unit = expected.unit_noun
    warnings = (
        [] if plan.primary else [f"The study declares no primary test, so this is for its only effect, {effect.name}."]
    )
    warnings += doubts_of_the_primary(expected)
    if pilot is not None:
        spread = _spread(Path(pilot), effect, expected, workers)
        if difference is None:
            own = f" {words}" if (words := words_for(effect.measure, expected.names).unit) else ""
            raise HerdlabError(
                f"add --difference, with the smallest effect on {effect.measure} that matters: "
                f"{difference_in_words(effect)}. In the pilot, {spread_in_words(effect, unit)} is "
                f"{spread.sd:.3g}{own}. "
                + " ".join(["A pilot's own difference is too unsure to plan by.", *spread.warnings])
            )
        effect_size, warnings = difference / spread.sd, warnings + spread.warnings
    size, design = min(abs(effect_size or 0), _LARGEST_EFFECT), EffectDesign.of(effect, expected)
    if size > _VERY_LARGE and not spread:
        warnings.append(
            f"An effect size of {size:g} is very large. It is in standard deviations, and in no other unit."
        )
    rounds = design.rounds_for(size, power)
    found = SampleSize(
        rounds * design.people,
        design.power(size, rounds),
        power,
        plan.alpha,
        effect.measure,
        effect.name,
        size,
        effect_size_in_words(effect, design, unit),
        design.people,
        rounds,
        curve_of(design, size, rounds),
        difference,
        spread and spread.sd,
        spread and design.rounds_for(size * spread.sd / spread.upper, power) * design.people,
        warnings,
        pilot_units=spread and spread.units,
        unit=words_for(effect.measure, expected.names).unit,
    )
    for warning in warnings:
        logging.getLogger("herdlab").warning("Warning: %s", warning)
    if out is None:
        return found
    from analysis.plots.field import save_figure

    figure = power_figure(
        found, design.symbol, curve_of(design, 0.75 * size, rounds), bool(spread and spread.is_simulated)
    )
    return replace(found, figure=save_figure(figure, Path(out)))


def _check_request(effect_size: float | None, pilot: str | Path | None, difference: float | None) -> None:
    if (effect_size is None) == (pilot is None):
        raise HerdlabError("give either --effect-size D, or --pilot DIR with --difference")
    if difference is not None and pilot is None:
        raise HerdlabError("--difference needs a --pilot, which gives the spread; --effect-size is enough by itself")
    for flag, value in (("--effect-size", effect_size), ("--difference", difference)):
        if value is not None and not (math.isfinite(value) and value):
            raise HerdlabError(f"{flag} must be a number other than 0, such as 0.5")


def _spread(source: Path, effect: Effect, expected: Expected, workers: Workers) -> PilotSpread:
    dataset = load_dataset([source], Method(), workers)
    dataset.refuse_if_empty()
    pilot = Analysed.of(dataset, source)
    return spread_in(
        pilot.beside(DEFAULT_HERDER, workers) if effect.measure == "model_error_m" else pilot, effect, expected.plan
    )


def preregister(study: str | Path, out: str | Path) -> Path:
    """Write a study's design, sample, measures, exclusions and tests as a document to paste into a registration.

    Parameters
    ----------
    study
        Its folder.
    out
        A new `.md`, `.txt` or `.html` file.

    Returns
    -------
    Path
        That file.

    Raises
    ------
    HerdlabError
        If the study or its plan has a fault, or the file exists.
    """
    if (suffix := Path(out).suffix.lower()) not in FORMS:
        raise HerdlabError(f"{out}: a preregistration is written as {', '.join(FORMS)}; a word processor opens .html")
    refuse_existing(Path(out))
    check_plan(expected := Expected(load_study(study), with_orders=True))
    warn_of_the_plan(expected)
    parts, gaps = preregistration(expected)
    for gap in gaps:
        logging.getLogger("herdlab").warning("Warning: %s", gap)
    prepare_folder(Path(out).parent)
    return write_exactly(Path(out), FORMS[suffix](parts))
