"""Tables of who took part in which cell, and who was left out."""

from collections import Counter, defaultdict

import pandas as pd

from analysis.data.factors import Factors
from analysis.design.people import Participant

_STATES = ("complete", "incomplete", "withdrawn", "screened_out", "no_partner", "left_group", "abandoned")


def cells_table(people: list[Participant], factors: Factors) -> pd.DataFrame:
    """A row for each condition, combination of levels between people and order of blocks, with its counts."""
    factors = _between_people(people, factors)
    cells: dict[tuple[str, tuple[int, ...], str], list[Participant]] = defaultdict(list)
    for person in people:
        plan = person.record.enrolment.plan if person.record else ()
        blocks = [trial.block for trial in plan if not trial.practice] or sorted(person.trials)
        cells[person.condition, factors.rank(person.levels), ", ".join(dict.fromkeys(blocks))].append(person)
    rows = []
    for (condition, _, order), members in sorted(cells.items()):
        states, scored = Counter(person.state for person in members), [each for each in members if each.scored]
        counts = {"participants": len(members), "analysed": len(scored), "units": len({each.unit for each in scored})}
        drop_outs = len(members) - states["complete"] - states["screened_out"]
        rows.append(
            {"condition": condition, "blocks": order, **counts, "drop_outs": drop_outs}
            | {state: states[state] for state in _STATES}
            | factors.cells(members[0].levels)
        )
    return pd.DataFrame(rows)


def left_out_table(people: list[Participant], factors: Factors) -> pd.DataFrame:
    """Everyone of whom something is left out of the contrasts, and why."""
    rows, factors = [], _between_people(people, factors)
    for person in people:
        things = "trials" if any(trial.clip for trial in person.plan.values()) else "logs"
        reasons = [f"{reason} ({count} of their {things})" for reason, count in person.reasons.items()]
        if person.state in ("withdrawn", "screened_out"):
            reasons = [person.state.replace("_", " ")]
        else:
            if person.cut_short:
                reasons.append("did not finish " + (", ".join(sorted(person.cut_short)) or "the trials"))
            if person.with_stand_ins:
                reasons.append(f"a model stood in for a partner in {', '.join(sorted(person.with_stand_ins))}")
        if reasons or not person.scored:
            row = {"participant": person.name, "condition": person.condition}
            why = "; ".join(reasons) or "no trial beyond practice"
            rows.append(
                row
                | {"left_out": "in part" if person.scored else "wholly", "reason": why}
                | factors.cells(person.levels)
            )
    return pd.DataFrame(rows)


def _between_people(people: list[Participant], factors: Factors) -> Factors:
    return Factors({name: own for name, own in factors.levels.items() if any(name in each.levels for each in people)})
