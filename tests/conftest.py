import signal
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import locmodel as lm
from locmodel.solvers import jit

ROOT = Path(__file__).parent.parent
TOY = ROOT / "tests" / "toy"

# A shell's background job ignores Ctrl-C, and the tests that send one would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
jit.plain_seconds = 0  # so that small problems test the compiled code, even on a new install


@pytest.fixture(scope="session")
def toy():
    return lm.read_region(TOY / "region")


@pytest.fixture(scope="session")
def tokyo():
    return lm.load_tokyo()


def random_region(seed, zones=24):
    """On a small grid, so with ties and coincident zones; some demand is 0, and zone 0 is the center."""
    rng = np.random.default_rng(seed)
    xy = rng.integers(0, 6, (zones, 2)) * 10.0
    xy[1] = xy[2]
    places = pd.DataFrame(
        {"id": [f"Z{n}" for n in range(zones)], "x_km": xy[:, 0], "y_km": xy[:, 1]}
    )
    flows = pd.DataFrame(
        product(["S0", "S1"], places["id"], ["A", "B"]), columns=["supply", "zone", "commodity"]
    )
    tons = rng.integers(0, 4, len(flows)) * (flows["zone"] != "Z3")
    return lm.read_region(
        zones=places,
        supplies=pd.DataFrame(
            {"id": ["S0", "S1"], "x_km": [0, 50], "y_km": rng.integers(0, 50, 2)}
        ),
        commodities=pd.DataFrame(
            {"id": ["A", "B"], "transport_cost": [50, 80], "delivery_cost": [400, 900]}
        ),
        flows=flows.assign(tons=tons),
        settings=pd.DataFrame(
            {"key": ["center_x_km", "center_y_km", "currency"], "value": [*xy[0], "yen"]}
        ),
    )


def without_routes(region, pairs):
    """The region with straight lines for roads, but no road between these `from` and `to`."""
    places = pd.concat([region.zones, region.supplies])
    km = pd.DataFrame(region.km_from(places).T, places["id"], region.zones["id"])
    for start, end in zip(pairs["from"], pairs["to"], strict=True):
        km.loc[start, end] = np.inf
        if start in km.columns:
            km.loc[end, start] = np.inf
    legs = km.rename_axis(index="from", columns="to").stack().rename("km").reset_index()
    return replace(region, distances=legs)


def brute_force(problem, centers, assign, fixed=(), forbidden=()):
    """The optimum, from the definition. It shares no code with the solvers."""
    zones, count = problem.serve.shape
    allowed = [j for j in range(count) if j not in forbidden and problem.candidate[j]]
    sizes = [centers] if centers else range(1, len(allowed) + 1)
    best = np.inf
    for sites in (s for size in sizes for s in combinations(allowed, size) if set(fixed) <= set(s)):
        if assign == "cheapest":
            if not centers and len(sites) < len(allowed):
                continue
            plans = np.array(list(product(sites, repeat=zones)))
        else:
            own = problem.sites_are_zones
            plans = np.array(
                [
                    [
                        min(sites, key=lambda j: (not (own and j == l), problem.distance[l, j], j))
                        for l in range(zones)
                    ]
                ]
            )
        value = problem.serve[np.arange(zones), plans].sum(axis=1)
        for j in sites:
            volume = (plans == j) @ problem.volume
            value += problem.operating[j] * volume**problem.exponent * (volume > 0)
        best = min(best, value.min())
    return best
