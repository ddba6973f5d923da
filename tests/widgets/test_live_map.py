"""What the live map is sent."""

import pandas as pd
import pytest
from matplotlib.colors import to_hex

import locmodel as lm
from locmodel.plots.colouring import territory_colours
from locmodel.widgets.live_map import LiveMap, center_costs


def test_the_map_s_demand_follows_the_plan(toy):
    shown = LiveMap(toy)
    for growth in 0, 1:
        shown.show(lm.Scenario(core_growth=growth, suburb_growth=growth).solve(toy))
        assert shown.view["demand"] == pytest.approx(toy.demand * (1 + growth), abs=1e-3)


def test_a_plan_has_the_colours_of_the_figures_whatever_came_before(tokyo):
    shown = LiveMap(tokyo)
    for sites in [3, 90, 200], [3, 50, 120, 250]:
        shown.show(plan := lm.evaluate(lm.cost_problem(tokyo), sites))
    drawn = {to_hex(p.get_facecolor()).upper() for p in lm.plot_map(plan).axes[0].patches}
    colours = {center["site"]: center["colour"] for center in shown.view["centers"]}
    assert colours == territory_colours(plan) and {c.upper() for c in colours.values()} <= drawn


def test_the_centers_costs_add_up(toy):
    plan = lm.evaluate(lm.co2_problem(toy), [0, 3, 6])
    costs, unit = center_costs(plan)
    assert (costs.sum(), unit) == (pytest.approx(plan.score()["total_yen"]), "yen/day")
    problem, mine = lm.cost_problem(toy), plan.assignment == 3
    rent = problem.operating[3] * problem.volume[mine].sum() ** 0.75
    assert costs[1] == pytest.approx(problem.serve[mine, 3].sum() + rent)
    median = lm.evaluate(lm.distance_problem(toy), [0, 3])
    assert center_costs(median)[0].sum() == pytest.approx(median.value)


def test_a_site_that_is_no_zone_is_not_counted_as_one():
    zones = pd.DataFrame({"id": ["a", "b"], "x_km": [0, 9], "y_km": [0, 5], "demand": [1, 2]})
    region = lm.read_region(zones, sites=pd.DataFrame({"id": ["a"], "x_km": [3], "y_km": [1]}))
    shown = LiveMap(region)
    shown.show(lm.Scenario(centers=1).solve(region))
    assert shown.ground["served"] == [True, True, False]
    assert shown.view["centers"][0]["about"][0].endswith("3.0 t/day for 2 zones")
