"""Tables of zones and sites: their headers, ids, names, coordinates and limits."""

import numpy as np
import pandas as pd
import pytest
from files.helpers import (
    CLEAN,
    INPUTS,
    PLACED,
    SQUARE,
    TWO_ZONES,
    ZONES,
    assert_is,
    only_warning,
    read_text,
    write,
)
from files.helpers import solve as solve

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_sites_that_are_zones_and_sites_that_only_share_a_name():
    sites = PLACED.iloc[[1, 2]].drop(columns="demand").assign(lat=[36.2, 36.35], capacity_t=[9, 99])
    region = lm.read_region(PLACED, sites=sites)
    assert region.zones["id"][region.candidate].tolist() == ["B", "site C"]
    assert lm.cost_problem(region).capacity[region.candidate].tolist() == [9, 99]
    by_name = lm.read_region(PLACED.assign(id=[7, 8, 9, 10]), sites=pd.DataFrame({"name": ["D"]}))
    assert by_name.located and by_name.candidate.tolist() == [False, False, False, True]


def test_a_site_lies_in_its_own_territory():
    sites = pd.DataFrame(
        {"id": [*"PQR"], "lat": [36.1, 36.11, 36.3], "lon": [139.4, 139.45, 139.2]}
    )
    plan = lm.solve(lm.cost_problem(lm.read_region(PLACED, sites=sites)), 2, "cheapest")
    assert plan.assignment[4:].tolist() == [4, 4, 6]


def test_one_name_with_two_ids():
    zones = PLACED.assign(name=[*"AABC"], id=[5, 6, 7, 8])
    assert lm.read_region(zones).names == [*"AABC"]  # a region's own table reads back unchanged
    assert lm.read_region(zones.rename(columns={"demand": "POP"})).names == [
        "A (5)",
        "A (6)",
        "B",
        "C",
    ]


def test_two_columns_that_could_be_meant():
    zones = PLACED.drop(columns="demand").assign(**{"Pop 2010": 1, "Pop 2020": ZONES["demand"]})
    with pytest.raises(
        lm.RegionError, match=r"'Pop 2010' and 'Pop 2020'.*--column 'demand=Pop 2010'"
    ):
        lm.read_region(zones)
    assert lm.read_region(zones, columns={"demand": "pop 2020"}).demand.tolist() == [
        1,
        20,
        300,
        4000,
    ]
    assert lm.read_region(zones, columns={"demand": 1}).demand.tolist() == [1] * 4


def test_a_column_applies_to_each_table_that_has_it(tmp_path):
    write(tmp_path, zones="k,u,v,w\nA,36,139,5\n", sites="k,u,v\nP,36.1,139\n")
    columns = {"id": "k", "lat": "u", "lon": "v", "demand": "w"}
    plan = lm.solve(lm.distance_problem(lm.read_region(tmp_path, columns=columns)), 1)
    assert plan.names == ["P"] and plan.value == pytest.approx(5 * 11.12, rel=1e-3)


def test_a_likely_header_changes_no_file_that_was_read_without_it():
    extras = {
        "customer_id": [*"wxyz"],
        "population": 1,
        "capacity": 1,
        "x": 0,
        "y": 0,
    }
    with pytest.warns(UserWarning, match="sets no limit"):
        region, plain = lm.read_region(PLACED.assign(**extras)), lm.read_region(PLACED)
    assert region.zones["id"].tolist() == [*"ABCD"]
    assert lm.cost_problem(region).fingerprint == lm.cost_problem(plain).fingerprint
    labelled = PLACED.rename(columns={"name": "id"}).assign(store_name="s")
    assert lm.read_region(labelled).names == [*"ABCD"]


def test_limits_and_the_land_floor():
    zones = PLACED.assign(capacity_t=[None, 5, 6.5, None], minimum_t=[1, None, None, None])
    problem = lm.cost_problem(lm.read_region(zones), lm.Parameters(center_capacity_t=9))
    assert (problem.capacity.tolist(), problem.minimum.tolist()) == ([9, 5, 6.5, 9], [1, 0, 0, 0])
    with pytest.raises(ValueError, match="B would handle 4,321 t/day, above its capacity of 5"):
        lm.evaluate(problem, ["B"])
    with pytest.warns(UserWarning, match="capacity_t holds no number"):
        assert not lm.cost_problem(lm.read_region(PLACED.assign(capacity_t="large"))).limited
    settings = {"key": ["center_lat", "center_lon", "land_floor_km"], "value": [36.1, 139.1, 10]}
    prices = lm.cost_problem(
        lm.read_region(PLACED, settings=pd.DataFrame(settings))
    ).freight.land_price
    assert prices == pytest.approx([3.03 + 39.9, 3.03, 3.03, 3.03])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("010", "007", "row 3, column id: '007' is a duplicate of row 2"),
        (",20", ",", "row 3, column demand: the number is missing"),
        (",20", ",-20", "row 3, column demand: -20 is negative"),
        (",20", ",nan", "row 3, column demand: 'nan' is not a number"),
        (",20", ",1,200", "row 3: 6 cells under 5 headers"),
        ("35.4,139.6", "139.6,35.4", "row 3, column lat: .*swapped"),
        ("1000\n", "1000\nTotal,,,,2254.5\n", "row 5, column id: 'Total' marks a totals row"),
        ("1000\n", "1000\n,,,,2254.5\n", "row 5, column id: .*total"),
        ("lon,", "east,", "row 1: no column lon"),
        ("demand", "demand (kg/day)", "another unit"),
        ("name", "LAT", "could each be lat"),
        ("NA", '"NA', "quotation mark"),
        ("demand", "size", "no demand among: size.*--column demand=size"),
    ],
)
def test_bad_zones(tmp_path, old, new, message):
    with pytest.raises(lm.RegionError, match=f"places.csv.*{message}"):
        read_text(tmp_path, CLEAN.format("B").replace(old, new))


def test_only_candidates_open(toy):
    region = lm.read_region(toy.zones.assign(demand=5, candidate=["no"] * 5 + ["yes"] * 3))
    problem = lm.cost_problem(region)
    for plan in lm.rmln(problem, 2, 50), lm.solve(problem, 2), lm.solve(problem, 2, "cheapest"):
        assert plan.sites.min() >= 5


def test_great_circle(tmp_path):
    region = read_text(tmp_path, "id,lat,lon,demand\nA,0,10,1\nB,0,100,1\n")
    assert lm.cost_problem(region).distance[0, 1] == pytest.approx(np.pi / 2 * 6371, rel=1e-5)


def test_a_code_that_was_an_id_still_is(solve):
    flags = "areas.geojson --column demand=JINKO --fixed '999 (135.005)'"
    assert solve("census-boundary-names", flags)["names"][0].startswith("甲町")


def test_xcoor_and_ycoor_ask_for_their_unit():
    zones = TWO_ZONES.rename(columns={"x_km": "Xcoor", "y_km": "Ycoor"}).assign(demand=1, Xcoor=500)
    with pytest.raises(lm.RegionError, match="--distance-unit km"):
        lm.read_region(zones)


@pytest.mark.parametrize("column", ["land_price", "capacity_t", "minimum_t"])
def test_a_sites_own_value_overrides_its_zones_and_a_blank_does_not(column):
    zones = TWO_ZONES.assign(demand=1, **{column: [5, 6]})
    region = lm.read_region(zones, sites=TWO_ZONES.assign(**{column: [9, None]}))
    assert region.zones[column].tolist() == [9, 6]


def test_a_column_that_may_mark_the_candidates_warns():
    with pytest.warns(UserWarning, match="--column candidate=is_candidate"):
        lm.read_region(TWO_ZONES.assign(demand=1, is_candidate=["Y", "N"]))


def test_both_coordinates_in_one_cell(solve):
    assert "'lat_long' seems to hold both coordinates. Split it" in solve(
        "lat-lon-in-one-cell", "towns.csv"
    )


def test_the_one_column_of_numbers_is_offered_as_demand():
    with pytest.raises(lm.RegionError, match="--column 'demand=Annual sales'"):
        lm.read_region(PLACED.rename(columns={"demand": "Annual sales"}).assign(state="OH"))


def test_the_header_is_found_under_a_row_of_labels(tmp_path):
    text = "Town,Population,Area\n" + ZONES.to_csv(index=False)
    (tmp_path / "z.csv").write_text(text)
    assert_is(lm.read_region(tmp_path / "z.csv", distances=SQUARE), SQUARE)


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


def test_every_word_for_yes_and_no():
    words = ["1", "TRUE", "yes", "Y", "はい", "○", "0", "False", "no", "n", "いいえ", "×"]
    zones = pd.DataFrame({"name": words, "x_km": range(12), "y_km": 0, "demand": 1})
    assert (
        lm.read_region(zones.assign(candidate=words)).candidate.tolist() == [True] * 6 + [False] * 6
    )


@pytest.mark.parametrize("demand", ["demand", "Population"])
def test_one_header_never_decides_whether_another_counts(demand):
    zones = PLACED.rename(columns={"name": "id", "demand": demand})
    limits = {"Minimum (t)": 10, "Capacity (t)": 5000, "Store name": [*"wxyz"]}
    region = lm.read_region(zones.assign(**limits))
    problem = lm.cost_problem(region)
    assert (problem.minimum.tolist(), problem.capacity.tolist()) == ([10] * 4, [5000] * 4)
    assert region.names == region.zones["Store name"].tolist() == [*"wxyz"]


def test_a_column_that_is_nearly_a_least_size_warns_and_its_remedy_works():
    zones = PLACED.assign(Minimum=10)
    assert "--column minimum_t=Minimum" in only_warning(zones)
    region = lm.read_region(zones, columns={"minimum_t": "Minimum"})
    assert region.zones["minimum_t"].tolist() == [10] * 4


def test_a_place_may_be_called_sum_unless_its_cells_are_a_totals():
    zones = PLACED.assign(name=["LAT", "SUM", "ID", "LON"])
    assert lm.read_region(zones).names == ["LAT", "SUM", "ID", "LON"]
    with pytest.raises(lm.RegionError, match="'SUM' marks a totals row"):
        lm.read_region(zones.assign(demand=[1, 7, 2, 4]))


def test_a_zone_called_id_is_not_the_header_of_the_sites(tmp_path):
    zones = PLACED.assign(name=["WA", "ID", "MT", "OR"])
    for header in "site", "ID":
        sites = write(tmp_path, sites=f"{header}\nID\nMT\n") / "sites.csv"
        assert lm.read_region(zones, sites=sites).candidate.tolist() == [False, True, True, False]
