"""The settings of free play, kept between runs in the user's configuration folder."""

import logging
import os
from pathlib import Path
from typing import Annotated

import platformdirs
import tomli_w
from pydantic import BaseModel, ConfigDict, Field

from agents.errors import HerdlabError
from trials.files.storage import prepare_folder, replace_atomically
from trials.files.text_files import check_version, parse_toml, read_text
from trials.files.validation import AnyCase, validated
from trials.views import Palette, View

VERSION = 3
"""Each version only adds keys, so earlier ones read as they are."""
MONITOR_VARIABLE = "HERDLAB_MONITOR"
SENSITIVITY_RANGE = (0.1, 5.0)


class Preferences(BaseModel):
    """What the settings screen and the keys of free play can change."""

    model_config = ConfigDict(extra="forbid")

    view: Annotated[View, AnyCase] = "first-person"
    sensitivity: float = Field(1.0, ge=SENSITIVITY_RANGE[0], le=SENSITIVITY_RANGE[1])
    minimap: bool = False
    influence_ring: bool = False
    pointers: bool = True
    herded_mark: bool = True
    turn_keys: bool = True
    fullscreen: bool = True
    palette: Annotated[Palette, AnyCase] = "clear"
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


def keep_mouse_speed(preferences: Preferences, factor: float) -> None:
    """A speed that was chosen at a pause goes into the saved sensitivity. This run's other flags are not saved."""
    if factor != 1:
        slowest, fastest = SENSITIVITY_RANGE
        preferences.sensitivity = round(min(max(preferences.sensitivity * factor, slowest), fastest), 2)
        try:
            # A file that cannot be read is left as it is, as nobody has asked to replace it.
            saved = _read(path) if (path := preferences_path()).exists() else Preferences()
            save_preferences(saved.model_copy(update={"sensitivity": preferences.sensitivity}))
        except HerdlabError as error:
            logging.getLogger("herdlab").warning("%s\nThe mouse's speed lasts only until you quit.", error)


def _read(path: Path) -> Preferences:
    content = parse_toml(read_text(path), path)
    check_version(content.pop("version", VERSION), VERSION, path)
    return validated(Preferences, content, path)
