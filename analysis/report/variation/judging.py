"""The report's part on judging questions: whether people could tell the levels apart."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial

import pandas as pd

from analysis.data.factors import Factors
from analysis.design.analysed import Analysed
from analysis.design.contrasts import AGAINST_CHANCE, EVERYONE, contrasts_table
from analysis.design.judges import Judge, Judged, measure_names
from analysis.measures.detection import own_p
from analysis.plots.headings import counted, first_few, listed
from analysis.report.contrast_figures import chance_figure
from analysis.report.writing import Section
from trials.export.factors import Row
from trials.export.judgements import judgement_cells, recording_name
from trials.study.folders import SIMULATED

_FEW_TRIALS = 10
_SHOWN = {"a": "over", "measure": "measure", "mean_a": "mean", "mean_b": "chance", "difference": "difference"}
_SHOWN |= {name: name for name in ("ci_low", "ci_high", "n", "p", "p_holm_all", "note")}


def judging(analysed: Analysed) -> list[Section]:
    """A section for each judging question, and one with each person's scores."""
    factors, judged = analysed.dataset.factors, analysed.judged
    if not judged:
        return []
    parts = [_question(analysed, key) for key in dict.fromkeys(each.judgement.question.key for each in judged)]
    judges = pd.DataFrame(_judge_row(each, factors) for each in analysed.counts)
    tables = {"judges": judges, "judgements": pd.DataFrame(_judgement_row(each, factors) for each in judged)}
    text = (
        "Each person's p tests their own answers against guessing, and is not corrected. tables/judgements.csv has "
        "every answer beside the truth."
    )
    shown = judges.drop(columns=["session", "unit"], errors="ignore").dropna(axis=1, how="all")
    shown = shown[[name for name in shown if name != "note" or shown.note.any()]]
    head = Section("Judgements", "", folded="How well people told the levels apart, together and one by one.")
    return [head, *parts, Section("Each judge", text, tables=tables, shown={"judges": shown}, minor=True)]


def watched_table(analysed: Analysed) -> pd.DataFrame:
    """Every recording that was watched, and what became of it."""
    return pd.DataFrame(
        {"participant": each.sidecar.participant, "position": each.trial.order, "trial": each.sidecar.trial.id}
        | {"recording": recording_name(each.trial), "session": each.sidecar.context["session"], "reason": each.excluded}
        | {"use": "excluded" if each.excluded else "practice" if each.practice else "analysed"}
        | analysed.dataset.factors.cell_of(each.sidecar)
        for each in analysed.dataset.watched
    )


def _question(analysed: Analysed, key: str) -> Section:
    own = [each for each in analysed.judged if each.judgement.question.key == key]
    question, levels = own[0].judgement.question, own[0].judgement.levels
    text = (
        f"“{question.text}” asks for the level of {question.judges}: {listed(levels, 'or')}. Accuracy is the mean of "
        f"the shares that were right at each level, so guessing gives 1 in {len(levels)}. "
    )
    if len(levels) == 2:
        text += (
            f"d′ is how far apart the two seemed, in standard deviations, with “{levels[0]}” as the signal; guessing "
            f"gives 0. A criterion above 0 is a leaning to answer “{question.options[1]}”. "
        )
    else:
        text += "d′ and the criterion need exactly two levels. "
    grouped = any(each.person.unit != each.person.name for each in own)
    text += (
        f"Each dot is a {'group' if grouped else 'participant'}. Black marks the mean and its 95% interval, and the "
        "dashed line is chance. The test is a one-sample t-test, corrected together with the pairs of levels. "
        "To find no difference from chance does not show that "
        "there is none: the interval says how large it may be."
    )
    section = Section(f"Judgements: {key}", text, list(cautions_on_judging(analysed, key)), minor=True)
    tests = analysed.contrasts
    of_it = (each.factor == AGAINST_CHANCE and each.measure in measure_names(key) for each in tests)
    if rows := [number for number, is_own in enumerate(of_it) if is_own]:
        shown = contrasts_table(tests).iloc[rows][list(_SHOWN)].rename(columns=_SHOWN)
        unwanted = [name for name, blank in (("note", ""), ("over", EVERYONE)) if (shown[name] == blank).all()]
        section.shown["contrasts"] = shown.drop(columns=unwanted)
        overall = [tests[number] for number in rows if tests[number].a == EVERYONE]
        section.figures[f"judgements-{key}"] = partial(chance_figure, overall)
    return section


def cautions_on_judging(analysed: Analysed, key: str) -> Iterator[str]:
    """What a reader must know of one question's scores."""
    own = [each for each in analysed.judged if each.judgement.question.key == key]
    judges = [each for each in analysed.counts if each.key == key]
    if analysed.dataset.kind in SIMULATED or all(each.person.is_bot for each in own):
        yield "No person gave these answers: they were made up, to try the analysis."
    clips = [each.judgement.trial.planned for each in own if each.judgement.trial.planned.clip]
    if clips and not any(each.setup.person_seats for each in clips):
        yield "Models played all of these recordings, and no person played any."
    if lost := [
        each for each in own if each.judgement.trial.stand_ins or each.place.block in each.person.with_stand_ins
    ]:
        stood_in, people = sum(bool(each.judgement.trial.stand_ins) for each in lost), {each.person for each in lost}
        yield (
            f"In {counted(stood_in, 'judged trial')} a model stood in for a lost partner. No part of a block with a "
            f"stand-in is scored, so that no model counts as a person. That leaves out {len(lost)} of the "
            f"{counted(len(own), 'judgement')}, from {counted(len(people), 'participant')}."
        )
    unlogged = {(each.sidecar.participant, each.trial.order) for each in analysed.dataset.unlogged}
    if count := sum(
        each.is_scored and (each.person.name, each.judgement.trial.planned.order) in unlogged for each in own
    ):
        yield (
            f"For {counted(count, 'judgement')}, the shared log is left out or gone, as when the partner withdrew. "
            "The answers are the judge's own, and still count."
        )
    if not judges:
        yield "Nobody has a whole block of these judgements, so there is no score."
    if skipped := skipped_answers(analysed)[key]:
        yield f"The question was skipped {counted(skipped, 'time')}. Those trials count as neither right nor wrong."
    if lacking := list(dict.fromkeys(each.person.name for each in judges if each.lacking)):
        yield f"These lack a score, as they have no answer that counts at one of the levels: {first_few(lacking)}."
    whole = [each.counts.sum(axis=1) for each in judges if not each.lacking]
    if any(trials.min() == 0 for trials in whole):
        yield (
            "Some met only a part of the levels. They have no d′, and a leaning to one answer alone can move their "
            "accuracy away from chance."
        )
    elif (least := min((trials.min() for trials in whole if len(trials) == 2), default=_FEW_TRIALS)) < _FEW_TRIALS:
        yield (
            f"Some scores rest on only {counted(least, 'trial')} of a level. With so few, a person's d′ is rough, "
            "and the correction for rates of 0 or 1 draws a large one towards 0."
        )


def skipped_answers(analysed: Analysed) -> Counter[str]:
    """How often each question got no answer after a trial that counts."""
    return Counter(
        each.key
        for person in analysed.scored
        for each in (person.record.responses if person.record else ())
        if each.answer is None and not each.replaced and each.order in person.places
    )


def _judgement_row(judged: Judged, factors: Factors) -> Row:
    person, place, judgement = judged
    trial = judgement.trial.planned
    row: Row = {"participant": person.name, "condition": person.condition, "session": place.session}
    row |= {"block": place.block, "order": trial.order, **judgement_cells(judgement)}
    return row | {"scored": judged.is_scored, "position": trial.order} | factors.cells(trial.factors)


def _judge_row(judge: Judge, factors: Factors) -> Row:
    person, counts = judge.person, judge.counts
    row: Row = {"participant": person.name, "unit": person.unit, "condition": person.condition}
    row |= {"session": judge.place.session, "block": judge.place.block, "key": judge.key}
    row |= {"judged": int(counts.sum()), "right": int(counts.trace())}
    cells = counts.ravel().tolist() if len(counts) == 2 else [None] * 4
    row |= dict(zip(("hits", "misses", "false_alarms", "correct_rejections"), cells, strict=True))
    row |= judge.scores._asdict() | {"p": math.nan if judge.lacking else own_p(counts)}
    note = f"no answer that counts at {listed(judge.lacking, 'or')}" if judge.lacking else ""
    return row | {"note": note} | factors.cells(judge.levels)
