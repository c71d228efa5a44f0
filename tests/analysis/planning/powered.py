"""Studies whose power is asked for, and then drawn at that size. The benchmark of planned tests uses them too."""

import math
from functools import reduce
from pathlib import Path

import numpy as np

import herdlab
from analysis.effects.testing import Observed, effects_in
from tests.analysis.effects.drawn import Drawn

_LEVELS = {
    "view": ('{ view = "first-person" }', '{ view = "top-down" }', '{ view = "first-person", minimap = true }'),
    "speed": ("{}", "{ herder_speed = 4 }", "{ herder_speed = 3 }"),
    "fog": ("{}", "{ sight_m = 40 }", "{ sight_m = 30 }"),
}
STUDIES = {
    "between": ({"view": 2}, {}, "view", 1),
    "within": ({}, {"speed": 2}, "speed", 1),
    "between × within": ({"view": 2}, {"speed": 2}, "view * speed", 1),
    "within × within, beside one between": ({"view": 2}, {"speed": 2, "fog": 2}, "speed * fog", 1),
    "between × between": ({"view": 2, "fog": 2}, {}, "view * fog", 1),
    "three levels between": ({"view": 3}, {}, "view", 1),
    "three levels within": ({}, {"speed": 3}, "speed", 1),
    "between pairs": ({"view": 2}, {}, "view", 2),
}
"""The factors between and within people, the primary effect, and how many play together."""


def factorial_study(folder, between, within, plan="", players=1, block=""):
    """`between` and `within` give each factor's number of levels."""
    text = 'format = "herdlab-study"\nversion = 3\nname = "Planned"\n'
    text += f'blocks = [{{ name = "main", set = "single", trials = [1, 2], order = "shuffle"{block} }}]\n'
    text += f"settings = {{ players = {players} }}\n" if players > 1 else ""
    for varies, factors in (("between", between), ("within", within)):
        for name, count in factors.items():
            levels = ", ".join(f"{name[0]}{at + 1} = {_LEVELS[name][at]}" for at in range(count))
            text += f'[[factors]]\nname = "{name}"\nvaries = "{varies}"\nlevels = {{ {levels} }}\n'
    Path(folder).mkdir(exist_ok=True)
    Path(folder, "study.toml").write_text(text + (f"[analysis]\n{plan}\n" if plan else ""))
    return Path(folder)


def powered_study(folder, name):
    between, within, effect, players = STUDIES[name]
    return factorial_study(
        folder, between, within, f'primary = {{ measure = "duration_s", effect = "{effect}" }}', players
    )


def found_at_the_size_given(folder, name, studies, size=0.5):
    """The number of participants, the power that is promised for them, and the share of drawn studies that find it."""
    between, within, effect, players = STUDIES[name]
    answer, factors = herdlab.power(powered_study(folder, name), size), between | within
    groups, cells = (math.prod(each.values()) for each in (between, within))
    design = Drawn(between, within, (answer.participants // players // groups,) * groups, trials=1)
    named = effect.split(" * ")
    # The effect's difference, or difference of differences, is 1. Levels between the first and the last lie midway.
    pattern = reduce(
        np.kron, (np.linspace(-0.5, 0.5, n) if each in named else np.ones(n) for each, n in factors.items())
    )
    # With noise of 1 in each cell, this is the spread of a unit's own mean, difference or difference of those.
    spread = math.prod(math.sqrt(2 if each in named else 1 / count) for each, count in within.items())
    rng, units = np.random.default_rng(0), sum(design.sizes)
    values = size * spread * pattern.reshape(groups, cells)[design.groups] + rng.normal(size=(studies, units, cells))
    if within.keys() & set(named):
        values += 3 * rng.normal(size=(studies, units, 1))
    effects = effects_in(Observed(design.table(values[:, :, None, :, None])))
    found = [each.p < 0.05 for each in effects if set(each.name.split(" * ")) == set(named)]
    assert len(found) == studies
    return answer.participants, answer.power, float(np.mean(found))
