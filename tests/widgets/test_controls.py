"""The panel's controls, and the scenario that they stand for."""

import warnings
from dataclasses import replace

import pytest
from panels import changed_to, hurry, press, settled, words

import locmodel as lm
from locmodel.widgets.controls import Controls
from locmodel.widgets.tokyos import Tokyo, region_of, which_tokyo

quick = pytest.fixture(hurry, name="quick")


@pytest.fixture
def controls(toy):
    controls = Controls(toy)
    controls.show(lm.Scenario())
    return controls


def test_an_area_s_controls(tokyo, quick):
    panel = settled(lm.explore(tokyo))
    areas, saitama = panel._controls.areas, "prefecture=Saitama"
    panel._controls.tabs.selected_index = panel._controls.tabs.titles.index("Areas")
    areas.menu.value = "core"
    areas.boxes["land_factors"].box.value = "2"
    areas.menu.value = saitama
    areas.boxes["demand_factors"].box.value = "1,3"
    assert set(tokyo.zones["prefecture"][panel._map.wire.area]) == {"Saitama"}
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
        (inputs["centers"].box, "0", "Number of centers must be at least 1"),
        (inputs["centers"].box, "9", "Number of centers is 9, but only 8 sites may open"),
        (inputs["centers"].box, "2.5", "Number of centers must be a whole number"),
        (inputs["centers"].box, "1", "Number of centers is 1, but 2 sites are fixed"),
    ]:
        panel.scenario = lm.Scenario(objective="carbon", fixed=("Z1", "Z2"))
        control.value = value
        settled(panel).pin()
        assert said in panel._status.value and said in panel._notice.value
        assert panel._longer.disabled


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


def test_a_bad_factor_goes_with_its_area(tokyo, quick):
    panel = lm.explore(tokyo)
    areas = panel._controls.areas
    areas.menu.value = "prefecture=Saitama"
    areas.boxes["demand_factors"].box.value = "30%"
    areas.boxes["land_factors"].box.value = "2"
    assert settled(panel).plan is None and "Demand here (×) must be a number" in panel._status.value
    areas.menu.value = "prefecture=Chiba"
    assert settled(panel).plan and panel.scenario.land_factors == {"prefecture=Saitama": 2}


def test_a_setting_with_no_effect_is_named_as_its_control_is(toy, quick):
    panel = changed_to(lm.Scenario(parameters=lm.Parameters(land_b=100)), toy)
    panel.pin()
    assert "Warning: City premium on land, b has no effect, as" in panel._totals.value
