"""The terms of equations (1) and (12), with each zone's flows summed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .checks import Bools, Floats, FrozenArrays, Ints, frozen, in_blocks
from .parameters import Parameters
from .region import Region, listed
from .units import KM_IN

MANY_SUPPLIES = 1000  # with more supply points, the inbound legs take seconds without BLAS


class NoRoute(ValueError):
    """A zone has no route from the center, or from any center, that could serve it."""


def operating_cost(operating: Floats, volume: Floats, exponent: float) -> Floats:
    """operating · volume ** exponent. An empty site costs nothing, even with exponent 0."""
    return np.where(volume > 0, operating * volume**exponent, 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Freight(FrozenArrays):
    """A region as arrays. As in the paper, i is a supply point, j a site and l a zone."""

    region: Region
    parameters: Parameters
    inbound_km: Floats  # [j, i]
    distance_km: Floats  # [l, j]
    volume: Floats  # [l] t/day
    tons: Floats  # [l, i] t/day
    transport_yen_km: Floats  # [l, i] Σ over commodities of rate · tons
    delivery_yen_km: Floats  # [l] likewise
    # [l, j]: candidate j cannot serve l, for want of a route in or out. None if each can.
    no_route: Bools | None = None
    priced: bool = True  # False for the plain p-median, which knows neither yen nor CO2

    def __post_init__(self) -> None:
        self._freeze_arrays()

    @classmethod
    def of(cls, region: Region, parameters: Parameters | None = None) -> "Freight":
        if not isinstance(region, Region):
            raise ValueError(f"expected a Region, got {type(region).__name__}: use read_region")
        if not isinstance(parameters, Parameters | None):
            raise ValueError(f"expected Parameters(...), got {type(parameters).__name__}")
        parameters = parameters or Parameters()
        region, flow_rows = region._snapshot()
        volume, tons, transport, delivery = _summed_flows(region, flow_rows, parameters)
        del flow_rows  # before the distances are laid out, as both may take gigabytes

        inbound_km = region.km_from(region.supplies)
        distance_km = region.km_from(region.zones)
        no_route = _no_route(region, inbound_km, distance_km, tons)
        return cls(
            region,
            parameters,
            inbound_km=_finite(inbound_km),
            distance_km=_finite(distance_km),
            volume=volume,
            tons=tons,
            transport_yen_km=transport,
            delivery_yen_km=delivery,
            no_route=no_route,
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
        return frozen(price * self.volume.sum() ** (1 - p.exponent))

    def limit(self, column: str) -> Floats | None:
        """Each site's "capacity_t" or "minimum_t": the zone's own, else that of the parameters."""
        zones, general = self.region.zones, getattr(self.parameters, f"center_{column}")
        own = zones[column].to_numpy(float) if column in zones else np.full(len(zones), np.nan)
        if general is None and np.isnan(own).all():
            return None
        if general is None:
            general = np.inf if column == "capacity_t" else 0.0  # which is no limit
        return np.where(np.isnan(own), general, own)

    @property
    def co2_t_km(self) -> tuple[Floats, Floats]:
        """Equation (12) for each km: inbound [l, i] and outbound [l]."""
        p = self.parameters
        return self.tons * p.transport_co2_g_tkm / 1e6, self.volume * p.delivery_co2_g_tkm / 1e6

    def serve(self, inbound: Floats, outbound: Floats) -> Floats:
        """[l, j]: both legs of all of zone l's freight through site j, at these prices a km."""
        serve = outbound[:, None] * self.distance_km
        if self.inbound_km.size:
            serve += _inbound_legs(inbound, self.inbound_km)
        return serve

    def in_own_unit(self, km: Floats) -> Floats:
        """A copy of these distances, in the unit that they came in."""
        own = km / KM_IN.get(self.region.distance_unit, 1)
        # Rounding undoes the last bit's error, so that whole metres are whole again.
        return own if self.region.distance_unit == "km" else own.round(9, out=own)

    def require_a_site_for_each_zone(self) -> None:
        """Refuse a region that only pooling can serve, since no one site reaches all of a zone's supplies."""
        if self.no_route is None:
            return
        cut_off = self.no_route[:, self.region.candidate].all(axis=1)
        if cut_off.any():
            raise NoRoute(
                f"no site has a route that serves {listed(self.region.zones['name'][cut_off].tolist())} "
                "from all of its supply points. Give a distance or add a site, or let the freight "
                "split between centers with solve_pooled"
            )

    def require_routes(self, assignment: Ints, sites: Ints) -> None:
        if self.no_route is None:
            return
        if (cut_off := self.no_route[np.arange(len(assignment)), assignment]).any():
            names = self.region.zones["name"]
            raise NoRoute(
                f"no route serves {listed(names[cut_off].tolist())} from "
                f"{listed(names.iloc[sites].tolist())}. If a search chose these centers, it found "
                "none that reach every zone. Allow more centers or other sites, or add a route"
            )

    def score(self, assignment: Ints) -> dict[str, float]:
        """The three terms of equation (1), their total, and equation (12); or else the distances."""
        zones = len(assignment)
        inbound_km = self.inbound_km[assignment]
        outbound_km = self.distance_km[np.arange(zones), assignment]
        if not self.priced:
            own = self.in_own_unit(outbound_km)
            return {
                "mean_distance": float((self.volume * own).sum() / (self.volume.sum() or 1)),
                "max_distance": float(own[self.volume > 0].max(initial=0)),
            }
        handled = np.bincount(assignment, self.volume, zones).astype(float)
        operating = operating_cost(self.operating, handled, self.parameters.exponent)
        parts = {
            "transport_yen": (self.transport_yen_km * inbound_km).sum(),
            "delivery_yen": (self.delivery_yen_km * outbound_km).sum(),
            "operating_yen": operating.sum(),
        }
        inbound, outbound = self.co2_t_km
        co2 = (inbound * inbound_km).sum() + (outbound * outbound_km).sum()
        parts |= {"total_yen": sum(parts.values()), "co2_t": co2}
        return {name: float(value) for name, value in parts.items()}


def _inbound_legs(price_km: Floats, inbound_km: Floats) -> Floats:
    """[l, j]: Σ over supply points i of price_km[l, i] · inbound_km[j, i].

    BLAS may round two coincident sites differently, which would break a tie, and it rounds
    differently on each machine. So it serves only where its speed is needed, and twins are made equal.
    """
    if inbound_km.shape[1] <= MANY_SUPPLIES:
        return np.einsum("li,ij->lj", price_km, np.ascontiguousarray(inbound_km.T))
    legs = price_km @ inbound_km.T
    first_at: dict[bytes, int] = {}
    for j, km in enumerate(inbound_km):
        twin = first_at.setdefault(km.tobytes(), j)
        if twin != j:
            legs[:, j] = legs[:, twin]
    return legs


def _summed_flows(
    region: Region, flow_rows: dict[str, Ints], parameters: Parameters
) -> tuple[Floats, Floats, Floats, Floats]:
    """A `Freight`'s volume, tons, transport_yen_km and delivery_yen_km."""
    c = region.commodities["transport_cost"].to_numpy(float)
    e = region.commodities["delivery_cost"].to_numpy(float)
    flows = region.flows["tons"].to_numpy(float)
    zones, supplies = len(region.zones), len(region.supplies)
    volume, delivery = np.zeros((2, zones))
    tons, transport = np.zeros((2, zones, supplies))

    for block in in_blocks(len(flows)):
        i, l, k = (flow_rows[column][block] for column in ("supply", "zone", "commodity"))
        flow = flows[block]
        np.add.at(volume, l, flow)
        np.add.at(delivery, l, flow * e[k] * parameters.delivery_rate_factor)
        if supplies:
            cells = l * supplies + i
            np.add.at(tons.ravel(), cells, flow)
            np.add.at(transport.ravel(), cells, flow * c[k] * parameters.transport_rate_factor)
    return volume, tons, transport, delivery


def _no_route(
    region: Region, inbound_km: Floats, distance_km: Floats, tons: Floats
) -> Bools | None:
    """[l, j]: whether candidate j lacks a route to zone l, or from one of l's supply points."""
    if max(distance_km.max(), inbound_km.max(initial=0)) < np.inf:
        return None
    barred, served, candidate = np.isinf(distance_km), region.served, region.candidate
    # Not even pooling can serve a zone that no site reaches, or a supply point that reaches no site.
    cut_off = served & barred[:, candidate].all(axis=1)
    for i in np.flatnonzero(np.isinf(inbound_km).any(axis=0)):
        customers, unreached_sites = tons[:, i] > 0, np.isinf(inbound_km[:, i])
        barred[np.ix_(customers, unreached_sites)] = True
        if unreached_sites[candidate].all():
            cut_off |= customers
    if cut_off.any():
        raise NoRoute(
            f"no site has a route that serves {listed(region.zones['name'][cut_off].tolist())}. "
            "Give a distance or add a site, or remove the zone"
        )
    barred[~served] = False
    barred[:, ~candidate] = False
    return frozen(barred) if barred.any() else None


def _finite(km: Floats) -> Floats:
    """In place. A missing route becomes far longer than any other, so that it is never the nearest."""
    if km.max(initial=0) == np.inf:
        missing = np.isinf(km)
        km[missing] = 1000 * np.ceil(km.max(where=~missing, initial=1))
    return frozen(km)
