"""The one problem type that every solver takes, and the paper's two models as cases of it."""

import hashlib
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import Floats, Ints, amounts, counted, frozen, number, warn, whole
from .freight import Freight, operating_cost

Sites = Iterable[int | str]  # positions, or a region's zone ids or names
ROUNDING = 1e-10  # a center may pass a limit on size by this fraction, as 0.1 + 0.2 passes 0.3


class Problem:
    """Minimise Σ_l serve[l, site(l)] + Σ_j operating[j] · V_j ** exponent.

    V_j is the `volume` of the zones that site j serves, and an empty site costs nothing.
    `distance[l, j]` decides which center is nearest. Only a `candidate` site may open.
    A center in use handles at most its `capacity`, and at least its `minimum`.
    """

    # Set by the builders below, for reports and for `solve_pooled`: no other solver reads them.
    freight: Freight | None = None
    unit: str = ""
    weights: tuple[float, float] | None = None  # of cost and of CO2

    def __init__(
        self,
        serve: ArrayLike,
        operating: ArrayLike | None = None,
        exponent: float = 0.75,
        volume: ArrayLike | None = None,
        distance: ArrayLike | None = None,
        candidate: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
        minimum: ArrayLike | None = None,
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
        self.candidate = frozen(amounts("candidate", _each(candidate, 1, sites), (sites,)) > 0)
        self.capacity = amounts("capacity", _each(capacity, np.inf, sites), (sites,), endless=True)
        self.minimum = amounts("minimum", _each(minimum, 0, sites), (sites,))

        # A builder passes an operating cost of 0 on purpose, as CO2MP does, and is not warned.
        if volume is not None and operating is None and not self.limited:
            warn(
                "volume has no effect without an operating cost or a limit on size. "
                "For a weighted p-median, multiply each row of serve by its zone's weight"
            )
        if operating is None and self.exponent != 0.75:
            warn("exponent has no effect without an operating cost")

    @property
    def limited(self) -> bool:
        """Whether any site has a least or a greatest size."""
        return bool(np.isfinite(self.capacity).any() or self.minimum.any())

    @cached_property
    def sites_are_zones(self) -> bool:
        """Whether site j lies in zone j: then an open center serves its own zone."""
        d = self.distance
        if d is None or d.shape[0] != d.shape[1]:
            return False
        return self.freight is not None or bool((d.diagonal() == d.min(axis=1)).all())

    @cached_property
    def rank(self) -> NDArray[np.int32]:
        """[j, l]: how many sites zone l puts before j under the nearest rule."""
        rank = np.empty(self.serve.shape[::-1], np.int32)
        sites = np.arange(len(rank))
        for first in range(0, len(self.serve), 64):  # in blocks, to keep the temporaries small
            zones = slice(first, first + 64)
            order = self.remoteness(sites, zones).argsort(axis=1, kind="stable")
            np.put_along_axis(rank[:, zones].T, order, sites, axis=1)
        return frozen(rank)

    def remoteness(self, sites: Ints, zones: slice = slice(None)) -> Floats:
        """[l, k]: the distance to sites[k], but −1 from its own zone, which always prefers it."""
        if self.distance is None:
            raise ValueError("the nearest rule needs distances, and this problem has none")
        km = self.distance[zones].take(sites, axis=1)
        if self.sites_are_zones:
            km[np.arange(len(self.serve))[zones, None] == sites] = -1
        return km

    def nearest(self, sites: ArrayLike) -> Ints:
        """The nearest of these open sites, for each zone. Ties go to the lowest position."""
        ordered = np.sort(np.asarray(sites, np.int64))
        return ordered[self.remoteness(ordered).argmin(axis=1)]

    def handled(self, assignment: Ints) -> Floats:
        """V_j, for every site."""
        return np.bincount(assignment, self.volume, len(self.operating)).astype(float)

    def value(self, assignment: Ints) -> float:
        """The objective, when zone l goes to site assignment[l]."""
        serve = self.serve[np.arange(len(self.volume)), assignment]
        operating = operating_cost(self.operating, self.handled(assignment), self.exponent)
        return float(serve.sum() + operating.sum())

    def breach(self, assignment: Ints) -> str:
        """How this plan breaks a limit on size, or "" if it keeps them all."""
        handled = self.handled(assignment)
        over = handled > self.capacity * (1 + ROUNDING)
        under = (handled > 0) & (handled < self.minimum * (1 - ROUNDING))
        broken = np.flatnonzero(over | under)
        if not len(broken):
            return ""
        j = broken[0]
        limit = "above its capacity" if over[j] else "below its minimum"
        size = self.amount(self.capacity[j] if over[j] else self.minimum[j])
        others = f" ({len(broken)} centers break a limit)" if len(broken) > 1 else ""
        return f"{self.name(j)} would handle {self.amount(handled[j])}, {limit} of {size}{others}"

    def amount(self, volume: float) -> str:
        return f"{volume:,.7g}{' t/day' if self.freight else ''}"

    def name(self, site: int) -> str:
        return str(self.freight.region.zones["name"].iloc[site]) if self.freight else f"site {site}"

    def positions(self, sites: Sites, what: str = "sites") -> Ints:
        """Sorted site positions, from positions, ids or names."""
        found: list[int] = []
        # A frozen array comes from a Solution or from here, so it is known to hold positions.
        ours = isinstance(sites, np.ndarray) and sites.base is None and not sites.flags.writeable
        for site in [sites] if isinstance(sites, str) or not np.iterable(sites) else sites:
            if isinstance(site, str) and self.freight:
                j = self.freight.region.position(site)
            else:
                j = whole(f"a position in {what}", site, 0, len(self.operating) - 1)
                if not ours and (other := self._numbered.get(j, j)) != j:
                    warn(
                        f"{j} in {what} is a position, so it means {self.name(j)}. It is also the id "
                        f"of {self.name(other)}: to mean that zone, give its id or name as text"
                    )
            if j in found:
                raise ValueError(f"{what} has {self.name(j)} twice")
            found.append(j)
        return frozen(np.array(sorted(found), np.int64))

    @cached_property
    def _numbered(self) -> dict[int, int]:
        """The position of each zone whose id is a number."""
        ids = map(str, self.freight.region.zones["id"]) if self.freight else ()
        return {int(key): row for row, key in enumerate(ids) if key.isdecimal()}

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
        if self.limited:  # so that a problem with no limits keeps its released fingerprint
            digest.update(np.array([self.capacity, self.minimum], "<f4").tobytes())
        return digest.hexdigest()[:20]

    def __repr__(self) -> str:
        zones = len(self.serve)
        unit = f", in {self.unit}" if self.unit else ""
        return f"Problem: {zones:,} zones, {self.candidate.sum():,} candidate sites{unit}"


def _each(values: Any, default: float, size: int) -> Any:
    values = default if values is None else values
    return np.full(size, values) if np.isscalar(values) else values
