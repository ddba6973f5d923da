"""Rows of a large matrix. Each acts as a list of cells, in a fraction of a list's memory."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..checks import Floats

WIDE = 100  # a row with more cells than this is worth packing
_HEAD = 8  # the first cells hold the ids, and are asked for again and again
JOIN = "\0"  # which no text that we read may hold


class TextRow(Sequence[str]):
    """A row of a text file, kept as one string in which JOIN parts the cells."""

    def __init__(self, joined: str) -> None:
        self._joined = joined
        self._count = joined.count(JOIN) + 1
        self._head = joined.split(JOIN, _HEAD)[:_HEAD]

    def span(self, first: int, last: int) -> str:
        """The cells of these columns and of those between them, still joined."""
        from_first = self._joined.split(JOIN, first)[-1]
        return from_first.rsplit(JOIN, self._count - 1 - last)[0]

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return iter(self._joined.split(JOIN))

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return self._joined.split(JOIN)[at]
        if 0 <= at < len(self._head):
            return self._head[at]
        if at == self._count - 1:
            return self._joined.rpartition(JOIN)[2]
        return self._joined.split(JOIN)[at]


class NumberRow(Sequence[Any]):
    """A row of a DataFrame or an array: any labels, and then numbers. A NaN reads as None."""

    def __init__(self, labels: Sequence[Any], numbers: Floats) -> None:
        self.labels = labels
        self.numbers = numbers

    def __len__(self) -> int:
        return len(self.labels) + len(self.numbers)

    def __iter__(self) -> Iterator[Any]:
        return iter(self[:])

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            cells = self.numbers.astype(object)
            cells[np.isnan(self.numbers)] = None
            return [*self.labels, *cells.tolist()][at]
        at = range(len(self))[at]
        if at < len(self.labels):
            return self.labels[at]
        number = self.numbers[at - len(self.labels)]
        return None if np.isnan(number) else float(number)


def with_label(label: Any, row: Sequence[Any]) -> Sequence[Any]:
    """The row with one more cell at its start."""
    if isinstance(row, NumberRow):
        return NumberRow([label, *row.labels], row.numbers)
    return [label, *row]


def cells_at(row: Sequence[Any], columns: Sequence[int]) -> list[Any]:
    """The row's cells in these columns, which are in ascending order. Beyond its end they are blank."""
    if not columns:
        return []
    first, last = columns[0], columns[-1]
    if last < min(_HEAD, len(row)):
        return [row[at] for at in columns]

    span = list(row[first : last + 1])
    span += [""] * (last + 1 - first - len(span))
    if len(span) == len(columns):
        return span
    return [span[at - first] for at in columns]
