import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import herdlab
from agents.animals import harems, mares
from agents.animals.foragers import ForagerParameters, Foragers, PublishedForagers
from agents.animals.grid import grid_of
from agents.animals.merino import Merino, MerinoParameters, PublishedMerino
from agents.animals.voronoi import neighbours_of
from agents.catalogue import population_class
from analysis.flocks.measures import hull_areas
from analysis.reproductions import bands, foragers, merino
from analysis.reproductions import harems as harem_bands
from analysis.reproductions import mares as mare_bands

FLOCKS = ("merino", "foragers", "harems", "mares")
ONE_CORE = herdlab.Workers(1)
NOBODY = np.array([[59.0, 44.0]])
rng = np.random.default_rng


def out_of_band(found):
    return [band for band in found if band.status != "in band" and band.limits]


@given(st.integers(4, 400), st.integers(0, 99))
def test_neighbours_equal_scipys(count, seed):
    points, found = rng(seed).normal(size=(count, 2)), np.empty(count, np.int64)
    starts, members = Delaunay(points).vertex_neighbor_vertices
    for i in range(count):
        assert sorted(found[: neighbours_of(points, grid_of(points), i, found, found.copy())]) == sorted(
            members[starts[i] : starts[i + 1]]
        )


def test_hull_areas_by_hand():
    square, line, spot = [(0, 0), (2, 0), (2, 3), (0, 3), (1, 1)], [(n, n) for n in range(5)], [(1, 1)] * 5
    assert hull_areas(np.array([square, line, spot], float)) == pytest.approx([6, 0, 0])


@pytest.mark.parametrize("seed", range(3))
def test_ticked_merino_equal_stepped_ones(seed):
    starts = rng(seed).uniform(-3, 3, (30, 2))
    ticked, stepped = (
        Merino(starts, MerinoParameters(), rng(seed)),
        PublishedMerino(30, MerinoParameters(), rng(seed), starts),
    )
    for _ in range(600):
        stepped.step()
        for _ in range(50):
            ticked.move(NOBODY)
    areas = hull_areas(np.array([ticked.positions, stepped.positions]))
    assert areas[0] == pytest.approx(areas[1], rel=1e-9)
    assert areas[0] > 40


@pytest.mark.parametrize("seed", range(2))
def test_ticked_foragers_equal_stepped_ones(seed):
    starts, parameters = rng(seed).uniform(-1.2, 1.2, (8, 2)), ForagerParameters()
    ticked, stepped = (
        Foragers(starts, parameters, rng(seed)),
        PublishedForagers(8, parameters, rng(seed), starts, (1200, 900)),
    )
    for _ in range(1000):
        stepped.step()
        for _ in range(50):
            ticked.move(NOBODY)
    assert (ticked.sheep.patches == stepped.patches).all()
    assert (ticked.own_state()["grass_eaten"] == stepped.eaten).all()


def test_the_harem_terms_by_hand():
    calibrated, printed = (preset.record() for preset in harems.Harems.presets.values())
    assert [harems.attention(0.0), harems.attention(math.pi / 2)] == pytest.approx([0.9981, 0.5], abs=1e-4)
    assert harems.affinity(calibrated, 500.0) == pytest.approx(1.6008, abs=1e-4)
    pulls = [harems.pair_force(p, 30.0, 5.0, 5.0, 0.03, 50.0) for p in (calibrated, printed)]
    assert pulls == pytest.approx([0.15, 0.01705], abs=1e-5)


def test_a_mares_six_forces_by_hand():
    places, velocities = np.array([[0.0, 0], [3, 0], [0, 6]]), np.array([[0, -2.0], [0, 0], [-3, 0]])
    found = mares.forces(mares.MareParameters().record(), places, velocities, np.array([[-8.0, 0]]))[0]
    np.testing.assert_allclose(
        found, [(0, -1), (1, 0), (-1, 0), (0, 1), (-1, 0), np.array([1, 2]) / 5**0.5], atol=1e-12
    )


@pytest.mark.parametrize("name", FLOCKS)
@pytest.mark.parametrize(
    "starts",
    [[(20, 0)], [(20, 0), (22, 1)], [(20, 0)] * 5, [(20 + i, 0) for i in range(6)], [(60, 45), (-60, -45), (60, 45)]],
    ids=["one", "two", "coincident", "collinear", "corners"],
)
def test_awkward_flocks_stay_finite_and_in_the_field(name, starts):
    kind = population_class(name)
    animals = kind(np.array(starts, float), next(iter(kind.presets.values())), rng(0))
    for _ in range(150):
        animals.step(np.array([starts[0]], float))
    assert (np.abs(animals.positions) <= (60, 45)).all()
    assert np.isfinite(animals.velocities).all()


@pytest.mark.parametrize("name", FLOCKS)
@pytest.mark.parametrize("count", [1, 2])
def test_tiny_published_flocks_are_measured(name, count):
    assert herdlab.measure_flock(herdlab.FlockRun(name, count, duration_s=10).tracks())["polarisation"] > 0


def test_the_dwell_must_be_unbroken():
    kind = population_class("mares")
    animals = kind(np.array([[1.0, 1], [4, 1]]), kind.presets["table-1"], rng(0))
    for tick in range(800):
        animals.positions[0] = (30, 0) if tick == 299 else (1, 1)
        assert not animals.finished
        animals.step(NOBODY)
    assert animals.finished
    assert "2 of 2 in the pen" in animals.progress()


@pytest.mark.parametrize(
    ("name", "herder"), list(zip(FLOCKS, ("strombom", "strombom", "outermost", "outermost"), strict=True))
)
def test_each_flock_is_penned_by_its_herder_and_by_dpmp_but_not_by_standing(name, herder):
    outcomes = [
        herdlab.simulate(name, herder=who, only=[1], out=None, time_limit_s=limit)[0].outcome
        for who, limit in ((herder, None), ("dpmp-sca", None), ("still", 120))
    ]
    assert outcomes == ["contained", "contained", "timeout"]


def test_the_merino_bands():
    table = merino.measure_runs([merino.replace(merino.BASE, seed=seed) for seed in range(5)], ONE_CORE)
    assert out_of_band(merino.grazing_bands(table)) == []


def test_a_quick_subset_of_the_other_bands():
    found = [
        *foragers.friction_bands(1.0, ONE_CORE)[0],
        harem_bands.leaders_band(ONE_CORE),
        *mare_bands.start_bands(40),
    ]
    assert out_of_band(found) == []
    assert np.mean([foragers.following_m(seed) for seed in range(5)]) > 7
    assert max(bands.reaction_s("foragers", seed) for seed in range(5)) <= 0.4
    assert 1.9 < mare_bands.stopping_s(0) < 2.1
    assert mare_bands.recovery(0, 0, 0)[1] < 1e-9


def test_a_band_can_fail():
    assert [bands.Band("", "", 3, 0, 2, claim).status for claim in (False, True)] == ["OUT OF BAND", "not reproduced"]
