"""A region's tables, and the distances between its places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .checks import Bools, Floats, Ints, counted, frozen, in_blocks
from .table_rules import (
    READ_AGAIN,
    REQUIRED_COLUMNS,
    TableError,
    check_numbers,
    check_table,
    has_repeats,
    refuse,
)
from .units import KM_IN

EARTH_RADIUS_KM = 6371.0088
DEGREES, PLANE = ["lat", "lon"], ["x_km", "y_km"]
# Assumed, in yen/t·km, for a region that gives no rates. The paper does not print its own.
DEFAULT_RATES = {"transport_cost": 90.0, "delivery_cost": 320.0}


class Note(str):
    """One of `Region.notes`: a text that knows its topic, so that nobody need match its words."""

    topic: str  # "cost" if only cost and CO2 feel it, "straight lines", or ""
    gist: str  # what is left to say where there is no cost, as in a p-median

    def __new__(cls, text: str, topic: str = "", gist: str = "") -> "Note":
        note = super().__new__(cls, text)
        note.topic = topic
        note.gist = gist if topic == "cost" else text
        return note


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
    for axes in (DEGREES, PLANE):
        if any(axis in places for axis in axes):
            return list(axes)
    return []


def km_between(
    zones: pd.DataFrame, origins: pd.DataFrame, distances: pd.DataFrame | None, unit: str
) -> Floats:
    """`Region.km_from`, for tables that are not yet a region."""
    axes = axes_of(zones)
    if not axes or (distances is not None and unit not in KM_IN):
        km = _given_km(zones, origins, distances)
        km[np.isnan(km)] = np.inf
        return km

    points, starts = zones[axes].to_numpy(float), origins[axes].to_numpy(float)
    if distances is None:
        return straight_km(points, starts, axes == DEGREES)
    km = _given_km(zones, origins, distances)
    for first in range(0, len(km), 256):
        rows = slice(first, first + 256)
        if (unsaid := np.isnan(km[rows])).any():
            np.copyto(km[rows], straight_km(points[rows], starts, axes == DEGREES), where=unsaid)
    return km


def _given_km(zones: pd.DataFrame, origins: pd.DataFrame, distances: pd.DataFrame | None) -> Floats:
    """km[l, i] to zone l from origin i, or else back, or else 0 within a zone. Otherwise NaN."""
    km = np.full((len(zones), len(origins)), np.nan)
    if distances is not None and km.size:
        given = distances["km"].to_numpy(float)
        starts, ends = _Ids.of(distances["from"]), _Ids.of(distances["to"])
        for origin, zone in (starts, ends), (ends, starts):
            if not np.isnan(km).any():
                break
            origin_of, zone_of = origin.rows_in(origins), zone.rows_in(zones)
            for block in in_blocks(len(given)):
                i, l = origin_of.take(origin.codes[block]), zone_of.take(zone.codes[block])
                _fill_gaps(km, l, i, given[block])
    own_zone = _rows_of(zones, origins["id"])
    _fill_gaps(km, own_zone, np.arange(len(origins)), np.zeros(len(origins)))
    return km


def _fill_gaps(km: Floats, l: Ints, i: Ints, values: Floats) -> None:
    """Set each km[l, i] that is still NaN. A row of −1 is no place, and is passed over."""
    cells = l * km.shape[1] + i
    wanted = (l >= 0) & (i >= 0)
    wanted[wanted] = np.isnan(km.take(cells[wanted]))
    km.put(cells[wanted], values[wanted])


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
        return self._snapshot()[0]

    def _snapshot(self) -> tuple["Region", dict[str, Ints]]:
        """And each column's `flow_rows`, which checking has to find, and which may take seconds."""
        check_tables(self)
        rows = {column: self.flow_rows(column) for column in ("supply", "zone", "commodity")}
        current = vars(self) | {"flows": self._current_flows()}
        copies: dict[str, Any] = {
            name: table.copy() for name, table in current.items() if isinstance(table, pd.DataFrame)
        }
        return replace(self, **copies, demand_read=None), rows

    def _current_flows(self) -> pd.DataFrame:
        """Where a zone's demand has been edited, its flows are scaled to add up to it."""
        flows, read = self.flows, self.demand_read or {}
        edited = {zone: t for zone, t in self._demand_column().items() if t != read.get(zone)}
        if not edited:
            return flows
        ids = self.zones["id"]
        stranded = (ids.map(edited) > 0) & ~ids.isin(flows["zone"])
        refuse("zones", ids, stranded, "zone {} has demand but no flows", READ_AGAIN)
        by_zone = flows.groupby("zone")["tons"]
        share = flows["tons"] / by_zone.transform("sum")
        share = share.fillna(1 / by_zone.transform("size"))  # a zone whose flows were all 0
        scaled = share * flows["zone"].map(edited)
        return flows.assign(tons=scaled.fillna(flows["tons"]))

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
        only_site = self.zones["id"].isin(list(self.sites_only)).to_numpy()
        if not only_site.any():  # then the flows, which may be millions, need not be summed
            return ~only_site
        return ~only_site | (self.demand > 0)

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


class _Ids(NamedTuple):
    """A long column of ids, coded so that each distinct id is looked up only once."""

    codes: Any  # for each row, a position in `distinct`
    distinct: pd.Index

    @classmethod
    def of(cls, column: pd.Series) -> "_Ids":
        values = column.array
        if isinstance(values, pd.Categorical) and not column.hasnans:
            return cls(values.codes, values.categories)
        codes, distinct = column.factorize()
        if codes.min(initial=0) < 0:  # a blank, which gets a code of its own at some cost in time
            codes, distinct = column.factorize(use_na_sentinel=False)
        return cls(codes, distinct)

    def rows_in(self, table: pd.DataFrame) -> Ints:
        """The row of the table that has each distinct id, or −1."""
        return pd.Index(table["id"]).get_indexer(self.distinct).astype(np.int64)


def _rows_of(table: pd.DataFrame, column: pd.Series) -> Ints:
    """The row of the table that has each of these ids, or −1."""
    rows = np.empty(len(column), np.int64)
    for block in in_blocks(len(column)):
        ids = _Ids.of(column.iloc[block])
        rows[block] = ids.rows_in(table)[ids.codes]
    return rows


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
    ends = {end: _Ids.of(distances[end]) for end in ("from", "to")}
    for end, ids in ends.items():
        unknown = ~ids.distinct.isin([*zones["id"], *supplies["id"]])
        refuse(
            "distances", distances[end], unknown[ids.codes], "no place has the id {}", READ_AGAIN
        )
    if has_repeats(ends["from"].codes, ends["to"].codes):
        repeated = distances.duplicated(["from", "to"])
        refuse("distances", distances["to"], repeated, "this leg to {} is given twice", "Keep one")

    has_every_pair = supplies.empty and len(distances) == len(zones) ** 2
    if not has_every_pair:
        _require_legs(region, zones, np.outer(region.served, region.candidate))
    if supplies.empty:
        return
    # If the table names no supply point at all, the inbound legs are straight lines. Travel times
    # serve only the p-median, which has no inbound leg.
    # A supply point that has a zone's id lies in that zone, and shares its distances.
    inbound_given = any(distances[end].isin(supplies["id"]).any() for end in ends)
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
