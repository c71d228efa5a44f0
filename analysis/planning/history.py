"""Which plan holds for a study's data, and whether it is the one that the first participant began with."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Self

from pydantic import ValidationError

from agents.errors import HerdlabError
from analysis.design.analysed import Analysed, enrolled_when
from analysis.planning.design_words import KINDS_IN_WORDS
from analysis.plots.headings import counted, first_few
from trials.files.text_files import parse_toml, read_text
from trials.files.toml_rows import told_by_row
from trials.files.validation import Frozen, Problem, joined, problems_of
from trials.study.changes import changes_to_the_plan
from trials.study.design.analysis_plan import NO_PLAN, AnalysisPlan
from trials.study.design.protocol import STUDY_FILE
from trials.study.folders import ENROLMENT_FILE, FOLDERS
from trials.study.records import Enrolment, read_enrolment

_HAS_A_PLAN = re.compile(r"^[\s\[]*analysis\b", re.MULTILINE)


class _PlanAlone(Frozen):
    analysis: AnalysisPlan | None = None


@dataclass(frozen=True)
class PlanHistory:
    """The plan in use, and those that were stored with the participants.

    Attributes
    ----------
    declared
        That of `file`. Where the data is not in its study's folder, it is the last participant's.
    enrolments
        Of all who began, from the earliest.
    erased
        How many more began, whose plans are gone with them.
    """

    declared: AnalysisPlan | None
    enrolments: Sequence[Enrolment] = ()
    file: Path | None = None
    erased: int = 0

    @classmethod
    def of(cls, analysed: Analysed) -> Self:
        """Those who are not being analysed count too, as one of them may have been the first."""
        folders = {
            each.record.folder.absolute(): each.record.enrolment for each in analysed.people.values() if each.record
        }
        if not folders:
            return cls(None)
        holder = max(folders, key=lambda folder: enrolled_when(folders[folder])).parent
        is_in_a_study = holder.name == FOLDERS[analysed.dataset.kind]
        for path in holder.glob(f"[!.]*/{ENROLMENT_FILE}") if is_in_a_study else ():
            with suppress(HerdlabError):
                folders[path.parent] = folders.get(path.parent) or read_enrolment(path.parent)
        enrolments = sorted({each.participant: each for each in folders.values()}.values(), key=enrolled_when)
        if is_in_a_study and (file := holder.parent / STUDY_FILE).is_file() and (found := _read_plan(file)):
            return cls(found.analysis, enrolments, file, analysed.erased)
        return cls(enrolments[-1].protocol.analysis, enrolments, erased=analysed.erased)

    @property
    def plan(self) -> AnalysisPlan:
        """What is applied."""
        return self.declared or NO_PLAN

    @property
    def first(self) -> AnalysisPlan | None:
        """The first participant's."""
        return self.enrolments[0].protocol.analysis if self.enrolments else None

    @property
    def with_another(self) -> int:
        """How many began with another plan than the one in use, or with none."""
        return sum(each.protocol.analysis != self.declared for each in self.enrolments)

    def refuse(self, problems: Sequence[Problem]) -> None:
        """Raise an error for faults in a plan that nobody began with, which no dry run need have seen."""
        if problems and self.file and self.with_another == len(self.enrolments):
            note = "The plan must use the names that the data was collected with, even if you have changed them since."
            raise joined([*told_by_row(problems, read_text(self.file), self.file), note])

    def in_words(self) -> str:
        """Empty if there never was a plan."""
        who = KINDS_IN_WORDS[self.enrolments[0].kind] if self.enrolments else ""
        some = f"{self.with_another} of the {counted(len(self.enrolments), who)}"
        changed = f"The analysis plan was changed after the first {who}"
        if not self.with_another:
            if not self.declared:
                return ""
            day = datetime.fromisoformat(self.enrolments[0].enrolled_at).date()
            text = f"The analysis plan was stored with the first {who}, on {day}, and has not been changed since."
            return text + (" Someone who was erased may have begun earlier, with another." if self.erased else "")
        if not self.declared:
            return f"{changed}: it was removed, after {some} had begun with one."
        if not self.first:
            return f"{changed}: it was added when {some} had begun, and so was not declared in advance."
        if changes := changes_to_the_plan(self.first, self.declared):
            return f"{changed}: {first_few(changes, '; ')}."
        return f"{changed}, and changed back: {some} began with another."


def _read_plan(file: Path) -> _PlanAlone | None:
    """Nothing else of the study need be right. None if the file is empty, or cannot be read and shows no plan."""
    text = ""
    try:
        content = parse_toml(text := read_text(file), file)
        return _PlanAlone.model_validate({"analysis": content.get("analysis")}) if content else None
    except ValidationError as error:
        raise joined(told_by_row(problems_of(error, _PlanAlone), text, file)) from None
    except HerdlabError:
        if _HAS_A_PLAN.search(text):
            raise
        return None
