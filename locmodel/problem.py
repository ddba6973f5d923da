"""The one problem type that every solver takes, and the paper's two models as cases of it."""

import copy
import hashlib
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .checks import (
    Floats,
    FrozenArrays,
    Ints,
    amounts,
    are_positions,
    as_positions,
    counted,
    frozen,
    number,
    warn,
    whole,
)
from .freight import Freight, operating_cost

Sites = Iterable[int | str]  # positions, or a region's zone ids or names
ROUNDING = 1e-10  # a center may pass a limit on size by this fraction, as 0.1 + 0.2 passes 0.3
ZONES, SITES = 0, 1  # the axes of `serve`


class Problem(FrozenArrays):
    """Minimise Σ_l serve[l, site(l)] + Σ_j operating[j] · V_j ** exponent.

    Each zone l is served through one site j. V_j is the volume that site j handles, and an empty
    site costs nothing. CMP, CO2MP, the p-median and the fixed-charge problem are all cases of this.
    Build one from your own arrays here, or from a region with `cost_problem` and its kin.
    A problem cannot be changed once it is built.

    Parameters
    ----------
    serve : array of zones by sites
        The cost of serving all of each zone's demand through each site, in any one unit.
    operating : number, or one for each site
        The factor of the operating cost, in the unit of `serve`. The default is 0: a p-median.
    exponent : float
        From 0 to 1. With 0, `operating` is a fixed charge for each site in use.
    volume : number, or one for each zone
        Each zone's demand, in any one unit. It does not weight `serve`. The default is 1.
    distance : array of zones by sites, optional
        Decides which center is nearest. The nearest rule and `rmln` need it.
    candidate : bool for each site, optional
        Which sites may open. The default is all.
    capacity, minimum : number, or one for each site, optional
        The most and the least that a center in use may handle, in the unit of `volume`.

    If `serve` is a DataFrame with labels, a Series or DataFrame that has the same labels in
    another order is matched by label, with a warning. Everything else is read by position.

    Examples
    --------
    >>> import locmodel as lm
    >>> serve = [[0, 4, 9], [4, 0, 5], [9, 5, 0]]
    >>> lm.solve(lm.Problem(serve), centers=1).sites  # a p-median
    array([1])
    >>> lm.solve(lm.Problem(serve, operating=[3, 9, 4], exponent=0)).sites  # fixed charges
    array([0, 2])
    """

    # Where the problem came from: see `annotated`. These serve reports, warnings and `solve_pooled`.
    freight: Freight | None = None
    unit: str = ""
    weights: tuple[float, float] | None = None  # of cost and of CO2
    scenario_fixed: tuple[str, ...] = ()
    scenario_forbidden: tuple[str, ...] = ()
    _POSITIONS = ("scenario_fixed", "scenario_forbidden")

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
        labels = _Labels(serve)

        def each(name: str, values: Any, default: float, axis: int) -> Floats:
            """One number for each zone or each site, from one for all or from the default."""
            values = labels.in_order(name, default if values is None else values, axis)
            if np.isscalar(values):
                values = np.full(shape[axis], values)
            return amounts(name, values, (shape[axis],), endless=name == "capacity")

        self.operating = each("operating", operating, 0, SITES)
        self.exponent = number("exponent", exponent, 0, 1)
        self.volume = each("volume", volume, 1, ZONES)
        distance = labels.in_order("distance", distance, ZONES, SITES)
        self.distance = None if distance is None else amounts("distance", distance, shape)
        self.candidate = frozen(each("candidate", candidate, 1, SITES) > 0)
        self.capacity = each("capacity", capacity, np.inf, SITES)
        self.minimum = each("minimum", minimum, 0, SITES)

        # A builder passes an operating cost of 0 on purpose, as CO2MP does, and is not warned.
        if volume is not None and operating is None and not self.limited:
            warn(
                "volume has no effect without an operating cost or a limit on size. "
                "For a weighted p-median, multiply each row of serve by its zone's weight"
            )
        if operating is None and self.exponent != 0.75:
            warn("exponent has no effect without an operating cost")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self):
            raise AttributeError(
                f"a Problem's {name} cannot be changed, as its plans would then disagree with it. "
                "Build another Problem"
            )
        super().__setattr__(name, value)

    def annotated(self, **origin: Any) -> "Problem":
        """The same problem, with some of the attributes that say where it came from."""
        twin = copy.copy(self)
        vars(twin).update(origin)
        return twin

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
            is_own_zone = np.arange(len(self.serve))[zones, None] == sites
            km[is_own_zone] = -1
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
        if over[j]:
            limit, size = "above its capacity", self.amount(self.capacity[j])
        else:
            limit, size = "below its minimum", self.amount(self.minimum[j])
        others = f" ({len(broken)} centers break a limit)" if len(broken) > 1 else ""
        return f"{self.name(j)} would handle {self.amount(handled[j])}, {limit} of {size}{others}"

    def amount(self, volume: float) -> str:
        return f"{volume:,.7g}{' t/day' if self.freight else ''}"

    def name(self, site: int) -> str:
        return str(self.freight.region.zones["name"].iloc[site]) if self.freight else f"site {site}"

    def positions(self, sites: Sites, what: str = "sites") -> Ints:
        """Sorted site positions, from positions, ids or names."""
        found: list[int] = []
        could_be_ids = not are_positions(sites)  # a plan's own sites are surely positions
        for site in listed_sites(sites, what):
            if isinstance(site, str) and self.freight:
                j = self.freight.region.position(site)
            else:
                j = whole(f"a position in {what}", site, 0, len(self.operating) - 1)
                if could_be_ids:
                    self._warn_if_also_an_id(j, what)
            if j in found:
                raise ValueError(f"{what} has {self.name(j)} twice")
            found.append(j)
        return as_positions(np.array(sorted(found), np.int64))

    def _warn_if_also_an_id(self, j: int, what: str) -> None:
        other = self._numbered.get(j, j)
        if other != j:
            warn(
                f"{j} in {what} is a position, so it means {self.name(j)}. It is also the id "
                f"of {self.name(other)}: to mean that zone, give its id or name as text"
            )

    @cached_property
    def _numbered(self) -> dict[int, int]:
        """The position of each zone whose id is a number."""
        ids = map(str, self.freight.region.zones["id"]) if self.freight else ()
        return {int(key): row for row, key in enumerate(ids) if key.isdecimal()}

    def choices(
        self, centers: int | None, fixed: Sites, forbidden: Sites, pooling: bool = False
    ) -> tuple[Ints, Ints]:
        """Check a solver's request, and return the sites that must open and those that are free to.

        With `pooling`, a zone need not have a site that can serve it alone.
        """
        if self.freight and not pooling:
            self.freight.require_a_site_for_each_zone()
        must, banned = self.positions(fixed, "fixed"), self.positions(forbidden, "forbidden")
        self.require_allowed(must, banned)
        self._warn_of_dropped_sites(must, banned)
        allowed = self.candidate.copy()
        allowed[banned] = False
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

    def require_allowed(self, must: Ints, banned: Iterable[int] = ()) -> None:
        """Refuse a site that has to open, but may not."""
        for j in must:
            if j in banned or not self.candidate[j]:
                why = "forbidden" if j in banned else "not a candidate"
                raise ValueError(f"{self.name(j)} is fixed open, but is also {why}")

    def _warn_of_dropped_sites(self, must: Ints, banned: Ints) -> None:
        """A scenario's sites are not part of its problem, so a solver does not keep them unasked."""
        kept_fixed = np.isin(self.positions(self.scenario_fixed), must).all()
        kept_forbidden = np.isin(self.positions(self.scenario_forbidden), banned).all()
        if not (kept_fixed and kept_forbidden):
            warn(
                "this problem comes from a Scenario, whose fixed and forbidden sites this call "
                "leaves out. To keep them, use scenario.solve(region, prove=True), or pass fixed= "
                "and forbidden="
            )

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


def require_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise ValueError(f"expected a Problem, got {type(problem).__name__}: use cost_problem")


def listed_sites(sites: Any, what: str) -> list[Any]:
    """One site or several, as a list."""
    if isinstance(sites, Mapping) and not all(sites.values()):
        unwanted = ", ".join(repr(site) for site, wanted in sites.items() if not wanted)
        warn(f"{what} takes every key of a dict, whatever its value: {unwanted} too. Give a list")
    is_one_site = isinstance(sites, str) or not np.iterable(sites)
    return [sites] if is_one_site else list(sites)


class _Labels:
    """The pandas labels of a problem's zones and sites, which all of its inputs should share."""

    def __init__(self, serve: Any) -> None:
        # For each axis, the first input that had labels there, and those labels.
        self.first: dict[int, tuple[str, pd.Index]] = {}
        self.in_order("serve", serve, ZONES, SITES)

    def in_order(self, name: str, values: Any, *axes: int) -> Any:
        """The values in the order of `serve`, with a warning if their labels disagree with it."""
        if not isinstance(values, pd.Series | pd.DataFrame) or values.ndim != len(axes):
            return values
        for own_axis, (axis, index) in enumerate(zip(axes, values.axes, strict=True)):
            source, expected = self.first.setdefault(axis, (name, index))
            own, wanted = index.astype(str), expected.astype(str)
            if own.equals(wanted) or len(own) != len(wanted):
                continue
            reordered = own.is_unique and set(own) == set(wanted)
            # pandas numbers the rows by itself, and such numbers are not the user's labels.
            numbered = pd.RangeIndex(len(index))
            labelled = not (index.equals(numbered) or expected.equals(numbered))
            if reordered and labelled and source == "serve":
                warn(f"{name} has the labels of serve in another order, so it is matched by label")
                values = values.take(own.get_indexer(wanted), axis=own_axis)
            elif reordered or labelled:
                warn(
                    f"{name} is read by position, though its labels are not those of {source} in "
                    "the same order. Reindex it, or pass an array if the order is right"
                )
        return values
