"""The paper's own variables: expand a plan to x, z, y and b, check (2)–(11), and score it."""

from dataclasses import dataclass

import numpy as np

from .checks import Floats, Ints
from .freight import Freight, operating_cost
from .solution import Solution


@dataclass(frozen=True, eq=False, repr=False)
class Variables:
    """Indices as in the paper: supply point i, site j, zone l, commodity k."""

    freight: Freight
    x: Floats  # [i, j, k] tonnes transported
    z: Floats  # [j, l, k] tonnes delivered
    y: Floats  # [j] 1 where a center is open
    b: Floats  # [j, k] tonnes handled
    u: float  # the number of centers

    def check(self) -> dict[int, bool]:
        """Whether each of constraints (2) to (11) holds."""
        x, z, y, b, d = self.x, self.z, self.y, self.b, demand(self.freight)
        dust, big = 1e-9 * d.sum(), d.sum()

        def same(left: Floats, right: Floats) -> bool:
            return bool(np.abs(left - right).max() <= dust)

        return {
            2: same(x.sum(axis=1), d.sum(axis=1)),
            3: same(z.sum(axis=0), d.sum(axis=0)),
            4: same(x.sum(axis=0), b) and same(z.sum(axis=1), b),
            5: bool((x <= big * y[None, :, None] + dust).all()),
            6: bool((z <= big * y[:, None, None] + dust).all()),
            7: bool(y.sum() == self.u),
            8: bool((x >= -dust).all()),
            9: bool((z >= -dust).all()),
            10: bool(np.isin(y, (0, 1)).all()),
            11: float(self.u).is_integer(),
        }

    def _tonne_km(self) -> tuple[Floats, Floats]:
        """Of transport and of delivery, for each commodity."""
        return (
            np.einsum("ijk,ji->k", self.x, _inbound_km(self.freight)),
            np.einsum("jlk,lj->k", self.z, self.freight.distance_km),
        )

    def cost_yen(self) -> float:
        """Equation (1)."""
        f, p = self.freight, self.freight.parameters
        c = f.region.commodities["transport_cost"].to_numpy() * p.transport_rate_factor
        e = f.region.commodities["delivery_cost"].to_numpy() * p.delivery_rate_factor
        transport, delivery = self._tonne_km()
        operating = operating_cost(f.operating, self.b.sum(axis=1), p.exponent)
        return float(c @ transport + e @ delivery + operating @ self.y)

    def co2_t(self) -> float:
        """Equation (12), which is also the objective (13)."""
        (transport, delivery), p = self._tonne_km(), self.freight.parameters
        grams = p.transport_co2_g_tkm * transport.sum() + p.delivery_co2_g_tkm * delivery.sum()
        return float(grams / 1e6)

    def __repr__(self) -> str:
        shapes = ", ".join(f"{name}{getattr(self, name).shape}" for name in "xzyb")
        return f"Variables: {shapes}, u = {self.u}"


def _inbound_km(freight: Freight) -> Floats:
    """With no supply points, freight comes from one that is 0 km from every site."""
    return freight.inbound_km if freight.inbound_km.size else np.zeros((len(freight.volume), 1))


def demand(freight: Freight) -> Floats:
    """d[i, l, k]"""
    region = freight.region
    d = np.zeros((max(1, len(region.supplies)), len(region.zones), len(region.commodities)))
    rows = tuple(map(region.flow_rows, ("supply", "zone", "commodity")))
    np.add.at(d, rows, region.flows["tons"].to_numpy(float))
    return d


def _empty(solution: Solution, d: Floats) -> tuple[Floats, Floats, Floats]:
    supplies, zones, commodities = d.shape
    y = np.isin(np.arange(zones), solution.sites).astype(float)
    return np.zeros((supplies, zones, commodities)), np.zeros((zones, zones, commodities)), y


def expand(solution: Solution) -> Variables:
    """All of each zone's freight passes through its one center."""
    d, at = demand(solution.freight), solution.assignment
    x, z, y = _empty(solution, d)
    np.add.at(x.swapaxes(0, 1), at, d.swapaxes(0, 1))
    z[at, np.arange(len(at))] = d.sum(axis=0)
    return Variables(solution.freight, x, z, y, z.sum(axis=1), len(solution.sites))


def pooled(solution: Solution) -> Variables:
    """The least CO2 that (2)–(4), as printed, allow at these sites: a linear program a commodity.

    They let a zone split its freight, and take it from any supply point that has the commodity.
    """
    from scipy.optimize import linprog
    from scipy.sparse import block_array, eye_array, kron

    freight, sites = solution.freight, solution.sites
    d, p = demand(freight), freight.parameters
    x, z, y = _empty(solution, d)
    (supplies, zones, commodities), u = d.shape, len(sites)
    inbound = p.transport_co2_g_tkm * _inbound_km(freight)[sites].T
    outbound = p.delivery_co2_g_tkm * freight.distance_km[:, sites].T

    def ones(count: int) -> Ints:
        return np.ones((1, count), np.int64)

    rows = block_array(
        [
            [kron(eye_array(supplies), ones(u)), None],  # (2)
            [None, kron(ones(u), eye_array(zones))],  # (3)
            [kron(ones(supplies), eye_array(u)), -kron(eye_array(u), ones(zones))],  # (4)
        ]
    )
    for k in range(commodities):
        totals = np.concatenate([d[:, :, k].sum(axis=1), d[:, :, k].sum(axis=0), np.zeros(u)])
        result = linprog(
            np.concatenate([inbound.ravel(), outbound.ravel()]), A_eq=rows, b_eq=totals
        )
        if not result.success:
            raise RuntimeError(f"the pooled model of commodity {k} failed: {result.message}")
        x[:, sites, k] = result.x[: inbound.size].reshape(inbound.shape)
        z[sites, :, k] = result.x[inbound.size :].reshape(outbound.shape)
    return Variables(freight, x, z, y, z.sum(axis=1), u)
