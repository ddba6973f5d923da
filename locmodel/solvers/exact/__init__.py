"""`solve`: local search, the Lagrangian bound, and branching."""

from .branch import Tree
from .limits import NoPlan
from .solver import EFFORT, solve
from .swap import RULES, Search, swap_search

__all__ = ["EFFORT", "RULES", "NoPlan", "Search", "Tree", "solve", "swap_search"]
