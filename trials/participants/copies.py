"""Second copies of a study's files, as a syncing service or a backup makes them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from agents.errors import HerdlabError
from trials.logs.sidecar import Sidecar, read_sidecar
from trials.study.design.loading import STUDY_FILE
from trials.study.folders import ENROLMENT_FILE, copied_files, is_a_copy
from trials.study.records import ParticipantRecord

_SYNCED = re.compile(r"conflict|copy|kopie|copie|copia|\(\d+\)| \d$", re.IGNORECASE)
_OF_A_STUDY = ("study.toml", "server.json", "recruits.csv", "withdrawals.json")


def notes_on_copies(source: Path, logs: Iterable[Path], repeated: Mapping[Path, Path]) -> list[str]:
    """What an export or an analysis of a folder should say of the copies in it."""
    notes = copies_beside_the_study(source) if (source / STUDY_FILE).exists() else []
    by_folder = Counter((log.parent, first.parent) for log, first in repeated.items())
    for (folder, first), count in by_folder.items():
        where = "" if folder == first else f" in {first}"
        notes.append(f"{folder} has {count} log(s) that are copies of others{where}; each is used once")
    holders = {log.parent.parent for log in logs if (log.parent.parent / ENROLMENT_FILE).exists()}
    return notes + [f"{folder}: {note}" for folder in sorted(holders) for note in copied_files(folder)]


def copies_beside_the_study(study_folder: Path) -> list[str]:
    """A note for each copy of one of the files at the top of a study."""
    return [
        f"{path} seems to be a copy of {name}, which is the one that is used"
        for name in map(Path, _OF_A_STUDY)
        for path in sorted(study_folder.glob(f"*{name.stem}*{name.suffix}"))
        if path.name != name.name and _SYNCED.search(path.stem)
    ]


def each_once(records: list[ParticipantRecord]) -> list[ParticipantRecord]:
    """Of the records of one enrolment, only that in the participant's own folder."""
    best: dict[tuple[str, str], ParticipantRecord] = {}
    for record in sorted(
        records, key=lambda each: (each.folder.name != each.enrolment.participant, len(each.folder.parts))
    ):
        best.setdefault((record.enrolment.participant, record.enrolment.enrolled_at), record)
    return [each for each in records if best[each.enrolment.participant, each.enrolment.enrolled_at] is each]


def repeated_logs(logs: Iterable[Path]) -> dict[Path, Path]:
    """Each log that is there a second time, and the one that is used in its place: a finished one, if any is."""
    alike: dict[object, list[tuple[Path, Sidecar]]] = defaultdict(list)
    by_place: dict[object, Path] = {}
    in_copies: list[tuple[Path, object]] = []
    for log in logs:
        with suppress(HerdlabError):
            sidecar = read_sidecar(log)
            alike[sidecar.participant, sidecar.started_at, sidecar.seed, sidecar.trial.id].append((log, sidecar))
            folder = log.absolute().parent.parent
            if "order" in sidecar.context and sidecar.outcome != "unfinished":
                place = folder.parent, sidecar.participant, sidecar.context["order"]
                if folder.name != sidecar.participant and is_a_copy(folder):
                    in_copies.append((log, place))
                else:
                    by_place[place] = log
    # A copy that was played on has trials of its own. Each counts only if the original lacks it.
    found = {log: by_place[place] for log, place in in_copies if place in by_place}
    for group in alike.values():
        (first, kept), *others = sorted(group, key=lambda each: (each[1].outcome == "unfinished", len(str(each[0]))))
        found |= {log: first for log, sidecar in others if _is_the_same_run(sidecar, kept)}
    return found


def _is_the_same_run(one: Sidecar, other: Sidecar) -> bool:
    compared = ("field", "seats", "population_parameters", "scheduled_events", "context")
    return all(getattr(one, name) == getattr(other, name) for name in compared)
