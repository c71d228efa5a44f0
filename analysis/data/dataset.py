"""A folder of logs, summarised and sorted into what is analysed and what is not, with the reasons."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from agents.errors import HerdlabError
from analysis.batch.workers import Workers
from analysis.data.design_table import Assignment, assigned
from analysis.data.exclusions import Exclusion
from analysis.data.factors import Factors
from analysis.data.trial_summary import Method, TrialSummary, measured_seats, summarise
from analysis.data.unlogged import unlogged_trials
from analysis.data.watched import Watched, watched_by
from analysis.plots.headings import counted
from trials.export.factors import levels_of
from trials.export.sources import find_data
from trials.logs.reader import read_log
from trials.logs.sidecar import MOSTLY_IDLE, Sidecar
from trials.participants.copies import each_once, notes_on_copies, repeated_logs
from trials.participants.permission import state_in, states_behind, withheld
from trials.study.folders import FOLDERS, main_kind
from trials.study.records import read_record
from trials.study.states import MEANINGS, Kind, State

_FILES_FOR_WORKERS = 150
_LEFT_OUT_AS: dict[State, str] = {
    "withdrawn": "withdrawn: the participant withdrew",
    "deleted": "deleted: a player's folder is gone",
    "screened_out": "screened out",
    "damaged": "unreadable: the participant's answers.json is damaged",
}
_WITHHELD_AS = {
    _LEFT_OUT_AS["withdrawn"]: "of participants who withdrew",
    _LEFT_OUT_AS["deleted"]: "shared with someone whose folder is gone",
}
BY_A_RULE = "excluded by the plan"
"""It begins the reason of someone whom an exclusion rule of the analysis plan leaves out."""
_AFTER_A_COUNT = {
    **_WITHHELD_AS,
    BY_A_RULE: "of participants whom the analysis plan excludes",
    "dry-run data": "of dry runs, which are only tests",
    "pilot data": "of pilots, which are only tests",
    "virtual data": "of virtual participants, which are only tests",
    "screened out": "of participants who were screened out",
    "unreadable": "that cannot be read",
    "unfinished": "of unfinished trials",
    "a copy": "that repeat others",
    "a take-over": "that take over other logs",
}
_MOST_FAULTS = 10
_LISTED = "on the experimenter's list"
_FULL_SET = 20
"""The original's sets have at least this many trials, of which the first quarter is practice."""


@dataclass(eq=False)
class Entry:
    """One player of one file, or a file that cannot be read.

    Attributes
    ----------
    excluded
        Why it is left out of everything; empty if it is not.
    flags
        Doubts that do not leave it out.
    listed_because
        The reason that the experimenter's list gives, if it is on that.
    """

    path: Path
    summary: TrialSummary | None
    excluded: str = ""
    practice: bool = False
    flags: list[str] = field(default_factory=list)
    listed_because: str | None = None


_Data = TypeVar("_Data", Entry, Watched)


@dataclass(frozen=True)
class Dataset:
    """Every file found, every recording that was watched, and notes on the whole.

    `unlogged` are the judged trials that have no log to analyse, and count by their answers alone.
    """

    entries: list[Entry]
    method: Method
    notes: list[str]
    kind: Kind = "participant"
    design: Sequence[Assignment] = ()
    watched: Sequence[Watched] = ()
    factors: Factors = field(default_factory=Factors)
    unlogged: Sequence[Watched] = ()

    def usable(self, with_practice: bool = False) -> list[TrialSummary]:
        """The logs that are not excluded."""
        kept = (entry for entry in self.entries if not entry.excluded and (with_practice or not entry.practice))
        return [entry.summary for entry in kept if entry.summary]

    def in_order_of_play(self) -> list[TrialSummary]:
        """The same with practice, one participant after another."""
        return sorted(
            self.usable(with_practice=True),
            key=lambda each: (each.sidecar.participant, each.sidecar.context.get("order", 0), each.sidecar.started_at),
        )

    def refuse_if_empty(self) -> None:
        """Raise an error that says why, if nothing could be read."""
        if not (self.watched or any(entry.summary for entry in self.entries)):
            raise HerdlabError(why_nothing_was_read(self.entries))

    def without(self, reasons: Mapping[str, str]) -> "Dataset":
        """The same with some participants excluded, each for a reason."""

        def excluded(each: _Data, sidecar: Sidecar | None) -> _Data:
            reason = reasons.get(sidecar.participant) if sidecar and not each.excluded else None
            return replace(each, excluded=f"{BY_A_RULE}: {reason}") if reason else each

        return replace(
            self,
            entries=[excluded(each, each.summary.sidecar if each.summary else None) for each in self.entries],
            watched=[excluded(each, each.sidecar) for each in self.watched],
            unlogged=[excluded(each, each.sidecar) for each in self.unlogged],
        )

    def usable_watched(self) -> list[Watched]:
        """The recordings that were watched, less practice and those that are excluded."""
        return [each for each in self.watched if not (each.excluded or each.practice)]


def load_dataset(
    sources: Sequence[Path],
    method: Method,
    workers: Workers,
    exclusions: Sequence[Exclusion] = (),
    practice: int | None = None,
    design: Sequence[Assignment] = (),
) -> Dataset:
    """Read every log under some files and folders. A bad file becomes an excluded entry.

    Parameters
    ----------
    practice
        Trials with IDs up to this are practice, in logs that do not say. None guesses it for the original's.
    """
    paths, watchers = find_data(sources)
    # A cluster's workers may not see these files.
    local, reading = replace(workers, scheduler=None), partial(_read, method=method)
    entries = [entry for own in local.map(reading, paths, "Reading logs", _FILES_FOR_WORKERS) for entry in own]
    repeated = repeated_logs(paths)
    for entry in entries:
        if entry.path in repeated and not entry.excluded:
            entry.excluded = f"a copy of {repeated[entry.path].name}"
    watched, damaged = _read_watched(watchers)
    entries += damaged
    unlogged = list(unlogged_trials(sources, paths, [each.summary.sidecar for each in entries if each.summary]))
    if design:
        _assign(entries, watched + unlogged, design)
    read = [(entry, entry.summary) for entry in entries if entry.summary]
    sidecars = [trial.sidecar for _, trial in read] + [each.sidecar for each in watched]
    factors = {name.casefold() for sidecar in sidecars for name in levels_of(sidecar)}
    for exclusion in exclusions:
        exclusion.check(sidecars + [each.sidecar for each in unlogged], factors)
    kind = main_kind({sidecar.context.get("kind", "participant") for sidecar in sidecars})
    took_part = any(not each.summary and each.path.match(f"{FOLDERS['participant']}/*/*/*") for each in entries)
    why = "No participant's log can be used" if took_part else "There are no participants yet"
    notes = [] if kind == "participant" else [f"{why}, so this is {kind} data."]
    last_ids: dict[int, int] = defaultdict(int)
    for _, trial in read:
        start = trial.sidecar.trial
        if trial.sidecar.source == "unity":
            last_ids[len(start.targets)] = max(last_ids[len(start.targets)], start.id)
    for entry, trial in read:
        sidecar, last_id = trial.sidecar, last_ids[len(trial.sidecar.trial.targets)]
        guessed = last_id // 4 if sidecar.source == "unity" and last_id >= _FULL_SET else -1
        entry.practice = sidecar.context.get(
            "practice", sidecar.trial.id <= (guessed if practice is None else practice)
        )
        _leave_out_if_listed(entry, sidecar, kind, exclusions)
        entry.excluded = entry.excluded or _reason(sidecar)
        doubts = {
            "timed out": sidecar.outcome == "timeout",
            "idle: the player never came near a target": trial.idle,
            f"a player was idle for over {MOSTLY_IDLE:.0%} of it": max(sidecar.idle_shares.values(), default=0)
            > MOSTLY_IDLE,
            "a model stood in for a partner": sidecar.context.get("stand_ins"),
        }
        entry.flags = sidecar.timing_problems() + [doubt for doubt, present in doubts.items() if present]
    for each in watched + unlogged:
        _leave_out_if_listed(each, each.sidecar, kind, exclusions)
    _exclude_copies(read)
    notes += [f"{note}." for note in notes_on_copies(sources[0], paths, repeated)]
    notes += _notes_on_the_list(exclusions, entries)
    if design and (unused := [name for name in design[0].unused_columns if name in factors]):
        notes.append(
            f"The design table's {', '.join(unused)} was not used: a factor's levels come from the trials themselves."
        )
    return Dataset(entries, method, notes, kind, design, watched, unlogged=unlogged)


def left_out_in_words(reasons: Iterable[str]) -> list[str]:
    """Excluded files by their reason, such as "16 files of dry runs, which are only tests"."""
    counts = Counter(
        next((words for start, words in _AFTER_A_COUNT.items() if reason.startswith(start)), reason.partition(":")[0])
        for reason in reasons
    )
    return [f"{counted(count, 'file')} {words}" for words, count in counts.items()]


def why_nothing_was_read(entries: Sequence[Entry]) -> str:
    """One line for all the logs that may not be used, and one for each that cannot be read."""
    withheld_logs = left_out_in_words(each.excluded for each in entries if each.excluded in _WITHHELD_AS)
    faults = [f"{each.path}: {each.excluded}" for each in entries if each.excluded not in _WITHHELD_AS]
    lines = [f"there is nothing to analyse, as these are left out: {'; '.join(withheld_logs)}"] if withheld_logs else []
    return "\n".join(lines + faults[:_MOST_FAULTS])


def _read(path: Path, method: Method) -> list[Entry]:
    try:
        if state := withheld(states := states_behind(path)):
            return [Entry(path, None, _LEFT_OUT_AS[state])]
        log = read_log(path)
        reasons = {name: _LEFT_OUT_AS[state] for name, state in states.items() if not MEANINGS[state].analysed}
        summaries = (summarise(log, method, seat) for seat in measured_seats(log.sidecar))
        return [Entry(path, each, reasons.get(each.sidecar.participant, "")) for each in summaries]
    except HerdlabError as error:
        return [Entry(path, None, "unreadable: " + str(error).removeprefix(f"{path}: "))]


def _read_watched(folders: Sequence[Path]) -> tuple[list[Watched], list[Entry]]:
    """What was watched, and an entry for each folder that cannot be read."""
    records, damaged, watched = [], [], []
    for folder in folders:
        try:
            records.append(read_record(folder))
        except HerdlabError as error:
            damaged.append(Entry(folder, None, f"unreadable: {error}"))
    for record in each_once(records):
        state = state_in(record.folder, record.enrolment.kind, record.enrolment.participant)
        reason = _LEFT_OUT_AS[state] if state and not MEANINGS[state].analysed else ""
        watched += [replace(each, excluded=reason) for each in watched_by(record)]
    return watched, damaged


def _assign(entries: list[Entry], watched: list[Watched], design: Sequence[Assignment]) -> None:
    read = [(entry, entry.summary) for entry in entries if entry.summary]
    sidecars = iter(assigned([trial.sidecar for _, trial in read] + [each.sidecar for each in watched], design))
    for entry, trial in read:
        entry.summary = replace(trial, sidecar=next(sidecars))
    for each in watched:
        each.sidecar = next(sidecars)


def _leave_out_if_listed(entry: Entry | Watched, sidecar: Sidecar, kind: str, exclusions: Sequence[Exclusion]) -> None:
    """Or if it is of another kind than the one that is analysed."""
    if entry.excluded:
        return
    if listed := next((exclusion for exclusion in exclusions if exclusion.covers(sidecar)), None):
        entry.excluded, entry.listed_because = _LISTED + (f": {listed.reason}" if listed.reason else ""), listed.reason
    elif (own_kind := sidecar.context.get("kind", kind)) != kind:
        entry.excluded = f"{own_kind} data"


def _reason(sidecar: Sidecar) -> str:
    if sidecar.taken_over:
        return "a take-over of another log"
    return "unfinished" if sidecar.outcome == "unfinished" else ""


def _notes_on_the_list(exclusions: Sequence[Exclusion], entries: list[Entry]) -> Iterator[str]:
    if exclusions and (unused := exclusions[0].unused_columns):
        yield f"These columns of the list of exclusions were not used: {', '.join(unused)}."
    listed = {entry.path for entry in entries if entry.listed_because is not None}
    kept = [entry.summary for entry in entries if entry.path in listed and entry.summary and not entry.excluded]
    if partners := sorted({each.sidecar.participant for each in kept}):
        yield (
            f"The list of exclusions names only some of the players of {len({each.path for each in kept})} shared "
            f"trial(s), which still count for {', '.join(partners)}. To leave a shared trial out, list all its players."
        )


def _exclude_copies(read: list[tuple[Entry, TrialSummary]]) -> None:
    """A backup folder within the data must not count anyone twice."""
    seen: dict[tuple[object, ...], Path] = {}
    for entry, trial in read:
        sidecar = trial.sidecar
        identity = (sidecar.participant, trial.seat, sidecar.started_at, sidecar.field, hash(trial.points.tobytes()))
        if not entry.excluded and (first := seen.setdefault(identity, entry.path)) != entry.path:
            entry.excluded = f"a copy of {first.name}"
