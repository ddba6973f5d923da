"""Tables as pandas, a GIS or a router saves them, and remedies that work when they are followed."""

import warnings

import numpy as np
import pandas as pd
import pytest
from files.test_layouts import PLACED, SQUARE, YARDS, ZONES, assert_is, long

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("turned", [True, False])
@pytest.mark.parametrize(
    "matrix", [SQUARE, YARDS, SQUARE.add(1).set_axis([*"PQRS"])], ids=["square", "3", "4"]
)
def test_a_matrix_saved_with_no_ids_down_its_side(tmp_path, matrix, turned, named, index):
    apart = matrix is not SQUARE
    saved = matrix.T if turned and apart and (named or matrix is YARDS) else matrix
    frame = pd.DataFrame(saved.to_numpy(), columns=saved.columns if named else None)
    frame.to_csv(tmp_path / "m.csv", index=index)
    sites = pd.DataFrame({"id": matrix.index}) if apart else None
    for distances in (tmp_path / "m.csv", frame):
        rows = "sites" if apart and not named and len(matrix) == len(ZONES) else None
        assert_is(lm.read_region(ZONES, sites=sites, distances=distances, rows=rows), matrix)


def test_such_a_matrix_keeps_its_row_numbers(tmp_path):
    (tmp_path / "m.csv").write_text(pd.DataFrame(SQUARE.to_numpy()).to_csv().replace("32", "-1"))
    with pytest.raises(lm.RegionError, match="row 4: under 'B'"):
        lm.read_region(ZONES, distances=tmp_path / "m.csv")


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


@pytest.mark.parametrize("headers", [("distance", "duration"), ("Total_Miles", "Total_Minutes")])
def test_the_unit_chooses_between_lengths_and_times(headers):
    table = long(SQUARE, ("from", "to", headers[0]))
    table[headers[1]] = table[headers[0]] * 3
    assert_is(lm.read_region(ZONES, distances=table, distance_unit="mi"), SQUARE)
    assert_is(lm.read_region(ZONES, distances=table, distance_unit="min"), SQUARE * 3)
    with pytest.warns(UserWarning, match="looks like a time, but is read in m"):
        lm.read_region(ZONES, distances=table, distance_unit="m", columns={"km": headers[1]})


def test_lost_zeros_are_traced_to_their_column():
    zones = ZONES.assign(GEOID=["01", "02", "03", "04"])
    table = long(SQUARE.set_axis([1, 2, 3, 4]).set_axis([1, 2, 3, 4], axis=1))
    with pytest.raises(lm.RegionError, match="Did you mean '01'"):
        lm.read_region(zones, distances=table)


def test_a_workbook_may_be_given_again_for_its_other_sheets(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        ZONES.to_excel(book, sheet_name="Sheet1", index=False)
        YARDS.to_excel(book, sheet_name="Sheet2")
    assert_is(lm.read_region(path, distances=path), YARDS)


def test_eastings_are_metres():
    zones = ZONES.assign(Easting=[330e3, 333e3, 335e3, 331e3], Northing=3990e3)
    with pytest.raises(lm.RegionError, match=r"--distance-unit m\b"):
        lm.read_region(zones)
    with pytest.warns(UserWarning, match="row 1: .*3,990,000 km.*--distance-unit m"):
        lm.read_region(zones, distance_unit="km")
    with pytest.warns(UserWarning, match=r"head them 'x \(m\)'"):
        lm.read_region(zones.rename(columns={"Easting": "x_km", "Northing": "y_km"}))


def test_the_one_column_of_numbers_is_offered_as_demand():
    with pytest.raises(lm.RegionError, match="--column 'demand=Annual sales'"):
        lm.read_region(PLACED.rename(columns={"demand": "Annual sales"}).assign(state="OH"))


def test_a_copied_coordinate_and_a_rounded_total():
    with pytest.warns(UserWarning, match=r"row 2 \(B\).*same number"):
        lm.read_region(PLACED.assign(lon=[139.1, 36.2, 139.2, 139.4]))
    with pytest.warns(UserWarning, match=r"\(Statewide\).*total"):
        lm.read_region(pd.concat([PLACED, PLACED[:1].assign(name="Statewide", demand=4300)]))


def test_miles_are_suggested_only_where_they_would_explain_it():
    roads = (SQUARE * 0 + 30).mask(SQUARE == 0, 0)
    roads.loc["A", "D"] = 2
    with pytest.warns(UserWarning, match="shorter than the straight line") as caught:
        lm.read_region(PLACED, distances=roads)
    assert "miles" not in str(caught[0].message)


@pytest.mark.parametrize("matrix", [SQUARE, YARDS], ids=["square", "yards"])
def test_a_matrix_that_numpy_saved(tmp_path, matrix):
    np.savetxt(tmp_path / "m.txt", matrix * 1.001, fmt="%.3f")
    sites = None if matrix is SQUARE else pd.DataFrame({"id": matrix.index})
    assert_is(lm.read_region(ZONES, sites=sites, distances=tmp_path / "m.txt"), matrix * 1.001)


@pytest.mark.parametrize("label", ["Demand", "Min", "Capacity (t)"])
def test_a_margin_of_a_matrix_is_no_site(label):
    matrix = pd.concat([YARDS, YARDS.min().rename(label).to_frame().T])
    for distances in matrix, matrix.T:
        with warnings.catch_warnings(record=True, action="always") as caught:
            region = lm.read_region(ZONES, distances=distances)
        assert len(caught) == (label in ("Min", "Capacity (t)"))  # these could be a site's name
        assert_is(region, YARDS)
        assert f"distances: not used: {label}" in region.notes
    assert_is(lm.read_region(ZONES, sites=matrix.reset_index(names="id"), distances=matrix), matrix)


def test_ids_that_were_saved_as_floats(tmp_path):
    matrix = SQUARE.set_axis([1, 2, 3, 4]).set_axis([1, 2, 3, 4], axis=1)
    long(matrix).astype(float).to_csv(tmp_path / "od.csv", index=False)
    assert_is(lm.read_region(ZONES.assign(id=matrix.index), distances=tmp_path / "od.csv"), matrix)


def test_a_null_from_a_gis_is_no_route():
    roads = long(SQUARE).astype(str).replace("12", "<Null>")
    with pytest.raises(ValueError, match="C"):
        lm.evaluate(lm.distance_problem(lm.read_region(ZONES, distances=roads)), ["A"])


def test_a_misspelt_zone_is_named_and_not_a_site():
    zones = pd.DataFrame({"name": [*"ABCDEF"], "demand": 1})
    roads = pd.DataFrame(np.arange(1, 13).reshape(2, 6), [*"PQ"], [*"ABCDE", "Ff"])
    with pytest.raises(lm.RegionError, match="unknown id 'Ff'"):
        lm.read_region(zones, distances=long(roads))


def test_the_header_is_found_under_a_row_of_labels(tmp_path):
    text = "Town,Population,Area\n" + ZONES.to_csv(index=False)
    (tmp_path / "z.csv").write_text(text)
    assert_is(lm.read_region(tmp_path / "z.csv", distances=SQUARE), SQUARE)


@pytest.mark.parametrize("axis, side", [(0, "row"), (1, "column")])
def test_a_square_matrix_that_lost_a_row_or_column(axis, side):
    names = [*"ABCDEFGHIJKL"]
    zones = pd.DataFrame({"name": names, "demand": 5})
    km = pd.DataFrame(abs(np.arange(12.0)[:, None] - np.arange(12.0)), names, names)
    short = km.drop("G", axis=axis)
    with pytest.warns(UserWarning, match=f"no {side} is for G, so no center"):
        lm.read_region(zones, distances=short)
    confirmed = zones.assign(candidate=zones["name"] != "G")
    assert lm.read_region(confirmed, distances=short).candidate.sum() == 11


def test_a_warning_says_which_side_is_the_sites_where_the_ids_cannot():
    km = SQUARE.add(1).set_axis([*"1234"]).set_axis([*"1234"], axis=1)
    zones, sites = ZONES.assign(name=[*"1234"]), pd.DataFrame({"id": [*"1234"]})
    for distances, side in (km, "the rows are"), (long(km), "'from' is"):
        with pytest.warns(UserWarning, match=f"{side} taken for them.*--rows zones"):
            lm.read_region(zones, sites=sites, distances=distances)
