"""Files as people save them, decoded into rows of cells. What the cells mean is for `tables`."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd


class RegionError(ValueError):
    """A region's files are wrong or ambiguous. The message says where, and what to do."""


class Sheet(NamedTuple):
    source: str  # for messages
    rows: list[tuple[int, list[Any]]]  # each with its number, as a spreadsheet shows it
    delimiter: str = ""
    notes: tuple[str, ...] = ()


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
    """Split by the delimiter under which some row holds the most `known` column names."""
    text, inferred = decode(path.read_bytes(), str(path), encoding)

    def split(delimiter: str, text: str, strict: bool) -> Any:
        lines = io.StringIO(text, newline=None)
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)

    head = text[:20_000].splitlines()[:50]
    delimiter = max(
        ",;\t|", key=lambda d: max((known(r) for x in head for r in split(d, x, False)), default=0)
    )
    rows: list[tuple[int, list[Any]]] = []
    try:
        # Padding after a closing quote is harmless, but strict parsing would refuse it.
        for row in split(delimiter, re.sub(rf'" +(?=[{delimiter}\r\n]|$)', '"', text), True):
            rows.append((len(rows) + 1, row))
    except csv.Error:
        raise RegionError(
            f"{path}, row {len(rows) + 1}: a quotation mark is not closed. Close or remove it."
        ) from None
    return Sheet(str(path), rows, delimiter, (f"{path.name}: read as {inferred}",) * bool(inferred))


def read_workbook(path: Path) -> dict[str, Sheet]:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        sheets = {}
        for page in book.worksheets:
            page.reset_dimensions()  # some programs record the wrong size
            rows = [(n, [_shown(cell) for cell in row]) for n, row in enumerate(page.rows, 1)]
            sheets[page.title] = Sheet(f"{path}, sheet {page.title}", rows)
        return sheets
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
        raise RegionError(
            f"{path}: cannot read this workbook ({error}). Save it as .xlsx."
        ) from None


def _shown(cell: Any) -> Any:
    """An id such as 007 may be the number 7, in a format that pads it."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    if not isinstance(frame, pd.DataFrame):
        raise RegionError(f"{name} must be a DataFrame, got {type(frame).__name__}")
    if frame.index.name is not None and frame.index.name not in frame:
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet(f"the {name} DataFrame", [(0, list(frame.columns)), *enumerate(cells, 1)])


def as_text(cell: Any) -> str:
    if type(cell) is str and cell.isascii():  # nearly every cell
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else unicodedata.normalize("NFC", str(cell)).strip().strip("\u200b")


def readings(cell: Any) -> dict[str, float]:
    """What a cell could mean as a number, under each decimal mark that fits it."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return {".": float(cell), ",": float(cell)}
    text, found = unicodedata.normalize("NFKC", as_text(cell)).replace("−", "-"), {}
    for mark, pattern in _NUMBER.items():
        if pattern.fullmatch(text):
            digits = re.sub("[ '’]", "", text).replace("," if mark == "." else ".", "")
            found[mark] = float(digits.replace(",", "."))
    return found


_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
