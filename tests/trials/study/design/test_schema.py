"""The JSON Schema that an editor checks a study against."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from tests.support import ROOT, SAMPLES
from tests.trials.study.design.written import HEAD, MAIN, factor
from trials.study.design.schema.building import study_schema
from trials.study.design.schema.writing import SCHEMA_FILE, write_schema
from trials.study.design.templates.writing import TEMPLATES, init_study

QUESTION = '[[questions]]\nkey = "q"\ntext = "?"\n'


@pytest.fixture(scope="module")
def validator():
    return Draft7Validator(json.loads(json.dumps(study_schema())))


def errors(validator, text):
    return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(tomllib.loads(text))]


def test_it_is_a_schema_in_which_every_table_is_closed_and_every_key_described(validator):
    Draft7Validator.check_schema(schema := validator.schema)
    for table in (schema, *schema["definitions"].values()):
        assert table["additionalProperties"] is False
        assert all(len(entry["description"]) > 10 for entry in table["properties"].values())
    assert schema["definitions"]["CowParameters"]["properties"]["max_speed"]["description"].startswith("Cap on speed")
    assert not re.search(r'null|prefixItems|\$defs|"None"', json.dumps(schema))


def test_every_template_sample_and_example_of_the_manual_is_valid(validator):
    files = [init_study(template, template) for template in TEMPLATES] + sorted(SAMPLES.rglob("study*.toml"))
    manual = (ROOT / "docs" / "designs.md").read_text(encoding="utf-8")
    examples = [each for each in re.findall(r"```toml\n(.*?)```", manual, re.DOTALL) if "herdlab-study" in each]
    assert len(files) > len(TEMPLATES)
    assert len(examples) >= 3
    for text in [*(path.read_text(encoding="utf-8") for path in files), *examples]:
        assert errors(validator, text) == []


@pytest.mark.parametrize(
    "text",
    [
        '[[blocks]]\nname = "j"\nwatch = { a = "a/*.csv", b = ["b"] }\nclip_s = [0, 20]',
        MAIN + 'settings = { sight_m = "none", herder = "fit.toml", parameters."mine:Own".anything = 1 }',
        MAIN + 'settings = { herder = "dpmp-closest-angle", events = [{ at_s = [1, 2], parameters.cows.alpha = 5 }] }',
        MAIN + 'staircase = { setting = "parameters.cows.alpha", start = 5, step = 1 }',
        MAIN + QUESTION + 'eligible = ["Yes"]\n[online.codes]\nsession_2 = "AB"',
    ],
)
def test_each_way_to_write_a_key_is_allowed(validator, text):
    assert errors(validator, HEAD + text) == []


@pytest.mark.parametrize(
    "text",
    [
        "sede = 1\n" + MAIN,
        '[[blocks]]\nname = "main"',
        MAIN + "max_runs = 3",
        MAIN + "clip_s = [1]",
        MAIN + 'settings.view = "topdown"',
        MAIN + "settings.sight_m = 1",
        MAIN + 'settings.herder = "dpmp"',
        MAIN + "settings.parameters.cow.alpha = 5",
        MAIN + "settings.parameters.cows.alfa = 5",
        MAIN + 'settings.events = [{ at_s = 1, view = "top-down" }]',
        MAIN + 'staircase = { setting = "sight", start = 5, step = 1 }',
        MAIN + factor(varies="inside"),
        MAIN + factor(name="block"),
        MAIN + factor("a = {}, b = { sigth_m = 9 }"),
        MAIN + QUESTION + 'judge = "fog"',
        MAIN + '[labels]\nagre = "Oui"',
        MAIN + '[online.codes]\nfinish = "AB"',
    ],
)
def test_a_slip_is_not(validator, text):
    assert len(errors(validator, HEAD + text)) == 1


def test_a_file_of_the_users_is_left_as_it_is():
    assert json.loads(write_schema("new").read_text())["title"] == "A Herdlab study"
    Path(SCHEMA_FILE).write_text("mine")
    assert write_schema(".").read_text() == "mine"
