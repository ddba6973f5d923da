"""Pins, reports and saved scenarios."""

import pytest
from conftest import ROOT
from panels import AWKWARD, changed_to, columns, downloads, hurry, pinned, press, report, settled

import locmodel as lm
from locmodel.widgets.tokyos import Tokyo, which_tokyo

quick = pytest.fixture(hurry, name="quick")


def test_pins_are_restored_removed_and_reported(toy, quick):
    panel = changed_to(AWKWARD, toy)
    files, panel._toolbar.name.value = downloads(panel), AWKWARD.name
    settled(press(press(panel, "Pin"), "Reset"))
    assert settled(press(panel, "Restore")).scenario == AWKWARD
    report = press(panel, "Download report") and files["report.html"].decode()
    assert "&lt;b&gt;x&lt;/b&gt;" in report and AWKWARD.name not in report
    assert f"{panel.plan.score()['total_yen']:,.0f}" in report and report.count("<img") == 2
    assert not press(panel, "Remove")._toolbar.pins.children


def test_a_pin_is_named_in_the_controls_words(tokyo, quick):
    parameters = lm.Parameters(delivery_loading=0.5, land_area_m2=99, center_capacity_t=40_000)
    scenario = lm.Scenario(centers=3, objective="co2", fixed=("Koto",), parameters=parameters)
    panel = changed_to(scenario, tokyo)
    panel.pin()
    assert list(panel._toolbar.pins.pins)[-1] == (
        "Number of centers: 3; Minimise: CO₂; Fixed open: Koto; Land needed (m² per t/day): 99; "
        "Delivery truck loading (%): 50; Greatest center size (t/day): 40,000"
    )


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


@pytest.mark.parametrize("name", ["", "Two"])
def test_a_double_click_on_pin_makes_one_row(toy, quick, name):
    panel = changed_to(lm.Scenario(centers=2), toy)
    panel._toolbar.name.value = name
    press(press(panel, "Pin"), "Pin")
    assert list(panel._toolbar.pins.pins) == [name or "Number of centers: 2"]
    panel._toolbar.name.value = "Renamed"
    assert list(press(panel, "Pin")._toolbar.pins.pins) == ["Renamed"]
