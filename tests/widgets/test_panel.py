import io
import json
import re
import threading
import warnings
from dataclasses import replace
from html import unescape

import pandas as pd
import pytest
from conftest import ROOT, brute_force, random_region
from matplotlib.colors import to_hex

import locmodel as lm
from locmodel.plots.colouring import territory_colours
from locmodel.scenarios import answers
from locmodel.scenarios.answers import verdict
from locmodel.scenarios.planner import Planner
from locmodel.solvers.exact.swap import Search
from locmodel.widgets import panel as panel_module
from locmodel.widgets.controls import Controls
from locmodel.widgets.live_map import LiveMap, center_costs
from locmodel.widgets.tokyos import Tokyo, region_of, which_tokyo

AWKWARD = lm.Scenario(
    name="<b>x</b>", centers=3, objective="carbon", carbon_price=2e6, core_growth=1 / 3,
    suburb_growth=-0.95, fixed=("Z2",), forbidden=("Z5",),
    parameters=lm.Parameters(
        exponent=0.6, floor_price=500, land_area_m2=99, delivery_loading=0.057, center_minimum_t=1e-3
    ),
)  # fmt: skip


@pytest.fixture
def quick(monkeypatch):
    """No pause, next to no proof and no chart, for the tests that look at none of them."""
    monkeypatch.setattr(panel_module, "PAUSE", 0)
    monkeypatch.setattr(answers, "EFFORT", 0)
    monkeypatch.setattr(panel_module.Panel, "_draw_chart", lambda *_: None)


@pytest.fixture
def controls(toy):
    controls = Controls(toy, lambda: None)
    controls.show(lm.Scenario())
    return controls


def settled(panel):
    assert panel.wait(300)
    return panel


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
    assert settled(panel).plan.names == ["Z3", "Z4", "Z5", "Z6"]


def downloads(panel):
    """The files that the browser would be sent, by name."""
    files = {}
    panel._toolbar.files.offer = files.__setitem__
    return files


def press(panel, label):
    def buttons(widget):
        if getattr(widget, "description", "").startswith(label) and hasattr(widget, "click"):
            yield widget
        for child in getattr(widget, "children", ()):
            yield from buttons(child)

    [*_, last] = buttons(panel)
    assert not last.disabled
    last.click()
    return panel


def prove(scenario, plan, effort):
    fixed = plan.problem.positions(scenario.fixed)
    return Planner(plan.problem, scenario.assign, fixed, fixed[:0]).prove(plan, effort)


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
    panel._map.observe(lambda _: views.append(panel.plan), "view")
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


def test_an_area_s_controls(tokyo, quick):
    panel = settled(lm.explore(tokyo))
    areas, saitama = panel._controls.areas, "prefecture=Saitama"
    panel._controls.tabs.selected_index = panel._controls.tabs.titles.index("Areas")
    areas.menu.value = "core"
    areas.boxes["land_factors"].box.value = "2"
    areas.menu.value = saitama
    areas.boxes["demand_factors"].box.value = "1,3"
    assert set(tokyo.zones["prefecture"][panel._map.area]) == {"Saitama"}
    areas.menu.value = "prefecture=Chiba"
    areas.ban.value = True
    asked = {"land_factors": {"core": 2}, "demand_factors": {saitama: 1.3}}
    scenario = lm.Scenario(name="Baseline", forbidden=["prefecture=Chiba"], **asked)
    assert panel.scenario == scenario and settled(panel).plan.value == scenario.solve(tokyo).value
    assert len(panel._map.view["marks"]["barred"]) == 80
    assert "Saitama (prefecture) × 1.3" in panel._totals.value
    press(panel, "Land price × 2: The core")
    assert panel.scenario == replace(scenario, land_factors={})
    assert settled(press(panel, "Reset")).scenario == lm.Scenario(name="Baseline")
    assert not areas.ban.value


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


def test_pins_are_restored_removed_and_reported(toy, quick):
    panel = settled(lm.explore(toy, AWKWARD))
    files, panel._toolbar.name.value = downloads(panel), AWKWARD.name
    settled(press(press(panel, "Pin"), "Reset"))
    assert settled(press(panel, "Restore")).scenario == AWKWARD
    report = press(panel, "Download report") and files["report.html"].decode()
    assert "&lt;b&gt;x&lt;/b&gt;" in report and AWKWARD.name not in report
    assert f"{panel.plan.score()['total_yen']:,.0f}" in report and report.count("<img") == 2
    assert not press(panel, "Remove")._toolbar.pins.children


def test_the_map_s_demand_follows_the_plan(toy):
    shown = LiveMap(toy)
    for growth in 0, 1:
        shown.show(lm.Scenario(core_growth=growth, suburb_growth=growth).solve(toy))
        assert shown.view["demand"] == pytest.approx(toy.demand * (1 + growth), abs=1e-3)


def test_a_typed_number_means_what_it_shows(controls):
    typed = {"delivery_loading": "50", "land_price_factor": "7,77"}
    for name, value in typed.items():
        controls.inputs[name].box.value = value
    controls.inputs["center_capacity_t"].widget.value = " 12,500.5 "
    parameters = lm.Parameters(
        delivery_loading=0.5, land_price_factor=7.77, center_capacity_t=12500.5
    )
    assert controls.read() == lm.Scenario(parameters=parameters)
    controls.inputs["transport_loading"].slider.value = 60
    assert controls.read().parameters.transport_loading == 0.6


def test_a_bad_entry_is_named_as_its_control_is(controls):
    controls.inputs["center_minimum_t"].widget.value = "2 t"
    with pytest.raises(ValueError, match=r"Least center size \(t/day\) must be a number"):
        controls.read()
    controls.inputs["delivery_loading"].box.value = "150"
    with pytest.raises(ValueError, match=r"Delivery truck loading \(%\) must be between 0 and 100"):
        controls.read()


def test_the_library_s_refusals_name_the_control_too(toy, quick):
    panel = settled(lm.explore(toy))
    inputs = panel._controls.inputs
    for control, value, said in [
        (inputs["delivery_loading"].box, "0", "Delivery truck loading (%) must be above 0"),
        (inputs["transport_capacity_t"].box, "0", "Transport truck capacity (t) must be above 0"),
        (inputs["center_capacity_t"].widget, "0", "Greatest center size (t/day) must be above 0"),
        (inputs["carbon_price"].box, "-1", "Carbon price (yen/t CO₂) must be at least 0"),
        (inputs["delivery_rate_factor"].box, "1,500", "write it with a point"),
        (inputs["centers"].box, "2.5", "Number of centers must be a whole number"),
        (inputs["centers"].box, "1", "Number of centers is 1, but 2 sites are fixed"),
    ]:
        panel.scenario = lm.Scenario(objective="carbon", fixed=("Z1", "Z2"))
        control.value = value
        settled(panel).pin()
        assert said in panel._status.value and said in panel._notice.value
        assert panel._longer.disabled
    about_a_place = "exponent is fixed open, but is also forbidden"
    assert panel._controls.reword(ValueError(about_a_place)) == about_a_place


def test_a_pin_is_named_in_the_controls_words(tokyo, quick):
    parameters = lm.Parameters(delivery_loading=0.5, land_area_m2=99, center_capacity_t=40_000)
    scenario = lm.Scenario(centers=3, objective="co2", fixed=("Koto",), parameters=parameters)
    panel = settled(lm.explore(tokyo, scenario))
    panel.pin()
    assert list(panel._toolbar.pins.pins)[-1] == (
        "Number of centers: 3; Minimise: CO₂; Fixed open: Koto; Land needed (m² per t/day): 99; "
        "Delivery truck loading (%): 50; Greatest center size (t/day): 40,000"
    )


def test_a_scenario_with_an_unknown_place_changes_no_control(controls):
    with pytest.raises(ValueError, match="Atlantis"):
        controls.show(lm.Scenario(centers=2, forbidden=("Atlantis",)))
    assert controls.read() == lm.Scenario()


def test_a_greyed_carbon_price_raises_no_warning(toy, controls):
    controls.show(lm.Scenario(objective="carbon", carbon_price=5e6))
    controls.inputs["objective"].value = "cost"
    with warnings.catch_warnings(action="error"):
        controls.read().problem(toy)
    controls.inputs["objective"].value = "carbon"
    assert controls.read().carbon_price == 5e6


def test_clicks_fix_forbid_and_free(toy, quick):
    panel = lm.explore(replace(toy, zones=toy.zones.assign(candidate=toy.zones["id"] != "Z8")))
    for fixed, forbidden in ([1], []), ([], [1]), ([], []):
        panel._clicked(1)
        marks = settled(panel)._map.view["marks"]
        assert (marks["fixed"], marks["forbidden"]) == (fixed, forbidden)
        assert panel.scenario.fixed == ("Z2",) * len(fixed)
        assert (1 in panel.plan.sites) == bool(fixed)
    panel._clicked(7)
    assert "No center may open at Z8" in panel._notice.value and not panel.scenario.fixed


def test_it_opens_where_the_baseline_has_no_plan(toy, quick):
    tight = replace(toy, zones=toy.zones.assign(minimum_t=toy.demand.sum() / 2 + 1))
    panel = settled(lm.explore(tight))
    assert panel.plan is None and "No plan can meet the limits" in panel._status.value
    panel.scenario = lm.Scenario(centers=1)
    assert settled(panel)._map.view["marks"]["baseline"] == panel.plan.sites.tolist()


def test_only_an_unedited_tokyo_is_known(toy, tokyo):
    assert which_tokyo(tokyo) == Tokyo(True, False)
    roads = region_of(Tokyo("all", True))
    assert roads.distances is not None and which_tokyo(roads) == Tokyo("all", True)
    edited = [
        toy,
        replace(tokyo, zones=tokyo.zones.assign(land_price=5.0)),
        replace(tokyo, flows=tokyo.flows.assign(tons=1.0)),
        replace(tokyo, center=(35.0, 139.0)),
        replace(roads, distances=roads.distances.assign(km=roads.distances["km"] + 1)),
    ]
    assert [which_tokyo(region) for region in edited] == [None] * len(edited)


def test_a_scenario_reopens_on_the_tokyo_that_it_was_saved_for(toy, tokyo, quick):
    roads, scenario = lm.load_tokyo("all", roads=True), lm.Scenario(centers=2)
    panel = lm.explore(lm.load_tokyo(False))
    panel._toolbar.load("s.json", scenario.to_json(roads).encode())
    assert settled(panel).plan.score() == scenario.solve(roads).score()
    stored = ROOT / "tests" / "released" / "tokyo_scenario.json"
    panel._toolbar.load("s.json", stored.read_bytes())
    assert settled(panel).plan.score() == lm.Scenario.load(stored).solve(tokyo).score()
    panel._toolbar.load("s.json", scenario.to_json(toy).encode())
    assert "another region" in panel._notice.value
    assert which_tokyo(panel.region) == Tokyo(True, False)
    panel.reset()
    assert which_tokyo(settled(panel).region) == Tokyo(False, False)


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


def test_a_site_that_is_no_zone_is_not_counted_as_one():
    zones = pd.DataFrame({"id": ["a", "b"], "x_km": [0, 9], "y_km": [0, 5], "demand": [1, 2]})
    region = lm.read_region(zones, sites=pd.DataFrame({"id": ["a"], "x_km": [3], "y_km": [1]}))
    shown = LiveMap(region)
    shown.show(lm.Scenario(centers=1).solve(region))
    assert shown.ground["served"] == [True, True, False]
    assert shown.view["centers"][0]["about"][0].endswith("3.0 t/day for 2 zones")


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


def pinned(panel):
    return [words(row.children[0].value) for row in panel._toolbar.pins.children[1:]]


def report(panel):
    files = downloads(panel)
    press(panel, "Download report")
    return files["report.html"].decode()


def columns(page):
    heads = re.findall("<thead>.*?</thead>", page)
    return [re.findall('"col">(.*?)</th>', head) for head in heads]


@pytest.mark.parametrize(
    "demand, new_co2, kept_co2, extra_cost",
    [
        ({"prefecture=Saitama": 1.1}, "+15.0%", "+1.5%", "0.015%"),
        ({"prefecture=Saitama": 1.3}, "+18.0%", "+4.6%", "0.17%"),
        ({"core": 0.9}, "+7.4%", "-5.0%", "0.041%"),
    ],
)
def test_a_change_is_told_apart_from_the_move_that_it_causes(
    quick, demand, new_co2, kept_co2, extra_cost
):
    tokyo, scenario = lm.load_tokyo("all"), lm.Scenario(demand_factors=demand)
    panel = settled(lm.explore(tokyo, scenario))
    panel.pin()
    baseline = lm.Scenario().solve(tokyo)
    kept = lm.evaluate(scenario.problem(tokyo), baseline.sites)
    assert f"{kept.score()['co2_t'] / baseline.score()['co2_t'] - 1:+.1%}" == kept_co2
    assert len(panel.plan.tokens) == 1 and not len(kept.tokens)
    kept_cost, new_cost = (f"{plan.value / baseline.value - 1:+.1%}" for plan in (kept, panel.plan))
    on_sites, moved = f"Cost {kept_cost}, CO₂ {kept_co2}", f"Cost {new_cost}, CO₂ {new_co2}"
    totals, page = words(panel._totals.value), words(report(panel))
    assert "on the baseline's sites Change with the new plan" in totals
    assert f"yen {kept_cost} {new_cost} CO2" in totals and f"t {kept_co2} {new_co2}" in totals
    assert f"{on_sites} {moved}" in pinned(panel)[1]
    assert f"baseline's sites This is the baseline {on_sites}" in page
    assert f"new plan This is the baseline {moved}" in page
    less = 1 - kept.score()["co2_t"] / panel.plan.score()["co2_t"]
    tie = f"costs {extra_cost} more than the new plan, and emits {less:.1%} less CO₂"
    assert tie in totals and tie in page


@pytest.mark.parametrize("change", [{}, {"centers": 1}, {"objective": "co2"}])
def test_no_tie_is_claimed_where_there_is_none(tokyo, quick, change):
    totals = words(settled(lm.explore(tokyo, lm.Scenario(**change)))._totals.value)
    assert "tie" not in totals and "Baseline: the cheapest plan with 4 centers" in totals


def test_the_baseline_s_sites_follow_the_rule_and_may_have_no_plan(toy, quick):
    scenario = lm.Scenario(centers=2, assign="cheapest", forbidden=["Z3"])
    panel = settled(lm.explore(toy, scenario))
    sites = lm.Scenario().solve(toy).sites
    others = set(range(8)) - set(sites)
    best = brute_force(scenario.problem(toy), 4, "cheapest", sites, others)
    assert panel._answers.settled.kept.value == pytest.approx(best)
    small = lm.Parameters(center_capacity_t=toy.demand.max() + 1)
    panel.scenario = lm.Scenario(centers=8, parameters=small)
    settled(panel).pin()
    assert "t no plan" in words(panel._totals.value) and "No plan Cost" in pinned(panel)[1]


def test_removing_a_pin_changes_no_reference(toy, quick):
    panel = lm.explore(toy)
    for centers in 2, 3:
        panel.scenario = lm.Scenario(centers=centers)
        settled(panel).pin()
    baseline, _, last = pinned(panel)
    baseline_row, first_pin = panel._toolbar.pins.children[1:3]
    assert [each.description for each in baseline_row.children[1:]] == ["Restore"]
    press(first_pin, "Remove")
    assert pinned(panel) == [baseline, last] and baseline.startswith("Baseline")


def test_roads_are_compared_with_roads(quick):
    scenario = lm.Scenario(centers=2)
    panel = settled(lm.explore(lm.load_tokyo("all"), scenario))
    panel.pin()
    panel._controls.roads.value = True
    settled(panel).pin()
    roads = lm.load_tokyo("all", roads=True)
    was, now = (each.solve(roads).score()["co2_t"] for each in (lm.Scenario(), scenario))
    assert f"t +0.0% {now / was - 1:+.1%}" in words(panel._totals.value)
    assert pinned(panel)[2].startswith(f"Baseline on {roads.name}")
    assert f"CO₂ {now / was - 1:+.1%}" in pinned(panel)[3]
    assert [names[0] for names in columns(report(panel))] == ["Baseline", "Baseline"]
    press(panel._toolbar.pins.children[2], "Restore")
    assert panel.region.distances is None


def test_a_report_has_the_scenario_on_the_screen_once(toy, quick):
    panel = settled(lm.explore(toy))
    assert columns(report(panel)) == [["Baseline"]]
    panel.scenario, panel._toolbar.name.value = lm.Scenario(centers=2), "Two"
    settled(panel).pin()
    assert columns(report(panel)) == [["Baseline", "Two"]]
    panel.scenario = lm.Scenario(centers=3)
    assert columns(report(settled(panel))) == [["Baseline", "Two", "Number of centers: 3"]]
    panel.scenario = lm.Scenario(centers=9)
    assert columns(report(settled(panel))) == [["Baseline", "Two"]]
    assert "on the screen cannot go in a report" in panel._notice.value


def test_a_saved_setting_that_has_no_control_is_shown_and_reset(tokyo, quick):
    scenario = lm.Scenario(
        core_growth=-0.125, assign="cheapest", parameters=lm.Parameters(land_b=100), centers=2
    )
    panel = lm.explore(tokyo)
    panel._toolbar.load("s.json", scenario.to_json(tokyo).encode())
    assert settled(panel).plan.value == scenario.solve(tokyo).value
    for change in "Growth in the core (%): -12.5", "Cheapest center", "premium on land, b: 100":
        assert change in words(panel._totals.value)
    assert settled(press(panel, "Reset")).scenario == lm.Scenario(name="Baseline")
    assert "Changed" not in panel._totals.value
