"""CSV and its kin as people save them, with any usual delimiter."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..rows import JOIN, WIDE, TextRow
from ..sheet import RegionError, Sheet

Names = Callable[[list[Any]], int]  # how many of a table's columns a row names
_CHUNK = 2**20  # characters that are split into lines at once


def read_text(path: Path, text: str, inferred: str, names: Names, packed: bool) -> Sheet:
    """`inferred` is the encoding, if it had to be guessed. Wide rows of a matrix are `packed`."""
    delimiter = _delimiter(text, names)
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))  # for a polygon
    rows: list[Sequence[str]] = []
    try:
        for row in _rows(text, delimiter, packed):
            rows.append(row)  # one by one, so that an error can give its row
    except csv.Error:
        raise RegionError(
            f"{path}, row {len(rows) + 1}: a quotation mark is not closed. Close or remove it."
        ) from None
    notes = [f"{path.name}: read as {inferred}"] if inferred else []
    return Sheet(str(path), rows, delimiter, notes)


def _rows(text: str, delimiter: str, packed: bool) -> Iterator[Sequence[str]]:
    """Its rows. None is a list, as the garbage collector would crawl over millions of those."""
    lines = _lines(text, delimiter)
    needs_a_parser = '"' in text or delimiter == " " or f"{delimiter} " in text
    if needs_a_parser or not packed:
        for cells in _split(lines, delimiter, strict=True):
            yield TextRow(JOIN.join(cells)) if packed and len(cells) > WIDE else tuple(cells)
        return

    for line in lines:  # a large matrix is mostly this plain, and is packed without being split
        line = line.rstrip("\n")
        if line.count(delimiter) >= WIDE:
            yield TextRow(line.replace(delimiter, JOIN))
        else:
            yield tuple(line.split(delimiter))


def _split(lines: Iterable[str], delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _lines(text: str, delimiter: str) -> Iterator[str]:
    """The text's lines, whatever ends them. It works in chunks, so as to make no copy of it all."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _CHUNK) + 1 or len(text)
        # Padding after a closing quote is harmless, but strict parsing would refuse it.
        chunk = re.sub(rf'" +(?=[{delimiter}\r\n]|$)', '"', text[start:stop])
        yield from io.StringIO(chunk, newline=None)
        start = stop


def _delimiter(text: str, names: Names) -> str:
    """That under which some row names the most columns, or else the most rows have one width."""
    head = [line[:20_000] for line in text[:1_000_000].splitlines()[:50]]
    best = max(",;\t|", key=lambda delimiter: _merit(head, delimiter, names))
    # NumPy and R part their columns with a space. Lines of fewer words may be one column of names.
    only_spaces = all(best not in line and len(line.split()) > 2 for line in head if line.strip())
    return " " if only_spaces else best


def _merit(lines: list[str], delimiter: str, names: Names) -> tuple[int, int]:
    """How many columns some row names, if that is several. Then mainly how many rows have one width."""
    rows = [row for line in lines for row in _split([line], delimiter, strict=False)]
    named = max(map(names, rows), default=0)
    widths = sorted(len(row) for row in rows if len(row) > 1)
    even = widths.count(widths[len(widths) // 2]) if widths else 0
    # A matrix names no column, and decimal commas split its rows evenly too. So others win a tie.
    beats_commas = delimiter != "," and even > 1
    return (named if named > 1 else 0), even + named + beats_commas
