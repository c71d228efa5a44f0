"""The sentences of the methods on what was varied, and how."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from analysis.data.trial_summary import TrialSummary
from analysis.design.analysed import Analysed
from analysis.plots.headings import counted, span
from analysis.report.phrases import first_few, in_which, listed, size_of
from analysis.report.variation.judging import skipped_answers
from trials.export.factors import levels_of
from trials.study.design.protocol import Protocol
from trials.study.design.variation.factors import Factor
from trials.study.design.variation.recordings import SOURCE


def what_varied(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    """Of a study that was edited as it ran, it has every version's factors, and otherwise describes the first."""
    enrolments = sorted(
        (each.record.enrolment for each in analysed.scored if each.record), key=lambda each: each.enrolled_at
    )
    protocol = enrolments[0].protocol if enrolments else None
    yield from _factors(analysed, trials, [each.protocol for each in enrolments])
    yield from _events(trials)
    if protocol:
        yield from _order(analysed, protocol)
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
        settings = next(factor.levels[level] for factor in declared if level in factor.levels)
        given = settings.model_dump(mode="json", include=set(settings.given()))
        words = ", ".join(_settings_in_words(given)) or "no change"
        if first.varies == "between":
            words += f"; {size_of([each for each in analysed.scored if each.levels.get(first.name) == level])}"
        elif count < len(declared):
            words += f"; n = {count}"
        parts.append(f"{level} ({words})")
    if first.varies == "between":
        return f"between participants: {listed(parts)}"
    where = f", in {listed(first.blocks)}" if first.blocks else ""
    shares = [first.share_of(level) for level in first.levels]
    ratio = f", in the ratio {':'.join(map(str, shares))}" if len(set(shares)) > 1 else ""
    return (
        f"within participants{where}: {listed(parts)}{ratio}{' at first' * bool(ratio and len(counts) > len(shares))}"
    )


def _settings_in_words(given: Mapping[str, Any], path: str = "") -> Iterator[str]:
    for name, value in given.items():
        if name == "events" and not path:
            yield from map(_event_in_words, value) if value else ["no events"]
        elif isinstance(value, dict):
            yield from _settings_in_words(value, "" if name == "parameters" else f"{path}{name}.")
        else:
            shown = f"{value:g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)
            yield f"{path}{name} = {shown}"


def _event_in_words(event: Mapping[str, Any]) -> str:
    changes = listed(_settings_in_words({name: value for name, value in event.items() if name != "at_s"}))
    when = f"a time drawn from {span(at_s)}" if isinstance(at_s := event["at_s"], list) else f"{at_s:g}"
    return f"a change to {changes} at {when} s"


def _after(count: int, noun: str) -> str:
    return f"after each {noun}" if count == 1 else f"after {counted(count, noun)} in a row"


def _order(analysed: Analysed, protocol: Protocol) -> Iterator[str]:
    scored = {place.planned_block for each in analysed.scored for place in each.places.values()}
    for block in protocol.blocks:
        if block.name in scored and (block.watch or block.max_run or protocol.within_factors(block)):
            order = "a random order" if block.order == "shuffle" else "a fixed order"
            runs = f", with at most {block.max_run} in a row at the same levels" if block.max_run else ""
            runs = ", never twice in a row at the same levels" if block.max_run == 1 else runs
            yield f"In {block.name}, trials came in {order}{runs}."


def _events(trials: list[TrialSummary]) -> Iterator[str]:
    alike: dict[tuple[str, tuple[float, float] | None], list[tuple[TrialSummary, float]]] = defaultdict(list)
    for trial in trials:
        for event in trial.sidecar.scheduled_events:
            alike[event.in_words(trial.sidecar.population), event.range_s].append((trial, event.time_s))
    parts = []
    for (words, range_s), own in alike.items():
        when = f"a time drawn from {span(range_s)} s" if range_s else f"{span(time_s for _, time_s in own)} s"
        parts.append(f"“{words}” at {when}{in_which([trial for trial, _ in own], trials)}")
    if parts:
        yield f"Settings changed during trials, with no announcement: {first_few(parts, '; ')}."
        logs = {each.path: each.sidecar for each in trials if each.sidecar.scheduled_events}.values()
        if early := sum(len(each.events_within(each.ticks)) < len(each.scheduled_events) for each in logs):
            yield f"Of these {counted(len(logs), 'trial')}, {early} ended before an event, and were kept."


def _staircases(analysed: Analysed, protocol: Protocol) -> Iterator[str]:
    for block in protocol.blocks:
        runs = [run for run in analysed.staircases if run.place.planned_block == block.name]
        if not (runs and (rule := block.staircase)):
            continue
        limits = [
            f"{word} {value:g}" for word, value in (("at least", rule.min), ("at most", rule.max)) if value is not None
        ]
        yield (
            f"In {block.name}, a staircase set {rule.setting}, starting at {rule.start:g}"
            f"{f' ({listed(limits)})' if limits else ''}. It was {'raised' if rule.step > 0 else 'lowered'} by "
            f"{abs(rule.step):g} {_after(rule.harder_after, 'completed trial')}, and "
            f"{'lowered' if rule.step > 0 else 'raised'} as much {_after(rule.easier_after, 'time-out')}. "
            f"It ended after {counted(rule.reversals, 'reversal')} or {counted(rule.max_trials, 'trial')}."
        )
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
