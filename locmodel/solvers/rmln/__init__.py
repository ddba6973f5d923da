"""RMLN: the paper's random multi-start limited neighbourhood search (its Figures 1 and 2).

A start draws its centers at random, and then alternates two steps, as Maranzana's heuristic does.
Each zone goes to its nearest center. Each center then moves to the site that serves its territory
for least, out of only a few candidates: ten in the paper. The start ends when the total no longer
falls, and the answer is the best end of all the starts. There is no bound.

Read the files in this order:

1. plain.py: one start, in plain NumPy. This is the whole method.
2. multistart.py: `rmln`, which shares batches of starts between threads and keeps the records.
3. starts.py: the random sites. They depend on the start's number, so any thread can run any start.

The rest only makes it fast. kernel.py is plain.py compiled, and the tests hold the two to the same
steps. It keeps territories as sets of bits (bits.py), and remembers their moves (memo.py).
"""

from .multistart import from_history, rmln
from .plain import READINGS, Step, limited_search, one_median, replay

__all__ = ["READINGS", "Step", "from_history", "limited_search", "one_median", "replay", "rmln"]
