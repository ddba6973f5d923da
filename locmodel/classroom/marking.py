"""How an exercise is marked: many small cases, of which the smallest that fails is shown."""

import copy
import io
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from .time_limit import EndlessError, within

CORRECT = "correct!"
SECONDS = 3.0  # for one case, which a right answer solves in a few milliseconds
Case = dict[str, Any]  # the arguments, by name and in order
Function = Callable[..., Any]


class FormError(Exception):
    """The answer is not the kind of thing that was asked for."""


@dataclass(frozen=True)
class Exercise:
    """What a check needs to know. A hint is given only if its mistake agrees on every case."""

    answer: Function
    cases: Callable[[], list[Case]]  # the smallest first
    form: Callable[[Any], Any]  # puts a result in a form to compare, or raises FormError
    mistakes: Mapping[str, Function]  # each hint, and a function that makes that mistake
    ties: Function | None = None  # all the right results, where there may be several

    @property
    def name(self) -> str:
        return self.answer.__name__

    def right(self, case: Case) -> list[Any]:
        """Every result that passes on this case."""
        arguments = case.values()
        results = self.ties(*arguments) if self.ties else [self.answer(*arguments)]
        return [self.form(result) for result in results]


# The forms that an answer may have to take.


def number(result: Any) -> float:
    if isinstance(result, bool) or not isinstance(result, Real):
        raise FormError("The answer must be one number.")
    return float(numbers(result))


def numbers(result: Any) -> Any:
    try:
        return np.array(result, float)
    except (TypeError, ValueError, OverflowError):
        raise FormError("The answer must be an array of numbers.") from None


def truth(result: Any) -> bool:
    if not isinstance(result, bool | np.bool_):
        raise FormError("The answer must be True or False.")
    return bool(result)


def position(result: Any) -> int:
    if isinstance(result, bool) or not isinstance(result, Integral):
        raise FormError(f"A site's position must be an int, not {type(result).__name__}.")
    return int(result)


def plan(result: Any) -> list[int]:
    if isinstance(result, str | dict) or not np.iterable(result):
        raise FormError("A plan must be a list of sites.")
    return sorted(map(position, result))


def plans(result: Any) -> list[list[int]]:
    if not np.iterable(result) or not all(map(np.iterable, result)):
        raise FormError("The answer must be a list of plans, each a list of sites.")
    return list(map(plan, result))


def _same(a: Any, b: Any) -> bool:
    """Equal, but for rounding."""
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(_same, a, b))
    try:
        a, b = np.asarray(a), np.asarray(b)
        return a.shape == b.shape and bool((a == b).all() or np.allclose(a, b, 1e-9, 1e-9))
    except (TypeError, ValueError, OverflowError):
        return False


def _line(label: str, value: Any) -> str:
    """An argument or a result, as `label = value`. A Model gets a line for each field."""
    if hasattr(value, "_asdict"):
        return "\n".join(_line(f"{label}.{name}", field) for name, field in value._asdict().items())
    plain: Any = {"float_kind": "{:.10g}".format}
    with np.printoptions(legacy="1.25", threshold=150):  # 3, not np.int64(3)
        is_array = isinstance(value, np.ndarray)
        text = np.array2string(value, separator=", ", formatter=plain) if is_array else repr(value)
    head = f"  {label} = "
    return head + _cut(text).replace("\n", "\n" + " " * len(head))


def _cut(text: str) -> str:
    """At most 20 lines and 1,000 characters of it."""
    start = "".join(text[:1000].splitlines(keepends=True)[:20])
    return start if start == text else start + "..."


@dataclass
class Attempt:
    """One call of a function, on its own copy of a case."""

    result: Any = None
    error: BaseException | None = None
    changed: str = ""  # an argument that the call altered
    printed: str = ""  # kept back, or a hundred cases would bury the verdict

    @classmethod
    def of(cls, function: Function, case: Case, profile: Function | None = None) -> "Attempt":
        own, output = copy.deepcopy(case), io.StringIO()

        def call() -> Any:
            sys.setprofile(profile)  # for this thread alone, which ends with the call
            with np.errstate(all="ignore"):
                result = function(*own.values())
                return list(result) if isinstance(result, Iterator) else result

        try:
            # nbgrader gives no marks to a cell that writes to stderr, as a mere warning does.
            with redirect_stdout(output), redirect_stderr(output):
                result = within(SECONDS, call)
        except NotImplementedError:  # the line that a student has yet to replace
            return cls(printed=output.getvalue())
        except (Exception, SystemExit) as error:
            return cls(error=error, printed=output.getvalue())
        changed = [name for name in case if name != "rng" and not _same(case[name], own[name])]
        return cls(result, changed=changed[0] if changed else "", printed=output.getvalue())

    @property
    def blank(self) -> bool:
        return self.error is None and (self.result is None or self.result is Ellipsis)

    def fault(self, exercise: Exercise, case: Case) -> str:
        """What is wrong, in words that are sure to be true. Empty if nothing is."""
        if isinstance(self.error, EndlessError):
            return f"Is there an endless loop, or is it very slow? {str(self.error).capitalize()}."
        if self.error is not None:
            return f"It raises {type(self.error).__name__}: {self.error}{_where(self.error)}"
        if self.blank:
            return "It returns nothing here."
        if self.changed:
            return f"It changes its argument `{self.changed}`, which the caller still needs. Work on a copy."
        try:
            got, right = exercise.form(self.result), exercise.right(case)
        except FormError as error:
            return str(error)
        if any(_same(got, result) for result in right):
            return ""
        if isinstance(got, np.ndarray) and got.shape != right[0].shape:
            return f"The answer has shape {got.shape}, and should have {right[0].shape}."
        return "The answer is wrong."

    def agrees(self, other: "Attempt", exercise: Exercise) -> bool:
        """Whether both calls gave the same result, or raised the same kind of error."""
        if self.error is not None or other.error is not None:
            return type(self.error) is type(other.error)
        try:
            return _same(exercise.form(self.result), exercise.form(other.result))
        except FormError:
            return _same(self.result, other.result)


def _where(error: BaseException) -> str:
    """The last line of the student's own code that the error passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = [n for n, frame in enumerate(frames) if frame.filename == __file__]
    theirs = frames[ours[-1] + 1 :]
    lines = [frame.line for frame in theirs if frame.filename == theirs[0].filename]
    return f"\n  at: {lines[-1]}" if lines and lines[-1] else ""


def _hint(exercise: Exercise, cases: list[Case], attempts: list[Attempt]) -> str:
    """The hint of the known mistake that agrees with every attempt, if there is one."""
    if all(attempt.error is not None for attempt in attempts) or len(attempts) < len(cases):
        return ""
    for hint, mistake in exercise.mistakes.items():
        pairs = zip(attempts, cases, strict=True)
        if all(attempt.agrees(Attempt.of(mistake, case), exercise) for attempt, case in pairs):
            return hint
    return ""


def _report(exercise: Exercise, case: Case, attempt: Attempt) -> list[str]:
    """The failing case, with the right result beside the student's."""
    right = exercise.right(case)
    expected = right[0] if exercise.ties else exercise.answer(*case.values())
    lines = [_line(name, value) for name, value in case.items() if name != "rng"]
    lines.append(_line("expected", expected) + (" (or one that ties)" if len(right) > 1 else ""))
    if attempt.error is None:
        lines.append(_line("yours   ", attempt.result))
    if attempt.printed:
        lines.append("\n  ".join(["On this case it printed:", *_cut(attempt.printed).splitlines()]))
    return lines


def mark(exercise: Exercise, function: Function) -> str:
    """The verdict, with the smallest failing case and the mistake if it is a known one."""
    cases, attempts = exercise.cases(), []
    for case in cases:
        attempts.append(Attempt.of(function, case))
        if isinstance(attempts[-1].error, EndlessError):
            break
    if all(attempt.blank for attempt in attempts):
        if attempts[0].printed:
            return "not solved yet. It prints, but `check` marks only what it returns."
        return "not solved yet. The function returns no answer."
    for case, attempt in zip(cases, attempts, strict=False):
        if fault := attempt.fault(exercise, case):
            lines = [f"not right yet. {fault}", "The smallest case that fails:"]
            lines += _report(exercise, case, attempt)
            if hint := _hint(exercise, cases, attempts):
                lines.append(f"Hint: {hint}")
            if attempt.error is None and isinstance(attempts[-1].error, EndlessError):
                lines.append(f"On a larger case, {attempts[-1].error}.")
            return "\n".join(lines)
    return CORRECT


def library_calls(exercise: Exercise, function: Function, allowed: list[Function]) -> list[str]:
    """The names of the functions of locmodel that `function` is or calls, bar those `allowed`."""
    names, permitted = [], {each.__code__ for each in allowed}

    def in_library(frame: Any) -> bool:
        module = str(frame.f_globals.get("__name__"))
        return module.startswith("locmodel.") and module != __name__

    def note(frame: Any, event: str, _: Any) -> None:
        entered = event == "call" and in_library(frame) and not in_library(frame.f_back)
        if entered and frame.f_code not in permitted:
            names.append(frame.f_code.co_name)

    for case in exercise.cases():
        Attempt.of(function, case, note)
    return names
