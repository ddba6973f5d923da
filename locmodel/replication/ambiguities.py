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
from .claims import CLAIMS, PERCENTAGES, SIZES, Curves, Plans, rise
from .store import Store, inputs_of
from .trials import Problems, both_models, quick_plans

VERSION = 1
DESCENTS, STARTS = 100, 1000
MEASURED = {key: CLAIMS[key] for key in ("cheapest", *PERCENTAGES, "premium_20", "saving_20")}
SHINJUKU = (35.6896, 139.6922)  # the Tokyo Metropolitan Government's offices
FEW_SIZES = (3, 4, 20)  # all that the paper's percentages need

Row = dict[str, Any]


def _curves(freight: Freight) -> Curves:
    return Curves.of(quick_plans(both_models(freight), DESCENTS))


def _measures(curves: Curves) -> dict[str, float]:
    values = {key: round(claim.measure(curves), 3) for key, claim in MEASURED.items()}
    if len(curves.cmp_cost) < len(SIZES):  # only the whole curve shows the cheapest number
        del values["cheapest"]
    return values


def _row(topic: str, ours: str, other: str, curves: Curves | None, note: str = "") -> Row:
    reading = {"ambiguity": topic, "our_reading": ours, "alternative": other}
    measures = _measures(curves) if curves else {}
    return {**reading, **measures, "note": note}


def _land_price(tokyo: Region) -> Iterator[Row]:
    own = "log10, in a fitted unit" if tokyo.land_floor_km else LAND_CURVES[tokyo.land_curve]
    for curve, name in LAND_CURVES.items():
        if name != own:
            curves = _curves(Freight.of(tokyo, Parameters(land_curve=curve)))
            yield _row("1. Land price", own, name, curves)

    moved = _curves(Freight.of(replace(tokyo, center=SHINJUKU)))
    yield _row("1. Center of Tokyo", "Tokyo Station", "Shinjuku", moved)


def _pooling(plans: Plans, ours: Curves) -> Row:
    cmp_co2 = {u: pooled(plans["cost", u]).co2_t() for u in FEW_SIZES}
    co2mp_co2 = {u: pooled(plans["co2", u]).co2_t() for u in FEW_SIZES}
    curves = replace(ours, cmp_co2=cmp_co2, co2mp_co2=co2mp_co2)

    change = rise(ours.cmp_co2[4], cmp_co2[4])
    note = (
        f"a linear program for CO2 at our sites; at CMP's four it changes CO2 by {change:+.1f}%. "
        "Costs are not recomputed."
    )
    own, other = "one center a zone, and its own origins", "pooled, as (2)–(4) are printed"
    return _row("2. Assignment", own, other, curves, note)


def _empty_centers(ours: Curves, cheapest: Curves) -> Row:
    def rise_at_20(curves: Curves) -> str:
        return f"{rise(min(curves.cmp_cost.values()), curves.cmp_cost[20]):.1f}%"

    note = (
        f"cost at 20 is {rise_at_20(ours)} above the minimum, "
        f"and {rise_at_20(cheapest)} if centers may be empty"
    )
    own, other = "every center serves its nearest zones", "a center may stay empty"
    return _row("3. Figure 3's minimum", own, other, None, note)


def _plain_rmln(problem: Problem, centers: int, neighbours: int) -> Solution:
    """RMLN with another neighbourhood, from the same starts."""
    ends = []
    for start in range(1, STARTS + 1):
        first_sites = replay(problem, centers, start)[0].sites
        steps = list(limited_search(problem, first_sites, neighbours))
        ends.append(steps[-1])
    best = min(ends, key=lambda step: step.value)
    return evaluate(problem, best.sites.tolist())


def _ten_nodes(problems: Problems, ours: Curves, zones: int) -> Iterator[Row]:
    readings = {10: "none: RMLN's baseline", 11: "ten besides the center", zones: "all"}
    keys = [(model, u) for model in MODELS for u in FEW_SIZES]
    for count, reading in readings.items():
        plans = {(model, u): _plain_rmln(problems[model], u, count) for model, u in keys}
        found = Curves.of(plans)
        above = rise(ours.cmp_cost[20], found.cmp_cost[20])
        note = f"RMLN with {STARTS:,} starts; CMP at 20 ends {above:.1f}% above swap search"
        yield _row("4. The ten nodes", "the nearest ten, center included", reading, found, note)


def _distance_within_a_zone(freight: Freight) -> Row:
    to_next_zone = np.sort(freight.distance_km, axis=1)[:, 1]
    km = freight.distance_km + np.diag(to_next_zone / 2)
    curves = _curves(replace(freight, distance_km=frozen(km)))
    return _row("5. Distance", "0 km within a zone", "half way to the next zone", curves)


def _co2_rows(tokyo: Region, ours: Parameters) -> Row:
    swapped = Parameters(
        transport_co2_g_km=ours.delivery_co2_g_km, delivery_co2_g_km=ours.transport_co2_g_km
    )
    curves = _curves(Freight.of(tokyo, swapped))
    return _row("6. Table 1's CO2 rows", "356 is transport", "356 is delivery", curves)


def _other_base(ours: Curves) -> Row:
    """Each difference as a percentage of the second of its two plans."""
    row = _row("7. Base of a percentage", "CMP, or 3 centers", "CO2MP, or 4 centers", ours)
    for key in MEASURED.keys() - {"cheapest"}:
        is_a_fall = key.startswith(("saving", "co2"))  # the other percentages are rises
        change = -row[key] if is_a_fall else row[key]
        row[key] = round(row[key] / (1 + change / 100), 3)
    return row


def _figure_10(ours: Curves) -> Row:
    ratios = ", ".join(f"{ours.cmp_cost[u] / ours.cmp_cost[4]:.3f}" for u in (2, 6, 8))
    note = f"no claim changes; cost at 2, 6 and 8 centers is {ratios} of that at 4"
    return _row("8. Figure 10", "all four sizes", "2, 6, 8 (caption) or 2, 4, 6 (text)", None, note)


def effects(tokyo: Region) -> Iterator[Row]:
    """Switch one reading at a time, with no new fit, and measure the claims again."""
    freight = Freight.of(tokyo)
    problems = both_models(freight)
    plans = quick_plans(problems, DESCENTS)
    ours = Curves.of(plans)
    yield _row("None", "as listed below", "none: the baseline", ours, "by swap search, as below")
    yield from _land_price(tokyo)

    free = {(model, u): solver.solve(problems[model], u, "cheapest") for model, u in plans}
    cheapest = Curves.of(free)
    yield _row("2. Assignment", "the nearest center", "the cheapest center", cheapest)
    yield _pooling(plans, ours)
    yield _empty_centers(ours, cheapest)

    yield from _ten_nodes(problems, ours, len(tokyo.zones))
    yield _distance_within_a_zone(freight)
    yield _co2_rows(tokyo, freight.parameters)
    yield _other_base(ours)
    yield _figure_10(ours)


def saved_effects(store: Store, tokyo: Region, name: str = "all/ambiguities") -> pd.DataFrame:
    versions = [VERSION, rmln_kernel.VERSION, swap.VERSION, solver.VERSION]
    problems = [build(tokyo) for build in MODELS.values()]
    fingerprint = inputs_of(problems, versions, budget=[DESCENTS, STARTS])

    def holds(rows: list[Row]) -> bool:
        return rows[0] == next(effects(tokyo))

    return pd.DataFrame(store.get(name, fingerprint, lambda: list(effects(tokyo)), holds))
