"""The rows and columns of a matrix that are no places."""

import warnings

import pandas as pd
import pytest
from files.helpers import (
    INPUTS,
    SQUARE,
    THREE_ZONES,
    YARDS,
    ZONES,
    assert_is,
    long,
    only_warning,
)
from files.helpers import solve as solve

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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


@pytest.mark.parametrize("name", ["Total", "All depots", "全国"])
def test_a_total_of_distances_is_no_site(name):
    matrix = pd.concat([YARDS, YARDS.sum().rename(name).to_frame().T])
    for distances in matrix, matrix.T:
        assert_is(lm.read_region(ZONES, distances=distances), YARDS)


SENT = pd.DataFrame([[10, 20, 30], [4, 50, 6], [7, 8, 900], [1, 1, 2]], [*"PQRS"], [*"ABC"])


def test_a_total_of_flows_is_known_by_its_cells():
    flows = pd.concat([SENT, SENT.sum().rename("Japan").to_frame().T])
    with pytest.warns(
        UserWarning, match="'Japan' is not taken for an origin, as its cells are the sums"
    ):
        assert lm.read_region(THREE_ZONES, flows=flows).demand.tolist() == SENT.sum().tolist()

    for origins, rows in (SENT.index, SENT), (flows.index, flows):  # the list settles it
        supplies = pd.DataFrame({"id": origins, "x_km": 5, "y_km": 5})
        region = lm.read_region(THREE_ZONES, supplies=supplies, flows=flows)
        assert region.demand.tolist() == rows.sum().tolist()


def test_subtotals_of_flows_are_left_out():
    north, south = SENT[:2], SENT[2:]
    parts = [north, north.sum().rename("North total"), south, south.sum().rename("南部計")]
    flows = pd.concat([part.to_frame().T if part.ndim == 1 else part for part in parts])
    assert lm.read_region(THREE_ZONES, flows=flows).demand.tolist() == SENT.sum().tolist()


def test_a_total_among_the_origins_of_a_long_table_warns():
    flows = pd.concat([SENT, SENT.sum().rename("All origins").to_frame().T])
    table = long(flows, ("origin", "destination", "tons"))
    assert "'All origins' looks like a sum" in only_warning(THREE_ZONES, flows=table)


@pytest.mark.parametrize("name", ["ID", "LAT", "Long"])
def test_an_unlisted_site_with_a_headers_name_is_not_lost_in_silence(name):
    matrix = YARDS.rename(index={"R": name})
    assert f"{name!r} is not taken for a site" in only_warning(ZONES, distances=matrix.T)
    sites = pd.DataFrame({"id": matrix.index})
    assert_is(lm.read_region(ZONES, sites=sites, distances=matrix.T), matrix)


def test_with_no_table_of_zones_a_place_is_on_both_sides():
    matrix = SQUARE.rename(index={"D": "MIN"}, columns={"D": "MIN"})
    margins = matrix.assign(Mean=matrix.mean(axis=1)).T
    margins = margins.assign(Mean=margins.mean(axis=1)).T
    region = lm.read_region(distances=margins, columns={"demand": 1})
    assert_is(region, matrix, [1] * 4)
    with pytest.warns(UserWarning, match="'Trips' is on one side only"):
        lm.read_region(distances=matrix.assign(Trips=[9, 4, 7, 7]), columns={"demand": 1})


@pytest.mark.parametrize(("origins", "name"), [("ABC", "Share (%)"), ("PQR", "Total with imports")])
def test_an_unlisted_origin_that_may_be_a_margin_warns(origins, name):
    flows = SENT.set_axis([*origins, name])
    assert f"{name!r} are taken for flows from origins" in only_warning(THREE_ZONES, flows=flows)


def test_with_no_table_of_zones_a_total_of_any_name_is_not_0_from_itself():
    totals = SQUARE.assign(Σ=SQUARE.sum(axis=1)).T
    totals = totals.assign(Σ=totals.sum(axis=1)).T
    assert_is(lm.read_region(distances=totals, columns={"demand": 1}), SQUARE, [1] * 4)
    names = ["A", "B", "SUM"]
    nearly = pd.DataFrame([[0, 4, 4], [5, 0, 5], [5, 4, 0]], names, names)
    assert lm.read_region(distances=nearly, columns={"demand": 1}).names == names


def test_a_matrix_of_nothing_but_margins_is_not_taken_for_an_empty_one():
    with pytest.raises(lm.RegionError, match="every row looks like a total or a summary: POP, MAX"):
        lm.read_region(THREE_ZONES, flows=SENT[:2].set_axis(["POP", "MAX"]))
