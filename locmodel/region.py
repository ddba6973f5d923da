"""A region's tables, and the distances between its places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .checks import KM_IN, Bools, Floats, Ints, counted, frozen
from .table_rules import (
    READ_AGAIN,
    REQUIRED_COLUMNS,
    TableError,
    check_numbers,
    check_table,
    refuse,
)

EARTH_RADIUS_KM = 6371.0088
DEGREES, PLANE = ["lat", "lon"], ["x_km", "y_km"]
# Assumed, in yen/t·km, for a region that gives no rates. The paper does not print its own.
DEFAULT_RATES = {"transport_cost": 90.0, "delivery_cost": 320.0}


def listed(names: Sequence[str], count: int = 0) -> str:
    """The first few names, and how many more there are, of `count` if they are not all given."""
    more = (count or len(names)) - len(names[:5])
    return ", ".join(names[:5]) + (f" and {more:,} more" if more else "")


def straight_km(a: Floats, b: Floats, spherical: bool) -> Floats:
    """From each point of a to each of b: (lat, lon) on the great circle, or (x, y) in km."""
    km = np.empty((len(a), len(b)))
    if spherical:
        a, b = np.radians(a), np.radians(b)
    for first in range(0, len(a), 256):  # in blocks, so that no temporary is as large as the result
        u, v = a[first : first + 256, :1], a[first : first + 256, 1:]
        du, dv = np.abs(u - b[:, 0]), np.abs(v - b[:, 1])
        if spherical:
            h = np.sin(du / 2) ** 2 + np.cos(u) * np.cos(b[:, 0]) * np.sin(dv / 2) ** 2
            km[first : first + 256] = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(h, 1)))
        else:
            km[first : first + 256] = np.hypot(du, dv)
    return km


def axes_of(places: pd.DataFrame) -> list[str]:
    """The columns that hold these places' coordinates, if there are any."""
    return next(([*axes] for axes in (DEGREES, PLANE) if any(a in places for a in axes)), [])


def km_between(
    zones: pd.DataFrame, origins: pd.DataFrame, distances: pd.DataFrame | None, unit: str
) -> Floats:
    """`Region.km_from`, for tables that are not yet a region."""
    axes = axes_of(zones)
    if not axes or (distances is not None and unit not in KM_IN):
        given = _given_km(zones, origins, distances)
        return np.nan_to_num(given, copy=False, nan=np.inf, posinf=np.inf)
    km = straight_km(zones[axes].to_numpy(float), origins[axes].to_numpy(float), axes == DEGREES)
    if distances is not None:
        given = _given_km(zones, origins, distances)
        np.copyto(km, given, where=~np.isnan(given))
    return km


def _given_km(zones: pd.DataFrame, origins: pd.DataFrame, distances: pd.DataFrame | None) -> Floats:
    km = np.full((len(zones), len(origins)), np.nan)
    own_zone = _rows_of(zones, origins["id"])
    km[own_zone[own_zone >= 0], own_zone >= 0] = 0
    if distances is not None:
        given = distances["km"].to_numpy(float)
        # The reverse direction goes in first, so it stands only where the right one is absent.
        for start, end in (("to", "from"), ("from", "to")):
            i, l = _rows_of(origins, distances[start]), _rows_of(zones, distances[end])
            known = (i >= 0) & (l >= 0)
            km[l[known], i[known]] = given[known]
    return km


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Region:
    """Where freight comes from and goes to. Get one from `read_region` or `load_tokyo`.

    You may edit its tables. Building a problem checks them as reading a file would, and copies
    them, so a later edit changes neither that problem nor its plans. A changed `demand` scales
    that zone's flows. To add or remove rows, pass the tables to `read_region` again, together
    with `settings=region.settings`, which carries the city center and the land-price curve.

    Attributes
    ----------
    zones : DataFrame
        `id`, `name`, and `lat` and `lon` in degrees or `x_km` and `y_km`. It may also have
        `demand` in t/day, `candidate`, `land_price` for a m² a day, and the limits `capacity_t`
        and `minimum_t` in t/day.
    supplies : DataFrame
        The supply points, with `id`, `name` and coordinates. With no rows there is no inbound leg.
    commodities : DataFrame
        `id`, `name`, and the rates `transport_cost` and `delivery_cost`, for a tonne-km.
    flows : DataFrame
        `supply`, `zone`, `commodity`, and `tons` a day.
    distances : DataFrame or None
        `from`, `to` and `km`, which is inf where there is no route. None means straight lines.
    name, currency, caveat : str
        Printed with each plan and figure. Columns and keys say "yen" whatever the currency.
    notes : tuple of str
        Each default that the reader applied.
    names, demand, located
        The zones' names, their demand in t/day, and whether they have coordinates.

    Examples
    --------
    >>> import locmodel as lm
    >>> tokyo = lm.load_tokyo("all")
    >>> tokyo.zones["candidate"] = tokyo.zones["prefecture"] == "Chiba"
    >>> plan = lm.solve(lm.cost_problem(tokyo), centers=1)
    >>> tokyo.zones["prefecture"][plan.sites].tolist()
    ['Chiba']
    """

    zones: pd.DataFrame
    supplies: pd.DataFrame
    commodities: pd.DataFrame
    flows: pd.DataFrame
    distances: pd.DataFrame | None = None
    # The unit that the distances came in. Lengths are now km; travel times stay as they were.
    distance_unit: str = "km"
    # Rows of `zones` that are only sites: each one's id there, and its id in the user's table.
    sites_only: Mapping[str, str] = field(default_factory=dict)
    center: tuple[float, float] | None = None  # in the zones' coordinates
    land_curve: str = "log10_km"  # the reading of Appendix A's curve, unless Parameters has one
    land_floor_km: float | None = None  # in place of land_curve: see Parameters.land_price
    outline: dict[str, Any] | None = None  # GeoJSON
    borders: dict[str, Any] | None = None  # GeoJSON: a feature for each zone, with its "id"
    notes: tuple[str, ...] = ()
    cost_warnings: tuple[str, ...] = ()  # the reader's guesses that matter only to cost and CO2
    caveat: str = ""
    name: str = ""
    currency: str = "yen"
    currency_assumed: bool = False  # the region was read with no `currency` among its settings
    demand_read: Mapping[str, float] | None = None  # the demand column before any edit

    def __post_init__(self) -> None:
        if self.demand_read is None:
            object.__setattr__(self, "demand_read", self._demand_column())

    def _demand_column(self) -> dict[str, float]:
        if "demand" not in self.zones:
            return {}
        check_numbers("zones", self.zones["demand"])
        return dict(zip(self.zones["id"], self.zones["demand"].to_numpy(float), strict=True))

    def snapshot(self) -> "Region":
        """A checked copy of the tables as they stand now, which no later edit can reach."""
        check_tables(self)
        for column in ("supply", "zone", "commodity"):
            self.flow_rows(column)  # refuses an unknown id
        tables = {k: v.copy() for k, v in vars(self).items() if isinstance(v, pd.DataFrame)}
        changes: dict[str, Any] = tables | {"flows": self._current_flows(), "demand_read": None}
        return replace(self, **changes)

    def _current_flows(self) -> pd.DataFrame:
        """Where a zone's demand has been edited, its flows are scaled to add up to it."""
        flows, read = self.flows.copy(), self.demand_read or {}
        edited = {zone: t for zone, t in self._demand_column().items() if t != read.get(zone)}
        if not edited:
            return flows
        ids = self.zones["id"]
        stranded = (ids.map(edited) > 0) & ~ids.isin(flows["zone"])
        refuse("zones", ids, stranded, "zone {} has demand but no flows", READ_AGAIN)
        by_zone = flows.groupby("zone")["tons"]
        share = (flows["tons"] / by_zone.transform("sum")).fillna(1 / by_zone.transform("size"))
        return flows.assign(tons=(share * flows["zone"].map(edited)).fillna(flows["tons"]))

    def flow_rows(self, column: str) -> Ints:
        """The "supply", "zone" or "commodity" of each flow, as a row of its table."""
        table = {"supply": self.supplies, "zone": self.zones, "commodity": self.commodities}[column]
        rows = _rows_of(table, self.flows[column])
        if len(table) or column != "supply":
            refuse("flows", self.flows[column], rows < 0, f"unknown {column}: {{}}", READ_AGAIN)
        return rows

    @property
    def settings(self) -> pd.DataFrame:
        """The region's settings as a table of keys and values, for `read_region(settings=...)`."""
        values: dict[str, Any] = {"format_version": 1, "name": self.name}
        if self.center is not None:
            keys = [f"center_{axis}" for axis in self.axes]
            values |= dict(zip(keys, self.center, strict=True))
        timed = self.distances is not None and self.distance_unit not in KM_IN  # lengths are now km
        values |= {
            "land_curve": self.land_curve,
            "land_floor_km": self.land_floor_km,
            "currency": None if self.currency_assumed else self.currency,
            "caveat": self.caveat,
            "distance_unit": self.distance_unit if timed else None,
        }
        given = [(key, value) for key, value in values.items() if value not in (None, "")]
        return pd.DataFrame(given, columns=["key", "value"])

    @property
    def label(self) -> str:
        """The region's name and its caveat, as printed under a plan."""
        return ". ".join(text for text in (self.name, self.caveat) if text)

    @property
    def axes(self) -> list[str]:
        """The columns that hold the coordinates, if there are any."""
        return axes_of(self.zones)

    @property
    def located(self) -> bool:
        """Whether the places have coordinates. Without them there is no map."""
        return bool(self.axes)

    @property
    def spherical(self) -> bool:
        return "lat" in self.zones

    def points(self, table: pd.DataFrame) -> Floats:
        if not self.located:
            raise ValueError("this region has no coordinates, so it has no map")
        return table[self.axes].to_numpy(float)

    @property
    def names(self) -> list[str]:
        return self.zones["name"].tolist()

    @property
    def candidate(self) -> Bools:
        marks = self.zones.get("candidate", pd.Series(True, self.zones.index))
        what = "it must be True or False, but is {}"
        refuse("zones", marks, ~marks.isin([True, False]), what, "Mark every zone")
        return frozen(marks.to_numpy(bool, copy=True))

    @property
    def demand(self) -> Floats:
        """Tonnes a day into each zone."""
        tons = self._current_flows()["tons"].to_numpy(float)
        return frozen(np.bincount(self.flow_rows("zone"), tons, len(self.zones)).astype(float))

    @property
    def served(self) -> Bools:
        """Which rows of `zones` need a center: all but those that are only sites."""
        return ~self.zones["id"].isin(list(self.sites_only)).to_numpy() | (self.demand > 0)

    @property
    def given_ids(self) -> list[str]:
        """The ids as the user wrote them. A site may have had the same as a zone."""
        return [self.sites_only.get(key, key) for key in self.zones["id"]]

    def position(self, place: str) -> int:
        """The row of the site or zone with this id, or else this name."""
        place = next((key for key, given in self.sites_only.items() if given == place), place)
        for column in [c for c in ("id", "name", "name_ja") if c in self.zones]:
            rows = np.flatnonzero(self.zones[column] == place)
            if len(rows) == 1:
                return int(rows[0])
            if len(rows) > 1:
                ids = ", ".join(self.zones["id"].iloc[rows])
                raise ValueError(f"{len(rows)} zones are called {place!r}: use an id ({ids})")
        like = [name for name in self.names if str(place).casefold() in name.casefold()][:3]
        hint = f"; did you mean {' or '.join(map(repr, like))}?" if like else ""
        raise ValueError(f"no zone has the id or name {place!r}{hint}")

    def given_km(self, origins: pd.DataFrame) -> Floats:
        """km[l, i] to zone l from origin i, by the distances table. NaN where it does not say."""
        return _given_km(self.zones, origins, self.distances)

    def km_from(self, origins: pd.DataFrame) -> Floats:
        """km[l, i] to zone l from origin i: by the distances table, else in a straight line."""
        return km_between(self.zones, origins, self.distances, self.distance_unit)

    def km_from_center(self) -> Floats:
        """The straight line to each zone from the city center, or else from the demand's middle."""
        if not self.located:  # then the middle is the best place for a single center
            km = np.nan_to_num(self.km_from(self.zones), copy=False, posinf=1e100)
            return km[:, (self.demand @ km).argmin()].copy()
        points = self.points(self.zones).copy()
        if self.spherical and np.ptp(points[:, 1]) > 180 and np.ptp(points[:, 1] % 360) <= 180:
            points[:, 1] %= 360  # the region lies across 180°, where longitudes cannot be averaged
        middle = self.center or np.average(points, axis=0, weights=self.demand + 1e-12)
        return straight_km(points, np.array([middle], float), self.spherical)[:, 0]

    def __repr__(self) -> str:
        tables = {"zone": self.zones, "supply point": self.supplies, "flow": self.flows}
        parts = [counted(len(table), noun) for noun, table in tables.items()]
        if self.sites_only:
            sites = counted(int(self.candidate.sum()), "site")
            parts[0] = f"{counted(int(self.served.sum()), 'zone')}, {sites}"
        parts.insert(2, counted(len(self.commodities), "commodity", "commodities"))
        head = f"Region: {', '.join(parts)}, {self.demand.sum():,.0f} t/day"
        return "\n".join([head, *(f"  {note}" for note in (self.label, *self.notes) if note)])


def _rows_of(table: pd.DataFrame, ids: pd.Series) -> Ints:
    """The row of the table that has each of these ids, or −1."""
    codes, distinct = ids.factorize(use_na_sentinel=False)  # each distinct id is looked up once
    return pd.Index(table["id"]).get_indexer(distinct).astype(np.int64)[codes]


def check_tables(region: Region) -> None:
    """Raise a TableError at the first rule that the region's tables break, alone or together."""
    for name in REQUIRED_COLUMNS:
        if (table := getattr(region, name)) is not None:
            check_table(name, table, region.axes)
    if not region.candidate.any():
        raise TableError("zones", None, "candidate", "no zone is a candidate", "Mark at least one")
    if region.distances is not None:
        _check_distances(region, region.distances)
    elif not region.located:
        what = "there are neither coordinates nor distances"
        raise TableError("zones", None, "lat", what, "Give one or the other")


def _check_distances(region: Region, distances: pd.DataFrame) -> None:
    """Each leg that a plan may use is given once, so that no straight line stands in for a road."""
    zones, supplies = region.zones, region.supplies
    for end in ("from", "to"):
        known = distances[end].isin([*zones["id"], *supplies["id"]])
        refuse("distances", distances[end], ~known, "no place has the id {}", READ_AGAIN)
    repeated = distances.duplicated(["from", "to"])
    refuse("distances", distances["to"], repeated, "this leg to {} is given twice", "Keep one")

    _require_legs(region, zones, np.outer(region.served, region.candidate))
    # If the table names no supply point at all, the inbound legs are straight lines. Travel times
    # serve only the p-median, which has no inbound leg.
    # A supply point that has a zone's id lies in that zone, and shares its distances.
    inbound_given = any(distances[end].isin(supplies["id"]).any() for end in ("from", "to"))
    if inbound_given or (not region.located and region.distance_unit in KM_IN):
        _require_legs(region, supplies, region.candidate[:, None])


def _require_legs(region: Region, origins: pd.DataFrame, needed: ArrayLike) -> None:
    """`needed[l, i]` marks the legs to zone l from origin i that must have a distance."""
    missing = np.isnan(region.given_km(origins)) & np.asarray(needed)
    if missing.any():
        i, l = np.argwhere(missing.T)[0]
        start, end = origins["id"].tolist()[i], region.zones["id"].tolist()[l]
        count = counted(int(missing.sum()), "leg")
        what = f"the distance from {start!r} to {end!r} is missing ({count} in all)"
        remedy = (
            "Add a row for each pair, in either direction, with inf where there is no route. "
            "If only some places are sites, list them with --sites"
        )
        raise TableError("distances", None, "km", what, remedy)
