"""The paper's two models, and any carbon price between them, as cases of the one Problem."""

from dataclasses import replace

import numpy as np

from .checks import Floats, frozen, number, warn
from .freight import Freight
from .parameter_warnings import parameter_warnings
from .parameters import Parameters
from .problem import Problem
from .region import Region
from .units import KM_IN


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
    unit = f"{freight.region.currency}/day" if cost else "t CO2/day"
    return _problem(freight, serve, cost * freight.operating, unit).annotated(weights=(cost, co2))


def _problem(freight: Freight, serve: Floats, operating: Floats, unit: str) -> Problem:
    exponent, candidate = freight.parameters.exponent, freight.region.candidate
    if freight.no_route is not None:
        # One pair with no route costs more than any whole plan without one, so no solver need
        # know of routes. A far greater penalty would drown the real costs in rounding.
        dearest_routes = serve.max(axis=1, where=candidate & ~freight.no_route, initial=0).sum()
        # Operating cost is concave, so it is greatest when the volume is spread over every site.
        evenly_spread = freight.volume.sum() ** exponent * candidate.sum() ** (1 - exponent)
        dearest_plan = dearest_routes + operating.max() * evenly_spread
        serve[freight.no_route] = np.ceil(1.01 * dearest_plan) or 1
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
    return problem.annotated(freight=freight, unit=unit)


def _freight(region: Region, parameters: Parameters | None, priced: bool = True) -> Freight:
    """The region's arrays, with a warning for each input that is legal but probably a mistake."""
    freight = replace(Freight.of(region, parameters), priced=priced)
    for doubt in parameter_warnings(freight):
        warn(doubt)
    return freight


def cost_problem(region: Region, parameters: Parameters | None = None) -> Problem:
    """The paper's cost minimisation problem (CMP), equation (1).

    It counts transport into the centers, delivery out of them, and their operating cost.

    Parameters
    ----------
    region : Region
        From `read_region` or `load_tokyo`. Its tables are checked and copied.
    parameters : Parameters, optional
        Prices, trucks and limits on a center's size. The default is the paper's Table 1.

    Returns
    -------
    Problem
        In the region's currency a day. Pass it to `solve`, `rmln`, `sweep` or `evaluate`.

    Examples
    --------
    >>> import locmodel as lm
    >>> lm.cost_problem(lm.load_tokyo("all"), lm.Parameters(floor_price=30))
    Problem: 283 zones, 283 candidate sites, in yen/day
    """
    return weighted_problem(_freight(region, parameters), 1, 0)


def co2_problem(region: Region, parameters: Parameters | None = None) -> Problem:
    """The paper's CO2 minimisation problem (CO2MP), equation (13): the CO2 of trucks on both legs.

    Parameters
    ----------
    region : Region
        From `read_region` or `load_tokyo`. Its tables are checked and copied.
    parameters : Parameters, optional
        Prices, trucks and limits on a center's size. The default is the paper's Table 1.

    Returns
    -------
    Problem
        In tonnes of CO2 a day. A plan's `score()` gives its cost too.

    Examples
    --------
    >>> import locmodel as lm
    >>> lm.co2_problem(lm.load_tokyo("all"))
    Problem: 283 zones, 283 candidate sites, in t CO2/day
    """
    return weighted_problem(_freight(region, parameters), 0, 1)


def carbon_problem(
    region: Region, parameters: Parameters | None = None, *, yen_per_t: float
) -> Problem:
    """CMP with a price on each tonne of CO2. As the price rises, its plans approach CO2MP's.

    Parameters
    ----------
    region : Region
        From `read_region` or `load_tokyo`. Its tables are checked and copied.
    parameters : Parameters, optional
        Prices, trucks and limits on a center's size. The default is the paper's Table 1.
    yen_per_t : float
        The price of a tonne of CO2, in the region's currency.

    Returns
    -------
    Problem
        In the region's currency a day, with the charge for CO2 included.

    Examples
    --------
    >>> import locmodel as lm
    >>> plan = lm.evaluate(lm.carbon_problem(lm.load_tokyo("all"), yen_per_t=5000), ["Koto"])
    >>> score = plan.score()
    >>> round((plan.value - score["total_yen"]) / score["co2_t"])
    5000
    """
    return weighted_problem(_freight(region, parameters), 1, number("yen_per_t", yen_per_t))


def distance_problem(region: Region, parameters: Parameters | None = None) -> Problem:
    """The plain p-median: the least sum of demand times distance. There is no inbound leg.

    Parameters
    ----------
    region : Region
        From `read_region` or `load_tokyo`. Its distances may be lengths, times or any other unit.
    parameters : Parameters, optional
        Only the limits on a center's size count.

    Returns
    -------
    Problem
        In demand times the unit that the distances came in.

    Examples
    --------
    >>> import locmodel as lm
    >>> import pandas as pd
    >>> towns = pd.DataFrame({"name": list("ABC"), "x_km": [0, 4, 9], "y_km": 0, "demand": 1})
    >>> plan = lm.solve(lm.distance_problem(lm.read_region(towns)), centers=1)
    >>> plan.names, plan.value
    (['B'], 9.0)
    """
    if isinstance(region, Region) and not region.supplies.empty:
        region = _without_supplies(region.snapshot())
    freight = _freight(region, parameters, priced=False)
    serve = freight.in_own_unit(freight.distance_km)
    serve *= freight.volume[:, None]
    unit = "distance" if region.distance_unit == "other" else region.distance_unit
    return _problem(freight, serve, np.zeros(len(serve)), f"demand × {unit}")


def _without_supplies(region: Region) -> Region:
    distances = region.distances
    if distances is not None:
        zones = region.zones["id"]
        between_zones = distances["from"].isin(zones) & distances["to"].isin(zones)
        distances = distances[between_zones]
    return replace(region, supplies=region.supplies.iloc[:0], distances=distances)


MODELS = {"cost": cost_problem, "co2": co2_problem}
