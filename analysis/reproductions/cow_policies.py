"""The selection policies against the orders that the study's participants took (the paper's Table 2)."""

import re
from functools import partial
from pathlib import Path

from agents.errors import HerdlabError
from agents.herders.policies import POLICIES
from analysis.data.pairs import named_under
from analysis.measures.policy_scores import Decision, matching_policies, policy_scores
from analysis.plots.charts import bars_figure
from analysis.reproductions.result import Reproduction
from trials.files.tables import read_table
from trials.files.text_files import MAX_SETTINGS_BYTES
from trials.sets.library import load_trials
from trials.sets.separation import starts_of

PRINTED = {
    "successive-collinear-angle": 298,
    "successive-collinear-distance": 278,
    "initial-collinear-angle": 252,
    "successive-closest-angle": 242,
    "initial-collinear-distance": 224,
    "successive-closest-distance": 182,
    "dynamic-collinear-angle": 165,
    "dynamic-closest-angle": 162,
    "dynamic-collinear-distance": 156,
    "dynamic-closest-distance": 147,
    "closest-distance": 128,
    "furthest-from-zone": 71,
    "successive-furthest-distance": 33,
    "closest-from-zone": 30,
    "successive-furthest-angle": 25,
}
"""The paper's non-exclusive counts of 378. It prints 0 for the other five."""
_COLUMNS = ("trial_id", "order", "participants")
_MOST_PARTICIPANTS = 10_000


def reproduce_policies(data: Path) -> Reproduction:
    """Score the 14 policies that need no logs."""
    matches = _matches(_find(data, "observed-orders.csv"), _find(data, "iniExperimentB.csv"))
    table = policy_scores(matches)
    scored = [name for name in table.policy if name in POLICIES and POLICIES[name].timing != "dynamic"]
    found = dict(zip(table.policy, table.non_exclusive_n.tolist(), strict=True))
    counts, printed = {name: found[name] for name in scored}, {name: PRINTED.get(name, 0) for name in POLICIES}
    rows: list[tuple[object, ...]] = [
        (name, count, printed[name], "" if count == printed[name] else "differs") for name, count in counts.items()
    ]
    rows += [(name, "", count, "needs full logs") for name, count in printed.items() if name not in counts]
    series = {"Ours": list(map(float, counts.values())), "Paper": [float(printed[name]) for name in counts]}
    return Reproduction(
        {"decisions": len(matches), "counts": counts, "paper_counts": printed},
        ("Policy", f"Ours, of {len(matches)}", "Paper, of 378", ""),
        rows,
        ["The paper's zeros for closest-angle, furthest-angle and furthest-distance are mistaken; see the manual."],
        {"policies": partial(bars_figure, scored, series, "Orders predicted")},
    )


def _find(data: Path, name: str) -> Path:
    if found := named_under(data, name):
        return found
    raise HerdlabError(f"{data}: found no {name} in or under this folder")


def _matches(orders: Path, trial_set: Path) -> list[list[str]]:
    trials = {trial.id: trial for trial in load_trials(trial_set).trials}
    table = read_table(orders, lambda names: set(_COLUMNS) <= set(names), ", ".join(_COLUMNS), MAX_SETTINGS_BYTES)
    at_id, at_order, at_count = (table.columns.index(name) for name in _COLUMNS)
    matches: list[list[str]] = []
    for row in table.rows():
        trial_id, count = table.number(row, at_id), table.number(row, at_count)
        if trial_id not in trials:
            raise table.error(row.number, "trial_id", f"{trial_set.name} has no trial {trial_id:g}")
        trial, cell = trials[int(trial_id)], "".join(row.cells[at_order : at_order + 1])
        order = tuple(int(number) - 1 for number in re.findall(r"\d{1,4}", cell))
        if sorted(order) != list(range(len(trial.targets))):
            raise table.error(
                row.number, "order", f"{cell!r} is not an order such as 2-1-3; did a spreadsheet make it a date?"
            )
        if not (count.is_integer() and 0 <= count <= _MOST_PARTICIPANTS):
            raise table.error(row.number, "participants", f"{count:g} is not a whole number up to {_MOST_PARTICIPANTS}")
        matches += [matching_policies(Decision("", starts_of(trial), order))] * int(count)
    if not matches:
        raise HerdlabError(f"{orders}: there are no orders below the header")
    return matches
