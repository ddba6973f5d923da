"""The range that we think plausible for each number that the paper leaves out, and why."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..checks import Floats
from ..tokyo.demand import SUPPLIES, Demand


class Bound(NamedTuple):
    low: float
    high: float
    unit: str
    label: str
    reason: str


# What both fits tune. These bounds were stated before any fit.
BOUNDS = {
    "transport_rate": Bound(
        20, 400, "yen/t·km", "Transport rate",
        "a truck-day of 40,000–70,000 yen moves 5.8 t over 30–300 loaded straight-line km",
    ),
    "delivery_rate": Bound(
        100, 1000, "yen/t·km", "Delivery rate",
        "a truck-day of 30,000–55,000 yen moves 3.5 t over 15–80 loaded straight-line km",
    ),
    "decay_per_km": Bound(
        0, 0.1, "1/km", "Preference for near supply",
        "from no preference for a near supply point, to one that halves in 7 km"
    ),
    "bay_factor": Bound(
        1, 4, "×", "Freight a head on the bay",
        "port and factory towns take no less freight a head, and at most four times as much"
    ),
    "ward_factor": Bound(
        0.5, 2, "×", "Freight a head in the 23 wards",
        "the 23 wards have more shops and workers a head, but fewer factories"
    ),
}  # fmt: skip
WEIGHTS = (1.0, 10.0)  # a supply point ships in proportion to its weight
SUPPLY_SHARE = (0.03, 0.30)  # of the freight: no supply point is negligible, and none dominant
# The least ratio of the rates: delivery has smaller trucks, more stops.
DELIVERY_OVER_TRANSPORT = 1.2
REAL_TERRITORY = 0.05  # a center with less than this share of the freight is tiny
DIMENSIONS = len(BOUNDS) + len(SUPPLIES)


# What only the fit to all claims may tune. These were chosen after seeing the blind fit miss.
FREEDOMS = {
    "land_floor_km": Bound(
        6.3, 6255, "km", "Radius of the land price's floor",
        "the paper's log10 has no unit of distance; these are the radii for 1 m and for 1 km",
    ),
    "decay_per_km": Bound(
        0, 0.3, "1/km", "Stronger preference for near supply",
        "up to nearly the nearest source with goods to spare, as equations (2) to (4) would choose",
    ),
    "inland": Bound(
        0, 0.6, "of the way", "Gates moved toward the center",
        "freight may be counted from where it leaves the expressway, or from the works along it",
    ),
    "elasticity": Bound(
        0.5, 1.2, "power", "Growth of demand with population",
        "farms and factories give a small town more freight a head than a dormitory city has",
    ),
}  # fmt: skip


def _between(low: float, high: float, fraction: float) -> float:
    """The value this fraction of the way from low to high: on a log scale, unless low is 0."""
    value = low * (high / low) ** fraction if low else high * fraction
    return float(f"{value:.4g}")


def demand_at(
    point: Floats, bounds: Mapping[str, Bound] = BOUNDS, curve: str = "log10_km"
) -> Demand:
    """The demand model at a point of the unit cube: an axis for each bound, then each supply point."""
    for_bounds, for_supplies = point[: len(bounds)], point[len(bounds) :]
    named: dict[str, Any] = {}
    for (name, bound), fraction in zip(bounds.items(), for_bounds, strict=True):
        named[name] = _between(bound.low, bound.high, fraction)
    weights = tuple(_between(*WEIGHTS, fraction) for fraction in for_supplies)
    return Demand(**named, supply_weights=weights, land_curve=curve)


def excess(demand: Demand) -> float:
    """0 if the rates and supply shares are plausible together; else how far they are from it."""
    delivery_too_cheap = DELIVERY_OVER_TRANSPORT * demand.transport_rate / demand.delivery_rate - 1
    low, high = SUPPLY_SHARE
    too_small = 1 - demand.supply_shares / low
    too_large = demand.supply_shares / high - 1
    return float(np.maximum(0, [delivery_too_cheap, *too_small, *too_large]).sum())


def draw_point(random: np.random.Generator) -> Floats:
    """A uniform point of the unit cube, drawn again until its demand is plausible."""
    while True:
        point = random.random(DIMENSIONS)
        if not excess(demand_at(point)):
            return point
