"""What-if questions as data: solving, comparing and saving them, and their sensitivity."""

from .scenario import Scenario, compare, totals

__all__ = ["Scenario", "compare", "totals"]
