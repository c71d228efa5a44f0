"""What must hold of any design. `HERDLAB_FUZZ=300` tries so many."""

import math
import os
import random
from collections import Counter
from itertools import groupby, product

import pytest

from tests.trials.study.varied import FOG, SPEED, VIEW, WATCH, WHO, record_both_sides, sitting, take, write
from trials.study.design.counterbalance import cell_count, cell_of, choose_cell
from trials.study.design.loading import load_study
from trials.study.design.plan import make_plan
from trials.study.order import next_step
from trials.study.records import read_record
from trials.study.steps import Ending, Playing

DESIGNS = int(os.environ.get("HERDLAB_FUZZ", 8))
GAIN = {"steady": {}, "doubled": {"events": [{"at_s": [0.02, 0.08], "sensitivity": 2}]}}
PALETTE = {"name": "hue", "varies": "between", "levels": {"a": {"palette": "original"}, "b": {"palette": "clear"}}}


def random_design(seed):
    """Its blocks, and its other keys. Each of the first eight seeds has another mix of kinds of block."""
    rng = random.Random(seed)

    def some(*options):
        return [each for each in options if rng.random() < 0.6]

    practice, sizes = rng.randint(0, 1), rng.choice([[None], [None, None], ["small", "large"]])
    labels = [{"size": size} if size else {} for size in sizes[:1] * practice + sizes]
    order = {"order": rng.choice(["fixed", "shuffle", "shuffle"])}
    blocks = [{"name": "plain", "practice": practice, "repeats": rng.randint(1, 2), "break_every": rng.randint(0, 3)}]
    if seed & 1:
        blocks.append({"name": "fog", "practice": practice, "staircase": FOG | {"max_trials": 5}, "break_every": 3})
    if seed & 2:
        blocks.append({"name": "judge", "repeats": rng.randint(1, 2), **WATCH})
    gain = {"name": "gain", "varies": "within", "blocks": ["plain"], "levels": GAIN}
    within = some(SPEED | {"blocks": [each["name"] for each in blocks if "watch" not in each]})
    within += [gain | rng.choice([{}, {"shares": {"steady": 2}}])] if seed & 4 else []
    if within and order["order"] == "shuffle":
        blocks[0]["max_run"] = rng.randint(2, 3)
    head = {
        "seed": seed,
        "labels": labels,
        "block_order": rng.choice(["fixed", "latin-square"]),
        "counterbalance_by": rng.choice(["id", "arrival"]),
        "conditions": rng.choice([[], [{"name": "told", "instructions": "Hm."}, {"name": "untold"}]]),
        "factors": within + some(VIEW, PALETTE),
        "questions": [WHO] if seed & 2 else [],
    }
    rng.shuffle(blocks)
    return [block | order for block in blocks], head


def study_of(seed):
    blocks, head = random_design(seed)
    folder = write(*blocks, **head)
    if any("watch" in block for block in blocks):
        record_both_sides()
    return load_study(folder), blocks, head


def cell_within(trial, head):
    between = {factor["name"] for factor in head["factors"] if factor["varies"] == "between"}
    return frozenset(pair for pair in trial.factors.items() if pair[0] not in between)


def promised_counts(block, head):
    """Worked out from the file alone."""
    own = [{"source": side} for side in block["watch"]] * 2 if "watch" in block else head["labels"][block["practice"] :]
    factors = [each for each in head["factors"] if block["name"] in each.get("blocks", ())]
    counts = Counter()
    for label, *levels in product(own, *(each["levels"] for each in factors)):
        chosen = list(zip(factors, levels, strict=True))
        times = block.get("repeats", 1) * math.prod(each.get("shares", {}).get(level, 1) for each, level in chosen)
        counts[frozenset([*label.items(), *((each["name"], level) for each, level in chosen)])] += times
    return dict.fromkeys(counts, block["staircase"]["max_trials"]) if "staircase" in block else counts


@pytest.mark.parametrize("seed", range(DESIGNS))
def test_everyone_gets_each_cell_equally_often_and_a_round_balances_the_cells_between_people(seed):
    study, blocks, head = study_of(seed)
    taken, groups, first_blocks = [], Counter(), Counter()
    between = [each for each in head["factors"] if each["varies"] == "between"]
    for number in range(1, cell_count(study.protocol) + 1):
        taken.append(choose_cell(study.protocol, f"P{number}", taken))
        plan, condition = make_plan(study, f"P{number}", taken[-1], True), cell_of(study.protocol, taken[-1])[0]
        (levels,) = {tuple(trial.factors[each["name"]] for each in between) for trial in plan}
        groups[condition and condition.name, levels] += 1
        first_blocks[condition and condition.name, levels, plan[0].block] += 1
        for block in blocks:
            met = [cell_within(trial, head) for trial in plan if trial.block == block["name"] and not trial.practice]
            assert Counter(met) == promised_counts(block, head)
            assert max(len(list(run)) for _, run in groupby(met)) <= block.get("max_run", math.inf)
    assert len(groups) == max(len(head["conditions"]), 1) * 2 ** len(between)
    assert len(first_blocks) == len(groups) * (len(blocks) if head["block_order"] == "latin-square" else 1)
    assert len(set(groups.values())) == len(set(first_blocks.values())) == 1


@pytest.mark.parametrize("seed", range(DESIGNS))
def test_a_stop_at_any_step_resumes_with_the_same_trials_and_values(seed):
    (study, blocks, head), rng, step, met = study_of(seed), random.Random(seed), None, []
    with sitting(study=study, name=f"P{seed}") as flow:
        while not isinstance(step, Ending):
            step, remaining = flow.next(), flow.session.record.remaining
            if isinstance(step, Playing) and rng.random() < 0.15:
                take(flow, finishes=False)
            resumed = read_record(flow.session.folder)
            assert (next_step(resumed), resumed.remaining) == (step, remaining)
            met += [step.trial] if hasattr(step, "trial") else []
            take(flow, succeeds=rng.random() < 0.6)
    assert read_record(flow.session.folder).trials == met
    for block in (each for each in blocks if "staircase" not in each):
        counted = (trial for trial in met if trial.block == block["name"] and not trial.practice)
        assert Counter(cell_within(trial, head) for trial in counted) == promised_counts(block, head)
