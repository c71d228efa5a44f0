"""The sentences of the methods on what was varied, and how."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from analysis.data.trial_summary import TrialSummary
from analysis.design.analysed import Analysed
from analysis.planning import design_words as words
from analysis.plots.headings import counted, first_few, listed, span
from analysis.report.phrases import in_which, size_of
from analysis.report.variation.events import ended_early
from analysis.report.variation.judging import skipped_answers
from trials.export.factors import levels_of
from trials.settings.declaration import Overrides
from trials.study.design.counterbalance import cell_count
from trials.study.design.protocol import Protocol
from trials.study.design.questionnaire.questions import Question
from trials.study.design.variation.factors import Factor
from trials.study.design.variation.recordings import SOURCE


def what_varied(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    """Of a study that was edited as it ran, it has every version's factors, and otherwise describes the first."""
    enrolments = analysed.scored_enrolments
    protocol = enrolments[0].protocol if enrolments else None
    if protocol:
        yield from _conditions(analysed, protocol)
    yield from _factors(analysed, trials, [each.protocol for each in enrolments])
    yield from _events(trials)
    if protocol:
        yield from _blocks(analysed, protocol)
        yield from _staircases(analysed, protocol)
        yield from _recordings(analysed)
    if blind := [each for each in trials if each.sidecar.context.get("blind")]:
        yield (
            f"Trials with a teammate were served blind{in_which(blind, trials)}: screens, waits, pause rules and "
            "messages were the same whether that was a person or a model."
        )


def how_scored(analysed: Analysed) -> Iterator[str]:
    """For the measures that come from staircases and judgements."""
    if runs := analysed.staircases:
        yield (
            "A threshold was the mean value at a staircase's reversals, without the first two. No other measure of "
            "those trials was compared."
        )
        if count := sum(run.threshold is None for run in runs):
            yield f"Of {counted(len(runs), 'staircase')}, {count} gave no threshold."
        if count := sum(run.ran_out for run in runs):
            yield f"In {counted(count, 'staircase')}, the trials ran out before the last reversal."
        if count := sum(bool(run.limits_met) for run in runs):
            yield f"In {counted(count, 'staircase')}, a limit of the range stopped a step."
    scored = {each.judgement.question.key: each.judgement for each in analysed.judged if each.is_scored}
    for key, judgement in scored.items():
        question, levels = judgement.question, judgement.levels
        options = listed((f"“{option}”" for option in question.options), "or")
        yield (
            f"After each trial, participants judged its {question.judges} (“{question.text}”: {options}). Accuracy was "
            f"the mean of the shares that were right at each level, so that chance was 1/{len(levels)}."
        )
        if any(each.key == key and each.counts.any(axis=1).tolist() == [True, True] for each in analysed.counts):
            yield (
                f"We computed d′ and the criterion c with {levels[0]} as the signal, and the log-linear correction of "
                "all hit and false-alarm rates, in proportion to the numbers of trials."
            )
        if skipped := skipped_answers(analysed)[key]:
            yield f"We left out {counted(skipped, 'skipped judgement')}."


def _factors(analysed: Analysed, trials: list[TrialSummary], protocols: Sequence[Protocol]) -> Iterator[str]:
    """`protocols` has one for each participant, from the earliest."""
    declared: dict[str, dict[str, list[Factor]]] = defaultdict(lambda: defaultdict(list))
    for factor in (factor for protocol in protocols for factor in protocol.factors):
        declared[factor.name][factor.varies].append(factor)
    played = [levels_of(each.sidecar) for each in trials]
    for name, levels in analysed.dataset.factors.levels.items():
        for own in declared[name].values():
            whose = f"For {len(own)} of the participants, the" if len(own) < len(protocols) else "The"
            yield f"{whose} factor {name} varied {_how_varied(own, analysed)}."
        met = [level for level in levels if any(each.get(name) == level for each in played)]
        if met and not declared[name]:
            yield f"Trials were labelled with their level of {name} ({first_few(met)})."


def _how_varied(declared: Sequence[Factor], analysed: Analysed) -> str:
    """One factor, as each participant's version of the study had it."""
    first, counts = declared[0], Counter(level for factor in declared for level in factor.levels)
    parts = []
    for level, count in counts.items():
        given = Counter(words.settings_in_words(each.levels[level]) for each in declared if level in each.levels)
        own = " or ".join((text or "no change") + (f" for {n}" if len(given) > 1 else "") for text, n in given.items())
        if first.varies == "between":
            own += f"; {size_of([each for each in analysed.scored if each.levels.get(first.name) == level])}"
        elif count < len(declared):
            own += f"; n = {count}"
        parts.append(f"{level} ({own})")
    if first.varies == "between":
        return f"between participants: {listed(parts)}"
    where = f", in {listed(first.blocks)}" if first.blocks else ""
    ratio = words.shares_in_words(first)
    at_first = " at first" if ratio and len(counts) > len(first.levels) else ""
    return f"within participants{where}: {listed(parts)}{ratio}{at_first}"


def _conditions(analysed: Analysed, protocol: Protocol) -> Iterator[str]:
    if protocol.settings.parameters:
        changed = words.settings_in_words(Overrides(parameters=protocol.settings.parameters))
        yield f"The study changed these parameters from their usual values: {changed}."
    for condition in (
        each for each in protocol.conditions if any(each.name == who.condition for who in analysed.scored)
    ):
        if own := words.condition_in_words(condition, protocol):
            yield f"The condition {condition.name} had {own}."
    if cell_count(protocol) > 1:
        yield f"The design had {cell_count(protocol)} cells between participants, which were filled in rotation."


def _blocks(analysed: Analysed, protocol: Protocol) -> Iterator[str]:
    scored = {place.planned_block for each in analysed.scored for place in each.places.values()}
    for block in (each for each in protocol.blocks if each.name in scored):
        if own := words.block_in_words(block):
            yield f"The block {block.name} had {own}."
        yield f"In {block.name}, trials came in {words.order_in_words(block)}."


def questions_asked(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    """In their own words. Of a question that was edited as the study ran, it has each form."""
    records = [each.record for each in analysed.scored if each.record]
    asked: list[Question] = []
    for record in records:
        keys = {each.key for each in record.responses}
        asked += [each for each in record.enrolment.protocol.questions if each.key in keys and each not in asked]
    if texts := list(dict.fromkeys(map(words.question_in_words, asked))):
        yield f"We asked {counted(len(texts), 'question')}: {'; '.join(texts)}."


def _events(trials: list[TrialSummary]) -> Iterator[str]:
    alike: dict[tuple[str, tuple[float, float] | None], list[tuple[TrialSummary, float]]] = defaultdict(list)
    for trial in trials:
        for event in trial.sidecar.scheduled_events:
            alike[event.in_words(trial.sidecar.population), event.range_s].append((trial, event.time_s))
    parts = []
    for (changes, range_s), own in alike.items():
        when = f"a time drawn from {span(range_s)} s" if range_s else f"{span(time_s for _, time_s in own)} s"
        parts.append(f"“{changes}” at {when}{in_which([trial for trial, _ in own], trials)}")
    if parts:
        yield f"Settings changed during trials, with no announcement: {first_few(parts, '; ')}."
        early, planned = ended_early(trials)
        if early:
            yield f"Of these {counted(planned, 'trial')}, {early} ended before an event, and were kept."


def _staircases(analysed: Analysed, protocol: Protocol) -> Iterator[str]:
    for block in protocol.blocks:
        runs = [run for run in analysed.staircases if run.place.planned_block == block.name]
        if not (runs and (rule := block.staircase)):
            continue
        yield "In {}, a staircase set {}. It was {}. It ended {}.".format(block.name, *words.staircase_in_words(rule))
        if len({(run.person, *run.levels.values()) for run in runs}) > len({run.person for run in runs}):
            yield "Each combination of levels had a staircase of its own."


def _recordings(analysed: Analysed) -> Iterator[str]:
    blocks = defaultdict(list)
    for each in analysed.scored_watched:
        blocks[each.trial.block].append(each.trial)
    for block, watched in blocks.items():
        files: dict[str, set[str]] = {level: set() for level in analysed.dataset.factors.levels[SOURCE]}
        clips = [each.clip for each in watched if each.clip]
        for trial, clip in zip(watched, clips, strict=True):
            files[trial.factors[SOURCE]].add(clip.code)
        sources = listed(f"{len(own)} labelled {level}" for level, own in files.items() if own)
        length, start = span(round(each.to_s - each.from_s, 1) for each in clips), span(each.from_s for each in clips)
        views = listed((each.presentation.view for each in watched), "or")
        yield (
            f"In {block}, participants watched recorded trials ({sources}), for {length} s from {start} s on, in the "
            f"{views} view, with nothing that named them."
        )
        by_people = {each.clip.code for each in watched if each.clip and each.setup.person_seats}
        played = listed(f"{len(own & by_people)} of those labelled {level}" for level, own in files.items() if own)
        yield f"A person had played {played}."
