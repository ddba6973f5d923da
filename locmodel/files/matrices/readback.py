"""The cell of a matrix that is read back in words, so that the user can see which way it was taken."""

import numpy as np

from ..table import Matrix
from ..vocabulary import plain


def one_way_cell(matrix: Matrix) -> int | None:
    """The index of a cell that is larger than that of the way back, if there is one.

    It is the clearest such cell in the first row that has any.
    """
    row_of = {plain(key): n for n, key in enumerate(matrix.down)}
    shared = [(row_of[plain(k)], n) for n, k in enumerate(matrix.across) if plain(k) in row_of]
    rows, columns = np.array(shared, np.int64).reshape(-1, 2).T
    for row, column in sorted(shared):
        there, back = matrix.values[row, columns], matrix.values[rows, column]
        larger = np.flatnonzero((there > back) & np.isfinite(there))
        if len(larger):
            clearest = larger[np.argmax(there[larger] - back[larger])]
            return int(row * len(matrix.across) + columns[clearest])
    return None


def telling_cell(matrix: Matrix) -> int | None:
    """The index of the cell to read back. A symmetric matrix has none."""
    index = one_way_cell(matrix)
    if index is not None or set(matrix.down) == set(matrix.across):
        return index
    for row, cells in enumerate(matrix.values):
        amounts = np.where(np.isfinite(cells), cells, 0)
        if amounts.any():
            return int(row * len(cells) + amounts.argmax())
    return None
