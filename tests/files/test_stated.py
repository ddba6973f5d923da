"""What a file says about itself is used, or else gets a warning."""

import json
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from files.test_public_files import INPUTS
from files.test_public_files import solve as solve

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


SHOPS = pd.DataFrame({"id": [*"123"], "lat": 50, "lon": [0.1, 0.3, 0.7], "demand": [1, 10, 100]})
YARDS = pd.DataFrame({"id": [*"123"], "lat": 50.02, "lon": [0.2, 0.4, 0.5]})


@pytest.mark.parametrize("shops_first", [True, False])
def test_the_points_tell_the_sides_where_both_count_from_one(shops_first):
    shops, yards = SHOPS.iloc[[2, 0, 1]], YARDS.iloc[[1, 0, 2]]
    table = reply(shops, yards) if shops_first else reply(yards, shops)
    region = lm.read_region(SHOPS, sites=YARDS, distances=table, distance_unit="s")
    seconds = abs(1.1 * SHOPS["lon"] - 0.4) if shops_first else abs(1.1 * 0.4 - SHOPS["lon"])
    plan = lm.evaluate(lm.distance_problem(region), ["2"])
    assert plan.value == pytest.approx(1000 * seconds @ SHOPS["demand"])


def test_points_that_are_not_the_places():
    with pytest.warns(UserWarning, match="lies 11 km from it"):
        lm.read_region(SHOPS, distances=reply(SHOPS, SHOPS, 0.1), distance_unit="s")
    unplaced = pd.DataFrame({"id": [*"PQ"]})
    with pytest.warns(UserWarning, match="their order is assumed"):
        lm.read_region(SHOPS, sites=unplaced, distances=reply(YARDS[:2], SHOPS), distance_unit="s")


def test_a_routers_unit(solve):
    flags = "towns.csv --distances matrix.json --centers 1-3"
    for wrong in "", "--distance-unit m", SECONDS:
        error = solve("router-km", f"{flags} {wrong}", "cost")
        assert "Give --distance-unit km to read its `distances`." in error
    plan = solve("router-km", f"{flags} --distance-unit km", "cost")
    assert (plan["centers"], round(plan["value"])) == (3, 576_168)


def test_fixed_costs_and_capacities(solve):
    [warning] = solve("site-fixed-cost", "towns.csv --sites yards.csv", "cost")["warnings"]
    assert "'fixed_cost' is not used" in warning and "lm.Problem(serve, fixed, 0)" in warning
    course = pd.read_csv(INPUTS / "site-fixed-cost" / "course.csv", index_col=0)
    for matrix in course, course.T:
        with pytest.warns(UserWarning) as caught:
            lm.read_region(INPUTS / "site-fixed-cost" / "towns.csv", distances=matrix)
        said = "\n".join(str(each.message) for each in caught)
        assert "'Fixed cost' is not used" in said and "'Capacity' sets no limit" in said
    serve = 10 * course.iloc[:, :3].T
    assert lm.solve(lm.Problem(serve, course["Fixed cost"], 0), 1).value == 1000 + 240


def test_a_margin_that_comes_first_is_not_taken_for_the_ids(tmp_path):
    (tmp_path / "km.csv").write_text("Capacity,A,B,\n12,1,9,Middle\n100,6,4,Edge\n")
    zones = pd.DataFrame({"name": ["A", "B"], "demand": 1})
    with pytest.warns(UserWarning, match="'Capacity' sets no limit"):
        region = lm.read_region(zones, distances=tmp_path / "km.csv", distance_unit="km")
    assert lm.solve(lm.distance_problem(region), 2).names == ["Middle", "Edge"]


def test_words_under_a_margins_heading_are_still_the_ids(tmp_path):
    (tmp_path / "km.csv").write_text("Supply,A,B,\nP,1,9,by the port\nQ,6,4,inland\n")
    zones = pd.DataFrame({"name": ["A", "B"], "demand": 1})
    region = lm.read_region(zones, distances=tmp_path / "km.csv", distance_unit="km")
    assert region.names == ["A", "B", "P", "Q"]


def test_thousands_of_tons(solve):
    flags = "zones.csv --supplies origins.csv --per year --centers 1-3 --flows"
    plan = solve("thousand-tons", f"{flags} od.csv --column 'tons=thousand tons in 2020'", "cost")
    assert "'thousand tons in 2020' states a multiple" in plan["warnings"][0]
    assert round(solve("thousand-tons", f"{flags} od-tons.csv", "cost")["value"]) == 16_497_975


MULTIPLES = (
    "Tonnes ('000)|1,000 t|1000t|tons_000s|kt|ThousandTons|Mio. t|Tsd. t|千トン|人口（万人）"
)


@pytest.mark.parametrize("header", MULTIPLES.split("|"))
def test_a_multiple_in_a_header_or_a_title(tmp_path, header):
    with pytest.warns(UserWarning, match="states a multiple"):
        lm.read_region(SHOPS.rename(columns={"demand": header}), columns={"demand": header})
    (tmp_path / "z.csv").write_text(f'"Unit: {header}"\n{SHOPS.to_csv(index=False)}', "utf-8")
    with pytest.warns(UserWarning, match="states a multiple"):
        lm.read_region(tmp_path / "z.csv")


@pytest.mark.parametrize("header", ["POP2000", "Census 2000", "千葉県人口", "Markt", "ZIP 10001"])
def test_no_multiple(header):
    region = lm.read_region(SHOPS.rename(columns={"demand": header}), columns={"demand": header})
    assert region.demand.tolist() == [1, 10, 100]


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


def test_both_coordinates_in_one_cell(solve):
    assert "'lat_long' seems to hold both coordinates. Split it" in solve(
        "lat-lon-in-one-cell", "towns.csv"
    )


def test_a_far_island_may_be_right(solve):
    [warning] = solve("far-island", "towns.csv")["warnings"]
    assert "(Island)" in warning and "It may be right" in warning


def test_a_column_of_ranks():
    towns = pd.DataFrame({"name": [*"ABCD"], "demand": 1})
    matrix = pd.DataFrame({"P": [1, 1, 4, 4], "Q": [9, 3, 5, 6], "Rank": [3, 1, 4, 2]}, [*"ABCD"])
    for distances in matrix, matrix.T:
        with pytest.warns(UserWarning, match="'Rank' is taken for a site.*--sites") as caught:
            lm.read_region(towns, distances=distances)
        assert len(caught) == 1
    assert lm.read_region(towns, distances=matrix.drop(columns="Rank")).candidate.sum() == 2
    sites = pd.DataFrame({"id": matrix.columns})
    assert lm.read_region(towns, distances=matrix, sites=sites).candidate.sum() == 3


def test_minutes_stay_minutes_when_the_tables_are_read_again():
    first = lm.read_region(SHOPS, distances=1 - np.eye(3), distance_unit="min")
    again = lm.read_region(first.zones, distances=first.distances, settings=first.settings)
    assert again.distance_unit == "min" and again.distances.equals(first.distances)
    with pytest.raises(ValueError, match="--objective distance"):
        lm.cost_problem(again)


def workbook(path, *edits):
    """Two towns whose demand is a formula, with these replacements in the parts and their names."""
    book = openpyxl.Workbook()
    for row in ["name", "x_km", "y_km", "demand"], ["A", 0, 0, "=2+3"], ["B", 9, 0, "=3+3"]:
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in [(r"(2\+3</f>)<v ?(/>|></v>)", r"\1<v>5</v>"), *edits]:
        assert any(re.search(old, text) for text in parts.values())
        parts = {re.sub(old, new, name): re.sub(old, new, text) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def stored(value):
    return r"(3\+3</f>)<v ?(/>|></v>)", rf"\1<v>{value}</v>"


def test_workbooks_from_other_programs(tmp_path):
    path = tmp_path / "book.xlsx"
    with pytest.warns(UserWarning, match="cell D3: this formula's 0 may be a placeholder"):
        lm.read_region(workbook(path, stored(0)))
    calculated = workbook(path, stored(0), ('fullCalcOnLoad="1"', ""))
    assert lm.read_region(calculated).demand.tolist() == [5, 0]
    renamed = workbook(path, stored(6), (r"workbook\.xml", "book.xml"))
    assert lm.read_region(renamed).demand.tolist() == [5, 6]
    for damage in ("<fill>.*?</fill>", "<fill/>"), ('<c r="B2"', '<c s="99" r="B2"'):
        with pytest.raises(lm.RegionError, match="cannot read this workbook"):
            lm.read_region(workbook(path, stored(6), damage))
