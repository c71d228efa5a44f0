"""The schema, made from the records that read a study, so that the two cannot drift apart.

It is of draft 7, which every editor reads. It checks each key by itself; a dry run checks how they fit together.
"""

import inspect
import re
import tomllib
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import TypeAdapter

from agents.catalogue import HERDERS, POPULATIONS, population_class
from agents.field import SightRange
from agents.herders.policies import POLICIES
from agents.parameters import Parameters
from trials.sets.checking import default_parameters
from trials.sets.factor_names import NAME_PATTERN, RESERVED_NAMES
from trials.sets.library import built_in_names
from trials.study.design.labels import PLACEHOLDERS, Labels
from trials.study.design.online import FALLBACKS, SESSION_OUTCOME
from trials.study.design.protocol import FORMAT, VERSION, Protocol
from trials.study.design.texts.fonts import BUILT_IN
from trials.study.design.variation.staircase_values import SETTINGS

Schema: TypeAlias = dict[str, Any]
_DESCRIPTIONS = Path(__file__).with_name("descriptions.toml")
_DOCUMENTED = re.compile(r"^(\w+(?:, \w+)*)\n((?: {4}.*\n?)+)", re.MULTILINE)
_TEXT = {"type": "string"}
_TEXTS = {"type": "array", "items": _TEXT}


def study_schema() -> Schema:
    """Every key of a study, with its type, its limits and a description. Any other key is an error."""
    schema = _plain(Protocol.model_json_schema(ref_template="#/definitions/{model}"))
    tables: dict[str, Schema] = {"Protocol": schema, **schema.pop("$defs")}
    _add_what_validators_allow(tables)
    words = tomllib.loads(_DESCRIPTIONS.read_text(encoding="utf-8"))
    words["TrialEvent"] = words["Overrides"] | words["TrialEvent"]
    words["Labels"] = {name: _label_in_words(name) for name in Labels.model_fields} | words["Labels"]
    for name, table in tables.items():
        for key, entry in table["properties"].items():
            entry["description"] = words[name][key]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A Herdlab study",
        **tables.pop("Protocol"),
        "definitions": tables | _parameter_tables(),
    }


def _plain(part: Any) -> Any:
    """Pydantic's schema in draft 7, without Python's docstrings, and without null, which TOML does not have."""
    if isinstance(part, list):
        return [_plain(each) for each in part if each != {"type": "null"}]
    if not isinstance(part, dict):
        return part
    plain: Schema = {}
    for key, value in part.items():
        if key in ("properties", "$defs"):
            plain[key] = {name: _plain(each) for name, each in value.items()}
        elif key == "prefixItems":
            plain["items"] = _plain(value[0])
        elif key == "const":
            plain["enum"] = [value]
        elif key not in ("title", "description") and not (key == "default" and (value is None or "$ref" in part)):
            plain[key] = _plain(value)
    if len(plain.get("anyOf", ())) == 1:
        plain |= plain.pop("anyOf")[0]
    return plain


def _add_what_validators_allow(tables: dict[str, Schema]) -> None:
    """What our own functions check or convert, which pydantic cannot tell."""
    keys = {name: table["properties"] for name, table in tables.items()}
    keys["Protocol"] |= {"format": {"enum": [FORMAT]}, "version": {"enum": list(range(1, VERSION + 1))}}
    tables["Protocol"]["required"].append("version")
    keys["Protocol"]["font"] = _suggesting(list(BUILT_IN))
    del tables["Block"]["required"]
    tables["Block"]["anyOf"] = [{"required": own} for own in (["name", "set"], ["name", "watch"], ["tutorial"])]
    keys["Block"]["set"] = _suggesting(built_in_names())
    keys["Block"]["watch"]["additionalProperties"] = {"anyOf": [_TEXT, _TEXTS]}
    keys["Factor"]["name"] |= {"pattern": NAME_PATTERN, "not": {"enum": sorted(RESERVED_NAMES)}}
    keys["Factor"]["levels"]["minProperties"] = 2
    keys["Staircase"]["setting"] = {"anyOf": [{"enum": list(SETTINGS)}, _TEXT | {"pattern": r"^parameters\..+\..+$"}]}
    keys["Question"]["eligible"] = {"anyOf": [keys["Question"]["eligible"], _TEXT, _TEXTS]}
    keys["AnalysisPlan"]["primary"] = {"anyOf": [keys["AnalysisPlan"]["primary"], _TEXT]}
    keys["AnalysisPlan"]["secondary"]["items"] = dict(keys["AnalysisPlan"]["primary"])
    keys["Question"]["items"]["additionalProperties"] = False
    for name in ("codes", "redirects"):
        value = keys["Online"][name]["additionalProperties"]
        keys["Online"][name] |= {
            "properties": {each: value | {"description": f"For the ending {each}."} for each in FALLBACKS},
            "patternProperties": {f"^{SESSION_OUTCOME.pattern}$": value},
            "additionalProperties": False,
        }
    for name in ("Overrides", "TrialEvent"):
        keys[name]["parameters"] = {"$ref": "#/definitions/ByModel"}
        keys[name]["sight_m"] = {"anyOf": [TypeAdapter(SightRange).json_schema(), {"enum": ["none"]}]}
    presets = dict.fromkeys(preset for name in POPULATIONS for preset in population_class(name).presets)
    keys["Overrides"] |= {
        "physics": _suggesting(list(presets)),
        "population": {"anyOf": [{"enum": list(POPULATIONS)}, _TEXT | {"pattern": ":"}]},
        "herder": {"anyOf": [{"enum": _herders()}, _TEXT | {"pattern": r":|\.[Tt][Oo][Mm][Ll]$"}]},
    }


def _suggesting(usual: list[str]) -> Schema:
    return {"anyOf": [{"enum": usual}, _TEXT]}


def _herders() -> list[str]:
    return [*HERDERS, *(f"dpmp-{policy}" for policy in POLICIES)]


def _label_in_words(name: str) -> str:
    filled_in = " and ".join(f"{{{word}}}" for word in PLACEHOLDERS.get(name, ()))
    usual = f'In place of "{Labels.model_fields[name].default}"'
    return f"{usual} Herdlab fills in {filled_in}." if filled_in else usual


def _parameter_tables() -> dict[str, Schema]:
    kinds = {model: type(default_parameters(model)) for model in (*POPULATIONS, *_herders())}
    by_model = {
        "type": "object",
        "properties": {
            model: {"$ref": f"#/definitions/{kind.__name__}", "description": f"Values for the model {model}."}
            for model, kind in kinds.items()
        },
        "patternProperties": {":": {"type": "object", "description": "Values for your own module:Class."}},
        "additionalProperties": False,
    }
    return {"ByModel": by_model} | {kind.__name__: _parameter_table(kind) for kind in dict.fromkeys(kinds.values())}


def _parameter_table(kind: type[Parameters]) -> Schema:
    table: Schema = _plain(kind.model_json_schema())
    documented = {
        name: " ".join(words.split())
        for base in reversed(kind.__mro__)
        for names, words in _DOCUMENTED.findall(inspect.getdoc(base) or "")
        for name in names.split(", ")
    }
    for name, entry in table["properties"].items():
        entry["description"] = documented.get(name, f"The parameter {name}, as the manual's page on this model has it.")
        entry.pop("default", None)  # Models that share these parameters have their own defaults.
    return table
