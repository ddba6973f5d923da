"""The one problem type that every solver takes, and the paper's two models as cases of it."""

import hashlib
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import Bools, Floats, Ints, amounts, counted, frozen, number, whole
from .freight import Freight, operating_cost
from .parameters import Parameters
from .region import Region

Sites = Iterable[int | str]  # positions, or a region's zone ids or names


class Problem:
    """Minimise Σ_l serve[l, site(l)] + Σ_j operating[j] · V_j ** exponent.

    V_j is the `volume` of the zones that site j serves, and an empty site costs nothing.
    `distance[l, j]` decides which center is nearest. Only a `candidate` site may open.
    """

    # Set by the builders below, for reports alone: no solver reads them.
    freight: Freight | None = None
    unit: str = ""

    def __init__(
        self,
        serve: ArrayLike,
        operating: ArrayLike | None = None,
        exponent: float = 0.75,
        volume: ArrayLike | None = None,
        distance: ArrayLike | None = None,
        candidate: ArrayLike | None = None,
    ) -> None:
        self.serve = amounts("serve", serve)
        shape = self.serve.shape
        if len(shape) != 2 or 0 in shape:
            raise ValueError(f"serve must be a matrix of zones by sites, got shape {shape}")
        zones, sites = shape
        self.operating = amounts("operating", _each(operating, 0, sites), (sites,))
        self.exponent = number("exponent", exponent, 0, 1)
        self.volume = amounts("volume", _each(volume, 1, zones), (zones,))
        self.distance = None if distance is None else amounts("distance", distance, shape)
        self.candidate: Bools = amounts("candidate", _each(candidate, 1, sites), (sites,)) > 0

    @cached_property
    def sites_are_zones(self) -> bool:
        """Whether site j lies in zone j: then an open center serves its own zone."""
        d = self.distance
        if d is None or d.shape[0] != d.shape[1]:
            return False
        return self.freight is not None or bool((d.diagonal() == d.min(axis=1)).all())

    @cached_property
    def rank(self) -> NDArray[np.int32]:
        """[j, l]: how many sites zone l puts before j under the nearest rule.

        A zone's own site comes first, and other ties go to the lowest position.
        """
        if self.distance is None:
            raise ValueError("the nearest rule needs distances, and this problem has none")
        zones, sites = self.serve.shape
        rank = np.empty((sites, zones), np.int32)
        for l in range(zones):
            km = self.distance[l].copy()
            if self.sites_are_zones:
                km[l] = -1
            rank[np.argsort(km, kind="stable"), l] = np.arange(sites)
        return rank

    def nearest(self, sites: ArrayLike) -> Ints:
        """The nearest of these open sites, for each zone."""
        sites = np.asarray(sites, np.int64)
        return sites[self.rank[sites].argmin(axis=0)]

    def handled(self, assignment: Ints) -> Floats:
        """V_j, for every site."""
        return np.bincount(assignment, self.volume, len(self.operating)).astype(float)

    def value(self, assignment: Ints) -> float:
        """The objective, when zone l goes to site assignment[l]."""
        serve = self.serve[np.arange(len(self.volume)), assignment]
        operating = operating_cost(self.operating, self.handled(assignment), self.exponent)
        return float(serve.sum() + operating.sum())

    def name(self, site: int) -> str:
        return str(self.freight.region.zones["name"].iloc[site]) if self.freight else f"site {site}"

    def positions(self, sites: Sites, what: str = "sites") -> Ints:
        """Sorted site positions, from positions, ids or names."""
        found: list[int] = []
        for site in [sites] if isinstance(sites, str | int) else sites:
            if isinstance(site, str) and self.freight:
                site = self.freight.region.position(site)
            j = whole(f"a position in {what}", site, 0, len(self.operating) - 1)
            if j in found:
                raise ValueError(f"{what} has {self.name(j)} twice")
            found.append(j)
        return np.array(sorted(found), np.int64)

    def choices(self, centers: int | None, fixed: Sites, forbidden: Sites) -> tuple[Ints, Ints]:
        """Check a request, and return the sites that must open and those that are free to."""
        must, banned = self.positions(fixed, "fixed"), self.positions(forbidden, "forbidden")
        allowed = self.candidate.copy()
        allowed[banned] = False
        for j in must[~allowed[must]]:
            why = "forbidden" if j in banned else "not a candidate"
            raise ValueError(f"{self.name(j)} is fixed open, but is also {why}")
        if not allowed.any():
            raise ValueError("no site may open: each is forbidden or not a candidate")
        if centers is not None:
            if whole("centers", centers) > allowed.sum():
                raise ValueError(
                    f"centers is {centers}, but only {counted(allowed.sum(), 'site')} may open"
                )
            if centers < len(must):
                raise ValueError(f"centers is {centers}, but {len(must)} sites are fixed open")
        allowed[must] = False
        return must, np.flatnonzero(allowed)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the arrays, in single precision: machines differ in a double's last bit."""
        digest = hashlib.sha256(repr((self.serve.shape, self.exponent)).encode())
        for array in (self.serve, self.operating, self.volume, self.distance, self.candidate):
            digest.update(b"none" if array is None else array.astype("<f4").tobytes())
        return digest.hexdigest()[:20]

    def __repr__(self) -> str:
        zones = len(self.serve)
        unit = f", in {self.unit}" if self.unit else ""
        return f"Problem: {zones:,} zones, {self.candidate.sum():,} candidate sites{unit}"


def _each(values: Any, default: float, size: int) -> Any:
    values = default if values is None else values
    return np.full(size, values) if np.isscalar(values) else values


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
    )
    problem.freight, problem.unit = freight, "yen/day" if cost else "t CO2/day"
    return problem


def cost_problem(region: Region, parameters: Parameters | None = None) -> Problem:
    """CMP, equation (1), in yen a day."""
    return weighted_problem(Freight.of(region, parameters), 1, 0)


def co2_problem(region: Region, parameters: Parameters | None = None) -> Problem:
    """CO2MP, equation (13), in tonnes of CO2 a day."""
    return weighted_problem(Freight.of(region, parameters), 0, 1)


def carbon_problem(
    region: Region, parameters: Parameters | None = None, *, yen_per_t: float
) -> Problem:
    """CMP with a price on each tonne of CO2, in yen a day."""
    return weighted_problem(Freight.of(region, parameters), 1, number("yen_per_t", yen_per_t))


MODELS = {"cost": cost_problem, "co2": co2_problem}
