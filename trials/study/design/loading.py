"""Reading a study's folder, and finding every fault in it before anyone is seated."""

import io
import logging
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from pydantic import ValidationError

from agents.catalogue import HERDERS, POPULATIONS, is_loaded, population_class
from agents.errors import HerdlabError
from trials.code.names import is_a_file, with_names_marked
from trials.engine.settings import trial_settings
from trials.engine.setup import Setup, check_playable, setup_of
from trials.files.text_files import MEGABYTE, check_version, parse_toml, read_bytes, read_text
from trials.files.toml_rows import told_by_row
from trials.files.validation import Problem, joined, nearest, problems_of
from trials.sets.checking import parameter_problems
from trials.sets.library import built_in_names, load_trials
from trials.sets.trial import Trial, TrialSet
from trials.settings.declaration import TrialSettings
from trials.settings.layers import ResolvedSettings
from trials.study.design.advice.erased_differences import (
    erased_differences,
    given_to_all_by_the_set,
    herders_with_no_seat,
    overridden_by_trials,
)
from trials.study.design.advice.without_effect import aids_never_seen, doubts_of_the_tutorial, questions_never_asked
from trials.study.design.checks import faults, mistakes, unfilled_words
from trials.study.design.fonts import BUILT_IN, font_path, missing_characters
from trials.study.design.protocol import FORMAT, MAX_SESSION_TRIALS, VERSION, Block, Condition, Protocol
from trials.study.design.protocol import STUDY_FILE as STUDY_FILE
from trials.study.design.templates.writing import TEMPLATES as TEMPLATES
from trials.study.design.templates.writing import init_study as init_study
from trials.study.design.variation.factors import Levels, combinations
from trials.study.design.variation.recordings import Recording, find_recordings
from trials.tutorial.lessons import TUTORIAL, lesson_of, own_settings
from trials.views import Palette

PICTURE_FORMATS = ("PNG", "JPEG")
_LARGEST_PICTURE_BYTES, _LARGEST_PICTURE_PX = 10 * MEGABYTE, 6000


class Variant(NamedTuple):
    """One trial of a block, as the people of one condition meet it at one combination of levels.

    Attributes
    ----------
    levels
        Those of the study's factors, between people and within. The trial's own are in `trial.factors`.
    settings
        Without a staircase's value. If the block is watched, only those of `Presentation` count.
    """

    block: Block
    condition: Condition | None
    levels: dict[str, str]
    trial: Trial
    settings: ResolvedSettings
    practice: bool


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
    recordings: dict[str, dict[int, Recording]] = field(default_factory=dict)

    def files(self) -> list[str]:
        """The files that it names, as it names them."""
        protocol = self.protocol
        levels = protocol.levels().values()
        names = [
            block.set
            for block in protocol.blocks
            if not (block.tutorial or block.watch or block.set.lower() in built_in_names())
        ]
        names += [level.herder for level in levels if is_a_file(level.herder or "")]
        for block in protocol.blocks:
            names += [str(PurePosixPath(block.set).parent / file[:]) for file in self.sets[block.name].herder_files()]
        return list(
            dict.fromkeys(names + list(protocol.pictures()) + [protocol.font] * (protocol.font not in BUILT_IN))
        )

    def settings(
        self, block: Block, condition: Condition | None, trial: Trial, levels: Levels | None = None
    ) -> ResolvedSettings:
        """All the settings of one trial."""
        defaults, layers = [self.protocol.conventions.defaults], self.protocol.layers(block, condition, levels)
        if block.tutorial:
            layers.insert(-1, own_settings(lesson_of(trial)))
        return trial_settings(self.sets[block.name], trial, defaults=defaults, study=layers)

    def variants(self) -> Iterator[Variant]:
        """Every trial that anyone can meet, once. Practice comes only at the first levels within people."""
        protocol = self.protocol
        for block, condition in protocol.blocks_by_condition():
            trials, crossed = self.sets[block.name].trials, combinations(protocol.within_factors(block))
            for between in combinations(protocol.between_factors):
                for index, trial in enumerate(trials):
                    practice = index < block.practice
                    for levels in (between | within for within in (crossed[:1] if practice else crossed)):
                        chosen = self.settings(block, condition, trial, levels)
                        yield Variant(block, condition, levels, trial, chosen, practice)

    @property
    def first_palette(self) -> Palette:
        """For the screens that someone sees before they have a condition."""
        block = self.protocol.blocks[0]
        return self.settings(block, None, self.sets[block.name].trials[0]).palette

    def setup(self, block: Block, trial: Trial, chosen: TrialSettings, seed: int = 0) -> Setup:
        """A trial with its settings, and a model in every seat."""
        return setup_of(self.sets[block.name], trial, chosen, seed, team_seed=self.protocol.seed)


def study_folder(source: str | Path) -> Path:
    """The folder of a study, given that or its `study.toml`."""
    path = Path(source)
    folder = path.parent if path.name.lower() == STUDY_FILE else path
    if not (folder / STUDY_FILE).is_file():
        raise HerdlabError(_why_no_study(folder))
    return folder


def _why_no_study(given: Path) -> str:
    folder = given.parent if os.path.isfile(given) else given
    near = [given] if folder != given else sorted(folder.glob("[Ss][Tt][Uu][Dd][Yy]*.*"))
    if near and near[0].is_file():
        hidden = " (Windows may hide the ending .txt)" if near[0].suffix.lower() == ".txt" else ""
        return (
            f"{folder}: there is no {STUDY_FILE} here, but there is {near[0].name}{hidden}; rename it to {STUDY_FILE}"
        )
    if inner := next(iter(sorted(folder.glob(f"*/{STUDY_FILE}"))), None):
        return f"{folder}: there is no {STUDY_FILE} here; did you mean {inner.parent}?"
    return f"{folder}: there is no {STUDY_FILE} here; `herdlab init` makes one"


def load_study(source: str | Path, to_run: bool = True) -> Study:
    """Load and check a study, with its trial sets and its font. Only `to_run` imports the models that it names."""
    folder = study_folder(source)
    path = folder / STUDY_FILE
    text = read_text(path)
    content = parse_toml(text, path)
    if content.pop("format", FORMAT) != FORMAT:
        raise HerdlabError(f'{path}: not a study: it should begin with format = "{FORMAT}"')
    check_version(content.get("version"), VERSION, path)
    warnings: list[Problem] = []
    try:
        study = Study(folder, text, Protocol.model_validate(with_names_marked(content, path)), {}, folder)
        problems = [*faults(study.protocol), *_load_sets(study)] or list(_problems(study, to_run))
        conventions = study.protocol.conventions
        (problems if conventions.refuses_mistakes else warnings).extend(mistakes(study.protocol))
        if to_run and not problems:
            (problems if conventions.refuses_doubts else warnings).extend(_doubts(study))
            warnings.extend(doubts_of_the_tutorial(study.protocol))
    except ValidationError as error:
        problems = problems_of(error, Protocol)
    if problems:
        raise joined(told_by_row(problems, text, path))
    for warning in told_by_row(warnings, text, path) if warnings else ():
        logging.getLogger("herdlab").warning("Warning: %s", warning)
    return study


def _load_sets(study: Study) -> Iterator[Problem]:
    for index, block in enumerate(study.protocol.blocks):
        if block.tutorial:
            study.sets[block.name] = TUTORIAL
            continue
        if block.watch:
            found = find_recordings(study.folder, block.watch, block.clip_s)
            study.sets[block.name], study.recordings[block.name] = found
            continue
        try:
            whole = load_trials(block.set if block.set.lower() in built_in_names() else study.folder / block.set)
        except HerdlabError as error:
            advice = nearest(block.set, [*built_in_names(), *(file.name for file in study.folder.iterdir())])
            yield Problem(
                ("blocks", index, "set"), str(error) + advice * ("no such file" in str(error) and "?" in advice)
            )
            continue
        by_id = {trial.id: trial for trial in whole.trials}
        wanted = block.trials or tuple(by_id)
        if whole.format_version > study.protocol.conventions.latest_set_version:
            advice = f"so this needs version = {VERSION} at the top of the study's file"
            yield Problem(("blocks", index, "set"), f"{block.set} is a set of version {whole.format_version}, {advice}")
        elif missing := [number for number in wanted if number not in by_id]:
            yield Problem(("blocks", index, "trials"), f"the set has no trial {missing[0]}")
        elif len(set(wanted)) < len(wanted):
            yield Problem(("blocks", index, "trials"), "a trial is listed twice; use repeats")
        elif block.practice > len(wanted):
            yield Problem(("blocks", index, "practice"), f"the block has only {len(wanted)} trials")
        elif block.until and block.practice == len(wanted):
            yield Problem(("blocks", index, "until"), "all of the block's trials are practice, which does not count")
        else:
            study.sets[block.name] = whole.model_copy(update={"trials": tuple(by_id[number] for number in wanted)})


def _problems(study: Study, to_run: bool) -> Iterator[Problem]:
    protocol = study.protocol
    count = max(
        sum(block.length(len(study.sets[block.name].trials)) for block in protocol.blocks if block.is_for(condition))
        for condition in protocol.conditions or [None]
    )
    if count > MAX_SESSION_TRIALS:
        yield Problem((), f"the study has {count} trials for each participant; the limit is {MAX_SESSION_TRIALS}")
        return
    for place, level in protocol.levels().items():
        yield from parameter_problems(level.parameters, (*place, "parameters"))
    for file, place in protocol.pictures().items():
        if cause := _picture_fault(study.folder, file):
            yield Problem(place, f"the picture {file} {cause}")
    for index, block in enumerate(protocol.blocks):
        for condition in (each for each in protocol.conditions or [None] if block.is_for(each)):
            try:
                _check_the_trials(study, block, condition, to_run)
            except HerdlabError as error:
                yield _blamed(study, index, condition, str(error))
    names = {table.teammate_name or "" for own in study.sets.values() for table in own.tables_of_settings()}
    try:
        shown = protocol.shown_text() + "".join(sorted(names))
        if missing := missing_characters(font_path(protocol.font, study.folder), shown):
            advice = f"name a font file that has them, or one of {', '.join(BUILT_IN)}"
            yield Problem(("font",), f"{protocol.font} lacks the characters {missing[:20]}; {advice}")
    except HerdlabError as error:
        yield Problem(("font",), str(error))


def _check_the_trials(study: Study, block: Block, condition: Condition | None, to_run: bool) -> None:
    if block.watch:
        return
    trial_set = study.sets[block.name]
    for trial in trial_set.trials if to_run else trial_set.trials[:1]:
        chosen = study.settings(block, condition, trial)
        if to_run:
            check_playable(study.setup(block, trial, chosen))
        elif is_loaded(chosen.herder) and is_loaded(chosen.population):
            study.setup(block, trial, chosen)


def _doubts(study: Study) -> Iterator[Problem]:
    yield from erased_differences(study.protocol, study.sets)
    yield from given_to_all_by_the_set(study.protocol, study.sets)
    yield from overridden_by_trials(study.protocol, study.sets)
    yield from herders_with_no_seat(study.protocol, study.sets)
    yield from unfilled_words(study.protocol)
    yield from questions_never_asked(study.protocol, study.sets)
    yield from aids_never_seen(study.protocol, study.sets)


def _blamed(study: Study, index: int, condition: Condition | None, cause: str) -> Problem:
    """A block's fault, at the setting that it quotes if there is one."""
    protocol, block = study.protocol, study.protocol.blocks[index]
    layers = protocol.layers(block, condition)[::-1]
    named = (layer.values["population"] for layer in layers if "population" in layer.values)
    population = next(named, study.sets[block.name].population)
    presets = list(population_class(population).presets) if population in POPULATIONS else []
    for _, values, place in layers:
        if "inside the zone" in cause and "zone_radius" in values.get("parameters", {}).get(population, {}):
            return Problem((*place, "parameters", population, "zone_radius"), cause)
        for key, known in (("herder", list(HERDERS)), ("population", list(POPULATIONS)), ("physics", presets)):
            if (value := values.get(key)) and (repr(value) in cause or f"{value}:" in cause):
                advice = nearest(value, known)
                return Problem((*place, key), cause + advice * ("?" in advice))
    return Problem(("blocks", index), cause)


def _picture_fault(folder: Path, file: str) -> str | None:
    from PIL import Image

    path = folder / file
    if "://" in file or "\0" in file or not path.resolve().is_relative_to(folder.resolve()):
        return "must be a file in the study's folder"
    if not os.path.isfile(path):
        return "is missing" + nearest(file, (each.name for each in folder.iterdir() if each.suffix != ".toml"))
    try:
        with Image.open(io.BytesIO(read_bytes(path, _LARGEST_PICTURE_BYTES)), formats=PICTURE_FORMATS) as picture:
            if max(picture.size) <= _LARGEST_PICTURE_PX:
                picture.load()
                return None
    except Exception:  # Pillow raises many kinds for a damaged file.
        pass
    return (
        f"must be a PNG or JPEG within {_LARGEST_PICTURE_BYTES // MEGABYTE} MB and {_LARGEST_PICTURE_PX} pixels a side"
    )
