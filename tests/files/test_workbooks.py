"""Excel workbooks, with their formats, formulas and merged cells."""

import inspect
import io
import re
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest
from files.helpers import TOWN_ROWS, YARDS, ZONES, assert_is

import locmodel as lm
from locmodel.files.opening import workbooks
from locmodel.files.opening.xlsx_parts import unpack

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_a_padded_number_format_keeps_its_zeros(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "x_km", "y_km", "demand"])
    book.active.append([7, 0, 0, 1])
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    assert lm.read_region(tmp_path / "a.xlsx").zones["id"].tolist() == ["007"]


def save_workbook(path, rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(path)
    return path


def test_a_merged_title_and_an_unused_formula_are_harmless(tmp_path):
    rows = [
        ["Our towns"],
        [*TOWN_ROWS[0], "twice"],
        [*TOWN_ROWS[1], "=D3*2"],
        [*TOWN_ROWS[2], "=D4*2"],
    ]
    path = save_workbook(tmp_path / "a.xlsx", rows, lambda sheet: sheet.merge_cells("A1:D1"))
    assert lm.read_region(path).demand.tolist() == [6, 5]


def test_a_path_that_exists_wins_over_a_sheet(tmp_path):
    save_workbook(tmp_path / "a.xlsx", TOWN_ROWS)
    (tmp_path / "a.xlsx#Sheet").write_text("id,x_km,y_km,demand\nC,0,0,1\n")
    assert lm.read_region(tmp_path / "a.xlsx#Sheet").names == ["C"]


def test_memory_follows_the_cells_that_hold_values(tmp_path):
    def format_far_cells(sheet):
        for row in range(1, 2000):
            sheet.cell(row, 16_384).number_format = "0.0"

    path = save_workbook(tmp_path / "a.xlsx", TOWN_ROWS, format_far_cells)
    tracemalloc.start()
    region = lm.read_region(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert region.names == ["A", "B"] and peak < 20e6


def edited_workbook(path, *edits):
    """Two towns whose demand is a formula, with these replacements in the parts and their names."""
    book = openpyxl.Workbook()
    for row in ["name", "x_km", "y_km", "demand"], ["A", 0, 0, "=2+3"], ["B", 9, 0, "=3+3"]:
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in [(r"(2\+3</f>)<v ?(/>|></v>)", r"\1<v>5</v>"), *edits]:
        assert any(re.search(old, text) for text in parts.values())
        parts = {re.sub(old, new, name): re.sub(old, new, text) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def stored(value):
    return r"(3\+3</f>)<v ?(/>|></v>)", rf"\1<v>{value}</v>"


def test_workbooks_from_other_programs(tmp_path):
    path = tmp_path / "book.xlsx"
    with pytest.warns(UserWarning, match="cell D3: this formula's 0 may be a placeholder"):
        lm.read_region(edited_workbook(path, stored(0)))
    calculated = edited_workbook(path, stored(0), ('fullCalcOnLoad="1"', ""))
    assert lm.read_region(calculated).demand.tolist() == [5, 0]
    renamed = edited_workbook(path, stored(6), (r"workbook\.xml", "book.xml"))
    assert lm.read_region(renamed).demand.tolist() == [5, 6]
    for damage in ("<fill>.*?</fill>", "<fill/>"), ('<c r="B2"', '<c s="99" r="B2"'):
        with pytest.raises(lm.RegionError, match="cannot read this workbook"):
            lm.read_region(edited_workbook(path, stored(6), damage))


def test_a_workbook_may_be_given_again_for_its_other_sheets(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        ZONES.to_excel(book, sheet_name="Sheet1", index=False)
        YARDS.to_excel(book, sheet_name="Sheet2")
    assert_is(lm.read_region(path, distances=path), YARDS)


def test_rows_that_hold_only_a_format_are_not_parsed(tmp_path):
    def format_empty_rows(sheet):
        for row in range(4, 3000):
            sheet.cell(row, 2).number_format = "0.0"
        sheet.append(["C", 5, 5, 1])

    path = save_workbook(tmp_path / "a.xlsx", TOWN_ROWS, format_empty_rows)
    with zipfile.ZipFile(io.BytesIO(unpack(path.read_bytes()).trimmed)) as trimmed:
        assert trimmed.read("xl/worksheets/sheet1.xml").count(b"<row ") < 10
    assert lm.read_region(path).names == ["A", "B", "C"]
    assert len(workbooks.read_workbook(path)["Sheet"].rows) == 3000  # rows keep their numbers


def test_no_private_name_of_openpyxl_is_used():
    """We allow any later version, in which such a name may be gone."""
    source = inspect.getsource(workbooks)
    assert not re.search(r"\._\w", source)
