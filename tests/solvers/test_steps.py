"""The named steps of `solve`, each against its definition. Called from Python, a step is plain Python."""

import os
import subprocess
import sys
from itertools import combinations, product

import numpy as np
import pytest
from conftest import ROOT

import locmodel as lm
from locmodel.solvers.exact import bound_kernel, swap_kernel
from locmodel.solvers.exact.swap import NO_PLANS, Search
from locmodel.solvers.jit import NONE
from locmodel.solvers.lagrange import decided_sites


def small(seed, zones=7):
    rng = np.random.default_rng(seed)
    km = rng.random((zones, zones)) * (1 - np.eye(zones))
    operating = rng.random(zones) * (seed % 3 > 0)
    return lm.Problem(
        km + rng.random(km.shape), operating, volume=1 + rng.random(zones), distance=km
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_best_slot_is_that_of_the_cheapest_swap(seed):
    problem, sites, new = small(seed), [0, 2, 5], 3
    search = Search(problem, 3)
    costs, rule, (choices, centers, trial) = (
        search.costs,
        search.rule,
        swap_kernel.new_tables(7, 7, 3),
    )
    moves = swap_kernel.Moves(search.pool, 0, 3, 3, 0.0, True, 0.0, NO_PLANS)
    centers.sites[:] = sites
    swap_kernel.find_choices(costs, rule, centers.sites, 3, choices, trial.remote)
    assert centers.sites[choices.first].tolist() == problem.nearest(sites).tolist()
    serving, links = swap_kernel.sum_centers(costs.volume, choices, centers, True)
    value = problem.value(problem.nearest(sites))
    change = swap_kernel.try_site(costs, rule, moves, choices, centers, trial, new, 3, links)
    slot = swap_kernel.best_slot(costs, moves, centers, trial, new, 3, change, value - serving, 0.0)
    swapped = [problem.value(problem.nearest([*np.delete(sites, s), new])) for s in range(3)]
    assert slot == (np.argmin(swapped) if min(swapped) < value else NONE)


@pytest.mark.parametrize("seed", range(6))
def test_a_reduced_cost_is_that_of_the_best_subset_of_zones(seed):
    problem, price = small(seed), 2.5 * np.random.default_rng(seed).random(7)
    costs, untied = Search(problem, 3).costs, np.full(7, NONE)
    begin, zone = np.arange(0, 50, 7, np.uint64), np.tile(np.arange(7, dtype=np.uint32), 7)
    pairs = bound_kernel.Pairs(np.arange(7), begin, zone, costs.serve.ravel())
    opening = bound_kernel.Opening(np.zeros(7, bool), 0, 3, np.zeros(7), untied)
    plan = bound_kernel.new_relaxed(costs, pairs, opening.is_open)
    bound_kernel.take_tied_zones(costs, pairs, opening, price, plan)
    bound_kernel.find_reduced_costs(costs, pairs, price, plan)
    subsets = np.array(list(product([0, 1], repeat=7)))
    for j in range(7):
        rent = problem.operating[j] * (subsets @ problem.volume) ** 0.75
        least = (subsets @ (problem.serve[:, j] - price) + rent).min()
        assert plan.reduced_cost[j] == pytest.approx(least)
    bound_kernel.pick_sites(costs, pairs, opening, price, plan, None)
    best_three = np.sort(plan.reduced_cost)[:3]
    assert plan.reduced_cost[plan.picked].sum() == pytest.approx(best_three.sum())


def test_a_site_is_decided_just_when_every_other_choice_reaches_the_cutoff():
    for seed, (need, room) in product(range(30), [(0, 2), (2, 2), (1, 4), (0, 6)]):
        reduced = np.random.default_rng(seed).normal(size=6)
        sets = [s for size in range(need, room + 1) for s in combinations(range(6), size)]
        totals = {s: reduced[list(s)].sum() for s in sets}
        bound = min(totals.values())
        left = [set(s) for s in sets if totals[s] < bound + 0.7]
        closed, opened = decided_sites(np.arange(6), reduced, need, room, bound, bound + 0.7)
        assert set(closed) == set(range(6)) - set.union(*left)
        assert set(opened) == set.intersection(*left)


def test_every_kernel_runs_as_plain_python_to_the_same_answer():
    code = (
        "import locmodel as lm, numpy as np\n"
        "toy = lm.read_region('tests/toy/region'); p = lm.cost_problem(toy); t = toy.demand.sum()\n"
        "q = lm.cost_problem(toy, lm.Parameters(center_capacity_t=0.45 * t, center_minimum_t=0.1 * t))\n"
        "plans = [lm.rmln(p, 3, 30), lm.solve_pooled(lm.co2_problem(toy), 2)]\n"
        "plans += [lm.solve(x, 3, rule) for x in (p, q) for rule in ('nearest', 'cheapest')]\n"
        "print([f'{plan.value:.9g}' for plan in plans])"
    )
    answers = [
        subprocess.check_output(
            [sys.executable, "-c", code], cwd=ROOT, env=os.environ | {"NUMBA_DISABLE_JIT": plain}
        )
        for plain in "01"
    ]
    assert answers[0] == answers[1]
