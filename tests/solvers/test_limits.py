"""Least and greatest size, against brute force."""

from itertools import count, product

import numpy as np
import pytest
from plans import SOLVERS, cripple, every_plan, random_request

import locmodel as lm
from locmodel.solvers.exact import branch, swap
from locmodel.solvers.exact.subset_kernel import Site, best_within_limits


def limited_request(seed):
    problem, centers, sites = random_request(seed)
    rng, count = np.random.default_rng([seed, 1]), len(problem.operating)
    total, each = problem.volume.sum(), count if seed % 4 < 2 else None
    capacity = np.ceil(total * rng.uniform(0.25, 0.9, each)) if seed % 7 > 1 else None
    minimum = np.floor(total * rng.uniform(0, 0.6, each)) if seed % 7 < 5 else None
    arrays = problem.serve, problem.operating, problem.exponent, problem.volume, problem.distance
    return lm.Problem(*arrays, capacity=capacity, minimum=minimum), centers, sites


def keeps_limits(plan):
    problem = plan.problem
    handled = [problem.volume[plan.assignment == j].sum() for j in plan.sites]
    limits = zip(handled, problem.minimum[plan.sites], problem.capacity[plan.sites], strict=True)
    return all(tons == 0 or least - 1e-6 <= tons <= most + 1e-6 for tons, least, most in limits)


@pytest.mark.parametrize("how", SOLVERS)
@pytest.mark.parametrize("assign", swap.RULES)
def test_solve_matches_brute_force(monkeypatch, assign, how):
    cripple(monkeypatch, how)
    impossible = 0
    for seed in range(120):
        problem, centers, sites = limited_request(seed)
        values, _ = every_plan(problem, centers, assign, **sites)
        if not len(values):
            impossible += 1
            with pytest.raises(ValueError, match=r"no plan can meet .*\d"):
                lm.solve(problem, centers, assign, **sites)
            continue
        best = lm.solve(problem, centers, assign, **sites)
        assert best.value == pytest.approx(min(values), abs=1e-9), seed
        assert best.proven and keeps_limits(best), seed
        assert len(set(best.sites)) == (centers or len(best.sites))
        assert {*best.assignment, *sites["fixed"]} <= set(best.sites)
        assert not set(best.sites) & set(sites["forbidden"])
    assert 10 < impossible < 90


@pytest.mark.parametrize("assign", swap.RULES)
@pytest.mark.parametrize("centers, least, most", [(4, 0.2, 0.3), (10, 0.04, 1), (None, 0.05, 0.2)])
def test_swap_search_keeps_the_limits_on_tokyo(tokyo, assign, centers, least, most):
    total = tokyo.demand.sum()
    limits = lm.Parameters(center_minimum_t=least * total, center_capacity_t=most * total)
    problem = lm.co2_problem(tokyo, limits)
    plan = swap.swap_search(problem, centers, assign, descents=10, fixed=["Koto"])
    assert keeps_limits(plan) and "Koto" in plan.names
    if centers:
        bound = lm.solve(problem, centers, "cheapest", fixed=["Koto"], effort=0.1).bound
        assert bound <= plan.value < 1.1 * bound


def test_a_site_s_choice_matches_all_subsets():
    rng = np.random.default_rng(0)
    subsets = np.array(list(product([0, 1], repeat=8)))
    for _ in range(1000):
        gain, size = rng.integers(-9, 5, 8) * 1.0, rng.integers(0, 9, 8) * 1.0
        rate, exponent = rng.choice([0.0, rng.uniform(0, 8)]), rng.choice([0, 0.4, 0.75])
        least, most = rng.choice([0, rng.uniform(0, 30)]), rng.choice([np.inf, rng.uniform(0, 30)])
        site = Site(rng.choice([0.0, 2.0]), rate, exponent, least, most)
        volume = site.base + subsets @ size
        values = subsets @ gain + rate * volume**exponent * (volume > 0)
        values[(volume > 0) & ((volume < least) | (volume > most))] = np.inf
        for bar in np.inf, -np.inf:  # whole items, and the bound that may cut one
            item, stack = np.arange(8, dtype=np.uint32), np.empty((9, 4))
            choice, *_ = best_within_limits(gain.copy(), size.copy(), item, 8, site, bar, stack)
            assert choice.value <= values.min() + 1e-9
            if bar > 0:
                assert choice.value == pytest.approx(values.min())
            if choice.value < np.inf:
                taken = np.zeros(9)
                taken[: choice.length + 1] = [1] * choice.length + [choice.part]
                tons = site.base + taken[:8] @ size[item]
                paid = taken[:8] @ gain[item] + rate * tons**exponent * (tons > 0)
                assert paid == pytest.approx(choice.value, abs=1e-9)


LINE = abs(np.arange(4.0)[:, None] - np.arange(4.0))


@pytest.mark.parametrize(
    "limits, centers, assign, words",
    [
        ({"capacity": 45}, 2, "cheapest", "total volume is 100, .* 2 centers is at most 90"),
        ({"capacity": 35}, 4, "cheapest", "zone 3 needs 40 .* largest capacity is 35"),
        ({"minimum": 30}, 4, "nearest", "4 centers come to at least 120, .* volume is 100"),
        ({"minimum": 101}, None, "cheapest", "minimum of 101, .* total volume is 100"),
        ({"minimum": 70, "capacity": 60}, 2, "cheapest", "minimum of 70, .* capacity is 60"),
        ({"minimum": 55, "capacity": 60}, 3, "cheapest", "at least 110, .* of 1 is at most 60"),
        ({"capacity": 55}, 2, "nearest", "none does .* 100, zones of up to 40 .* capacity of 55"),
        ({"capacity": [np.inf, 20, 30, 40]}, 2, "nearest", "20 to 40 at 3 of the 4 sites"),
    ],
)
def test_a_refusal_gives_the_quantities_in_conflict(limits, centers, assign, words):
    problem = lm.Problem(LINE, volume=[10, 20, 30, 40], distance=LINE, **limits)
    with pytest.raises(ValueError, match=f"no plan can meet.*{words}"):
        lm.solve(problem, centers, assign)


def test_a_search_with_no_proof_does_not_claim_that_no_plan_exists():
    problem = lm.Problem(LINE, volume=[10, 20, 30, 40], distance=LINE, capacity=55)
    with pytest.raises(ValueError, match="was found, but one may exist"):
        swap.swap_search(problem, 2)
    assert keeps_limits(swap.swap_search(problem, 2, "cheapest"))


def test_breach_names_the_center_and_forgives_rounding():
    problem = lm.Problem(LINE[:3, :3], volume=[0.1, 0.2, 0.3], capacity=0.3, minimum=0.15)
    assert problem.breach(np.array([0, 0, 2])) == ""
    assert (
        problem.breach(np.array([1, 1, 1])) == "site 1 would handle 0.6, above its capacity of 0.3"
    )
    assert "site 0 would handle 0.1, below its minimum of 0.15" in problem.breach(np.arange(3))
    assert lm.solve(problem, 2).proven


def test_a_sweep_leaves_out_the_sizes_that_have_no_plan():
    problem = lm.Problem(LINE, volume=[10, 20, 30, 40], capacity=50)
    with pytest.warns(UserWarning, match="1 center is left out.*at most 50"):
        assert lm.sweep(problem, method="solve")["centers"].tolist() == [2, 3, 4]
    with pytest.raises(ValueError, match="at most 50"):
        lm.sweep(problem, 1, method="solve")


@pytest.mark.parametrize("assign", swap.RULES)
def test_huge_costs_for_unreachable_pairs_do_not_spoil_the_proof(assign):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        km = np.where(rng.random((6, 6)) < 0.25, 1e12, 1 + rng.random((6, 6))) * (1 - np.eye(6))
        problem = lm.Problem(km, rng.random(6), volume=1 + rng.random(6), distance=km, capacity=6.5)
        best = lm.solve(problem, 3, assign)
        assert best.proven and best.value == pytest.approx(every_plan(problem, 3, assign)[0][0])


@pytest.mark.parametrize("limits", [True, False])
@pytest.mark.parametrize("assign", swap.RULES)
def test_the_bound_holds_wherever_the_tree_is_cut_short(monkeypatch, assign, limits):
    """With the search taken away the plan in hand is poor, so it cannot hide a bound that is too high."""
    cripple(monkeypatch, "no search")
    monkeypatch.setattr(branch.Tree, "try_plans", lambda *_: None)
    monkeypatch.setattr(branch.Tree, "spent", property(lambda _: next(looks) >= allowed))
    waiting = 0
    for seed, allowed in product(range(60), (1, 12, 16, 24, 40)):
        problem, centers, sites = (limited_request if limits else random_request)(seed)
        values, _ = every_plan(problem, centers, assign, **sites)
        if len(values):
            looks, tree = count(), branch.Tree(swap.Search(problem, centers, assign, **sites), 0)
            assert tree.run() <= values[0] + 1e-9, (seed, allowed)
            waiting += len(tree.waiting) > 1
    assert waiting


def test_a_center_with_no_demand_of_its_own_may_stay_empty():
    """Three centers could not each reach the minimum, but the one at the empty zone need not."""
    km = abs(np.subtract.outer(*[[0, 1, 50]] * 2))
    plan = lm.solve(lm.Problem(km, volume=[5, 5, 0], distance=km, minimum=4), 3)
    assert plan.problem.handled(plan.assignment).tolist() == [5, 5, 0]
