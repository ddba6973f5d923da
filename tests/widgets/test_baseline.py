"""What the panel measures a change from."""

import re
from dataclasses import replace

import pytest
from bavaria import CAPACITY, PRICES, bavaria, priced
from conftest import brute_force
from panels import changed_to, columns, hurry, pinned, press, report, settled, words

import locmodel as lm

quick = pytest.fixture(hurry, name="quick")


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
    panel = changed_to(scenario, tokyo)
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
    totals = words(changed_to(lm.Scenario(**change), tokyo)._totals.value)
    assert "tie" not in totals and "Baseline is the cheapest plan with 4 centers" in totals


def test_the_baseline_s_sites_follow_the_rule_and_may_have_no_plan(toy, quick):
    scenario = lm.Scenario(centers=2, assign="cheapest")
    panel = changed_to(scenario, toy)
    sites = lm.Scenario().solve(toy).sites
    others = set(range(8)) - set(sites)
    best = brute_force(scenario.problem(toy), 4, "cheapest", sites, others)
    assert panel._answers.settled.kept.value == pytest.approx(best)
    small = lm.Parameters(center_capacity_t=toy.demand.max() + 1)
    panel.scenario = lm.Scenario(centers=8, parameters=small)
    settled(panel).pin()
    assert "t no plan" in words(panel._totals.value) and "No plan Cost" in pinned(panel)[1]


def test_roads_are_compared_with_roads(quick):
    scenario = lm.Scenario(centers=2)
    panel = changed_to(scenario, lm.load_tokyo("all"))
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


def cost_change(scenario, baseline, region):
    now, was = (each.solve(region).score()["total_yen"] for each in (scenario, baseline))
    return f"{now / was - 1:+.1%}"


def type_in(panel, **texts):
    for name, text in texts.items():
        panel._controls.inputs[name].box.value = str(text)
    return settled(panel)


def test_the_opening_scenario_is_the_baseline_and_reset_returns_to_it(quick):
    region = bavaria()
    panel = settled(lm.explore(region, priced()))
    assert words(panel._totals.value).count("+0.0% +0.0%") == 5
    assert "Its settings are Building rent (EUR/m²·day): 0.2" in panel._totals.value
    type_in(panel, delivery_rate_factor=1.2).pin()
    change = cost_change(priced(delivery_rate_factor=1.2), priced(), region)
    assert change.startswith("+") and f"{change} CO2" in words(panel._totals.value)
    assert pinned(panel)[1].startswith("Delivery rate (×): 1.2 ")
    page = report(panel)
    assert f"Cost {change}" in page
    assert not re.search("Tokyo|yen", re.sub('src="[^"]*"', "", page) + panel._totals.value)
    assert settled(press(panel, "Reset")).scenario == priced()


def test_a_new_baseline_leaves_the_pins_with_their_own(quick):
    region = bavaria()
    panel = settled(lm.explore(region, priced()))
    type_in(panel, centers=3).pin()
    before = pinned(panel)
    type_in(panel, floor_price=0.4)
    for _ in range(2):  # a double click
        settled(press(panel, "Set as baseline"))
    assert "Changed" not in panel._totals.value and "Baseline (2) is" in panel._totals.value
    type_in(panel, centers=2).pin()
    assert pinned(panel)[:2] == before and pinned(panel)[2].startswith("Baseline (2) on Bavaria")
    change = cost_change(priced(2, floor_price=0.4), priced(3, floor_price=0.4), region)
    assert f"Cost {change}" in pinned(panel)[3]
    assert columns(report(panel)) == [
        ["Baseline", "Number of centers: 3"],
        ["Baseline (2)", "Number of centers: 2"],
    ]
    panel.reset()
    assert panel.scenario == replace(priced(3, floor_price=0.4), name="Baseline (2)")


def test_a_baseline_set_on_roads_is_planned_afresh_on_straight_lines(quick):
    panel = lm.explore(tokyo := lm.load_tokyo("all"))
    panel._controls.roads.value, panel._toolbar.name.value = True, "Two"
    settled(press(type_in(panel, centers=2), "Set as baseline"))
    panel._controls.roads.value = False
    baseline = settled(panel)._map.view["marks"]["baseline"]
    assert baseline == lm.Scenario(centers=2).solve(tokyo).sites.tolist()
    assert "Baseline: Two is the cheapest plan with 2 centers" in panel._totals.value
    assert press(panel, "Reset").region.distances is not None


@pytest.mark.parametrize("limit_is_in_the_data", [True, False])
def test_it_neither_opens_on_nor_resets_to_no_plan(quick, limit_is_in_the_data):
    region, scenario = bavaria(), priced(center_capacity_t=CAPACITY)
    workable = replace(scenario, centers=scenario.feasible_centers(region))
    if limit_is_in_the_data:
        panel = lm.explore(replace(region, zones=region.zones.assign(capacity_t=CAPACITY)))
    else:
        panel = lm.explore(region, scenario)
    assert len(settled(panel).plan.sites) == workable.centers > 4
    assert "No plan was found with 4 centers" in panel._advice_text.value
    assert type_in(panel, centers=4).plan is None  # the user's own choice is left alone
    assert len(settled(press(panel, "Reset")).plan.sites) == workable.centers


def test_where_no_number_of_centers_has_a_plan_the_first_plan_is_the_baseline(quick):
    panel = settled(lm.explore(bavaria(), priced(center_capacity_t=100)))
    assert panel.plan is None and "Munich needs 300" in panel._status.value
    type_in(panel, center_capacity_t=900)
    assert panel._map.view["marks"]["baseline"] == panel.plan.sites.tolist()
    assert settled(press(panel, "Reset")).scenario == priced(center_capacity_t=900)


def test_a_price_in_yen_is_told_until_the_scenario_and_its_baseline_are_rid_of_it(quick):
    panel = settled(lm.explore(bavaria()))

    def warnings():
        """In the panel, after a download, and in the report."""
        texts = [words(report(panel)), words(panel._totals.value)]
        assert not re.search("--set|land_a|Tokyo", "".join(texts))
        return [
            re.findall("in ([a-z ]+) these defaults are still in yen: ", text) for text in texts
        ]

    assert warnings() == [["this scenario"], ["this scenario and its baseline"]]
    assert "Building rent (39.4); Price of rural land, a (3.03)" in panel._totals.value
    assert "under Prices and Research" in panel._totals.value
    type_in(panel, **PRICES)
    assert warnings() == [["this scenario", "the baseline"], ["the baseline"]]
    settled(press(panel, "Set as baseline"))
    assert warnings() == [[], []]
    type_in(panel, floor_price=39.4).pin()
    assert warnings() == [["this scenario"], ["this scenario"]]


def test_default_freight_rates_are_in_yen_too(quick):
    panel = settled(lm.explore(bavaria(commodities=None), priced()))
    assert "still in yen: the freight rates. Give your freight rates" in panel._totals.value


@pytest.mark.parametrize("rent", [0.0004, 0.2, 39.4, 7000])
def test_a_slider_suits_the_baseline(quick, rent):
    opened = settled(lm.explore(bavaria(), priced(floor_price=rent)))
    typed = settled(press(type_in(lm.explore(bavaria()), floor_price=rent), "Set as baseline"))
    for panel in opened, typed:
        slider = panel._controls.inputs["floor_price"].slider
        assert panel.scenario.parameters.floor_price == rent
        assert 1.5 * rent < slider.max < 6 * rent and slider.step < rent / 20
        assert slider.value == pytest.approx(rent, abs=slider.step)
        slider.value += slider.step
        assert rent < settled(panel).scenario.parameters.floor_price < 1.1 * rent
