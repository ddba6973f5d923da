"""Files shaped like public data. Each gives its right plan, or says what it cannot tell."""

import json
import shlex
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import locmodel as lm
from locmodel.cli import main
from locmodel.files.columns import find_header
from locmodel.files.matrices.layout import Known, find_matrix
from locmodel.files.options import Log, Options
from locmodel.files.table import Sheet, Table

INPUTS = Path(__file__).parent / "inputs"
FLOWS = (
    "--flows 'study.xlsx#Annual Demand' --column 'tons=Tonnes sold' --column 'commodity=Product ID'"
)
SQUARE = "customers.csv --sites sites.csv --distances"


@pytest.fixture
def solve(monkeypatch, capsys):
    def run(case, flags, objective="distance"):
        monkeypatch.chdir(INPUTS / case)
        usual = [] if "--centers" in flags else ["--centers", "1"]
        status = main(["solve", *shlex.split(flags), *usual, "--objective", objective, "--json"])
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


# The folder, the flags, the center, the value, and a word of the warning if there must be one.
PLANS = [
    ("wkt-row-taken-for-header", "towns.csv --sites yards.csv", "0", 142.950, ""),
    ("wkt-row-taken-for-header", "points.csv --column demand=1", "3", 128.654, ""),
    ("antimeridian-polygon", "crossing.geojson", "Mid", 18_633.454, ""),
    ("antimeridian-polygon", "split.geojson", "Mid", 18_633.454, ""),
    ("square-od-transposed", f"{SQUARE} wide.csv", "Q", 1770, ""),
    ("square-od-transposed", f"{SQUARE} wide.csv --rows sites", "P", 610, ""),
    ("square-od-transposed", "customers.csv --distances wide.csv", "2", 1770, ""),
    ("square-od-transposed", f"{SQUARE} long.csv", "P", 610, "--rows zones"),
    ("square-od-transposed", f"{SQUARE} long.csv --rows zones", "Q", 1770, ""),
    ("square-od-transposed", f"{SQUARE} long.csv --rows sites", "P", 610, ""),
    ("text-in-a-column", "towns.csv --distances one-error.csv", "P", 4300, "#N/A"),
    ("self-crossing-polygon", "areas.geojson", "B", 806.489, "repaired"),
    ("matrix-no-row-ids", "towns.csv --distances auto.csv --sites yards.csv", "Q", 1722.5, ""),
    ("matrix-no-row-ids", "towns.csv --distances named.csv", "Q", 1722.5, ""),
    ("blank-site-name", "towns.csv --sites lots.geojson", "row 2", 142.950, ""),
    ("blank-site-name", "towns.csv --sites plugs.geojson", "Two", 142.950, ""),
    ("locations-workbook", "scenario.xlsx --column demand=1", "B", 21.442, "not read"),
    ("demand-on-another-sheet", f"study.xlsx {FLOWS}", "A", 142.950, ""),
    ("demand-on-another-sheet", f"study.xlsx#Customers {FLOWS}", "A", 142.950, ""),
    ("no-way-to-name-a-sheet", "book.xlsx --distances book.xlsx#cost", "2", 25, "cover"),
    ("blank-demand", "areas.geojson --blank-demand 0", "A", 142.950, ""),
    ("distances-alone", "--distances od.csv --column demand=1", "2", 11, ""),
    ("router-json", "towns.csv --distances table.json --distance-unit s", "Bay", 1600, ""),
    ("census-boundary-names", "areas.geojson --column demand=JINKO", "乙町", 182.160, ""),
    ("xy-unit-other", "xy.csv --distance-unit other", "B", 25, ""),
]


@pytest.mark.parametrize(("case", "flags", "center", "value", "warning"), PLANS)
def test_the_right_plan(solve, case, flags, center, value, warning):
    plan = solve(case, flags)
    assert isinstance(plan, dict), plan
    assert plan["names"][0].startswith(center) and plan["value"] == pytest.approx(value, abs=1e-3)
    assert len(plan["warnings"]) == bool(warning) and warning in "".join(plan["warnings"])


@pytest.mark.parametrize(
    ("case", "flags", "message"),
    [
        ("formulas", "capacity.xlsx", "cell E2: this formula has no stored value. Open"),
        ("formulas", "distance.xlsx", "cell C2: this formula has no stored value. Open"),
        ("merged-cells", "capacity.xlsx", "100"),
        ("merged-cells", "capacity.xlsx --column demand=capacity_t", "merged cell"),
        ("text-in-a-column", "towns.csv --distances units.csv", "row 2: under 'Q', '5 km'"),
        ("text-in-a-column", "towns.csv --distances errors.csv", "row 2: under 'Q', '#REF!'"),
        ("demand-on-another-sheet", "study.xlsx", "--column demand=HEADER"),
        ("blank-demand", "areas.geojson", "--blank-demand 0"),
        ("router-json", "towns.csv --distances table.json", "--distance-unit s"),
        ("no-way-to-name-a-sheet", "book.xlsx --distances book.xlsx", "book.xlsx#SHEET"),
        ("no-way-to-name-a-sheet", "book.xlsx#dta", "Use one of: data, cost, cover"),
        ("benchmark-text", "graph.txt", "read_instance"),
        ("xy-unit-other", "xy.csv --distance-unit m --centers 1-1000000000", "only 2 sites"),
    ],
)
def test_what_cannot_be_read_is_refused_with_a_remedy(solve, case, flags, message):
    assert message in solve(case, flags)


def test_a_capacity_under_the_nearest_rule_names_the_usual_problem(solve):
    flags = "towns.csv --centers 2 --capacity 10"
    nearest = solve("capacity-default-rule", flags)
    cheapest = solve("capacity-default-rule", f"{flags} --assign cheapest")
    assert (nearest["value"], cheapest["value"]) == (36, 31)
    assert "--assign cheapest" in nearest["notes"][-1] and "cheapest" not in str(cheapest["notes"])


def test_a_code_that_was_an_id_still_is(solve):
    flags = "areas.geojson --column demand=JINKO --fixed '999 (135.005)'"
    assert solve("census-boundary-names", flags)["names"][0].startswith("甲町")


def test_a_second_centers_flag_warns(solve):
    plan = solve("capacity-default-rule", "towns.csv --centers 2 --centers 3")
    assert plan["centers"] == 3 and "only the last --centers" in plan["warnings"][0]


def test_a_unit_that_nothing_confirms_warns_only_where_it_matters(solve):
    flags = "towns.csv --distances named.csv"
    assert "--distance-unit km" in solve("matrix-no-row-ids", flags, "cost")["warnings"][0]
    assert not solve("matrix-no-row-ids", f"{flags} --distance-unit km", "cost")["warnings"]


def workbook(path, rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(path)
    return path


TOWNS = [["id", "x_km", "y_km", "demand"], ["A", 0, 0, 6], ["B", 9, 0, 5]]


def test_a_merged_title_and_an_unused_formula_are_harmless(tmp_path):
    rows = [["Our towns"], [*TOWNS[0], "twice"], [*TOWNS[1], "=D3*2"], [*TOWNS[2], "=D4*2"]]
    path = workbook(tmp_path / "a.xlsx", rows, lambda sheet: sheet.merge_cells("A1:D1"))
    assert lm.read_region(path).demand.tolist() == [6, 5]


def test_a_path_that_exists_wins_over_a_sheet(tmp_path):
    workbook(tmp_path / "a.xlsx", TOWNS)
    (tmp_path / "a.xlsx#Sheet").write_text("id,x_km,y_km,demand\nC,0,0,1\n")
    assert lm.read_region(tmp_path / "a.xlsx#Sheet").names == ["C"]


def test_memory_follows_the_cells_that_hold_values(tmp_path):
    def format_far_cells(sheet):
        for row in range(1, 2000):
            sheet.cell(row, 16_384).number_format = "0.0"

    path = workbook(tmp_path / "a.xlsx", TOWNS, format_far_cells)
    tracemalloc.start()
    region = lm.read_region(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert region.names == ["A", "B"] and peak < 20e6


def test_the_layout_is_decided_without_reading_a_value():
    rows = [["Road distances"], ["from/to", "P", "Q", "Min"], ["A", 1, "x", 1], ["B", 3, 4, 3]]
    known = Known(["A", "B"], [], {"A", "B"}, {"A", "B"})
    found = find_matrix(Table("distances", Sheet("", rows), Options(), Log()), known)
    assert (found.top, found.body, found.columns) == (1, [2, 3], [1, 2])
    assert (found.down, found.across, found.corner) == (["A", "B"], ["P", "Q"], "from/to")
    table = find_header(Table("zones", Sheet("", [["Towns"], [], *TOWNS]), Options(), Log()))
    assert (table.top, table.body) == (2, [3, 4])


ZONES = pd.DataFrame({"id": ["N", "S"], "x_km": 0, "y_km": [0, 30]})
ORIGINS = pd.DataFrame({"id": ["N", "Port"], "x_km": [1, 40], "y_km": 0})
OD = pd.DataFrame({"origin": ["N", "Port"], "destination": "S", "Tonnes per year": [365, 730]})


def test_a_header_that_says_a_year_warns_until_per_settles_it():
    with pytest.warns(UserWarning, match="--per year"):
        assert lm.read_region(ZONES, supplies=ORIGINS, flows=OD).demand.tolist() == [0, 1095]
    assert lm.read_region(ZONES, supplies=ORIGINS, flows=OD, per="year").demand.tolist() == [0, 3]


def test_an_origin_with_a_zones_id_shares_its_roads():
    roads = pd.DataFrame({"from": ["N", "Port", "Port"], "to": ["S", "N", "S"], "km": [35, 44, 56]})
    tables = {"supplies": ORIGINS, "flows": OD, "per": "year"}
    region = lm.read_region(ZONES, distances=roads, **tables)
    assert lm.cost_problem(region).freight.inbound_km.tolist() == [[0, 44], [35, 56]]
    with pytest.raises(lm.RegionError, match="'Port' to 'N' is missing"):
        lm.read_region(ZONES, distances=roads[:1], **tables)
    with pytest.warns(UserWarning, match="has a zone's id"):
        lm.read_region(
            ZONES, distances=roads, **tables | {"supplies": ORIGINS.assign(y_km=[29, 0])}
        )


def test_xcoor_and_ycoor_ask_for_their_unit():
    zones = ZONES.rename(columns={"x_km": "Xcoor", "y_km": "Ycoor"}).assign(demand=1, Xcoor=500)
    with pytest.raises(lm.RegionError, match="--distance-unit km"):
        lm.read_region(zones)


def test_tables_read_again_keep_their_answer_or_warn_of_a_lost_edit():
    tokyo = lm.load_tokyo("all")
    names = "zones", "supplies", "commodities", "flows", "settings"
    tables = {name: getattr(tokyo, name) for name in names}
    tables["zones"] = tokyo.zones.assign(demand=tokyo.demand)
    again = lm.cost_problem(lm.read_region(**tables))
    assert np.allclose(again.operating, lm.cost_problem(tokyo).operating)
    tables["zones"].loc[5, "demand"] *= 2
    with pytest.warns(UserWarning, match=f"disagree for {tokyo.names[5]}:"):
        lm.read_region(**tables)


@pytest.mark.parametrize("half", [np.triu, np.tril])
@pytest.mark.parametrize("diagonal", [0, np.nan])
def test_either_triangle_of_a_matrix_serves_both_ways(half, diagonal):
    km = abs(np.subtract.outer(*[[0.0, 3, 7, 12]] * 2))
    cells = np.where(half(km) > 0, km, np.nan)
    np.fill_diagonal(cells, diagonal)
    zones = pd.DataFrame({"id": [*"ABCD"], "demand": 1})
    region = lm.read_region(zones, distances=pd.DataFrame(cells, zones["id"], [*"ABCD"]))
    assert lm.distance_problem(region).distance.tolist() == km.tolist()


@pytest.mark.parametrize("column", ["land_price", "capacity_t", "minimum_t"])
def test_a_sites_own_value_overrides_its_zones_and_a_blank_does_not(column):
    zones = ZONES.assign(demand=1, **{column: [5, 6]})
    region = lm.read_region(zones, sites=ZONES.assign(**{column: [9, None]}))
    assert region.zones[column].tolist() == [9, 6]


@pytest.fixture
def solve_text(solve, tmp_path):
    """Each file is one line of text, with " / " between its rows."""

    def run(flags, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text.replace(" / ", "\n"))
        return solve(tmp_path, flags)

    return run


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


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ("zone,weight / A,5", "--column tons=HEADER"),
        ("zone,Quantity (lbs) / A,5", "in another unit"),
        ("zone,commodity,tons / A,rice,5 / A,All commodities,5", "looks like a sum"),
        ("zone,tons,unit / A,5,kg / B,5,t", "taken as tonnes"),
    ],
)
def test_flows_that_are_not_plain_tonnes_do_not_pass_in_silence(solve_text, flows, message):
    zones = "id,x_km,y_km / A,0,0 / B,0,9"
    assert message in str(solve_text("z.csv --flows f.csv", z=zones, f=flows))


def test_a_column_that_may_mark_the_candidates_warns():
    with pytest.warns(UserWarning, match="--column candidate=is_candidate"):
        lm.read_region(ZONES.assign(demand=1, is_candidate=["Y", "N"]))
