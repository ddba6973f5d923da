"""Inputs that are legal but probably a mistake, which show only once a region meets its parameters."""

from collections.abc import Iterator

from .freight import Freight
from .parameters import Parameters
from .region import DEFAULT_RATES

YEN = ("yen", "jpy", "¥", "￥", "円")
LOCAL_SHARE = 0.05  # warn if this fraction of the freight could travel 0 km; a little does no harm


def parameter_warnings(freight: Freight) -> list[str]:
    """The text of each warning that this region and its parameters deserve."""
    found = list(_changes_with_no_effect(freight))
    if freight.priced:
        found += freight.region.cost_warnings
        found += [*_prices_left_in_yen(freight), *_freight_within_a_zone(freight)]
    return found


def _unused_parameters(freight: Freight) -> dict[str, str]:
    """Each parameter that this region cannot feel, with the reason."""
    region, names = freight.region, list(vars(freight.parameters))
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


def _changes_with_no_effect(freight: Freight) -> Iterator[str]:
    for name, why in _unused_parameters(freight).items():
        if getattr(freight.parameters, name) != getattr(Parameters, name):
            yield (f"{name} has no effect, as {why}")


def _prices_left_in_yen(freight: Freight) -> Iterator[str]:
    """Rates in another currency must not be added to rents in yen."""
    region, p = freight.region, freight.parameters
    default_rates = all((region.commodities[k] == rate).all() for k, rate in DEFAULT_RATES.items())
    in_yen = region.currency.casefold() in YEN
    if in_yen and (default_rates or not region.currency_assumed):
        return
    rents = ["floor_price"] if p.floor_area_m2 else []
    if p.land_area_m2 and p.land_price_factor:
        rents += ["land_a", "land_b", "land_c"]
    unused = _unused_parameters(freight)
    in_force = [k for k in rents if k not in unused and getattr(p, k) == getattr(Parameters, k)]
    sentences = []
    if in_force:
        prices = ", ".join(f"{name} = {getattr(p, name):g}" for name in in_force)
        sentences.append(
            f"{prices}, for a m² a day. Set each with --set {in_force[0]}=VALUE or "
            f"Parameters({in_force[0]}=VALUE). A land_price column can replace the land prices."
        )
    if default_rates:
        rates = ", ".join(f"{name} = {rate:g}" for name, rate in DEFAULT_RATES.items())
        sentences.append(f"{rates}, for a tonne-km. Give your rates in a commodities table.")
    if sentences:
        if in_yen:
            sentences.append("If you mean to use them, put currency = yen in the settings table.")
        own = "has its own rates" if in_yen else f"is priced in {region.currency}"
        yield (f"the region {own}, but Tokyo's prices in yen are in force: {' '.join(sentences)}")


def _freight_within_a_zone(freight: Freight) -> Iterator[str]:
    """A zone is a point, so its own center carries the freight that starts there for nothing."""
    free = (freight.inbound_km == 0) & (freight.distance_km.diagonal() == 0)[:, None]
    share = freight.tons[free & freight.region.candidate[:, None]].sum() / (
        freight.volume.sum() or 1
    )
    if share >= LOCAL_SHARE:
        yield (
            f"{share:.0%} of the freight starts and ends in one zone. A center in that zone carries "
            "it 0 km on both legs, which understates cost and CO2 and favours more centers. Give "
            "the supply points their true places, divide the zones, or leave those flows out"
        )
