"""Sites, matrices, units and headers. Distances here differ by direction, so a transpose shows."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ZONES = pd.DataFrame({"name": ["A", "B", "C", "D"], "demand": [1, 20, 300, 4000]})
SQUARE = pd.DataFrame(  # rows are from
    [[0, 11, 12, 13], [21, 0, 23, 24], [31, 32, 0, 34], [41, 42, 43, 0]], [*"ABCD"], [*"ABCD"]
)
YARDS = pd.DataFrame([[5, 6, 7, 8], [18, 17, 16, 3], [2, 9, 4, 11]], [*"PQR"], [*"ABCD"])
PLACED = ZONES.assign(lat=[36.1, 36.2, 36.3, 36.1], lon=[139.1, 139.3, 139.2, 139.4])


def long(matrix, headers=("from", "to", "km")):
    return matrix.stack().reset_index().set_axis(list(headers), axis=1)


def assert_is(region, matrix, demand=ZONES["demand"]):
    """Each site alone costs its row of the matrix, and no other site may open."""
    problem = lm.distance_problem(region)
    assert region.candidate.sum() == len(matrix)
    for site, row in matrix.iterrows():
        assert lm.evaluate(problem, [str(site)]).value == pytest.approx(row.to_numpy() @ demand)


def write(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder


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


def test_sites_that_are_zones_and_sites_that_only_share_a_name():
    sites = PLACED.iloc[[1, 2]].drop(columns="demand").assign(lat=[36.2, 36.35], capacity_t=[9, 99])
    region = lm.read_region(PLACED, sites=sites)
    assert region.zones["id"][region.candidate].tolist() == ["B", "site C"]
    assert lm.cost_problem(region).capacity[region.candidate].tolist() == [9, 99]
    by_name = lm.read_region(PLACED.assign(id=[7, 8, 9, 10]), sites=pd.DataFrame({"name": ["D"]}))
    assert by_name.located and by_name.candidate.tolist() == [False, False, False, True]


def test_distances_may_name_places_by_another_column(tmp_path):
    zones = ZONES.assign(ID=[4, 3, 2, 1]).rename(columns={"demand": "POP2000"})
    sites = pd.DataFrame({"OBJECTID": [1, 2, 3], "NAME": [*"PQR"]})
    table = long(YARDS, ("name", "DestinationName", "distance"))
    assert_is(lm.read_region(zones, sites=sites, distances=table, columns={"from": "name"}), YARDS)


def test_a_site_lies_in_its_own_territory():
    sites = pd.DataFrame(
        {"id": [*"PQR"], "lat": [36.1, 36.11, 36.3], "lon": [139.4, 139.45, 139.2]}
    )
    plan = lm.solve(lm.cost_problem(lm.read_region(PLACED, sites=sites)), 2, "cheapest")
    assert plan.assignment[4:].tolist() == [4, 4, 6]


def test_one_name_with_two_ids():
    zones = PLACED.assign(name=[*"AABC"], id=[5, 6, 7, 8])
    assert lm.read_region(zones).names == [*"AABC"]  # as the first format had it
    assert lm.read_region(zones.rename(columns={"demand": "POP"})).names == [
        "A (5)",
        "A (6)",
        "B",
        "C",
    ]


def test_leading_zeros(tmp_path):
    ids = ["007", "07", "7", "070"]
    matrix = SQUARE.set_axis(ids).set_axis(ids, axis=1)
    write(tmp_path, zones=ZONES.assign(id=ids).to_csv(index=False), distances=matrix.to_csv())
    assert_is(lm.read_region(tmp_path), matrix)


@pytest.mark.parametrize(
    ("header", "option", "unit", "km"),
    [
        ("distance", "m", "m", 0.001),
        ("km", "Metres", "m", 0.001),
        ("Distance (m)", None, "m", 0.001),
        ("TotalMiles", None, "mi", 1.609344),
        ("length_ft", None, "ft", 0.0003048),
        ("travel_time_min", None, "min", None),
        ("duration", None, "time", None),
        ("distance", "h", "h", None),
    ],
)
def test_units(header, option, unit, km):
    table = long(SQUARE * 7, ("from", "to", header))
    region = lm.read_region(ZONES, distances=table, distance_unit=option)
    plan = lm.evaluate(lm.distance_problem(region), ["A"])
    assert plan.value == 7 * (11 * 20 + 12 * 300 + 13 * 4000) and plan.problem.unit.endswith(unit)
    assert plan.zones()[f"distance_{unit}"].tolist() == [0, 77, 84, 91]
    if km:
        score = lm.evaluate(lm.cost_problem(region), ["A"]).score()
        assert score["delivery_yen"] == pytest.approx(plan.value * km * 320)
    else:
        with pytest.raises(ValueError, match="--objective distance"):
            lm.cost_problem(region)


def test_x_and_y_in_metres():
    zones = pd.DataFrame({"id": ["a", "b"], "X": [0, 3000], "Y": [0, 4000], "weight": [3, 2]})
    stated = zones.rename(columns={"X": "x (m)", "Y": "y (m)"})
    for region in (lm.read_region(zones, distance_unit="m"), lm.read_region(stated)):
        assert region.zones["x_km"].tolist() == [0, 3]
        assert lm.solve(lm.distance_problem(region), 1).value == 10_000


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
        "Capacity (t)": 1,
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


def test_sheets_and_files_of_any_name(tmp_path):
    with pd.ExcelWriter(tmp_path / "study.xlsx") as book:
        pd.DataFrame({"About": ["Made up", "by us"]}).to_excel(
            book, sheet_name="Read me", index=False
        )
        ZONES.to_excel(book, sheet_name="Sheet7", index=False)
        YARDS.T.to_excel(book, sheet_name="OD matrix", startrow=2, startcol=1)
    assert_is(lm.read_region(tmp_path / "study.xlsx"), YARDS)
    (folder := tmp_path / "f").mkdir()
    write(
        folder, customers=ZONES.to_csv(index=False), depots="Depot\nP\nQ\nR\n", times=YARDS.to_csv()
    )
    assert_is(lm.read_region(folder), YARDS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SQUARE.to_csv().replace(",D\n", ",E\n"), "row 1: unknown id 'E'"),
        (SQUARE.to_csv().replace("\nC,", "\nB,"), "row 4: 'B' comes twice"),
        (SQUARE.to_csv().replace("23", "far"), "row 3: under 'C', 'far' is not a number"),
        (SQUARE.to_csv().replace("23", "-1"), "row 3.*negative.*blank for no route"),
        (SQUARE.to_csv().replace("23", "2,3"), "row 3: 6 cells under 5 headers"),
        ("a,b,c\nA,B,4\nB,A,5\n", "no column from among: a, b, c"),
        (YARDS.to_csv() + "Total,25,32,27,22\n", "row 5: 'Total' marks a totals row"),
        (long(SQUARE, [*"abc"]).to_csv(index=False), "no header row.*--column"),
        (long(SQUARE).drop(columns="km").assign(miles=1, minutes=2).to_csv(), "'miles' and 'minutes'"),
    ],
)  # fmt: skip
def test_bad_distances(tmp_path, text, message):
    with pytest.raises(lm.RegionError, match=message):
        lm.read_region(ZONES, distances=write(tmp_path, m=text) / "m.csv")


@pytest.mark.parametrize(
    "option", [{"encoding": "cp932"}, {"decimal": ","}, {"distance_unit": "m"}, {"zones": PLACED}]
)
def test_an_argument_with_no_effect(option):
    with pytest.warns(UserWarning, match=f"{next(iter(option))}.* has no effect"):
        lm.read_region(PLACED, **option)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"columns": {"demand": "POP"}}, "no header 'POP' is in the zones"),
        ({"columns": {"from": "name"}}, "no table has that role"),
        ({"columns": {"size": "name"}}, "role must be one of"),
        ({"distance_unit": "leagues"}, "distance_unit must be one of"),
    ],
)
def test_a_bad_argument(option, message):
    with pytest.raises(ValueError, match=message):
        lm.read_region(PLACED, **option)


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
