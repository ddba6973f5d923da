"""Flows as an origin–destination matrix, and as a long table."""

import pandas as pd
import pytest
from files.helpers import OD, PORTS, THREE_ZONES, tons
from files.helpers import solve as solve
from files.helpers import solve_text as solve_text

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("name", ["od.csv", "od-plain.csv", "od-long.csv"])
def test_a_survey(solve, name):
    plan = solve("wide-flows", f"zones.csv --supplies zones.csv --flows {name}", "cost")
    assert (plan["names"], round(plan["value"])) == (["乙県"], 9_638_978)


FLOWS = {("P", "A"): 1, ("P", "B"): 20, ("Q", "A"): 300, ("Q", "C"): 4000}


@pytest.mark.parametrize(
    "matrix",
    [OD, OD.T, OD.rename_axis("origin"), OD.assign(Total=[21, 4300]).T.assign(Total=1).T],
    ids=["plain", "turned", "corner", "totals"],
)
def test_the_ids_tell_the_origins_and_a_blank_is_none(tmp_path, matrix):
    matrix.to_csv(tmp_path / "od.csv")
    for flows in matrix, tmp_path / "od.csv":
        assert tons(lm.read_region(THREE_ZONES, supplies=PORTS, flows=flows)) == FLOWS


def test_a_matrix_may_give_names_in_place_of_ids():
    zones, ports = (places.assign(name="Near " + places["id"]) for places in (THREE_ZONES, PORTS))
    matrix = OD.add_prefix("Near ", axis=0).add_prefix("Near ", axis=1)
    for flows in matrix, matrix.T:
        assert tons(lm.read_region(zones, supplies=ports, flows=flows)) == FLOWS


def test_between_zones_the_rows_are_the_origins_unless_the_corner_says_not():
    matrix = pd.DataFrame([[0, 5, 0], [0, 0, 0], [7, 0, 0]], [*"ABC"], [*"ABC"])
    for flows in matrix, matrix.T.rename_axis("destination/origin"):
        region = lm.read_region(THREE_ZONES, supplies=THREE_ZONES, flows=flows)
        assert tons(region) == {("A", "B"): 5, ("C", "A"): 7}


def test_the_zones_names_do_not_turn_a_matrix_that_uses_their_ids():
    matrix = pd.DataFrame([[0, 5, 0], [0, 0, 7]], [*"AB"], [*"ABC"])
    region = lm.read_region(
        THREE_ZONES.assign(name="Near " + THREE_ZONES["id"]), supplies=THREE_ZONES, flows=matrix
    )
    assert tons(region) == {("A", "B"): 5, ("B", "C"): 7}


RATES = pd.DataFrame({"id": ["food", "steel"], "transport_cost": 1, "delivery_cost": 2})


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"flows": OD.rename(columns={"C": "c"})}, "unknown id 'c'.*Did you mean 'C'"),
        ({"flows": OD.replace(20, "x")}, "row 1: under 'B', 'x' is not a number"),
        (
            {"flows": pd.concat([OD, OD])},
            "'P' comes twice.*origin, destination, commodity and tons",
        ),
        ({"flows": OD, "commodities": RATES}, "which commodity.*origin, destination, commodity"),
    ],
)
def test_refusals(tables, message):
    with pytest.raises(lm.RegionError, match=message):
        lm.read_region(THREE_ZONES, supplies=PORTS, **tables)


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ("zone,weight / A,5", "--column tons=HEADER"),
        ("zone,Quantity (lbs) / A,5", "in another unit"),
        ("zone,commodity,tons / A,rice,5 / A,All commodities,5", "looks like a sum"),
        ("zone,tons,unit / A,5,kg / B,5,t", "taken as tonnes"),
    ],
)
def test_flows_that_are_not_plain_tonnes_do_not_pass_in_silence(solve_text, flows, message):
    zones = "id,x_km,y_km / A,0,0 / B,0,9"
    assert message in str(solve_text("z.csv --flows f.csv", z=zones, f=flows))
