"""Parameters: their ranges, and the warnings about them."""

import re
import warnings
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from towns import TOWNS, priced

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def region():
    return lm.read_region(TOWNS)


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


def test_land_price_readings():
    km = np.array([0, 1, 10, 50])
    p = lm.Parameters()
    assert p.land_price(km) == pytest.approx([154.5, 154.5, 114.6, 154.5 - 39.9 * np.log10(50)])
    assert p.land_price(km, "log10_m") == pytest.approx([34.8, 34.8, 3.03, 3.03])
    assert p.land_price(km, "ln_km")[2:] == pytest.approx([154.5 - 39.9 * np.log(10), 3.03])


FRACTIONS = {"exponent", "transport_loading", "delivery_loading"}
ABOVE_ZERO = {"transport_loading", "delivery_loading"} | {
    f"{kind}_capacity_t" for kind in ("transport", "delivery", "center")
}


def refusing(value):
    refused = set()
    for field in fields(lm.Parameters):
        try:
            lm.Parameters(**{field.name: value})
        except ValueError as error:
            assert str(error).startswith(field.name)
            refused.add(field.name)
    return refused - {"land_curve"}


def test_each_field_has_its_range():
    assert refusing(0.5) == set()
    assert refusing(2) == FRACTIONS
    assert refusing(0) == ABOVE_ZERO
    assert refusing(-1) - refusing(None) == {"center_capacity_t", "center_minimum_t"}
