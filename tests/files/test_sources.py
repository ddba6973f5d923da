"""Folders, DataFrames and the options of `read_region`."""

import shutil

import numpy as np
import pandas as pd
import pytest
from conftest import TOY
from files.helpers import (
    PLACED,
    YARDS,
    ZONES,
    assert_is,
    clean,
    only_warning,
    write,
)

import locmodel as lm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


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


def test_workbooks_and_frames_equal_the_folder(tmp_path, toy):
    frames = {path.stem: pd.read_csv(path) for path in (TOY / "region").iterdir()}
    with pd.ExcelWriter(tmp_path / "toy.xlsx") as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name.title(), index=False, startrow=2)
    for region in (
        lm.read_region(tmp_path / "toy.xlsx"),
        lm.read_region(frames),
        lm.read_region(**frames),
    ):
        assert lm.cost_problem(region).fingerprint == lm.cost_problem(toy).fingerprint


@pytest.mark.parametrize(
    ("file", "addition", "message"),
    [
        ("flows.csv", "S1,Z9,K1,1\n", "flows.csv, row 34, column zone: unknown id 'Z9'"),
        ("flows.csv", "S1,Z1,K1,1\n", "row 34.*duplicate of row 2"),
        ("distances.csv", "from,to,km\nZ1,Z2,5\n", "from 'Z1' to 'Z3' is missing"),
        ("settings.csv", "key,value\nnew,1\nformat_version,2\n", "format_version 2.*Upgrade"),
        ("settings.csv", "center_x_km,2\n", "one coordinate"),
        ("outline.geojson", "{", "not a GeoJSON outline"),
    ],
)
def test_bad_tables(tmp_path, file, addition, message):
    shutil.copytree(TOY / "region", tmp_path / "r")
    with (tmp_path / "r" / file).open("a") as table:
        table.write(addition)
    with pytest.raises(lm.RegionError, match=message):
        lm.read_region(tmp_path / "r")


def test_a_table_that_was_not_read(tmp_path):
    zones, roads = clean(0)
    zones.to_csv(tmp_path / "zones.csv", index=False)
    roads.to_csv(tmp_path / "osrm.csv")
    assert "osrm.csv: this table was not read" in only_warning(tmp_path)
    assert lm.read_region(tmp_path, distances=tmp_path / "osrm.csv").distances is not None
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        zones.to_excel(book, sheet_name="Towns", index=False)
        roads.to_excel(book, sheet_name="Sheet2")
    assert "sheet Sheet2: this table was not read" in only_warning(tmp_path / "book.xlsx")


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


def test_a_sheet_to_type_is_quoted_if_it_has_spaces(tmp_path):
    with pd.ExcelWriter(tmp_path / "our study.xlsx") as book:
        for name in "North", "South":
            PLACED.to_excel(book, sheet_name=name, index=False)
    with pytest.raises(lm.RegionError, match=r'write "our study\.xlsx#North"'):
        lm.read_region(tmp_path / "our study.xlsx")
