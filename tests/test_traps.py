"""Calls that could quietly answer another question than the one asked."""

import re
import warnings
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


def test_a_result_does_not_change():
    region = priced("yen")
    plan = best(region)
    before = repr(plan), plan.zones().to_csv(), lm.expand(plan).cost_yen()
    region.zones.iloc[:] = region.zones.iloc[::-1].to_numpy()
    region.flows["tons"] *= 2
    region.commodities["delivery_cost"] = 1.0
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


SERVE = pd.DataFrame([[0, 4, 9], [4, 0, 5], [9, 5, 0]], list("abc"), list("ABC"))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("operating", pd.Series({"A": 1, "B": 50, "C": 90})),
        ("capacity", pd.Series({"A": 7, "B": 8, "C": 9})),
        ("minimum", pd.Series({"A": 1, "B": 2, "C": 3})),
        ("candidate", pd.Series({"A": True, "B": False, "C": False})),
        ("volume", pd.Series({"a": 1, "b": 2, "c": 3})),
        ("distance", SERVE + np.array([0, 1, 2])),
    ],
)
def test_labels_in_another_order_are_matched(name, values):
    expected = lm.Problem(SERVE, **{"operating": 1, name: values}).fingerprint
    turns = [values.iloc[[2, 0, 1]], *([values.iloc[:, [2, 0, 1]]] if values.ndim == 2 else [])]
    for turned in turns:
        with pytest.warns(UserWarning, match=f"{name} .* matched by label"):
            assert lm.Problem(SERVE, **{"operating": 1, name: turned}).fingerprint == expected


def test_labels_that_cannot_be_matched_are_read_by_position():
    charges = pd.Series({"C": 90, "B": 50, "A": 1})
    for serve, options in [
        (SERVE, {"operating": charges.rename({"A": "Z"})}),
        (SERVE.to_numpy(), {"operating": charges, "capacity": charges.sort_index()}),
        (pd.DataFrame(SERVE.to_numpy()), {"operating": charges.set_axis([2, 1, 0])}),
    ]:
        with pytest.warns(UserWarning, match="read by position"):
            assert lm.Problem(serve, **options).operating.tolist() == [90, 50, 1]
    assert lm.Problem(SERVE, operating=charges.reset_index(drop=True)).operating[0] == 90


def test_a_dict_of_sites_counts_every_key(region):
    with pytest.warns(UserWarning, match="whatever its value: 'B' too"):
        plan = lm.solve(lm.cost_problem(region), 2, fixed={"A": True, "B": False})
    assert plan.names == ["A", "B"]


def priced(currency=None, rates=None, zones=TOWNS, **settings):
    settings |= {"currency": currency} if currency else {}
    commodities = {"id": ["k"], "transport_cost": rates, "delivery_cost": rates}
    return lm.read_region(
        zones,
        commodities=pd.DataFrame(commodities) if rates else None,
        settings=pd.DataFrame(settings.items(), columns=["key", "value"]) if settings else None,
    )


@pytest.mark.parametrize(
    ("options", "prices", "in_force"),
    [
        ({"rates": 0.1}, {}, "floor_price land_a"),
        ({"rates": 0.1, "currency": "EUR"}, {"floor_price": 0.3}, "land_a"),
        ({"rates": 0.1, "zones": TOWNS.assign(land_price=0.1)}, {}, "floor_price"),
        ({"rates": 0.1, "center_x_km": 0, "center_y_km": 0}, {"land_a": 1}, "floor_price land_b land_c"),
        ({"currency": "EUR"}, {"floor_price": 0.3, "land_a": 1}, "transport_cost delivery_cost"),
        ({"rates": 0.1, "currency": "EUR"}, {"floor_price": 0.3, "land_a": 1}, ""),
        ({"rates": 0.1, "currency": "JPY"}, {}, ""),
        ({}, {}, ""),
    ],
)  # fmt: skip
def test_tokyos_prices_beside_other_money_are_named(options, prices, in_force):
    region = priced(**options)
    with warnings.catch_warnings(record=True, action="always") as caught:
        problem = lm.cost_problem(region, lm.Parameters(**prices))
        lm.distance_problem(region)
    assert re.findall(r"(\w+) = \d", " ".join(str(w.message) for w in caught)) == in_force.split()
    assert problem.unit == f"{options.get('currency', 'yen')}/day"
    assert ("yen" in repr(lm.evaluate(problem, ["A"]))) == ("currency" not in options)


def test_freight_that_starts_and_ends_in_one_zone():
    flows = pd.DataFrame({"supply": "S", "zone": [1, 2], "tons": [48, 52]})
    zones, supply = TOWNS.drop(columns="demand"), pd.DataFrame({"id": ["S"], "x_km": 0, "y_km": 0})
    with pytest.warns(UserWarning, match="48% of the freight starts and ends in one zone"):
        lm.cost_problem(lm.read_region(zones, supplies=supply, flows=flows))
    lm.cost_problem(lm.read_region(zones, supplies=supply.assign(y_km=3), flows=flows))


def test_a_printed_plan_names_its_tokyo_and_its_token_centers():
    problem = lm.cost_problem(lm.load_tokyo("all"))
    real, padded = (lm.rmln(problem, centers, starts=200) for centers in (3, 20))
    assert padded.tokens.tolist() == padded.sites[padded.shares < 0.01].tolist() != []
    assert padded.token_minimum >= problem.handled(padded.assignment)[padded.tokens].max()
    for shown in (repr, lm.Solution._repr_html_):
        assert "Token centers" in shown(padded) and "Token centers" not in shown(real)
        assert "Tokyo fitted to all claims" in shown(real)
    assert 'load_tokyo("all")' in repr(lm.load_tokyo())


def test_the_middle_of_a_region_across_180_degrees():
    islands = pd.DataFrame({"name": list("WME"), "lat": -17, "lon": [179, 180, -179], "demand": 1})
    assert lm.read_region(islands).km_from_center()[1] == pytest.approx(0, abs=1e-6)


def test_a_malformed_linear_program_is_not_taken_for_an_infeasible_one(toy, monkeypatch):
    import scipy.optimize

    def malformed(cost, A_eq, **options):  # HiGHS rejects so large a coefficient, with status 2
        return linprog(cost, A_eq=A_eq * 1e30, **options)

    linprog = scipy.optimize.linprog
    monkeypatch.setattr(scipy.optimize, "linprog", malformed)
    with pytest.raises(RuntimeError, match="the pooled model of commodity 0 failed"):
        lm.pooled(lm.evaluate(lm.co2_problem(toy), [0, 1]))


@pytest.mark.parametrize("call", [lm.rmln, lm.solve, lm.solve_pooled, lm.sweep, lm.evaluate])
def test_a_region_in_place_of_a_problem_is_refused_by_name(toy, call):
    with pytest.raises(ValueError, match="expected a Problem, got Region: use cost_problem"):
        call(toy, 2)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_sweep_that_stops_short_of_the_cheapest_number_warns():
    problem = lm.Problem(100 * (1 - np.eye(4)), operating=np.ones(4))  # each center pays its way
    with pytest.warns(UserWarning, match="more may be cheaper"):
        lm.sweep(problem, [1, 2, 3], method="solve")
    assert len(lm.sweep(problem, method="solve")) == 4
    assert len(lm.sweep(problem, method="solve", forbidden=[0])) == 3  # no site is left to open
