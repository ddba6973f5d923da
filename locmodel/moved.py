"""Import paths that released notebooks use, and where that code lives now."""

import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ADAPTERS = "replication.released"  # for the helpers whose arguments or results have changed
# Each old module, and the modules in which its names are looked up, in order.
MOVED = {
    "ambiguities": [_ADAPTERS, "replication.ambiguities"],
    "calibrate": ["replication.calibrate"],
    "canvas": ["plots.canvas"],
    "challenge": ["classroom.challenge"],
    "claims": ["replication.claims"],
    "curves": ["solvers.sizes"],
    "demand": ["tokyo.demand"],
    "diagrams": ["replication.diagrams"],
    "display": ["widgets.display"],
    "exercises": ["classroom.exercises"],
    "frontier": ["solvers.frontier"],
    "lab": ["classroom.lab"],
    "maps": ["plots.maps"],
    "municipalities": ["tokyo.municipalities"],
    "plausible": ["replication.plausible"],
    "provenance": ["replication"],
    "rmln_plain": ["solvers.rmln.plain", _ADAPTERS],
    "robustness": [_ADAPTERS, "replication.robustness"],
    "scenario": ["scenarios"],
    "stepper": ["widgets.stepper"],
    "study": [_ADAPTERS, "replication.study"],
    "template": ["files.template"],
    "verdict": [_ADAPTERS],
    "solvers.rmln_plain": ["solvers.rmln.plain"],
    "solvers.swap": ["solvers.exact.swap"],
    "widgets.scenario": ["scenarios"],
}


def looked_up_in(old: str, homes: list[str]) -> Callable[[str], Any]:
    """A `__getattr__` for the module `old`, which finds each name in the first home that has it."""

    def find(name: str) -> Any:
        if not name.startswith("_"):
            for module in _modules(homes):
                if hasattr(module, name):
                    return getattr(module, name)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


def _modules(homes: list[str]) -> Iterator[ModuleType]:
    return (import_module(f"locmodel.{home}") for home in homes)


def _public_names(homes: list[str]) -> list[str]:
    names = {name for module in _modules(homes) for name in dir(module)}
    return sorted(name for name in names if not name.startswith("_"))


def adapted(module: str, name: str) -> Callable[[str], Any]:
    """A `__getattr__` that keeps `module.name` working, by fetching it from the adapters."""

    def find(wanted: str) -> Any:
        if wanted != name:
            raise AttributeError(f"module {module!r} has no attribute {wanted!r}")
        return looked_up_in(module, [_ADAPTERS])(name)

    return find


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        is_old = name.startswith("locmodel.") and name.removeprefix("locmodel.") in MOVED
        return ModuleSpec(name, self) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        homes = MOVED[module.__name__.removeprefix("locmodel.")]
        names = _public_names(homes)
        vars(module)["__getattr__"] = looked_up_in(module.__name__, homes)
        vars(module)["__dir__"] = names.copy
        vars(module)["__all__"] = names


sys.meta_path.append(_OldPaths())
