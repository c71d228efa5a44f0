"""The methods, built from what the analysis did."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from analysis.data.dataset import Entry
from analysis.data.factors import name_of, varying
from analysis.data.trial_summary import TrialSummary
from analysis.data.watched import Watched
from analysis.design.analysed import Analysed
from analysis.design.contrasts import AGAINST_CHANCE, Contrast, in_order
from analysis.design.levels import levels_as_written
from analysis.design.people import NOT_SHOWN, WITHDREW, Participant
from analysis.measures.trial_measures import CONTRASTED
from analysis.planning.findings import Findings
from analysis.plots.headings import counted, first_few, listed, rounded, span
from analysis.report.field_notes import fields_in_sentences, where_played
from analysis.report.phrases import capped_in_words, in_which, limits_in_words, size_of, who_in_words
from analysis.report.results.plan_methods import exclusions_in_words, tests_in_words
from analysis.report.variation.methods import how_scored, questions_asked, what_varied
from analysis.report.variation.versions import unshared_levels
from trials.engine.setup import BOT, PERSON

_ANIMALS = {"cows": "cows", "merino": "sheep", "foragers": "sheep", "harems": "horses", "mares": "horses"}
_SIZES = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight")
_MOST_NAMED = 8
_HELP = {
    "pointers": "Pointers at the edge of the view led to the zone and the animals",
    "herded_mark": "Herded animals were marked",
    "turn_keys": "Players could also turn with the arrow keys",
}


def methods_text(findings: Findings) -> str:
    """A paragraph each on the participants, the task, the design, the measures and the tests."""
    analysed = findings.analysed
    trials = analysed.scored_trials

    def of(*parts: Callable[[Analysed, list[TrialSummary]], Iterator[str]]) -> list[str]:
        return [sentence for part in parts for sentence in part(analysed, trials)]

    who = [*of(_participants), *exclusions_in_words(findings)]
    if not (trials or analysed.scored_watched):
        return " ".join([*who, "There are no scored trials to describe."])
    paragraphs = (
        [*who, *of(_sample, _trials_left_out)],
        of(_task, _help),
        of(_design, what_varied, _changes),
        of(questions_asked, _measures),
        [*of(_scores), *tests_in_words(findings), *of(_pairs)],
    )
    return "\n\n".join(" ".join(each) for each in paragraphs if each)


def _participants(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    everyone, scored = list(analysed.people.values()), analysed.scored
    left = Counter(each.why_not_scored for each in everyone if not each.scored)
    left += Counter({WITHDREW: analysed.erased})
    reasons = listed(f"{count} {why if count > 1 else why.replace('were ', 'was ', 1)}" for why, count in left.items())
    total = len(everyone) + analysed.erased
    yield f"We analysed {len(scored)} of {who_in_words(total, analysed.dataset.kind)}{f'; {reasons}' if left else ''}."
    if bots := sum(each.is_bot for each in scored):
        yield f"Of those who were analysed, {bots} {'was a bot' if bots == 1 else 'were bots'}."
    if analysed.erased:
        yield f"The data of {analysed.erased} who withdrew were erased."
    if any(simulated := [each.sidecar.source == "simulated" for each in trials]):
        yield f"{'All' if all(simulated) else 'Some'} trials were played by models, not people."


def _sample(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    parts = []
    for measure, values in analysed.descriptions.groupby("measure", sort=False).value:
        if ": " in str(measure):
            parts.append(f"{measure} ({values.sum():g} of {len(values)})")
        else:
            spread = f", SD {rounded(values.std())}" if len(values) > 1 else ""
            parts.append(f"{measure} (mean {rounded(values.mean())}{spread}, range {span(values.round(2))})")
    if parts:
        more = [f"{len(parts) - _MOST_NAMED} more"] if len(parts) > _MOST_NAMED else []
        yield f"These answers describe the sample, and were not tested: {listed(parts[:_MOST_NAMED] + more)}."


def _task(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    if not (sidecars := [each.sidecar for each in trials]):
        used = listed(each.record.enrolment.software_version for each in analysed.scored if each.record)
        yield f"The study ran in Herdlab {used}, whose herding task follows bin Kamruddin et al. (2024)."
        return
    animals = listed((_ANIMALS.get(each.population, "animals") for each in sidecars), "or")
    count = span(len(each.trial.targets) for each in sidecars)
    versions = [each.software_version for each in sidecars if each.source != "unity"]
    games = [f"Herdlab {listed(versions)}, after bin Kamruddin et al. (2024)"] if versions else []
    games += ["the game of bin Kamruddin et al. (2024)"] if len(versions) < len(sidecars) else []
    views = listed((each.display["view"] for each in sidecars if "view" in each.display), "or")
    in_a_browser = [any(p.client and p.client.kind == "browser" for p in each.people) for each in sidecars]
    where = ", in a web browser" if all(in_a_browser) else ", partly in a web browser" if any(in_a_browser) else ""
    yield (
        f"The task, in {listed(games, 'or')}, was to herd "
        f"{'one cow' if (count, animals) == ('1', 'cows') else f'{count} {animals}'} into a zone on "
        f"{where_played(trials)}{f', in a {views} view' if views else ''}{where}. Positions were logged at 50 Hz."
    )
    yield from fields_in_sentences(trials)
    if limits := limits_in_words(trials):
        yield f"The time limit was {limits}."
    physics = {(each.population, each.physics) for each in sidecars}
    if len(physics) > len({population for population, _ in physics}):
        yield f"Trials differed in the animals' physics ({listed(sorted(name for _, name in physics), 'or')})."
    if teams := [each for each in trials if len(each.players) > 1]:
        sizes = listed(
            (_SIZES[size] if size < len(_SIZES) else size for size in sorted({len(each.players) for each in teams})),
            "or",
        )
        alone = "" if any(each.sidecar.person_seats for each in teams) else ", with one model in all of a team's seats"
        yield f"Teams of {sizes} shared the field{in_which(teams, trials)}{alone}."
    mates = [
        (each, seat.herder) for each in trials for n, seat in enumerate(each.sidecar.seats) if n not in each.players
    ]
    if mates := [(each, herder) for each, herder in mates if herder not in (PERSON, BOT)]:
        where = in_which([each for each, _ in mates], trials)
        yield f"Model teammates{where} were {listed(sorted(herder for _, herder in mates), 'or')}."


def _help(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    """The tutorial, the aids and the controls that the original game lacked."""
    logs = (each.summary.sidecar for each in analysed.dataset.entries if each.summary)
    names = {each.participant for each in logs if "tutorial" in each.context}
    if taught := [each for each in analysed.scored if each.name in names]:
        who = "Participants" if len(taught) == len(analysed.scored) else f"{len(taught)} of the participants"
        if len(conditions := {each.condition for each in taught}) < len({each.condition for each in analysed.scored}):
            who += f" (only in {listed(sorted(conditions))})"
        yield f"{who} did a tutorial, with one guided and one unaided trial, which counted as practice."
    for setting, words in _HELP.items():
        if helped := [each for each in trials if _has(each.sidecar.display, setting)]:
            yield f"{words}{in_which(helped, trials)}."


def _has(display: dict[str, Any], setting: str) -> bool:
    return bool(display.get(setting)) and (setting != "pointers" or display.get("view") == "first-person")


def _design(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    scored = analysed.scored
    cells: dict[str, list[Participant]] = defaultdict(list)
    for person in (each for each in scored if each.condition):
        cells[person.condition].append(person)
    if len(cells) > 1:
        conditions = listed(f"{name} ({size_of(cells[name])})" for name in sorted(cells))
        yield f"The conditions {conditions} varied between participants."
    blocks: dict[str, list[int]] = defaultdict(list)
    for person in scored:
        for block in filter(person.scored_blocks.__contains__, person.trials):
            blocks[block].append(person.played[block])
    protocol = next((each.record.enrolment.protocol for each in scored if each.record), None)
    planned = [each for each in protocol.blocks if each.name in blocks] if protocol else []
    if len(blocks) > 1:
        orders = {
            (each.condition, *dict.fromkeys(trial.block for trial in each.record.enrolment.plan))
            for each in scored
            if each.record
        }
        # A design table may have given the trials other blocks than those that were counterbalanced.
        is_balanced = len(planned) == len(blocks) and len(orders) > len({order[0] for order in orders})
        is_balanced &= bool(protocol and protocol.block_order != "fixed")
        written = in_order(blocks, levels_as_written(analysed.dataset, scored)["block"])
        sizes = listed(f"{name} ({counted(span(blocks[name]), 'trial')})" for name in written)
        yield f"The blocks were {sizes}{', in an order counterbalanced by a Latin square' if is_balanced else ''}."
        if is_balanced and (pinned := [each.name for each in planned if each.pinned]):
            yield f"{'The block' if len(pinned) == 1 else 'The blocks'} {listed(pinned)} had a fixed place."
    else:
        of_one_block = any(each.with_stand_ins or each.cut_short for each in scored)
        where = f", in the block {next(iter(blocks))}" if of_one_block and next(iter(blocks)) else ""
        yield f"The number of trials for each was {span(*blocks.values())}{where}."
    for name, until in ((each.name, each.until) for each in planned if each.until):
        run = (
            "the first trial that was completed"
            if until.contained == 1
            else f"{until.contained} completed trials in a row"
        )
        within = f"{', each' * (until.contained > 1)} within {until.within_s:g} s" if until.within_s else ""
        yield f"The block {name} ended after {run}{within}, or after {counted(until.max_trials, 'trial')}."
    sidecars = [each.sidecar for each in trials] + [each.sidecar for each in analysed.scored_watched]
    if (sessions := len({each.context.get("session", 1) for each in sidecars})) > 1:
        gap = f", at least {protocol.session_gap_h:g} h apart" if protocol and protocol.session_gap_h else ""
        yield f"There were {sessions} sessions{gap}."


def _changes(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    if len(versions := analysed.versions) > 1:
        sizes = ", ".join(str(len(each.participants)) for each in versions)
        yield f"The study was changed while it ran, and its {len(versions)} versions (n = {sizes}) were pooled."
        changes = dict.fromkeys(change for each in versions for change in each.changes)
        yield f"The changes were: {first_few(list(changes), '; ')}."
        if unshared := unshared_levels(versions):
            yield unshared


def _trials_left_out(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    """Of those who are in the results. The others have been accounted for."""
    entries, names = analysed.dataset.entries, {each.name for each in analysed.scored}
    everything: list[Entry | Watched] = [*entries, *analysed.dataset.watched]
    if any(each.practice and not each.excluded for each in everything):
        yield "Practice trials were not scored."
    if count := sum(bool(each.cut_short) for each in analysed.scored):
        yield f"Of {counted(count, 'participant')}, a block that they did not finish was not scored."
    if stood_in := {path for each in analysed.people.values() for path in each.stand_in_logs}:
        count = len(stood_in)
        yield f"In {counted(count, 'trial')} a model stood in for a missing partner; those blocks were not scored."
    on_the_list = {
        each.path: each.listed_because
        for each in entries
        if each.listed_because is not None
        and not each.practice
        and each.summary
        and each.summary.sidecar.participant in names
    }
    watched = (each for each in analysed.dataset.watched if not each.practice and each.sidecar.participant in names)
    if because := [
        *on_the_list.values(),
        *(each.listed_because for each in watched if each.listed_because is not None),
    ]:
        reasons = Counter(reason or "no reason given" for reason in because)
        why = listed(f"{reason}: {count}" if len(reasons) > 1 else reason for reason, count in reasons.items())
        yield f"We excluded {counted(len(because), 'trial')} of the analysed participants ({why})."
    if unreadable := sum(each.excluded.startswith("unreadable") for each in entries):
        yield f"{counted(unreadable, 'log')} could not be read."
    if missing := sum(each.reasons["missing"] for each in analysed.scored):
        yield f"The files of {counted(missing, 'trial')} were missing."
    if not_shown := sum(each.reasons[NOT_SHOWN] for each in analysed.scored):
        yield f"In {counted(not_shown, 'trial')}, the recording could not be shown."
    if withheld := sum(each.excluded.startswith(("withdrawn", "deleted")) for each in entries):
        yield f"We left out {counted(withheld, 'log')} in which someone who withdrew or was removed had played."


def _measures(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    measured = list(analysed.outcomes.measure.unique())
    words = [each.words.format(model=analysed.model) for name, each in CONTRASTED.items() if name in measured]
    if words:
        yield f"We measured {listed(words)}."
    yield from how_scored(analysed)
    if asked := listed(each.partition(": ")[0] for each in measured if each not in analysed.own_measures):
        yield f"We also scored the answers to {asked}."
    if not (contrasted := analysed.contrasted_trials):
        return
    if capped := capped_in_words(contrasted):
        yield (
            f"Time-outs ({capped}) were treated as censored at their own time limit, giving restricted mean "
            "durations, and were left out of the path measures."
        )
    else:
        yield "No trial timed out." if len(contrasted) == len(trials) else "No other trial timed out."


def _scores(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    if not analysed.contrasts:
        return
    if analysed.contrasted_trials or analysed.scored_watched:
        yield from _averaging(analysed)
    if any(each.unit != each.name for each in analysed.scored):
        yield "Members of a group were then averaged, so that the group was the unit of analysis."
    else:
        yield "The participant was the unit of analysis."


def _averaging(analysed: Analysed) -> Iterator[str]:
    means = "over trials" + (", then over combinations of levels" if varying(analysed.outcomes) else "")
    means += " and then over blocks" if any(len(each.blocks) > 1 for each in analysed.contrasts) else ""
    yield f"Each participant's scores were averaged {means}."


def _pairs(analysed: Analysed, trials: list[TrialSummary]) -> Iterator[str]:
    if not (tested := [(each, test) for each in analysed.contrasts if math.isfinite((test := each.test()).p)]):
        return
    by_t = sorted({_test_in_words(each) for each, test in tested if not test.is_exact})
    if exact := sorted({f"{'the ' * each.paired}{test.test}" for each, test in tested if test.is_exact}):
        by_t.append(f"scores that did not vary within a level by {listed(exact, 'or')}")
    yield f"As further exploration, we compared {listed(by_t)}."
    if any(each.has_factors and (each.gaps.for_everyone or each.gaps.for_some) for each, _ in tested):
        yield "Some contrasts left out combinations of levels or blocks in which scores were lacking."
    if len({(each.condition, frozenset(each.scored_blocks)) for each in analysed.scored}) > len(
        {each.condition for each in analysed.scored}
    ):
        yield "Each contrast used the participants who had scores in all of its blocks."
    for factor, reference in {each.factor: each.b for each, _ in tested if each.is_with_the_reference}.items():
        others = f"level of {factor}" if factor in analysed.dataset.factors.levels else factor
        yield f"Each other {others} was compared with {reference} alone."
    yield "These were two-sided, and were corrected by Holm's method as a family of their own."


def _test_in_words(contrast: Contrast) -> str:
    if contrast.factor == AGAINST_CHANCE:
        return "judgement scores with chance by the one-sample t-test"
    column = contrast.between or contrast.within
    levels = (
        f"{column}s"
        if name_of(column) == column
        else f"levels {'between' if contrast.between else 'within'} participants"
    )
    if contrast.paired:
        return f"{levels} by the paired t-test (effect size Cohen's dz)"
    if contrast.within:
        return f"difference scores between {levels.partition(' ')[0]} by Welch's t-test (for interactions)"
    return f"{levels} by Welch's t-test (effect size Hedges' g)"
