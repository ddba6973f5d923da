"""The paper's own variables, as a second account of every cost."""

from dataclasses import fields, replace

import pandas as pd
import pytest
from conftest import random_region

import locmodel as lm
from locmodel.equations import Network, pooled, whole_zones


@pytest.mark.parametrize("seed", range(8))
def test_expanded_plans_meet_the_constraints_and_give_the_same_scores(seed):
    region, centers = random_region(seed), 1 + seed
    for build, part in ((lm.cost_problem, "total_yen"), (lm.co2_problem, "co2_t")):
        problem = build(region)
        for plan in lm.rmln(problem, centers, 50), lm.solve(problem, centers, "cheapest"):
            variables, score = lm.expand(plan), plan.score()
            assert len(set(plan.sites)) == centers
            assert variables.check() == dict.fromkeys(range(2, 12), True)
            assert variables.cost_yen() == pytest.approx(score["total_yen"])
            assert variables.co2_t() == pytest.approx(score["co2_t"])
            assert plan.value == pytest.approx(score[part])


def test_each_constraint_can_fail(toy):
    v = lm.expand(lm.evaluate(lm.cost_problem(toy), [0, 4]))
    broken = {
        2: {"x": v.x * 2}, 3: {"z": v.z * 2}, 4: {"b": v.b + 1}, 5: {"y": 0 * v.y}, 6: {"y": 0 * v.y},
        7: {"u": 3}, 8: {"x": -v.x}, 9: {"z": -v.z}, 10: {"y": v.y / 2}, 11: {"u": 2.5},
    }  # fmt: skip
    for number, change in broken.items():
        assert not replace(v, **change).check()[number]


def test_pooling_is_feasible_and_saves_the_crossing_journeys():
    places = pd.DataFrame({"id": ["W", "E"], "x_km": [0, 100], "y_km": 0})
    flows = pd.DataFrame({"supply": ["W", "E"], "zone": ["E", "W"], "tons": 5})
    region = lm.read_region(zones=places, supplies=places, flows=flows)
    plan = lm.evaluate(lm.co2_problem(region), [0, 1])
    assert plan.value == pytest.approx(10 * 100 * 356 / (7.16 * 0.807) / 1e6)
    assert all(pooled(plan).check().values())
    assert pooled(plan).co2_t() == pytest.approx(0)


def test_a_malformed_linear_program_is_not_taken_for_an_infeasible_one(toy, monkeypatch):
    import scipy.optimize

    def malformed(cost, A_eq, **options):  # HiGHS rejects so large a coefficient, with status 2
        return linprog(cost, A_eq=A_eq * 1e30, **options)

    linprog = scipy.optimize.linprog
    monkeypatch.setattr(scipy.optimize, "linprog", malformed)
    with pytest.raises(RuntimeError, match="the pooled model of commodity 0 failed"):
        lm.pooled(lm.evaluate(lm.co2_problem(toy), [0, 1]))


# A change for each field that a tenth less would not show. Limits on size change no plan's score.
OTHER_VALUES = {"land_curve": "ln_km", "land_a": 200}
LIMITS = {"center_capacity_t", "center_minimum_t"}


@pytest.mark.parametrize("name", [f.name for f in fields(lm.Parameters) if f.name not in LIMITS])
def test_both_accounts_follow_each_parameter(name):
    value = OTHER_VALUES.get(name) or 0.9 * getattr(lm.Parameters(), name)
    region, sites = random_region(1), [0, 5, 9]
    before = lm.evaluate(lm.cost_problem(region), sites).score()
    problem = lm.carbon_problem(region, lm.Parameters(**{name: value}), yen_per_t=1e6)
    plan = lm.evaluate(problem, sites)
    assert plan.score() != pytest.approx(before)
    assert lm.expand(plan).score() == pytest.approx(plan.score())

    network, flows = Network.of(plan.freight, 1, 1e6), whole_zones(plan)
    operating = network.operating[sites] @ network.handled(flows) ** network.exponent
    assert network.carriage(plan.sites, flows) + operating == pytest.approx(plan.value)
