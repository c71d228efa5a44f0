"""Paying the people in a study, and erasing one of them, from Python."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from agents.errors import HerdlabError
from trials.participants.erasure import erase_person
from trials.participants.lookup import ErasedError, find_person
from trials.participants.payments import Payment, Payments, payment_of, payments_in, write_payments
from trials.participants.traces import traces_of
from trials.study.design.loading import load_study, study_folder
from trials.study.folders import owner_of


@dataclass(frozen=True)
class Erasure:
    """What an erasure takes away.

    Attributes
    ----------
    payment
        What they are owed, which cannot be looked up afterwards.
    folders
        Their own, and any copies.
    shared_logs
        The files of their logs in other folders.
    results
        The files of reports and exports in the study's folder that have their data. They can be made again.
    edited
        The files that stay, without their ID or their rows.
    partners
        Those who played with them. They keep their state, and lose the shared logs.
    still_named_in
        Files of your own that seem to name them. They are left for you to check.
    watchers
        Those who were shown a recording of theirs. They keep their answers, and lose the name of its file.
    """

    participant: str
    recruit_id: str
    payment: Payment | None
    folders: list[Path]
    shared_logs: list[Path]
    results: list[Path]
    edited: list[Path]
    partners: list[str]
    still_named_in: list[Path]
    watchers: list[str] = field(default_factory=list)


def erase(
    folder: str | Path, participant: str, *, confirm: Callable[[Erasure], bool] = lambda _: True
) -> Erasure | None:
    """Delete all that a study holds of one person, for good. It may be interrupted, and run again.

    Parameters
    ----------
    folder
        The study's. It may be being served.
    participant
        Their own ID, or the recruiter's.
    confirm
        Gets what will go, and says whether to go on.

    Returns
    -------
    What went, or None if they were erased before.

    Raises
    ------
    HerdlabError
        If nobody has that ID, or `confirm` says no. Nothing is changed then.
    """
    root = study_folder(folder)
    try:
        person = find_person(root, participant)
    except ErasedError:
        return None
    payment, traces = None, traces_of(root, person.participant, person.recruit_id)
    # A fault in the study file must not stand in the way of an erasure.
    with suppress(HerdlabError):
        payment = payment_of(load_study(root, to_run=False), person)
    erasure = Erasure(
        person.participant,
        person.recruit_id,
        payment,
        traces.folders,
        traces.logs,
        traces.results,
        [*traces.server_files, *traces.tables],
        sorted({owner_of(each) or each.name for each in traces.partners}),
        traces.others,
        sorted({owner_of(each) or each.name for each in traces.watchers}),
    )
    if not confirm(erasure):
        raise HerdlabError("nothing was erased")
    erase_person(root, person)
    return erasure


def payments(folder: str | Path, out: str | Path | None = None) -> Payments:
    """Each person's ending, time and bonus, by the recruiter's ID. No outside service is called.

    Parameters
    ----------
    folder
        The study's.
    out
        A folder for `payments.csv`, and for `bonuses.csv` with the `ID,amount` lines. None writes nothing.
    """
    found = payments_in(load_study(folder, to_run=False))
    if out is not None:
        write_payments(found, Path(out))
    return found
