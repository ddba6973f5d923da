"""Inputs that are legal but probably a mistake, which show only once a region meets its parameters."""

from collections.abc import Iterator

from .freight import Freight
from .parameters import Parameters
from .region import DEFAULT_RATES, Region

YEN = ("yen", "jpy", "¥", "￥", "円")
LOCAL_SHARE = 0.05  # warn if this fraction of the freight could travel 0 km; a little does no harm


def parameter_warnings(freight: Freight) -> list[str]:
    """The text of each warning that this region and its parameters deserve."""
    idle = changes_with_no_effect(freight)
    found = [f"{name} has no effect, as {why}" for name, why in idle.items()]
    if freight.priced:
        found += freight.region.cost_warnings
        found += _yen_warning(freight)
        found += freight_within_a_zone(freight)
    return found


def _unused_parameters(freight: Freight) -> dict[str, str]:
    """Each parameter that this region cannot feel, with the reason."""
    region = freight.region
    names = list(vars(freight.parameters))
    sites = region.zones[region.candidate]
    unused: dict[str, str] = {}
    curve = ["land_b", "land_c", "land_curve"]
    if region.supplies.empty:
        inbound = [name for name in names if name.startswith("transport")]
        unused |= dict.fromkeys(inbound, "the region has no supply points")
    if region.center is None:
        unused |= dict.fromkeys(curve, "the region has no city center")
    if "land_price" in sites and sites["land_price"].notna().all():
        unused |= dict.fromkeys(["land_a", *curve], "every site has its own land price")
    for limit in ("capacity_t", "minimum_t"):
        if limit in sites and sites[limit].notna().all():
            unused[f"center_{limit}"] = f"every site has its own {limit}"
    if not freight.priced:
        prices = [name for name in names if not name.startswith("center")]
        unused |= dict.fromkeys(prices, "the p-median counts only distance")
    return unused


def _is_default(parameters: Parameters, name: str) -> bool:
    return bool(getattr(parameters, name) == getattr(Parameters, name))


def changes_with_no_effect(freight: Freight) -> dict[str, str]:
    """Each parameter that was changed although this region cannot feel it, with the reason."""
    unused = _unused_parameters(freight)
    return {name: unused[name] for name in unused if not _is_default(freight.parameters, name)}


def is_in_yen(region: Region) -> bool:
    return region.currency.casefold() in YEN


def _has_default_rates(region: Region) -> bool:
    return all((region.commodities[name] == rate).all() for name, rate in DEFAULT_RATES.items())


def rates_left_in_yen(region: Region) -> dict[str, float]:
    """The default freight rates, if they are in force under another currency."""
    if _has_default_rates(region) and not is_in_yen(region):
        return dict(DEFAULT_RATES)
    return {}


def rents_left_in_yen(freight: Freight) -> dict[str, float]:
    """The default rents that are in force, if the region's money is not yen, or may not be."""
    region, parameters = freight.region, freight.parameters
    may_be_foreign = region.currency_assumed and not _has_default_rates(region)
    if is_in_yen(region) and not may_be_foreign:
        return {}

    rents = []
    if parameters.floor_area_m2:
        rents.append("floor_price")
    if parameters.land_area_m2 and parameters.land_price_factor:
        rents += ["land_a", "land_b", "land_c"]
    unused = _unused_parameters(freight)
    in_force = [name for name in rents if name not in unused]
    return {name: getattr(parameters, name) for name in in_force if _is_default(parameters, name)}


def _yen_warning(freight: Freight) -> Iterator[str]:
    """Rates in another currency must not be added to rents in yen."""
    region = freight.region
    sentences = []
    if rents := rents_left_in_yen(freight):
        first = next(iter(rents))
        sentences.append(
            f"{_assignments(rents)}, for a m² a day. Set each with --set {first}=VALUE or "
            f"Parameters({first}=VALUE). A land_price column can replace the land prices."
        )
    if rates := rates_left_in_yen(region):
        sentences.append(
            f"{_assignments(rates)}, for a tonne-km. Give your rates in a commodities table."
        )
    if not sentences:
        return

    own = f"is priced in {region.currency}"
    if is_in_yen(region):
        own = "has its own rates"
        sentences.append("If you mean to use them, put currency = yen in the settings table.")
    yield f"the region {own}, but Tokyo's prices in yen are in force: {' '.join(sentences)}"


def _assignments(prices: dict[str, float]) -> str:
    return ", ".join(f"{name} = {price:g}" for name, price in prices.items())


def freight_within_a_zone(freight: Freight) -> Iterator[str]:
    """A zone is a point, so its own center carries the freight that starts there for nothing."""
    serves_itself = (freight.distance_km.diagonal() == 0) & freight.region.candidate  # [l]
    starts_here = freight.inbound_km == 0  # [l, i]
    local_tons = freight.tons[starts_here & serves_itself[:, None]].sum()
    share = local_tons / (freight.volume.sum() or 1)
    if share >= LOCAL_SHARE:
        yield (
            f"{share:.0%} of the freight starts and ends in one zone. A center in that zone carries "
            "it 0 km on both legs, which understates cost and CO2 and favours more centers. Give "
            "the supply points their true places, divide the zones, or leave those flows out"
        )
