"""Tables as statistical offices publish them: with subtotals, dashes and codes that repeat."""

import numpy as np
import pandas as pd
import pytest
from files.test_public_files import INPUTS
from files.test_public_files import solve as solve

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CITY = pd.read_csv(INPUTS / "city-and-its-wards" / "towns.csv")
UNRELATED = ["Kou", "North", "Middle", "South", "Otsu", "Hei"]
CENSUS = [901_365, 300_112, 350_846, 250_407, 700_233, 500_981]


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [4, 1, 2, 3, 0, 5]], ids=["above", "below"])
@pytest.mark.parametrize(
    "changes",
    [
        {"lon": [134.9, 135, 135.1, 135.2, 135.5, 135.6]},
        {"name": UNRELATED},
        {"name": UNRELATED, "lon": [134.9, 135, 135.1, 135.2, 135.5, 135.6], "population": CENSUS},
    ],
    ids=["by its name", "by the map", "by the digits"],
)
@pytest.mark.parametrize("per", [None, "year"])
def test_a_city_beside_its_wards(changes, order, per):
    with pytest.warns(
        UserWarning, match=rf"row {order.index(0) + 1} \((甲市|Kou)\): a demand of 90"
    ):
        lm.read_region(CITY.assign(**changes).iloc[order], per=per)


def test_the_wards_alone():
    plan = lm.solve(lm.distance_problem(lm.read_region(CITY[1:])), 1)
    assert (plan.names, round(plan.value, 3)) == (["乙市"], 44_329.437)


@pytest.mark.parametrize("per", [None, "year"])
@pytest.mark.parametrize("unit", [1, 50, 0.25])
def test_round_numbers_that_add_up_by_chance(unit, per):
    rng = np.random.default_rng(0)
    towns = pd.DataFrame(rng.random((300, 2)) * 50, columns=["x_km", "y_km"])
    tons = unit * rng.integers(1, 20, 300)
    assert (tons[:-2] == tons[1:-1] + tons[2:]).any()
    lm.read_region(towns.assign(demand=tons), per=per)


def test_a_dash_for_none(solve):
    assert "give --blank-demand 0 if a blank or a dash means none" in solve(
        "dash-for-zero", "towns.csv"
    )
    plan = solve("dash-for-zero", "towns.csv --blank-demand 0")
    assert (plan["names"], round(plan["value"], 3)) == (["Cedar"], 182.171)


@pytest.mark.parametrize(
    ("flags", "site"),
    [
        ("places.csv", "2"),
        ("outlets.csv", "South"),
        ("blocks.csv --column demand=1", "甲市 (二丁目)"),
    ],
)
def test_a_code_that_repeats_is_no_id(solve, flags, site):
    plan = solve("postcode-taken-for-id", flags)
    assert (plan["sites"], plan["warnings"]) == ([site], [])
    assert plan["value"] == pytest.approx(10.6689 if "demand=1" in flags else 106.689, abs=1e-3)


def test_an_id_that_repeats_is_still_refused():
    outlets = pd.read_csv(INPUTS / "postcode-taken-for-id" / "outlets.csv")
    for table, columns in [
        (outlets, {"id": "Zip"}),
        (outlets.rename(columns={"Zip": "ID"}), None),
        (outlets.iloc[[1, 2, 2]], None),
    ]:
        with pytest.raises(lm.RegionError, match=r"duplicate of row.*--column id="):
            lm.read_region(table, columns=columns)
