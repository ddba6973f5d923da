"""What-if questions as data: solving, comparing and saving them, and their sensitivity.

Start with scenario.py. It changes the region through areas.py, searches through planner.py, and is
stored by saving.py. answers.py measures a plan from a baseline. comparing.py, cautions.py and report.py
show that, in the words of wording.py.
"""

from .comparing import compare, totals
from .report import write_report
from .scenario import Scenario

__all__ = ["Scenario", "compare", "totals", "write_report"]
