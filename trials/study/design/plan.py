"""One participant's trials, in order and with every setting resolved."""

import operator
import random
from collections.abc import Iterator
from itertools import islice

from pydantic import Field

from agents.catalogue import DEFAULT_HERDER
from trials.engine.setup import Seat, Setup
from trials.sets.trial import Frozen, Trial
from trials.settings.declaration import Presentation
from trials.study.design.captions import Briefing, briefing_of, briefing_of_lesson
from trials.study.design.counterbalance import between_levels, cell_of
from trials.study.design.labels import Labels
from trials.study.design.loading import Study
from trials.study.design.protocol import Block, Until
from trials.study.design.variation.factors import combinations
from trials.study.design.variation.recordings import Clip
from trials.study.design.variation.staircase import Staircase
from trials.study.design.variation.staircase_values import presentation_at, seat_at, setup_at
from trials.study.design.versions import Conventions
from trials.tutorial.lessons import Lesson, lesson_of


class PlannedTrial(Frozen):
    """One trial of a session.

    Attributes
    ----------
    order
        Its place among all of a participant's trials, from 1.
    break_s
        The least length of a break before it; None for no break.
    until
        The criterion that makes it needless, once the trials before it in its block have met it.
    players, stand_in
        How many people play it together, and the model for the seat of one who is missing.
    lesson
        Which trial of the tutorial it is, if any.
    factors
        Its level of each factor: those between people, those within, and the trial's own.
    staircase, staircase_value
        The rule that sets one of its settings, and the value that it has so far.
    clip
        What is watched, if it is not played. `setup` is then the recording's.
    in_step
        It is played alone, but starts together with the other members of a group, each on a field of their own.
    """

    order: int
    block: str
    practice: bool
    repeat: int
    break_s: float | None
    presentation: Presentation
    setup: Setup
    session: int = 1
    until: Until | None = None
    players: int = 1
    stand_in: Seat | None = None
    lesson: Lesson | None = Field(None, exclude_if=operator.not_)
    factors: dict[str, str] = Field({}, exclude_if=operator.not_)
    staircase: Staircase | None = Field(None, exclude_if=operator.not_)
    staircase_value: float | None = Field(None, exclude_if=lambda value: value is None)
    clip: Clip | None = Field(None, exclude_if=operator.not_)
    in_step: bool = Field(False, exclude_if=operator.not_)

    @property
    def is_with_the_group(self) -> bool:
        """Whether it starts together with a group's other members, on one field or on several."""
        return self.players > 1 or self.in_step

    @property
    def staircase_track(self) -> tuple[str, tuple[str, ...]]:
        """Which staircase it is on. A block has one for each combination of levels."""
        return self.block, tuple(self.factors.values())

    def briefing(self, labels: Labels, conventions: Conventions) -> Briefing:
        """What its player is told before it."""
        if self.lesson:
            return briefing_of_lesson(labels, self.lesson, self.setup)
        task_alone = conventions.briefs_the_task_alone
        return briefing_of(labels, self.setup, self.presentation.teammate_name, task_alone)

    @property
    def identity(self) -> tuple[str, int, int, tuple[str, ...]]:
        """What tells it from the other trials of a plan, however they are numbered."""
        return self.block, self.repeat, self.setup.trial.id, tuple(self.factors.values())


def with_staircase_value(trial: PlannedTrial, value: float) -> PlannedTrial:
    """A trial of a staircase at one of its values. It needs nothing but the stored plan."""
    if (staircase := trial.staircase) is None:
        return trial
    changes = {
        "staircase_value": float(value),
        "setup": setup_at(trial.setup, staircase, value, trial.players),
        "presentation": presentation_at(trial.presentation, staircase, value),
        "stand_in": trial.stand_in and seat_at(trial.stand_in, staircase, value),
    }
    return trial.model_copy(update=changes)


def make_plan(
    study: Study, participant: str, cell: int, with_person: bool, player: Seat | None = None
) -> tuple[PlannedTrial, ...]:
    """The session of a participant in a cell of the design. `player` is a model of its own for their seat."""
    condition, blocks = cell_of(study.protocol, cell)
    steps: list[PlannedTrial] = []
    for block in blocks:
        rng = random.Random(f"{study.protocol.seed}/{participant}/{block.name}")
        trial_set = study.sets[block.name]
        between, crossed = between_levels(study.protocol, cell), combinations(study.protocol.within_factors(block))
        has_a_group = any(study.protocol.overrides(block, condition, between | each).players > 1 for each in crossed)
        length = block.length(len(trial_set.trials), len(crossed))
        sequence = islice(_sequence(block, list(trial_set.trials), crossed, rng), length)
        for index, (trial, within, repeat) in enumerate(sequence):
            counted = index - block.practice
            rests = block.break_every and counted > 0 and counted % block.break_every == 0
            chosen, seed = study.settings(block, condition, trial, between | within), rng.getrandbits(32)
            players = chosen.players
            models = study.setup(block, trial, chosen, seed)
            team = models.trial
            setup = models.with_people(players * with_person)
            if not chosen.start_in_pen:
                setup = setup.starting_outside_the_pen()
            own = player
            if not (with_person or player or study.protocol.conventions.herder_plays_dry_runs):
                # The study's `herder` is its teammate, who may be made to play badly.
                own = study.setup(block, trial, chosen.model_copy(update={"herder": DEFAULT_HERDER})).seats[0]
            seats = (own if own and n in team.seats_for(players) else seat for n, seat in enumerate(setup.seats))
            setup = setup.model_copy(update={"seats": tuple(seats)})
            recording = study.recordings[block.name][trial.id] if block.watch else None
            staircase = block.staircase if counted >= 0 else None
            opens_block = bool(steps) and not index and steps[-1].session == block.session
            steps.append(
                PlannedTrial(
                    order=len(steps) + 1,
                    block=block.name,
                    practice=counted < 0,
                    repeat=repeat,
                    break_s=block.break_s if rests or (block.break_before and opens_block) else None,
                    presentation=chosen.presentation,
                    setup=recording.setup if recording else setup,
                    session=block.session,
                    players=players,
                    stand_in=models.seats[0] if has_a_group or players > 1 else None,
                    until=block.until if counted >= 0 else None,
                    lesson=lesson_of(trial) if block.tutorial else None,
                    factors=between | within | trial.factors,
                    staircase=staircase,
                    staircase_value=staircase.start if staircase else None,
                    clip=recording.clip if recording else None,
                    in_step=has_a_group and players == 1,
                )
            )
    return tuple(with_staircase_value(step, step.staircase.start) if step.staircase else step for step in steps)


def _sequence(
    block: Block, trials: list[Trial], crossed: list[dict[str, str]], rng: random.Random
) -> Iterator[tuple[Trial, dict[str, str], int]]:
    rule = block.until or block.staircase
    practice = [(trial, crossed[0]) for trial in trials[: block.practice]]
    counted = [(trial, levels) for levels in crossed for trial in trials[block.practice :]]
    passes = [(practice, 1)] + [(counted, n + 1) for n in range(rule.max_trials if rule else block.repeats)]
    for group, repeat in passes:
        # Only `random()` is promised to give the same numbers in every version of Python.
        for trial, levels in sorted(group, key=lambda _: rng.random()) if block.order == "shuffle" else group:
            yield trial, levels, repeat
