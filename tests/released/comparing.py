"""How today's answers and signatures are compared with those that a release gave."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import locmodel as lm

RELEASED = Path(__file__).parent


def kansai():
    return lm.read_region(RELEASED / "region")


def plan(s):
    return [s.sites, s.names, s.assignment, s.assign, s.value, s.score()]


def proof(s):
    return [s.sites, s.assignment, s.assign, s.value, s.bound, s.gap, s.proven, s.timed_out]


def plain(value):
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("list")
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.generic | np.ndarray | pd.Series):
        value = value.tolist()
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def assert_kept(now, then):
    """A record may gain keys. Nothing else may change."""
    if isinstance(then, dict):
        for key in then:
            assert_kept(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_kept(*pair)
    elif isinstance(then, str):  # a note once credited the paper with our reading of its curve
        assert now in (then, then.replace("Appendix A's curve", "the land-price curve"))
    else:
        assert now == (pytest.approx(then, rel=1e-9) if isinstance(then, float) else then)


def signatures():
    """Each argument of each public function, class and method: its name, its kind and its default."""
    found = {
        name: getattr(lm, name) for name in lm.__all__ if name not in ("RegionError", "Region")
    }
    for owner in (lm.Scenario, lm.Solution):
        methods = inspect.getmembers(owner, inspect.isroutine)
        found |= {f"{owner.__name__}.{n}": method for n, method in methods if n[0] != "_"}
    return {
        name: [
            [p.name, p.kind.name, "<function>" if callable(p.default) else repr(p.default)]
            for p in inspect.signature(public).parameters.values()
        ]
        for name, public in found.items()
    }


def assert_arguments_kept(then):
    now = signatures()
    for name, arguments in then.items():
        in_order = [argument for argument in arguments if argument[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[name][: len(in_order)] == in_order, name
        assert all(argument in now[name] for argument in arguments), name


def assert_answer_kept(path, region):
    found = lm.Scenario.load(path, region).solve(region)
    answer = {"sites": region.zones["id"][found.sites].tolist(), **found.score()}
    assert_kept(answer, json.loads(path.read_text("utf-8"))["answer"])


def assert_names_kept(then):
    for module, names in then.items():
        assert [name for name in names if not hasattr(import_module(module), name)] == [], module
