"""The lab's exercises, and the student's own set of parts."""

from ..checks import one_of, whole
from . import p_median, rmln_parts
from .marking import CORRECT, Exercise, Function, library_calls, mark

# The lab names each exercise by its function. Copies that were handed out may use these numbers,
# and may set `starts_needed`, so no exercise is ever removed or moved.
CHECKS = dict(enumerate([*p_median.EXERCISES, *rmln_parts.EXERCISES], 1))
BY_NAME = {exercise.name: exercise for exercise in CHECKS.values()}


def _find(exercise: str | int) -> Exercise:
    if isinstance(exercise, str):
        return BY_NAME[one_of("the exercise", exercise, BY_NAME)]
    return CHECKS[whole("the exercise's number", exercise, 1, len(CHECKS))]


def check(exercise: str | int, answer: Function) -> str:
    """Try a student's function on many cases, and return what to tell the student.

    `exercise` is the name of the function that was asked for, such as "one_median". A wrong,
    missing or endless answer raises nothing, so it never stops the notebook.
    """
    asked = _find(exercise)
    label = exercise if isinstance(exercise, str) else f"Exercise {exercise}"
    if not callable(answer):
        return f"{label}: pass the function itself, as check({exercise!r}, {asked.name})."
    verdict = mark(asked, answer)
    if verdict == CORRECT:
        # An exercise may build on the parts of the others, and on nothing else of ours.
        lent = [other.answer for other in BY_NAME.values() if other is not asked]
        borrowed = library_calls(asked, answer, allowed=[*lent, Parts.__getattr__])
        if borrowed:
            verdict = f"not your own yet. It calls locmodel's `{borrowed[0]}`: write that yourself."
    return f"{label}: {verdict}"


def _passed(verdict: str) -> bool:
    _label, _, judgement = verdict.partition(": ")
    return judgement == CORRECT


def assert_correct(exercise: str | int, answer: Function) -> None:
    """Raise AssertionError unless `check` passes. This is how a test cell tells nbgrader."""
    verdict = check(exercise, answer)
    if not _passed(verdict):
        raise AssertionError(verdict)


class Parts:
    """A function for each exercise, by name: the student's once it is right, and ours until then."""

    def __init__(self) -> None:
        self.own: dict[str, Function] = {}

    def check(self, exercise: str | int, answer: Function) -> str:
        """As `check`, and a right answer is kept for the later cells to use."""
        name = _find(exercise).name
        self.own.pop(name, None)
        verdict = check(exercise, answer)
        if not _passed(verdict):
            return f"{verdict}\nUntil it is right, parts.{name} is the lab's own."
        self.own[name] = answer
        return f"{verdict} parts.{name} is now yours."

    def __getattr__(self, name: str) -> Function:
        if name not in BY_NAME:
            raise AttributeError(f"no exercise asks for a function named {name!r}")
        return self.own.get(name, BY_NAME[name].answer)
