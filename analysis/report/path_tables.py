"""The paper's Tables 1 and 3 for a study: people's paths against a model's."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.batch.workers import Workers
from analysis.data.comparison import Rerun, Row, model_summaries
from analysis.data.factors import by_cell, factor_columns
from analysis.data.groups import LEAST_PARTICIPANTS, Route, TrialsByStart
from analysis.data.trial_summary import Method, TrialSummary
from analysis.measures.paths import coverage, dtw_error, starting_heading_deg
from analysis.measures.statistics import paired_t_test, t_test
from analysis.measures.traces import TraceMap
from trials.engine.setup import Setup

_COMPARISON_PERCENTILE = 90
_OF_TABLE_1 = ("path_length_m", "navigation_time_s")
"""The measures that the paper chose."""
BY_PARTICIPANT = "paired, by participant"


@dataclass(frozen=True)
class Comparison:
    """The groups, and the model's run for each route that has a mean path and for each group's commonest."""

    groups: list[TrialsByStart]
    models: dict[Route, TrialSummary]

    @classmethod
    def run(cls, groups: list[TrialsByStart], herder: str | Path, method: Method, workers: Workers) -> "Comparison":
        """As in the paper, the model sets off the way that the mean path does: people first turn on the spot."""
        routes = [route for group in groups for route in group.routes if route.enough or route is group.routes[0]]
        runs = model_summaries(
            [Rerun.of(route.members[0], herder)._replace(setup=_facing_along(route)) for route in routes],
            method,
            workers,
        )
        return cls(groups, dict(zip(routes, runs, strict=True)))

    def routes(self) -> Iterator[tuple[TrialsByStart, Route]]:
        """The routes that have a mean path."""
        return ((group, route) for group in self.groups for route in group.routes if route.enough)

    def drawn_groups(self) -> list[TrialsByStart]:
        """Less those of a few people who shared a staircase's value or an event's time, as there are very many."""
        return [each for each in self.groups if not each.is_by_chance or each.participants >= LEAST_PARTICIPANTS]

    def route_counts(self) -> pd.DataFrame:
        """Who went which way."""
        return pd.DataFrame(
            {"trial": group.label, "route": route.name, "logs": len(route.members), "participants": route.participants}
            | group.cell
            for group in self.groups
            for route in group.routes
        )

    def mean_paths(self) -> pd.DataFrame:
        """Each mean path with its band."""
        frames = [
            pd.DataFrame({"trial": group.label, "route": route.name, "point": range(1, len(route.mean) + 1)}).assign(
                x=route.mean[:, 0],
                y=route.mean[:, 1],
                band_m=route.width,
                **{column: group.cell[column] for column in factor_columns(group.cell)},
            )
            for group, route in self.routes()
        ]
        return pd.concat(frames) if frames else pd.DataFrame()

    def path_measures(self) -> pd.DataFrame:
        """Table 1."""
        return pd.DataFrame(self._measures(group, route) for group, route in self.routes())

    def traces(self) -> pd.DataFrame:
        """Table 3."""
        rows = []
        for group, heat in self.trace_maps():
            people = np.array([heat.traces(member.visits.counts) for member in group.members])
            row: Row = {"trial": group.label, "participants": group.participants}
            model = heat.traces(self.models[group.routes[0]].visits.counts)
            for name, values, own in zip(("binary", "weighted"), people.T, model, strict=True):
                row |= {f"{name}_mean": values.mean(), f"{name}_sd": values.std(ddof=1), f"{name}_model": own}
            rows.append(row | group.cell)
        return pd.DataFrame(rows)

    def trace_maps(self) -> list[tuple[TrialsByStart, TraceMap]]:
        """The map of each group that has the people for one."""
        enough = (group for group in self.groups if group.participants >= LEAST_PARTICIPANTS)
        return [
            (group, TraceMap.of([member.visits.counts for member in group.members], group.herder_speed))
            for group in enough
        ]

    def _measures(self, group: TrialsByStart, route: Route) -> Row:
        model = self.models[route]
        row: Row = {"trial": group.label, "route": route.name, "participants": route.participants}
        row["same_order"] = model.order_text == route.members[0].order_text
        for name in _OF_TABLE_1:
            values = np.array([member.measures[name] for member in route.members])
            row |= {
                f"{name}_mean": values.mean(),
                f"{name}_sd": values.std(ddof=1),
                f"{name}_model": model.measures[name],
            }
        error = float(np.percentile(route.errors, _COMPARISON_PERCENTILE, method="nearest"))
        human = route.members[route.errors.tolist().index(error)]
        # Where everyone walked the very same path, the band has no width, and nothing lies in it.
        covered = [
            coverage(each.points, route.mean, route.width) if route.width.max() > 1e-6 else np.nan
            for each in (human, model)
        ]
        return row | {
            "coverage_percent_human": covered[0],
            "coverage_percent_model": covered[1],
            "dtw_error_m_human": error,
            "dtw_error_m_model": dtw_error(model.points, route.mean),
            **group.cell,
        }


def path_tests(measures: pd.DataFrame, trials: pd.DataFrame, units: Mapping[str, str]) -> pd.DataFrame:
    """People against the model in each cell of the design: the paired tests, and then the paper's.

    Parameters
    ----------
    measures
        Table 1. Its tests are over the routes on which the model took the same order.
    units
        Each participant's own ID, or their group.
    """
    rows = []
    both = (
        trials[~trials.practice & (trials.outcome == "contained") & (trials.model_outcome == "contained")]
        if len(trials)
        else trials
    )
    routes = measures[measures.same_order] if len(measures) else measures
    for title, test, table, columns in (
        (BY_PARTICIPANT, paired_t_test, both, ("{}", "model_{}")),
        ("paired, by route", paired_t_test, routes, ("{}_mean", "{}_model")),
        ("the paper's: unpaired, by route", t_test, routes, ("{}_mean", "{}_model")),
    ):
        for cell, own in by_cell(table):
            for name in _OF_TABLE_1:
                pairs = own[[column.format(name) for column in columns]]
                pairs = pairs.groupby(own.participant.map(units)).mean() if title == BY_PARTICIPANT else pairs
                people, model = pairs.to_numpy().T.tolist()
                if found := test(people, model):
                    row = {"measure": name, "people": np.mean(people), "model": np.mean(model), **found._asdict()}
                    rows.append(row | {"test": title, "n": len(people)} | cell)
    return pd.DataFrame(rows)


def _facing_along(route: Route) -> Setup:
    sidecar = route.members[0].sidecar
    herders, seat = list(sidecar.trial.herders), route.members[0].seat
    herders[seat] = herders[seat].model_copy(update={"heading_deg": starting_heading_deg(route.mean)})
    return sidecar.model_copy(update={"trial": sidecar.trial.model_copy(update={"herders": tuple(herders)})})
