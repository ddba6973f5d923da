"""Long tables of distances, and the pairs that have no route."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from files.helpers import ORIGINS, SQUARE, TWO_ZONES, YARDS, YEARLY, ZONES, assert_is, long

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    "headers",
    [
        ("from", "to", "km"),
        ("InputID", "TargetID", "Distance"),
        ("facility", "customer", "dist_km"),
        ("origin_id", "destination_id", "Total_Kilometers"),
    ],
)
def test_long_tables(headers):
    assert_is(lm.read_region(ZONES, distances=long(SQUARE, headers)), SQUARE)
    for sites in (None, pd.DataFrame({"site": [*"PQR"]})):
        for table in (long(YARDS, headers), long(YARDS.T, headers)):
            assert_is(lm.read_region(ZONES, sites=sites, distances=table), YARDS)


def test_distances_may_name_places_by_another_column(tmp_path):
    zones = ZONES.assign(ID=[4, 3, 2, 1]).rename(columns={"demand": "POP2000"})
    sites = pd.DataFrame({"OBJECTID": [1, 2, 3], "NAME": [*"PQR"]})
    table = long(YARDS, ("name", "DestinationName", "distance"))
    assert_is(lm.read_region(zones, sites=sites, distances=table, columns={"from": "name"}), YARDS)


def test_without_coordinates_all_but_the_map_works():
    region = lm.read_region(ZONES, distances=SQUARE, distance_unit="km")
    assert not region.located
    assert lm.Scenario(centers=1, suburb_growth=1).solve(region).problem.volume.tolist() == [
        2,
        40,
        600,
        4000,
    ]
    with pytest.raises(ValueError, match="coordinates"):
        lm.plot_map(lm.rmln(lm.co2_problem(region), 2, 20))


@pytest.mark.parametrize("seed", range(8))
def test_no_plan_uses_a_blank_pair(seed):
    rng = np.random.default_rng(seed)
    km = rng.integers(5, 60, (6, 9)).astype(float)
    km[rng.random(km.shape) < 0.45] = np.inf
    km[rng.integers(0, 6, 9), range(9)] = km[rng.integers(0, 6, 9), range(9)] = 30
    zones = pd.DataFrame({"id": [f"z{n}" for n in range(9)], "demand": rng.integers(0, 4, 9)})
    table = pd.DataFrame(km, [f"s{n}" for n in range(6)], zones["id"]).replace(np.inf, np.nan)
    region = lm.read_region(zones, distances=table, distance_unit="km")
    free = lm.Parameters(delivery_rate_factor=0)
    for size in (1, 2, 3, 4):
        nearest = [km[list(sites)].min(axis=0) for sites in combinations(range(6), size)]
        values = [row @ zones["demand"] for row in nearest if np.isfinite(row).all()]
        for problem in (lm.distance_problem(region), lm.cost_problem(region, free)):
            for rule in ("nearest", "cheapest"):
                if not values:
                    with pytest.raises(ValueError, match=r"no route serves z\d"):
                        lm.solve(problem, size, rule)
                    continue
                plan = lm.solve(problem, size, rule)
                assert plan.proven and np.isfinite(km[plan.assignment[:9] - 9, range(9)]).all()
                assert problem.freight.priced or plan.value == min(values)


def test_a_blank_bars_one_direction_for_every_caller():
    table = SQUARE.astype(object)
    table.loc["D", "A"] = "N/A"
    region = lm.read_region(ZONES, distances=table, distance_unit="km")
    problem = lm.cost_problem(region)
    assert lm.rmln(problem, 1, 30).names == lm.Scenario(centers=1).solve(region).names == ["A"]
    for call in (
        lambda: lm.evaluate(problem, ["D"]),
        lambda: lm.rmln(problem, 1, 5, fixed=["D"]),
        lambda: lm.Scenario(centers=1, fixed="D").solve(region),
    ):
        with pytest.raises(ValueError, match="no route serves A from D"):
            call()


def test_a_blank_inbound_leg_bars_the_site():
    inbound = pd.DataFrame([[1, 1, 1, None]], ["port"], [*"ABCD"])
    supplies = pd.DataFrame({"id": ["port"]})
    region = lm.read_region(
        ZONES, supplies=supplies, distances=pd.concat([SQUARE, inbound]), distance_unit="km"
    )
    assert lm.solve(lm.cost_problem(region), 1).names == ["A"]
    assert lm.solve(lm.distance_problem(region), 1).names == ["D"]
    with pytest.raises(ValueError, match=r"no route serves A.* from D"):
        lm.evaluate(lm.cost_problem(region), ["D"])


def test_the_longest_trip_is_to_a_zone_with_demand():
    region = lm.read_region(ZONES.assign(demand=[1, 1, 2, 0]), distances=SQUARE)
    score = lm.evaluate(lm.distance_problem(region), ["A"]).score()
    assert (score["mean_distance"], score["max_distance"]) == ((11 + 2 * 12) / 4, 12)


def test_a_zone_that_nothing_reaches_is_named():
    with pytest.warns(UserWarning, match="no other site reaches C"):
        region = lm.read_region(ZONES, distances=YARDS.assign(C=None))
    with pytest.raises(ValueError, match="no site has a route that serves C"):
        lm.distance_problem(region)
    with pytest.warns(UserWarning, match=r"no entry for 1 pair \(P to A\)"):
        region = lm.read_region(ZONES, distances=long(YARDS).iloc[1:])
    assert lm.solve(lm.distance_problem(region), 1, forbidden=["Q"]).names == ["R"]


def test_roads_may_be_asymmetric_and_defaults_are_reported():
    zones = pd.DataFrame({"name": ["A", "B"], "x_km": [0, 3], "y_km": [0, 4], "demand": [1, 10]})
    supplies = pd.DataFrame({"id": ["S", "T"], "x_km": 0, "y_km": 0})
    legs = [
        ("A", "B", 7),
        ("B", "A", 9),
        ("S", "A", 1),
        ("B", "S", 20),
        ("T", "A", 2),
        ("T", "B", 6),
    ]
    region = lm.read_region(
        zones, supplies=supplies, distances=pd.DataFrame(legs, columns=["from", "to", "km"])
    )
    assert region.flows["supply"].tolist() == ["S", "T"]
    score = lm.evaluate(lm.cost_problem(region), ["A"]).score()
    assert score["delivery_yen"] == 10 * 7 * 320
    assert score["transport_yen"] == (1 * 1 + 10 * 2) * 90
    assert score["operating_yen"] == pytest.approx(11 * (3.03 * 135 + 39.4 * 107))
    for word in "one way", "nearest supply", "no commodities", "floor":
        assert word in repr(region)


def test_an_origin_with_a_zones_id_shares_its_roads():
    roads = pd.DataFrame({"from": ["N", "Port", "Port"], "to": ["S", "N", "S"], "km": [35, 44, 56]})
    tables = {"supplies": ORIGINS, "flows": YEARLY, "per": "year"}
    region = lm.read_region(TWO_ZONES, distances=roads, **tables)
    assert lm.cost_problem(region).freight.inbound_km.tolist() == [[0, 44], [35, 56]]
    with pytest.raises(lm.RegionError, match="'Port' to 'N' is missing"):
        lm.read_region(TWO_ZONES, distances=roads[:1], **tables)
    with pytest.warns(UserWarning, match="has a zone's id"):
        lm.read_region(
            TWO_ZONES, distances=roads, **tables | {"supplies": ORIGINS.assign(y_km=[29, 0])}
        )


@pytest.mark.parametrize(
    "headers",
    [
        ("name", "DestinationName", "distance"),
        ("facility", "GEOID", "dist_km"),
        ("IN_FID", "NEAR_FID", "NEAR_DIST"),
        ("from_id", "to_id", "travel_time_p50"),
    ],
)
def test_headers_of_long_tables(headers):
    table = long(YARDS, headers).assign(ObjectID=range(YARDS.size))
    sites = pd.DataFrame({"id": YARDS.index})
    assert_is(lm.read_region(ZONES, sites=sites, distances=table), YARDS)


def test_lost_zeros_are_traced_to_their_column():
    zones = ZONES.assign(GEOID=["01", "02", "03", "04"])
    table = long(SQUARE.set_axis([1, 2, 3, 4]).set_axis([1, 2, 3, 4], axis=1))
    with pytest.raises(lm.RegionError, match="Did you mean '01'"):
        lm.read_region(zones, distances=table)


def test_ids_that_were_saved_as_floats(tmp_path):
    matrix = SQUARE.set_axis([1, 2, 3, 4]).set_axis([1, 2, 3, 4], axis=1)
    long(matrix).astype(float).to_csv(tmp_path / "od.csv", index=False)
    assert_is(lm.read_region(ZONES.assign(id=matrix.index), distances=tmp_path / "od.csv"), matrix)


def test_a_null_from_a_gis_is_no_route():
    roads = long(SQUARE).astype(str).replace("12", "<Null>")
    with pytest.raises(ValueError, match="C"):
        lm.evaluate(lm.distance_problem(lm.read_region(ZONES, distances=roads)), ["A"])
