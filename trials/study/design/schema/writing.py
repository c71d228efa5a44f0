"""Putting the schema beside a study."""

import json
import os
from pathlib import Path

from trials.files.storage import write_exactly
from trials.study.design.schema.building import study_schema

SCHEMA_FILE = "study.schema.json"
SCHEMA_LINE = f"#:schema ./{SCHEMA_FILE}"
"""As the first line of `study.toml`, it is read by Taplo, Even Better TOML and Tombi."""


def write_schema(folder: str | Path) -> Path:
    """Write it into a study's folder, unless a file of its name is there already. Returns its path."""
    path = Path(folder) / SCHEMA_FILE
    return path if os.path.lexists(path) else write_exactly(path, json.dumps(study_schema(), indent=1) + "\n")
