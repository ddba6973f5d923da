import json
import threading

import pytest
from conftest import ROOT, brute_force

import locmodel as lm
from locmodel.scenarios.scenario import core, totals
from locmodel.widgets.latest import Latest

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


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"format_version": 2}', b"\xff"])
def test_a_bad_scenario_file(text):
    with pytest.raises(ValueError, match="cannot open this scenario"):
        lm.Scenario.from_json(text)


def test_uniform_growth_changes_no_plan_and_the_core_is_half(tokyo):
    base, grown = (lm.Scenario(core_growth=g, suburb_growth=g).solve(tokyo) for g in (0, 1))
    assert grown.names == base.names == lm.solve(lm.cost_problem(tokyo), 4).names
    assert grown.value == pytest.approx(2 * base.value)
    assert 0.5 <= tokyo.demand[core(tokyo)].sum() / 49_867 < 0.55


def test_only_the_latest_job_runs():
    ran, started, go = [], threading.Event(), threading.Event()
    jobs = Latest(ran.append)
    jobs.submit(lambda give_way: (started.set(), go.wait(), give_way(), ran.append("too late")))
    assert started.wait(300)
    for n in range(50):
        jobs.submit(lambda _, n=n: ran.append(n))
    go.set()
    assert jobs.wait(300) and ran == [49]


def test_the_curve_skips_sizes_that_the_limits_rule_out(toy):
    limit = lm.Parameters(center_capacity_t=0.4 * toy.demand.sum())
    curve = lm.Scenario(parameters=limit).curve(toy)
    assert curve["centers"].tolist()[-1] == 8 and curve["centers"].min() >= 3


def test_changes_are_measured_from_the_baseline(toy):
    base, doubled = (lm.Scenario(core_growth=g, suburb_growth=g).solve(toy) for g in (0, 1))
    assert set(totals(doubled, base)["From baseline"]) == {"+100.0%"}
