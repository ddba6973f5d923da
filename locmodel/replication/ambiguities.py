"""Where the paper can be read in more than one way, and what each other reading would change."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..checks import frozen
from ..equations import pooled
from ..freight import Freight
from ..models import MODELS
from ..parameters import LAND_CURVES, Parameters
from ..problem import Problem
from ..region import Region
from ..solution import Solution, evaluate
from ..solvers.exact import solver, swap
from ..solvers.rmln import kernel as rmln_kernel
from ..solvers.rmln import limited_search, replay
from .claims import CLAIMS, PERCENTAGES, SIZES, Curves, rise
from .store import Store, inputs_of
from .trials import both_models, quick_plans

VERSION = 1
DESCENTS, STARTS = 100, 1000
MEASURED = {key: CLAIMS[key] for key in ("cheapest", *PERCENTAGES, "premium_20", "saving_20")}
SHINJUKU = (35.6896, 139.6922)  # the Tokyo Metropolitan Government's offices


def _curves(freight: Freight) -> Curves:
    return Curves.of(quick_plans(both_models(freight), DESCENTS))


def _row(
    topic: str, ours: str, other: str, curves: Curves | None, note: str = ""
) -> dict[str, Any]:
    row: dict[str, Any] = {"ambiguity": topic, "our_reading": ours, "alternative": other}
    for key, claim in MEASURED.items():
        if curves and (key != "cheapest" or len(curves.cmp_cost) == len(SIZES)):
            row[key] = round(claim.measure(curves), 3)
    return row | {"note": note}


def _plain_rmln(problem: Problem, centers: int, neighbours: int) -> Solution:
    """RMLN with another neighbourhood, from the same starts."""
    starts = (replay(problem, centers, start)[0].sites for start in range(1, STARTS + 1))
    ends = ([*limited_search(problem, sites, neighbours)][-1] for sites in starts)
    return evaluate(problem, min(ends, key=lambda step: step.value).sites.tolist())


def effects(tokyo: Region) -> Iterator[dict[str, Any]]:
    """Switch one reading at a time, with no new fit, and measure the claims again."""
    freight = Freight.of(tokyo)
    problems = both_models(freight)
    plans = quick_plans(problems, DESCENTS)
    ours = Curves.of(plans)
    yield _row("None", "as listed below", "none: the baseline", ours, "by swap search, as below")

    own = "log10, in a fitted unit" if tokyo.land_floor_km else LAND_CURVES[tokyo.land_curve]
    for curve in [curve for curve, name in LAND_CURVES.items() if name != own]:
        curves = _curves(Freight.of(tokyo, Parameters(land_curve=curve)))
        yield _row("1. Land price", own, LAND_CURVES[curve], curves)
    moved = _curves(Freight.of(replace(tokyo, center=SHINJUKU)))
    yield _row("1. Center of Tokyo", "Tokyo Station", "Shinjuku", moved)

    free = {(model, u): solver.solve(problems[model], u, "cheapest") for model, u in plans}
    cheapest = Curves.of(free)
    yield _row("2. Assignment", "the nearest center", "the cheapest center", cheapest)
    co2 = {m: {u: pooled(plans[m, u]).co2_t() for u in (3, 4, 20)} for m in MODELS}
    yield _row(
        "2. Assignment", "one center a zone, and its own origins", "pooled, as (2)–(4) are printed",
        replace(ours, cmp_co2=co2["cost"], co2mp_co2=co2["co2"]),
        f"a linear program for CO2 at our sites; at CMP's four it changes CO2 by "
        f"{rise(ours.cmp_co2[4], co2['cost'][4]):+.1f}%. Costs are not recomputed.",
    )  # fmt: skip

    rises = [rise(min(c.cmp_cost.values()), c.cmp_cost[20]) for c in (ours, cheapest)]
    yield _row(
        "3. Figure 3's minimum", "every center serves its nearest zones", "a center may stay empty",
        None, f"cost at 20 is {rises[0]:.1f}% above the minimum, and {rises[1]:.1f}% if centers may "
        "be empty",
    )  # fmt: skip

    readings = {10: "none: RMLN's baseline", 11: "ten besides the center", len(tokyo.zones): "all"}
    for count, text in readings.items():
        ends = {(m, u): _plain_rmln(problems[m], u, count) for m in MODELS for u in (3, 4, 20)}
        found = Curves.of(ends)
        above = rise(ours.cmp_cost[20], found.cmp_cost[20])
        note = f"RMLN with {STARTS:,} starts; CMP at 20 ends {above:.1f}% above swap search"
        yield _row("4. The ten nodes", "the nearest ten, center included", text, found, note)

    km = freight.distance_km
    within = replace(freight, distance_km=frozen(km + np.diag(np.sort(km, axis=1)[:, 1] / 2)))
    yield _row("5. Distance", "0 km within a zone", "half way to the next zone", _curves(within))

    p = freight.parameters
    swapped = Parameters(
        transport_co2_g_km=p.delivery_co2_g_km, delivery_co2_g_km=p.transport_co2_g_km
    )
    curves = _curves(Freight.of(tokyo, swapped))
    yield _row("6. Table 1's CO2 rows", "356 is transport", "356 is delivery", curves)

    rebased = _row("7. Base of a percentage", "CMP, or 3 centers", "CO2MP, or 4 centers", ours)
    for key in list(MEASURED)[1:]:
        is_a_fall = key.startswith(("saving", "co2"))  # the other percentages are rises
        change = -rebased[key] if is_a_fall else rebased[key]
        rebased[key] = round(rebased[key] / (1 + change / 100), 3)
    yield rebased

    ratios = (f"{ours.cmp_cost[u] / ours.cmp_cost[4]:.3f}" for u in (2, 6, 8))
    note = f"no claim changes; cost at 2, 6 and 8 centers is {', '.join(ratios)} of that at 4"
    yield _row("8. Figure 10", "all four sizes", "2, 6, 8 (caption) or 2, 4, 6 (text)", None, note)


def saved_effects(store: Store, tokyo: Region, name: str = "all/ambiguities") -> pd.DataFrame:
    versions = [VERSION, rmln_kernel.VERSION, swap.VERSION, solver.VERSION]
    problems = [build(tokyo) for build in MODELS.values()]
    fingerprint = inputs_of(problems, versions, budget=[DESCENTS, STARTS])

    def holds(rows: list[dict[str, Any]]) -> bool:
        return rows[0] == next(effects(tokyo))

    return pd.DataFrame(store.get(name, fingerprint, lambda: list(effects(tokyo)), holds))
