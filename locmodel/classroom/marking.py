"""How an exercise is marked: many small cases, of which the smallest that fails is shown."""

import copy
import io
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from .guard import EndlessError, within

SECONDS = 3.0  # for one case, which a right answer solves in a few milliseconds
Case = dict[str, Any]  # the arguments, by name and in order
Function = Callable[..., Any]


class FormError(Exception):
    """The answer is not the kind of thing that was asked for."""


@dataclass(frozen=True)
class Exercise:
    """A mistake's hint is given only if the student's function agrees with it on every case."""

    answer: Function
    cases: Callable[[], list[Case]]  # the smallest first
    form: Callable[[Any], Any]  # puts a result in a form to compare, or raises FormError
    mistakes: Mapping[str, Function]
    ties: Function | None = None  # all the right results, where there may be several

    @property
    def name(self) -> str:
        return self.answer.__name__

    def right(self, case: Case) -> list[Any]:
        arguments = case.values()
        results = self.ties(*arguments) if self.ties else [self.answer(*arguments)]
        return [self.form(result) for result in results]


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


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return np.array2string(value, separator=", ", formatter={"float_kind": "{:.10g}".format})
    with np.printoptions(legacy="1.25"):  # 3, not np.int64(3)
        text = repr(value.tolist() if isinstance(value, np.ndarray) else value)
    return text if len(text) <= 300 else text[:300] + " ..."


def _line(label: str, value: Any) -> str:
    if hasattr(value, "_asdict"):
        return "\n".join(_line(f"{label}.{k}", v) for k, v in value._asdict().items())
    head = f"  {label} = "
    return head + _shown(value).replace("\n", "\n" + " " * len(head))


def _printed(text: str) -> str:
    """The beginning of what a function printed."""
    start = "".join(text[:1000].splitlines(keepends=True)[:20])
    lines = start.splitlines() + ["..."] * (start != text)
    return "\n  ".join(["On this case it printed:", *lines])


@dataclass
class Attempt:
    """One call of a function, on its own copy of a case."""

    result: Any = None
    error: BaseException | None = None
    changed: str = ""  # an argument that the call altered
    printed: str = ""  # kept back, or a hundred cases would bury the verdict

    @classmethod
    def of(cls, function: Function, case: Case, guarded: bool = True) -> "Attempt":
        own, output = copy.deepcopy(case), io.StringIO()

        def call() -> Any:
            with np.errstate(all="ignore"):
                result = function(*own.values())
                return list(result) if isinstance(result, Iterator) else result

        try:
            with redirect_stdout(output):
                result = within(SECONDS, call) if guarded else call()
        except (Exception, SystemExit) as error:
            return cls(error=error, printed=output.getvalue())
        changed = [k for k in case if k != "rng" and not _same(case[k], own[k])]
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
    if all(attempt.error is not None for attempt in attempts) or len(attempts) < len(cases):
        return ""
    for hint, mistake in exercise.mistakes.items():
        pairs = zip(attempts, cases, strict=True)
        if all(mine.agrees(Attempt.of(mistake, c, guarded=False), exercise) for mine, c in pairs):
            return hint
    return ""


def mark(exercise: Exercise, function: Function) -> str:
    """The verdict, with the smallest failing case and the mistake if it is a known one."""
    cases, attempts = exercise.cases(), []
    for case in cases:
        attempts.append(Attempt.of(function, case))
        if isinstance(attempts[-1].error, EndlessError):
            break
    if all(attempt.blank for attempt in attempts):
        advice = " It prints, but `check` marks only what it returns." * bool(attempts[0].printed)
        return f"not solved yet. The function returns no answer.{advice}"
    for case, attempt in zip(cases, attempts, strict=False):
        if fault := attempt.fault(exercise, case):
            lines = [f"not right yet. {fault}", "The smallest case that fails:"]
            lines += [_line(name, value) for name, value in case.items() if name != "rng"]
            right = exercise.right(case)
            expected = right[0] if exercise.ties else exercise.answer(*case.values())
            lines.append(_line("expected", expected) + " (or one that ties)" * (len(right) > 1))
            if attempt.error is None:
                lines.append(_line("yours   ", attempt.result))
            if attempt.printed:
                lines.append(_printed(attempt.printed))
            if hint := _hint(exercise, cases, attempts):
                lines.append(f"Hint: {hint}")
            if attempt.error is None and isinstance(attempts[-1].error, EndlessError):
                lines.append(f"On a larger case, {attempts[-1].error}.")
            return "\n".join(lines)
    return "correct!"
