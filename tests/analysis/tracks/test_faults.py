import numpy as np
import pandas as pd
import pytest

import herdlab
from analysis.tracks.faults import Finding, mend


def walkers():
    """Four animals that wander side by side, the first of which bolts."""
    time, rng = np.arange(120)[:, None] / 10, np.random.default_rng(0)
    x = time + 4 * np.clip(time - 6, 0, 2) * (np.arange(4) == 0)
    return np.stack([x, np.sin(time + np.arange(4)) + 6 * np.arange(4)], axis=2) + rng.normal(0, 0.01, (120, 4, 2))


def test_a_sprint_is_no_fault_in_any_unit():
    assert mend(walkers(), 10) == mend(np.round(40 * walkers()), 10) == []


@pytest.mark.parametrize(("start", "stop"), [(0, 2), (1, 3), (40, 41), (65, 67), (30, 55), (117, 119), (118, 120)])
def test_a_false_detection_is_blanked_and_nothing_else(start, stop):
    points, expected = walkers(), walkers()
    points[start:stop, 0] += (-9, 14)
    expected[start:stop, 0] = np.nan
    assert mend(points, 10) == [Finding("false detection", (0,), start, stop)]
    np.testing.assert_array_equal(points, expected)


@pytest.mark.parametrize(("order", "stop"), [([0, 3, 2, 1], 120), ([0, 3, 2, 1], 42), ([1, 2, 0, 3], 120)])
def test_swaps_are_undone(order, stop):
    points = walkers()
    points[40:stop] = points[40:stop, order]
    assert {(found.kind, found.start) for found in mend(points, 10)} == {("swap", at) for at in (40, stop) if at < 120}
    np.testing.assert_array_equal(points, walkers())


def test_fit_herd_names_each_fault_and_fits_none(cli):
    table = herdlab.FlockRun("mares", seed=1).tracks().table().assign(x=lambda rows: rows.x + 100)
    table.to_csv("clean.csv", index=False)
    table.loc[(table.id == 1) & table.time.between(4.99, 5.01), ["x", "y"]] = 0
    table.loc[(table.id == 2) & table.time.between(6.99, 7.04), "y"] += 20
    table.loc[table.time > 8.99, "id"] = table.id.replace({3: 4, 4: 3})
    table.to_csv("faulty.csv", index=False)
    clean, faulty = (cli.json("fit-herd", f"{name}.csv", "--out", name) for name in ("clean", "faulty"))
    assert pd.read_csv("faulty/faults.csv")[["id", "time", "kind"]].to_numpy().tolist() == [
        ["1", 5, "lost"],
        ["2", 7, "false detection"],
        ["3 and 4", 9, "swap"],
    ]
    assert [row["inertia"] for row in faulty["coefficients"]] == pytest.approx(
        [row["inertia"] for row in clean["coefficients"]], rel=0.05
    )
    table.loc[(table.id == 5) & (table.time > 11.99), "y"] += 20
    table.to_csv("faulty.csv", index=False)
    gaps = herdlab.fit_herd("faulty.csv").gaps
    assert (str(gaps.faults[-1])[:27], gaps.left_out) == ("bout 1, 5 at 12 s: it jumps", 1)


@pytest.mark.parametrize(
    ("name", "options", "named"),
    [
        ("lost-as-zero", {}, [(["sheep3"], 3)]),
        ("lost-as-inf", {}, [(["sheep3"], 3)]),
        ("swapped-ids", {}, [(["sheep2", "sheep9"], 3.5)]),
        ("id-case", {}, []),
        ("frames-as-time", {"fps": 10}, []),
        ("wide", {"herder": "dog"}, []),
        ("gps", {"herder": "dog"}, []),
    ],
)
def test_an_altered_drive_gives_the_clean_ones_inertia(data, name, options, named):
    fit = herdlab.fit_herd(data.parent / "cases" / "tracks" / f"{name}.csv", **options)
    inertia = fit.coefficients.set_index("id").inertia
    assert inertia[["sheep1", "sheep2", "sheep3"]].tolist() == pytest.approx([2.926, 2.326, 2.690], rel=0.005)
    assert (len(inertia), [(fault.ids, fault.time_s) for fault in fit.gaps.faults]) == (14, named)
