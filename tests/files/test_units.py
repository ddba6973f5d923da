"""The units of distances, coordinates and freight, as a file or the user states them."""

import numpy as np
import pandas as pd
import pytest
from files.helpers import (
    OD,
    ORIGINS,
    PORTS,
    SHOPS,
    SQUARE,
    THREE_ZONES,
    TWO_ZONES,
    YEARLY,
    ZONES,
    assert_is,
    long,
    only_warning,
    write,
)
from files.helpers import solve as solve

import locmodel as lm
from locmodel.units import LENGTHS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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


def test_a_title_that_states_a_period(tmp_path):
    (tmp_path / "od.csv").write_text(f"Tonnes per year\n{OD.to_csv()}")
    with pytest.warns(UserWarning, match="--per year"):
        lm.read_region(THREE_ZONES, supplies=PORTS, flows=tmp_path / "od.csv")


def test_a_unit_that_nothing_confirms_warns_only_where_it_matters(solve):
    flags = "towns.csv --distances named.csv"
    assert "--distance-unit km" in solve("matrix-no-row-ids", flags, "cost")["warnings"][0]
    assert not solve("matrix-no-row-ids", f"{flags} --distance-unit km", "cost")["warnings"]


def test_a_header_that_says_a_year_warns_until_per_settles_it():
    with pytest.warns(UserWarning, match="--per year"):
        assert lm.read_region(TWO_ZONES, supplies=ORIGINS, flows=YEARLY).demand.tolist() == [
            0,
            1095,
        ]
    assert lm.read_region(
        TWO_ZONES, supplies=ORIGINS, flows=YEARLY, per="year"
    ).demand.tolist() == [0, 3]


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


def test_minutes_stay_minutes_when_the_tables_are_read_again():
    first = lm.read_region(SHOPS, distances=1 - np.eye(3), distance_unit="min")
    again = lm.read_region(first.zones, distances=first.distances, settings=first.settings)
    assert again.distance_unit == "min" and again.distances.equals(first.distances)
    with pytest.raises(ValueError, match="--objective distance"):
        lm.cost_problem(again)


@pytest.mark.parametrize("headers", [("distance", "duration"), ("Total_Miles", "Total_Minutes")])
def test_the_unit_chooses_between_lengths_and_times(headers):
    table = long(SQUARE, ("from", "to", headers[0]))
    table[headers[1]] = table[headers[0]] * 3
    assert_is(lm.read_region(ZONES, distances=table, distance_unit="mi"), SQUARE)
    assert_is(lm.read_region(ZONES, distances=table, distance_unit="min"), SQUARE * 3)
    with pytest.warns(UserWarning, match="looks like a time, but is read in m"):
        lm.read_region(ZONES, distances=table, distance_unit="m", columns={"km": headers[1]})


def test_eastings_are_metres():
    zones = ZONES.assign(Easting=[330e3, 333e3, 335e3, 331e3], Northing=3990e3)
    with pytest.raises(lm.RegionError, match=r"--distance-unit m\b"):
        lm.read_region(zones)
    with pytest.warns(UserWarning, match="row 1: .*3,990,000 km.*--distance-unit m"):
        lm.read_region(zones, distance_unit="km")
    with pytest.warns(UserWarning, match=r"head them 'x \(m\)'"):
        lm.read_region(zones.rename(columns={"Easting": "x_km", "Northing": "y_km"}))


@pytest.mark.parametrize(
    ("caption", "unit"),
    [
        ("Road distances in miles", "mi"),
        ("Unit:,m", "m"),
        ("（単位：分）", "min"),
        ("Road distances in MI", "km"),
        ("Distances of May (revised)", "km"),
    ],
)
@pytest.mark.parametrize(
    "table", [SQUARE.to_csv(), long(SQUARE, ["from", "to", "d"]).to_csv(index=False)]
)
def test_a_title_may_state_the_unit_of_distances(tmp_path, table, caption, unit):
    path = write(tmp_path, m=f"{caption}\n{table}".replace("to,d", "to,distance")) / "m.csv"
    region = lm.read_region(ZONES, distances=path)
    assert region.distance_unit == unit
    assert_is(region, SQUARE)


@pytest.mark.parametrize("caption", ["Unit: furlongs", "Unit: 100 m", "Distances (1000 km)"])
def test_a_unit_of_distance_that_is_not_understood_is_quoted(tmp_path, caption):
    path = write(tmp_path, m=f"{SQUARE.to_csv()}{caption}\n") / "m.csv"
    assert repr(caption) in only_warning(ZONES, distances=path)
    assert_is(lm.read_region(ZONES, distances=path, distance_unit="other"), SQUARE)


@pytest.mark.parametrize(
    "caption",
    [
        "Unit: TEU",
        "Flows in short tons",
        "Tonnes per hour",
        "単位：件",
        "Freight (tonne-km)",
        "All figures are annual",
    ],
)
def test_a_unit_of_freight_that_is_not_understood_is_quoted(tmp_path, caption):
    for text in f"{caption}\n{OD.to_csv()}", f"{OD.to_csv()}{caption}\n":
        path = write(tmp_path, od=text) / "od.csv"
        assert repr(caption) in only_warning(THREE_ZONES, supplies=PORTS, flows=path)


@pytest.mark.parametrize(
    "caption",
    [
        "Unit: metric tons per day",
        "Units: t/d",
        "Source: Annual Survey",
        "Source: Freight Unit, 2021",
    ],
)
def test_a_footnote_that_changes_nothing_gets_no_warning(tmp_path, caption):
    path = write(tmp_path, od=f"{OD.to_csv()}{caption}\n") / "od.csv"
    assert lm.read_region(THREE_ZONES, supplies=PORTS, flows=path).demand.tolist() == [
        301,
        20,
        4000,
    ]


@pytest.mark.parametrize("unit", LENGTHS)
def test_every_unit_of_length_gives_km(unit):
    region = lm.read_region(ZONES, distances=SQUARE, distance_unit=unit)
    km = lm.cost_problem(region).distance
    np.testing.assert_allclose(km.T, SQUARE * LENGTHS[unit].km)
