"""A ready-made study, for trying the game together with no study file."""

from pathlib import Path

import tomli_w

from trials.files.storage import claim_folder, write_new
from trials.study.design.loading import STUDY_FILE, Study, load_study
from trials.study.design.protocol import FORMAT, VERSION


def study_for_friends(players: int = 2, out: Path = Path("herdlab-together")) -> Study:
    """A new folder with five trials and no questions. Its logs are kept there like any study's."""
    content = {
        "format": FORMAT,
        "version": VERSION,
        "name": "Playing together",
        "fullscreen": False,
        "settings": {"players": players, "feedback": "path", "status": True, "minimap": True, "sounds": True},
        "online": {"lobby_wait_s": 1800, "no_partner": "model"},
        "blocks": [{"name": "together", "set": "team", "trials": [1, 2, 3, 4, 5]}],
    }
    return load_study(write_new(claim_folder(out) / STUDY_FILE, tomli_w.dumps(content)))
