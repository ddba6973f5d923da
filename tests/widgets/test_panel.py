"""The panel keeps up with its controls, and answers its questions."""

import io
import json
import threading
import warnings
from dataclasses import replace

import pandas as pd
import pytest
from conftest import brute_force
from panels import (
    AWKWARD,
    downloads,
    hurry,
    press,
    settled,
)

import locmodel as lm
from locmodel.scenarios import answers
from locmodel.scenarios.planner import Planner
from locmodel.solvers.exact.swap import Search
from locmodel.widgets import panel as panel_module

quick = pytest.fixture(hurry, name="quick")


def test_the_panel(toy):
    panel = settled(lm.explore(toy, AWKWARD))
    assert panel.scenario == AWKWARD
    assert f"{AWKWARD.solve(toy).score()['total_yen']:,.0f}" in panel._totals.value
    assert panel._status.value == "Up to date. Proven optimal."
    assert "<img" in panel._charts.children[0].value
    panel._toolbar.name.value = "<script>"
    panel.pin()
    assert "&lt;script&gt;" in panel._toolbar.pins.children[-1].children[0].value
    panel.scenario = replace(AWKWARD, forbidden=("Z2",))
    assert settled(panel).plan is None and not panel._map.view["centers"]
    assert "Z2 is fixed open, but is also forbidden" in panel._status.value
    panel.reset()
    assert settled(panel).scenario == AWKWARD and panel.plan.names == AWKWARD.solve(toy).names


def test_a_longer_search_s_better_plan_is_shown_saved_and_restored(toy, quick, monkeypatch):
    monkeypatch.setattr(
        Planner,
        "plan",
        lambda self, n, *_: lm.evaluate(self.problem, self.fixed if len(self.fixed) else range(n)),
    )
    monkeypatch.setattr(answers, "FEW_TO_PROVE", 0)
    panel = settled(lm.explore(toy))
    files, poor = downloads(panel), panel.plan.value
    assert panel._answers.settled.verdict.startswith("Not proven")
    settled(press(panel, "Search longer")).pin()
    optimum = pytest.approx(brute_force(lm.cost_problem(toy), 4, "nearest"))
    assert (
        panel.plan.value == optimum != poor and panel._answers.settled.verdict == "Proven optimal."
    )
    press(panel, "Save scenario")
    assert json.loads(files["scenario.json"])["answer"]["total_yen"] == optimum
    for come_back in (
        lambda: press(panel, "Restore"),
        lambda: panel._toolbar.load("s.json", files["scenario.json"]),
    ):
        assert settled(press(panel, "Reset")).plan.value == poor
        come_back()
        assert settled(panel).plan.value == optimum


def hold(monkeypatch, owner, name, answer=lambda *_: None):
    """Make a step wait. Returns the events that it has begun, and that it may go on."""
    begun, release = threading.Event(), threading.Event()

    def held(*arguments):
        begun.set()
        release.wait(300)
        return answer(*arguments)

    monkeypatch.setattr(owner, name, held)
    return begun, release


def test_a_file_holds_the_plan_that_is_still_on_its_way(toy, quick, monkeypatch):
    begun, release = hold(monkeypatch, Planner, "prove", lambda _, plan, effort: plan)
    panel = lm.explore(toy)
    assert begun.wait(300)
    files = downloads(panel)
    panel.scenario, panel._toolbar.name.value = lm.Scenario(centers=2), "Two"
    press(press(panel, "Save scenario"), "Download plan")
    status, on_screen = panel._status.value, panel.plan
    release.set()
    assert "Solving" in status and len(on_screen.sites) == 4
    saved, plan = json.loads(files["scenario.json"]), settled(panel).plan
    assert (saved["scenario"]["name"], saved["answer"]["total_yen"]) == (
        "Two",
        plan.score()["total_yen"],
    )
    assert set(pd.read_csv(io.BytesIO(files["plan.csv"]))["center_name"]) == set(plan.names)


def test_a_longer_search_s_plan_survives_a_chart_under_way(toy, quick, monkeypatch):
    poor = lm.evaluate(lm.cost_problem(toy), range(4))
    monkeypatch.setattr(Planner, "plan", lambda *_: poor)
    panel = settled(lm.explore(toy))
    begun, release = hold(monkeypatch, panel_module.Panel, "_draw_chart")
    panel._longer.click()
    assert begun.wait(300)
    better = panel.plan
    panel.pin()
    panel._charts.selected_index = 1
    release.set()
    assert settled(panel).plan is better and better.value < poor.value
    assert list(panel._toolbar.pins.pins.values())[-1].plan is better


def limited(region, **settings):
    limit = lm.Parameters(center_capacity_t=0.35 * region.demand.sum())
    return lm.Scenario(centers=5, parameters=limit, **settings)


@pytest.mark.parametrize("assign", ["nearest", "cheapest"])
def test_a_slow_search_shows_a_first_plan_and_ends_on_the_library_s(tokyo, quick, assign):
    panel, views = settled(lm.explore(tokyo)), []
    panel._map.wire.observe(lambda _: views.append(panel.plan), "view")
    statuses = []
    panel._status.observe(lambda change: statuses.append((change.new, panel.plan)), "value")
    panel.scenario = scenario = limited(tokyo, assign=assign)
    settled(panel)
    [first] = [plan for status, plan in statuses if "A first plan" in status]
    assert first is views[0] and not first.problem.breach(first.assignment)
    assert first.value >= panel.plan.value == scenario.solve(tokyo).value


@pytest.mark.parametrize("work", ["plan", "curve", "sensitivity"])
def test_a_slow_search_gives_way_to_a_change(toy, monkeypatch, work):
    monkeypatch.setattr(panel_module, "PAUSE", 0)
    monkeypatch.setattr(answers, "FEW_TO_PROVE", 0)
    panel, descend, after = settled(lm.explore(toy)), Search.descend, []
    panel._charts.selected_index = int(work == "sensitivity")
    settled(panel)

    def interrupted(search, *arguments):
        if (
            search.limited
            and not len(search.fixed)
            and (work == "plan" or "Working" in panel._status.value or after)
        ):
            after.append(search)
            panel.scenario = lm.Scenario(centers=2)
        return descend(search, *arguments)

    monkeypatch.setattr(Search, "descend", interrupted)
    panel.scenario = limited(toy)
    assert len(settled(panel).plan.sites) == 2 and len(after) == 1


def test_the_one_click_answers(toy, quick):
    panel, problem = settled(lm.explore(toy)), lm.cost_problem(toy)
    settled(press(panel, "How many"))
    assert panel.plan.value == pytest.approx(brute_force(problem, None, "nearest"))
    panel.scenario = lm.Scenario(centers=2)
    cheapest = settled(panel).plan
    settled(press(panel, "What carbon price"))
    assert panel.plan.score()["co2_t"] < cheapest.score()["co2_t"]
    assert f"{lm.Scenario(centers=2).first_carbon_price(toy):,.0f} yen" in panel._advice.text


def test_it_offers_a_least_size_and_a_number_that_can_work(quick):
    panel = settled(lm.explore(lm.load_tokyo("all"), lm.Scenario(centers=10)))
    assert len(panel.plan.tokens) and "Token centers" in panel._advice_text.value
    assert not len(settled(press(panel, "Require at least")).plan.tokens)
    panel.scenario = lm.Scenario(parameters=lm.Parameters(center_capacity_t=8000))
    assert settled(panel).plan is None
    assert len(settled(press(panel, "Use 7 centers")).plan.sites) == 7  # 49,867 t over 8,000


def test_a_region_with_no_coordinates_separate_sites_and_a_missing_route(quick):
    zones = pd.DataFrame({"id": ["a", "b", "c"], "demand": [1, 2, 3]})
    km = [("a", "P", 1), ("b", "P", 2), ("b", "Q", 1), ("c", "Q", 4)]
    distances = pd.DataFrame(km, columns=["to", "from", "km"])
    with warnings.catch_warnings(action="ignore"):
        region = lm.read_region(zones, sites=pd.DataFrame({"id": ["P", "Q"]}), distances=distances)
    panel = settled(lm.explore(region))
    assert panel.plan.names == ["P", "Q"] and panel._map is None
    assert f"{panel.plan.value:,.0f} yen" in panel._totals.value
    panel.scenario = lm.Scenario(centers=1, fixed=("P",))
    assert "no route serves c" in settled(panel)._status.value


def test_the_chart_of_the_best_number_counts_the_carbon_charge(toy, monkeypatch):
    monkeypatch.setattr(panel_module, "PAUSE", 0)
    priced = lm.Scenario(objective="carbon", carbon_price=1e8)
    best = priced.best_centers(toy)
    assert best != lm.Scenario().best_centers(toy)
    panel = settled(press(settled(lm.explore(toy, priced)), "How many"))
    assert f"has {best} centers" in panel._advice_text.value
    assert f"carbon charge, cost is least with {best} centers" in panel._charts.children[0].value
