"""What a user may choose for a run, from flags or from a parameter file."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from pydantic import Field, ValidationError

from agents.catalogue import DEFAULT_HERDER
from agents.errors import HerdlabError
from agents.parameters import Value
from trials.code.names import ModelName, with_names_marked
from trials.files.tables import parse_number
from trials.files.text_files import check_version, parse_toml, read_text
from trials.files.toml_rows import told_by_row
from trials.files.validation import joined, problems_of, validated
from trials.sets.checking import parameter_problems
from trials.sets.trial import ByModel, Frozen, TimeLimit

PARAMETER_FILE_VERSION = 1


class Settings(Frozen):
    """Choices for a run. None leaves a choice to the trial set or the population.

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

    herder: ModelName = DEFAULT_HERDER
    population: ModelName | None = None
    physics: str | None = None
    time_limit_s: TimeLimit | None = None
    seed: int = Field(0, ge=0, lt=2**63)
    parameters: ByModel = {}
    overrides: dict[str, Value] = {}


def make_settings(
    *,
    herder: str | Path | None = None,
    population: str | None = None,
    physics: str | None = None,
    time_limit_s: float | None = None,
    seed: int | None = None,
    parameter_file: str | Path | None = None,
    overrides: Mapping[str, Value] | None = None,
) -> Settings:
    """Combine arguments with parameter files. Arguments win. `herder` may itself be such a file."""
    from_file = Settings() if parameter_file is None else read_parameter_file(Path(parameter_file))
    content = from_file.model_dump(exclude_unset=True)
    if herder is not None and str(herder).lower().endswith(".toml"):
        fitted = read_parameter_file(Path(herder))
        herder = fitted.herder
        values = {**fitted.parameters.get(herder, {}), **from_file.parameters.get(herder, {})}
        content["parameters"] = {**from_file.parameters, herder: values}
    given = {
        "herder": herder and str(herder),
        "population": population,
        "physics": physics,
        "time_limit_s": time_limit_s,
        "seed": seed,
        "overrides": {**from_file.overrides, **(overrides or {})},
    }
    return validated(Settings, {**content, **{key: value for key, value in given.items() if value is not None}})


def read_parameter_file(path: Path) -> Settings:
    """Load a TOML file of settings. A `[notes]` table is for people, and is passed over."""
    content = parse_toml(text := read_text(path), path)
    check_version(content.pop("version", PARAMETER_FILE_VERSION), PARAMETER_FILE_VERSION, path)
    content.pop("notes", None)
    try:
        settings = Settings.model_validate(with_names_marked(content, path))
        problems = list(parameter_problems(settings.parameters, ("parameters",)))
    except ValidationError as error:
        problems = problems_of(error, Settings)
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
