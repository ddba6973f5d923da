from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from conftest import random_region

import locmodel as lm
from locmodel.replication import FLOW, figure_6, search_diagram, table_1
from locmodel.solvers import limited_search


def follow_the_flowchart(problem, sites):
    """Do as the boxes of one search say, in their order."""
    row, assignment, before = 2, None, None
    while True:
        text = FLOW["text"][row].lower()
        if "undo" in text:
            sites = before[0]
        if "keep" in text:
            return sorted(sites)
        if "give each zone" in text:
            assignment = problem.nearest(np.sort(sites))
        if text.startswith("move"):
            before, step = (sites, problem.value(assignment)), next(limited_search(problem, sites))
            sites, assignment = step.moves, step.moves[step.sites.searchsorted(assignment)]
        fell = "fall?" in text and problem.value(assignment) < before[1] - 1e-3
        row = FLOW["yes_returns_to"][row] if fell else row + 1


def test_figure_2_draws_the_search_that_runs(tokyo):
    problem, undone = lm.cost_problem(tokyo), 0
    for start in range(1, 13):
        steps = lm.replay(problem, 8, start)
        assert follow_the_flowchart(problem, steps[0].sites) == steps[-1].sites.tolist()
        undone += (steps[-1].moves != steps[-1].sites).any()
    assert undone


def test_figure_1_has_its_titles_and_its_key_in_the_clear(tokyo):
    problem = lm.cost_problem(tokyo)
    figure = search_diagram(problem, lm.replay(problem, 4, 1), "A footer\nof two lines")
    figure.render("png", 50)
    parts = [part for ax in figure.axes for part in (ax.title, ax.get_legend()) if part]
    boxes = [part.get_window_extent() for part in [*parts, *figure.texts]]
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_figure_6_marks_the_best_plans_on_the_scale_of_its_curves(tokyo):
    problem = lm.cost_problem(tokyo)
    found, best = (
        {(m, u): lm.evaluate(problem, range(first, first + u)) for m in lm.MODELS for u in (1, 2)}
        for first in (0, 9)
    )
    lines = figure_6(found, best)[1].axes[0].lines
    dashed = np.array([line.get_ydata() for line in lines if line.get_linestyle() == "--"])
    assert dashed == pytest.approx(np.tile([best["cost", u].value / 1e6 for u in (1, 2)], (2, 1)))


@pytest.mark.parametrize("floor_km", [None, 27])
@pytest.mark.parametrize("curve", [None, *lm.LAND_CURVES])
def test_table_1_is_enough_to_price_the_land(floor_km, curve):
    region = replace(random_region(1), land_floor_km=floor_km)
    parameters = lm.Parameters(land_curve=curve, land_b=170)
    rows = table_1(region, parameters).query("input.str.startswith('Land price')")
    (a, b, c, unit_m), log = rows["value"], np.log if " ln " in rows["input"].iloc[3] else np.log10
    price = np.maximum(a, b - c * log(1000 * region.km_from_center().clip(1) / unit_m))
    assert price == pytest.approx(lm.cost_problem(region, parameters).freight.land_price)


def test_table_1_leaves_out_the_land_prices_that_are_not_used():
    region = random_region(1)
    no_center = replace(region, center=None)
    priced = replace(region, zones=region.zones.assign(land_price=0.1))
    for each, shown in (no_center, ["Land price curve: a"]), (priced, []):
        assert [name for name in table_1(each)["input"] if "Land price" in name] == shown
