"""What each person is owed, by the recruiter's ID. Nothing here calls a service."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import astuple, dataclass, field, fields
from pathlib import Path

import numpy as np

from agents.errors import HerdlabError
from trials.files.spreadsheets import csv_text
from trials.files.storage import claim_folder, write_new
from trials.logs.reader import read_log
from trials.logs.sidecar import IDLE_TURN_DEG
from trials.participants.lookup import Person
from trials.participants.recruit_list import BONUSES_FILE, PROLIFIC_ID, RECRUIT_ID, RECRUITS_FILE, recruit_ids_in
from trials.study.design.loading import Study
from trials.study.folders import FOLDERS, is_a_copy, main_kind, participant_folders
from trials.study.ledgers.withdrawals import read_withdrawals
from trials.study.records import ParticipantRecord, read_record
from trials.study.states import MEANINGS, Kind, State
from trials.study.status import mean_idle_share, outcome_of, state_of

PAYMENTS_FILE = "payments.csv"
_NAMED = 5


@dataclass(frozen=True)
class Payment:
    """One person's row. None is a figure that cannot be told.

    Attributes
    ----------
    recruit_id
        The recruiter's ID, or their own if they came from no service.
    ending
        Their state. Unlike `status`, it tells `failed_check` from `screened_out`.
    code
        The completion code of that ending.
    codes_shown
        All that they were shown, such as that of an earlier session.
    """

    recruit_id: str
    participant: str
    ending: State
    code: str | None = None
    minutes_at_work: float | None = None
    minutes_waiting: float | None = None
    idle_share: float | None = None
    bonus: float | None = None
    codes_shown: str = ""


@dataclass
class Payments:
    """Everyone's rows, the `ID,amount` lines of the bonuses that are due, and the files that were written."""

    participants: list[Payment]
    bonus_lines: list[str]
    total_bonus: float
    currency: str
    notes: list[str]
    files: list[Path] = field(default_factory=list)


def payments_in(study: Study) -> Payments:
    """Of the participants, or of the tests while there are none."""
    withdrawn = {(each.kind, each.participant): each for each in read_withdrawals(study.folder).withdrawals}
    folders = {kind: list(participant_folders(study.folder, kind)) for kind in FOLDERS}
    kind = main_kind({kind for kind, own in folders.items() if own} | {kind for kind, name in withdrawn if name})
    table = _Table(study, kind)
    for folder in folders[kind]:
        try:
            table.add_record(read_record(folder))
        except HerdlabError as error:
            table.add_unread(folder.name, "damaged", f"could not be read ({error})")
    anywhere = {folder.name for own in folders.values() for folder in own}
    gone = [name for own, name in withdrawn if own == kind and name] + list(table.recruits.keys() - anywhere)
    for name in sorted(set(gone) - table.rows.keys()):
        table.add_unread(name, "deleted", "the folder was deleted, so the time and the bonus are unknown")
    return table.whole()


def payment_of(study: Study, person: Person) -> Payment | None:
    """One person's row. None if they have no folder."""
    for kind, folder in person.folders.items():
        (table := _Table(study, kind)).add_record(read_record(folder))
        return table.rows.get(person.participant)
    return None


def write_payments(payments: Payments, out: Path) -> None:
    """Write the table, and the lines to paste. If `out` holds anything, a numbered folder is made beside it."""
    folder, header = claim_folder(out), [column.name for column in fields(Payment)]
    payments.files = [
        write_new(folder / PAYMENTS_FILE, csv_text([header, *map(astuple, payments.participants)])),
        write_new(folder / BONUSES_FILE, "".join(f"{line}\n" for line in payments.bonus_lines)),
    ]


class _Table:
    def __init__(self, study: Study, kind: Kind) -> None:
        self._study, self._kind, self._online = study, kind, study.protocol.online
        self.recruits = recruit_ids_in(study.folder)
        self.rows: dict[str, Payment] = {}
        self._noted: dict[str, list[str]] = defaultdict(list)
        self._currencies: Counter[str] = Counter()

    def add_record(self, record: ParticipantRecord) -> None:
        name, attendance = record.enrolment.participant, record.attendance or record.estimated_attendance()
        if is_a_copy(record.folder):
            self._noted["a copy of a folder is not paid twice"].append(record.folder.name)
            return
        # Their debrief showed the rates that they began with.
        rates = record.enrolment.protocol.bonus or self._study.protocol.bonus
        if rates != self._study.protocol.bonus:
            self._noted["the bonus is at the rates that they began with, which have been changed since"].append(name)
        if attendance.estimated:
            self._noted["the minutes at work are estimated from the times of their steps"].append(name)
        self._currencies.update([rates.currency] if rates else [])
        state, outcome = state_of(record, self._online), outcome_of(record)
        due = None if outcome == "quit" else self._online.way_back(outcome).code
        self.rows[name] = Payment(
            self.recruits.get(name) or name,
            name,
            state,
            attendance.codes.get(outcome, due),
            round(attendance.worked_s / 60, 2),
            None if attendance.estimated and not attendance.waited_s else round(attendance.waited_s / 60, 2),
            mean_idle_share(record, _idle_shares_in_logs(record) | record.idle_shares),
            float(record.bonus(rates)) if rates else 0.0,
            " ".join(attendance.codes.values()),
        )

    def add_unread(self, name: str, state: State, why: str) -> None:
        outcome = MEANINGS[state].code
        if withdrawal := read_withdrawals(self._study.folder).find(self._kind, name):
            state, outcome = "withdrawn", withdrawal.earned or "withdrawn"
        code = self._online.way_back(outcome).code if outcome else None
        self.rows[name] = Payment(self.recruits.get(name) or name, name, state, code)
        self._noted[why].append(name)

    def whole(self) -> Payments:
        rows = sorted(self.rows.values(), key=lambda row: row.recruit_id)
        due = [row for row in rows if row.bonus and self._is_due(row)]
        notes = [] if self._kind == "participant" else [f"There are no participants yet, so this is {self._kind} data."]
        if len(self._currencies) > 1:
            notes.append(f"The bonuses are in different currencies: {', '.join(self._currencies)}.")
        for why, noted in self._noted.items():
            names = [self.recruits.get(name) or name for name in noted]
            more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
            notes.append(f"{', '.join(names[:_NAMED])}{more}: {why}.")
        lines = [f"{row.recruit_id},{row.bonus:.2f}" for row in due]
        total = round(sum(row.bonus or 0 for row in due), 2)
        return Payments(rows, lines, total, next(iter(self._currencies), ""), notes)

    def _is_due(self, row: Payment) -> bool:
        is_listed = row.participant in self.recruits or PROLIFIC_ID.fullmatch(row.participant)
        if not MEANINGS[row.ending].is_payable:
            why = "still in the study, so the bonus is not among the lines yet"
        elif self._online.recruiter and self._kind == "participant" and not is_listed:
            why = f"not in {RECRUITS_FILE}, so the bonus is not among the lines"
        elif row.participant in self.recruits and not RECRUIT_ID.fullmatch(row.recruit_id):
            why = f"a spreadsheet has spoilt the ID in {RECRUITS_FILE}, so the bonus is not among the lines"
        else:
            return True
        self._noted[why].append(row.participant)
        return False


def _idle_shares_in_logs(record: ParticipantRecord) -> dict[int, float]:
    """For the trials whose sidecar does not say, as at a desk."""
    found, known = {}, record.idle_shares
    for order, (path, sidecar) in record.finished.items():
        seats = [seat for seat, name in sidecar.seated.items() if name == record.enrolment.participant]
        with suppress(HerdlabError):
            if seats and order not in known and sidecar.ticks:
                commands = np.abs(read_log(path).herders("forward", "strafe", "turn_deg")[1:, seats[0]])
                found[order] = float((commands <= (0, 0, IDLE_TURN_DEG)).all(axis=1).mean())
    return found
