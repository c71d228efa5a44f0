"""The sentences of the methods on what was varied, and how."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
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
    """Of a study that was edited as it ran, it describes the version of the first who is in the results."""
    enrolments = sorted(
        (each.record.enrolment for each in analysed.scored if each.record), key=lambda each: each.enrolled_at
    )
    protocol = enrolments[0].protocol if enrolments else None
    yield from _factors(analysed, trials, protocol)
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


def _factors(analysed: Analysed, trials: list[TrialSummary], protocol: Protocol | None) -> Iterator[str]:
    declared = {factor.name: factor for factor in protocol.factors} if protocol else {}
    played = [levels_of(each.sidecar) for each in trials]
    for name, levels in analysed.dataset.factors.levels.items():
        if (factor := declared.get(name)) and factor.varies == "between":
            sizes = {
                level: size_of([each for each in analysed.scored if each.levels.get(name) == level]) for level in levels
            }
            yield f"The factor {name} varied between participants: {_levels_in_words(factor, sizes)}."
        elif factor:
            where = f", in {listed(factor.blocks)}" if factor.blocks else ""
            shares = [factor.share_of(level) for level in factor.levels]
            ratio = f", in the ratio {':'.join(map(str, shares))}" if len(set(shares)) > 1 else ""
            yield f"The factor {name} varied within participants{where}: {_levels_in_words(factor, {})}{ratio}."
        elif met := [level for level in levels if any(each.get(name) == level for each in played)]:
            yield f"Trials were labelled with their level of {name} ({first_few(met)})."


def _levels_in_words(factor: Factor, sizes: Mapping[str, str]) -> str:
    def in_words(level: str) -> str:
        given = factor.levels[level].model_dump(mode="json", include=set(factor.levels[level].given()))
        settings = ", ".join(_settings_in_words(given)) or "no change"
        return f"{level} ({'; '.join(filter(None, (settings, sizes.get(level))))})"

    return listed(map(in_words, factor.levels))


def _settings_in_words(given: Mapping[str, Any], path: str = "") -> Iterator[str]:
    for name, value in given.items():
        if name == "events" and not path:
            yield counted(len(value), "event")
        elif isinstance(value, dict):
            yield from _settings_in_words(value, "" if name == "parameters" else f"{path}{name}.")
        else:
            shown = f"{value:g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)
            yield f"{path}{name} = {shown}"


def _order(analysed: Analysed, protocol: Protocol) -> Iterator[str]:
    scored = {place.planned_block for each in analysed.scored for place in each.places.values()}
    for block in protocol.blocks:
        if block.name in scored and (block.watch or block.max_run or protocol.within_factors(block)):
            order = "a random order" if block.order == "shuffle" else "a fixed order"
            runs = f", with at most {block.max_run} in a row at the same levels" if block.max_run else ""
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
            f"{abs(rule.step):g} after {counted(rule.harder_after, 'completed trial')} in a row, and "
            f"{'lowered' if rule.step > 0 else 'raised'} as much after {counted(rule.easier_after, 'time-out')} in "
            f"a row. It ended after {counted(rule.reversals, 'reversal')} or {counted(rule.max_trials, 'trial')}."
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
