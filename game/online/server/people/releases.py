"""What a client of the earlier protocol cannot show. It is turned away before any data is taken."""

from collections.abc import Iterator
from enum import Enum

from agents.field import STANDARD_FIELD
from game.online.messages import STANDARD_FIELD_PROTOCOL, Hello
from game.online.server.people.faults import RefusalError
from trials.engine.setup import Setup
from trials.settings.declaration import Presentation
from trials.study.design.loading import Study
from trials.study.design.variation.staircase import Staircase
from trials.study.design.variation.staircase_values import OF_THE_FIELD
from trials.study.records import ParticipantRecord

_UPGRADE = (
    "Please upgrade Herdlab, or open the study's link in a web browser. If you are in a browser, reload the page."
)


class Need(Enum):
    """Each with its words, which must not give away an event or a blind test."""

    FIELD = "This study's field differs from the standard one, and this release of Herdlab cannot show it."
    AIDS = "This study has a tutorial, aids or controls that this release of Herdlab lacks."
    OTHER = "This study needs a later release of Herdlab."


def is_of_an_earlier_release(hello: Hello) -> bool:
    """Whether its needs must be checked."""
    return hello.protocol == STANDARD_FIELD_PROTOCOL


def refuse_for(needs: set[Need], hello: Hello) -> None:
    """Raise for the first need that a client of the earlier protocol lacks. A bot has no use for aids."""
    for need in Need:
        if need in needs and not (need is Need.AIDS and hello.client == "bot"):
            raise RefusalError(f"{need.value} {_UPGRADE}")


def needs_of_study(study: Study) -> set[Need]:
    """Those of every trial that anyone can meet."""
    needs = {Need.OTHER} if study.protocol.online.blind else set()
    for variant in study.variants():
        block, chosen = variant.block, variant.settings
        played = None if block.watch else study.setup(block, variant.trial, chosen)
        needs.update(_needs_of_trial(played, chosen, block.tutorial, block.staircase))
    return needs


def needs_of_record(record: ParticipantRecord) -> set[Need]:
    """Those of someone's remaining trials, which were planned at enrolment, and may not be today's."""
    needs = {Need.OTHER} if record.enrolment.protocol.online.blind and record.needs_partners else set()
    for trial in record.remaining:
        played = None if trial.clip else trial.setup
        needs.update(_needs_of_trial(played, trial.presentation, bool(trial.lesson), trial.staircase))
    return needs


def _needs_of_trial(
    played: Setup | None, shown: Presentation, is_a_lesson: bool, staircase: Staircase | None
) -> Iterator[Need]:
    if (played and played.field != STANDARD_FIELD) or (staircase and staircase.key[0] in OF_THE_FIELD):
        yield Need.FIELD
    if is_a_lesson or shown.has_later_settings:
        yield Need.AIDS
    if played is None or any(
        event.field or event.shown or "influence_radius" in event.population_parameters
        for event in played.scheduled_events
    ):
        yield Need.OTHER
