"""The searches. They see a Problem's arrays, and nothing of regions, money or Tokyo.

Each name is imported on first use, from where __init__.pyi says, so that RMLN loads alone.
"""

import lazy_loader as _lazy

__all__ = [
    "READINGS",
    "carbon_sweep",
    "frontier_table",
    "limited_search",
    "one_median",
    "swap_search",
    "tabulate",
]
__getattr__, __dir__, _ = _lazy.attach_stub(__name__, __file__)
