"""The answer of `herdlab power`, and its curve."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from agents.errors import HerdlabError
from analysis.effects.testing import Effect
from analysis.planning.expected import Expected
from analysis.planning.power import EffectDesign
from analysis.planning.roles import primary_of
from analysis.plots.headings import first_few
from trials.study.design.loading import STUDY_FILE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CURVE_POINTS = 40


@dataclass(frozen=True)
class SampleSize:
    """How many must finish a study, for its primary test.

    Attributes
    ----------
    participants
        A multiple of `full_round`, which is how many people fill each cell once.
    power
        What they give. It is at least `target_power`.
    effect_size, meaning
        Cohen's d or dz, and what that is for this effect.
    difference, spread
        From a pilot: the effect and the standard deviation, in the measure's own `unit`.
    pilot_units
        How many participants or groups that standard deviation comes from.
    participants_if_spread_is_larger
        From a pilot: the number at the upper 80% confidence limit of its spread.
    curve
        The power at other numbers of participants.
    """

    participants: int
    power: float
    target_power: float
    alpha: float
    measure: str
    effect: str
    effect_size: float
    meaning: str
    full_round: int
    rounds: int
    curve: list[dict[str, float]]
    difference: float | None = None
    spread: float | None = None
    participants_if_spread_is_larger: int | None = None
    warnings: list[str] = field(default_factory=list)
    figure: Path | None = None
    pilot_units: int | None = None
    unit: str = ""


def effect_to_power(expected: Expected) -> Effect:
    """The primary test. A study that declares none may have only one effect, on the duration."""
    if primary := primary_of(expected.effects):
        return primary
    possible = [each for each in expected.effects if each.model]
    own = [each for each in possible if each.measure == "duration_s"]
    if len(own) == 1:
        return own[0]
    file = expected.study.folder / STUDY_FILE
    if not possible:
        raise HerdlabError(f"{file}: nothing varies in this study, so it has no test; give it conditions or a factor")
    example = (own or possible)[0]
    raise HerdlabError(
        f"{file}: power is that of the primary test, and this study declares none. Its effects are "
        f"{first_few(list(dict.fromkeys(each.name for each in possible)))}. Add a table such as this:\n"
        f'[analysis]\nprimary = {{ measure = "{example.measure}", effect = "{example.name}" }}'
    )


def curve_of(design: EffectDesign, effect_size: float, rounds: int) -> list[dict[str, float]]:
    """Up to twice as many rounds."""
    last = 2 * rounds + 2
    every = {*range(design.fewest_rounds, last + 1, last // _CURVE_POINTS + 1), rounds, last}
    return [{"participants": each * design.people, "power": design.power(effect_size, each)} for each in sorted(every)]


def power_figure(found: SampleSize, symbol: str, smaller: Sequence[dict[str, float]], is_simulated: bool) -> "Figure":
    """The curve, beside that of an effect that is a quarter smaller."""
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    from analysis.plots.charts import MODEL_COLOUR, plain_axes
    from analysis.plots.field import HERDER_COLOURS

    figure, (axes,) = plain_axes(6.4, 4)
    for curve, label, look in (
        (found.curve, f"{symbol} = {found.effect_size:.3g}", {"linewidth": 2}),
        (smaller, "An effect that is a quarter smaller", {"linewidth": 1, "linestyle": "--"}),
    ):
        axes.plot(*zip(*(each.values() for each in curve), strict=True), color=HERDER_COLOURS[0], label=label, **look)
    count = found.participants
    axes.axhline(found.target_power, color="#999999", linewidth=0.8)
    axes.plot([count, count], [0, found.power], color=MODEL_COLOUR, linewidth=0.8, marker="o", markevery=[1])
    axes.annotate(f"{count:,}", (count, 0), (4, 4), textcoords="offset points", color=MODEL_COLOUR, weight="bold")
    axes.set(xlabel="Participants who finish", ylabel="Power", ylim=(0, 1.02), xlim=(0, None))
    axes.set_title(f"{found.measure}: {found.effect.replace('*', '×')}, at α = {found.alpha:g}"[:70], parse_math=False)
    if is_simulated:
        axes.text(0.98, 0.1, "From a virtual pilot.\nPeople vary more.", transform=axes.transAxes, ha="right")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(frameon=False, loc="outside lower center", ncols=2)
    return figure
