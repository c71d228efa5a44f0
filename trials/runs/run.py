"""One trial in progress: a world, its herders and its log."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from agents.animals.cows import Cows
from agents.herder import Bystander, Herder
from agents.population import Population
from trials.engine.setup import Setup
from trials.engine.world import Outcome, World
from trials.files.names import slug
from trials.files.storage import StorageError
from trials.logs.rows import RowFormat
from trials.logs.sidecar import Person, Sidecar, TakeOver
from trials.logs.writer import LogWriter
from trials.tutorial.coach import Coach
from trials.tutorial.lessons import TUTORIAL, Lesson

DEFAULT_FOLDER = Path("herdlab-logs")
_REHEARSAL_TICKS = 60


class InterruptionError(Exception):
    """A trial cannot go on, as when a player's line drops."""


@dataclass(frozen=True)
class TrialResult:
    """How a trial ended, and the path of its CSV if it was logged."""

    id: int
    outcome: Outcome
    duration_s: float
    log: Path | None


@dataclass(frozen=True)
class LogDestination:
    """Where a trial is logged, under whose name, and what else its sidecar should say."""

    path: Path
    participant: str
    context: Mapping[str, Any]
    taken_over: TakeOver | None = None
    prelude: Callable[[World], Iterable[None]] = lambda _: ()
    """Steps the world, one tick at a time, to where the herders begin. Those ticks are logged too."""
    people: tuple[Person, ...] = ()
    """Who sits in each person's seat, where `participant` alone does not say."""

    @classmethod
    def in_folder(cls, folder: Path, setup: Setup, participant: str | None = None, **context: Any) -> Self:
        """The usual name: participant (or model), set and trial."""
        who = participant or slug(setup.seats[0].herder)
        return cls(folder / f"{who}_{slug(setup.set_name)}_trial-{setup.trial.id:02d}.csv", who, context)


class TrialRun:
    """Steps a world with its herders' commands, and logs each tick. Use it in a `with` block.

    Parameters
    ----------
    destination
        None runs without a log.
    people
        The herder for each person's seat, by its number from 0.
    display
        What the sidecar should say about the window.
    lesson
        For a trial of the tutorial. Its `coach` then watches each tick, and its steps and hints are logged.

    Attributes
    ----------
    closing_notes
        Gives further sidecar fields when the trial stops, however it stops.
    """

    def __init__(
        self,
        setup: Setup,
        destination: LogDestination | None = None,
        people: Mapping[int, Herder] | None = None,
        display: Mapping[str, Any] | None = None,
        lesson: Lesson | None = None,
    ) -> None:
        self.setup, self.coach = setup, Coach(lesson) if lesson else None
        self.world: World = setup.make_world()
        self.herders = setup.make_herders(people=people)
        self.closing_notes: Callable[[], Mapping[str, Any]] = dict
        self.writer: LogWriter | None = None
        self._destination = destination
        self._display = dict(display or {})
        if ":" in setup.population and self.world.animals.appearance != Population.appearance:
            # A replay must not import the population to learn how it looks.
            self._display["appearance"] = self.world.animals.appearance
        self._durable = bool(people)

    def __enter__(self) -> Self:
        if destination := self._destination:
            sidecar = Sidecar.begin(
                self.setup,
                destination.participant,
                destination.people,
                context=dict(destination.context),
                display=self._display,
                taken_over=destination.taken_over,
            )
            self.writer = LogWriter(destination.path, sidecar, self.world, self._durable)
            for _ in destination.prelude(self.world):
                self.writer.append(self.world)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if self.writer is not None:
            # After an error the last tick may be missing from the log, so it cannot count as whole.
            outcome = "unfinished" if isinstance(error, Exception) else self.world.outcome
            notes = dict(self.closing_notes())
            if self.coach:
                notes["events"] = tuple(
                    sorted((*notes.get("events", ()), *self.coach.events), key=attrgetter("time_s"))
                )
            self.writer.close(
                outcome=outcome,
                stopped_by=reason_for(error) if outcome == "unfinished" else None,
                ticks=self.world.tick,
                duration_s=self.world.time,
                **notes,
            )

    @property
    def over(self) -> bool:
        """Whether the trial has reached its end."""
        return self.world.outcome != "unfinished"

    @property
    def result(self) -> TrialResult:
        """The outcome so far."""
        return TrialResult(
            self.setup.trial.id,
            self.world.outcome,
            self.world.time,
            self.writer.path if self.writer else None,
        )

    def tick(self) -> None:
        """Ask every herder, step the world and log the row."""
        world = self.world
        world.step([herder.command(world.observe(seat)) for seat, herder in enumerate(self.herders)])
        if self.writer is not None:
            self.writer.append(world)
        if self.coach:
            self.coach.watch(world)


def run_headless(setup: Setup, destination: LogDestination | None = None, lesson: Lesson | None = None) -> TrialResult:
    """Run a trial of model herders to its end, as fast as possible."""
    with TrialRun(setup, destination, lesson=lesson) as run:
        while not run.over:
            run.tick()
    return run.result


def one_of_each_kind(setups: Iterable[Setup]) -> list[Setup]:
    """Enough trials that to rehearse them compiles the code of all."""

    def kind(setup: Setup) -> tuple[object, ...]:
        herders = (seat.herder for seat in setup.seats)
        return (
            setup.population,
            setup.trial in TUTORIAL.trials,
            setup.field.has_barriers,
            frozenset(bool(field.sight_m) for field in setup.fields),
            *herders,
        )

    return list({kind(setup): setup for setup in setups}.values())


def rehearse(setup: Setup) -> World:
    """Run a throwaway copy of a trial's start, and of each event, so that all is compiled before anyone plays it."""
    soon = (each.model_copy(update={"tick": _REHEARSAL_TICKS + n}) for n, each in enumerate(setup.felt_events, 1))
    setup = setup.model_copy(update={"scheduled_events": tuple(soon)})
    run = TrialRun(setup, people=dict.fromkeys(setup.person_seats, Bystander()))
    for _ in range(_REHEARSAL_TICKS):
        run.tick()
    RowFormat(run.world).line(run.world)
    if setup.trial in TUTORIAL.trials and isinstance(run.world.animals, Cows):
        Coach("guided").watch(run.world)
    _warm_up(run)
    for _ in range(len(setup.scheduled_events) + 1) if setup.scheduled_events else ():
        run.tick()
        _warm_up(run)
    return run.world


def _warm_up(run: TrialRun) -> None:
    for seat, herder in enumerate(run.herders):
        herder.warm_up(run.world.observe(seat))


def reason_for(error: BaseException | None) -> str:
    """Why a trial stopped before its end, as its sidecar says it."""
    if isinstance(error, StorageError):
        return "disk"
    if isinstance(error, InterruptionError):
        return f"interrupted: {error}"
    return f"error: {type(error).__name__}: {error}" if isinstance(error, Exception) else "quit"
