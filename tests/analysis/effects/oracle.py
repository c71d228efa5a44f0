"""Designs whose tests R's afex has done. `python -m tests.analysis.effects.oracle` asks it again, into afex.csv.

afex is given the single trials, so that it takes the cell means and drops the incomplete units by itself.
"""

import io
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd

from analysis.data.factors import as_written
from tests.analysis.effects.drawn import Drawn

VALUES = Path(__file__).with_name("afex.csv")
DESIGNS = {
    "mixed, unequal groups": Drawn({"view": 2}, {"speed": 2, "cows": 2}, (9, 14)),
    "three levels of each kind": Drawn({"condition": 3}, {"fog": 3}, (7, 12, 10)),
    "between people only": Drawn({"condition": 2, "view": 3}, {}, (4, 9, 6, 11, 5, 8)),
    "teams of three": Drawn({"condition": 2}, {"block": 3}, (6, 9), members=3),
    "within people only": Drawn({}, {"fog": 3, "speed": 4}, (15,)),
    "an empty cell": Drawn({"condition": 2, "view": 2}, {"block": 3, "session": 2}, (5, 7, 6, 9)),
    "too few for the correction": Drawn({}, {"fog": 3, "speed": 3}, (4,)),
    "against chance": Drawn({"condition": 2}, {"block": 2}, (5, 11)),
}
_SCRIPT = """
arguments <- strsplit(commandArgs(TRUE), ",")
data <- read.csv(file("stdin"), colClasses = "character")
data$value <- as.numeric(data$value) - as.numeric(arguments[[3]])
named <- function(names) if (names[1] != "none") names
fit <- suppressWarnings(suppressMessages(afex::aov_ez(
  "unit", "value", data, between = named(arguments[[1]]), within = named(arguments[[2]]), fun_aggregate = mean,
  anova_table = list(es = "pes", intercept = arguments[[3]] != "0")
)))
found <- fit$anova_table
write.csv(data.frame(
  effect = sub("(Intercept)", "against chance", gsub(":", " * ", rownames(found)), fixed = TRUE), F = found$F,
  df1 = found$`num Df`, df2 = found$`den Df`, p = found$`Pr(>F)`, partial_eta_squared = found$pes,
  n = nrow(fit$data$wide)
), row.names = FALSE)
"""


def observed_for(name):
    observed = DESIGNS[name].observed(list(DESIGNS).index(name))
    if name == "an empty cell":
        return replace(observed, table=observed.table.query("not (unit == 'U3' and block == 'b2' and session == 2)"))
    return replace(observed, chance={"time": 41}) if name == "against chance" else observed


def by_afex(name):
    design, observed = DESIGNS[name], observed_for(name)
    factors = [",".join(each) or "none" for each in (design.between, design.within)]
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "oracle.R")).write_text(_SCRIPT)
        command = ["Rscript", script, *factors, str(observed.chance.get("time", 0))]
        text = subprocess.check_output(command, input=as_written(observed.table).to_csv(index=False), text=True)
    return pd.read_csv(io.StringIO(text)).assign(design=name)


if __name__ == "__main__":
    pd.concat(map(by_afex, DESIGNS)).to_csv(VALUES, index=False)
