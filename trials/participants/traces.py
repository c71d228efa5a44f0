"""Every file in a study's folder that holds something of one person. This module only reads."""

import json
import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import filterfalse
from pathlib import Path

from agents.errors import HerdlabError
from trials.files.text_files import read_text
from trials.logs.folders import EXPORT_HEADER, head_of
from trials.logs.sidecar import read_sidecar
from trials.participants.mentions import Mentions, without_rows_of
from trials.participants.recordings import patterns_naming, watcher_in, without_the_name
from trials.participants.recruit_list import RECRUITS_FILE
from trials.participants.server_file import read_server_file
from trials.study.design.loading import STUDY_FILE
from trials.study.folders import ENROLMENT_FILE, FOLDERS, LOG_FOLDER, PARTICIPANT_KEY, SUMMARY_FILE, owner_of
from trials.study.groups import GROUP_FILE, read_group
from trials.study.ledgers.withdrawals import WITHDRAWALS_FILE
from trials.study.records import read_enrolment

_RESULTS = {
    "report.html": ("tables/*.csv", "tables/analysis.R", "figures/*.png", "figures/*.pdf", "figures/*.svg"),
    "trials.csv": (
        "samples.*",
        *(f"{name}.csv" for name in ("answers", "responses", "participants", "events", "watched", "judgements")),
        "Session*/ExperimentData/*.csv",
    ),
    "dataset_description.json": ("data/*_data.csv",),
}
"""The file by which each kind of report or export is known, and the others that belong to it."""


@dataclass
class Traces:
    """Where one person is found in a study.

    Attributes
    ----------
    folders
        Their own, with any copies.
    partners
        The folders of the people in their group.
    watchers
        The folders of people who were shown a recording of theirs.
    logs
        The files of their logs in other folders, each sidecar after its CSV.
    results
        The files of reports and exports that have their data, and leftovers of writes that were cut short.
    tables, server_files
        Those with a row or a key of theirs.
    others
        Files of the experimenter's own that seem to name them.
    """

    folders: list[Path] = field(default_factory=list)
    partners: list[Path] = field(default_factory=list)
    watchers: list[Path] = field(default_factory=list)
    logs: list[Path] = field(default_factory=list)
    results: list[Path] = field(default_factory=list)
    tables: list[Path] = field(default_factory=list)
    server_files: list[Path] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)

    @property
    def doomed(self) -> list[Path]:
        """The folders and logs that an erasure deletes."""
        return [*self.folders, *self.logs]


def traces_of(study_folder: Path, participant: str, recruit_id: str) -> Traces:
    """Look through the whole of a study's folder."""
    return _Search(study_folder, participant, recruit_id).run()


class _Search:
    def __init__(self, study_folder: Path, participant: str, recruit_id: str) -> None:
        self._study_folder, self._name, self._found = study_folder, participant, Traces()
        self._mentions = Mentions([participant, recruit_id])
        self._other_people: list[Path] = []

    def run(self) -> Traces:
        found, elsewhere = self._found, list[Path]()
        for folder, files in self._walk():
            elsewhere += [folder / name for name in files]
        # Some exports name a shared log by its first player alone.
        partners = [owner for folder in found.partners if (owner := owner_of(folder))]
        in_results, results = Mentions([*self._mentions.ids, *partners]), set[Path]()
        for path in elsewhere:
            if parts := _parts_of_a_result(path):
                results |= set(parts)
                found.results += _in_order_of_deleting(parts, in_results)
        rest = [path for path in elsewhere if path not in results]
        found.logs += self._logs_among(rest, self._is_a_namesake_s)
        self._find_watchers()
        for path in sorted(set(rest) - set(found.logs), key=lambda path: (path.name == RECRUITS_FILE, path)):
            self._sort(path)
        return found

    def _find_watchers(self) -> None:
        found, named = self._found, set[str]()
        for folder in self._other_people:
            if enrolment := watcher_in(folder):
                named |= set(patterns_naming(enrolment, self._mentions))
                if without_the_name(enrolment, self._mentions, self._study_folder, found.doomed) != enrolment:
                    found.watchers.append(folder)
        if named and Mentions(named).in_file(own := self._study_folder / STUDY_FILE):
            found.others.append(own)

    def _is_a_namesake_s(self, sidecar: Path) -> bool:
        """Recordings often come from another study, whose IDs are the same as this one's. Those are only listed."""
        with suppress(HerdlabError):
            own = [read_enrolment(folder) for folder in self._found.folders]
            if any(block.watch for each in own for block in each.protocol.blocks):
                return not any(each.is_source_of(read_sidecar(sidecar)) for each in own)
        return False

    def _walk(self) -> Iterator[tuple[Path, list[str]]]:
        """Deals with the participants' folders, and gives the others."""
        linked = [path for name in FOLDERS.values() if (path := self._study_folder / name).is_symlink()]
        for top in (self._study_folder, *linked):
            for name, subfolders, files in os.walk(top, onerror=_refuse):
                folder = Path(name)
                is_own_place = folder.parent.name in FOLDERS.values() and folder.name == self._name
                if is_own_place or (ENROLMENT_FILE in files and owner_of(folder) == self._name):
                    self._found.folders.append(folder)
                elif ENROLMENT_FILE in files:
                    self._other_people.append(folder)
                    self._look_into_another_s(folder)
                else:
                    yield folder, files
                    continue
                subfolders.clear()

    def _look_into_another_s(self, folder: Path) -> None:
        try:
            if not (group := read_group(folder)) or self._name not in group.members:
                return
        except HerdlabError:
            if not any(map(self._mentions.in_file, [folder / GROUP_FILE, *folder.glob(f"{LOG_FOLDER}/*.json")])):
                return
        self._found.partners.append(folder)
        self._found.logs += self._logs_among(sorted(folder.glob(f"{LOG_FOLDER}/*")))
        stems = tuple(prefix + Path(name).stem for name in (GROUP_FILE, SUMMARY_FILE) for prefix in ("", "."))
        copies = (path for path in folder.iterdir() if path.name.startswith(stems))
        self._found.results += [path for path in copies if path.name not in (GROUP_FILE, SUMMARY_FILE)]

    def _logs_among(self, files: list[Path], is_spared: Callable[[Path], bool] = lambda _: False) -> Iterator[Path]:
        sidecars = [path for path in files if ".json" in path.suffixes and '"herdlab-log"' in head_of(path)]
        stems = {path.with_suffix("") for path in sidecars}
        for sidecar in filterfalse(is_spared, filter(self._has_a_seat_in, sidecars)):
            # A CSV that a syncing service copied has a longer name, and no sidecar of its own.
            alike = (path for path in files if path.parent == sidecar.parent and path.name.startswith(sidecar.stem))
            own = sidecar.with_suffix("")
            yield from (path for path in alike if path != sidecar and path.with_suffix("") not in stems - {own})
            yield sidecar

    def _has_a_seat_in(self, sidecar: Path) -> bool:
        return any(json.loads(name) == self._name for name in PARTICIPANT_KEY.findall(sidecar.read_bytes()))

    def _sort(self, path: Path) -> None:
        found, inner = self._found, path.relative_to(self._study_folder)
        if path.name == WITHDRAWALS_FILE or not self._mentions.in_file(path):
            return
        if any(part.startswith(".") and part.endswith(".tmp") for part in inner.parts):
            found.results.append(path)
        elif path.name.startswith("server") and '"herdlab-server"' in head_of(path):
            keys = server.keys if (server := read_server_file(path)) else {}
            found.server_files += [path] if any(each.endswith(f"/{self._name}") for each in keys.values()) else []
        elif without_rows_of(path, self._mentions.ids) is not None:
            found.tables.append(path)
        elif path.name not in (STUDY_FILE, RECRUITS_FILE):
            found.others.append(path)


def _refuse(error: OSError) -> None:
    raise HerdlabError(f"{error.filename}: cannot be looked into: {error.strerror}")


def _parts_of_a_result(path: Path) -> list[Path]:
    """If a file is the one by which a report or an export of ours is known: all of its files, with that one last."""
    if path.suffix == ".zip":
        with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(path) as archive:
            return [path] if EXPORT_HEADER.encode() in archive.open("trials.csv").read(100) else []
    if path.suffix == ".csv":
        is_ours = EXPORT_HEADER in head_of(path)[:100]
    elif path.suffix == ".parquet":
        is_ours = Mentions(["turn_deg"]).in_file(path)
    else:
        is_ours = path.name in _RESULTS and "Herdlab" in read_text(path, limit=2**31)
    if not is_ours or (path.stem == "samples" and path.with_name("trials.csv").exists()):
        return []
    return [*(part for pattern in _RESULTS.get(path.name, ()) for part in sorted(path.parent.glob(pattern))), path]


def _in_order_of_deleting(parts: list[Path], mentions: Mentions) -> list[Path]:
    """None of a result that does not have them. Otherwise the files that show it go last, in case this is cut short."""
    # Parquet is compressed, so nothing in it can be ruled out.
    naming = [path for path in parts if mentions.in_file(path) or (len(parts) == 1 and path.suffix == ".parquet")]
    return [*sorted(parts[:-1], key=naming.__contains__), parts[-1]] if naming else []
