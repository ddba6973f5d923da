"""Data that is legal but probably wrong. Each check yields warnings: the rows, why, and what to do.

A false alarm teaches people to ignore the true ones, so one large city or a far island must pass.
`checklist.py` runs the checks of `coordinates`, `amounts` and `lengths`.
"""

from .checklist import implausible, unused

__all__ = ["implausible", "unused"]
