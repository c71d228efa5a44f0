"""Logs grouped by their start, and within that by the route taken."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise
from statistics import mean

import numpy as np

from agents.compiled import Floats
from agents.field import DT, Field
from analysis.data.factors import NO_FACTORS, Factors
from analysis.data.trial_summary import TrialSummary
from analysis.measures.barriers import barriers_met, clockwise_round
from analysis.measures.paths import band_width, dtw_error
from analysis.plots.field_words import caption_of
from trials.export.factors import levels_of
from trials.logs.sidecar import Sidecar

LEAST_PARTICIPANTS = 3
"""A mean path, a band or a trace map needs this many."""
_ROUTE_GAP_DEG = 180
_OUTLIER_Z, _OUTLIER_LEAST = 3.5, 5


@dataclass(frozen=True, eq=False)
class Route:
    """Those who took the same order of targets, and the same way round the zone to each."""

    name: str
    members: list[TrialSummary]

    @property
    def participants(self) -> int:
        """How many different people took it."""
        return len({member.sidecar.participant for member in self.members})

    @property
    def enough(self) -> bool:
        """Whether it has the people for a mean path."""
        return self.participants >= LEAST_PARTICIPANTS

    @cached_property
    def mean(self) -> Floats:
        """The mean path."""
        return np.asarray(np.mean([member.points for member in self.members], axis=0))

    @cached_property
    def width(self) -> Floats:
        """The band's reach at each point of the mean path."""
        return band_width(np.array([member.points for member in self.members]), self.mean)

    @cached_property
    def errors(self) -> Floats:
        """Each member's DTW error from the mean path, m."""
        return np.array([dtw_error(member.points, self.mean) for member in self.members])

    def outliers(self) -> list[TrialSummary]:
        """Those whose error is over 3.5 robust standard deviations above the median."""
        if len(self.members) < _OUTLIER_LEAST:
            return []
        above = self.errors - np.median(self.errors)
        spread = max(1.4826 * float(np.median(np.abs(above))), 0.1)
        return [member for member, z in zip(self.members, above / spread, strict=True) if z > _OUTLIER_Z]


@dataclass(frozen=True, eq=False)
class TrialsByStart:
    """Everyone's logs of one start under the same settings, and their routes, the commonest first.

    Attributes
    ----------
    label, short_label
        Its name in tables, and the same without the field's traits, for a figure that has those in its caption.
    cell
        Its condition, block and levels.
    """

    label: str
    short_label: str
    members: list[TrialSummary]
    routes: list[Route]
    cell: dict[str, str]

    @property
    def sidecar(self) -> Sidecar:
        """The set-up that they share."""
        return self.members[0].sidecar

    @property
    def herder_speed(self) -> float:
        """A herder's full speed, m/s, as a mean if an event changes it."""
        return mean(member.herder_speed for member in self.members)

    @property
    def is_by_chance(self) -> bool:
        """Whether a staircase or a drawn time decided who shares it."""
        return "staircase_value" in self.sidecar.context or any(each.range_s for each in self.sidecar.scheduled_events)

    @property
    def participants(self) -> int:
        """How many different people played it."""
        return Route("", self.members).participants


def start_key(sidecar: Sidecar) -> tuple[Hashable, ...]:
    """Equal for logs of the same start on the same field, whichever game wrote them."""
    trial = sidecar.trial
    targets = tuple((round(start.x, 1), round(start.y, 1)) for start in trial.targets)
    return trial.id, len(trial.herders), sidecar.population, sidecar.physics, targets, sidecar.field


def group_by_start(summaries: Iterable[TrialSummary], factors: Factors = NO_FACTORS) -> list[TrialsByStart]:
    """Group logs. A label names the block, condition, levels and field only where the trial's ID is not enough."""
    members: dict[tuple[Hashable, ...], list[TrialSummary]] = defaultdict(list)
    for trial in summaries:
        sidecar, context = trial.sidecar, trial.sidecar.context
        varied = frozenset(levels_of(sidecar).items()), context.get("staircase_value"), str(sidecar.scheduled_events)
        members[
            context.get("block") or "", context.get("condition") or "", *start_key(sidecar), varied, trial.seat
        ].append(trial)
    keys = sorted(members, key=lambda key: (*key[:4], *_rank(members[key][0].sidecar, factors), key[-1]))
    blocks, conditions = ({key[part] for key in keys} for part in (0, 1))
    named: list[tuple[str, list[TrialSummary]]] = []
    fields, events = defaultdict[str, set[Field]](set), defaultdict[str, set[str]](set)
    for key in keys:
        first = members[key][0]
        parts = [key[0] if len(blocks) > 1 else "", key[2], key[1] if len(conditions) > 1 else ""]
        parts += [f"seat {first.seat + 1}" if len(first.players) > 1 else "", _levels_in_words(first.sidecar)]
        named.append((name := " ".join(str(part) for part in parts if part != ""), members[key]))
        fields[name].add(first.sidecar.field)
        events[name].add(_events_in_words(first.sidecar))
    used: Counter[str] = Counter()
    groups = []
    for name, own in named:
        caption = caption_of(own[0].sidecar.field) if len(fields[name]) > 1 else ""
        short = f"{name}, {_events_in_words(own[0].sidecar)}" if len(events[name]) > 1 else name
        label = f"{short}, {caption}" if caption else short
        used[label] += 1
        number = f" ({used[label]})" if used[label] > 1 else ""
        groups.append(TrialsByStart(label + number, short + number, own, _routes(own), factors.cell_of(own[0].sidecar)))
    return groups


def _rank(sidecar: Sidecar, factors: Factors) -> tuple[object, ...]:
    ticks = [event.tick for event in sidecar.scheduled_events]
    return factors.rank(levels_of(sidecar)), sidecar.context.get("staircase_value", 0), ticks


def _levels_in_words(sidecar: Sidecar) -> str:
    value = sidecar.context.get("staircase_value")
    words = [*levels_of(sidecar).values(), *([] if value is None else [f"at {value:g}"])]
    return f"({', '.join(words)})" if words else ""


def _events_in_words(sidecar: Sidecar) -> str:
    times = ", ".join(f"{event.tick * DT:g}" for event in sidecar.scheduled_events[:3])
    return f"event at {times} s" if times else "no event"


def _routes(members: list[TrialSummary]) -> list[Route]:
    by_order: dict[str, list[TrialSummary]] = defaultdict(list)
    for member in members:
        by_order[member.order_text if len(member.sidecar.trial.targets) > 1 else ""].append(member)
    routes = [route for order, alike in by_order.items() for route in _split(order, alike, 0)]
    routes = [part for route in routes for part in _split_at_barriers(route)]
    return sorted(routes, key=lambda route: -len(route.members))


def _split_at_barriers(route: Route) -> list[Route]:
    """The mean of those who passed a rock on its left and on its right would run through it."""
    field = route.members[0].sidecar.field
    for barrier, centre in barriers_met(field, route.mean) if field.has_barriers else ():
        clockwise = clockwise_round(centre, np.array([member.points for member in route.members]))
        if clockwise.any():
            earlier = "" if route.name == "all" else f"{route.name}, "
            sides = (
                Route(f"{earlier}{way} round {barrier}", list(compress(route.members, chosen)))
                for way, chosen in (("anticlockwise", ~clockwise), ("clockwise", clockwise))
            )
            return [part for side in sides for part in _split_at_barriers(side)]
    return [route]


def _split(name: str, alike: list[TrialSummary], leg: int) -> Iterator[Route]:
    """Split by the way round the zone on one leg, and then on each later one."""
    if any(leg >= len(member.swept_deg) for member in alike):
        yield Route(name or "all", alike)
        return
    alike = sorted(alike, key=lambda member: member.swept_deg[leg])
    swept = np.array([member.swept_deg[leg] for member in alike])
    cuts = [0, *(np.flatnonzero(np.diff(swept) > _ROUTE_GAP_DEG) + 1).tolist(), len(alike)]
    for start, stop in pairwise(cuts):
        usual = float(np.median(swept[start:stop]))
        way = ("clockwise" if usual > 0 else "anticlockwise") + " loop" * (abs(usual) > 360)
        way += f" on leg {leg + 1}" * (len(alike[0].swept_deg) > 1)
        yield from _split(name if len(cuts) == 2 else ", ".join(filter(None, (name, way))), alike[start:stop], leg + 1)
