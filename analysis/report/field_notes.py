"""What the report says of the fields that trials were played on."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from agents.field import STANDARD_FIELD, Field
from analysis.data.factors import Factors
from analysis.data.trial_summary import TrialSummary
from analysis.design.contrasts import Contrast
from analysis.measures.trial_measures import CONTRASTED
from analysis.plots.field_words import off_centre_m, size_in_words, told_apart
from analysis.plots.headings import counted, listed, span
from analysis.report.phrases import IN_SOME_TRIALS, in_which

_MOST_NAMED = 4
_HINDERED_BY_FOG = "dpmp-embodied"


def where_played(trials: Sequence[TrialSummary]) -> str:
    """Such as "a 120 × 90 m field"."""
    fields = [trial.sidecar.field for trial in trials]
    if len({field.size for field in fields}) == 1:
        size = size_in_words(fields)
        width = size.partition(" ")[0].partition(".")[0]
        return f"{'an' if width.startswith('8') or width in ('11', '18') else 'a'} {size} field"
    return f"fields of {_by_value(trials, lambda field: field.size, size_in_words, trials)}"


def fields_in_sentences(trials: Sequence[TrialSummary]) -> Iterator[str]:
    """For the methods: all but their size."""
    if some := [trial for trial in trials if off_centre_m(trial.sidecar.field)]:
        offsets = span(off_centre_m(trial.sidecar.field) for trial in some)
        yield f"The zone was {offsets} m from the field's centre{in_which(some, trials)}."
    if some := [trial for trial in trials if trial.sidecar.field.obstacles]:
        count = counted(span(len(trial.sidecar.field.obstacles) for trial in some), "solid obstacle")
        every = [obstacle for trial in some for obstacle in trial.sidecar.field.obstacles]
        kinds, radii = listed(sorted(each.kind for each in every), "or"), span(round(each.radius, 1) for each in every)
        yield f"The field had {count}{in_which(some, trials)}, each a {kinds} with a radius of {radii} m."
    if some := [trial for trial in trials if trial.sidecar.field.fences]:
        count = counted(span(len(trial.sidecar.field.fences) for trial in some), "straight fence")
        yield f"The field had {count}{in_which(some, trials)}, which neither herders nor animals could cross."
    if some := [trial for trial in trials if trial.sidecar.field.sight_m]:
        yield f"Fog limited sight to {_amounts(some, lambda field: field.sight_m or 0, 'm', trials)}."
    if any(trial.sidecar.field.herder_speed != STANDARD_FIELD.herder_speed for trial in trials):
        yield f"A herder's full speed was {_amounts(trials, lambda field: field.herder_speed, 'm/s', trials)}."


def unequal_fields(contrasts: Sequence[Contrast], trials: Sequence[TrialSummary], factors: Factors) -> Iterator[str]:
    """For the measures of one comparison, if its levels differ in more than where things stand."""
    of_trials = [each for each in contrasts if each.measure in CONTRASTED]
    if not of_trials or (of_trials[0].between and of_trials[0].within):
        return
    column, levels = of_trials[0].between or of_trials[0].within, (of_trials[0].a, of_trials[0].b)
    blocks, by_level = {block for each in of_trials for block in each.blocks}, defaultdict(set)
    for sidecar in (trial.sidecar for trial in trials):
        if not blocks or sidecar.context.get("block") in blocks:
            by_level[str((sidecar.context | factors.cell_of(sidecar)).get(column, 1))].add(sidecar.field)
    if all(by_level[level] for level in levels) and all(words := told_apart([by_level[level] for level in levels])):
        yield (
            f"The fields differ here. “{levels[0]}”: {words[0]}. “{levels[1]}”: {words[1]}. "
            "Any difference in the scores includes the effect of that."
        )


def model_in_fog(model: str, trials: Sequence[TrialSummary]) -> list[str]:
    """A note, if the model may have seen what the players could not."""
    count = len({trial.path for trial in trials if trial.had_fog})
    note = (
        f"There was fog in {counted(count, 'trial')}. Of the built-in herders, only {_HINDERED_BY_FOG} is hindered by "
        "it. Against any other, a player's search for the animals counts as error."
    )
    return [note] if count and model != _HINDERED_BY_FOG else []


def _amounts(
    some: Sequence[TrialSummary], of: Callable[[Field], float], unit: str, trials: Sequence[TrialSummary]
) -> str:
    return _by_value(some, of, lambda fields: f"{span(map(of, fields))} {unit}", trials)


def _by_value(
    some: Sequence[TrialSummary],
    of: Callable[[Field], object],
    words: Callable[[list[Field]], str],
    trials: Sequence[TrialSummary],
) -> str:
    """Each value with the block or condition that had it. If those do not tell them apart, their range."""
    alike: dict[object, list[TrialSummary]] = defaultdict(list)
    for trial in some:
        alike[of(trial.sidecar.field)].append(trial)
    parts: list[Sequence[TrialSummary]] = list(alike.values())
    if len(parts) > _MOST_NAMED or any(in_which(own, trials) == IN_SOME_TRIALS for own in parts):
        parts = [some]
    return listed(words([trial.sidecar.field for trial in own]) + in_which(own, trials) for own in parts)
