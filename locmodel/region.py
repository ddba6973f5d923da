"""A region's tables, and the distances between its places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .checks import Bools, Floats, Ints, amounts, counted, frozen

EARTH_RADIUS_KM = 6371.0088
KM_IN = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048, "yd": 0.0009144, "nmi": 1.852}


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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Region:
    """Where freight comes from and goes to. Get one from `read_region` or `load_tokyo`."""

    zones: pd.DataFrame
    supplies: pd.DataFrame  # no rows: there is no inbound leg
    commodities: pd.DataFrame
    flows: pd.DataFrame
    distances: pd.DataFrame | None = None  # from, to and km, which is inf where there is no route
    # The unit that the distances came in. Lengths are now km; travel times stay as they were.
    distance_unit: str = "km"
    # Rows of `zones` that are only sites: each one's id there, and its id in the user's table.
    sites_only: Mapping[str, str] = field(default_factory=dict)
    center: tuple[float, float] | None = None  # in the zones' coordinates
    land_curve: str = "log10_km"  # the reading of Appendix A's curve, unless Parameters has one
    land_floor_km: float | None = None  # in place of land_curve: see Parameters.land_price
    outline: dict[str, Any] | None = None  # GeoJSON
    borders: dict[str, Any] | None = None  # GeoJSON: a feature for each zone, with its "id"
    notes: tuple[str, ...] = field(default=())  # each default that the reader applied
    caveat: str = ""  # printed under every figure and plan
    name: str = ""  # such as which of our Tokyos this is
    currency: str = "yen"  # only printed and drawn: columns and keys keep "yen" in their names
    demand_read: Mapping[str, float] | None = None  # the demand column that the flows go with

    def __post_init__(self) -> None:
        if self.demand_read is None:
            object.__setattr__(self, "demand_read", self._demand_column())

    def _demand_column(self) -> dict[str, float]:
        if "demand" not in self.zones:
            return {}
        return dict(zip(self.zones["id"], amounts("demand", self.zones["demand"]), strict=True))

    def snapshot(self) -> "Region":
        """A checked copy of the tables as they stand now, which no later edit can reach."""
        if not (ids := self.zones["id"]).is_unique:
            raise ValueError(f"two zones have the id {ids[ids.duplicated()].iloc[0]!r}")
        tables = {k: v.copy() for k, v in vars(self).items() if isinstance(v, pd.DataFrame)}
        changes: dict[str, Any] = tables | {"flows": self._current_flows(), "demand_read": None}
        return replace(self, **changes)

    def _current_flows(self) -> pd.DataFrame:
        """Where a zone's demand has been edited, its flows are scaled to add up to it."""
        flows, read = self.flows.copy(), self.demand_read or {}
        edited = {zone: t for zone, t in self._demand_column().items() if t != read.get(zone)}
        if not edited:
            return flows
        for zone in sorted({zone for zone, t in edited.items() if t} - set(flows["zone"])):
            raise ValueError(
                f"zone {zone!r} has demand but no flows: pass the tables to read_region"
            )
        by_zone = flows.groupby("zone")["tons"]
        share = (flows["tons"] / by_zone.transform("sum")).fillna(1 / by_zone.transform("size"))
        return flows.assign(tons=(share * flows["zone"].map(edited)).fillna(flows["tons"]))

    def flow_rows(self, column: str) -> Ints:
        """The "supply", "zone" or "commodity" of each flow, as a row of its table."""
        table = {"supply": self.supplies, "zone": self.zones, "commodity": self.commodities}[column]
        rows = pd.Index(table["id"]).get_indexer(pd.Index(self.flows[column]))
        if len(table) and (rows < 0).any():
            unknown = self.flows[column].iloc[int(rows.argmin())]
            raise ValueError(
                f"flows name an unknown {column}: {unknown!r}. After adding or removing rows, "
                "pass the tables to read_region"
            )
        return np.asarray(rows, np.int64)

    @property
    def settings(self) -> pd.DataFrame:
        """The region's settings as a table of keys and values, for `read_region(settings=...)`."""
        values: dict[str, Any] = {"format_version": 1, "name": self.name}
        if self.center is not None:
            keys = (
                ("center_lat", "center_lon") if self.spherical else ("center_x_km", "center_y_km")
            )
            values |= dict(zip(keys, self.center, strict=True))
        values |= {
            "land_curve": self.land_curve,
            "land_floor_km": self.land_floor_km,
            "currency": self.currency,
            "caveat": self.caveat,
        }
        given = [(key, value) for key, value in values.items() if value not in (None, "")]
        return pd.DataFrame(given, columns=["key", "value"])

    @property
    def located(self) -> bool:
        """Whether the places have coordinates. Without them there is no map."""
        return "lat" in self.zones or "x_km" in self.zones

    @property
    def spherical(self) -> bool:
        return "lat" in self.zones

    def points(self, table: pd.DataFrame) -> Floats:
        if not self.located:
            raise ValueError("this region has no coordinates, so it has no map")
        return table[["lat", "lon"] if self.spherical else ["x_km", "y_km"]].to_numpy(float)

    @property
    def names(self) -> list[str]:
        return self.zones["name"].tolist()

    @property
    def candidate(self) -> Bools:
        marks = self.zones.get("candidate", pd.Series(True, self.zones.index))
        for mark in [mark for mark in marks.unique() if pd.isna(mark) or mark not in (0, 1)]:
            raise ValueError(f"candidate must be True or False for each zone, got {mark!r}")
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

    def km_from(self, origins: pd.DataFrame) -> Floats:
        """km[l, i] to zone l from origin i: by the distances table, else in a straight line."""
        if self.located and self.distance_unit in KM_IN:
            km = straight_km(self.points(self.zones), self.points(origins), self.spherical)
        else:
            km = np.full((len(self.zones), len(origins)), np.inf)
            own = pd.Index(self.zones["id"]).get_indexer(pd.Index(origins["id"]))
            km[own[own >= 0], own >= 0] = 0
        if self.distances is not None:
            given = self.distances["km"].to_numpy(float)
            # The reverse direction goes in first, so it stands only where the right one is absent.
            for start, end in (("to", "from"), ("from", "to")):
                i = pd.Index(origins["id"]).get_indexer(pd.Index(self.distances[start]))
                l = pd.Index(self.zones["id"]).get_indexer(pd.Index(self.distances[end]))
                known = (i >= 0) & (l >= 0)
                km[l[known], i[known]] = given[known]
        return km

    def km_from_center(self) -> Floats:
        """The straight line to each zone from the city center, or else from the demand's middle."""
        if not self.located:  # then the middle is the best place for a single center
            km = np.nan_to_num(self.km_from(self.zones), copy=False, posinf=1e100)
            return km[:, (self.demand @ km).argmin()].copy()
        points = self.points(self.zones)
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
        return "\n".join([head, *(f"  {note}" for note in (self.caveat, *self.notes) if note)])
