"""Matrices of distances. These differ by direction, so a transpose shows."""

import numpy as np
import pandas as pd
import pytest
from files.helpers import SQUARE, TOWN_ROWS, YARDS, ZONES, assert_is, long, write
from files.helpers import solve as solve
from files.helpers import solve_text as solve_text

import locmodel as lm
from locmodel.files.headers import find_header
from locmodel.files.matrices.known import Known
from locmodel.files.matrices.layout import find_matrix
from locmodel.files.options import Log, Options
from locmodel.files.sheet import Sheet
from locmodel.files.table import Table

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    "matrix", [SQUARE, YARDS, SQUARE.iloc[[3, 1]]], ids=["square", "yards", "some"]
)
@pytest.mark.parametrize(
    "shape",
    [
        lambda m: m,
        lambda m: m.iloc[::-1, np.roll(range(m.shape[1]), 1)],
        lambda m: m.rename_axis("origin"),
        lambda m: m.reset_index(),
        lambda m: m.to_csv() + "Source: a road atlas\n",
        lambda m: (
            m.assign(Remarks="checked")
            .rename_axis("id")
            .reset_index()
            .iloc[:, ::-1]
            .to_csv(index=False)
        ),
        lambda m: m.to_csv(index_label="from/to"),
        lambda m: m.to_csv(index_label=False),
        lambda m: "Road distances\n\n" + (m * 1.0).to_csv(sep=";", decimal=","),
        lambda m: m.to_csv(sep="\t").replace("\n", "\t\n"),
    ],
)
def test_wide_matrices(tmp_path, matrix, shape):
    for each in [matrix] if matrix is SQUARE else [matrix, matrix.T]:
        distances = shape(each)
        if isinstance(distances, str):
            distances = write(tmp_path, m=distances) / "m.csv"
        assert_is(lm.read_region(ZONES, distances=distances), matrix)


def test_a_matrix_with_no_ids_is_in_the_tables_order(tmp_path):
    file = write(tmp_path, m=SQUARE.to_csv(header=False, index=False)) / "m.csv"
    for distances in (file, SQUARE.to_numpy(), SQUARE.reset_index(drop=True)):
        assert_is(lm.read_region(ZONES, distances=distances), SQUARE)
    sites = pd.DataFrame({"id": [*"PQR"]})
    assert_is(lm.read_region(ZONES, sites=sites, distances=YARDS.to_numpy().T), YARDS)
    with pytest.raises(lm.RegionError, match="3 by 4 with no ids does not fit 4 zones"):
        lm.read_region(ZONES, distances=YARDS.to_numpy())


def test_a_frame_numbered_from_0_keeps_its_ids():
    zones = ZONES.assign(id=range(4)).iloc[::-1]
    matrix = pd.DataFrame(SQUARE.to_numpy())
    assert_is(lm.read_region(zones, distances=matrix), matrix)


@pytest.mark.parametrize("corner", ["zone", "Yard", "Customer's name"])
def test_a_corner_is_not_a_header(corner):
    matrix = YARDS.set_axis(["Depot", "Hub", "Origin"])
    region = lm.read_region(ZONES, distances=matrix.T.rename_axis(corner))
    assert_is(region, matrix)
    assert region.distance_unit == "km"


def test_a_triangle_serves_both_ways():
    lower = SQUARE.where(np.tri(4, dtype=bool))
    assert_is(lm.read_region(ZONES, distances=lower), lower.fillna(lower.T))


def test_leading_zeros(tmp_path):
    ids = ["007", "07", "7", "070"]
    matrix = SQUARE.set_axis(ids).set_axis(ids, axis=1)
    write(tmp_path, zones=ZONES.assign(id=ids).to_csv(index=False), distances=matrix.to_csv())
    assert_is(lm.read_region(tmp_path), matrix)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SQUARE.rename(columns={"D": "E"}).to_csv(), "row 1: unknown id 'E'"),
        (SQUARE.to_csv().replace("\nC,", "\nB,"), "row 4: 'B' comes twice"),
        (SQUARE.to_csv().replace("23", "far"), "row 3: under 'C', 'far' is not a number"),
        (SQUARE.to_csv().replace("23", "-1"), "row 3.*negative.*blank for no route"),
        (SQUARE.to_csv().replace("23", "2,3"), "row 3: 6 cells under 5 headers"),
        ("a,b,c\nA,B,4\nB,A,5\n", "no column from among: a, b, c"),
        (YARDS.to_csv() + "Total,25,99,27,22\n", "row 5: 'Total' marks a totals row"),
        (long(SQUARE, [*"abc"]).to_csv(index=False), "no header row.*--column"),
        (long(SQUARE).drop(columns="km").assign(miles=1, minutes=2).to_csv(), "'miles' and 'minutes'"),
    ],
)  # fmt: skip
def test_bad_distances(tmp_path, text, message):
    with pytest.raises(lm.RegionError, match=message):
        lm.read_region(ZONES, distances=write(tmp_path, m=text) / "m.csv")


@pytest.mark.parametrize("unlabelled", [np.array, lambda m: pd.DataFrame(m.to_numpy())])
@pytest.mark.parametrize("table", ["zones", "sites"])
def test_a_sorted_table_beside_a_matrix_with_no_ids_warns(table, unlabelled):
    tables = {"zones": ZONES, "sites": pd.DataFrame({"name": [*"PQR"]})}
    tables[table] = tables[table].sort_values("name", ascending=False)

    def read(distances):
        zones, sites = tables.values()
        return lm.read_region(zones, sites=sites, distances=distances, distance_unit="km")

    assert_is(read(YARDS), YARDS)  # with ids, the order does not matter
    with pytest.warns(UserWarning, match=f"the {table} DataFrame: its index is out of order"):
        read(unlabelled(YARDS))
    tables[table] = tables[table].reset_index(drop=True)
    in_that_order = YARDS.loc[tables["sites"]["name"], tables["zones"]["name"]]
    assert_is(read(unlabelled(in_that_order)), YARDS)


def test_the_layout_is_decided_without_reading_a_value():
    rows = [["Road distances"], ["from/to", "P", "Q", "Min"], ["A", 1, "x", 1], ["B", 3, 4, 3]]
    known = Known(["A", "B"], [], {"A", "B"}, {"A", "B"})
    found = find_matrix(Table("distances", Sheet("", rows), Options(), Log()), known)
    assert (found.top, found.body, found.columns) == (1, [2, 3], [1, 2])
    assert (found.down, found.across, found.corner) == (["A", "B"], ["P", "Q"], "from/to")
    table = find_header(Table("zones", Sheet("", [["Towns"], [], *TOWN_ROWS]), Options(), Log()))
    assert (table.top, table.body) == (2, [3, 4])


@pytest.mark.parametrize("half", [np.triu, np.tril])
@pytest.mark.parametrize("diagonal", [0, np.nan])
def test_either_triangle_of_a_matrix_serves_both_ways(half, diagonal):
    km = abs(np.subtract.outer(*[[0.0, 3, 7, 12]] * 2))
    cells = np.where(half(km) > 0, km, np.nan)
    np.fill_diagonal(cells, diagonal)
    zones = pd.DataFrame({"id": [*"ABCD"], "demand": 1})
    region = lm.read_region(zones, distances=pd.DataFrame(cells, zones["id"], [*"ABCD"]))
    assert lm.distance_problem(region).distance.tolist() == km.tolist()


THREE, FOUR = "name,demand / A,1 / B,1 / C,1", "name,demand / A,1 / B,5 / C,1 / D,1"


ONE_WAY = ",A,B,C / A,0,9,9 / B,2,0,9 / C,2,5,0"


@pytest.mark.parametrize(
    ("zones", "distances", "center", "value", "warning"),
    [
        (FOUR, ",A,B,C / B,10 / C,20,12 / D,30,25,14", "B", 47, ""),
        (FOUR, ",B,C,D / A,10,20,30 / B,,12,25 / C,,,14", "B", 47, ""),
        (THREE, "No.,Town,P,Q / 1,A,10,40 / 2,B,20,30 / 3,C,30,10", "P", 60, "'No.' is not taken"),
        (THREE, ",A,B,C,Trips / A,0,9,9,2 / B,9,0,9,2 / C,9,9,0,1", "Trips", 5, "one more site"),
        (THREE, ONE_WAY, "C", 7, ""),
        (THREE, "to/from" + ONE_WAY, "A", 4, ""),
        (THREE, "customer" + ONE_WAY, "C", 7, "--rows zones"),
        ("id,demand / 1,1 / 2,1 / 3,1", "customer,depot,km / 1,1,4 / 2,1,5 / 3,1,6 / 1,2,1 / 2,2,2 / 3,2,3", "2", 6, ""),
    ],
)  # fmt: skip
def test_other_shapes_of_distances(solve_text, zones, distances, center, value, warning):
    plan = solve_text("z.csv --distances d.csv", z=zones, d=distances)
    assert (plan["names"], plan["value"]) == ([center], value)
    assert len(plan["warnings"]) == bool(warning) and warning in "".join(plan["warnings"])


def test_a_bare_matrix_alone_keeps_its_first_row_and_a_headless_one_is_refused(solve_text):
    bare = "0,10,20,30 / 10,0,12,25 / 20,12,0,14 / 30,25,14,0"
    assert solve_text("--distances d.csv --column demand=1", d=bare)["value"] == 46
    headless = "A,0,9,8 / B,9,0,7 / C,8,7,0"
    assert "Add a row above" in solve_text("z.csv --distances d.csv", z=THREE, d=headless)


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
    write(tmp_path, m=pd.DataFrame(SQUARE.to_numpy()).to_csv().replace("32", "-1"))
    with pytest.raises(lm.RegionError, match="row 4: under 'B'"):
        lm.read_region(ZONES, distances=tmp_path / "m.csv")


@pytest.mark.parametrize("matrix", [SQUARE, YARDS], ids=["square", "yards"])
def test_a_matrix_that_numpy_saved(tmp_path, matrix):
    np.savetxt(tmp_path / "m.txt", matrix * 1.001, fmt="%.3f")
    sites = None if matrix is SQUARE else pd.DataFrame({"id": matrix.index})
    assert_is(lm.read_region(ZONES, sites=sites, distances=tmp_path / "m.txt"), matrix * 1.001)


def test_sites_with_the_names_of_a_long_tables_headers():
    matrix = YARDS.add(0.5).set_axis(["Lake", "Miles", "Hub"])
    assert_is(lm.read_region(ZONES, distances=matrix.T.rename_axis("name")), matrix)
    distances = matrix.T.rename_axis("destination")
    with pytest.raises(lm.RegionError, match="If this is a matrix, list its sites"):
        lm.read_region(ZONES, distances=distances.drop(columns="Hub"))
    sites = pd.DataFrame({"id": matrix.index})
    assert_is(lm.read_region(ZONES, sites=sites, distances=distances), matrix)


def test_ids_may_have_a_decimal_point_as_census_tracts_do():
    tracts = ["101.01", "101.02", "205.5", "7.25"]
    matrix = SQUARE.set_axis(tracts).set_axis(tracts, axis=1)
    for distances in matrix, long(matrix), long(matrix, ["FROM", "TO", "KM"]):
        for zones in ZONES.assign(name=tracts), None:
            region = lm.read_region(zones, distances=distances, columns={"demand": 1})
            assert_is(region, matrix, [1] * 4)
