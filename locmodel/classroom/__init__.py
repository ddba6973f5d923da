"""What the two lab notebooks import: a bench for heuristics, and the checks of the exercises.

`lab.py` measures a heuristic, and `road.py` draws the six towns. `exercises.py` lists the exercises,
whose answers, cases and hints are in `p_median.py` and `rmln_parts.py`. `marking.py` tries a
student's function on those cases, with `answer_forms.py` to compare the results and `case_text.py`
to show them. `time_limit.py` stops a function that never ends.
"""

from .challenge import Challenge
from .exercises import Parts, assert_correct, check
from .lab import Lab, Metered
from .rmln_parts import Model
from .road import Road

__all__ = ["Challenge", "Lab", "Metered", "Model", "Parts", "Road", "assert_correct", "check"]
