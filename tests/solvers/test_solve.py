from itertools import pairwise, product

import numpy as np
import pytest
from conftest import brute_force
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import block_array, eye_array, kron

import locmodel as lm
from locmodel.freight import Freight
from locmodel.solvers import branch, swap
from locmodel.solvers.bound_kernel import best_subset
from locmodel.solvers.crossover import cross
from locmodel.solvers.frontier import carbon_sweep, frontier_table


def random_request(seed):
    rng = np.random.default_rng(seed)
    zones = int(rng.integers(1, 7))
    sites = zones if seed % 2 else int(rng.integers(1, 7))
    draw = (lambda *s: rng.integers(0, 6, s)) if seed % 3 == 0 else (lambda *s: 10 * rng.random(s))
    distance = rng.integers(0, 5, (zones, sites))
    if seed % 2:
        np.fill_diagonal(distance, 0)
    problem = lm.Problem(
        draw(zones, sites),
        operating=draw(sites) * rng.choice([0, 1, 1, 3]),
        exponent=rng.choice([0, 0, 0.3, 0.75, 1]),
        volume=draw(zones) if seed % 5 else None,
        distance=distance,
    )
    order = rng.permutation(sites).tolist()
    fixed, forbidden = order[: rng.choice([0, 0, 1])], order[2:][: rng.choice([0, 0, 2])]
    centers = int(rng.integers(0, sites - len(forbidden) + 1)) or None
    return problem, centers, {"fixed": fixed, "forbidden": forbidden}


def no_swap(search, sites, *_):
    return sites, search.problem.nearest(sites) if search.nearest else sites[:1].repeat(
        len(search.problem.volume)
    )


@pytest.fixture(params=["whole", "no swaps"])
def solver(request, monkeypatch):
    """Swap search finds most small optima itself, so it would hide a bound that prunes wrongly."""
    if request.param == "no swaps":
        monkeypatch.setattr(swap.Search, "_swap", no_swap)
        monkeypatch.setattr(swap.swap_kernel, "settle", lambda *_: True)
        monkeypatch.setattr(
            swap.Search, "explore", lambda s, *_: s.value == np.inf and s.descend(s.pool[:0])
        )
        monkeypatch.setattr(branch, "FEW_SETS", 0)
    return lm.solve


@pytest.mark.parametrize("assign", swap.RULES)
def test_solve_matches_brute_force(solver, assign):
    for seed in range(250):
        problem, centers, sites = random_request(seed)
        optimum = brute_force(problem, centers, assign, **sites)
        best = solver(problem, centers, assign, **sites)
        assert best.value == pytest.approx(optimum, abs=1e-9), seed
        assert best.proven and best.assign == assign, seed
        assert len(set(best.sites)) == (centers or len(best.sites))
        assert {*best.assignment, *sites["fixed"]} <= set(best.sites)
        assert not set(best.sites) & set(sites["forbidden"])
        hurried = solver(problem, centers, assign, time_limit=0, **sites)
        assert hurried.bound <= optimum + 1e-9 <= hurried.value + 2e-9, seed
        assert hurried.proven != hurried.timed_out


@pytest.mark.parametrize("seed", range(4))
def test_branching_on_hard_p_medians_matches_highs(solver, seed):
    n, p = 24, 3 + seed
    cost = np.random.default_rng(seed).integers(0, 100, (n, n))
    ones = np.ones((1, n))
    rows = block_array(
        [
            [kron(eye_array(n), ones), None],
            [eye_array(n * n), -kron(ones.T, eye_array(n))],
            [None, ones],
        ]
    )
    limits = LinearConstraint(rows, [1] * n + [-np.inf] * n * n + [p], [1] * n + [0] * n * n + [p])
    exact = milp(
        [*cost.ravel(), *[0] * n],
        constraints=limits,
        integrality=[0] * n * n + [1] * n,
        bounds=(0, 1),
    )
    best = solver(lm.Problem(cost), p, effort=50)
    assert best.proven and best.value == round(exact.fun)


@pytest.mark.parametrize("seed", range(4))
def test_enumeration_and_branching_under_the_nearest_rule(solver, seed):
    from conftest import random_region

    problem = lm.cost_problem(random_region(seed, 15))
    best = solver(problem, 4, effort=50)
    assert best.proven and best.value == pytest.approx(brute_force(problem, 4, "nearest"))


def test_best_subset_matches_all_subsets():
    rng = np.random.default_rng(0)
    subsets = np.array(list(product([0, 1], repeat=9)))
    for _ in range(400):
        gain, size = -rng.integers(1, 9, 9) * 1.0, rng.integers(0, 9, 9) * 1.0
        base, rate, e = rng.choice([0.0, 2.0]), rng.uniform(0, 12), rng.choice([0, 0.4, 0.75])
        volume = base + subsets @ size
        values = subsets @ gain + rate * volume**e * (volume > 0)
        item = np.arange(9, dtype=np.uint64)
        least, length = best_subset(
            gain.copy(), size.copy(), item, 9, base, rate, e, np.empty((10, 4))
        )
        assert least == pytest.approx(values.min())
        assert values[sum(1 << (8 - int(k)) for k in item[:length])] == pytest.approx(least)


def test_crossing_takes_the_better_half_of_each_plan():
    x = np.array([0, 1, 2, 100, 101, 102.0])  # two towns, each best served from its middle
    assert cross(abs(x[:, None] - x), np.array([1, 3]), np.array([0, 4])).tolist() == [1, 4]


def test_crossing_is_never_worse_than_either_plan():
    rng = np.random.default_rng(0)
    for _ in range(100):
        x = rng.random(40)
        serve = abs(x[:, None] - x)
        parents = [rng.choice(40, 12, replace=False) for _ in range(2)]
        child = cross(serve, *parents)
        assert len(child) <= 12
        assert serve[child].min(0).sum() <= min(serve[p].min(0).sum() for p in parents) + 1e-12


def test_tokyo_is_repeatable_and_cheapest_is_never_worse(tokyo):
    problem = lm.cost_problem(tokyo)
    first, again = (lm.solve(problem, 7) for _ in range(2))
    assert (first.value, first.bound, first.timed_out) == (again.value, again.bound, False)
    free = lm.solve(problem, 7, "cheapest")
    assert free.value <= first.value and free.gap < 0.001


def test_the_frontier_holds_the_best_plan_at_every_carbon_price(toy):
    plans = carbon_sweep(Freight.of(toy), range(1, 6), descents=10)
    prices = frontier_table(plans)["yen_per_t_avoided"].dropna()
    assert all(a < b for a, b in pairwise(prices))
    for price in np.geomspace(1e4, 1e9, 12):
        problem = lm.carbon_problem(toy, yen_per_t=price)
        optimum = min(brute_force(problem, u, "nearest") for u in range(1, 6))
        assert min(lm.evaluate(problem, plan.sites).value for plan in plans) == pytest.approx(
            optimum
        )
