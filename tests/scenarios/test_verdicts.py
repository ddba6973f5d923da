"""What is said of whether a plan is the best."""

from dataclasses import replace

import pytest
from conftest import brute_force, random_region

import locmodel as lm
from locmodel.scenarios.answers import verdict
from locmodel.scenarios.planner import Planner


def prove(scenario, plan, effort):
    fixed = plan.problem.positions(scenario.fixed)
    return Planner(plan.problem, scenario.assign, fixed, fixed[:0]).prove(plan, effort)


@pytest.mark.parametrize("seed", range(3))
def test_the_verdict_is_true(seed):
    scenario = lm.Scenario(centers=3, fixed=("Z4",))
    problem = scenario.problem(random_region(seed, 14))
    optimum, poor = brute_force(problem, 3, "nearest", [4]), lm.evaluate(problem, [1, 2, 4])
    best = prove(scenario, poor, 1)
    assert best.value == pytest.approx(optimum)
    assert verdict(poor, best).startswith("Not optimal") and verdict(best, best).startswith(
        "Proven"
    )
    assert prove(scenario, poor, 0).bound <= optimum * (1 + 1e-9)
    unproven = replace(best, bound=0.98999 * best.value, proven=False)
    assert verdict(best, unproven) == "Not proven: a better plan could save at most 1.01%."


def test_a_gap_that_stays_open_is_not_called_a_proof(tokyo):
    scenario = lm.Scenario(centers=12)
    best = prove(scenario, scenario.solve(tokyo), 0.01)
    assert best.bound < best.value and verdict(best, best).startswith("Not proven")
