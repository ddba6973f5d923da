"""The paper's two models, and any carbon price between them, as cases of the one Problem."""

from .checks import frozen, number, warn
from .freight import Freight
from .parameters import Parameters
from .problem import Problem
from .region import Region


def weighted_problem(freight: Freight, cost: float, co2: float) -> Problem:
    """Minimise cost · equation (1) + co2 · equation (12)."""
    inbound, outbound = freight.co2_t_km
    serve = freight.serve(
        cost * freight.transport_yen_km + co2 * inbound,
        cost * freight.delivery_yen_km + co2 * outbound,
    )
    problem = Problem(
        serve,
        operating=frozen(cost * freight.operating),
        exponent=freight.parameters.exponent,
        volume=freight.volume,
        distance=freight.distance_km,
        candidate=freight.region.candidate,
        capacity=freight.limit("capacity_t"),
        minimum=freight.limit("minimum_t"),
    )
    problem.freight, problem.unit = freight, "yen/day" if cost else "t CO2/day"
    return problem


def _freight(region: Region, parameters: Parameters | None) -> Freight:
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
    for name, why in idle.items():
        if getattr(freight.parameters, name) != default[name]:
            warn(f"{name} has no effect, as {why}")
    return freight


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


def distance_problem(region: Region) -> Problem:
    """The plain p-median: the least sum of demand times distance, with no other cost."""
    freight = Freight.of(region)
    problem = Problem(
        frozen(freight.volume[:, None] * freight.distance_km),
        operating=0,
        volume=freight.volume,
        distance=freight.distance_km,
        candidate=freight.region.candidate,
        capacity=freight.limit("capacity_t"),
        minimum=freight.limit("minimum_t"),
    )
    problem.freight, problem.unit = freight, "t·km/day"
    return problem


MODELS = {"cost": cost_problem, "co2": co2_problem}
