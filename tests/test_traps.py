"""Calls that could quietly answer another question than the one asked."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error")
TOWNS = pd.DataFrame(
    {
        "id": [1, 2, 3, 4],
        "name": list("ABCD"),
        "x_km": [0, 10, 20, 90],
        "y_km": 0,
        "demand": [1, 9, 1, 0],
    }
)


@pytest.fixture
def region():
    return lm.read_region(TOWNS)


def best(region):
    return lm.solve(lm.cost_problem(region), 1)


@pytest.mark.parametrize("method", ["rmln", "solve"])
def test_generators_hold_for_every_size(region, method):
    problem, sites = lm.cost_problem(region), {"fixed": iter(["D"]), "forbidden": iter(["B"])}
    table = lm.sweep(problem, iter([1, 2, 3]), method=method, **sites)
    assert all(3 in plan and 1 not in plan for plan in table["sites"]) and len(table) == 3
    assert lm.sweep(problem, method=method, fixed=["A", "B"], forbidden="C")[
        "centers"
    ].tolist() == [2, 3]


def test_generators_elsewhere(region):
    problem = lm.cost_problem(region)
    for start in range(1, 9):
        assert 1 not in lm.replay(problem, 1, start, forbidden=iter(["B"]))[-1].sites
        assert lm.replay(problem, 1, start, fixed=iter(["A"]))[-1].sites == [0]
    assert lm.evaluate(problem, iter(["C", "A"])).names == ["A", "C"]
    assert lm.Problem([[1, 2]], operating=iter([3, 4])).operating.tolist() == [3, 4]


def test_edits_to_the_zones_count(region):
    region.zones.loc[3, "demand"] = 50
    fresh = lm.read_region(TOWNS.assign(demand=[1, 9, 1, 50]))
    assert region.demand.tolist() == [1, 9, 1, 50]
    assert best(region).names == ["D"] and best(region).score() == best(fresh).score()
    region.zones["candidate"] = [True, False, False, False]
    assert best(region).names == ["A"]
    assert best(replace(fresh, zones=fresh.zones.assign(demand=[9, 0, 0, 0]))).names == ["A"]


def test_an_edited_demand_scales_a_zones_flows(toy):
    grown = replace(toy, zones=toy.zones.assign(demand=2 * toy.demand))
    assert best(grown).value == pytest.approx(2 * best(toy).value)
    assert lm.Scenario(core_growth=1, suburb_growth=1).solve(grown).value == pytest.approx(
        4 * lm.Scenario().solve(toy).value
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda z: z.assign(candidate=["yes", "no", "no", "no"]), "True or False.*'yes'"),
        (lambda z: z.assign(candidate=[1, 1, 1, np.nan]), "True or False.*nan"),
        (lambda z: z.assign(demand=[1, np.nan, 1, 1]), r"demand\[1\]"),
        (lambda z: z.iloc[1:], "unknown zone: '1'"),
        (lambda z: pd.concat([z, z.iloc[:1]]), "two zones have the id '1'"),
        (lambda z: pd.concat([z, z.iloc[:1].assign(id="9")]), "'9' has demand but no flows"),
    ],
)
def test_edits_that_cannot_count_are_refused(region, edit, message):
    with pytest.raises(ValueError, match=message):
        best(replace(region, zones=edit(region.zones)))


def test_a_result_does_not_change(region):
    plan = best(region)
    before = repr(plan), plan.zones().to_csv(), lm.expand(plan).cost_yen()
    region.zones.iloc[:] = region.zones.iloc[::-1].to_numpy()
    region.flows["tons"] *= 2
    region.commodities["delivery_cost"] = 1.0
    region = replace(region, currency_assumed=False)
    assert (repr(plan), plan.zones().to_csv(), lm.expand(plan).cost_yen()) == before
    assert best(region).names == ["B"]
    for array in (
        plan.sites,
        plan.assignment,
        plan.problem.candidate,
        region.demand,
        region.candidate,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_a_position_that_is_also_an_id(region):
    problem = lm.cost_problem(region)
    with pytest.warns(UserWarning, match="means C. It is also the id of B") as caught:
        plan = lm.solve(problem, 1, fixed=[2])
    assert plan.names == ["C"] and [w.filename for w in caught] == [__file__]
    assert lm.solve(problem, 1, fixed=["2"]).names == lm.rmln(problem, 1, 9).names == ["B"]
    assert lm.evaluate(problem, plan.sites).names == ["C"]


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("volume", lambda _: lm.Problem([[1, 2]], volume=[3])),
        ("exponent", lambda _: lm.Problem([[1, 2]], exponent=0)),
        ("effort", lambda _: lm.solve(lm.Problem([[1, 2]]), time_limit=1, effort=5)),
        ("land_b", lambda r: lm.cost_problem(r, lm.Parameters(land_b=1))),
        ("transport_loading", lambda r: lm.co2_problem(r, lm.Parameters(transport_loading=1))),
        ("carbon_price", lambda r: lm.Scenario(centers=1, carbon_price=5).solve(r)),
    ],
)
def test_an_argument_with_no_effect(region, name, call):
    with pytest.warns(UserWarning, match=f"{name} has no effect"):
        call(region)


def test_the_fingerprint_feels_every_input():
    km = [[0, 1], [2, 0]]
    base = {"serve": km, "operating": 1, "volume": 1, "distance": km}
    changes = {
        "serve": [[0, 2], [1, 0]], "operating": 2, "exponent": 0.5, "volume": 2,
        "distance": [[0, 2], [1, 0]], "candidate": [1, 0], "capacity": 9, "minimum": 1,
    }  # fmt: skip
    marks = {lm.Problem(**base | {name: value}).fingerprint for name, value in changes.items()}
    assert len(marks | {lm.Problem(**base).fingerprint}) == len(changes) + 1
    for limit in ("capacity", "minimum"):  # its size, and not only that there is one
        assert len({lm.Problem(**base, **{limit: tons}).fingerprint for tons in (1, 2)}) == 2
