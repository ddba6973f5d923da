"""A hash table of the territories that one thread has priced, since most starts meet the same ones.

A row holds a key and its answer. The key is the territory's words of bits, then its center + 1, so
that a row of zeros matches nothing. The answer is the site to which the center moves, then the
territory's cost before the move. A new key overwrites the one in its row. The whole key is
compared, so the memo saves time and can change no result.
"""

from typing import Any

import numpy as np

from ..jit import U, step
from .bits import words_for
from .starts import GOLDEN_RATIO, below

CACHE_LINE = 64  # bytes. A row for Tokyo's 283 zones fills exactly one.


def new_memo(zones: int, size: int = 2**24) -> Any:
    """An empty memo of at most `size` bytes, which begins at the start of a cache line."""
    columns = words_for(zones) + 3
    rows = max(1, min(size // (8 * columns), zones**3))
    block = np.zeros(rows * columns + CACHE_LINE // 8, U)
    skipped = -block.ctypes.data % CACHE_LINE // 8
    return block[skipped : skipped + rows * columns].reshape(rows, columns)


@step
def row_for(memo: Any, territory: Any, center: int) -> Any:
    """The number of the one row in which this key may be."""
    mixed = U(center)
    for w in range(len(territory)):
        mixed = (mixed ^ territory[w]) * GOLDEN_RATIO
        mixed ^= mixed >> U(32)
    return below(mixed * GOLDEN_RATIO, len(memo))


@step
def recall(row: Any, territory: Any, center: int) -> tuple[bool, int, float]:
    """Whether the row holds this key; and the row's move and cost, which count only if it does."""
    words = len(territory)
    differences = row[words] ^ U(center + 1)
    for w in range(words):
        differences |= row[w] ^ territory[w]
    return differences == 0, row[words + 1], U(row[words + 2]).view(np.float64)


@step
def remember(row: Any, territory: Any, center: int, move: int, cost: float) -> None:
    words = len(territory)
    for w in range(words):
        row[w] = territory[w]
    row[words] = center + 1
    row[words + 1] = move
    row[words + 2] = np.float64(cost).view(np.uint64)
