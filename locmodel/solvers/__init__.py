"""The searches. They see a Problem's arrays, and nothing of regions, money or Tokyo."""

from .exact import swap_search
from .frontier import carbon_sweep, frontier_table
from .rmln import READINGS, limited_search, one_median
from .sizes import tabulate

__all__ = [
    "READINGS",
    "carbon_sweep",
    "frontier_table",
    "limited_search",
    "one_median",
    "swap_search",
    "tabulate",
]
