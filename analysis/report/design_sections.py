"""The report's first part: the design, its contrasts, and the methods to cite."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial

import pandas as pd

from analysis.design import contrasts as tests
from analysis.design.observations import OF_TRIALS, SLOPE, answers_table
from analysis.design.people import Participant, cells_table, left_out_table
from analysis.report import contrast_figures
from analysis.report.methods import Analysed, capped_in_words
from analysis.report.writing import Section
from trials.files.names import slug

_MOST_FIGURES = 24
_UNEQUAL_LIMITS = (
    "The time limits differ here, and trials timed out under the shorter one. So part of any difference in duration "
    "or success comes from the limits themselves."
)
_SHOWN = ["measure", "mean_a", "mean_b", "difference", "ci_low", "ci_high", "effect_size", "n", "p", "p_holm", "note"]


def design(people: Mapping[str, Participant]) -> list[Section]:
    """The cells, and who was left out."""
    everyone = list(people.values())
    cells, left_out = cells_table(everyone), left_out_table(everyone)
    scored = [person for person in everyone if person.scored]
    text = f"{len(everyone)} took part, and {len(scored)} of them are in the results."
    if grouped := (units := len({person.unit for person in scored})) < len(scored):
        text += f" Those who played together count once, so n is at most {units}."
    shown = cells.drop(columns=["units"] * (not grouped), errors="ignore")
    shown = shown[[name for name in shown if shown[name].astype(bool).any() or name == "drop_outs"]]
    notes = []
    if bots := [each.name for each in scored if each.is_bot]:
        notes.append(f"These are bots, so models and not people: {', '.join(bots)}.")
    if (unplaced := [each.name for each in scored if not each.condition]) and len(unplaced) < len(scored):
        notes.append(f"These have no condition, and are in no contrast between conditions: {', '.join(unplaced)}.")
    if stood_in := {path for each in everyone for path in each.stand_in_logs}:
        affected = sum(bool(each.stand_in_logs) for each in everyone)
        notes.append(
            f"In {len(stood_in)} trial(s), of {affected} participant(s), a model stood in for a missing partner. These "
            "are not trials with a person, so their blocks and the answers about them are in no contrast. The other "
            "tables have them in a block of their own, marked “with a stand-in”."
        )
    why = "A block counts only if it was finished, so that giving up early earns no score."
    return [
        Section("Design", text, notes, {"design": cells}, {"design": shown}),
        Section(
            "Who was left out",
            why if len(left_out) else "Nobody.",
            tables={"left_out": left_out},
            shown={"left_out": left_out},
            minor=True,
        ),
    ]


def results(analysed: Analysed) -> list[Section]:
    """A figure and a table for each comparison."""
    contrasts, scores = analysed.contrasts, tests.scores_table(analysed.outcomes)
    table = tests.contrasts_table(contrasts)
    opening = Section("Results", "", tables={"contrasts": table, "scores": tests.scores_table(_all_of(analysed))})
    if capped := capped_in_words(analysed.scored_trials):
        opening.notes.append(
            f"These trials timed out, so their durations are capped: {capped}. Each counts as a failure, and as its "
            "own time limit, so the duration is a restricted mean. No other trial is capped. Path length, pushes and "
            "error are over completed trials only, so read them beside the success rate."
        )
    dots = "Each dot is a participant. Black marks the mean and its 95% interval."
    if scores.unit.nunique() < scores.participant.nunique() and contrasts:
        dots = "Each dot is a group, and each dash one of its members. Black marks the mean and its 95% interval."
    if not contrasts:
        opening.text = "There is only one condition, block and session with scores, so there is nothing to contrast."
        if not any(each.record for each in analysed.people.values()):
            opening.text += " If these logs do belong to different ones, say so in a table for --design."
        if len(scores):
            opening.text += f" {dots}"
            opening.figures["scores"] = partial(contrast_figures.scores_figure, scores)
        return [opening]
    opening.text = (
        f"{dots} A difference is the first level less the second, with its own 95% interval. The corrected p allows "
        "for all the tests of its factor; use it for any that you did not name in advance. The effect size is "
        "Hedges' g between conditions, and Cohen's dz within people. Where trials come in a fixed order, a learning "
        "slope also reflects how hard each is."
    )
    comparisons: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    for index, each in enumerate(contrasts):
        comparisons[each.factor, each.a, each.b].append(index)
    if len(comparisons) > _MOST_FIGURES:
        opening.notes.append(
            f"The first {_MOST_FIGURES} of {len(comparisons)} comparisons are shown; the table has all."
        )
    parts = [opening]
    for number, ((factor, a, b), rows) in enumerate(list(comparisons.items())[:_MOST_FIGURES], 1):
        own = table.iloc[rows][_SHOWN]
        own = own[[name for name in own if name != "note" or own.note.any()]]
        figure = partial(contrast_figures.contrast_figure, [contrasts[index] for index in rows])
        title, text = _introduction(factor, a, b)
        name = f"contrast-{number:02d}-{slug(factor.replace('×', 'by'))}"
        notes = [_UNEQUAL_LIMITS] if any(contrasts[index].limits_differ for index in rows) else []
        parts.append(Section(title, text, notes, shown={"contrasts": own}, figures={name: figure}, minor=True))
    return parts


def answers(analysed: Analysed) -> list[Section]:
    """The questionnaire's means. Its tests are among the results."""
    if (table := answers_table(analysed.people)).empty:
        return []
    asked = (observed := _all_of(analysed))[~observed.measure.isin([*OF_TRIALS, SLOPE])]
    scores = tests.scores_table(asked).groupby(["measure", "condition", "block"], sort=False).score
    means = scores.agg(participants="size", mean="mean", sd="std", least="min", most="max").reset_index()
    text = (
        "Each participant's mean answer. A matrix is scored as the mean of its items, with reversed ones turned round, "
        "and an option as the share who picked it. Answers that were given before any manipulation describe the "
        "sample, and are in no contrast. tables/answers.csv has every answer, texts too."
    )
    means = means.sort_values(["measure", "block", "condition"])
    return [Section("Answers", text, tables={"answers": table, "answer_means": means}, shown={"answer_means": means})]


def _all_of(analysed: Analysed) -> pd.DataFrame:
    return pd.concat([analysed.outcomes, analysed.descriptions]) if len(analysed.descriptions) else analysed.outcomes


def _introduction(factor: str, a: str, b: str) -> tuple[str, str]:
    if "×" in factor:
        (first, _, change), second = a.rpartition(": "), b.rpartition(": ")[0]
        return (
            f"Interaction: is {factor.rpartition(' ')[2]} {change} the same in “{first}” as in “{second}”?",
            f"Each score is one's own {change}. Welch's t-test between the conditions.",
        )
    if factor.startswith("condition"):
        where = "over the blocks that both have" if factor == "condition" else "in this block alone"
        return (
            f"Condition “{a}” against “{b}”{factor.replace('condition in', ', in block', 1).removeprefix('condition')}",
            f"Welch's t-test, {where}.",
        )
    return (
        f"{factor.capitalize()} “{a}” against “{b}”",
        f"Paired t-test; a line joins one's own scores. Where the {factor}s differ in their trials, so may the scores.",
    )
