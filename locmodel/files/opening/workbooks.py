"""Excel workbooks as sheets, with their merged cells and their formulas that have no value."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter, range_boundaries

from ..sheet import RegionError, Sheet
from .xlsx_parts import Package, unpack

Cell = tuple[int, int]  # its row and its column, counted from 0
Rows = dict[int, dict[int, Any]]  # by row and column, only the cells that hold a value
_DAMAGE = zipfile.BadZipFile, zlib.error, LookupError, ValueError, TypeError, SyntaxError, OSError


def read_workbook(path: Path) -> dict[str, Sheet]:
    """Each sheet that holds anything, by its name."""
    try:
        package = unpack(path.read_bytes())
        formulas = _formula_cells(package)
        sheets = {}
        for page in _pages(package, stored_values=True):
            sheets[page.title] = _sheet(path, page, package, formulas.get(page.title, set()))
    except _DAMAGE as error:
        remedy = "Open it in a spreadsheet, and save it as .xlsx"
        raise RegionError(f"{path}: cannot read this workbook ({error}). {remedy}.") from None
    return {name: sheet for name, sheet in sheets.items() if sheet.rows}


def _pages(package: Package, stored_values: bool) -> list[Any]:
    """openpyxl's worksheets. It shows a formula or its stored value, and never both."""
    file = io.BytesIO(package.trimmed)
    return openpyxl.load_workbook(file, read_only=True, data_only=stored_values).worksheets


def _cells(page: Any) -> Iterator[tuple[Cell, Any]]:
    page.reset_dimensions()  # or each row would be padded as far as the sheet was ever formatted
    for row, cells in enumerate(page.iter_rows()):
        for at, cell in enumerate(cells):
            yield (row, at), cell


def _formula_cells(package: Package) -> dict[str, set[Cell]]:
    """Where the formulas are, for each sheet that has any."""
    if not package.with_formulas:
        return {}
    return {
        page.title: {where for where, cell in _cells(page) if cell.data_type == "f"}
        for page in _pages(package, stored_values=False)
        if page.title in package.with_formulas
    }


def _sheet(path: Path, page: Any, package: Package, formulas: set[Cell]) -> Sheet:
    rows: Rows = {}
    results: dict[Cell, Any] = {}  # the stored value of each formula, unless it is an empty text
    for (row, at), cell in _cells(page):
        if cell.value is not None:
            rows.setdefault(row, {})[at] = _shown(cell)
        if (row, at) in formulas and (cell.value is not None or cell.data_type == "n"):
            results[row, at] = cell.value

    # Some programs store 0 for every formula, and ask the spreadsheet to work them out.
    all_are_placeholders = package.pending and not any(results.values())
    no_value = (None, 0) if all_are_placeholders else (None,)
    unsaved = [cell for cell, value in results.items() if value in no_value]
    zeros = []
    if package.pending and not all_are_placeholders:
        zeros = [cell for cell, value in results.items() if value == 0]
    for row, at in unsaved:
        rows.setdefault(row, {}).pop(at, None)

    merged = _fill_merged(rows, package.merged.get(page.title, []))
    return Sheet(
        f"{path}, sheet {page.title}",
        _dense(rows),
        unsaved={cell: _name(cell) for cell in unsaved},
        zeros=list(map(_name, zeros)),
        merged=merged,
    )


def _dense(rows: Rows) -> list[list[Any]]:
    """Every row up to the last that holds anything, each as far as its last value."""
    dense: list[list[Any]] = [[]] * (max(rows, default=-1) + 1)
    for row, cells in rows.items():
        dense[row] = [cells.get(at) for at in range(max(cells, default=-1) + 1)]
    return dense


def _name(cell: Cell) -> str:
    row, at = cell
    return f"{get_column_letter(at + 1)}{row + 1}"


def _shown(cell: Any) -> Any:
    """An id such as 007 may be the number 7, in a format that pads it."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _fill_merged(rows: Rows, ranges: list[str]) -> set[Cell]:
    """Copy each merged value to the cells that show it, and return those cells.

    A title stays one cell: text is copied only downwards, and never to a row with nothing else.
    """
    copies: dict[Cell, Any] = {}
    width = max((max(cells, default=0) for cells in rows.values()), default=0) + 1
    for cells in ranges:
        first_column, first_row, last_column, last_row = range_boundaries(cells)
        top, left = first_row - 1, first_column - 1
        value = rows.get(top, {}).get(left)
        if value is None:
            continue
        columns = [left] if isinstance(value, str) else range(left, min(last_column, width))
        for row in range(top, last_row):
            if rows.get(row, {}).keys() - {left}:
                copies |= {(row, at): value for at in columns if (row, at) != (top, left)}
    for (row, at), value in copies.items():
        rows[row][at] = value
    return set(copies)
