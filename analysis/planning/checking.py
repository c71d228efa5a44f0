"""Whether a study's design allows the tests that its plan declares. It is known before anyone is seated."""

import logging
from collections.abc import Iterator
from pathlib import Path

from analysis.effects.cautions import OWN_BLOCKS
from analysis.effects.scores import BLOCK
from analysis.effects.testing import Effect
from analysis.measures.trial_measures import CONTRASTED
from analysis.planning.expected import Expected
from analysis.planning.naming import Declared, unknown_blocks
from analysis.planning.roles import primary_of
from analysis.planning.rules import RULES
from analysis.plots.headings import counted, first_few, listed
from trials.files.toml_rows import told_by_row
from trials.files.validation import Problem, joined
from trials.study.design.loading import STUDY_FILE, Study, load_study


def load_planned_study(source: str | Path) -> Study:
    """Load a study to be run. If it has an analysis plan, that is checked too."""
    study = load_study(source)
    if study.protocol.analysis:
        check_plan(Expected(study))
    return study


def check_plan(expected: Expected) -> None:
    """Raise an error that gives each fault with its row."""
    if problems := list(_faults_of_the_blocks(expected)) or list(_faults(expected)):
        raise joined(_by_row(problems, expected))


def warn_of_the_plan(expected: Expected) -> None:
    """Log what would weaken the primary test, or unbalance the sample."""
    for warning in _by_row(list(_doubts(expected)), expected):
        logging.getLogger("herdlab").warning("Warning: %s", warning)


def plan_in_lines(expected: Expected) -> list[str]:
    """For the dry run."""
    plan, effects = expected.plan, [each for each in expected.effects if each.model]
    primary = primary_of(effects)
    lines = [f"Primary test: {primary.measure}, {primary.name}, at an alpha of {plan.alpha:g}"] if primary else []
    for role in ("secondary", "exploratory"):
        if family := [each for each in effects if each.role == role]:
            measures = first_few(list(dict.fromkeys(each.measure for each in family)))
            lines.append(f"{role.capitalize()} family, of {counted(len(family), 'test')}: {measures}")
    declared = (each for each in effects if each.role != "exploratory")
    lines += dict.fromkeys(each for effect in declared for each in effect.limits)
    if plan.blocks:
        lines.append(f"Blocks that are tested: {', '.join(plan.blocks)}")
    if rules := [RULES[key].at(limit) for key, limit in plan.exclude.given().items()]:
        lines.append(f"People are excluded for {listed(rules, 'or')}")
    return lines


def doubts_of_the_primary(expected: Expected) -> Iterator[str]:
    """What the design itself does to that test."""
    if not ((primary := primary_of(expected.effects)) and primary.model):
        return
    for limit in primary.limits:
        yield limit + (" To test those, list just them as `blocks` in [analysis]." if OWN_BLOCKS in limit else "")
    measure, used = CONTRASTED.get(primary.measure), {cell[BLOCK] for cell in primary.model.cells}
    open_ended = [block.name for block in expected.study.protocol.blocks if block.until and block.name in used]
    if measure and measure.of_block and open_ended:
        yield (
            f"{measure.label} needs several trials in each cell, and {listed(open_ended)} can end before that. Whoever "
            "meets the criterion so soon is left out of the test."
        )


def _by_row(problems: list[Problem], expected: Expected) -> list[str]:
    return told_by_row(problems, expected.study.text, expected.study.folder / STUDY_FILE)


def _declared(expected: Expected) -> Iterator[tuple[Declared, list[Effect]]]:
    """Each test of the plan, with the effects that it stands for."""
    if (primary := expected.names.primary(expected.plan)) and (effect := primary_of(expected.effects)):
        yield primary, [effect]
    for declared in expected.names.secondary(expected.plan):
        yield declared, [each for each in expected.effects if declared.covers(each.measure, each.factors)]


def _faults_of_the_blocks(expected: Expected) -> Iterator[Problem]:
    known = [block.name for block in expected.study.protocol.blocks]
    scored = {block for person in expected.people.values() for block in person.scored_blocks}
    yield from unknown_blocks(expected.plan, known)
    for block in expected.plan.blocks:
        if block in known and block not in scored:
            yield Problem(("analysis", "blocks"), f"the block {block} has only practice, which is never tested")


def _faults(expected: Expected) -> Iterator[Problem]:
    for declared, effects in _declared(expected):
        if declared.fault:
            yield declared.fault
        elif not any(each.model for each in effects):
            cause = effects[0].why_untested.partition(": ")[2]
            yield Problem(declared.place, cause.rstrip("."))
        elif declared.place[1] == "secondary" and all(each.role == "primary" for each in effects):
            yield Problem(declared.place, "this is the primary test already; remove it here")
    plays = (trial for person in expected.people.values() for trial in person.plan.values() if not trial.practice)
    if expected.plan.exclude.given() and all(trial.clip for trial in plays):
        yield Problem(("analysis", "exclude"), "these rules go by the trials that are played, and none counts here")


def _doubts(expected: Expected) -> Iterator[Problem]:
    for doubt in doubts_of_the_primary(expected):
        yield Problem(("analysis", "primary"), doubt[0].lower() + doubt[1:].rstrip("."))
    wanted, online = expected.plan.participants, expected.study.protocol.online
    if wanted and wanted % expected.full_round:
        cause = f"a full round is {expected.full_round} people, so {wanted} cannot fill the cells equally"
        yield Problem(("analysis", "participants"), cause)
    if wanted and wanted > online.max_participants and "max_participants" in online.model_fields_set:
        yield Problem(("analysis", "participants"), f"max_participants admits only {online.max_participants}")
