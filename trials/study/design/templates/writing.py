"""Writing a new study from a template."""

from pathlib import Path
from string import Template

from agents.errors import HerdlabError
from trials.files.storage import write_exactly
from trials.study.design.protocol import FORMAT, STUDY_FILE

TEMPLATES = ("single", "multi", "policy-validation", "team", "trust", "two-day", "comprehension", "pair")
_TEMPLATE_FOLDER = Path(__file__).parent


def init_study(folder: str | Path, template: str = "single") -> Path:
    """Write a commented `study.toml` that runs as it is. Returns its path.

    Parameters
    ----------
    template
        `single`, `multi` or `policy-validation` for the paper's three experiments; `team`; or one of the
        designs `trust`, `two-day`, `comprehension` and `pair`.
    """
    if template not in TEMPLATES:
        raise HerdlabError(f"unknown template {template!r}; there are: {', '.join(TEMPLATES)}")
    path = Path(folder) / STUDY_FILE
    frame, own = ((_TEMPLATE_FOLDER / f"{name}.txt").read_text(encoding="utf-8") for name in ("study", template))
    if FORMAT in own:
        return write_exactly(path, own)
    # Its name, its own settings and its blocks go into the frame that explains every key.
    head, settings, blocks = own.split("\n\n", 2)
    return write_exactly(path, Template(frame).substitute(head=head, settings=settings, blocks=blocks.rstrip()))
