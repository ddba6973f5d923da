import re
from itertools import combinations, pairwise, product

import numpy as np
import pandas as pd
import pytest
from conftest import brute_force
from plans import SOLVERS, cripple, every_plan, random_request
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import block_array, eye_array, kron
from scipy.spatial.distance import cdist

import locmodel as lm
from locmodel.freight import Freight
from locmodel.solvers.exact import branch, swap, tuning
from locmodel.solvers.exact.subset_kernel import Site, best_prefix
from locmodel.solvers.frontier import carbon_sweep, frontier_table


@pytest.fixture(params=SOLVERS)
def solver(request, monkeypatch):
    cripple(monkeypatch, request.param)
    return lm.solve


@pytest.mark.parametrize("assign", swap.RULES)
def test_solve_matches_brute_force(solver, assign):
    for seed in range(120):
        problem, centers, sites = random_request(seed)
        optimum = brute_force(problem, centers, assign, **sites)
        best = solver(problem, centers, assign, **sites)
        assert best.value == pytest.approx(optimum, abs=1e-9), seed
        assert best.proven and best.assign == assign, seed
        assert len(set(best.sites)) == (centers or len(best.sites))
        assert {*best.assignment, *sites["fixed"]} <= set(best.sites)
        assert not set(best.sites) & set(sites["forbidden"])


@pytest.mark.parametrize("how", ["whole", "as if large"])
@pytest.mark.parametrize("assign", swap.RULES)
def test_with_no_time_there_is_still_a_plan_and_a_true_bound(monkeypatch, how, assign):
    cripple(monkeypatch, how)
    for seed in range(80):
        problem, centers, sites = random_request(seed)
        optimum = every_plan(problem, centers, assign, **sites)[0][0]
        hurried = lm.solve(problem, centers, assign, time_limit=0, **sites)
        assert hurried.bound <= optimum + 1e-9 <= hurried.value + 2e-9, seed
        assert hurried.proven != hurried.timed_out


def one_way_streets(seed, zones, whole=False):
    """Distances that differ by direction, and costs that differ little between plans."""
    rng = np.random.default_rng(seed)
    km = rng.integers(1, 30, (zones, zones)) * (1 - np.eye(zones))
    noise = rng.integers(0, 9, km.shape) if whole else 9 * rng.random(km.shape)
    return lm.Problem(1000 + km + noise, distance=km)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("assign, sets", [("cheapest", 0), ("nearest", 0), ("nearest", 18_000_000)])
def test_the_tree_alone_gets_from_the_second_best_plan_to_the_best(
    monkeypatch, assign, whole, sets
):
    """The cutoff is then at its lowest, so a rule that prunes too much loses the optimum."""
    monkeypatch.setattr(branch.Tree, "try_plans", lambda *_: None)
    monkeypatch.setattr(tuning, "LISTING_WORK", sets)
    for seed in range(20):
        problem = one_way_streets(seed, 11, whole)
        plans = [np.array(sites) for sites in combinations(range(11), 3)]
        rule = problem.distance if assign == "nearest" else problem.serve
        routes = [sites[rule[:, sites].argmin(axis=1)] for sites in plans]
        values = np.array([problem.serve[np.arange(11), route].sum() for route in routes])
        second = np.where(values > values.min(), values, np.inf).argmin()
        search = swap.Search(problem, 3, assign)
        search.offer(plans[second], routes[second])
        assert branch.Tree(search, 1e10).run() == search.value == values.min(), seed


@pytest.mark.parametrize("how", ["whole", "as if large"])
def test_no_swap_improves_a_descent_on_one_way_streets(monkeypatch, how):
    cripple(monkeypatch, how)
    for seed in range(10):
        rng = np.random.default_rng(seed)
        km = rng.random((14, 14)) * (1 - np.eye(14))
        problem = lm.Problem(rng.random((14, 14)) + km, rng.random(14), distance=km)
        plan = swap.swap_search(problem, 3, descents=1)
        assert plan.assignment.tolist() == plan.sites[km[:, plan.sites].argmin(axis=1)].tolist()
        for out, new in product(range(3), set(range(14)) - set(plan.sites)):
            sites = np.append(np.delete(plan.sites, out), new)
            assert problem.value(sites[km[:, sites].argmin(axis=1)]) > plan.value


@pytest.mark.parametrize("assign", swap.RULES)
@pytest.mark.parametrize("centers", [2, 5, 12, None])
def test_remembering_stuck_plans_changes_no_descent(monkeypatch, tokyo, centers, assign):
    problem, descend, ends = lm.cost_problem(tokyo), swap.Search.descend, []

    def recorded(*arguments):
        value, sites = descend(*arguments)
        ends.append((value, sites.tolist()))
        return value, sites

    monkeypatch.setattr(swap.Search, "descend", recorded)
    swap.swap_search(problem, centers, assign, descents=60)
    monkeypatch.setattr(swap, "REMEMBERED", 0)
    swap.swap_search(problem, centers, assign, descents=60)
    assert len(ends) == 120 and ends[:60] == ends[60:]


def test_a_large_region_is_solved_closely_and_shows_its_progress(capsys):
    rng = np.random.default_rng(0)
    points, tons = rng.uniform(0, 100, (1500, 2)), rng.lognormal(size=1500)
    km = cdist(points, points)
    problem = lm.Problem(tons[:, None] * km, operating=60, volume=tons, distance=km)
    assert lm.solve(problem, 10, effort=0.5, progress=True).gap < 0.01
    assert "rank" not in vars(problem)  # to sort every zone's distances would overrun a time limit
    assert re.search("Solving.*gap", capsys.readouterr().err)


def test_centers_that_do_not_pay_are_put_where_they_draw_least():
    """In so small a square one center would be best. Seven in a corner is the plan to match."""
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 30, (2, 3000))
    zones = pd.DataFrame({"x_km": x, "y_km": y, "demand": rng.lognormal(0, 1, 3000)})
    problem = lm.cost_problem(lm.read_region(zones.assign(id="Z" + zones.index.astype(str))))
    corners = [np.argsort(np.hypot(x - a, y - b))[:7] for a in (0, 30) for b in (0, 30)]
    by_hand = min(swap.swap_search(problem, 10, descents=1, fixed=at).value for at in corners)
    assert lm.solve(problem, 10, effort=0.01).value < 1.004 * by_hand


@pytest.mark.parametrize("seed", range(2))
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


@pytest.mark.parametrize("seed", range(2))
def test_enumeration_and_branching_under_the_nearest_rule(solver, seed):
    from conftest import random_region

    problem = lm.cost_problem(random_region(seed, 15))
    best = solver(problem, 4, effort=50)
    assert best.proven and best.value == pytest.approx(brute_force(problem, 4, "nearest"))


def test_best_prefix_matches_all_subsets():
    rng = np.random.default_rng(0)
    subsets = np.array(list(product([0, 1], repeat=9)))
    for _ in range(400):
        gain, size = -rng.integers(1, 9, 9) * 1.0, rng.integers(0, 9, 9) * 1.0
        base, rate, e = rng.choice([0.0, 2.0]), rng.uniform(0, 12), rng.choice([0, 0.4, 0.75])
        volume = base + subsets @ size
        values = subsets @ gain + rate * volume**e * (volume > 0)
        item = np.arange(9, dtype=np.uint32)
        least, length = best_prefix(
            gain.copy(),
            size.copy(),
            item,
            0,
            9,
            Site(base, rate, e, 0.0, np.inf),
            np.empty((10, 4)),
        )
        assert least == pytest.approx(values.min())
        assert values[sum(1 << (8 - int(k)) for k in item[:length])] == pytest.approx(least)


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


def test_the_compromise_is_the_corner_nearest_to_the_ideal(toy):
    table = frontier_table(carbon_sweep(Freight.of(toy), range(1, 6), descents=10))
    yen, co2 = ((c - c.min()) / (c.max() - c.min()) for c in (table["total_yen"], table["co2_t"]))
    assert len(table) > 2
    assert table.index[table["compromise"]].tolist() == [(yen**2 + co2**2).idxmin()]


def test_sizes_that_cannot_reach_every_zone_are_left_out():
    zones = pd.DataFrame({"name": list("ABC"), "demand": 1})
    legs = pd.DataFrame({"from": list("AAB"), "to": list("BCC"), "km": [5, None, None]})
    with pytest.warns(UserWarning, match="no other site reaches C"):
        region = lm.read_region(zones, distances=legs)
    with pytest.warns(UserWarning, match="1 center is left out"):
        assert lm.sweep(lm.cost_problem(region), method="solve")["centers"].tolist() == [2, 3]
    assert {len(plan.sites) for plan in carbon_sweep(Freight.of(region), [1, 2])} == {2}
