"""One participant's trials, in order and with every setting resolved."""

import operator
import random
from collections import Counter
from dataclasses import dataclass

from pydantic import Field

from agents.catalogue import DEFAULT_HERDER
from trials.engine.setup import Seat, Setup
from trials.sets.trial import Frozen
from trials.settings.declaration import Presentation
from trials.study.design.captions import Briefing, briefing_of, briefing_of_lesson
from trials.study.design.cells import sequence_of
from trials.study.design.counterbalance import between_levels, cell_of, group_size_of
from trials.study.design.labels import Labels
from trials.study.design.protocol import Until
from trials.study.design.study import Study, Variant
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
    repeat
        How many times the trial has come at these levels in its block, with this one.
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
    protocol, steps = study.protocol, list[PlannedTrial]()
    (condition, blocks), between = cell_of(protocol, cell), between_levels(protocol, cell)
    seating = _Seating(study, with_person, player, group_size_of(protocol, cell))
    for block in blocks:
        variants = {
            (variant.trial.id, *within.values()): variant
            for within in combinations(protocol.within_factors(block))
            for variant in study.variants_at(block, condition, between | within)
        }
        together, labelled = study.start_together(variants.values()), study.sets[block.name].factor_levels()
        rng = random.Random(f"{protocol.seed}/{participant}/{block.name}")
        repeats, seeds = Counter[object](), dict[tuple[int, int], int]()
        for index, (trial, within) in enumerate(sequence_of(protocol, block, study.sets[block.name], rng)):
            variant = variants[key := (trial.id, *within.values())]
            repeats[key] += 1
            # All levels of a trial share a seed, so that they differ in nothing but their settings. In a blind
            # test, that would let someone who has met a trial with one kind of teammate know it for the other.
            if (trial.id, repeats[key]) not in seeds or protocol.hides_the_teammate_in(block):
                seeds[trial.id, repeats[key]] = rng.getrandbits(32)
            counted, chosen = index - block.practice, variant.settings
            rests = block.break_every and counted > 0 and counted % block.break_every == 0
            opens_block = bool(steps) and not index and steps[-1].session == block.session
            recording = study.recordings[block.name][trial.id] if block.watch else None
            setup, stand_in = (
                (recording.setup, None) if recording else seating.seat(variant, seeds[trial.id, repeats[key]], together)
            )
            step = PlannedTrial(
                order=len(steps) + 1,
                block=block.name,
                practice=variant.practice,
                repeat=repeats[key],
                break_s=block.break_s if rests or (block.break_before and opens_block) else None,
                presentation=chosen.presentation,
                setup=setup,
                session=block.session,
                players=chosen.players,
                stand_in=stand_in,
                until=None if variant.practice else block.until,
                lesson=lesson_of(trial) if block.tutorial else None,
                factors=variant.levels | {name: trial.factors[name] for name in labelled if name in trial.factors},
                staircase=block.staircase,
                clip=recording.clip if recording else None,
                in_step=together and chosen.players == 1,
            )
            steps.append(_at_the_start(step, step.staircase) if step.staircase else step)
    return tuple(steps)


def _at_the_start(trial: PlannedTrial, staircase: Staircase) -> PlannedTrial:
    """Practice stays there, and does not move the staircase."""
    trial = with_staircase_value(trial, staircase.start)
    return trial.model_copy(update={"staircase": None, "staircase_value": None}) if trial.practice else trial


@dataclass(frozen=True)
class _Seating:
    """Who takes the seats in one participant's trials."""

    study: Study
    with_person: bool
    player: Seat | None
    group_size: int

    def seat(self, variant: Variant, seed: int, together: bool) -> tuple[Setup, Seat | None]:
        """A trial's set-up, and the model for the seat of a member of their group who is not there."""
        study, (block, _, _, trial, chosen, _) = self.study, variant
        players = chosen.players
        if together and players < self.group_size <= variant.herder_count:
            # The seats are those that the whole group would have, so that they do not tell who is on the field.
            seats_of_the_group = {"players": self.group_size, "teammates": variant.herder_count - self.group_size}
            chosen = chosen.model_copy(update=seats_of_the_group)
        models = study.setup(block, trial, chosen, seed)
        setup, taken = models.with_people(players * self.with_person), models.trial.seats_for(players)
        if block.staircase:
            # One start suits all of its values, even if it widens the pen.
            setup = setup_at(setup, block.staircase, block.staircase.reach[1], players)
        if not chosen.start_in_pen:
            setup = setup.starting_outside_the_pen()
        own = self.player
        if not (self.with_person or own or study.protocol.conventions.herder_plays_dry_runs):
            # The study's `herder` is its teammate, who may be made to play badly.
            own = study.setup(block, trial, chosen.model_copy(update={"herder": DEFAULT_HERDER})).seats[0]
        if own:
            seats = (own if number in taken else seat for number, seat in enumerate(setup.seats))
            setup = setup.model_copy(update={"seats": tuple(seats)}).with_models_as_people(taken)
        return setup, models.seats[0] if together else None
