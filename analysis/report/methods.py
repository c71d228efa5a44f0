"""A paragraph of methods, filled in from the study."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from analysis.data.dataset import Dataset
from analysis.data.digest import Digest
from analysis.design.contrasts import Contrast
from analysis.design.people import Participant
from trials.engine.setup import BOT, PERSON

_ANIMALS = {"cows": "cows", "merino": "sheep", "foragers": "sheep", "harems": "horses", "mares": "horses"}
_WHO = {
    "participant": "participants",
    "pilot": "pilot participants",
    "virtual": "virtual participants",
    "dry-run": "dry runs",
}
_LEFT = {"withdrawn": "withdrew", "screened_out": "were screened out", "no_partner": "had no partner"}


def methods_text(dataset: Dataset, people: Mapping[str, Participant], contrasts: Sequence[Contrast], model: str) -> str:
    """What a reader needs to know of the participants, the task, the design and the tests."""
    usable, everyone = dataset.usable(), list(people.values())
    if not usable:
        return "There are no trials to describe."
    parts = [*_participants(dataset, everyone), *_task(usable), *_design(everyone, usable), *_measures(usable, model)]
    return " ".join([*parts, *_tests(everyone, contrasts)])


def _listed(items: Iterable[object], last: str = "and") -> str:
    *others, final = [str(item) for item in dict.fromkeys(items)]
    return f"{', '.join(others)} {last} {final}" if others else final


def _span(values: Iterable[float]) -> str:
    low, high = min(values := list(values)), max(values)
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def _participants(dataset: Dataset, everyone: list[Participant]) -> list[str]:
    left = Counter(_LEFT.get(each.state, "had no finished block to analyse") for each in everyone if not each.scored)
    text = f"We analysed {sum(each.scored for each in everyone)} of {len(everyone)} {_WHO[dataset.kind]}"
    text += f"; {_listed(f'{count} {why}' for why, count in left.items())}." if left else "."
    if bots := sum(each.is_bot for each in everyone if each.scored):
        text += f" The number of bots among them was {bots}."
    simulated = [found.sidecar.source == "simulated" for found in dataset.usable()]
    return [
        text,
        *[f"{'All' if all(simulated) else 'Some'} trials were played by models, not people."] * any(simulated),
    ]


def _task(usable: list[Digest]) -> list[str]:
    sidecars = [found.sidecar for found in usable]
    animals = _listed((_ANIMALS.get(each.population, "animals") for each in sidecars), "or")
    count = _span(len(each.trial.targets) for each in sidecars)
    game = "the game of bin Kamruddin et al. (2024)"
    if sidecars[0].source != "unity":
        game = f"Herdlab {_listed(each.software_version for each in sidecars)}, after bin Kamruddin et al. (2024)"
    views = [each.display["view"] for each in sidecars if "view" in each.display]
    view = f", in a {_listed(views, 'or')} view" if views else ""
    clients = {person.client.kind for each in sidecars for person in each.people if person.client}
    parts = [
        f"The task, in {game}, was to herd {'one cow' if (count, animals) == ('1', 'cows') else f'{count} {animals}'} "
        f"into a zone on a 120 × 90 m field{view}"
        f"{', in a web browser' * ('browser' in clients)}. Positions were logged at 50 Hz."
    ]
    if limits := [each.time_limit_s for each in sidecars if each.source != "unity"]:
        parts.append(f"The time limit was {_span(limits)} s.")
    if sizes := [len(each.person_seats) for each in sidecars if len(each.person_seats) > 1]:
        parts.append(f"Groups of {_span(sizes)} shared the field.")
    mates = [
        seat.herder
        for found in usable
        for number, seat in enumerate(found.sidecar.seats)
        if number not in found.players
    ]
    if models := [name for name in mates if name not in (PERSON, BOT)]:
        parts.append(f"Model teammates were {_listed(sorted(models), 'or')}.")
    return parts


def _design(everyone: list[Participant], usable: list[Digest]) -> list[str]:
    scored, parts = [each for each in everyone if each.scored], []
    if len(conditions := Counter(each.condition for each in scored if each.condition)) > 1:
        cells = _listed(f"{name} (n = {count})" for name, count in sorted(conditions.items()))
        parts.append(f"The conditions {cells} varied between participants.")
    blocks: dict[str, list[int]] = {}
    for person in scored:
        for block, count in person.trials.items():
            blocks.setdefault(block, []).extend([count] * (block not in person.cut_short))
    protocol = next((each.record.enrolment.protocol for each in scored if each.record), None)
    if len(blocks := {name: counts for name, counts in blocks.items() if counts}) > 1:
        order = (
            ", in an order counterbalanced by a Latin square" if protocol and protocol.block_order != "fixed" else ""
        )
        sizes = _listed(f"{name} ({_span(counts)} trials)" for name, counts in blocks.items())
        parts.append(f"The blocks were {sizes}{order}.")
    elif blocks:
        parts.append(f"The number of trials for each was {_span(*blocks.values())}.")
    if (sessions := len({found.sidecar.context.get("session", 1) for found in usable})) > 1:
        gap = f", at least {protocol.session_gap_h:g} h apart" if protocol and protocol.session_gap_h else ""
        parts.append(f"There were {sessions} sessions{gap}.")
    return [*parts, "Practice trials, and blocks that were not finished, were not scored."]


def _measures(usable: list[Digest], model: str) -> list[str]:
    trials = {found.path: found.sidecar.outcome for found in usable}
    timeouts = sum(outcome == "timeout" for outcome in trials.values())
    return [
        "We measured the share of trials completed, their duration, its linear slope over a block, the length of the "
        "path, the number of pushes, and the path's dynamic time warping error from that of the model herder "
        f"{model} in the same seat.",
        f"Time-outs ({timeouts} of {len(trials)} trials) were treated as censored at the time limit, giving restricted "
        "mean durations, and were left out of the path measures."
        if timeouts
        else "No trial timed out.",
    ]


def _tests(everyone: list[Participant], contrasts: Sequence[Contrast]) -> list[str]:
    if not contrasts:
        return []
    grouped = any(each.unit != each.name for each in everyone if each.scored)
    kinds = {
        "conditions by Welch's t-test (effect size Hedges' g)": any(each.factor == "condition" for each in contrasts),
        "blocks or sessions by the paired t-test (Cohen's dz)": any(each.paired for each in contrasts),
        "the conditions' difference scores by Welch's t-test, for interactions": any(
            "×" in each.factor for each in contrasts
        ),
    }
    unit = "participant and then for each group, which was" if grouped else "participant, who was"
    return [
        f"Scores were averaged for each {unit} the unit of analysis.",
        f"We compared {_listed([kind for kind, used in kinds.items() if used] or ['conditions'])}.",
        "Tests were two-sided, intervals are 95%, and p values were also corrected by Holm's method within "
        "each factor.",
    ]
