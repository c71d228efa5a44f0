"""Settings resolve in the order of their layers, and know where they came from."""

from pathlib import Path

from game.online.server_messages import SentPresentation
from trials.settings.declaration import Overrides, TrialSettings
from trials.study.design.loading import load_study

STUDY = """
version = 3
name = "Layers"
settings = { view = "top-down", minimap = true, herder = "fit.toml", parameters = { dpmp-sca = { b = 3 } } }
conditions = [{ name = "aided", settings = { minimap = false, parameters = { cows = { alpha = 4 } } } }]
blocks = [{ name = "main", set = "team", trials = [1], settings = { view = "first-person" } }]
"""


def test_each_value_knows_its_layer():
    Path("study").mkdir()
    Path("study/study.toml").write_text(STUDY)
    Path("study/fit.toml").write_text("parameters = { dpmp-sca = { b = 2, k_g = 41 } }")
    study = load_study("study")
    chosen = study.settings(study.protocol.blocks[0], study.protocol.conditions[0], study.sets["main"].trials[0])
    assert (chosen.view, chosen.source_of("view")) == ("first-person", "block main")
    assert (chosen.minimap, chosen.source_of("minimap")) == (False, "condition aided")
    assert (chosen.herder, chosen.source_of("herder")) == ("dpmp-sca", "study")
    assert (chosen.palette, chosen.source_of("palette")) == ("clear", "default")
    assert chosen.parameters["dpmp-sca"].items() >= {"b": 3, "k_g": 41}.items()
    assert chosen.source_of("parameters", "dpmp-sca", "b") == "study"
    assert chosen.source_of("parameters", "dpmp-sca", "k_g") == "fit.toml, named in study"


def test_a_table_may_give_any_setting_and_gives_none_by_default():
    assert Overrides.model_fields.keys() == TrialSettings.model_fields.keys()
    assert Overrides().given() == {}
    assert Overrides(teammates=0, sounds=False).given() == {"teammates": 0, "sounds": False}


def test_a_client_is_not_told_who_or_what_it_plays_with():
    told = SentPresentation(**dict(TrialSettings(herder="still", minimap=True))).model_dump()
    assert told["minimap"]
    assert not told.keys() & {"herder", "parameters", "physics", "population", "teammates", "players"}
