"""The lab's exercises by number, and the student's own set of parts."""

from ..checks import whole
from . import p_median, rmln_parts
from .marking import Function, mark

CHECKS = {
    1: p_median.SECOND_NEAREST,
    2: p_median.STINGY,
    3: p_median.ONE_MEDIAN,
    4: p_median.STARTS_NEEDED,
    5: p_median.IS_SWAP_OPTIMAL,
    6: p_median.FORCED_BOUND,
    7: rmln_parts.TWO_LEGS,
    8: rmln_parts.PLAN_COST,
    9: rmln_parts.BEST_NODE,
    10: rmln_parts.SEARCH,
    11: rmln_parts.RMLN,
}


def check(number: int, answer: Function) -> str:
    """What to tell the student. A wrong, missing or endless answer never stops the notebook."""
    exercise = CHECKS[whole("the exercise's number", number, 1, len(CHECKS))]
    if not callable(answer):
        return f"Exercise {number}: pass the function itself, as check({number}, {exercise.name})."
    return f"Exercise {number}: {mark(exercise, answer)}"


class Parts:
    """A function for each exercise, by name: the student's once it is right, and ours until then."""

    def __init__(self) -> None:
        self.own: dict[str, Function] = {}

    def check(self, number: int, answer: Function) -> str:
        verdict = check(number, answer)
        name = CHECKS[number].name
        if verdict == f"Exercise {number}: correct!":
            self.own[name] = answer
            return f"{verdict} parts.{name} is now yours."
        self.own.pop(name, None)
        return f"{verdict}\nUntil it is right, parts.{name} is the lab's own."

    def __getattr__(self, name: str) -> Function:
        for exercise in CHECKS.values():
            if exercise.name == name:
                return self.own.get(name, exercise.answer)
        raise AttributeError(f"no exercise asks for a function named {name!r}")
