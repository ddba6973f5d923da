"""The paper's own variables: x, z, y and b, checked against (2)–(11), scored, and routed."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .checks import Floats, Ints
from .freight import Freight, NoRoute, operating_cost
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

    @classmethod
    def of(cls, freight: Freight, sites: Ints, flows: Floats) -> "Variables":
        """From flows[s, k, n], the tonnes between the s-th open site and each end of a Network."""
        _, commodities, ends = flows.shape
        zones = len(freight.volume)
        supplies = ends - zones

        x = np.zeros((supplies, zones, commodities))
        x[:, sites] = flows[:, :, :supplies].transpose(2, 0, 1)
        z = np.zeros((zones, zones, commodities))
        z[sites] = flows[:, :, supplies:].transpose(0, 2, 1)
        y = np.zeros(zones)
        y[sites] = 1
        return cls(freight, x, z, y, z.sum(axis=1), len(sites))

    def check(self) -> dict[int, bool]:
        """Whether each of constraints (2) to (11) holds."""
        x, z, y, b, d = self.x, self.z, self.y, self.b, demand(self.freight)
        epsilon, big_m = 1e-9 * d.sum(), d.sum()

        def same(left: Floats, right: Floats) -> bool:
            return bool(np.abs(left - right).max() <= epsilon)

        return {
            2: same(x.sum(axis=1), d.sum(axis=1)),
            3: same(z.sum(axis=0), d.sum(axis=0)),
            4: same(x.sum(axis=0), b) and same(z.sum(axis=1), b),
            5: bool((x <= big_m * y[None, :, None] + epsilon).all()),
            6: bool((z <= big_m * y[:, None, None] + epsilon).all()),
            7: bool(y.sum() == self.u),
            8: bool((x >= -epsilon).all()),
            9: bool((z >= -epsilon).all()),
            10: bool(np.isin(y, (0, 1)).all()),
            11: float(self.u).is_integer(),
        }

    def score(self) -> dict[str, float]:
        """The three terms of equation (1), their total, and equation (12)."""
        f, p = self.freight, self.freight.parameters
        inbound_km, outbound_km = _legs(f)
        c, e = _rates(f)
        transport = _tonne_km(self.x, inbound_km.T)
        delivery = _tonne_km(self.z, outbound_km.T)
        parts: dict[str, Any] = {
            "transport_yen": c @ transport,
            "delivery_yen": e @ delivery,
            "operating_yen": operating_cost(f.operating, self.b.sum(axis=1), p.exponent) @ self.y,
        }
        grams = p.transport_co2_g_tkm * transport.sum() + p.delivery_co2_g_tkm * delivery.sum()
        parts |= {"total_yen": sum(parts.values()), "co2_t": grams / 1e6}
        return {name: float(value) for name, value in parts.items()}

    def cost_yen(self) -> float:
        """Equation (1)."""
        return self.score()["total_yen"]

    def co2_t(self) -> float:
        """Equation (12), which is also the objective (13)."""
        return self.score()["co2_t"]

    def __repr__(self) -> str:
        shapes = ", ".join(f"{name}{getattr(self, name).shape}" for name in "xzyb")
        return f"Variables: {shapes}, u = {self.u}"


def _tonne_km(tons: Floats, km: Floats) -> Floats:
    """For each commodity. A pair that carries nothing adds nothing, even if it is unreachable."""
    used = tons.any(axis=2)
    return km[used] @ tons[used]


def _rates(freight: Freight) -> tuple[Floats, Floats]:
    """Yen for a tonne-km of each commodity: in transport, and in delivery."""
    goods, p = freight.region.commodities, freight.parameters
    return (
        goods["transport_cost"].to_numpy(float) * p.transport_rate_factor,
        goods["delivery_cost"].to_numpy(float) * p.delivery_rate_factor,
    )


def _legs(freight: Freight) -> tuple[Floats, Floats]:
    """The km in [j, i] and out [l, j], infinite where there is no route.

    With no supply points, freight comes from one that is 0 km from every site.
    """
    region, inbound, outbound = freight.region, freight.inbound_km, freight.distance_km
    if region.distances is not None:
        inbound = np.where(np.isinf(region.km_from(region.supplies)), np.inf, inbound)
        outbound = np.where(np.isinf(region.km_from(region.zones)), np.inf, outbound)
    if not inbound.size:
        inbound = np.zeros((len(outbound), 1))
    return inbound, outbound


def demand(freight: Freight) -> Floats:
    """d[i, l, k]"""
    region = freight.region
    d = np.zeros((max(1, len(region.supplies)), len(region.zones), len(region.commodities)))
    rows = tuple(map(region.flow_rows, ("supply", "zone", "commodity")))
    np.add.at(d, rows, region.flows["tons"].to_numpy(float))
    return d


def whole_zones(solution: Solution) -> Floats:
    """flows[s, k, n] when all of each zone's freight passes through its one center."""
    d = demand(solution.freight)
    serves = solution.assignment == solution.sites[:, None]
    inbound = np.einsum("sl,ilk->ski", serves, d)
    outbound = np.einsum("sl,ilk->skl", serves, d)
    return np.concatenate([inbound, outbound], axis=2)


def expand(solution: Solution) -> Variables:
    """Write a plan in the paper's own variables, to check it against the equations as printed.

    Parameters
    ----------
    solution : Solution
        A plan for a problem that was built from a region.

    Returns
    -------
    Variables
        `x[i, j, k]` and `z[j, l, k]`, the t/day transported and delivered; `b[j, k]`, the t/day
        handled; and `y[j]`, which is 1 where a center is open. Its `check()` tests constraints
        (2) to (11), `cost_yen()` is equation (1), and `co2_t()` is equation (12).

    Examples
    --------
    >>> import locmodel as lm
    >>> plan = lm.evaluate(lm.cost_problem(lm.load_tokyo("all")), ["Koto", "Hachioji"])
    >>> variables = lm.expand(plan)
    >>> all(variables.check().values()), round(variables.cost_yen() / plan.value, 9)
    (True, 1.0)
    """
    return Variables.of(solution.freight, solution.sites, whole_zones(solution))


class Network(NamedTuple):
    """The model as printed. Freight has two kinds of end, n: the supply points, then the zones."""

    supplies: int
    tons: Floats  # [k, n] the right-hand sides of (2) and (3)
    km: Floats  # [j, n] infinite where there is no route
    rate: Floats  # [k, n] the objective's price of a tonne-km on the leg to or from this end
    operating: Floats  # [j]
    exponent: float

    @classmethod
    def of(cls, freight: Freight, cost: float = 0, co2: float = 0) -> "Network":
        """To minimise cost · equation (1) + co2 · equation (12)."""
        d, p = demand(freight), freight.parameters
        c, e = _rates(freight)
        inbound_km, outbound_km = _legs(freight)
        inbound = cost * c + co2 * p.transport_co2_g_tkm / 1e6
        outbound = cost * e + co2 * p.delivery_co2_g_tkm / 1e6
        return cls(
            supplies=len(d),
            tons=np.vstack([d.sum(axis=1), d.sum(axis=0)]).T.copy(),
            km=np.ascontiguousarray(np.hstack([inbound_km, outbound_km.T])),
            rate=np.repeat([inbound, outbound], d.shape[:2], axis=0).T.copy(),
            operating=cost * freight.operating,
            exponent=p.exponent,
        )

    def handled(self, flows: Floats) -> Floats:
        """The volume of each open site."""
        return flows[:, :, self.supplies :].sum(axis=(1, 2))

    def carriage(self, sites: Ints, flows: Floats) -> float:
        """The objective, less the operating cost."""
        s, k, n = np.nonzero(flows)
        return float((flows[s, k, n] * self.rate[k, n] * self.km[sites[s], n]).sum())

    def route(self, sites: Ints, handling: Floats) -> Floats | None:
        """The best flows[s, k, n] under (2)–(4), if site s charges handling[s] for each tonne.

        It is a linear program for each commodity. None if the sites cannot carry all the freight.
        """
        flows = np.zeros((len(sites), *self.tons.shape))
        for k in np.flatnonzero(self.tons.any(axis=1)).tolist():
            routed = self._route_commodity(k, sites, handling)
            if routed is None:
                return None
            flows[:, k] = routed
        return flows

    def _route_commodity(self, k: int, sites: Ints, handling: Floats) -> Floats | None:
        """flows[s, n] of commodity k. The program has a variable for each pair that has a route."""
        from scipy.optimize import linprog

        s, n = np.nonzero(np.isfinite(self.km[sites]) & (self.tons[k] > 0))
        if not len(s):
            return None
        is_inbound = n < self.supplies
        cost = self.rate[k, n] * self.km[sites[s], n] + handling[s] * is_inbound
        rows = self._constraints(s, n, len(sites))

        # HiGHS has absolute tolerances, so it is given amounts of one size in any units.
        unit = self.tons[k].sum() / 1e5
        totals = np.append(self.tons[k] / unit, np.zeros(len(sites)))
        cost *= 1e3 / (cost.mean() or 1)
        result = linprog(cost, A_eq=rows, b_eq=totals, options={"presolve": False})
        # SciPy gives status 2 for a malformed model too, and that proves nothing about the sites.
        if result.status == 2 and "infeasible" in result.message:
            return None
        if not result.success:
            raise RuntimeError(f"the pooled model of commodity {k} failed: {result.message}")

        flows = np.zeros((len(sites), self.tons.shape[1]))
        flows[s, n] = np.where(result.x > 1e-9, result.x * unit, 0)
        return flows

    def _constraints(self, s: Ints, n: Ints, site_count: int) -> Any:
        """The left sides: a row for each end, (2) or (3), and then for each site's balance, (4)."""
        from scipy.sparse import coo_array

        ends, variables = self.tons.shape[1], np.arange(len(n))
        into_the_site = np.where(n < self.supplies, 1, -1)
        entries = np.append(np.ones(len(n)), into_the_site)
        rows = np.append(n, ends + s)
        columns = np.append(variables, variables)
        return coo_array((entries, (rows, columns)), (ends + site_count, len(n)))


def pooled(solution: Solution) -> Variables:
    """The least CO2 that (2)–(4), as printed, allow at these sites.

    They let a zone split its freight, and take it from any supply point that has the commodity.
    """
    freight, sites = solution.freight, solution.sites
    flows = Network.of(freight, co2=1).route(sites, np.zeros(len(sites)))
    if flows is None:
        raise NoRoute("these centers cannot reach every zone and supply point")
    return Variables.of(freight, sites, flows)
