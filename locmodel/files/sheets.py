"""Files as people save them, decoded into rows of cells. `layout` finds their header."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

WKT = re.compile(r"(?i)(multi)?(point|polygon)[ zm]*\(\s*[-+.\d(]")  # well-known text


class RegionError(ValueError):
    """A region's files are wrong or ambiguous. It is a ValueError.

    The message gives the file, the row as a spreadsheet numbers it, the column, and a remedy.

    Examples
    --------
    >>> import locmodel as lm
    >>> import pandas as pd
    >>> towns = pd.DataFrame({"name": ["A", "B"], "x_km": [0, 4], "y_km": 0, "demand": [9, "few"]})
    >>> try:
    ...     lm.read_region(towns)
    ... except lm.RegionError as error:
    ...     print(error)
    the zones DataFrame, row 2, column demand: 'few' is not a number. Write a plain number, with no unit.
    """


class Sheet(NamedTuple):
    """The cells of one table, whatever kind of file they came from."""

    source: str  # for messages
    rows: Sequence[Sequence[Any]]
    delimiter: str = ""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    first: int = 1  # the number of rows[0], as a spreadsheet shows it; 0 for a DataFrame's header
    labels: list[Any] | None = None  # a DataFrame's unnamed index
    bare: bool = False  # it is an array of distances, with no ids
    shapes: Any = None  # a Shapely geometry for each row after the first, in lon and lat
    points: Any = None  # and its (lat, lon)
    unsaved: Sequence[tuple[int, int]] = ()  # the row and column of each formula with no value
    merged: Collection[tuple[int, int]] = ()  # the cells that repeat a merged cell's value

    def text(self, row: int, column: int) -> str:
        return as_text(self.rows[row][column]) if column < len(self.rows[row]) else ""

    def error(self, row: int, message: str, column: str = "") -> RegionError:
        """An error at `rows[row]`, under the header `column`."""
        where = f", row {row + self.first}" if row + self.first else ""
        return RegionError(f"{self.source}{where}{column and f', column {column}'}: {message}.")

    def refuse_unsaved(
        self, rows: Collection[int] | None = None, columns: Collection[int] | None = None
    ) -> None:
        """Refuse a formula with no stored value, in these rows and columns, or else anywhere."""
        for row, at in self.unsaved:
            if (rows is None or row in rows) and (columns is None or at in columns):
                from openpyxl.utils import get_column_letter

                raise RegionError(
                    f"{self.source}, cell {get_column_letter(at + 1)}{row + 1}: this formula has "
                    "no stored value. Open the workbook in a spreadsheet, and save it."
                )


def decode(data: bytes, source: str, encoding: str | None) -> tuple[str, str]:
    """The text, and the encoding's name if it had to be inferred."""
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8"}
    marks |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    tries = [name for mark, name in marks.items() if data.startswith(mark)][:1]
    if not tries and data.count(0) > len(data) / 8:
        tries = ["utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    readings = {}
    for name in tries or ["utf-8", *([encoding] if encoding else ["cp932", "cp1252"])]:
        try:
            text = data.decode(name).lstrip("\ufeff").rstrip("\x1a\0")
        except UnicodeError:
            continue
        except LookupError:
            raise RegionError(f"unknown encoding {name!r}: try cp932 or cp1252") from None
        if name.startswith("utf") or encoding:
            readings = {"": text}
            break
        if not re.search(r"[\ue000-\uf8ff]", text):  # private-use letters mark another code page
            readings[name] = text
    loose = "" if "" in readings else data.decode("utf-8", "replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", loose)) > 2 * loose.count("\ufffd") > 0:
        row = loose[: loose.index("\ufffd")].count("\n") + 1
        raise RegionError(f"{source}, row {row}: a damaged letter in UTF-8 text. Retype it.")
    if len(readings) == 2:
        # Each misreads the other in a telltale way: "Zürich" becomes one stray kanji among Latin
        # letters, and Japanese becomes a run of signs that no Western name holds.
        signs = "[ƒ‚„…†‡ˆ‰‹›˜™•¢¤¦§¨¬¯±¶¸¼½¾]|[^\0-\x7f]{4}|[“”‘’–—][^\0-\x7f]"
        stray = r"[A-Za-z][^\0-\x7f]|[^\0-\x7f][A-Za-z]"
        japanese = re.search(signs, readings["cp1252"])
        if not japanese and not re.search(stray, readings["cp932"]):
            row, line = next(x for x in enumerate(data.splitlines(), 1) if not x[1].isascii())
            raise RegionError(
                f"{source}, row {row}: this reads {line.decode('cp932')!r} in Shift_JIS and "
                f"{line.decode('cp1252')!r} in Windows-1252. Save the file as UTF-8, or give the "
                "encoding (cp932 or cp1252)."
            )
        del readings["cp1252" if japanese else "cp932"]
    for name, text in readings.items():
        if "\0" not in text:
            return text, name
    raise RegionError(f"{source}: this is not text in a known encoding. Save it as CSV UTF-8.")


def read_text(path: Path, known: Callable[[list[Any]], int], encoding: str | None) -> Sheet:
    """Split by the delimiter under which some row holds the most `known` column names.

    Failing that, by the one that gives the most rows of one width.
    """
    text, inferred = decode(path.read_bytes(), str(path), encoding)

    def split(delimiter: str, text: str, strict: bool) -> Any:
        lines = io.StringIO(text, newline=None)
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)

    def merit(delimiter: str) -> tuple[int, int]:
        """How many columns some row names, and then how many rows have one width."""
        rows = [row for line in head for row in split(delimiter, line, False)]
        # A matrix names no column. Decimal commas split all its rows but the header.
        widths = sorted(len(row) for row in rows if len(row) > 1)
        even = widths.count(widths[len(widths) // 2]) if widths else 0
        names = max((known(row) for row in rows), default=0)
        return names * (names > 1), even + names + (delimiter != "," and even > 1)

    head = [line[:20_000] for line in text[:1_000_000].splitlines()[:50]]
    delimiter = max(",;\t|", key=merit)
    if all(delimiter not in line and len(line.split()) > 2 for line in head if line.strip()):
        delimiter = " "  # as NumPy and R write a table; fewer words may be one column of names
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a cell may hold a whole polygon
    rows: list[tuple[str, ...]] = []  # the garbage collector would crawl over millions of lists
    try:
        # Padding after a closing quote is harmless, but strict parsing would refuse it.
        tidy = re.sub(rf'" +(?=[{delimiter}\r\n]|$)', '"', text)
        rows.extend(map(tuple, split(delimiter, tidy, True)))
    except csv.Error:
        raise RegionError(
            f"{path}, row {len(rows) + 1}: a quotation mark is not closed. Close or remove it."
        ) from None
    return Sheet(
        str(path), rows, delimiter, [f"{path.name}: read as {inferred}"] if inferred else []
    )


def from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    names = frame.index.names
    named = all(level is not None and level not in frame for level in names)
    if named and (len(names) == 1 or name == "distances"):
        frame = frame.reset_index()
    cells = zip(*frame.astype(object).where(frame.notna(), None).to_numpy().T.tolist(), strict=True)
    index = None if named else frame.index.tolist()
    return Sheet(f"the {name} DataFrame", [list(frame.columns), *cells], first=0, labels=index)


def from_array(source: str, array: Any) -> Sheet:
    """A matrix of distances with no ids, from NumPy or from lists."""
    return Sheet(source, from_frame("", pd.DataFrame(array)).rows[1:], bare=True)


def as_text(cell: Any) -> str:
    if type(cell) is str and cell.isascii():  # nearly every cell
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else unicodedata.normalize("NFC", str(cell)).strip().strip("\u200b")
