"""Who a client is. An ID is owned by a secret key, and a recruiting service's ID gets a pseudonym."""

import hashlib
import secrets
from dataclasses import dataclass
from pathlib import Path

from agents.errors import HerdlabError
from game.online.messages import Hello
from game.online.server.people.roster import Roster
from trials.files.names import participant_id
from trials.participants.recruit_list import PROLIFIC_ID, RECRUIT_ID, RECRUITS_FILE, Recruit, RecruitList
from trials.participants.server_file import SERVER_FILE, ServerFile, read_server_file, write_server_file
from trials.study.design.online import Online
from trials.study.folders import FOLDERS
from trials.study.states import Kind


@dataclass(frozen=True)
class Claim:
    """Who a client says it is. `key` is a digest, and `proven` says that the client holds a key of that ID."""

    participant: str
    key: str
    proven: bool
    recruit: Recruit | None = None


class Identities:
    """A study's secret and its recruits. The methods that write must be called one at a time."""

    def __init__(self, folder: Path, kind: Kind, online: Online, roster: Roster) -> None:
        self._folder, self._kind, self._prefix = folder, kind, f"{FOLDERS[kind]}/"
        self._online, self._roster = online, roster
        if not (folder / SERVER_FILE).exists():
            write_server_file(ServerFile(), folder / SERVER_FILE)
        self._stored = ServerFile()
        self.reload()

    def reload(self) -> None:
        """Read the files again, as after an erasure."""
        self._keep(read_server_file(self._folder / SERVER_FILE) or self._stored)
        self._recruits = RecruitList(self._folder / RECRUITS_FILE)

    def token(self, purpose: str) -> str:
        """An unguessable word, which is the same for a purpose at every start."""
        return self._stored.token(purpose)

    @property
    def closed(self) -> bool:
        """Whether the experimenter has stopped enrolment."""
        return self._stored.closed

    def set_closed(self, closed: bool) -> None:
        """Stop enrolment, or start it again."""
        self._save(closed=closed)

    def has_a_listed_key(self, participant: str) -> bool:
        """Whether the server's own file has a key of theirs."""
        return self._prefix + participant in self._listed

    def claim(self, hello: Hello) -> Claim | None:
        """None if the link has no usable ID, and needs one."""
        key, query = self._digest(hello.key), {name.lower(): value.strip() for name, value in hello.query.items()}
        name, recruit = self._named_by(query, key)
        if owner := self._owner_of(key):
            return Claim(owner, key, True, recruit if name == owner else None)
        if name is None:
            return None
        return Claim(name, key, name in map(self._owner_of, map(self._digest, hello.other_keys)), recruit)

    def find(self, given: str) -> str | None:
        """The participant whom an experimenter means by their own ID or the recruiter's."""
        return self._roster.spelling_of(given.strip()) or self._roster.spelling_of(self._pseudonym(given.strip()))

    def note_arrival(self, claim: Claim, is_new: bool) -> None:
        """Store the recruiter's IDs of someone who enrols, or comes back for another part."""
        if claim.recruit:
            self._recruits.add(claim.participant, claim.recruit)
        if is_new and self.has_a_listed_key(claim.participant):
            # The key of an earlier person with this ID, whose folder is gone, must not open the new one.
            own = self._prefix + claim.participant
            self._save(keys={key: owner for key, owner in self._stored.keys.items() if owner != own})

    def new_key(self, participant: str) -> str:
        """A further key for someone who has lost theirs."""
        key = secrets.token_urlsafe(32)
        self._save(keys=self._stored.keys | {self._digest(key): self._prefix + participant})
        return key

    def recruit_id(self, claim: Claim) -> str:
        """The recruiting service's ID for someone, if they came from one."""
        return claim.recruit.recruit_id if claim.recruit else self._recruits.recruit_id(claim.participant)

    def _named_by(self, query: dict[str, str], key: str) -> tuple[str | None, Recruit | None]:
        given = next((query[name.lower()] for name in self._online.id_parameters if name.lower() in query), None)
        own = query.get("participant")
        # Prolific's own example link uses this parameter.
        if given is None and own and PROLIFIC_ID.fullmatch(own):
            given = own
        if given is not None:
            recruit = Recruit(given, query.get("study_id", ""), query.get("session_id", ""))
            if given == own and self._roster.get(given):
                return given, None  # They began when such an ID still named a folder.
            return (self._pseudonym(given), recruit) if RECRUIT_ID.fullmatch(given) else (None, None)
        if own is None:
            return None if self._online.recruiter else self._stored.pseudonym(key), None
        try:
            name = participant_id(own)
        except HerdlabError:
            return None, None
        # With a recruiter, an ID of one's own choice would be a way to try again and again.
        return None if self._online.recruiter and self._kind != "pilot" else name, None

    def _pseudonym(self, given: str) -> str:
        return self._stored.pseudonym(given.lower() if PROLIFIC_ID.fullmatch(given) else given)

    def _owner_of(self, digest: str) -> str | None:
        listed = self._stored.keys.get(digest, "").removeprefix(self._prefix)
        return self._roster.owner_of(digest) or (listed if self._roster.get(listed) else None)

    def _digest(self, key: str) -> str:
        return hashlib.sha256((self._prefix + key).encode()).hexdigest()

    def _save(self, **changes: object) -> None:
        write_server_file(changed := self._stored.model_copy(update=changes), self._folder / SERVER_FILE)
        self._keep(changed)

    def _keep(self, stored: ServerFile) -> None:
        self._stored, self._listed = stored, set(stored.keys.values())
