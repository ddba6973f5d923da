"""CSV and its kin as people save them, in any usual encoding and with any usual delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..table import RegionError, Sheet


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


def read_text(path: Path, text: str, inferred: str, known: Callable[[list[Any]], int]) -> Sheet:
    """Split by the delimiter under which some row holds the most `known` column names.

    Failing that, by the one that gives the most rows of one width.
    """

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
    notes = [f"{path.name}: read as {inferred}"] if inferred else []
    return Sheet(str(path), rows, delimiter, notes)
