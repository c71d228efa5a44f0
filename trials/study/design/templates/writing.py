"""Writing a new study from a template."""

from pathlib import Path
from string import Template

from agents.errors import HerdlabError
from trials.files.storage import move, prepare_folder, refuse_existing, scratch_folder, write_exactly, writing
from trials.study.design.protocol import FORMAT, STUDY_FILE
from trials.study.design.schema.writing import SCHEMA_LINE, write_schema
from trials.study.design.templates.companions import COMPANIONS

TEMPLATES = (
    *("single", "multi", "policy-validation", "team", "trust", "two-day", "comprehension", "pair"),
    *("factorial", "adaptation", "human-or-model", "human-or-model-live"),
)
NOTES = {
    "human-or-model": "Both sides of its recordings are of models, and none is of a person. Before you run anyone,\n"
    "replace recordings/placeholder with people's. The top of the file says how.",
    "human-or-model-live": "People play it in pairs, so it runs with `herdlab serve`.",
}
"""What someone who has just written a template must know."""
_TEMPLATE_FOLDER = Path(__file__).parent


def init_study(folder: str | Path, template: str = "single") -> Path:
    """Write a commented `study.toml` that runs as it is, with any files that it needs. Returns its path.

    Its first line names a JSON Schema beside it, with which an editor completes and checks the keys.

    Parameters
    ----------
    template
        `single`, `multi` or `policy-validation` for the paper's three experiments; `team`; or one of the designs
        `trust`, `two-day`, `comprehension`, `pair`, `factorial`, `adaptation`, `human-or-model` and
        `human-or-model-live`. The recordings of `human-or-model` are all of models: replace one side with people's.

    Raises
    ------
    HerdlabError
        If the folder has the study or one of those files already. Nothing is written then.
    """
    if template not in TEMPLATES:
        raise HerdlabError(f"unknown template {template!r}; there are: {', '.join(TEMPLATES)}")
    folder, companions = Path(folder), COMPANIONS.get(template, {})
    for name in (STUDY_FILE, *companions):
        refuse_existing(folder / name)
    prepare_folder(folder)
    # Made aside first, so that an interruption leaves nothing in the way of a second try.
    with writing(folder), scratch_folder(folder) as draft:
        for name, write in companions.items():
            write(draft / name)
        for name in companions:
            (folder / name).parent.mkdir(exist_ok=True)
            move(draft / name, folder / name)
    write_schema(folder)
    return write_exactly(folder / STUDY_FILE, f"{SCHEMA_LINE}\n{_text_of(template)}")


def _text_of(template: str) -> str:
    frame, own = ((_TEMPLATE_FOLDER / f"{name}.txt").read_text(encoding="utf-8") for name in ("study", template))
    if FORMAT in own:
        return own
    # Its name, its own settings and its blocks go into the frame that explains every key.
    head, settings, blocks = own.split("\n\n", 2)
    return Template(frame).substitute(head=head, settings=settings, blocks=blocks.rstrip())
