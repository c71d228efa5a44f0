"""Reading a study's folder, and finding every fault in it before anyone is seated."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from string import Template

from pydantic import ValidationError

from agents.catalogue import is_loaded
from agents.errors import HerdlabError
from trials.code.names import with_names_marked
from trials.engine.settings import Settings, make_settings
from trials.engine.setup import resolve
from trials.files.storage import write_exactly
from trials.files.text_files import check_version, parse_toml, read_text
from trials.files.validation import Place, Problem, joined, key_path, problems_of
from trials.sets.checking import parameter_problems
from trials.sets.library import built_in_names, load_trials
from trials.sets.trial import TrialSet
from trials.study.design.fonts import BUILT_IN, font_path, missing_characters
from trials.study.design.protocol import FORMAT, MAX_SESSION_TRIALS, VERSION, Block, Condition, Overrides, Protocol

STUDY_FILE = "study.toml"
TEMPLATES = ("single", "multi", "policy-validation", "team")
_TEMPLATE_FOLDER = Path(__file__).with_name("templates")


@dataclass(frozen=True)
class Study:
    """A checked study.

    Attributes
    ----------
    text
        Its `study.toml`, as it was read.
    sets
        Each block's trials, by the block's name.
    origin
        The folder that its files are named from. `folder`, where the data goes, differs from it in a copy.
    """

    folder: Path
    text: str
    protocol: Protocol
    sets: dict[str, TrialSet]
    origin: Path

    def files(self) -> list[str]:
        """The files that it names, as it names them."""
        protocol = self.protocol
        levels = [protocol.settings, *(each.settings for each in protocol.conditions)]
        levels += [block.settings for block in protocol.blocks]
        names = [block.set for block in protocol.blocks if block.set.lower() not in built_in_names()]
        names += [herder for level in levels if (herder := level.herder or "").lower().endswith(".toml")]
        return list(dict.fromkeys(names + [protocol.font] * (protocol.font not in BUILT_IN)))

    def overrides(self, block: Block, condition: Condition | None) -> Overrides:
        """A block's settings beat a condition's, which beat the study's."""
        return self.protocol.settings.under(condition.settings if condition else Overrides()).under(block.settings)

    def settings(self, chosen: Overrides) -> Settings:
        """The part of the settings that the world and the models depend on."""
        is_file = chosen.herder and chosen.herder.lower().endswith(".toml")
        base = make_settings(
            herder=self.origin / str(chosen.herder) if is_file else chosen.herder,
            population=chosen.population,
            physics=chosen.physics,
            time_limit_s=chosen.time_limit_s,
        )
        return base.model_copy(update={"parameters": Overrides(parameters=base.parameters).under(chosen).parameters})


def init_study(folder: str | Path, template: str = "single") -> Path:
    """Write a commented `study.toml` that runs as it is. Returns its path.

    Parameters
    ----------
    template
        `single`, `multi` or `policy-validation` for the paper's three experiments, or `team`.
    """
    if template not in TEMPLATES:
        raise HerdlabError(f"unknown template {template!r}; there are: {', '.join(TEMPLATES)}")
    path = Path(folder) / STUDY_FILE
    frame, own = ((_TEMPLATE_FOLDER / f"{name}.txt").read_text(encoding="utf-8") for name in ("study", template))
    head, _, blocks = own.partition("\n\n")
    return write_exactly(path, Template(frame).substitute(head=head, blocks=blocks.rstrip()))


def study_folder(source: str | Path) -> Path:
    """The folder of a study, given that or its `study.toml`."""
    path = Path(source)
    folder = path.parent if path.name.lower() == STUDY_FILE else path
    if not (folder / STUDY_FILE).is_file():
        raise HerdlabError(f"{folder}: there is no {STUDY_FILE} here; `herdlab init` makes one")
    return folder


def load_study(source: str | Path, to_run: bool = True) -> Study:
    """Load and check a study, with its trial sets and its font. Only `to_run` imports the models that it names."""
    folder = study_folder(source)
    path = folder / STUDY_FILE
    text = read_text(path)
    content = parse_toml(text, path)
    if content.pop("format", FORMAT) != FORMAT:
        raise HerdlabError(f'{path}: not a study: it should begin with format = "{FORMAT}"')
    check_version(content.pop("version", None), VERSION, path)
    try:
        study = Study(folder, text, Protocol.model_validate(with_names_marked(content, path)), {}, folder)
        problems = list(_load_sets(study)) or list(_problems(study, to_run))
    except ValidationError as error:
        problems = problems_of(error)
    if problems:
        raise joined([f"{path}: {_locate(text, place)}{cause}" for place, cause in dict.fromkeys(problems)])
    return study


def _load_sets(study: Study) -> Iterator[Problem]:
    for index, block in enumerate(study.protocol.blocks):
        try:
            whole = load_trials(block.set if block.set.lower() in built_in_names() else study.folder / block.set)
        except HerdlabError as error:
            yield Problem(("blocks", index, "set"), str(error))
            continue
        by_id = {trial.id: trial for trial in whole.trials}
        wanted = block.trials or tuple(by_id)
        if missing := [number for number in wanted if number not in by_id]:
            yield Problem(("blocks", index, "trials"), f"the set has no trial {missing[0]}")
        elif len(set(wanted)) < len(wanted):
            yield Problem(("blocks", index, "trials"), "a trial is listed twice; use repeats")
        elif block.practice > len(wanted):
            yield Problem(("blocks", index, "practice"), f"the block has only {len(wanted)} trials")
        else:
            study.sets[block.name] = whole.model_copy(update={"trials": tuple(by_id[number] for number in wanted)})


def _problems(study: Study, to_run: bool) -> Iterator[Problem]:
    protocol = study.protocol
    count = sum(
        block.practice + (len(study.sets[block.name].trials) - block.practice) * block.repeats
        for block in protocol.blocks
    )
    if count > MAX_SESSION_TRIALS:
        yield Problem((), f"the study has {count} trials for each participant; the limit is {MAX_SESSION_TRIALS}")
        return
    yield from parameter_problems(protocol.settings.parameters, ("settings", "parameters"))
    for index, own in enumerate(protocol.conditions):
        yield from parameter_problems(own.settings.parameters, ("conditions", index, "settings", "parameters"))
    for index, block in enumerate(protocol.blocks):
        yield from parameter_problems(block.settings.parameters, ("blocks", index, "settings", "parameters"))
        for condition in protocol.conditions or [None]:
            try:
                trial_set = study.sets[block.name]
                settings = study.settings(study.overrides(block, condition))
                if to_run or (is_loaded(settings.herder) and is_loaded(settings.population or trial_set.population)):
                    resolve(trial_set, trial_set.trials[0], settings)
            except HerdlabError as error:
                yield Problem(("blocks", index), str(error))
    try:
        if missing := missing_characters(font_path(protocol.font, study.folder), protocol.shown_text()):
            advice = f"name a font file that has them, or one of {', '.join(BUILT_IN)}"
            yield Problem(("font",), f"{protocol.font} lacks the characters {missing[:20]}; {advice}")
    except HerdlabError as error:
        yield Problem(("font",), str(error))


def _locate(text: str, place: Place) -> str:
    """A place's keys, and its row as nearly as a search for each key in turn finds it."""
    row, lines = 0, text.split("\n")
    for key, following in zip(place, (*place[1:], None), strict=False):
        if isinstance(key, str):
            pattern = re.compile(rf"\s*(\[+\s*([\w.-]+\.)?)?{re.escape(key)}\s*[=\].]")
            rows = [number for number, line in enumerate(lines, 1) if number > row and pattern.match(line)]
            if isinstance(following, int) and (headers := [at for at in rows if f"{key}]]" in lines[at - 1]]):
                rows = headers[following:]
            row = rows[0] if rows else row
    return (f"row {row}, " if row else "") + (f"{key_path(place)}: " if place else "")
