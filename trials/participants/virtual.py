"""Virtual participants: model herders that differ from one another as people might."""

import logging
import math
import random
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from agents.errors import HerdlabError
from agents.herders.dpmp.herder import DpmpParameters
from agents.herders.embodied.parameters import BodyParameters
from agents.parameters import Value
from trials.engine.settings import Settings
from trials.engine.setup import Seat, Setup
from trials.files.storage import claim_folder, write_new
from trials.files.text_files import read_text
from trials.runs.run import TrialResult
from trials.sets.toml_sets import toml_set_text
from trials.sets.trial import Trial, TrialSet
from trials.settings.declaration import Overrides
from trials.study.design.loading import STUDY_FILE, Study
from trials.study.design.protocol import FORMAT
from trials.study.flow import Flow
from trials.study.session import Session
from trials.study.unattended import run_unattended

MAX_PARTICIPANTS = 10_000
_VARIED = ("b", "k_g", "c2", "k_o", "c3", "c6")
_SPREAD = 0.12
"""The standard deviation of each varied parameter's logarithm. Ours, and not fitted to individuals."""
_DELAY_S, _DELAY_SPREAD = 0.6, 0.4
_THRESHOLD_DEG, _THRESHOLD_SD = 20.0, 3.0
"""Nine in ten then lie between 15° and 25°, where the paper found most people."""


def check_variable(model: Seat) -> None:
    """Raise an error unless virtual participants can be drawn from a model."""
    if not model.parameters.keys() >= DpmpParameters.model_fields.keys():
        raise HerdlabError(f"virtual participants are variations of a DPMP herder, and {model.herder} is not one")


def draw_player(model: Seat, seed: int, participant: str) -> dict[str, Value]:
    """The values in which one virtual participant differs from a DPMP herder."""
    rng = random.Random(f"{seed}/{participant}")
    drawn = {name: model.parameters[name] * math.exp(rng.gauss(0, _SPREAD)) for name in _VARIED}
    # The embodied herder has a delay of its own already.
    usual = (
        model.parameters["reaction_delay_s"]
        if model.parameters.keys() >= BodyParameters.model_fields.keys()
        else _DELAY_S
    )
    drawn["reaction_delay_s"] = usual * math.exp(rng.gauss(0, _DELAY_SPREAD))
    drawn["collinear_deg"] = max(rng.gauss(_THRESHOLD_DEG, _THRESHOLD_SD), 0)
    return {name: float(f"{value:.4g}") for name, value in drawn.items()}


def run_virtual(job: tuple[Study, str, Seat]) -> list[TrialResult]:
    """Take one virtual participant through a study."""
    study, participant, player = job
    with Session(study, participant, "virtual") as session:
        return run_unattended(Flow(session, player))


def write_study_of(trial_set: TrialSet, setups: list[Setup], settings: Settings, out: Path) -> Path:
    """A new study with one shuffled block, of the trials and settings of a run."""
    folder, first = claim_folder(out), setups[0]
    by_trial = trial_set.format_version > 1 or any(setup.needs_later_formats for setup in setups)
    trials = tuple(_as_resolved(setup, by_trial) for setup in setups)
    own = {"trials": trials, "population": first.population, "settings": Overrides()}
    write_new(folder / "trials.toml", toml_set_text(trial_set.model_copy(update=own)))
    shared = {"physics": first.physics, "time_limit_s": first.time_limit_s, "herder": settings.herder}
    content = {
        "format": FORMAT,
        "version": 3 if by_trial else 1,
        "name": f"Virtual participants on {trial_set.name}"[:200],
        "description": "Simulated data: model herders played every trial.",
        "seed": settings.seed,
        "settings": {"start_in_pen": True} if by_trial else shared,
        "blocks": [{"name": "main", "set": "trials.toml", "order": "shuffle"}],
    }
    write_new(folder / STUDY_FILE, tomli_w.dumps(content))
    return folder


def _as_resolved(setup: Setup, with_settings: bool) -> Trial:
    """A trial that keeps the values that it was resolved to, whichever layer they came from."""
    model = setup.seats[0]
    own: dict[str, Any] = {
        "parameters": {setup.population: setup.population_parameters, model.herder: model.parameters}
    }
    if with_settings:
        resolved = Overrides(
            population=setup.population,
            physics=setup.physics,
            time_limit_s=setup.time_limit_s,
            herder=model.herder,
            sight_m=setup.field.sight_m or "none",
            herder_speed=setup.field.herder_speed,
        )
        own["settings"] = setup.trial.settings.under(resolved).model_copy(update={"parameters": {}})
    return setup.trial.model_copy(update=own)


def study_in(out: Path, study: Study) -> Study:
    """The study with its data in another folder, which gets a copy of it unless it holds this very study."""
    if (out / STUDY_FILE).is_file() and read_text(out / STUDY_FILE) == study.text:
        return replace(study, folder=out)
    folder = claim_folder(out)
    for name in study.files():
        if (target := folder / name).resolve().is_relative_to(folder.resolve()):
            write_new(target, (study.origin / name).read_bytes())
        elif not target.exists():
            logging.getLogger("herdlab").warning("%s lies outside the study, so the copy will not find it.", name)
    write_new(folder / STUDY_FILE, study.text)
    return replace(study, folder=folder)
