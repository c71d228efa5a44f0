"""Finding someone in a study by their own ID, or by the recruiter's."""

import unicodedata
from dataclasses import dataclass
from pathlib import Path

from agents.errors import HerdlabError
from trials.participants.recordings import is_recorded
from trials.participants.recruit_list import PROLIFIC_ID, recruit_ids_in
from trials.participants.server_file import SERVER_FILE, read_server_file
from trials.study.folders import FOLDERS, participant_folders
from trials.study.ledgers.withdrawals import read_withdrawals
from trials.study.states import Kind


class ErasedError(HerdlabError):
    """The person with that ID has been erased."""


@dataclass(frozen=True)
class Person:
    """Someone whom a study knows. `folders` has theirs for each kind of data that they gave, and may be empty."""

    participant: str
    recruit_id: str
    folders: dict[Kind, Path]


def _names_for(study_folder: Path, given: str) -> list[str]:
    """The IDs that a study would have for someone: the one given, and its pseudonym."""
    given = unicodedata.normalize("NFC", given.strip())
    server = read_server_file(study_folder / SERVER_FILE)
    return [given, *([server.pseudonym(given.lower() if PROLIFIC_ID.fullmatch(given) else given)] if server else [])]


def find_person(study_folder: Path, given: str) -> Person:
    """The one person that an ID can mean."""
    recruits = recruit_ids_in(study_folder)
    folders = {(kind, folder.name): folder for kind in FOLDERS for folder in participant_folders(study_folder, kind)}
    known = {name for _, name in folders} | recruits.keys()
    known |= {each.participant for each in read_withdrawals(study_folder).withdrawals if each.participant}
    if server := read_server_file(study_folder / SERVER_FILE):
        known |= {folder.partition("/")[2] for folder in server.keys.values()}
    given, *pseudonyms = _names_for(study_folder, given)
    meant = ({given, *pseudonyms} & known) | {name for name, recruit in recruits.items() if given and recruit == given}
    if len(meant) > 1:
        raise HerdlabError(f"{study_folder}: {given!r} could mean {' or '.join(sorted(meant))}; give one of those")
    if not meant and given and is_recorded(study_folder, given):
        meant = {given}
    if not meant:
        # No other person's ID is suggested, as the next command may delete them.
        near = [name for name in (*known, *recruits.values()) if name.casefold() == given.casefold()]
        listed = read_withdrawals(study_folder)
        if not near and any(listed.find(kind, name) for kind in FOLDERS for name in (given, *pseudonyms)):
            raise ErasedError(f"{study_folder}: {given} was erased before")
        advice = f"; did you mean {near[0]!r}?" if near else ""
        raise HerdlabError(f"{study_folder}: there is no participant {given!r}{advice}")
    (name,) = meant
    own = {kind: folder for (kind, each), folder in folders.items() if each == name}
    return Person(name, recruits.get(name, given if name != given else ""), own)
