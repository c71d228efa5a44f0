"""What a user may choose for a run, from flags or a parameter file, and the layers of one trial's settings."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from agents.catalogue import DEFAULT_HERDER
from agents.errors import HerdlabError
from agents.parameters import Parameters, Value
from trials.code.names import ModelName, is_a_file, path_of, with_names_marked
from trials.files.tables import parse_number
from trials.files.text_files import check_version, parse_toml, read_text
from trials.files.toml_rows import told_by_row
from trials.files.validation import Frozen, joined, problems_of, validated
from trials.sets.checking import parameter_problems
from trials.sets.trial import Trial, TrialSet
from trials.settings.declaration import ByModel, Overrides, ParameterValue, TimeLimit, TrialSettings
from trials.settings.layers import Layer, ResolvedSettings

PARAMETER_FILE_VERSION = 1


class ParameterFile(Frozen):
    """What a parameter file may say. Its keys mean what those of `Settings` do."""

    herder: ModelName = DEFAULT_HERDER
    population: ModelName | None = None
    physics: str | None = None
    time_limit_s: TimeLimit | None = None
    seed: int = Field(0, ge=0, lt=2**63)
    parameters: ByModel = {}
    overrides: dict[str, ParameterValue] = {}


class Settings(ParameterFile, Overrides):
    """Choices for a run, which beat those of any file of trials. It may have any setting.

    Attributes
    ----------
    herder
        The model in every seat that no person takes: a name or `module:Class`.
    physics
        One of the population's presets.
    parameters
        Values by model name. They override those of the trial set and its trials.
    overrides
        Values by bare name, or as `herder.NAME` or `population.NAME`. They override all others.
    """

    @property
    def layer(self) -> Layer:
        """The settings that were chosen."""
        chosen = self.model_fields_set & TrialSettings.model_fields.keys()
        return Layer("flag", {name: value for name, value in self.given().items() if name in chosen})


def make_settings(
    *,
    herder: str | Path | None = None,
    parameter_file: str | Path | None = None,
    overrides: Mapping[str, Value] | None = None,
    **others: Any,
) -> Settings:
    """Combine arguments with parameter files. Arguments win, unless they are None. `herder` may itself be a file."""
    from_file = ParameterFile() if parameter_file is None else read_parameter_file(Path(parameter_file))
    content = from_file.model_dump(exclude_unset=True)
    if herder is not None and is_a_file(herder):
        fitted = read_parameter_file(Path(herder))
        herder = fitted.herder
        values = {**fitted.parameters.get(herder, {}), **from_file.parameters.get(herder, {})}
        content["parameters"] = {**from_file.parameters, herder: values}
    given = {**others, "herder": herder and str(herder), "overrides": {**from_file.overrides, **(overrides or {})}}
    return validated(Settings, {**content, **{key: value for key, value in given.items() if value is not None}})


def trial_settings(
    trial_set: TrialSet,
    trial: Trial,
    *,
    defaults: Sequence[Layer] = (),
    study: Sequence[Layer] = (),
    flags: Sequence[Layer] = (),
) -> ResolvedSettings:
    """One trial's settings. This is the one place that puts their layers in order, the weakest first."""
    weaker = [*defaults, *trial_set.layers(trial)]
    return ResolvedSettings.of(_with_the_herders_file_read([*weaker, *study, trial.layer, *flags], len(weaker)))


def _with_the_herders_file_read(layers: list[Layer], position: int) -> list[Layer]:
    """If the herder is a file: the model that it names, and its values as a layer of their own.

    That layer goes at `position`, beneath a study's, or else beneath the weaker layer that names the file.
    """
    index = max((index for index, layer in enumerate(layers) if "herder" in layer.values), default=None)
    if index is None or not is_a_file(name := layers[index].values["herder"]):
        return layers
    fitted, naming = read_parameter_file(path_of(name)), layers[index]
    layers[index] = naming._replace(values=naming.values | {"herder": fitted.herder})
    values = {"parameters": {fitted.herder: fitted.parameters.get(fitted.herder, {})}}
    layers.insert(min(index, position), Layer(f"{name}, named in {naming.source}", values))
    return layers


def read_parameter_file(path: Path) -> ParameterFile:
    """Load a TOML file of settings. A `[notes]` table is for people, and is passed over."""
    return _parameter_file(read_text(path), path)


@lru_cache(maxsize=16)
def _parameter_file(text: str, path: Path) -> ParameterFile:
    """Cached, as every trial of a study may name the same file."""
    content = parse_toml(text, path)
    check_version(content.pop("version", PARAMETER_FILE_VERSION), PARAMETER_FILE_VERSION, path)
    content.pop("notes", None)
    try:
        settings = ParameterFile.model_validate(with_names_marked(content, path))
        problems = list(parameter_problems(settings.parameters, ("parameters",)))
    except ValidationError as error:
        problems = problems_of(error, ParameterFile)
    if problems:
        raise joined(told_by_row(problems, text, path))
    return settings


def parse_assignments(assignments: Iterable[str]) -> dict[str, Value]:
    """Turn `NAME=VALUE` flags into overrides."""
    overrides: dict[str, Value] = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not (name and equals and text):
            raise HerdlabError(f"{assignment!r} should look like NAME=VALUE, for example k_g=40")
        number = parse_number(text)
        overrides[name] = text if number is None else number
    return overrides


def parse_grid(assignments: Iterable[str]) -> dict[str, list[Value]]:
    """Turn `NAME=A,B,C` flags into each name's values."""
    grid = {}
    for assignment in assignments:
        name, _, values = assignment.partition("=")
        parsed = [parse_assignments([f"{name}={value}"]) for value in values.split(",")]
        grid[name.strip()] = list(dict.fromkeys(value for one in parsed for value in one.values()))
    return grid


def overrides_by_role(overrides: Mapping[str, Value], defaults: dict[str, Parameters]) -> dict[str, dict[str, Value]]:
    """Values by bare name, sorted into those of the `herder` and those of the `population`."""
    known = {role: type(parameters).model_fields for role, parameters in defaults.items()}
    by_role: dict[str, dict[str, Value]] = {role: {} for role in defaults}
    for key, value in overrides.items():
        prefix, _, name = key.rpartition(".")
        roles = [role for role in known if name in known[role] and prefix in ("", role)]
        if not roles:
            choices = "; ".join(f"the {role} has {', '.join(names) or 'none'}" for role, names in known.items())
            raise HerdlabError(f"unknown parameter {key!r}: {choices}")
        if len(roles) > 1:
            raise HerdlabError(f"both models have a parameter {name!r}: write herder.{name} or population.{name}")
        by_role[roles[0]][name] = value
    return by_role
