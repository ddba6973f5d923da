"""How an exercise is marked: many small cases, of which the smallest that fails is shown."""

import copy
import io
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from typing import Any

import numpy as np

from .answer_forms import FormError, same
from .case_text import labelled, shortened
from .time_limit import EndlessError, within

CORRECT = "correct!"
SECONDS = 3.0  # for one case, which a right answer solves in a few milliseconds
Case = dict[str, Any]  # the arguments, by name and in order
Function = Callable[..., Any]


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


@dataclass
class Attempt:
    """One call of a function, on its own copy of a case."""

    result: Any = None
    error: BaseException | None = None
    changed: Sequence[str] = ()  # the arguments that the call altered
    printed: str = ""  # kept back, or a hundred cases would bury the verdict

    @classmethod
    def of(cls, function: Function, case: Case, profile: Function | None = None) -> "Attempt":
        own = copy.deepcopy(case)
        output = io.StringIO()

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
        changed = [name for name in case if name != "rng" and not same(case[name], own[name])]
        return cls(result, changed=changed, printed=output.getvalue())

    @property
    def blank(self) -> bool:
        return self.error is None and (self.result is None or self.result is Ellipsis)

    @property
    def endless(self) -> bool:
        return isinstance(self.error, EndlessError)

    def fault(self, exercise: Exercise, case: Case) -> str:
        """What is wrong, in words that are sure to be true. Empty if nothing is."""
        if self.endless:
            return f"Is there an endless loop, or is it very slow? {str(self.error).capitalize()}."
        if isinstance(self.error, SystemExit):
            return f"It calls exit(). Use `return` to leave a function.{_where(self.error)}"
        if self.error is not None:
            return f"It raises {type(self.error).__name__}: {self.error}{_where(self.error)}"
        if self.blank:
            return "It returns nothing here."
        if self.changed:
            return f"It changes its argument `{self.changed[0]}`, which the caller still needs. Work on a copy."
        try:
            got = exercise.form(self.result)
        except FormError as error:
            return str(error)
        right = exercise.right(case)
        if any(same(got, result) for result in right):
            return ""
        if isinstance(got, np.ndarray) and got.shape != right[0].shape:
            return f"The answer has shape {got.shape}, and should have {right[0].shape}."
        return "The answer is wrong."

    def agrees(self, other: "Attempt", exercise: Exercise) -> bool:
        """Whether both calls gave the same result, or raised the same kind of error."""
        if self.error is not None or other.error is not None:
            return type(self.error) is type(other.error)
        try:
            return same(exercise.form(self.result), exercise.form(other.result))
        except FormError:
            return same(self.result, other.result)


def _where(error: BaseException) -> str:
    """The last line of the student's own code that the error passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    last_of_ours = max(n for n, frame in enumerate(frames) if frame.filename == __file__)
    beyond = frames[last_of_ours + 1 :]  # the student's function, and then whatever it called
    lines = [frame.line for frame in beyond if frame.filename == beyond[0].filename]
    if not lines or not lines[-1]:
        return ""
    return f"\n  at: {lines[-1]}"


def _hint(exercise: Exercise, cases: list[Case], attempts: list[Attempt]) -> str:
    """The hint of the known mistake that agrees with every attempt, if there is one."""
    always_raised = all(attempt.error is not None for attempt in attempts)
    was_cut_short = len(attempts) < len(cases)
    if always_raised or was_cut_short:
        return ""
    for hint, mistake in exercise.mistakes.items():
        pairs = zip(attempts, cases, strict=True)
        if all(attempt.agrees(Attempt.of(mistake, case), exercise) for attempt, case in pairs):
            return hint
    return ""


def _report(exercise: Exercise, case: Case, attempt: Attempt) -> list[str]:
    """The failing case, with the right result beside the student's."""
    lines = [labelled(name, value) for name, value in case.items() if name != "rng"]

    right = exercise.right(case)
    expected = right[0] if exercise.ties else exercise.answer(*case.values())
    others = " (or one that ties)" if len(right) > 1 else ""
    lines.append(labelled("expected", expected) + others)

    if attempt.error is None:
        lines.append(labelled("yours   ", attempt.result))
    if attempt.printed:
        lines.append("On this case it printed:")
        lines += [f"  {line}" for line in shortened(attempt.printed).splitlines()]
    return lines


def _attempts(function: Function, cases: list[Case]) -> list[Attempt]:
    """One for each case, up to the first that does not end."""
    attempts = []
    for case in cases:
        attempt = Attempt.of(function, case)
        attempts.append(attempt)
        if attempt.endless:
            break
    return attempts


def mark(exercise: Exercise, function: Function) -> str:
    """The verdict, with the smallest failing case and the mistake if it is a known one."""
    cases = exercise.cases()
    attempts = _attempts(function, cases)
    if all(attempt.blank for attempt in attempts):
        if attempts[0].printed:
            return "not solved yet. It prints, but `check` marks only what it returns."
        return "not solved yet. The function returns no answer."

    for case, attempt in zip(cases, attempts, strict=False):
        fault = attempt.fault(exercise, case)
        if fault:
            break
    else:
        return CORRECT

    lines = [f"not right yet. {fault}", "The smallest case that fails:"]
    lines += _report(exercise, case, attempt)
    hint = _hint(exercise, cases, attempts)
    if hint:
        lines.append(f"Hint: {hint}")
    if attempt.error is None and attempts[-1].endless:
        lines.append(f"On a larger case, {attempts[-1].error}.")
    return "\n".join(lines)


def library_calls(exercise: Exercise, function: Function, allowed: list[Function]) -> list[str]:
    """The names of the functions of locmodel that `function` is or calls, bar those `allowed`."""
    permitted = {each.__code__ for each in allowed}
    names = []

    def note_entry(frame: Any, event: str, _: Any) -> None:
        enters_library = event == "call" and _in_library(frame) and not _in_library(frame.f_back)
        if enters_library and frame.f_code not in permitted:
            names.append(frame.f_code.co_name)

    for case in exercise.cases():
        Attempt.of(function, case, profile=note_entry)
    return names


def _in_library(frame: Any) -> bool:
    """This module does not count, since it is what calls the student's function."""
    module = str(frame.f_globals.get("__name__"))
    return module.startswith("locmodel.") and module != __name__
