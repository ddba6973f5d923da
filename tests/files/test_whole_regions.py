"""Small regions as people bring them, each solved from the command line to its right result."""

import json
import re

import pytest
from files.helpers import INPUTS
from files.helpers import solve as solve

import locmodel as lm
from locmodel.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

STRAIGHT, ROADS, TOWNS = 1_160_113, 1_236_241, ["Alder", "Damson"]


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setenv("LOCMODEL_QUIET", "1")  # whichever test solves first would get the notice

    def run(case, *flags):
        assert main(["solve", str(INPUTS / case), "--centers", "2", "--json", *flags]) == 0
        printed = capsys.readouterr()
        record = json.loads(printed.out)
        lines = [f"{kind}: {text}" for kind in ("note", "warning") for text in record[f"{kind}s"]]
        assert printed.err.splitlines() == lines
        return record

    return run


@pytest.mark.parametrize(
    ("case", "names", "yen"),
    [
        ("base/zones.csv", TOWNS, STRAIGHT),
        ("base/roads", TOWNS, ROADS),
        ("misnamed-distances/region", TOWNS, ROADS),
        ("wide-matrix/region", TOWNS, ROADS),
        ("no-coordinates/region", TOWNS, ROADS),
        ("no-route/region", TOWNS, ROADS),
        ("sheet-name/book.xlsx", TOWNS, STRAIGHT),
        ("geojson/zones.geojson", TOWNS, STRAIGHT),
        ("geojson", TOWNS, STRAIGHT),
        ("separate-sites/two-files", ["Yard1", "Yard3"], 1_176_546),
        ("separate-sites/right", ["Yard1", "Yard3"], 1_176_546),
        ("column-names/customer.csv", TOWNS, STRAIGHT),
        ("column-names/in-tonnes.csv", TOWNS, STRAIGHT),
        ("column-names/jinko.csv", TOWNS, STRAIGHT),
        ("column-names/population.csv", TOWNS, STRAIGHT),
        ("column-names/no-name.csv", ["1", "4"], STRAIGHT),
    ],
)
def test_a_layout_gives_its_answer_with_no_warning(run, case, names, yen):
    record = run(case)
    assert (record["names"], round(record["total_yen"]), record["warnings"]) == (names, yen, [])


def test_sites_need_no_distances_between_themselves(run):
    record = run("separate-sites/region", "--objective", "distance")
    assert record["names"] == ["Yard1", "Yard3"] and record["warnings"] == []
    assert record["value"] == pytest.approx(65 * 4.9 + 30 * 11.1 + 35 * 6 + 20 * 4.9 + 15 * 9.3)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("metres/region", "Alder to Birch.*about 1,100 times.*metres, at 1,000.*--distance-unit m"),
        ("no-route/sentinel", r"row 6 \(Alder to Fir: 2147483647\).*stand-in.*blank"),
        ("null-island", r"row 7 \(Fir\).*failed geocode"),
        ("land-price-purchase/zones.csv", r"row 2 \(Alder\).*purchase price.*365.*28\.8"),
        ("total-row", r"row 8 \(All towns\).*sum.*delete"),
    ],
)
def test_a_mistake_gets_one_warning(run, case, message):
    with pytest.warns(UserWarning, match=message) as caught:
        lm.read_region(INPUTS / case)
    assert [w.filename for w in caught] == [__file__]
    assert run(case)["warnings"] == [str(caught[0].message)]


def test_the_mended_files(run):
    mended, right = run("metres/region", "--distance-unit", "m"), run("metres/right")
    assert mended["total_yen"] == pytest.approx(right["total_yen"], rel=1e-12)
    assert mended["warnings"] == right["warnings"] == []
    assert run("land-price-purchase/right.csv")["warnings"] == []
    assert run("column-names/xy.csv", "--distance-unit", "km")["names"] == TOWNS


@pytest.mark.parametrize(
    ("case", "note"),
    [
        ("no-route/region", "2 pairs (Alder to Fir, Fir to Alder): unreachable"),
        ("column-names/population.csv", "sets the plan, but not the scale of yen and CO2"),
        ("no-coordinates/region", "there is no map"),
        ("same-name", "Milton (North), Milton (South)"),
    ],
)
def test_notes(run, case, note):
    assert note in "\n".join(run(case)["notes"])


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (
            "blank-demand",
            r"missing in 1 row \(7\)\. Fill each in, or give --blank-demand 0 if a blank or a dash means none",
        ),
        ("column-names/xy.csv", "x and y have no unit.*--distance-unit km.*--column lon=x"),
    ],
)
def test_refusals(case, message):
    with pytest.raises(lm.RegionError, match=message):
        lm.read_region(INPUTS / case)


def test_integer_ids():
    problem = lm.cost_problem(lm.read_region(INPUTS / "integer-ids"))
    with pytest.warns(UserWarning, match="also the id of Birch"):
        assert "Cedar" in lm.solve(problem, 2, fixed=[2]).names


SALES = (
    "--flows 'study.xlsx#Annual Demand' --column 'tons=Tonnes sold' --column 'commodity=Product ID'"
)


CUSTOMERS = "customers.csv --sites sites.csv --distances"


# The folder, the flags, the center, the value, and a word of the warning if there must be one.
PLANS = [
    ("wkt-row-taken-for-header", "towns.csv --sites yards.csv", "0", 142.950, ""),
    ("wkt-row-taken-for-header", "points.csv --column demand=1", "3", 128.654, ""),
    ("antimeridian-polygon", "crossing.geojson", "Mid", 18_633.454, ""),
    ("antimeridian-polygon", "split.geojson", "Mid", 18_633.454, ""),
    ("square-od-transposed", f"{CUSTOMERS} wide.csv", "Q", 1770, ""),
    ("square-od-transposed", f"{CUSTOMERS} wide.csv --rows sites", "P", 610, ""),
    ("square-od-transposed", "customers.csv --distances wide.csv", "2", 1770, ""),
    ("square-od-transposed", f"{CUSTOMERS} long.csv", "P", 610, "--rows zones"),
    ("square-od-transposed", f"{CUSTOMERS} long.csv --rows zones", "Q", 1770, ""),
    ("square-od-transposed", f"{CUSTOMERS} long.csv --rows sites", "P", 610, ""),
    ("text-in-a-column", "towns.csv --distances one-error.csv", "P", 4300, "#N/A"),
    ("self-crossing-polygon", "areas.geojson", "B", 806.489, "repaired"),
    ("matrix-no-row-ids", "towns.csv --distances auto.csv --sites yards.csv", "Q", 1722.5, ""),
    ("matrix-no-row-ids", "towns.csv --distances named.csv", "Q", 1722.5, ""),
    ("blank-site-name", "towns.csv --sites lots.geojson", "row 2", 142.950, ""),
    ("blank-site-name", "towns.csv --sites plugs.geojson", "Two", 142.950, ""),
    ("locations-workbook", "scenario.xlsx --column demand=1", "B", 21.442, "not read"),
    ("demand-on-another-sheet", f"study.xlsx {SALES}", "A", 142.950, ""),
    ("demand-on-another-sheet", f"study.xlsx#Customers {SALES}", "A", 142.950, ""),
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


def test_a_second_centers_flag_warns(solve):
    plan = solve("capacity-default-rule", "towns.csv --centers 2 --centers 3")
    assert plan["centers"] == 3 and "only the last --centers" in plan["warnings"][0]


# The folder, the flags, the center, the value, and a part of the warning if there must be one.
OD_FLOWS = "zones.csv --supplies zones.csv --flows"
ALONE = "--column demand=1 --distances"
CONFLICTING = [
    ("flows-turned", "zones.csv --flows od.csv", "Cedar", 360, ""),
    ("flows-turned", "zones.csv --flows od-total.csv", "Cedar", 660, ""),
    ("flows-turned", "zones.csv --flows od-all.csv", "Cedar", 660, ""),
    ("corner-destination", f"{OD_FLOWS} od.csv", "Cedar", 660, ""),
    ("corner-destination", f"{OD_FLOWS} od-ok.csv", "Cedar", 660, ""),
    ("corner-destination", f"{OD_FLOWS} od.csv --rows zones", "Cedar", 660, ""),
    ("corner-destination", f"{OD_FLOWS} od.csv --rows sites", "Alder", 840, ""),
    ("place-called-id", f"{ALONE} km.csv", "ID", 100, ""),
    ("padded-codes", f"{ALONE} km.csv", "Birch", 100, ""),
    ("padded-codes", "zones.csv --distances km.csv", "Birch", 100, ""),
    ("least-size", "towns.csv --centers 2", "B", 710, ""),
    ("place-called-to", "zones.csv --distances km.csv", "GE", 1012, ""),
    ("place-called-to", f"{OD_FLOWS} od.csv", "TO", 1560, "the demand column has no effect"),
    ("place-called-to", f"{ALONE} states.csv", "OH", 800, ""),
    ("two-row-corner", f"{OD_FLOWS} od.csv", "Cedar", 660, ""),
    ("two-row-corner", f"{OD_FLOWS} od-jp.csv", "Cedar", 660, ""),
    ("flows-no-ids", f"{OD_FLOWS} od-ids.csv --distances km.csv", "3", 5200, ""),
    ("flows-no-ids", "--distances km.csv --flows od-ids.csv", "3", 5200, ""),
    ("flows-no-ids", f"{ALONE} km.csv --flows od-ids.csv", "3", 5200, ""),
    ("od-corner-is-day", f"{OD_FLOWS} od.csv", "Cedar", 660, "'Tonnes per year' looks like a year's"),
    ("od-corner-is-day", f"{OD_FLOWS} od.csv --per year", "Cedar", 660 / 365, ""),
    ("unit-unseen", f"{OD_FLOWS} kg.csv", "Cedar", 660, "'Unit: kg' states a unit"),
    ("unit-unseen", f"{OD_FLOWS} nendo.csv", "Cedar", 660, "'単位：トン／年度' looks like a year's"),
    ("unit-unseen", f"{OD_FLOWS} nendo.csv --per year", "Cedar", 660 / 365, ""),
    ("unit-unseen", f"{OD_FLOWS} three-days.csv", "Cedar", 660, "'流動量［３日間調査］' states"),
    ("unit-unseen", f"{OD_FLOWS} footnote.csv --per year", "Cedar", 660 / 365, "'Unit: thousand tonnes"),
]  # fmt: skip


@pytest.mark.parametrize(("case", "flags", "center", "value", "warning"), CONFLICTING)
def test_weak_evidence_never_overrules_strong(solve, case, flags, center, value, warning):
    plan = solve(case, flags)
    assert isinstance(plan, dict), plan
    assert center in plan["names"] and plan["value"] == pytest.approx(value)
    assert len(plan["warnings"]) == bool(warning) and warning in "".join(plan["warnings"])


@pytest.mark.parametrize(
    ("case", "flags", "message"),
    [
        ("flows-turned", "zones.csv --flows od-case.csv", "unknown id 'c'.*Did you mean 'C'"),
        ("id-and-name", f"{OD_FLOWS} od.csv", r"row 3.*\('A', 'Alder'\) is a duplicate of row 2"),
        ("id-and-name", f"{OD_FLOWS} matrix.csv", "'Alder' comes twice, once as 'A'"),
        ("case-only", "zones.csv --distances km.csv", "unknown id 'ALDER'.*Did you mean 'Alder'"),
        ("case-only", f"{OD_FLOWS} od.csv", "unknown id 'ALDER'.*Did you mean 'Alder'"),
        ("flows-no-ids", f"{OD_FLOWS} od.csv --distances km.csv", "a matrix of flows needs ids"),
        ("aligned-text", "towns.txt", "aligned with spaces.*save it as CSV"),
    ],
)
def test_a_refusal_names_the_true_cause(solve, case, flags, message):
    assert re.search(message, solve(case, flags))
