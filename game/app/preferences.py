"""The settings of free play, kept between runs in the user's configuration folder."""

import logging
import os
from pathlib import Path

import platformdirs
import tomli_w
from pydantic import BaseModel, ConfigDict, Field

from agents.errors import HerdlabError
from trials.files.storage import prepare_folder, replace_atomically
from trials.files.text_files import check_version, parse_toml, read_text
from trials.files.validation import validated
from trials.views import Palette, View

VERSION = 2
"""Version 2 adds keys, so version 1 reads as it is."""
MONITOR_VARIABLE = "HERDLAB_MONITOR"
SENSITIVITY_RANGE = (0.1, 5.0)


class Preferences(BaseModel):
    """What the settings screen and the keys of free play can change."""

    model_config = ConfigDict(extra="forbid")

    view: View = "first-person"
    sensitivity: float = Field(1.0, ge=SENSITIVITY_RANGE[0], le=SENSITIVITY_RANGE[1])
    minimap: bool = False
    influence_ring: bool = False
    fullscreen: bool = True
    palette: Palette = "clear"
    sounds: bool = True
    monitor: int = Field(1, ge=1, le=64)


def preferences_path() -> Path:
    """Where the preferences are kept."""
    return platformdirs.user_config_path("herdlab", appauthor=False) / "preferences.toml"


def load_preferences() -> Preferences:
    """The saved preferences. A damaged file is reported, and must not keep anyone from playing."""
    path = preferences_path()
    try:
        return _read(path) if path.exists() else Preferences()
    except HerdlabError as error:
        logging.getLogger("herdlab").warning("%s\nThe default settings are used.", error)
        return Preferences()


def chosen_monitor() -> int:
    """The monitor that `--monitor` or the environment names, or else the saved one."""
    named = os.environ.get(MONITOR_VARIABLE)
    return (validated(Preferences, {"monitor": named}) if named else load_preferences()).monitor


def save_preferences(preferences: Preferences) -> None:
    """Keep preferences for the next run."""
    prepare_folder(preferences_path().parent)
    replace_atomically(preferences_path(), tomli_w.dumps({"version": VERSION, **preferences.model_dump()}))


def _read(path: Path) -> Preferences:
    content = parse_toml(read_text(path), path)
    check_version(content.pop("version", VERSION), VERSION, path)
    return validated(Preferences, content, path)
