"""Small studies, written as a user would."""

import re
from pathlib import Path

import pytest

from herdlab import HerdlabError
from trials.study.design.loading import load_study
from trials.study.design.plan import make_plan

HEAD = 'format = "herdlab-study"\nversion = 3\nname = "Test"\n'
MAIN = '[[blocks]]\nname = "main"\nset = "set.toml"\norder = "shuffle"\n'
FOG = "clear = {}, foggy = { sight_m = 20 }"


def factor(levels=FOG, name="fog", varies="within", more=""):
    return f'[[factors]]\nname = "{name}"\nvaries = "{varies}"\nlevels = {{ {levels} }}\n{more}\n'


def write_set(*trials, head="", name="set.toml"):
    """Each of `trials` is the rest of one trial's table."""
    tables = (
        f"[[trials]]\nid = {number}\nherders = [{{ x = {number}, y = -30 }}]\ntargets = [{{ x = 20, y = 10 }}]\n{own}\n"
        for number, own in enumerate(trials or ("", ""), 1)
    )
    Path(name).write_text(f'format = "herdlab-trials"\nversion = 2\n{head}\n{"".join(tables)}', encoding="utf-8")


def cows(*levels):
    return [f'factors = {{ cows = "{level}" }}' if level else "" for level in levels]


def study_of(text, head=HEAD, to_run=True):
    if not Path("set.toml").exists():
        write_set()
    Path("study.toml").write_text(head + text, encoding="utf-8")
    return load_study(".", to_run)


def plan_of(text, participant="P1", cell=0):
    return make_plan(study_of(text), participant, cell, with_person=True)


def refusal(text, at, head=HEAD):
    """The one error of a study, which must name the row that has `at`."""
    with pytest.raises(HerdlabError) as refused:
        study_of(text, head)
    message = str(refused.value)
    found = re.fullmatch(r"study\.toml: row (\d+)[,:] (.*)", message)
    assert found, message
    assert at in (head + text).split("\n")[int(found[1]) - 1], message
    return found[2]
