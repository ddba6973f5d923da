import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from conftest import ROOT, brute_force

import locmodel as lm
from locmodel.scenarios import totals
from locmodel.scenarios.areas import core, zones_in

CHANGED = lm.Scenario(
    name="<b>x</b>", centers=3, objective="carbon", carbon_price=2e6, core_growth=0.5, assign="cheapest",
    fixed=("Z2",), forbidden=("Z5",), parameters=lm.Parameters(exponent=0.6, floor_price=500, land_area_m2=99),
)  # fmt: skip


def test_a_scenario_finds_the_optimum_and_reloads(toy, tokyo, tmp_path):
    plan = CHANGED.solve(toy)
    assert plan.value == pytest.approx(brute_force(CHANGED.problem(toy), 3, "cheapest", [1], [4]))
    CHANGED.save(tmp_path / "s.json", toy)
    assert lm.Scenario.load(tmp_path / "s.json", toy) == CHANGED
    with pytest.raises(FileExistsError):
        lm.Scenario().save(tmp_path / "s.json", toy)
    with pytest.raises(ValueError, match="another region"):
        lm.Scenario.load(tmp_path / "s.json", tokyo)


def test_a_format_1_scenario_still_opens_to_its_answer(toy):
    path = ROOT / "tests" / "released" / "toy_scenario.json"
    answer, plan = json.loads(path.read_text())["answer"], lm.Scenario.load(path, toy).solve(toy)
    assert plan.names == answer.pop("sites")
    assert plan.score() == pytest.approx(answer)


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"format_version": 3}', b"\xff"])
def test_a_bad_scenario_file(text):
    with pytest.raises(ValueError, match="cannot open this scenario"):
        lm.Scenario.from_json(text)


def test_uniform_growth_changes_no_plan_and_the_core_is_half(tokyo):
    base, grown = (lm.Scenario(core_growth=g, suburb_growth=g).solve(tokyo) for g in (0, 1))
    assert grown.names == base.names == lm.solve(lm.cost_problem(tokyo), 4).names
    assert grown.value == pytest.approx(2 * base.value)
    assert 0.5 <= tokyo.demand[core(tokyo)].sum() / 49_867 < 0.55


def test_the_curve_skips_sizes_that_the_limits_rule_out(toy):
    limit = lm.Parameters(center_capacity_t=0.4 * toy.demand.sum())
    curve = lm.Scenario(parameters=limit).curve(toy)
    assert curve["centers"].tolist()[-1] == 8 and curve["centers"].min() >= 3


def test_changes_are_measured_from_the_baseline(toy):
    base, doubled = (lm.Scenario(core_growth=g, suburb_growth=g).solve(toy) for g in (0, 1))
    assert set(totals(doubled, base)["From baseline"]) == {"+100.0%"}


def test_factors_are_those_of_an_edited_table_and_multiply(tokyo):
    saitama, middle = (tokyo.zones["prefecture"] == "Saitama").to_numpy(), core(tokyo)
    assert (saitama & middle).any()
    factors = {"prefecture=Saitama": 1.3, "core": 2}
    each = np.where(saitama, 1.3, 1) * np.where(middle, 2, 1)
    price = lm.cost_problem(tokyo).freight.land_price * each
    flows = tokyo.flows.assign(tons=tokyo.flows["tons"] * each[tokyo.flow_rows("zone")])
    edited = lm.cost_problem(
        replace(tokyo, zones=tokyo.zones.assign(land_price=price), flows=flows)
    )
    asked = lm.Scenario(land_factors=factors, demand_factors=factors).problem(tokyo)
    assert np.allclose(asked.serve, edited.serve) and np.allclose(asked.operating, edited.operating)


def test_a_zones_own_name_comes_first_and_an_unknown_area_is_named(tokyo):
    assert (zones_in(tokyo, "Chiba").sum(), zones_in(tokyo, "prefecture=Chiba").sum()) == (1, 80)
    for area, message in ("prefecture=Osaka", "holds Chiba"), ("county=X", "no column 'county'"):
        with pytest.raises(ValueError, match=message):
            lm.Scenario(forbidden=[area]).solve(tokyo)


def test_a_proof_keeps_the_scenarios_sites_and_a_bare_problem_warns(toy):
    plan = CHANGED.solve(toy, prove=True)
    assert plan.proven and plan.assign == "cheapest" and "Z2" in plan.names
    with pytest.warns(UserWarning, match="prove=True"):
        lm.solve(CHANGED.problem(toy), 3)


def test_a_parameter_with_no_effect_warns_as_in_cost_problem(toy, tokyo, recwarn):
    flat = lm.Parameters(land_b=100)
    lm.Scenario(parameters=flat, land_factors={"core": 2}).solve(tokyo)
    assert not recwarn
    with pytest.warns(UserWarning, match="land_b has no effect"):
        lm.Scenario(parameters=flat).solve(toy)


@pytest.mark.parametrize("centers", [1, 2, 3, 4])
def test_the_first_carbon_price_against_every_plan(toy, centers):
    problem = lm.cost_problem(toy)
    scores = [lm.evaluate(problem, sites).score() for sites in combinations(range(8), centers)]
    (cost, co2), *others = sorted((score["total_yen"], score["co2_t"]) for score in scores)
    prices = [(dearer - cost) / (co2 - cleaner) for dearer, cleaner in others if cleaner < co2]
    expected = pytest.approx(min(prices)) if prices else None
    assert lm.Scenario(centers=centers).first_carbon_price(toy) == expected


def test_only_a_scenario_with_areas_needs_format_2(toy):
    with_areas = replace(CHANGED, demand_factors={"core": 2})
    for scenario, version in (CHANGED, 1), (with_areas, 2):
        text = scenario.to_json(toy)
        assert json.loads(text)["format_version"] == version
        assert lm.Scenario.from_json(text, toy) == scenario
    with pytest.raises(ValueError, match="it is not a scenario file"):
        lm.Scenario.from_json("id,demand\nA,1\n")


def wards(toy, letters="NNNNSSSS", **columns):
    return replace(toy, zones=toy.zones.assign(ward=list(letters), **columns))


@pytest.mark.parametrize(
    "use, area",
    [
        ({"forbidden": ["ward=N"]}, "ward=N"),
        ({"land_factors": {"ward=N": 2}}, "ward=N"),
        ({"demand_factors": {"ward=N": 2}}, "ward=N"),
        ({"fixed": ["town a"]}, "town a"),
        ({"forbidden": ["town a"]}, "town a"),
        ({"forbidden": ["suburbs"], "centers": 1}, "suburbs"),
        ({"core_growth": 0.5}, "the core"),
    ],
)
def test_a_scenario_is_refused_where_its_areas_hold_other_zones(toy, use, area):
    names = [f"town {letter}" for letter in "abcdefgh"]
    region, scenario = wards(toy, name=names, land_price=5.0), lm.Scenario(**use)
    far = tuple(region.points(region.zones)[region.km_from_center().argmax()])
    regrouped = replace(wards(region, "SSNNNNSS", name=names[::-1]), center=far)
    text = scenario.to_json(region)
    with pytest.raises(ValueError, match=f"{area!r} held other zones"):
        lm.Scenario.from_json(text, regrouped)
    assert lm.Scenario.from_json(text, region) == lm.Scenario.from_json(text) == scenario
    assert lm.Scenario.from_json(lm.Scenario().to_json(region), regrouped) == lm.Scenario()


def test_a_file_with_no_record_of_its_areas_warns_if_its_answer_has_changed(toy, recwarn):
    scenario = lm.Scenario(centers=2, forbidden=["ward=N"])
    saved = json.loads(scenario.to_json(wards(toy)))
    del saved["areas"]  # as the releases wrote it
    assert lm.Scenario.from_json(json.dumps(saved), wards(toy)) == scenario and not recwarn
    with pytest.warns(UserWarning, match="have its areas changed"):
        assert lm.Scenario.from_json(json.dumps(saved), wards(toy, "SSSSNNNN")) == scenario
    del saved["answer"]  # a file that a user wrote need not have one
    assert lm.Scenario.from_json(json.dumps(saved), wards(toy)) == scenario


def test_a_curve_starts_at_the_fixed_sites_and_ends_when_told_to_stop(toy):
    scenario, stops = lm.Scenario(fixed=["Z1", "Z2"], forbidden=["Z8"]), iter([False, False, True])
    assert scenario.curve(toy)["centers"].tolist() == [2, 3, 4, 5, 6, 7]
    assert scenario.curve(toy, lambda: next(stops))["centers"].tolist() == [2, 3]
