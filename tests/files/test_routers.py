"""The replies of OSRM and openrouteservice."""

import json

import numpy as np
import pandas as pd
import pytest
from files.helpers import INPUTS, SHOPS
from files.helpers import solve as solve

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SECONDS = "--distance-unit s"


@pytest.mark.parametrize(
    ("flags", "center", "value"),
    [
        ("towns.csv --distances table.json", "Cedar", 60_385),
        ("shops.csv --sites yards.csv --distances square.json", "West", 65_020),
        ("shops.csv --sites yards.csv --distances all.json", "West", 65_020),
    ],
)
def test_a_routers_points_give_its_rows_and_columns(solve, flags, center, value):
    plan = solve("router-order", f"{flags} {SECONDS}")
    assert (plan["names"], plan["value"], plan["warnings"]) == ([center], value, [])


def reply(rows, columns, moved=0.002):
    """Seconds that differ by direction, between points that were moved to a road."""
    seconds = 1000 * abs(np.subtract.outer(1.1 * rows["lon"].to_numpy(), columns["lon"].to_numpy()))
    ends = [
        [{"location": [lon, lat + moved]} for lat, lon in side[["lat", "lon"]].to_numpy()]
        for side in (rows, columns)
    ]
    return {"durations": seconds.tolist(), "sources": ends[0], "destinations": ends[1]}


NUMBERED_YARDS = pd.DataFrame({"id": [*"123"], "lat": 50.02, "lon": [0.2, 0.4, 0.5]})


@pytest.mark.parametrize("shops_first", [True, False])
def test_the_points_tell_the_sides_where_both_count_from_one(shops_first):
    shops, yards = SHOPS.iloc[[2, 0, 1]], NUMBERED_YARDS.iloc[[1, 0, 2]]
    table = reply(shops, yards) if shops_first else reply(yards, shops)
    region = lm.read_region(SHOPS, sites=NUMBERED_YARDS, distances=table, distance_unit="s")
    seconds = abs(1.1 * SHOPS["lon"] - 0.4) if shops_first else abs(1.1 * 0.4 - SHOPS["lon"])
    plan = lm.evaluate(lm.distance_problem(region), ["2"])
    assert plan.value == pytest.approx(1000 * seconds @ SHOPS["demand"])


def test_points_that_are_not_the_places():
    with pytest.warns(UserWarning, match="lies 11 km from it"):
        lm.read_region(SHOPS, distances=reply(SHOPS, SHOPS, 0.1), distance_unit="s")
    unplaced = pd.DataFrame({"id": [*"PQ"]})
    with pytest.warns(UserWarning, match="their order is assumed"):
        lm.read_region(
            SHOPS, sites=unplaced, distances=reply(NUMBERED_YARDS[:2], SHOPS), distance_unit="s"
        )


def test_a_routers_unit(solve):
    flags = "towns.csv --distances matrix.json --centers 1-3"
    for wrong in "", "--distance-unit m", SECONDS:
        error = solve("router-km", f"{flags} {wrong}", "cost")
        assert "Give --distance-unit km to read its `distances`." in error
    plan = solve("router-km", f"{flags} --distance-unit km", "cost")
    assert (plan["centers"], round(plan["value"])) == (3, 576_168)


def test_another_routers_reply_is_told_what_to_convert_to(solve):
    error = solve("valhalla-reply", f"towns.csv --distances matrix.json {SECONDS}")
    assert "OSRM and openrouteservice" in error and "from, to and km" in error
    assert "--distance-unit" not in error
    reply = json.loads((INPUTS / "valhalla-reply" / "matrix.json").read_text())
    legs = pd.DataFrame([leg for row in reply["sources_to_targets"] for leg in row])
    long = legs[["from_index", "to_index"]].replace({0: "Alder", 1: "Birch"})
    long = long.set_axis(["from", "to"], axis=1).assign(km=legs["distance"])
    region = lm.read_region(INPUTS / "valhalla-reply" / "towns.csv", distances=long)
    assert lm.solve(lm.distance_problem(region), 1).value == 127
