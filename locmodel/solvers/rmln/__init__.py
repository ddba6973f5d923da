"""RMLN, the paper's search."""

from .multistart import from_history, rmln
from .plain import READINGS, Step, limited_search, one_median, replay

__all__ = ["READINGS", "Step", "from_history", "limited_search", "one_median", "replay", "rmln"]
