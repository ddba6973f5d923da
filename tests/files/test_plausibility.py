"""Each kind of mistake gets its warning on seeded random regions, and clean ones get none."""

import numpy as np
import pandas as pd
import pytest
from conftest import TOY
from files.helpers import INPUTS, PLACED, SQUARE, clean, only_warning, read_text
from files.helpers import solve as solve

import locmodel as lm
from locmodel.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_a_swap_within_range_is_noticed(tmp_path):
    with pytest.warns(UserWarning, match=r"row 4.*swapped"):
        read_text(tmp_path, "id,lat,lon,demand\nA,52.5,13.4,1\nB,53.5,10,1\nC,11.6,48.1,1\n")


@pytest.mark.parametrize("seed", range(14))
def test_no_false_alarm(seed):
    zones, roads = clean(seed, city=seed % 2, island=seed % 4 > 1)
    assert lm.read_region(zones.assign(land_price=150), distances=roads.round(seed % 2)).located
    assert not lm.read_region(zones[["name", "demand"]], distances=roads).located


def test_our_own_regions_are_clean(tmp_path):
    main(["template", str(tmp_path)])
    (tmp_path / "README.txt").write_text("Our towns, as of May.\nAsk Aki, or Ben.\n")
    (tmp_path / "settings.json").write_text("{}")
    roads = lm.load_tokyo(roads=True)
    tables = {name: getattr(roads, name) for name in ("zones", "supplies", "commodities", "flows")}
    again = lm.read_region(tables, distances=roads.distances)
    regions = again, lm.read_region(tmp_path), lm.read_region(TOY / "region")
    assert [len(region.zones) for region in regions] == [283, 16, 8]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("unit", "factor"), [("m", 1000), ("mi", 0.6214), ("ft", 3281)])
def test_another_unit(seed, unit, factor):
    zones, roads = clean(seed)
    assert f"--distance-unit {unit} " in only_warning(zones, distances=roads * factor)
    assert "--distance-unit km" in only_warning(zones, distances=roads, distance_unit="m")
    assert lm.read_region(zones, distances=roads * factor, distance_unit=unit).located


@pytest.mark.parametrize("located", [True, False])
@pytest.mark.parametrize("value", [0, 999, 9999, 99999.9, 5000, 1e6, 3.4e38])
def test_a_stand_in_for_no_route(located, value):
    zones, roads = clean(3)
    zones = zones if located else zones[["name", "demand"]]
    roads.loc["P1", "P4"] = value
    assert "row 2 (P1 to P4" in only_warning(zones, distances=roads)
    if value:  # however many there are
        assert "stand-in" in only_warning(zones, distances=roads.mask(roads > 12, value))


def test_nines_among_metres_and_a_road_that_is_too_short():
    zones, roads = clean(1)
    far = roads.iloc[0].idxmax()
    metres = (roads * 1000).mask(roads > roads.max().min(), 9999)
    assert "stand-in" in only_warning(
        zones[["name", "demand"]], distances=metres, distance_unit="m"
    )
    roads.loc["P0", far] *= 0.5
    assert f"(P0 to {far}" in (text := only_warning(zones, distances=roads)) and "shorter" in text


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("slip", "why"),
    [
        (lambda p: p * 0, "failed geocode"),
        (lambda p: p * [1, -1], "minus sign on its longitude"),
        (lambda p: p * [-1, 1], "minus sign on its latitude"),
    ],
)
def test_a_failed_geocode(seed, slip, why):
    zones, _ = clean(seed)
    good = zones.copy()
    zones.loc[[2, 4], ["lat", "lon"]] = slip(zones.loc[[2, 4], ["lat", "lon"]].to_numpy())
    for text in only_warning(zones), only_warning(good, sites=zones.iloc[:5, :3]):
        assert "row 3 (P2), row 5 (P4):" in text and why in text


@pytest.mark.parametrize("home", [(41, 45), (52, 13), (41, -88), (-23, -47)])
def test_a_swap_in_one_row(home):
    zones, _ = clean(0, homes=[home])
    zones.loc[1, ["lat", "lon"]] = zones.loc[1, ["lon", "lat"]].tolist()
    assert "row 2 (P1)" in (text := only_warning(zones)) and "swapped" in text


@pytest.mark.parametrize("row", [0, 3, 99])
@pytest.mark.parametrize("scale", [1, 0.37])
def test_a_total_wherever_it_stands(row, scale):
    zones, _ = clean(5)
    zones["demand"] *= scale
    total = zones.iloc[:1].assign(name="Kanto", demand=zones["demand"].sum())
    table = pd.concat([zones.iloc[:row], total, zones.iloc[row:]]).round({"demand": 1})
    assert "(Kanto): a demand of" in only_warning(table)


def test_a_subtotal_but_not_a_shop_called_total():
    zones, _ = clean(5)
    zones.loc[3, "name"] = "North total"
    assert len(lm.read_region(zones).zones) == len(zones)
    for parts in (zones["demand"][:3], zones["demand"][4:6]):  # above it, and below it
        zones.loc[3, "demand"] = parts.sum()
        assert "row 4 (North total)" in only_warning(zones)


def test_two_places_at_one_spot_are_0_apart():
    zones, roads = clean(2)
    roads["P1"], roads.loc["P1"] = roads["P0"], roads.loc["P0"]
    roads.loc[["P0", "P1"], ["P0", "P1"]] = 0
    yards = roads.iloc[2:5].rename(index=lambda name: f"Yard at {name}")
    for distances in (roads, yards):
        assert not lm.read_region(zones[["name", "demand"]], distances=distances).located


@pytest.mark.parametrize("digits", [0, -2])
def test_a_total_of_figures_that_were_rounded(digits):
    zones, _ = clean(5)
    zones["demand"] = zones["demand"] * 10.0**-digits * 10.37
    total = zones.iloc[:1].assign(name="Kanto", demand=zones["demand"].sum() + 10**-digits)
    table = pd.concat([zones, total]).round({"demand": digits})
    assert table["demand"][:-1].sum() != table["demand"].iloc[-1]
    assert "(Kanto): a demand of" in only_warning(table)


@pytest.mark.parametrize("located", [True, False])
def test_a_stand_in_within_a_zone(located):
    zones, roads = clean(3)
    zones, own = zones if located else zones[["name", "demand"]], np.eye(len(roads))
    assert lm.read_region(zones, distances=roads + 2 * own).located == located
    assert "(P0 to P0: 9999)" in only_warning(zones, distances=roads + 9999 * own)


def test_neighbours_may_round_to_0_minutes():
    along = np.array([0, 0.3, 1.2, 2.1, 3.2, 4.1, 5.6, 9])
    zones = pd.DataFrame({"name": [*"ABCDEFGH"], "demand": 1})
    minutes = abs(along - along[:, None]).round()
    assert minutes[0, 1] == 0
    assert len(lm.read_region(zones, distances=minutes, distance_unit="min").zones) == 8


def test_a_town_across_greenwich_has_lost_no_sign():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.uniform([51.4, -0.7], [51.6, -0.5], (9, 2)), [51.5, 0.6], [52.3, -0.6]])
    zones = pd.DataFrame(points, columns=["lat", "lon"]).assign(demand=1)
    assert lm.read_region(zones).located


def test_a_far_island_may_be_right(solve):
    [warning] = solve("far-island", "towns.csv")["warnings"]
    assert "(Island)" in warning and "It may be right" in warning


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


CITY = pd.read_csv(INPUTS / "city-and-its-wards" / "towns.csv")


UNRELATED = ["Kou", "North", "Middle", "South", "Otsu", "Hei"]


CENSUS = [901_365, 300_112, 350_846, 250_407, 700_233, 500_981]


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [4, 1, 2, 3, 0, 5]], ids=["above", "below"])
@pytest.mark.parametrize(
    "changes",
    [
        {"lon": [134.9, 135, 135.1, 135.2, 135.5, 135.6]},
        {"name": UNRELATED},
        {"name": UNRELATED, "lon": [134.9, 135, 135.1, 135.2, 135.5, 135.6], "population": CENSUS},
    ],
    ids=["by its name", "by the map", "by the digits"],
)
@pytest.mark.parametrize("per", [None, "year"])
def test_a_city_beside_its_wards(changes, order, per):
    with pytest.warns(
        UserWarning, match=rf"row {order.index(0) + 1} \((甲市|Kou)\): a demand of 90"
    ):
        lm.read_region(CITY.assign(**changes).iloc[order], per=per)


def test_the_wards_alone():
    plan = lm.solve(lm.distance_problem(lm.read_region(CITY[1:])), 1)
    assert (plan.names, round(plan.value, 3)) == (["乙市"], 44_329.437)


@pytest.mark.parametrize("per", [None, "year"])
@pytest.mark.parametrize("unit", [1, 50, 0.25])
def test_round_numbers_that_add_up_by_chance(unit, per):
    rng = np.random.default_rng(0)
    towns = pd.DataFrame(rng.random((300, 2)) * 50, columns=["x_km", "y_km"])
    tons = unit * rng.integers(1, 20, 300)
    assert (tons[:-2] == tons[1:-1] + tons[2:]).any()
    lm.read_region(towns.assign(demand=tons), per=per)
