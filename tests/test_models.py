import numpy as np
import pandas as pd
import pytest
from conftest import TOY

import locmodel as lm
from locmodel.models import MODELS

OPTIMA = list(pd.read_csv(TOY / "optima.csv").itertuples())


def assert_matches(plan, row):
    assert plan.zones()["center_id"].tolist() == row.assignment.split()
    for part, value in plan.score().items():
        assert value == pytest.approx(getattr(row, part), abs=1e-6 if part == "co2_t" else 0.011)


@pytest.mark.parametrize("row", OPTIMA, ids=lambda r: f"{r.objective}-{r.assign}-{r.centers}")
def test_toy_optima_part_by_part(toy, row):
    problem = MODELS[row.objective](toy)
    best = lm.solve(problem, row.centers, row.assign)
    assert best.proven
    assert_matches(best, row)
    if row.assign == "nearest":
        assert_matches(lm.rmln(problem, row.centers, 2000), row)


def test_a_carbon_price_adds_the_two_models(toy):
    plan = lm.solve(lm.carbon_problem(toy, yen_per_t=3e6), 3)
    assert plan.value == pytest.approx(plan.score()["total_yen"] + 3e6 * plan.score()["co2_t"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: lm.rmln(p, 0), "centers must be at least 1, got 0"),
        (lambda p: lm.solve(p, 9), "centers is 9, but only 8"),
        (lambda p: lm.rmln(p, 2.5), "2.5"),
        (lambda p: lm.rmln(p, 2, starts=-5), "starts.*-5"),
        (lambda p: lm.rmln(p, 2, workers=0), "workers.*0"),
        (lambda p: lm.solve(p, 2, time_limit=float("nan")), "time_limit.*nan"),
        (lambda p: lm.solve(p, 2, "closest"), "closest"),
        (lambda p: lm.solve(p, 1, fixed=[0, 1]), "2 sites are fixed"),
        (
            lambda p: lm.solve(p, 2, fixed=["Z1"], forbidden=[0]),
            "Z1 is fixed open, but is also forbidden",
        ),
        (lambda p: lm.solve(p, 2, fixed=["Atlantis"]), "Atlantis"),
        (lambda p: lm.sweep(p, [1, 99]), "99"),
        (lambda p: lm.sweep(p, assign="cheapest"), "only the nearest"),
        (lambda p: lm.Problem([[1, np.nan]]), r"serve\[0, 1\].*nan"),
        (lambda p: lm.Problem([[1, 2]], volume=[-3]), r"volume\[0\].*-3"),
        (lambda p: lm.Problem([[1, 2]], exponent=1.5), "exponent.*1.5"),
        (lambda p: lm.Parameters(floor_price=-1), "floor_price.*-1"),
        (lambda p: lm.Parameters(delivery_loading=0), "delivery_loading"),
        (lambda p: lm.rmln(lm.Problem([[1, 2]]), 1), "needs distances"),
        (lambda p: lm.rmln(lm.Problem([[1, 2]], distance=[[1, 2]]), 1), "sites that are zones"),
        (lambda p: lm.solve(lm.Problem([[1, 2]]), 1, "nearest"), "needs distances"),
    ],
)
def test_impossible_requests_name_the_value(toy, call, message):
    with pytest.raises(ValueError, match=message):
        call(lm.cost_problem(toy))


def test_one_way_roads_are_read_the_right_way_round():
    zones = pd.DataFrame({"name": ["A", "B"], "x_km": [0, 3], "y_km": 0, "demand": [1, 10]})
    legs = pd.DataFrame({"from": ["A", "B"], "to": ["B", "A"], "km": [7, 9]})
    plan = lm.evaluate(lm.cost_problem(lm.read_region(zones, distances=legs)), ["A"])
    assert plan.zones()["distance_km"].tolist() == [0, 7]
    assert plan.score()["delivery_yen"] == 10 * 7 * 320
    assert lm.expand(plan).cost_yen() == pytest.approx(plan.value)
