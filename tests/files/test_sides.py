"""Which side of a matrix holds the zones, and which way its trips run."""

import numpy as np
import pandas as pd
import pytest
from files.helpers import (
    OD,
    PORTS,
    SQUARE,
    THREE_ZONES,
    YARDS,
    ZONES,
    assert_is,
    long,
    only_warning,
    tons,
    write,
)

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("listed", [False, True])
def test_sites_and_zones_that_both_count_from_one(listed):
    zones, matrix = (
        ZONES.assign(id=[1, 2, 3, 4]),
        YARDS.set_axis([1, 2, 3]).set_axis([1, 2, 3, 4], axis=1),
    )
    sites = pd.DataFrame({"id": [1, 2, 3]}) if listed else None
    for table in [matrix, matrix.T, *([long(matrix), long(matrix.T)] * listed)]:
        region = lm.read_region(zones, sites=sites, distances=table)
        assert_is(region, matrix)
    plan = lm.solve(lm.distance_problem(region), 2)
    assert plan.zones()[["id", "center_id"]].to_numpy().tolist() == [
        ["1", "3"], ["2", "3"], ["3", "3"], ["4", "2"],
    ]  # fmt: skip
    assert plan.centers()["zones"].tolist() == [1, 3]


def test_a_misspelt_zone_is_named_and_not_a_site():
    zones = pd.DataFrame({"name": [*"ABCDEF"], "demand": 1})
    roads = pd.DataFrame(np.arange(1, 13).reshape(2, 6), [*"PQ"], [*"ABCDE", "Ff"])
    with pytest.raises(lm.RegionError, match="unknown id 'Ff'"):
        lm.read_region(zones, distances=long(roads))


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


TRIPS = pd.DataFrame([[0, 5, 90], [1, 0, 2], [7, 3, 0]], [*"ABC"], [*"ABC"])  # rows are origins


def read_flows(folder, text, **options):
    path = write(folder, od=text) / "od.csv"
    return lm.read_region(THREE_ZONES, supplies=THREE_ZONES, flows=path, **options)


@pytest.mark.parametrize("corner", ["", "id", "Name", "state", "zone", "Tonnes"])
def test_a_corner_that_says_nothing_leaves_the_default_and_a_cell_is_read_back(tmp_path, corner):
    region = read_flows(tmp_path, TRIPS.to_csv(index_label=corner))
    assert tons(region)["A", "C"] == 90
    assert "flows: read so that 90 t a day go from A to C" in region.notes


def test_a_cell_of_distances_is_read_back_unless_the_matrix_is_symmetric():
    for rows, trip in ("sites", "from A to C"), ("zones", "from C to A"):
        region = lm.read_region(ZONES[:3], distances=TRIPS, rows=rows)
        assert f"distances: read so that it is 90 km {trip}" in region.notes
    assert "read so that" not in repr(lm.read_region(ZONES[:3], distances=TRIPS + TRIPS.T))


def test_a_corner_that_is_not_understood_is_quoted_and_each_remedy_works(tmp_path):
    with pytest.warns(
        UserWarning, match="'Ziel' is not understood.*Write 'origin' or 'destination'"
    ):
        read_flows(tmp_path, TRIPS.T.to_csv(index_label="Ziel"))
    assert tons(read_flows(tmp_path, TRIPS.T.to_csv(index_label="destination")))["A", "C"] == 90
    assert (
        tons(read_flows(tmp_path, TRIPS.T.to_csv(index_label="Ziel"), rows="zones"))["A", "C"] == 90
    )
    read_flows(tmp_path, (TRIPS + TRIPS.T).to_csv(index_label="Ziel"))  # where it cannot matter

    turned = SQUARE.T.rename_axis("Ziel")
    assert "'Ziel' does not say which way" in only_warning(ZONES, distances=turned)
    assert_is(lm.read_region(ZONES, distances=turned, rows="zones"), SQUARE)


def test_the_name_of_a_frames_columns_says_which_end_they_are():
    turned = TRIPS.T.rename_axis(columns="origin")
    assert tons(lm.read_region(THREE_ZONES, supplies=THREE_ZONES, flows=turned))["A", "C"] == 90


def test_ids_that_contradict_the_corner_are_followed_with_a_warning():
    flows = OD.T.rename_axis("origin")
    with pytest.warns(UserWarning, match="'origin' says that the rows are the origins, but"):
        assert tons(lm.read_region(THREE_ZONES, supplies=PORTS, flows=flows))["Q", "C"] == 4000
    with pytest.warns(UserWarning, match="'depot' says that the rows are the sites, but"):
        assert_is(lm.read_region(ZONES, distances=YARDS.T.rename_axis("depot")), YARDS)


def test_a_footnote_that_contradicts_the_corner_warns(tmp_path):
    with pytest.warns(UserWarning, match="'Note: origins in columns' says that they are the dest"):
        read_flows(tmp_path, TRIPS.to_csv(index_label="origin") + "Note: origins in columns\n")


def test_one_stray_column_does_not_turn_flows_in_silence():
    flows = TRIPS.assign(Abroad=[4, 4, 1])
    assert "Abroad is no zone, so the columns are taken" in only_warning(THREE_ZONES, flows=flows)
    with pytest.raises(lm.RegionError, match="unknown id 'Abroad'"):
        lm.read_region(THREE_ZONES, flows=flows.rename_axis("origin"))


def test_beside_distances_rows_leaves_the_flows_alone():
    tables = {"distances": TRIPS.T, "rows": "zones", "supplies": ZONES[:3]}
    zones = ZONES[["name"]][:3]
    assert tons(lm.read_region(zones, flows=TRIPS.rename_axis("origin"), **tables))["A", "C"] == 90
    assert "--rows is for the distances" in only_warning(zones, flows=TRIPS, **tables)


def test_a_zone_with_no_demand_may_lack_its_column():
    region = lm.read_region(ZONES.assign(demand=[1, 20, 300, 0]), distances=SQUARE.iloc[:, :3])
    assert_is(region, SQUARE.iloc[:, :3], [1, 20, 300])
    lacking = SQUARE.iloc[:, :3].rename_axis("origin")
    assert "though 'origin' says otherwise" in only_warning(ZONES, distances=lacking)
    assert_is(lm.read_region(ZONES, distances=lacking, rows="zones"), lacking.T)


def test_ids_on_one_side_and_names_on_the_other_do_not_turn_a_matrix():
    zones = ZONES.assign(id=[*"abcd"])
    for matrix in SQUARE.rename(index=str.lower), SQUARE.rename(columns=str.lower):
        assert_is(lm.read_region(zones, distances=matrix), SQUARE)


def test_a_long_table_from_the_zones_keeps_its_direction():
    """B and D are both zones and sites, so the table has their trips both ways, and they differ."""
    table = long(SQUARE[["B", "D"]])
    region = lm.read_region(ZONES, sites=ZONES.iloc[[1, 3], :1], distances=table)
    km = lm.distance_problem(region).distance
    assert (km[3, 1], km[1, 3]) == (SQUARE.loc["B", "D"], SQUARE.loc["D", "B"])
    assert km[0, 1] == SQUARE.loc["A", "B"]  # which is given one way only


@pytest.mark.parametrize(
    "top", ["id,destination,A,B,C", ",,A,B,C\n,着＼発,Alder,Birch,Cedar", ",,Origin\n,,A,B,C"]
)
def test_the_corner_may_stand_over_a_column_of_names(tmp_path, top):
    body = TRIPS.T.assign(name=["Alder", "Birch", "Cedar"])[["name", *"ABC"]]
    assert tons(read_flows(tmp_path, f"{top}\n{body.to_csv(header=False)}"))["A", "C"] == 90
