"""The report's parts on who took part, on each pair of levels, and on the answers."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, product

import pandas as pd

from analysis.data.factors import factor_columns, name_of
from analysis.data.groups import start_key
from analysis.design import contrasts as tests
from analysis.design.analysed import Analysed
from analysis.design.observations import answers_table
from analysis.effects.time_outs import UNEQUAL_LIMITS
from analysis.plots.headings import first_few, listed
from analysis.report import contrast_figures
from analysis.report.field_notes import model_in_fog, unequal_fields
from analysis.report.people_tables import cells_table, left_out_table
from analysis.report.phrases import capped_in_words
from analysis.report.variation.coverage import gaps_in_words, not_compared
from analysis.report.variation.versions import unshared_levels, who_is_in
from analysis.report.writing import Section
from trials.files.names import slug

_MOST_FIGURES = 24
_SHOWN = [
    "measure",
    "mean_a",
    "mean_b",
    "difference",
    "ci_low",
    "ci_high",
    "effect_size",
    "n",
    "p",
    "p_holm_all",
    "note",
]


def design(analysed: Analysed) -> list[Section]:
    """The cells, and who was left out."""
    everyone = list(analysed.people.values())
    cells, left_out = (table(everyone, analysed.dataset.factors) for table in (cells_table, left_out_table))
    scored = [person for person in everyone if person.scored]
    text = f"{len(everyone) + analysed.erased} took part, and {len(scored)} of them are in the results."
    erased = ""
    if analysed.erased:
        erased = f"The data of {analysed.erased} were erased. That counts as a withdrawal, and is in no table."
    if grouped := (units := len({person.unit for person in scored})) < len(scored):
        text += f" Those who played together count once, so n is at most {units}."
    shown = cells.drop(columns=["units"] * (not grouped), errors="ignore")
    shown = shown[[name for name in shown if shown[name].astype(bool).any() or name == "drop_outs"]]
    notes = list(_doubts(analysed))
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
        Section("Participants", f"{text} {erased}".strip(), notes, {"design": cells}, {"design": shown}),
        Section(
            "Who was left out",
            why if len(left_out) else "Nobody else." if erased else "Nobody.",
            tables={"left_out": left_out},
            shown={"left_out": left_out},
            minor=True,
        ),
    ]


def pairs_of_levels(analysed: Analysed) -> list[Section]:
    """A figure and a table for each comparison."""
    everything, scores = analysed.contrasts, tests.scores_table(analysed.outcomes)
    table = tests.contrasts_table(everything)
    contrasts = {index: each for index, each in enumerate(everything) if each.factor != tests.AGAINST_CHANCE}
    tables = {"contrasts": table, "scores": tests.scores_table(_all_of(analysed))}
    opening = Section(
        "Pairs of levels", "", tables=tables, folded="Exploratory t-tests of each level against each other."
    )
    opening.notes += model_in_fog(analysed.model, analysed.scored_trials)
    if capped := capped_in_words(trials := analysed.contrasted_trials):
        opening.notes.append(
            f"These trials timed out, so their durations are capped: {capped}. Each counts as a failure, and as its "
            "own time limit, so the duration is a restricted mean. No other trial is capped. Path length, pushes and "
            "error are over completed trials only, so read them beside the success rate."
        )
    dots = "Each dot is a participant. Black marks the mean and its 95% interval."
    if scores.unit.nunique() < scores.participant.nunique() and contrasts:
        dots = "Each dot is a group, and each dash one of its members. Black marks the mean and its 95% interval."
    opening.notes += (missing := not_compared(everything, analysed.outcomes))
    if not contrasts:
        opening.text = "There is only one condition, block and session with scores, so there is nothing to contrast."
        if missing:
            opening.text = "Nothing could be contrasted."
        if scores.empty and (analysed.staircases or analysed.judged):
            opening.text = "Nobody has a score, so there is nothing to contrast."
        if not any(each.record for each in analysed.people.values()):
            opening.text += " If these logs do belong to different ones, say so in a table for --design."
        return [opening]
    opening.text = (
        f"{dots} Each difference has its own 95% interval. The corrected p allows for all {table.p.count()} of these "
        "t-tests together, by Holm's method. The effect size is the difference in standard deviations: Hedges' g "
        "between people, and Cohen's dz within."
    )
    if trials:
        opening.text += " Where trials come in a fixed order, a learning slope also reflects how hard each is."
    comparisons: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    for index, each in contrasts.items():
        comparisons[each.comparison].append(index)
    if len(comparisons) > _MOST_FIGURES:
        opening.notes.append(
            f"The first {_MOST_FIGURES} of {len(comparisons)} comparisons are shown; the table has all."
        )
    parts = [opening]
    for number, ((factor, _, _), rows) in enumerate(list(comparisons.items())[:_MOST_FIGURES], 1):
        # Gaps are told above the table, once for all the measures that share them.
        own = table.iloc[rows][_SHOWN].assign(note=[contrasts[index].test().note for index in rows])
        own = own[[name for name in own if name != "note" or own.note.any()]]
        own.attrs = {"headings": _headings(contrasts[rows[0]])}
        figure = partial(contrast_figures.contrast_figure, [contrasts[index] for index in rows])
        title, text = _introduction(contrasts[rows[0]])
        name = f"contrast-{number:02d}-{slug(factor.replace('×', 'by'))}"
        compared = [contrasts[index] for index in rows]
        notes = [*_cautions(compared), *unequal_fields(compared, trials, analysed.dataset.factors)]
        notes += [*_other_trials(compared[0], analysed), *who_is_in(compared, analysed.versions)]
        parts.append(Section(title, text, notes, shown={"contrasts": own}, figures={name: figure}, minor=True))
    return parts


def answers(analysed: Analysed) -> list[Section]:
    """The questionnaire's means. Its tests are among the results."""
    if (table := answers_table(analysed.people, analysed.dataset.factors)).empty:
        return []
    asked = (observed := _all_of(analysed))[~observed.measure.isin(list(analysed.own_measures))]
    factors, scores = factor_columns(asked), analysed.dataset.factors.in_order(tests.scores_table(asked))
    cells = scores.groupby(["measure", "condition", "block", *factors], sort=False, observed=True).score
    means = cells.agg(participants="size", mean="mean", sd="std", least="min", most="max").reset_index()
    text = (
        "Each participant's mean answer. A matrix is scored as the mean of its items, with reversed ones turned round, "
        "and an option as the share who picked it. Answers that were given before any manipulation describe the "
        "sample, and are in no contrast. tables/answers.csv has every answer, texts too."
    )
    means = means.sort_values(["measure", "block", "condition", *factors])
    tables, folded = {"answers": table, "answer_means": means}, "The mean of each question, in each cell."
    return [Section("Answers", text, tables=tables, shown={"answer_means": means}, folded=folded)]


def _doubts(analysed: Analysed) -> Iterator[str]:
    """What makes the design other than it seems."""
    unshared = unshared_levels(versions := analysed.versions)
    for number, version in enumerate(versions[1:], 2):
        which, where = (f" (version {number})", " at the levels that both had") if unshared else ("", "")
        yield (
            f"The study was changed while it ran. For {first_few(version.participants, ', ')}{which}: "
            f"{first_few(version.changes, '; ')}. They are pooled with the earlier participants{where}. To keep them "
            "apart, use --exclude or --design."
        )
    if unshared:
        yield f"{unshared} Each comparison below says who is in it."
    blocks, conditions = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
    for person in (each for each in analysed.scored if each.condition):
        blocks[person.condition] |= person.scored_blocks
        conditions[person.unit].add(person.condition)
    if apart := [f"{a} and {b}" for a, b in combinations(sorted(blocks), 2) if not blocks[a] & blocks[b]]:
        yield (
            f"These conditions have no block in common, so their trials are not compared: {first_few(apart, '; ')}. "
            "That holds for the pairs of levels; an analysis of variance says which blocks it used. "
            "To compare them, give their blocks one name in a table for --design."
        )
    sides = [(person.condition, *person.levels.values()) for person in analysed.scored if person.levels]
    crossed, counts = [dict.fromkeys(side) for side in zip(*sides, strict=False)], Counter(sides)
    if sum(len(side) > 1 for side in crossed) > 1 and len({counts[cell] for cell in product(*crossed)}) > 1:
        yield (
            "The cells between people are not equally full. The analyses of variance allow for that. A pair of "
            "levels pools the other factors between people, so it may carry a part of their effects."
        )
    if mixed := [unit for unit, own in conditions.items() if len(own) > 1]:
        yield (
            f"These played together in different conditions: {first_few(mixed, '; ')}. The t-tests between conditions "
            "take them for independent, which they are not."
        )


def _cautions(contrasts: Sequence[tests.Contrast]) -> Iterator[str]:
    """For the measures of one comparison."""
    if any(each.limits_differ for each in contrasts):
        yield UNEQUAL_LIMITS
    yield from gaps_in_words(contrasts)
    if others := listed(name for each in contrasts for name in each.confounded_with):
        yield f"The two also differ in {others}, whose effect is a part of any difference here."


def _other_trials(contrast: tests.Contrast, analysed: Analysed) -> Iterator[str]:
    """A set's own labels name different trials, where a study's factor plays the same ones at each level."""
    if contrast.between or not factor_columns([contrast.within]):
        return
    starts = defaultdict(set)
    for sidecar in (each.sidecar for each in analysed.contrasted_trials):
        starts[sidecar.trial.factors.get(name_of(contrast.within))].add(start_key(sidecar))
    if starts[contrast.a] != starts[contrast.b]:
        yield "These levels have different trials, so any difference includes that of their starting places."


def _all_of(analysed: Analysed) -> pd.DataFrame:
    return pd.concat([analysed.outcomes, analysed.descriptions]) if len(analysed.descriptions) else analysed.outcomes


def _headings(contrast: tests.Contrast) -> dict[str, str]:
    a, b = contrast.sides[:2] or (contrast.a, contrast.b)
    return {"mean_a": a, "mean_b": b, "difference": f"{a} − {b}"}


def _introduction(contrast: tests.Contrast) -> tuple[str, str]:
    a, b, between, within = contrast.a, contrast.b, name_of(contrast.between), name_of(contrast.within)
    if between and within:
        first, second, change = contrast.sides
        sides = "conditions" if between == "condition" else f"levels of {between}"
        return (
            f"Interaction: is {within} {change} the same in “{first}” as in “{second}”?",
            f"Each score is one's own {change}. Welch's t-test between the {sides}.",
        )
    name = between or within
    title = (
        f"{name.capitalize() if name in (contrast.between, contrast.within) else f'Factor {name}:'} “{a}” against “{b}”"
    )
    if between:
        block = contrast.factor.partition(" in ")[2]
        where = "in this block alone" if block else "over the blocks that both have"
        return title + (f", in block {block}" if block else ""), f"Welch's t-test, {where}."
    paired = "Paired t-test; a line joins one's own scores."
    if within == contrast.within:
        whole = f" Each {within} counts whole, whichever factors it has." * contrast.has_factors
        return title, f"{paired}{whole} Where the {within}s differ in their trials, so may the scores."
    return title, f"{paired} Each is a mean over the levels of any other factors."
