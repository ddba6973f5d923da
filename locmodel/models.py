"""The paper's two models, and any carbon price between them, as cases of the one Problem."""

from dataclasses import replace

import numpy as np

from .checks import Floats, frozen, number, warn
from .freight import Freight
from .parameters import Parameters
from .problem import Problem
from .region import KM_IN, Region


def weighted_problem(freight: Freight, cost: float, co2: float) -> Problem:
    """Minimise cost · equation (1) + co2 · equation (12)."""
    if (unit := freight.region.distance_unit) not in KM_IN:
        raise ValueError(
            f"cost and CO2 need lengths, and the unit of these distances is {unit!r}. Minimise them "
            "with --objective distance (distance_problem), or give another --distance-unit"
        )
    inbound, outbound = freight.co2_t_km
    serve = freight.serve(
        cost * freight.transport_yen_km + co2 * inbound,
        cost * freight.delivery_yen_km + co2 * outbound,
    )
    problem = _problem(freight, serve, cost * freight.operating, "yen/day" if cost else "t CO2/day")
    problem.weights = cost, co2
    return problem


def _problem(freight: Freight, serve: Floats, operating: Floats, unit: str) -> Problem:
    exponent, candidate = freight.parameters.exponent, freight.region.candidate
    if freight.no_route is not None:
        # One pair with no route costs more than any whole plan without one, so no solver need
        # know of routes. A far greater penalty would drown the real costs in rounding.
        worst = serve.max(axis=1, where=candidate & ~freight.no_route, initial=0).sum()
        spread = freight.volume.sum() ** exponent * candidate.sum() ** (1 - exponent)
        serve[freight.no_route] = np.ceil(1.01 * (worst + operating.max() * spread)) or 1
    problem = Problem(
        frozen(serve),
        operating=frozen(operating),
        exponent=exponent,
        volume=freight.volume,
        distance=freight.distance_km,
        candidate=candidate,
        capacity=freight.limit("capacity_t"),
        minimum=freight.limit("minimum_t"),
    )
    problem.freight, problem.unit = freight, unit
    return problem


def _freight(region: Region, parameters: Parameters | None, priced: bool = True) -> Freight:
    """The region's arrays, with a warning for each changed parameter that they cannot feel."""
    freight, default = Freight.of(region, parameters), vars(Parameters())
    idle: dict[str, str] = {}
    curve = ["land_b", "land_c", "land_curve"]
    if region.supplies.empty:
        inbound = [name for name in default if name.startswith("transport")]
        idle |= dict.fromkeys(inbound, "the region has no supply points")
    if region.center is None:
        idle |= dict.fromkeys(curve, "the region has no city center")
    if "land_price" in region.zones and region.zones["land_price"].notna().all():
        idle |= dict.fromkeys(["land_a", *curve], "every zone has its own land price")
    for limit in ("capacity_t", "minimum_t"):
        if limit in region.zones and region.zones[limit][region.candidate].notna().all():
            idle[f"center_{limit}"] = f"every site has its own {limit}"
    if not priced:
        prices = [name for name in default if not name.startswith("center")]
        idle |= dict.fromkeys(prices, "the p-median counts only distance")
    for name, why in idle.items():
        if getattr(freight.parameters, name) != default[name]:
            warn(f"{name} has no effect, as {why}")
    return replace(freight, priced=priced)


def cost_problem(region: Region, parameters: Parameters | None = None) -> Problem:
    """CMP, equation (1), in yen a day."""
    return weighted_problem(_freight(region, parameters), 1, 0)


def co2_problem(region: Region, parameters: Parameters | None = None) -> Problem:
    """CO2MP, equation (13), in tonnes of CO2 a day."""
    return weighted_problem(_freight(region, parameters), 0, 1)


def carbon_problem(
    region: Region, parameters: Parameters | None = None, *, yen_per_t: float
) -> Problem:
    """CMP with a price on each tonne of CO2, in yen a day."""
    return weighted_problem(_freight(region, parameters), 1, number("yen_per_t", yen_per_t))


def distance_problem(region: Region, parameters: Parameters | None = None) -> Problem:
    """The plain p-median: the least sum of demand times distance, in the distances' own unit.

    Of the `parameters`, only the limits on a center's size count.
    """
    if isinstance(region, Region):  # there is no inbound leg
        region = replace(region, supplies=region.supplies.iloc[:0])
    freight = _freight(region, parameters, priced=False)
    serve = freight.in_own_unit(freight.distance_km)
    serve *= freight.volume[:, None]
    unit = "distance" if region.distance_unit == "other" else region.distance_unit
    return _problem(freight, serve, np.zeros(len(serve)), f"demand × {unit}")


MODELS = {"cost": cost_problem, "co2": co2_problem}
