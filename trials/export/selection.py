"""Choosing which logs and participants are exported, and keeping account of the rest."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from agents.errors import HerdlabError
from agents.field import STANDARD_FIELD, Field
from trials.export import tidy
from trials.export.events import event_rows
from trials.export.factors import Row, levels_of, with_levels
from trials.export.fields import barrier_rows, field_columns
from trials.export.sources import find_data
from trials.export.variation import Variation, is_unusual, stand_ins_in
from trials.logs.controls import devices_used
from trials.logs.log import Log
from trials.logs.onsets import onsets_path
from trials.logs.reader import read_log
from trials.logs.sidecar import Sidecar, read_sidecar
from trials.participants.copies import each_once, notes_on_copies, repeated_logs
from trials.participants.permission import WITHHELD_BECAUSE, state_in, states_behind, withheld
from trials.study.folders import ENROLMENT_FILE, main_kind
from trials.study.records import ParticipantRecord, read_record
from trials.study.states import MEANINGS, State


@dataclass
class Exported:
    """What an export wrote, what it left out by reason, the errors of files that it could not read, and notes.

    `trials` are those that were played, and `watched` the recordings that were watched.
    """

    out: Path
    trials: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    unreadable: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    watched: int = 0


class Selection:
    """Reads the wanted logs one at a time, and keeps account."""

    def __init__(self, source: Path, result: Exported, include_tests: bool, include_unfinished: bool) -> None:
        self._source, (paths, watchers) = source.resolve(), find_data([source])
        self.paths, self.result, self._include_unfinished = paths, result, include_unfinished
        self._repeated = repeated_logs(paths)
        for note in notes_on_copies(source, paths, self._repeated):
            self.note(note)
        kinds, self._unusual = set(), dict[Path, Sidecar]()
        for path in paths:
            with suppress(HerdlabError):
                kinds.add((sidecar := read_sidecar(path)).context.get("kind", "participant"))
                if is_unusual(sidecar) or os.path.lexists(onsets_path(path)):
                    self._unusual[path] = sidecar
        watching = [record for folder in watchers if (record := self._record_in(folder.resolve()))]
        kinds |= {record.enrolment.kind for record in watching}
        self._kinds = kinds if include_tests else {main_kind(kinds)}
        if self._kinds and "participant" not in self._kinds:
            logging.getLogger("herdlab").warning("There are no participants yet, so this is test data, and marked so.")
        self._unusual = {path: sidecar for path, sidecar in self._unusual.items() if self._is_wanted(path, sidecar)}
        has_onsets = any(os.path.lexists(onsets_path(path)) for path in self._unusual)
        self.variation = Variation.of(self._unusual.values(), has_onsets)
        self.rows: list[Row] = []
        self.events: list[Row] = []
        self.barriers: list[tuple[object, ...]] = []
        self._left_out: Counter[str] = Counter()
        self.folders = {each.folder: None for each in each_once(watching) if self._watched_counts(each)}

    def note(self, text: str) -> None:
        """Tell the user of something, and keep it in the result."""
        self.result.notes.append(text)
        logging.getLogger("herdlab").warning("Note: %s", text)

    def other_fields(self) -> dict[Path, Field]:
        """Of the logs that are wanted, those that are not on the standard field throughout."""
        return {
            path: each for path, own in self._unusual.items() for each in own.fields[::-1] if each != STANDARD_FIELD
        }

    def _is_wanted(self, path: Path, sidecar: Sidecar) -> bool:
        with suppress(HerdlabError):
            return not (self._why_not_read(path) or self._why_not_wanted(sidecar))
        return False

    def _watched_counts(self, record: ParticipantRecord) -> bool:
        """Whether what someone watched is exported."""
        state, kind = _state_of(record), record.enrolment.kind
        if state and not MEANINGS[state].exported:
            self._left_out[f"watched recordings {WITHHELD_BECAUSE[state]}"] += len(record.watched)
        elif kind not in self._kinds:
            self._left_out[f"{kind} (--include-tests)"] += len(record.watched)
        else:
            self.result.watched += len(record.watched)
            return True
        return False

    def _record_in(self, folder: Path) -> ParticipantRecord | None:
        try:
            return read_record(folder) if (folder / ENROLMENT_FILE).exists() else None
        except HerdlabError as error:
            if str(error) not in self.result.unreadable:
                self.result.unreadable.append(str(error))
            return None

    def _why_not_read(self, path: Path) -> str:
        if state := withheld(states_behind(path)):
            return WITHHELD_BECAUSE[state]
        return "that are copies of others" if path in self._repeated else ""

    def _why_not_wanted(self, sidecar: Sidecar) -> str:
        if (kind := sidecar.context.get("kind")) and kind not in self._kinds:
            return f"{kind} (--include-tests)"
        if sidecar.outcome == "unfinished" and sidecar.source != "unity" and not self._include_unfinished:
            return "unfinished (--include-unfinished)"
        return ""

    def records(self) -> list[ParticipantRecord]:
        """The participants of the logs so far, and those beside them who have answers but no log to export."""
        for parent in {folder.parent for folder in self.folders if (folder / ENROLMENT_FILE).exists()}:
            if parent.is_relative_to(self._source):
                self.folders |= dict.fromkeys(sorted(parent.glob("[!.]*")))
        found = [record for folder in self.folders if (record := self._record_in(folder))]
        return each_once([each for each in found if (state := _state_of(each)) is None or MEANINGS[state].exported])

    def logs(self, progress: Callable[[list[Path]], Iterable[Path]]) -> Iterator[Log]:
        """Each that is wanted. The tables' rows are gathered meanwhile."""
        left_out = self._left_out
        for path in progress(self.paths):
            try:
                if reason := self._why_not_read(path):
                    left_out[reason] += 1
                    continue
                log = read_log(path)
            except HerdlabError as error:
                self.result.unreadable.append(str(error))
                continue
            sidecar = log.sidecar
            if reason := self._why_not_wanted(sidecar):
                left_out[reason] += 1
            else:
                self._add(path, log)
                self.folders[path.resolve().parent.parent] = None
                yield log
        self.result.trials, self.result.left_out = len(self.rows), dict(left_out)
        if not (self.rows or self.result.watched):
            reasons = [f"{count} {reason}" for reason, count in left_out.items()] + list(
                dict.fromkeys(self.result.unreadable)
            )[:5]
            raise HerdlabError("there is nothing to export: " + "; ".join(reasons))

    def _add(self, path: Path, log: Log) -> None:
        sidecar, number = log.sidecar, len(self.rows) + 1
        facts = sidecar.model_dump(include={"duration_s", "population", "physics", "seed"})
        row = {"log": number, **tidy.identity(log), **facts, "file": path.name}
        row |= {"session": sidecar.context.get("session", 1), "group": sidecar.context.get("group")}
        row["people"] = " ".join(f"h{each.seat}={each.participant}" for each in sidecar.people)
        row["stand_ins"] = stand_ins_in(sidecar)
        row["devices"] = " ".join(f"h{seat + 1}={'+'.join(own)}" for seat, own in devices_used(sidecar).items())
        self.rows.append(self.variation.trial_row(row | field_columns(sidecar.field), sidecar))
        self.barriers += [(number, *each) for each in barrier_rows(sidecar.field)]
        factors, levels = self.variation.factors, levels_of(sidecar)
        self.events += [with_levels({"log": number, **each}, factors, levels) for each in event_rows(sidecar)]


def _state_of(record: ParticipantRecord) -> State | None:
    return state_in(record.folder, record.enrolment.kind, record.enrolment.participant)
