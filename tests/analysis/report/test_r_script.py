"""`analysis.R`, run by R on the tables of a study whose names are awkward."""

import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from analysis.data.factors import as_written
from analysis.effects.testing import Observed, effects_in
from analysis.measures.statistics import holm
from analysis.planning.roles import effects_table
from analysis.report.results.r_script import r_section
from tests.analysis.design.test_misleading import no_figures, report_of  # noqa: F401
from tests.analysis.effects.drawn import Drawn
from tests.analysis.planning.test_applying import made
from tests.analysis.report.test_analyze import table
from tests.support import ROOT, tool
from trials.files.spreadsheets import frame_csv

STUDY = r"""format = "herdlab-study"
version = 3
name = "Names"
conditions = [{ name = '"); stop("x' }, { name = "NA" }]
blocks = [
    { name = "früh", set = "near.toml" },
    { name = "=1+1", set = "near.toml", order = "shuffle", repeats = 2 },
]
questions = [{ key = "F", text = "?", type = "choice", options = ['a, "b"', "`ü`\\"], when = "after-trial" }]
[[factors]]
name = "model"
varies = "within"
blocks = ["=1+1"]
levels = { "01" = {}, "1" = { herder_speed = 3 }, "快" = { herder_speed = 2 } }
[[factors]]
name = "cell_mean"
varies = "between"
levels = { TRUE = { view = "top-down" }, if = { view = "first-person" } }
[analysis]
primary = { measure = "duration_s", effect = "model * cell_mean" }
"""


def run_r(*arguments, **environment):
    command = [tool("Rscript"), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, env=os.environ | environment)


@pytest.fixture(scope="module", autouse=True)
def r_packages():
    if run_r("-e", 'stopifnot(all(c("afex", "lmerTest") %in% .packages(TRUE)))').returncode:
        tool("R's afex or lmerTest")


def test_r_repeats_every_test_whatever_the_names():
    report_of(made(Path("study"), STUDY, 11), exclude="participant,block\nV011,früh")
    shutil.copytree("out/tables", moved := Path("my tables"))
    done = run_r(moved / "analysis.R", LC_ALL="C")
    assert done.returncode == 0, done.stderr
    ours, theirs = table("effects"), pd.read_csv(moved / "effects_afex.csv")
    pd.testing.assert_frame_equal(theirs, ours[list(theirs)], check_dtype=False, atol=1e-6)
    assert f"All {ours.F.count()} tests agree" in done.stdout
    assert ours.F.count() > 40
    assert (ours.df1 % 1 > 0).any()
    mixed = pd.read_csv(moved / "mixed_models.csv")
    assert mixed.formula[0].replace("||", "|") == "y ~ condition * cell_mean * model + start + (1 + model | unit)"
    assert (len(mixed), mixed.trials[0]) == (7, 11 * 12)
    assert (moved / "analysis.R").read_text() == (ROOT / "analysis/report/results/analysis.R").read_text()


def test_r_fits_the_slopes_that_the_design_allows_and_notices_a_table_that_differs():
    design = Drawn({"view": 2}, {"speed": 2}, (10, 10), members=2, trials=6)
    drawn = design.observed().table.assign(start=lambda table: "s" + (table.position % 6).astype(str))
    observed = pd.concat([drawn, drawn.query("start == 's1'").assign(measure="once")], ignore_index=True)
    effects = [replace(each, role="secondary") for each in effects_in(Observed(observed, chance={"once": 40}))]
    played = drawn.drop_duplicates(["participant", "position"])
    analysed = SimpleNamespace(planned=observed, outcomes=observed.drop(columns="start"), played=played)
    section = r_section(SimpleNamespace(effects=effects, analysed=analysed))
    ours = effects_table(effects, 0.05).assign(p_holm=lambda table: holm(table.p.tolist()))
    for name, each in (section.tables | {"effects": ours.assign(F=ours.F + 0.001 * (ours.index == 1))}).items():
        Path(f"{name}.csv").write_text(frame_csv(as_written(each)), "utf-8")
    Path("analysis.R").write_text(section.scripts["analysis.R"])
    done = run_r("-e", 'source("analysis.R")')
    assert done.returncode
    assert "afex differs from effects.csv in its rows 3\n" in done.stderr
    mixed = pd.read_csv("mixed_models.csv")
    assert mixed.formula.str.replace("||", "|").unique().tolist() == [
        "y ~ view * speed + (1 + speed | unit) + (1 + view + speed + view:speed | start)",
        "y ~ view * speed + (1 | unit)",
    ]
    assert mixed.trials.unique().tolist() == [20 * 12, 20 * 2]
    # With one trial in each cell and equal groups, the mixed model is the analysis of variance.
    assert mixed.F[3:].tolist() == pytest.approx(ours.F[4:].tolist(), rel=1e-3)
