"""The messages' types as TypeScript declarations, against which tsc checks the page.

`python -m game.online.page_types` writes them, and a test fails while they are out of date.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from pydantic import TypeAdapter

from game.online import admin_messages, messages, server_messages

PATH = Path(__file__).with_name("page") / "messages.d.ts"
_PLAIN = {"string": "string", "integer": "number", "number": "number", "boolean": "boolean", "null": "null"}
_Schema = dict[str, Any]


def declarations() -> str:
    """The file's content."""
    fetched = server_messages.PublicStudy | admin_messages.Overview | admin_messages.RoomView
    received = {"ServerMessage": server_messages.ServerMessage, "Step": server_messages.AnyStep, "Fetched": fetched}
    lines = ["// Written by `python -m game.online.page_types`. Change the Python types, and not this file."]
    lines += _declared(received, "serialization")
    lines += _declared({"ClientMessage": messages.Message}, "validation")
    return "\n".join(lines) + "\n"


def _declared(unions: dict[str, Any], mode: Literal["serialization", "validation"]) -> Iterator[str]:
    records: dict[str, _Schema] = {}
    for name, union in unions.items():
        schema = TypeAdapter(union).json_schema(mode=mode)
        records |= schema.pop("$defs")
        yield f"export type {name} = {_type_of(schema)};"
    for name, record in sorted(records.items()):
        if "properties" not in record:
            yield f"export type {name} = {_type_of(record)};"
            continue
        yield f"export interface {name} {{"
        for key, schema in record["properties"].items():
            # The server sends every field, while a client may leave out one that has a default.
            is_optional = mode == "validation" and key not in record.get("required", ())
            yield f"  {key}{'?' if is_optional else ''}: {_type_of(schema)};"
        yield "}"


def _type_of(schema: _Schema) -> str:
    if "$ref" in schema:
        return str(schema["$ref"].rpartition("/")[2])
    if "const" in schema or "enum" in schema:
        return " | ".join(map(json.dumps, schema.get("enum") or [schema["const"]]))
    if "anyOf" in schema:
        return " | ".join(dict.fromkeys(map(_type_of, schema["anyOf"])))
    if "prefixItems" in schema:
        return f"[{', '.join(map(_type_of, schema['prefixItems']))}]"
    if schema.get("type") == "array":
        return f"Array<{_type_of(schema['items'])}>"
    if schema.get("type") == "object":
        values = next(iter(schema.get("patternProperties", {}).values()), None) or schema["additionalProperties"]
        return f"Record<string, {_type_of(values)}>"
    return _PLAIN.get(schema.get("type", ""), "unknown")


if __name__ == "__main__":
    PATH.write_text(declarations(), encoding="utf-8", newline="\n")
