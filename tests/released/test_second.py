"""What the second release, 21ba16e, added still gives its answer, and each signature still fits.

second/answers.json holds what that release returned for each call below. Never regenerate it.
"""

import io
import json
import shlex
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
import pytest
from released.comparing import (
    RELEASED,
    assert_answer_kept,
    assert_arguments_kept,
    assert_kept,
    kansai,
    plain,
    plan,
    proof,
)

import locmodel as lm
from locmodel.cli import main

STORED = RELEASED / "second"
TOWNS = pd.DataFrame({"Town": ["A", "B", "C"], "POP": [9, 4, 7]})
MINUTES = np.array([[0, 11, 30], [12, 0, 17], [33, 18, 0]])


def yards():
    return lm.read_region(STORED / "region")


def limited():
    parameters = lm.Parameters(center_capacity_t=1500, center_minimum_t=300)
    rules = ("nearest", "cheapest")
    return [plan(lm.solve(lm.cost_problem(kansai(), parameters), 4, rule)) for rule in rules]


def pooled():
    found = lm.solve_pooled(lm.co2_problem(kansai()), 2, fixed=["Kobe"], forbidden=["01"], effort=2)
    return [found.sites, found.value, found.proven, found.check(), list(found.flows)]


def times():
    options = {"columns": {"demand": "POP"}, "distances": MINUTES, "distance_unit": "min"}
    region = lm.read_region(TOWNS, **options)
    found = lm.solve(lm.distance_problem(region), 1, progress=False)
    return [region.located, plan(found), found.zones()]


def command(flags):
    with redirect_stdout(io.StringIO()) as printed:
        assert main(["solve", *shlex.split(flags), "--json"]) == 0
    return json.loads(printed.getvalue())["plans"]


def files(zones, sites, distances):
    paths = [shlex.quote(str(STORED / "region" / name)) for name in (zones, sites, distances)]
    return "{} --sites {} --distances {}".format(*paths)


YARDS = files("zones.csv", "sites.csv", "distances.csv")
CALLS = {f.__name__: f for f in (limited, pooled, times)} | {
    "tokyos": lambda: [
        lm.evaluate(lm.cost_problem(lm.load_tokyo(fitted=fit, roads=roads)), ["Koto"]).score()
        for fit in ("all", True, False) for roads in (False, True)
    ],
    "yards": lambda: [plan(found := lm.solve(lm.cost_problem(yards()), 2, "cheapest")), found.zones(sites=True)],
    "capacity": lambda: proof(lm.solve(lm.Problem(MINUTES, volume=[2, 2, 1], capacity=3, minimum=2), 2)),
    "readings": lambda: [
        plan(lm.rmln(lm.cost_problem(kansai()), 3, 20, neighbourhood=reading))
        for reading in ("nearest", "medians", "none")
    ],
    "sensitivity": lambda: lm.Scenario(centers=2).sensitivity(kansai(), step=0.1).drop(columns="label"),
    "fit flags": lambda: command("--centers 2 --fit all --roads --method rmln --starts 50"),
    "file flags": lambda: command(f"{YARDS} --centers 2-3 --assign cheapest --objective distance --distance-unit mi"),
    "size flags": lambda: command(f"{YARDS} --centers 3 --assign cheapest --capacity 200 --minimum 50"),
}  # fmt: skip


def released(name):
    return json.loads((STORED / "answers.json").read_text("utf-8"))[name]


@pytest.mark.parametrize("name", CALLS)
def test_a_released_call_keeps_its_answer(name):
    assert_kept(plain(CALLS[name]()), released(name))


def test_every_released_argument_keeps_its_name_place_and_default():
    assert_arguments_kept(released("signatures"))


@pytest.mark.parametrize(
    ("name", "read"), [("tokyo", lambda: lm.load_tokyo("all", roads=True)), ("region", yards)]
)
def test_a_stored_scenario_opens_to_its_answer(name, read):
    assert_answer_kept(STORED / f"{name}_scenario.json", read())
