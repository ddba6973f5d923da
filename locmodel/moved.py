"""Import paths that released notebooks use, and where that code lives now."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "canvas": "plots.canvas",
    "challenge": "classroom.challenge",
    "display": "widgets.display",
    "exercises": "classroom.exercises",
    "lab": "classroom.lab",
    "stepper": "widgets.stepper",
    "solvers.rmln_plain": "solvers.rmln.plain",
    "solvers.swap": "solvers.exact.swap",
    "widgets.scenario": "scenarios.scenario",
}


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        is_old = name.startswith("locmodel.") and name.removeprefix("locmodel.") in MOVED
        return ModuleSpec(name, self) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[module.__name__.removeprefix("locmodel.")]
        sys.modules[module.__name__] = import_module(f"locmodel.{new}")


sys.meta_path.append(_OldPaths())
