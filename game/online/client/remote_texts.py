"""A server's texts and questions, in the shape that the window's screens take."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from game.online.client.link import Link
from game.online.server_messages import SentParagraph, SentPicture, Sheets, Text
from trials.files.names import slug
from trials.study.design.labels import Labels
from trials.study.design.questionnaire.questions import QuestionForm
from trials.study.design.texts.markdown import Paragraph, Picture, Run, Sheet
from trials.study.design.versions import Conventions
from trials.study.steps import Reading

_SHEETS: TypeAdapter[Sheets] = TypeAdapter(Sheets)


class RemoteTexts:
    """A server sends texts as pages. Here each stands as its JSON, or as its words if texts are plain."""

    def __init__(self, link: Link, labels: Labels, folder: Path, conventions: Conventions) -> None:
        self._link, self.labels, self._folder, self.conventions = link, labels, folder, conventions

    def text_of(self, sheets: Sheets) -> str:
        """What stands for a text."""
        if not self.conventions.plain_texts:
            return _SHEETS.dump_json(sheets).decode()
        return "".join(run[0] for part in sheets[0] if isinstance(part, SentParagraph) for run in part.runs)

    def reading(self, text: Text) -> Reading:
        """A text as a step to read."""
        return Reading("", text.title, self.text_of(text.sheets))

    def sheets(self, text: str) -> list[Sheet]:
        """The pages of what `text_of` gave. Their pictures are fetched."""
        return [[self._part(part) for part in sheet] for sheet in _SHEETS.validate_json(text)]

    def _part(self, part: SentParagraph | SentPicture) -> Paragraph | Picture:
        if isinstance(part, SentParagraph):
            return Paragraph(tuple(Run(*run) for run in part.runs), part.kind, part.level, part.marker)
        if not (path := self._folder / slug(part.picture)).exists():
            path.write_bytes(self._link.fetch(part.picture))
        return Picture(path.name, part.description)


@dataclass(frozen=True)
class RemotePrompt:
    """A question that a server asks."""

    id: str
    heading: str
    question: QuestionForm
    instructions: tuple[Reading, ...] = ()
