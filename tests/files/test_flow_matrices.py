"""Flows as an origin–destination matrix, held to the same flows as a long table."""

import pandas as pd
import pytest
from files.test_public_files import solve as solve

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ZONES = pd.DataFrame({"id": [*"ABC"], "x_km": [0, 30, 70], "y_km": 0})
PORTS = pd.DataFrame({"id": [*"PQ"], "x_km": [0, 90], "y_km": 20})
OD = pd.DataFrame([[1, 20, None], [300, "-", 4000]], [*"PQ"], [*"ABC"])
FLOWS = {("P", "A"): 1, ("P", "B"): 20, ("Q", "A"): 300, ("Q", "C"): 4000}


def tons(region):
    flows = region.flows.set_index(["supply", "zone"])["tons"]
    return flows[flows > 0].to_dict()


@pytest.mark.parametrize("name", ["od.csv", "od-plain.csv", "od-long.csv"])
def test_a_survey(solve, name):
    plan = solve("wide-flows", f"zones.csv --supplies zones.csv --flows {name}", "cost")
    assert (plan["names"], round(plan["value"])) == (["乙県"], 9_638_978)


def test_a_title_that_states_a_period(tmp_path):
    (tmp_path / "od.csv").write_text(f"Tonnes per year\n{OD.to_csv()}")
    with pytest.warns(UserWarning, match="--per year"):
        lm.read_region(ZONES, supplies=PORTS, flows=tmp_path / "od.csv")


@pytest.mark.parametrize(
    "matrix",
    [OD, OD.T, OD.rename_axis("origin"), OD.assign(Total=[21, 4300]).T.assign(Total=1).T],
    ids=["plain", "turned", "corner", "totals"],
)
def test_the_ids_tell_the_origins_and_a_blank_is_none(tmp_path, matrix):
    matrix.to_csv(tmp_path / "od.csv")
    for flows in matrix, tmp_path / "od.csv":
        assert tons(lm.read_region(ZONES, supplies=PORTS, flows=flows)) == FLOWS


def test_a_matrix_may_give_names_in_place_of_ids():
    zones, ports = (places.assign(name="Near " + places["id"]) for places in (ZONES, PORTS))
    matrix = OD.add_prefix("Near ", axis=0).add_prefix("Near ", axis=1)
    for flows in matrix, matrix.T:
        assert tons(lm.read_region(zones, supplies=ports, flows=flows)) == FLOWS


def test_between_zones_the_rows_are_the_origins_unless_the_corner_says_not():
    matrix = pd.DataFrame([[0, 5, 0], [0, 0, 0], [7, 0, 0]], [*"ABC"], [*"ABC"])
    for flows in matrix, matrix.T.rename_axis("destination/origin"):
        region = lm.read_region(ZONES, supplies=ZONES, flows=flows)
        assert tons(region) == {("A", "B"): 5, ("C", "A"): 7}


def test_the_zones_names_do_not_turn_a_matrix_that_uses_their_ids():
    matrix = pd.DataFrame([[0, 5, 0], [0, 0, 7]], [*"AB"], [*"ABC"])
    region = lm.read_region(ZONES.assign(name="Near " + ZONES["id"]), supplies=ZONES, flows=matrix)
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
        lm.read_region(ZONES, supplies=PORTS, **tables)
