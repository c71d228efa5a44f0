"""Reading a study's folder, and finding every fault in it before anyone is seated."""

import io
import logging
import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from pydantic import ValidationError

from agents.catalogue import HERDERS, POPULATIONS, is_loaded, population_class
from agents.errors import HerdlabError
from trials.code.names import with_names_marked
from trials.engine.setup import Setup, check_playable
from trials.files.text_files import MEGABYTE, check_version, parse_toml, read_bytes, read_text
from trials.files.toml_rows import told_by_row
from trials.files.validation import Problem, joined, nearest, problems_of
from trials.sets.checking import parameter_problems
from trials.settings.layers import Layer
from trials.study.design.advice.balance import doubts_of_the_balance
from trials.study.design.advice.erased_differences import (
    erased_differences,
    given_to_all_by_the_set,
    herders_with_no_seat,
    overridden_by_trials,
)
from trials.study.design.advice.variation import doubts_of_the_variation
from trials.study.design.advice.without_effect import aids_never_seen, doubts_of_the_tutorial, questions_never_asked
from trials.study.design.block_sets import load_sets
from trials.study.design.checks import faults, mistakes, unfilled_words
from trials.study.design.protocol import FORMAT, VERSION, Block, Protocol
from trials.study.design.protocol import STUDY_FILE as STUDY_FILE
from trials.study.design.refusals.blinding import blinding_doubts, blinding_faults
from trials.study.design.refusals.events import event_faults
from trials.study.design.refusals.experience import Played
from trials.study.design.refusals.judging import judging_faults, with_judging_placed
from trials.study.design.refusals.levels import erased_levels, levels_alike
from trials.study.design.refusals.sequences import sequence_faults
from trials.study.design.refusals.sizes import too_many_levels, too_many_trials
from trials.study.design.refusals.staircases import staircase_faults
from trials.study.design.study import Study as Study
from trials.study.design.study import Variant as Variant
from trials.study.design.texts.fonts import BUILT_IN, font_path, missing_characters

PICTURE_FORMATS = ("PNG", "JPEG")
_LARGEST_PICTURE_BYTES, _LARGEST_PICTURE_PX = 10 * MEGABYTE, 6000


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
    try:
        study = Study(folder, text, Protocol.model_validate(with_names_marked(content, path)), {}, folder)
        problems, warnings = _findings(study, to_run)
    except ValidationError as error:
        problems, warnings = problems_of(error, Protocol), []
    if problems:
        raise joined(told_by_row(problems, text, path))
    for warning in told_by_row(warnings, text, path) if warnings else ():
        logging.getLogger("herdlab").warning("Warning: %s", warning)
    return replace(study, protocol=with_judging_placed(study))


def _findings(study: Study, to_run: bool) -> tuple[list[Problem], list[Problem]]:
    """A study's faults, and its warnings. Each stage relies on the earlier ones having found none."""
    protocol, conventions = study.protocol, study.protocol.conventions
    if problems := list(too_many_levels(protocol)):
        return problems, []
    played, warnings = list[Played](), list[Problem]()
    problems = (
        [*faults(protocol), *load_sets(study, to_run)]
        or list(too_many_trials(study))
        or [*sequence_faults(study), *judging_faults(study), *_problems(study, to_run, played)]
    )
    (problems if conventions.refuses_mistakes else warnings).extend(mistakes(protocol))
    if problems or not to_run:
        return problems, warnings
    (problems if conventions.refuses_doubts else warnings).extend(_doubts(study))
    problems += [*erased_levels(study), *staircase_faults(study, played)]
    problems = problems or list(event_faults(protocol, (each.variant for each in played)))
    if not problems:
        problems, partly_alike = levels_alike(study, played)
        problems += blinding_faults(protocol, played)
        warnings += [*partly_alike, *doubts_of_the_tutorial(protocol), *doubts_of_the_variation(study)]
        warnings += [*doubts_of_the_balance(study), *blinding_doubts(protocol, played)]
    return problems, warnings


def _problems(study: Study, to_run: bool, played: list[Played]) -> Iterator[Problem]:
    """Faults in parameters, pictures, trials and the font. The trials that have none are added to `played`."""
    protocol = study.protocol
    for place, level in protocol.levels().items():
        yield from parameter_problems(level.parameters, (*place, "parameters"))
    for file, place in protocol.pictures().items():
        if cause := _picture_fault(study.folder, file):
            yield Problem(place, f"the picture {file} {cause}")
    for block, condition, levels in sorted(
        protocol.blocks_by_levels(), key=lambda each: protocol.blocks.index(each[0])
    ):
        try:
            variants = islice(study.variants_at(block, condition, levels), None if to_run else 1)
            played += (Played(variant, _checked_setup(study, variant, to_run)) for variant in variants)
        except HerdlabError as error:
            yield _blamed(study, block, protocol.layers(block, condition, levels), str(error))
    names = {table.teammate_name or "" for own in study.sets.values() for table in own.tables_of_settings()}
    try:
        shown = protocol.shown_text() + "".join(sorted(names))
        if missing := missing_characters(font_path(protocol.font, study.folder), shown):
            advice = f"name a font file that has them, or one of {', '.join(BUILT_IN)}"
            yield Problem(("font",), f"{protocol.font} lacks the characters {missing[:20]}; {advice}")
    except HerdlabError as error:
        yield Problem(("font",), str(error))


def _checked_setup(study: Study, variant: Variant, to_run: bool) -> Setup | None:
    chosen = variant.settings
    if variant.block.watch or not (to_run or (is_loaded(chosen.herder) and is_loaded(chosen.population))):
        return None
    setup = study.setup(variant.block, variant.trial, chosen)
    if to_run:
        check_playable(setup)
    return setup


def _doubts(study: Study) -> Iterator[Problem]:
    yield from erased_differences(study.protocol, study.sets)
    yield from given_to_all_by_the_set(study.protocol, study.sets)
    yield from overridden_by_trials(study.protocol, study.sets)
    yield from herders_with_no_seat(study.protocol, study.sets)
    yield from unfilled_words(study.protocol)
    yield from questions_never_asked(study.protocol, study.sets)
    yield from aids_never_seen(study.protocol, study.sets)


def _blamed(study: Study, block: Block, layers: list[Layer], cause: str) -> Problem:
    """A block's fault, at the setting that it quotes if there is one."""
    layers = layers[::-1]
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
    return Problem(("blocks", study.protocol.blocks.index(block)), cause)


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
