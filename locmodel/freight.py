"""The terms of equations (1) and (12), with each zone's flows summed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .checks import Floats, Ints, amounts, frozen
from .parameters import Parameters
from .region import Region


def operating_cost(operating: Floats, volume: Floats, exponent: float) -> Floats:
    """operating · volume ** exponent. An empty site costs nothing, even with exponent 0."""
    return np.where(volume > 0, operating * volume**exponent, 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Freight:
    """A region as arrays. As in the paper, i is a supply point, j a site and l a zone."""

    region: Region
    parameters: Parameters
    inbound_km: Floats  # [j, i]
    distance_km: Floats  # [l, j]
    volume: Floats  # [l] t/day
    tons: Floats  # [l, i] t/day
    transport_yen_km: Floats  # [l, i] Σ over commodities of rate · tons
    delivery_yen_km: Floats  # [l] likewise

    @classmethod
    def of(cls, region: Region, parameters: Parameters | None = None) -> "Freight":
        if not isinstance(region, Region):
            raise ValueError(f"expected a Region, got {type(region).__name__}: use read_region")
        if not isinstance(parameters, Parameters | None):
            raise ValueError(f"expected Parameters(...), got {type(parameters).__name__}")
        region, parameters = region.snapshot(), parameters or Parameters()
        i, l, k = map(region.flow_rows, ("supply", "zone", "commodity"))
        flow = amounts("flows.tons", region.flows["tons"])
        c = amounts("transport_cost", region.commodities["transport_cost"])[k]
        e = amounts("delivery_cost", region.commodities["delivery_cost"])[k]
        zones = len(region.zones)
        tons, transport = np.zeros((2, zones, len(region.supplies)))
        if len(region.supplies):
            np.add.at(tons, (l, i), flow)
            np.add.at(transport, (l, i), flow * c * parameters.transport_rate_factor)
        delivery = np.bincount(l, flow * e * parameters.delivery_rate_factor, zones).astype(float)
        inbound_km, distance_km = region.km_from(region.supplies), region.km_from(region.zones)
        return cls(
            region, parameters, inbound_km, distance_km, region.demand, tons, transport, delivery
        )

    @property
    def land_price(self) -> Floats:
        """A zone's own price; else Appendix A's curve; else, with no city center, its floor."""
        zones, p = self.region.zones, self.parameters
        price = np.full(len(zones), p.land_a)
        if self.region.center is not None:
            curve = self.region.land_curve, self.region.land_floor_km
            price = p.land_price(self.region.km_from_center(), *curve)
        if "land_price" in zones:
            own = zones["land_price"].to_numpy(float)
            price = np.where(np.isnan(own), price, own)
        return price * p.land_price_factor

    @cached_property
    def operating(self) -> Floats:
        """Appendix A, item 1: price · V · (total / V) ** (1 − e) is operating[j] · V ** e."""
        p = self.parameters
        price = self.land_price * p.land_area_m2 + p.floor_price * p.floor_area_m2
        return price * self.volume.sum() ** (1 - p.exponent)

    def limit(self, column: str) -> Floats | None:
        """Each site's "capacity_t" or "minimum_t": the zone's own, else that of the parameters."""
        zones, general = self.region.zones, getattr(self.parameters, f"center_{column}")
        own = zones[column].to_numpy(float) if column in zones else np.full(len(zones), np.nan)
        if general is None and np.isnan(own).all():
            return None
        no_limit = np.inf if column == "capacity_t" else 0.0
        return np.where(np.isnan(own), no_limit if general is None else general, own)

    @property
    def co2_t_km(self) -> tuple[Floats, Floats]:
        """Equation (12) for each km: inbound [l, i] and outbound [l]."""
        p = self.parameters
        return self.tons * p.transport_co2_g_tkm / 1e6, self.volume * p.delivery_co2_g_tkm / 1e6

    def serve(self, inbound: Floats, outbound: Floats) -> Floats:
        """[l, j]: both legs of all of zone l's freight through site j, at these prices a km."""
        serve = outbound[:, None] * self.distance_km
        # Not a matrix product: BLAS may round two coincident sites differently, and break a tie.
        serve += np.einsum("li,ij->lj", inbound, np.ascontiguousarray(self.inbound_km.T))
        return frozen(serve)

    def score(self, assignment: Ints) -> dict[str, float]:
        """The three terms of equation (1), their total, and equation (12)."""
        zones = len(assignment)
        inbound_km = self.inbound_km[assignment]
        outbound_km = self.distance_km[np.arange(zones), assignment]
        handled = np.bincount(assignment, self.volume, zones).astype(float)
        parts = {
            "transport_yen": (self.transport_yen_km * inbound_km).sum(),
            "delivery_yen": (self.delivery_yen_km * outbound_km).sum(),
            "operating_yen": operating_cost(
                self.operating, handled, self.parameters.exponent
            ).sum(),
        }
        inbound, outbound = self.co2_t_km
        co2 = (inbound * inbound_km).sum() + (outbound * outbound_km).sum()
        parts |= {"total_yen": sum(parts.values()), "co2_t": co2}
        return {name: float(value) for name, value in parts.items()}
