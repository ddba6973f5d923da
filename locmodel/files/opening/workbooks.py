"""Excel workbooks as sheets, with their merged cells and their formulas that have no value."""

import io
import re
import zipfile
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader

# openpyxl's public rows show neither formulas beside their values nor merged cells, and pad each
# row as far as its last formatted cell. So we use the parser behind them.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ..table import RegionError, Sheet


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> tuple[dict[str, Any], bool]:
        """The cell, and whether it is a formula."""
        return super().parse_cell(element), element.find(FORMULA_TAG) is not None


def read_workbook(path: Path) -> dict[str, Sheet]:
    """Each sheet that holds anything, by its name."""
    try:
        reader = ExcelReader(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        reader.read()
        # Some programs store 0 for a formula, and ask the spreadsheet to work it out.
        main_part = reader.archive.read(reader.parser.workbook_part_name)
        pending = bool(re.search(rb'fullCalcOnLoad="(1|true)"', main_part))
        sheets = {page.title: _sheet(path, page, pending) for page in reader.wb.worksheets}
    except (zipfile.BadZipFile, LookupError, ValueError, TypeError, SyntaxError, OSError) as error:
        remedy = "Open it in a spreadsheet, and save it as .xlsx"
        raise RegionError(f"{path}: cannot read this workbook ({error}). {remedy}.") from None
    return {name: sheet for name, sheet in sheets.items() if sheet.rows}


def _sheet(path: Path, page: Any, pending: bool) -> Sheet:
    rows: dict[int, dict[int, Any]] = {}  # counted from 0, and only the cells that hold a value
    formulas = {}
    with page._get_source() as source:
        book = page.parent
        parser = _Parser(source, page._shared_strings, True, book.epoch, book._date_formats)
        for number, cells in parser.parse():
            for cell, is_formula in cells:
                at = cell["column"] - 1
                if cell["value"] is not None:
                    rows.setdefault(number - 1, {})[at] = _shown(ReadOnlyCell(page, **cell))
                if is_formula and (cell["value"] is not None or cell["data_type"] == "n"):
                    formulas[number - 1, at] = cell["value"]
    placeholders = (None, 0) if pending and not any(formulas.values()) else (None,)
    unsaved = {cell: _name(*cell) for cell, value in formulas.items() if value in placeholders}
    for row, at in unsaved:
        rows.setdefault(row, {}).pop(at, None)
    merged = _fill_merged(rows, parser.merged_cells.mergeCell if parser.merged_cells else [])
    dense: list[list[Any]] = [[]] * (max(rows, default=-1) + 1)
    for number, row_cells in rows.items():
        dense[number] = [row_cells.get(at) for at in range(max(row_cells, default=-1) + 1)]
    zeros = [_name(*at) for at in formulas if pending and formulas[at] == 0 and at not in unsaved]
    return Sheet(f"{path}, sheet {page.title}", dense, unsaved=unsaved, zeros=zeros, merged=merged)


def _name(row: int, at: int) -> str:
    return f"{openpyxl.utils.get_column_letter(at + 1)}{row + 1}"


def _shown(cell: Any) -> Any:
    """An id such as 007 may be the number 7, in a format that pads it."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _fill_merged(rows: dict[int, dict[int, Any]], ranges: list[Any]) -> set[tuple[int, int]]:
    """Copy each merged value to the cells that show it, and return those cells.

    A title stays one cell: text is copied only downwards, and never to a row with nothing else.
    """
    copies: dict[tuple[int, int], Any] = {}
    width = max((max(row, default=0) for row in rows.values()), default=0) + 1
    for area in ranges:
        top, left = area.min_row - 1, area.min_col - 1
        value = rows.get(top, {}).get(left)
        end = left + 1 if isinstance(value, str) else min(area.max_col, width)
        for row in range(top, area.max_row if value is not None else top):
            if rows.get(row, {}).keys() - {left}:
                copies |= {(row, at): value for at in range(left, end) if (row, at) != (top, left)}
    for (row, at), value in copies.items():
        rows[row][at] = value
    return set(copies)
